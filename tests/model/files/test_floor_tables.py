"""Format 2 in tables: what may be left out, and what must not be taken for left out."""

import pytest

from cellchain.model import Plan, load_instance, load_plan, save_instance, save_plan

HUB = "\nHub;1;Saw;1"
VARIED = "part;step;machine;time;route;share\n"
SHIFTS = "calendar;days;start;end\nday;Mon-Fri;07:00;15:30"
ON_DAYS = "machine;servers;calendar\nSaw;1;day\nCNC-1;2;-\nPaint booth;1;"
FORMS = ("plan.xlsx", "plan")


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_with_a_rule_and_nothing_to_choose_survives(tmp_path, form):
    ruled = Plan(priority=[["A", "B"]], dispatch={"rule": "atc", "keep_family": True})
    some = Plan(priority=["A", "B"], cells={"M": 2}, parts={"B": {"outbound": "van"}})
    for plan in (ruled, some, ruled):
        save_plan(plan, tmp_path / form)
        assert load_plan(tmp_path / form) == plan


def test_a_smaller_plant_saved_over_a_folder_leaves_none_of_the_old_tables(tmp_path):
    for name in ("workshop", "plain-shop"):
        save_instance(load_instance(f"example:{name}"), tmp_path)
    assert load_instance(tmp_path) == load_instance("example:plain-shop")


def test_three_sheets_are_a_whole_instance(shop, caplog):
    assert shop.book(settings=None).load() == shop().replace(time_unit="")
    assert not caplog.messages


def test_format_1_is_written_with_the_tables_and_columns_that_it_always_had(folder):
    assert {name: ",".join(rows[0]) for name, rows in folder.tables().items()} == {
        "settings": "setting,value",
        "machines": "machine,servers,uptime,repair",
        "vehicles": "vehicle,cost_rate",
        "suppliers": "supplier,vehicle,travel_time,cv,shape",
        "parts": "part,demand_rate,due,delay_cost,demand_cv",
        "routes": "part,step,machine,time,cv,shape",
        "offers": "part,supplier,price,lead_time",
        "deliveries": "part,vehicle,delivery_time,cv,shape",
        "moves": "from_cell,to_cell,move_time,move_cost",
    }


def variants(shop, rows):
    routes = shop(routes=VARIED + rows + HUB).to_dict()["parts"][0]["routes"]
    return [
        (r["share"], [step.get("time") or -step["hold"] for step in r["steps"]]) for r in routes
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "Pin;1;Saw;1\nPin;2;Saw;2;rework;0.1\nPin;3;hold;3;Rework\nPin;4;CNC-1;4",
        "Pin;1;Saw;1;all\n;2;Saw;2;rework;10%\n;3;hold;3;rework;10%\n;4;CNC-1;4;all",
        "Pin;1;Saw;1\nPin;;;;good;90\nPin;2;Saw;2;bad;10\nPin;3;hold;3;bad\nPin;4;CNC-1;4",
        "Pin;1;Saw;1;A;0.9\n;2;CNC-1;4\n;1;Saw;1;B;0.1\n;2;Saw;2\n;3;hold;3\n;4;CNC-1;4",
    ],
)
def test_rework_in_each_way_of_writing_it(shop, rows):
    assert variants(shop, rows) == [(0.9, [1, 4]), (0.1, [1, 2, -3, 4])]


def test_a_percentage_without_its_sign_in_a_cell_with_a_format(shop):
    book = shop.book(routes=VARIED + "Pin;1;Saw;1\nPin;2;CNC-1;1;redo;10" + HUB)
    book["routes"]["F3"].number_format = "0.0"
    assert [route.share for route in book.load().parts[0].routes] == [0.9, 0.1]


def test_two_machines_for_one_step(shop):
    rows = "Pin;1;Saw;1;A;0.5\nPin;1;CNC-1;2;B;0.5\nPin;2;Saw;3"
    assert variants(shop, rows) == [(0.5, [1, 3]), (0.5, [2, 3])]


