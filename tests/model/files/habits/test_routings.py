"""Each layout of a routing reads as the plain table does."""

import re

import pytest

LONG = "Pin;1;Saw;0.5\nPin;2;CNC-1;1.5\nHub;1;CNC-1;0.7\nHub;2;Paint booth;2\nHub;3;Saw;0.1"
HEAD = "part;step;machine;time\n"
BARE = re.sub(r";\d;", ";", LONG)
WIDE = "Pin;Saw;0.5;CNC-1;1.5;;\nHub;CNC-1;0.7;Paint booth;2;Saw;0.1"


def in_cells(between, times=None, head="Part;Route;Times"):
    lines = [("Pin", ["Saw", "CNC-1"], ["0.5", "1.5"])]
    lines += [("Hub", ["CNC-1", "Paint booth", "Saw"], ["0.7", "2", "0.1"])]
    rows = (f'{p};"{between.join(m)}";"{(times or between).join(t)}"' for p, m, t in lines)
    return "\n".join([head, *rows])


@pytest.mark.parametrize(
    "text",
    [
        "Part No.;Op No.;Work Centre;Processing time\n" + LONG,
        "Item #;Operation;Resource ID;Run Time (h)\n" + LONG,
        "Product;Seq;Operation;Duration\n" + LONG,
        "Teil;step;Arbeitsplatz;time\n" + LONG,
        "Item;Sequence;Work center;Hours;Operation\n" + LONG.replace("\n", ";Cut it\n"),
        "part;step;machine;Run time;Week;Rate (EUR/h)\n" + LONG.replace("\n", ";12;60\n"),
        "part;machine;time\n" + BARE,
        "part;operation;time\n" + BARE,
        HEAD + re.sub(r";(\d);", r";Op\g<1>0;", LONG),
        HEAD + "\n".join(reversed(re.sub(r";(\d);", r";OP-0\g<1>0;", LONG).split("\n"))),
        HEAD + LONG.replace(";1;", ";Step 10;").replace(";2;", ";10a;").replace(";3;", ";20;"),
        HEAD + re.sub(r"\w+(;[23];)", r"\1", LONG),
        HEAD + re.sub(r"\w+(;[23];)", r"''\1", LONG),
        HEAD + LONG.replace("Hub;3", ";3"),
        HEAD + "Pin\n;1;Saw;0.5\n;2;CNC-1;1.5\n\nHub\n;1;CNC-1;0.7\n;2;Paint booth;2\n;3;Saw;0.1",
        "part;machine;time\nPin;Saw;0.5\n;CNC-1;1.5\nHub;CNC-1;0.7\n;Paint booth;2\n;Saw;0.1",
        HEAD + LONG.upper().replace(" ", "  "),
        HEAD + LONG.replace("Paint booth", "paintbooth"),
        HEAD
        + LONG.replace("\nHub;1", "\nPin Total;;;2\nHub;1")
        + "\n;;Subtotal;2.8\nGrand total;;;4.8",
        HEAD + LONG + "\n;;;4.8",
        HEAD.replace("time", "time;hold") + LONG.replace("\n", ";0\n") + "\nTotal;9;;4.8;0",
        HEAD + ";-;;-\n" + LONG.replace("1.5", "\uff11.\uff15") + "\n\nDraft\nNot checked",
        HEAD + LONG.replace("\nHub;1", f"\n{HEAD}Hub;1") + "\n\nChecked by the foreman",
        ";" + HEAD + "\n".join(f"{2 * i};{row}" for i, row in enumerate(LONG.split("\n"))),
        "Part;Op1;Time1;Op2;Time2;Op3;Time3\n" + WIDE,
        "Part;Op 10;Op 10 time;Op 20;Op 20 time;Op 30;Op 30 time\n" + WIDE.replace(";;", ";-;-"),
        "Part;Machine_1;Hours_1;Machine_2;Hours_2;Machine_3;Hours_3\n" + WIDE.replace(";;", ";;0"),
        "Part;M1;T1;M2;T2;M3;T3\n" + WIDE,
        "Part;Machine;Time;Machine;Time;Machine;Time\n" + WIDE,
        "Part;Machine;Time;Machine.1;Time.1;Machine.2;Time.2\n" + WIDE,
        "Part;Op1;Time1;Op2;Time2;Op3;Time3\n" + WIDE + "\nTotal;;1.2;;3.5;;0.1",
        "Part;Op1;Op2;Op3;Time1 (min);Time2 (min);Time3 (min)\n"
        "Pin;Saw;CNC-1;;30;90\nHub;CNC-1;Paint booth;Saw;42;120;6",
        "Part;Op1;Time1 (min);Op2;Time2;Op3;Time3 (h)\n"
        "Pin;Saw;30;CNC-1;90\nHub;CNC-1;42;Paint booth;120;Saw;0.1",
        HEAD.replace("time", "time;Tooling") + LONG.replace("\n", ";fixed\n"),
        "Part;Op10;Time;Op20;Time;Op30;Time\n" + WIDE,
        "Part;WC_1;time_1_min;WC_2;time_2_min;WC_3;time_3_min\n"
        "Pin;Saw;30;CNC-1;90\nHub;CNC-1;42;Paint booth;120;Saw;6",
        "Part;Route (min)\nPin;Saw (30), CNC-1 (90)\nHub;CNC-1(42)-Paint booth(2 h)-Saw(6)",
        "P/N;Stage;M/C;Est. time\n" + "\n".join(reversed(LONG.split("\n"))),
        HEAD
        + "Pin;B;CNC-1;1.5\nPin;A;Saw;0.5\nHub;A;CNC-1;0.7\nHub;B;Paint booth;2\nHub;C;Saw;0.1",
        HEAD + LONG.replace("\nHub;1", "\n;;;2\nHub;1") + "\n;;;2.8\n;;;4.8\nPrepared by JS",
        in_cells(",", "+"),
        *map(in_cells, ("-", ",", ", ", ";", " > ", "->", " → ", " ", "/", "|", " - ")),
        in_cells(",", "-", "Item;Machine sequence;Operation times"),
        in_cells(",", " ", "part;Sequence;time"),
        "part;routing;time\nPin;Saw-CNC-1;30-90 min\nHub;CNC-1-Paint booth-Saw;0:42-2:00-0:06",
        "part;machines;times\nPin;Saw, CNC-1;0,5-1,5\nHub;CNC-1, Paint booth, Saw;0,7-2-0,1",
    ],
)
def test_routes(shop, text):
    assert shop(routes=text) == shop()


