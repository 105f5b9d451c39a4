"""A unit is converted wherever it is written, or else the message asks for what is missing."""

from datetime import time, timedelta

import pytest

from cellchain.model import Instance

STEPS = ("Pin;1;Saw", "Pin;2;CNC-1", "Hub;1;CNC-1", "Hub;2;Paint booth", "Hub;3;Saw")
MINUTES = (30, 90, 42, 120, 6)
WEEK = "\nhours_per_day;8\ndays_per_week;5"
DAYS = {
    "calendars": "calendar;days;start;end\nday;Mon-Fri;7:00;19:00",
    "machines": "machine;servers;calendar\nSaw;1;day\nCNC-1;2;\nPaint booth;1;",
}


def routes(heading="time", cells="{}", above="", below="", end="", times=MINUTES):
    rows = (f"{step};{cells.format(t)}" for step, t in zip(STEPS, times, strict=True))
    return f"{above}part;step;machine;{heading}\n{below}" + "\n".join(rows) + end


def test_the_shop_is_what_its_tables_say(shop):
    def part(name, rate, *steps):
        route = [{"machine": machine, "time": mean} for machine, mean in steps]
        return {"name": name, "demand_rate": rate, "route": route}

    assert shop() == Instance(
        time_unit="hour",
        machines=[{"name": "Saw"}, {"name": "CNC-1", "servers": 2}, {"name": "Paint booth"}],
        parts=[
            part("Pin", 0.2, ("Saw", 0.5), ("CNC-1", 1.5)),
            part("Hub", 0.1, ("CNC-1", 0.7), ("Paint booth", 2), ("Saw", 0.1)),
        ],
    )


HEADINGS = (
    "time (min)|Time [minutes]|time in minutes|time_min|Time, min.|time/min|TimeMin|Minutes"
    "|Mean run time (min/order)|Run mins|Std. time (min)|time (avg) (min)|time (std min)"
)


@pytest.mark.parametrize(
    "text",
    [
        *map(routes, HEADINGS.split("|")),
        routes(cells="{}m"),
        routes("time (s)", times=[60 * m for m in MINUTES]),
        routes(times=("0:30", "1:30", "00:42:00", "2:00 h", "0 days 00:06:00")),
        routes(times=("0.5", "1h 30min", "42 min", "2 hrs", "360 s")),
        routes(times=("0h30", "1 h 30", "0.7h", "2", "0.1")),
        routes("time (mm:ss)", "{}:00"),
        routes("time (min)", times=(30, "1.5 h", 42, 120, 6)),
        routes("time;unit", "{};min"),
        routes("time_s", times=[60 * m for m in MINUTES]),
        routes("time;", "{};min"),
        routes(above="NB: run times are minutes per piece\n"),
        routes("UoM;time", "Min;{}"),
        routes("time;Time unit", times=("30;min", "1.5;h", "42;minutes", "2;", "360;sec")),
        routes("time;measured in", "{};minutes"),
        routes(above=";;;min\n"),
        routes(below=";;;[min]\n"),
        routes(below="text;-;name;(minutes)\n"),
        routes(above="Routings\nAll times are in minutes\n\n"),
        routes(above="Routes (min)\n"),
        routes(above="Plant A routing 2031 [min]\n"),
        routes(above=";;;Time (min);Cost (EUR)\n"),
        routes("time;;All times in minutes"),
        routes(above="Unit:;min\n"),
        routes(end="\n\nNote: times in minutes"),
        routes(end="\nTimes in minutes"),
        routes(end="\n* Run time in min"),
    ],
)
def test_minutes_wherever_they_are_said(shop, caplog, text):
    assert shop(routes=text) == shop()
    assert len(caplog.messages) == 1


@pytest.mark.parametrize("cells", ["{} min", "{}min", "{},0 Minutes", "{} min/pc", "{} min each"])
def test_a_unit_in_each_cell_is_no_guess_and_gets_no_remark(shop, caplog, cells):
    assert shop(routes=routes(cells=cells)) == shop()
    assert not caplog.messages


def test_a_rate_of_work(shop):
    plant = shop(routes=routes("rate (per min)", times=(0.5, 0.1, 1, 1, 1)))
    assert [step.time for step in plant.parts[0].route] == [1 / 30, 1 / 6]


def test_a_unit_in_the_name_of_a_sheet(shop):
    assert shop.book(routes=None, **{"Routing v1.2 (minutes)": routes()}).load() == shop()


def test_std_in_brackets_is_standard_and_no_hour(shop):
    plant = shop(routes=routes("time (std)", "0.5", "Routing (std)\n"), settings="time_unit;minute")
    assert plant.parts[0].route[0].time == 0.5