def test_steps_that_all_routes_share_are_written_once(tmp_path):
    save_instance(load_instance("example:workshop"), tmp_path)
    assert (tmp_path / "routes.csv").read_text("utf-8-sig").count("Gate body,1,") == 1


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"routes": VARIED + "Pin;1;Saw;1\nPin;2;Saw;1;A;0.5\nPin;2;Saw;2;B;0.4" + HUB},
            "parts.csv, row 2, its rows in 'routes': the shares must add up to 1, not to 0.9",
        ),
        (
            {"routes": VARIED + "Pin;1;Saw;1\nPin;2;Saw;1;A" + HUB},
            "row 3, column 'share': is empty",
        ),
        ({"routes": VARIED + "Pin;1;Saw;1\nPin;2;Saw;1;;0.1" + HUB}, "needs a name under 'route'"),
        (
            {"routes": VARIED + "Pin;1;Saw;1;A;0.5\nPin;2;Saw;1\nPin;3;Saw;1;B;0.5" + HUB},
            "all routes or the one above",
        ),
        (
            {"routes": "part;step;machine;time;route\nPin;1;Saw;1\nPin;2;Saw;1;redo" + HUB},
            "route 'redo' needs one",
        ),
        ({"routes": "part;step;machine;time;hold\nPin;1;Saw;1;8" + HUB}, "is a step of its own"),
        ({"routes": "part;step;machine;time\nPin;1;Saw;1\nPin;2;;8" + HUB}, "'machine': is empty"),
        ({"machines": ON_DAYS, "calendars": "Plan;Tage\nTag;Mo"}, "has no row of headings"),
        ({"machines": ON_DAYS, "calendars": "calendar;start;end\nday;7;9"}, "'days' is missing"),
        ({"machines": ON_DAYS, "calendars": SHIFTS.replace("Mon-Fri", "see HR")}, "'see HR'"),
        ({"machines": ON_DAYS}, "'calendars.csv' is missing; 'machines' needs it"),
        (
            {"machines": ON_DAYS.replace("day", "dya"), "calendars": SHIFTS},
            "row 2, column 'calendar': unknown calendar 'dya'",
        ),
        (
            {"machines": ON_DAYS, "calendars": SHIFTS, "settings": None},
            "'time_unit': calendars need",
        ),
        (
            {"machines": ON_DAYS, "calendars": SHIFTS + "\nnight"},
            "row 3: the calendar is never open",
        ),
        (
            {"machines": ON_DAYS, "calendars": SHIFTS.replace("15:30", "25:00")},
            "row 2, column 'end': must be a time of day",
        ),
        (
            {"machines": ON_DAYS, "calendars": SHIFTS.replace("Fri", "Fry")},
            "row 2, column 'days': must be days",
        ),
        (
            {"machines": ON_DAYS, "calendars": SHIFTS.replace("15:30", "9:00")},
            "of the open time of 'day'",
        ),
        ({"machines": "machine;setup;setup_cv\nSaw;0;11\nCNC-1\nPaint booth"}, "column 'setup_cv'"),
        ({"machines": "machine;stup\nSaw;1\nCNC-1\nPaint booth"}, "did you mean 'setup'"),
        ({"parts": "part;demand_rate;famly\nPin;0.2;a\nHub;0.1;a"}, "did you mean 'family'"),
        (
            {"parts": "part;demand_rate;dlay cost\nPin;0.2;1\nHub;0.1;1"},
            "did you mean 'delay_cost'",
        ),
        (
            {"settings": "setting;value\nmove_time;1\nmove_cost;1\nmax_machines;2"},
            "'cells': is missing",
        ),
        ({"ofers": "who;what\nNorth;steel"}, "is not read under this name; call it 'offers'"),
    ],
)
def test_a_mistake_on_the_floor_gets_one_message(shop, refused, tables, message):
    [problem] = refused(shop, **tables)
    assert message in problem


@pytest.mark.parametrize("row", ["none", "None;-;-", "-", "on hand;0;0"])
def test_a_row_says_that_a_part_has_no_offers(chain, row):
    plant = chain(**chain.edited("offers", "South;80;2", row))
    assert [len(part.offers) for part in plant.parts] == [2, 0]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("offers", "\nHub;South;80;2", "", "parts.csv, row 3: the part has no row in 'offers'"),
        ("offers", ";South;80;2", "", "is empty; write 'none' if the part has none"),
        ("deliveries", "Hub;van;1\n", "Hub;none\n", "but it has other rows"),
    ],
)
def test_a_part_is_never_left_out_of_a_table_in_silence(chain, refused, table, old, new, message):
    [problem] = refused(chain, **chain.edited(table, old, new))
    assert message in problem


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"offers": None}, "'offers.csv' is missing"),
        ({"deliveries": None}, "'deliveries.csv' is missing"),
        (
            {"parts": "part;demand_rate;due;delay_cost\nPin;0.2;16;4\nHub;0.1;;2"},
            "column 'due': is",
        ),
        ({"parts": "part;demand_rate;due;delay_cost\nPin;0.2;16;4\nHub;0.1;;"}, "column 'due': is"),
        ({"settings": "setting;value"}, "'cells'"),
    ],
)
def test_a_gap_in_a_supply_chain_is_refused_in_format_1_and_else_remarked_on(
    chain, refused, caplog, tables, message
):
    assert chain(**tables).format == 2
    [remark] = caplog.messages
    assert message in remark
    settings = (chain.tables | tables)["settings"] + "\nformat;1"
    assert message in refused(chain, **tables | {"settings": settings})[0]


@pytest.mark.parametrize(
    ("tables", "remark"),
    [
        ({"Angebote": "Teil;Preis\nPin;110"}, "not read: 'Angebote.csv'"),
        ({"parts": "part;demand_rate;Frist\nPin;0.2;9\nHub;0.1;9"}, "column 'Frist': not read"),
        (
            {
                "routes": "part;step;machine;time;Setup time\nPin;1;CNC-1;1;2\nPin;2;Paint booth;1"
                + HUB
            },
            "'setup' is a column of the table 'machines'",
        ),
        ({"parts": "part;demand_rate;due\nPin;0.2;9\nHub;0.1;9"}, "has no column 'delay_cost'"),
        ({"machines": "machine;Hours\nSaw;6:00-14:00\nCNC-1\nPaint booth"}, "may give shifts"),
        ({"machines": "machine;setup;Shift\nSaw;0.1;days\nCNC-1\nPaint booth"}, "may give shifts"),
        ({"machines": "machine;uptime;repair\nSaw;0.95;2\nCNC-1\nPaint booth"}, "not as a share"),
        (
            {
                "machines": ON_DAYS.replace(";-", ""),
                "calendars": SHIFTS.replace(";end", ";end;Break") + ";12-12:30",
            },
            "column 'Break': not read",
        ),
        ({"calendars": SHIFTS}, "no machine names it"),
        ({"Shifts": SHIFTS}, "not read, since no machine names a calendar"),
        (
            {
                "machines": "machine;setup\nSaw;0.1\nCNC-1\nPaint booth",
                "parts": "part;demand_rate;Gruppe\nPin;0.2;a\nHub;0.1;a",
            },
            "'Gruppe' is not read",
        ),
    ],
)
def test_what_may_be_meant_but_is_not_used_gets_a_remark(shop, caplog, tables, remark):
    shop(**tables)
    [message] = caplog.messages
    assert remark in message
