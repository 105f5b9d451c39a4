"""Notes in tables of format 1 stay notes, though their headings have since got a meaning."""

import pytest

from cellchain.model import Plan, load_plan, save_plan

SHIFTS = "calendar,days,start,end\nearly,Mon-Sun,0:00,23:00"
TO_FORMAT_2 = "not read; to use it, change the setting 'format' to 2."


def annotate(folder, table, headings, values):
    head, *rows = folder.text(table).splitlines()
    folder.write(table, "\n".join([f"{head},{headings}", *(f"{row},{values}" for row in rows)]))


@pytest.mark.parametrize(
    ("table", "headings", "values", "remark"),
    [
        ("machines", "Setup", "0.1", TO_FORMAT_2),
        ("machines", "Changeover (old)", "5%", TO_FORMAT_2),
        ("machines", "calendar", "early", TO_FORMAT_2),
        ("parts", "family", "round", TO_FORMAT_2),
        ("routes", "hold", "2", TO_FORMAT_2),
        ("routes", "route,share", "A,1", TO_FORMAT_2),
        ("routes", "Holder", "7", "though it holds numbers"),
        ("machines", "Last repair", "2 days", "though it holds numbers"),
        ("machines", "MTBF,MTTR", "40,2", "put its values under 'repair'"),
        ("routes", "Distribution", "fixed", "put its values under 'shape'"),
        ("routes", "Tool life,Unit", "3,min", "no unit is taken from the column 'Unit'"),
    ],
)
def test_a_column_added_to_saved_tables(folder, instance, caplog, table, headings, values, remark):
    annotate(folder, table, headings, values)
    assert folder.load() == instance
    assert remark in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "remark"),
    [
        ("calendars", SHIFTS, TO_FORMAT_2),
        ("Shifts", SHIFTS, TO_FORMAT_2),
        ("Handling", "From,To,Cost\nDock,Store,9", "put its rows in 'moves.csv'"),
    ],
)
def test_a_sheet_added_to_saved_tables(folder, instance, caplog, name, text, remark):
    folder.write(name, text)
    assert folder.load() == instance
    [message] = caplog.messages
    assert remark in message


def test_a_column_that_format_1_needs_is_read_under_another_name(folder, instance):
    folder.write(
        "parts", "part,demand_rate,due,delay_cost,Deadline\nShaft,.5,,40,14\nHub,.15,,10,20"
    )
    assert folder.load() == instance


@pytest.mark.parametrize("name", ["Source: abroad", "Updated:", "Sum", "Average", "(spare)"])
def test_saved_names_that_nothing_uses_are_no_totals_or_footnotes(folder, name):
    for table, row in (("machines", "1,,"), ("vehicles", "5"), ("suppliers", ",,,")):
        folder.write(table, f"{folder.text(table)}{name},{row}\n\nTotal")
    folder.replace("settings", "max_machines,1", "max_machines,2")
    plant = folder.load()
    lists = (plant.machines, plant.vehicles, plant.suppliers)
    assert [entries[-1].name for entries in lists] == [name] * 3


def test_notes_on_dispatch_beside_a_saved_plan(tmp_path):
    save_plan(plan := Plan(priority=["A"]), tmp_path)
    (tmp_path / "Dispatch.csv").write_text("Customer,Day\nNorth,Friday")
    assert load_plan(tmp_path) == plan


def test_the_setting_that_the_remark_names_makes_them_count(folder, instance):
    annotate(folder, "machines", "Calendar,Set-up", "early,6 min")
    annotate(folder, "parts", "Family", "round")
    folder.write("Shifts", SHIFTS)
    folder.replace("settings", "format,1", "format,2")
    folder.replace("settings", "time_unit,", "time_unit,hour")
    shift = {"days": "Mon-Sun", "start": "00:00", "end": "23:00"}
    assert folder.load() == instance.replace(
        time_unit="hour",
        calendars=[{"name": "early", "shifts": [shift]}],
        machines=[machine.replace(calendar="early", setup=0.1) for machine in instance.machines],
        parts=[part.replace(family="round") for part in instance.parts],
    )


def test_with_no_format_stated_text_under_the_new_headings_is_notes(chain, caplog):
    noted = {
        "machines": "machine;servers;setup;setup_cv\nSaw;1;long;high\nCNC-1;2\nPaint booth;1",
        "parts": chain.tables["parts"].replace("cost", "cost;family").replace(";4\n", ";4;pins\n"),
        "routes": chain.tables["routes"].replace("time", "time;route;Holder") + ";main;vice",
        "Calendar": "Holiday;Date\nNew Year;1 January",
    }
    assert chain(**noted) == chain()
    assert not caplog.messages


@pytest.mark.parametrize(
    ("table", "heading", "value"),
    [
        ("machines", "Calendar", "see the wall"),
        ("machines", "Setup (old)", "2"),
        ("routes", "Probability", "0.5"),
        ("routes", "Hold", "2"),
        ("routes", "Shared", "2"),
    ],
)
def test_with_no_format_stated_what_cannot_be_used_gets_a_remark(
    chain, caplog, table, heading, value
):
    head, first, rest = chain.tables[table].split("\n", 2)
    noted = {
        table: f"{head};{heading}\n{first};{value}\n{rest}",
        "calendars": "Name;From;To\nSummer;August;September",
    }
    assert chain(**noted) == chain()
    [message] = caplog.messages
    assert f"{heading!r}: not read" in message


def test_with_no_format_stated_set_ups_and_holds_are_read(chain, caplog):
    plant = chain(
        machines="machine;servers;Setup\nSaw;1;0.1\nCNC-1;2\nPaint booth;1",
        routes=chain.tables["routes"].replace("time", "time;hold") + "\nHub;4;;;8",
    )
    assert (plant.machines[0].setup, plant.parts[1].route[3].hold) == (0.1, 8)
    assert "'Setup' is read as set-up times" in caplog.text