def test_a_unit_between_time_and_hold_is_that_of_both(shop):
    plant = shop(routes=routes("time;unit;hold", "{};min", end="\nHub;4;;;min;30"))
    assert plant.parts[1].route[3].hold == 0.5


def test_the_unit_of_a_column_that_is_not_read_is_no_other_one_s(shop):
    assert shop(routes=routes("time;Setup;Setup unit", "1;5;min")) == shop(routes=routes(cells="1"))


def test_a_week_in_the_title_of_the_demand_is_not_that_of_the_due_times(shop):
    parts = "Demand (week)\npart;demand;due\nPin;8;16\nHub;4;16"
    plant = shop(parts=parts, settings=shop.tables["settings"] + WEEK)
    assert (plant.parts[0].demand_rate, plant.parts[0].due) == (0.2, 16)


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (42, '0" min"'),
        (42, r"0.0\ \m\i\n;[Red]-0"),
        (42, 'General" minutes"'),
        (0.7, '0.00" h"'),
        (timedelta(minutes=42), "[h]:mm"),
        (timedelta(minutes=42), "[mm]:ss"),
        (time(0, 42), "h:mm"),
        (time(0, 42), "[$-F400]h:mm:ss AM/PM"),
    ],
)
def test_a_unit_in_a_format(shop, value, code):
    book = shop.book()
    book["routes"]["D4"], book["routes"]["D4"].number_format = value, code
    assert book.load() == shop()


@pytest.mark.parametrize(
    "text",
    [
        "machine;MTBF;MTTR\nSaw;40 h;90 min",
        "machine;MTBF (days);MTTR (min)\nSaw;5;90",
        "machine;uptime;unit;repair;unit\nSaw;1;week;90;min",
        "machine;uptime;repair;repair unit\nSaw;40;90;min",
        "machine;uptime;repair;unit\nSaw;2400;90;min",
        "MTTR in minutes\nmachine;uptime;repair\nSaw;40;90",
    ],
)
def test_each_column_gets_its_own_unit(shop, text):
    plant = shop(machines=f"{text}\nCNC-1\nPaint booth", settings=shop.tables["settings"] + WEEK)
    assert dict(plant.machines[0].breakdowns) == {"uptime": 40, "repair": 1.5}


def test_a_unit_merged_over_two_columns(shop):
    book = shop.book(machines=";minutes\nmachine;uptime;repair\nSaw;2400;90\nCNC-1\nPaint booth")
    book["machines"].merge_cells("B1:C1")
    assert dict(book.load().machines[0].breakdowns) == {"uptime": 40, "repair": 1.5}


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("part;demand_rate (per week)\nPin;8\nHub;4", WEEK),
        ("part;Orders/week\nPin;8\nHub;4", "\nHours per week;40"),
        ("part;Weekly demand\nPin;33.6\nHub;16.8", "\nhours_per_day;24\ndays_per_week;7"),
        ("part;demand\nPin;8 per week\nHub;0.8/day", WEEK),
        ("part;Quantity;per\nPin;8;week\nHub;0.8;day", WEEK),
        ("part;demand;Frequency\nPin;8;weekly\nHub;0.8;per day", WEEK),
        ("part;demand;unit\nPin;8;pcs/wk\nHub;0.1;1/h", WEEK),
        ("part;Annual demand\nPin;384\nHub;192", WEEK + "\nweeks_per_year;48"),
        ("part;demand (month)\nPin;32\nHub;16", WEEK + "\nweeks_per_year;48"),
        ("part;demand_rate;unit\nPin;0.2;pcs\nHub;0.1;m", ""),
    ],
)
def test_rates(shop, text, settings):
    assert shop(parts=text, settings=shop.tables["settings"] + settings) == shop()


def test_a_plant_in_days_asks_how_long_they_are_once(shop, refused):
    minutes = {
        "routes": routes("time (min)"),
        "machines": "machine;MTBF;MTTR\nSaw;40 h;2 h\nCNC-1\nPaint booth",
    }
    [problem] = refused(shop, **minutes, settings="time_unit;day")
    assert "a day may be working time or clock time" in problem
    assert "hours_per_day" in problem
    for hours in ("7,5 h", "7:30"):
        plant = shop(**minutes, settings=f"time_unit;day\nhours_per_day;{hours}")
        assert plant.parts[0].route[1].time == 0.2


