"""From a log to an instance and its back-test, on the command line."""

from pathlib import Path

import pandas as pd
import pytest

from cellchain.model import load_instance, save_instance

HOSTILE = "=<b>[red]$x^$"


def write_log(name="log.csv", header="Order,Part,Machine,Start,End"):
    rows = [f"{n},{HOSTILE}{n % 2},{HOSTILE},{3 * n},{3 * n + 1 + n % 3 / 2}" for n in range(90)]
    Path(name).write_text("\n".join([header, *rows, "91,A,,1,2"]))


def test_fit_says_what_it_read_dropped_and_assumed(cellchain):
    write_log(header="Order,Part,Where,Start,End")
    assert "--machine" in cellchain("fit log.csv").err
    found = cellchain("fit log.csv --machine Where --until 150 --out fitted.xlsx --json").json
    assert (found["read"]["rows"], found["read"]["orders"], found["read"]["held_back"]) == (
        91,
        50,
        40,
    )
    assert found["dropped"] == {"has no machine": 1}
    assert any("no releases" in text for text in found["assumed"])
    assert [machine.name for machine in load_instance("fitted.xlsx").machines] == [HOSTILE]
    shown = cellchain("fit log.csv --machine Where")
    assert HOSTILE in shown.out
    assert "Dropped 1 where the row has no machine (the first is row 92)" in shown.out
    assert "Nothing was written" in shown.err


def test_the_log_is_never_written_over(cellchain):
    write_log("summary.csv")
    before = Path("summary.csv").read_bytes()
    for line in ("fit summary.csv --out summary.csv", "backtest plant.json summary.csv --out ."):
        outcome = cellchain(line)
        assert (outcome.status, "write over the input" in outcome.err) == (2, True)
    assert Path("summary.csv").read_bytes() == before


@pytest.mark.parametrize("name", ["fitted.xlsx", "fitted.json", "fitted"])
def test_an_edited_instance_is_replaced_only_by_force(cellchain, name):
    write_log()
    line = f"fit log.csv --out {name}"
    assert [cellchain(line).status, cellchain(line).status] == [0, 0]
    fitted = load_instance(name)
    edited = fitted.replace(machines=[fitted.machines[0].replace(servers=2)])
    save_instance(edited, name)
    refused = cellchain(line)
    assert (refused.status, "--force" in refused.err) == (2, True)
    assert load_instance(name) == edited
    cellchain(f"{line} --force")
    assert load_instance(name) == fitted


def test_backtest_gives_a_verdict_and_a_report(cellchain):
    write_log()
    cellchain("fit log.csv --out fitted.xlsx")
    line = "backtest fitted.xlsx log.csv --replications 30 --warmup 20"
    found = cellchain(f"{line} --json --out out").json
    assert found["observed"]["flow_time"]["mean"] == 1.5
    assert found["simulated"]["flow_time"]["mean"]["low"] < 1.5
    assert found["fitted_on_log"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 3
    assert found["summary"].partition(".")[0] in page
    assert "&lt;b&gt;[red]" in page
    assert pd.read_csv("out/figures.csv")["of"].iloc[-1] == f"'{HOSTILE}"
    strict = cellchain(f"{line} --from 100 --tolerance 0.001 --strict")
    assert (strict.status, HOSTILE in strict.out, "held back" in strict.out) == (1, True, True)
    assert cellchain(f"{line} --tolerance 10").status == 2
