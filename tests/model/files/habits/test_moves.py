"""Moves as a list or as a from-to matrix."""

import pytest

TIMES, COSTS = ((0, 0.2, 0.5), (0.3, 0, 0.1), (0.6, 0.4, 0)), ((0, 4, 7), (4, 0, 5), (7, 5, 0))
MATRIX = "1;2;3\n1;0;0.2;0.5\n2;0.3;0;0.1\n3;0.6;0.4;0"
SECONDS = "1;2;3\n1;0;720;1800\n2;1080;0;360\n3;2160;1440;0"
TRIANGLE = "Cell 1;Cell 2;Cell 3\nCell 1;-;4;7\nCell 2;;-;5\nCell 3;;;-"
PAIRS = [(a, b) for a in range(3) for b in range(3) if a != b]
LIST = "".join(f"\nC{a + 1};C{b + 1};{TIMES[a][b]};{COSTS[a][b]}" for a, b in PAIRS)


@pytest.mark.parametrize(
    "tables",
    [
        {"moves": f"Move time\nfrom/to;{MATRIX}\n\nMove cost\n;{TRIANGLE}"},
        {"moves": f"move_time;{MATRIX}\nmove_cost;{TRIANGLE}"},
        {"move times": f";{MATRIX}", "Move costs": f"From \\ To;{TRIANGLE}"},
        {
            "moves": "to \\ from (min);1;2;3\n1;;18;36\n2;12;;24\n3;30;6;",
            "Transfers": f"€;{TRIANGLE}",
        },
        {
            "moves": "time;1;2;3;;cost;1;2;3\n1;0;.2;.5;;1;0;4;7\n"
            "2;.3;0;.1;;2;4;0;5\n3;.6;.4;0;;3;7;5;0"
        },
        {"moves": f"Move time (s);{SECONDS}\nMove cost;{TRIANGLE}"},
        {"moves": f"Cost;{TRIANGLE}\nTime, day shift;{SECONDS}\nAll times in seconds"},
        {"Transfers": "From;To;Time;Cost" + LIST},
        {"moves": "from_cell;to_cell;move_time;move_cost", "Forklift": "From;To;Time;Cost" + LIST},
    ],
)
def test_moves(chain, tables):
    cells = chain(**tables).cells
    assert (cells.move_time, cells.move_cost) == (TIMES, COSTS)


def test_a_sheet_that_may_hold_moves_is_never_dropped_in_silence(chain, caplog):
    for name, text in {"Transfers": "Von;Nach;Zeit\n1;2;3", "Distances": f";{MATRIX}"}.items():
        assert chain(**{name: text}, moves="from_cell;to_cell") == chain()
        assert f"not read: '{name}.csv'" in caplog.text


def test_a_matrix_without_a_caption_is_what_the_settings_leave_open(chain, refused):
    [problem] = refused(chain, moves=f";{MATRIX}")
    assert "may hold times or costs" in problem
    cells = chain(moves=f";{MATRIX}", **chain.edited("settings", "time;1", "time;")).cells
    assert (cells.move_time, cells.move_cost) == (TIMES, 9)


def test_a_matrix_in_an_unknown_unit_is_refused(chain, refused):
    [problem] = refused(chain, moves=f"Move time (shifts);{MATRIX}")
    assert "'shifts' is no known unit" in problem