def test_with_calendars_days_and_weeks_go_by_the_clock_but_work_does_not(shop, refused):
    parts = "part;demand (per week);due (days)\nPin;16.8;2\nHub;8.4;1 week"
    plant = shop(**DAYS, parts=parts, settings=shop.tables["settings"] + WEEK)
    assert [(p.demand_rate, p.due) for p in plant.parts] == [(0.1, 48), (0.05, 168)]
    long = shop.edited("routes", "booth;2", "booth;0.25 days")
    assert "hours_per_day" in refused(shop, **DAYS, **long)[0]
    assert shop(**DAYS, **long, settings=shop.tables["settings"] + WEEK) == shop(**DAYS)
    assert "goes by the clock" in refused(shop, **DAYS, parts=parts.replace("(d", "(working d"))[0]


def test_daily_demand_in_open_days_needs_their_number(shop, refused):
    tables = DAYS | {"parts": "part;daily demand\nPin;3.36\nHub;1"}
    settings = shop.tables["settings"] + "\ndemand_calendar;day"
    assert "days_per_week" in refused(shop, **tables, settings=settings)[0]
    assert shop(**tables, settings=settings + WEEK).parts[0].demand_rate == 0.1


def test_working_days_are_shorter_than_those_of_a_plant_with_calendars_in_days(shop):
    tables = {"parts": "part;daily demand\nPin;0.7\nHub;0.7", "routes": routes("days", "0.3")}
    pin = shop(**DAYS, **tables, settings="time_unit;day" + WEEK).parts[0]
    assert (pin.demand_rate, pin.route[0].time) == (0.5, 0.1)


def test_hourly_demand_in_open_hours_is_said_to_go_by_the_clock(shop, caplog):
    settings = shop.tables["settings"] + "\ndemand_calendar;day"
    shop(**DAYS, parts="part;orders per hour\nPin;0.2\nHub;0.1", settings=settings)
    assert "per hour of the whole week" in caplog.text


@pytest.mark.parametrize(
    ("table", "old", "new", "cause"),
    [
        ("parts", "0.2", "5 h", "is a time, where a rate is needed"),
        ("parts", "demand_rate", "Qty per order", "cannot be per order"),
        ("parts", "delay_cost", "Penalty per order", "cannot be per order"),
        ("vehicles", "cost_rate", "Cost per trip (€)", "cannot be per trip"),
        ("vehicles", "12", "12 €/trip", "cannot be per trip"),
    ],
)
def test_what_is_no_rate_is_not_read_as_one(chain, refused, table, old, new, cause):
    [problem] = refused(chain, **chain.edited(table, old, new))
    assert cause in problem


def test_a_demand_in_an_unknown_span_is_refused(shop, refused):
    [problem] = refused(shop, parts="part;demand;Period\nPin;1;quarter\nHub;1;quarter")
    assert "'quarter' is no known unit" in problem


@pytest.mark.parametrize(
    ("table", "heading", "unit"),
    [("parts", "unit", "pcs/shift"), ("vehicles", "per", "trip"), ("offers", "unit", "Werktage")],
)
def test_an_unknown_unit_beside_money_or_demand_gets_a_remark(chain, caplog, table, heading, unit):
    head, first, rest = chain.tables[table].split("\n", 2)
    assert chain(**{table: f"{head};{heading}\n{first};{unit}\n{rest}"}) == chain()
    assert f"no unit is taken from the column {heading!r}: {unit!r}" in caplog.text


def test_a_colon_that_only_a_format_shows_gets_a_remark(shop, caplog):
    book = shop.book()
    book["routes"]["D2"].number_format = r"0\:00"
    book.load()
    assert "':' in the format of 'time' is no known unit" in caplog.text


def test_units_before_their_columns_are_not_swapped(shop, refused):
    machines = "machine;unit;uptime;unit;repair\nSaw;h;40;min;3\nCNC-1\nPaint booth"
    assert "differs from the unit in another column" in refused(shop, machines=machines)[0]


def test_no_time_unit_is_needed_only_if_every_time_has_its_own(shop, refused):
    minutes = {"settings": None, "routes": routes("time (min)")}
    assert shop(**minutes, parts="part;orders per hour\nPin;0.2\nHub;0.1") == shop()
    [problem] = refused(shop, **minutes)
    assert "the setting 'time_unit' is not given" in problem


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("offers", "price", "Price (€)"),
        ("offers", "price", "Unit price EUR"),
        ("offers", "110", "110 EUR"),
        ("offers", "110", "USD 110.00"),
        ("offers", "110", "110,00 €"),
        ("offers", "110", "110 SEK"),
        ("vehicles", "cost_rate", "Cost (€/h)"),
        ("vehicles", "cost_rate", "cost per hour"),
        ("vehicles", "12", "$0.20/min"),
        ("parts", "16;4", "16;32 € per order per day"),
        ("settings", "move_time;1", "move_time;60 min"),
        ("settings", "move_time;1", "Move time (min);60"),
        ("settings", "value\ntime_unit;hour", "value;unit\ntime_unit;hour"),
    ],
)
def test_money_and_settings(chain, table, old, new):
    edited = chain.edited(table, old, new)
    edited["settings"] = edited.get("settings", chain.tables["settings"]) + WEEK
    assert chain(**edited) == chain()