def test_the_order_of_the_rows_gets_a_remark_only_if_a_column_is_left_over(shop, caplog):
    shop(routes="part;machine;time\n" + BARE)
    assert not caplog.messages
    shop(routes="part;machine;time;When\n" + BARE + ";first")
    assert "the steps are in the order of their rows" in caplog.text


def test_numbered_machines_in_one_cell(shop):
    plant = shop(
        machines="machine\n1\n4\n14",
        routes='part;route;machine_sequence;time (min)\nPin;1;"1,4,14";96-36-72\nHub;1;4;30',
    )
    steps = [[(step.machine, step.time) for step in part.route] for part in plant.parts]
    assert steps == [[("1", 1.6), ("4", 0.6), ("14", 1.2)], [("4", 0.5)]]


@pytest.mark.parametrize(
    ("times", "cv", "cvs"),
    [("0,5-1,5", "0,3", [0.3, 0.3]), ("0,5-1,5", "0,3-1", [0.3, 1]), ("1,2", "0,1", [0, 1])],
)
def test_a_comma_in_the_cv_of_a_whole_route_is_what_it_is_in_its_times(shop, times, cv, cvs):
    plant = shop(routes=f"part;route;times;cv\nPin;Saw-CNC-1;{times};{cv}\nHub;Saw;1")
    assert [step.time.cv for step in plant.parts[0].route] == cvs


def test_routes_beside_their_parts(shop):
    wide = WIDE.replace("Pin", "Pin;0.2").replace("Hub", "Hub;0.1")
    assert shop(routes=None, parts="Part;Demand;Op1;Time1;Op2;Time2;Op3;Time3\n" + wide) == shop()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Part;Saw;CNC-1;Paint booth\nPin;0.5;1.5\nHub;0.1;0.7;2", "the order of operations"),
        ("part;machine;time\nPin;Saw;1\nHub;Saw;1\nPin;CNC-1;1", "their order is unclear"),
        (in_cells("-").replace("-2-", "-"), "one number for each of the route's 3 machines"),
        (in_cells(",").replace("Paint", "Pain"), "unknown machine 'Pain booth'"),
        (
            "Part;Op1;Time1;Op2;Time2;Op3;Time3\n" + WIDE.replace(";2;", ";;"),
            "'Time1 to Time3': is empty",
        ),
        (in_cells("-") + "\nHub;Saw-CNC-1;1-2", "has a whole route in row 3 too"),
        ("part;machine;time\nPin;Saw/CNC-1;1,5\nHub;Saw;1", "one number for each"),
        (HEAD.replace("time", "Min;Mean;Max") + LONG, "the column 'time' is missing"),
        (HEAD.replace("time", "Time min;Time max") + LONG, "the column 'time' is missing"),
        (HEAD.replace("step", "stpe") + LONG, "did you mean 'step'"),
    ],
)
def test_routes_that_cannot_be_read(shop, refused, text, cause):
    [problem] = refused(shop, routes=text)
    assert cause in problem


def test_distributions(shop, refused):
    words = ("Exponential", "fixed", "Log-normal;0.5", "Gamma;25%", "exp;1")
    rows = map(";".join, zip(LONG.split("\n"), words, strict=True))
    text = "part;step;machine;time;Distribution;CV\n" + "\n".join(rows)
    times = [
        step["time"] for part in shop(routes=text).to_dict()["parts"] for step in part["route"]
    ]
    assert times == [
        0.5,
        {"mean": 1.5, "cv": 0},
        {"mean": 0.7, "cv": 0.5, "shape": "lognormal"},
        {"mean": 2, "cv": 0.25},
        0.1,
    ]
    assert "which has a cv of 1" in refused(shop, routes=text.replace("exp;1", "exp;2"))[0]
    assert "'gamma' or 'lognormal'" in refused(shop, routes=text.replace("Gamma", "normal"))[0]


@pytest.mark.parametrize("row", [";;;3", ";3;;2"])
def test_a_row_without_names_that_is_no_sum_is_refused(shop, refused, row):
    assert "row 4" in refused(shop, routes=HEAD + LONG.replace("\nHub;1", f"\n{row}\nHub;1"))[0]
