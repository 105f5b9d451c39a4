"""Other names of sheets and columns, rows that are no data, and names that only look so."""

import re
from pathlib import Path

import pytest

from cellchain.model import Plan, load_plan
from cellchain.model.files.habits import vocabulary
from cellchain.model.files.habits.headings import heading_of
from cellchain.model.files.tables import layout


@pytest.mark.parametrize(
    "text",
    [
        "Machines\n\nWork center;Qty\nSaw;1\nCNC-1;2\nPaint booth;1",
        "machine;No. of machines;MTBF;MTTR\nSaw;-;n/a;NA\nCNC-1;2;\u2014;\nPaint booth;1;N/A;-",
        "machine;servers\nSaw;1\nCNC-1;2\nPaint booth;1\nTOTAL:;4",
        "machine;servers\nSaw;1\nCNC-1;2\nPaint booth;1\n\nTotal machines;4\n* without the old saw",
        "machine;servers\nSaw;1\nCNC-1;2\nPaint booth;1\nSource:;ERP",
        "machine;servers\nSaw;1\nCNC-1;2\nPaint booth;1\n\nCounted last spring",
        "machine;servers\nSaw;1\nCNC-1;2\nPaint booth;1\nUpdated:;2031",
        "machine;servers;uptime;repair\nSaw;1;0;0\nCNC-1;2;0;0\nPaint booth;1",
        "machine;servers;calendar\nSaw;1;24/7\nCNC-1;2\nPaint booth;1",
        "Machine ID;Machine name;servers\nM1;Saw;1\nM2;CNC-1;2\nM3;Paint booth;1",
        "Unnamed: 0;machine;servers\n0;Saw;1\n1;CNC-1;2\n2;Paint booth;1",
    ],
)
def test_machines(shop, caplog, text):
    assert shop(machines=text) == shop()
    assert len(caplog.messages) == 1


def test_of_a_name_and_a_number_the_one_that_the_routes_use_is_read(shop):
    assert shop(parts="Name;Part No.;Demand\nLong pin;Pin;0.2\nWheel hub;Hub;0.1") == shop()
    assert shop(parts="Name;Part No.;Demand\nPin;1;0.2\nHub;2;0.1") == shop()


def test_two_headings_are_not_taken_for_one_by_the_wrong_separator(shop):
    assert shop(machines="machine;name\nSaw;a\nCNC-1;b\nPaint booth;c").loads()["Saw"] > 0.1


@pytest.mark.parametrize("name", ["007", "NA", "Total", "Sum", "n/a", "-", "Note: new", "hold"])
def test_a_name_that_is_used_is_a_name(chain, caplog, name):
    tables = {
        table: re.sub("Paint booth|Hub|South|truck", name, text)
        for table, text in chain.tables.items()
    }
    plant = chain(**tables)
    assert [
        getattr(plant, key)[-1].name for key in ("machines", "parts", "suppliers", "vehicles")
    ] == [name] * 4
    assert plant.loads()[name] == pytest.approx(0.2)
    assert not caplog.messages


def test_names_that_differ_in_case_stay_apart_if_both_are_there(shop, refused):
    machines = shop.tables["machines"] + "\nSAW;1"
    assert shop(machines=machines).loads()["SAW"] == 0
    assert (
        "unknown machine 'saw'"
        in refused(shop, machines=machines, **shop.edited("routes", "1;Saw", "1;saw"))[0]
    )


def test_an_idle_machine_is_no_footnote_and_a_note_keeps_any_name(shop):
    more = "\n\nOld lathe\nTotal;4;as typed\nTotal station"
    machines = shop.tables["machines"].replace("servers", "servers;note") + more
    assert [machine.name for machine in shop(machines=machines).machines[3:]] == [
        "Old lathe",
        "Total",
        "Total station",
    ]


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        ("suppliers", "North;truck", ";truck"),
        ("suppliers", "North;truck", "north;TRUCK"),
        ("suppliers", "supplier;vehicle;travel_time", "Vendor;Carrier;Transit time"),
        ("offers", "Pin;South", ";South"),
        ("offers", "80;2", "80;2\nTotal;;280;14\nAverage;;93;5"),
        ("offers", "80;2", "80;2\n\nPrices as of March"),
        ("vehicles", "truck;7", "truck;7\nAverage;9.5"),
        ("parts", "40;2", "40;2\nSum;0.3;56;6"),
        ("parts", "part;demand_rate;due;delay_cost", "SKU;Arrival rate;Due date;Tardiness cost"),
        ("settings", "setting;value\n", ""),
        ("settings", "cells;3", "Number of cells;3\nEdited by the planning office"),
    ],
)
def test_the_supply_chain(chain, table, old, new):
    assert chain(**chain.edited(table, old, new)) == chain()


TITLES = {
    "Other names": {"machines": "Work Centers", "parts": "Items", "routes": "Routing"},
    "exported": {
        table.name: f"Copy of plant.xlsx - {table.name}" for table in layout.INSTANCE_TABLES
    },
    "prefixed": {table.name: f"2031_{table.name} (1)" for table in layout.INSTANCE_TABLES},
    "numbered": {table.name: f"Sheet{n}" for n, table in enumerate(layout.INSTANCE_TABLES)},
    "misspelt": {"offers": "ofers", "deliveries": "delivries", "settings": "setings"},
}


@pytest.mark.parametrize("kind", TITLES)
def test_other_names_of_files(chain, caplog, kind):
    renamed = {TITLES[kind].get(name, name): text for name, text in chain.tables.items()}
    stale = {"routes, old": chain.tables["routes"].replace("0.5", "0.6")}
    assert chain(**dict.fromkeys(chain.tables) | renamed | stale) == chain()
    assert len(caplog.messages) == 1


def test_a_plan_as_it_is_typed(chain):
    folder = chain.folder(
        plan_parts="Item;Rank;Vendor;inbound;outbound\nPIN;1st;south;-;n/a\n"
        "hub;2nd;;;Truck\n\nAgreed with sales",
        plan_cells="Work center;Cell\nsaw;Cell 1\nCNC-1;Cell 2\nPaint Booth;Cell 3",
        dispatch="Rule;EDD\nKeep family;Yes",
    )
    assert load_plan(folder, chain()) == Plan(
        cells={"Saw": 1, "CNC-1": 2, "Paint booth": 3},
        priority=["Pin", "Hub"],
        parts={"Pin": {"supplier": "South"}, "Hub": {"outbound": "truck"}},
        dispatch={"rule": "edd", "keep_family": True},
    )


def test_a_sheet_of_numbers_beside_a_whole_plant_is_named(chain, caplog):
    sheets = {"Breakdowns": "machine;MTBF;MTTR\nSaw;40;2", "Old prices": "Pin;100"}
    assert chain(**sheets) == chain()
    [message] = caplog.messages
    assert message.endswith("not read: 'Breakdowns.csv'.")


def test_no_other_name_means_two_columns_of_a_table():
    for table in layout.INSTANCE_TABLES + layout.PLAN_TABLES:
        for column in table.header:
            for other in vocabulary.HEADINGS.get(column, ()):
                assert heading_of(other, table).column == column, (table.name, other)


def test_the_manual_shows_every_other_name():
    page = (Path(__file__).parents[4] / "docs/typed-tables.md").read_text("utf-8")
    for name, others in (*vocabulary.TITLES.items(), *vocabulary.HEADINGS.items()):
        assert f"| `{name}` | {', '.join(others)} |" in page