def test_a_column_of_units_beside_settings(chain):
    settings = "Parameter;Value;Unit\ntime_unit;hour\ncells;3\nmax_machines;1;machines\n"
    settings += "move_time;60;min\nmove_cost;9;EUR"
    assert chain(settings=settings) == chain()


def test_two_currencies_are_refused(chain, refused):
    euros = chain.edited("offers", "price", "price (€)")
    [problem] = refused(chain, **euros, **chain.edited("vehicles", "12", "$12"))
    assert "in one currency" in problem


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (routes("time (shifts)"), "'shifts' is no known unit"),
        (routes("time (min/100 pcs)"), "is no known unit"),
        (routes("time (pcs/h)"), "time cannot be per hour"),
        (routes("time (min)", above=";;;h\n"), "is said to be in minutes and in hours"),
        (routes("time (h);unit", "{};min"), "differs from the unit in the heading"),
        (routes("time;unit", "{};shifts"), "'shifts' is no known unit"),
        (routes("time;unit", "{}", times=("1;h", "1;kg", 1, 1, 1)), "'kg' is no known unit"),
        (routes("time;unit", times=("30;min", 90, 42, 120, 6)), "only the first row has a unit"),
        (routes(above=";;;shifts\n"), "'shifts' in row 1 is no known unit"),
        (routes("time (min)", "{}:00"), "hours and minutes or minutes and seconds"),
        (routes(cells="{} EUR"), "cannot be in EUR"),
        (
            routes(cells="{} shifts"),
            "must be a number (found '30 shifts'); likewise rows 3, 4, 5 and 1 more",
        ),
        (routes(cells="<{} min"), "must be a number"),
        (routes(cells="\u2264{} min"), "must be a number"),
        (routes("time;unit", times=("1;h", "1;pcs/h", 1, 1, 1)), "time cannot be per hour"),
        (routes(above="Times in hours\n", end="\nTimes in minutes"), "both hours and minutes"),
        (routes(cells="1-{} min"), "must be a number"),
        (routes("Run time;Cycle time", "1;{}"), "could both be 'time'"),
    ],
)
def test_what_has_two_readings_or_none_gets_one_message(shop, refused, text, cause):
    [problem] = refused(shop, routes=text)
    assert cause in problem


def test_one_unit_in_a_title_is_that_of_a_plant_that_names_none(shop, caplog):
    titled = "All times in hours\n" + shop.tables["routes"]
    assert shop(settings=None, routes=titled) == shop(settings=None)
    assert "all times are taken to be hours" in caplog.text


@pytest.mark.parametrize(
    "title", ["Routes, week", "Operation minutes", "Day shift", "Week;12", "Year 2031"]
)
def test_a_title_that_only_mentions_a_span_states_no_unit(shop, title):
    assert shop(routes=f"{title}\n{shop.tables['routes']}") == shop()


@pytest.mark.parametrize(
    "text",
    [
        routes("time;unit", "0.1;Takt"),
        routes("time;unit", "0.1;pcs/h"),
        routes("time;unit", times=("1;min", "1;min", 1, 1, 1)),
        routes("time;note", "0.1;in minutes"),
        *(
            routes(cells="0.1", above=f"{title}\n")
            for title in ("Times in shifts", "Acme in h", "Acme (min)", "We count minutes here")
        ),
    ],
)
def test_a_unit_that_is_not_taken_gets_a_remark(shop, caplog, text):
    shop(routes=text)
    assert "unit" in caplog.messages[0].partition(".csv")[2]


def test_a_format_that_contradicts_its_heading(shop, refused):
    book = shop.book(routes=routes("time (min)"))
    book["routes"]["D2"].number_format = '0" h"'
    assert "is shown in hours, but said to be in minutes" in refused(book.load)[0]


def test_demand_per_annum(shop):
    settings = shop.tables["settings"] + "\nWorking hours/week;40\nWeeks/year;50"
    assert shop(settings=settings, parts="part;Demand p.a.\nPin;400\nHub;200") == shop()
