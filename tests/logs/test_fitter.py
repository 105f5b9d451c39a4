"""A plant writes a log, and the fit must find the plant again."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from logged_plants import hold, log_of, plant, shifts, step

from cellchain.experiments.support.event_logs import (
    as_table,
    calendar_error,
    mean_flow,
    with_demand,
)
from cellchain.logs import fit, read_log
from cellchain.logs.opening import Opening
from cellchain.logs.reading.sources import path_of
from cellchain.model import InputError, Plan, generate, load_instance
from cellchain.model.internal import holds_of, routes_of, work_of
from cellchain.simulation import simulate

PLAIN = [step("Press", 2), step("Kiln", 9, 0), hold(20), step("Bench", 1)]
SHOP = plant(
    [
        {"name": "Press", "servers": 2, "calendar": "late"},
        {"name": "Kiln", "servers": 4},
        {"name": "Bench", "calendar": "office"},
    ],
    [
        {
            "name": "Tile",
            "demand_rate": 0.15,
            "routes": [
                {"share": 0.75, "steps": PLAIN},
                {"share": 0.25, "steps": [*PLAIN, step("Bench", 0.4)]},
            ],
        },
        {"name": "Pipe", "demand_rate": 0.1, "route": [step("Press", 3.5, 1), step("Bench", 0.4)]},
    ],
    calendars=[
        {"name": "late", "shifts": shifts("Sun-Thu 13:30 04:00")},
        {"name": "office", "shifts": shifts("Mon-Fri 06:45 12:00", "Mon-Fri 13:00 18:00")},
    ],
    demand_calendar="office",
)


def parts_of(fitted):
    return {part.name: part for part in fitted.instance.parts}


@pytest.mark.parametrize("kind", ["whole", "to the minute", "no releases"])
def test_the_plant_is_found_again(kind):
    log = log_of(SHOP, kind=kind)
    fitted = fit(as_table(log))
    assert {name: m.servers for name, m in fitted.machines.items()} == {
        "Press": 2,
        "Kiln": 4,
        "Bench": 1,
    }
    assert calendar_error(SHOP, fitted.instance) == 0
    tile, pipe = (parts_of(fitted)[name] for name in ("Tile", "Pipe"))
    assert [tile.demand_rate, pipe.demand_rate] == pytest.approx([0.15, 0.1], rel=0.08)
    assert [route.share for route in routes_of(tile)] == pytest.approx([0.75, 0.25], abs=0.03)
    assert [work_of(tile), work_of(pipe)] == pytest.approx([12.1, 3.9], rel=0.07)
    assert [holds_of(tile), holds_of(pipe)] == pytest.approx([20, 0], abs=1)
    assert routes_of(tile)[0].steps[1].time.cv == pytest.approx(0, abs=0.02)
    assert fitted.hold_share == pytest.approx(0.6 * 20 / log.flow.mean(), rel=0.08)


def test_the_fitted_plant_responds_to_more_demand():
    fitted = fit(log_of(SHOP, 12_000)).instance
    true, found = (
        np.array([mean_flow(with_demand(p, factor), None, 60_000, 2) for factor in (1, 1.25)])
        for p in (SHOP, fitted)
    )
    assert true[1] > 1.25 * true[0]
    assert found == pytest.approx(true, rel=0.1)


def one_machine(**machine):
    parts = [{"name": name, "demand_rate": 0.3, "route": [step("M", 1, 1)]} for name in "AB"]
    return plant([{"name": "M", **machine}], parts)


@pytest.mark.parametrize("cv", [0, 2])
def test_the_margin_of_a_load_is_that_of_its_arrivals_and_times(cv):
    names = "ABCDEFGH"
    parts = [
        {"name": n, "demand_rate": 0.75, "demand_cv": cv, "route": [step(n, 1, 1)]} for n in names
    ]
    fitted = fit(log_of(plant([{"name": n} for n in names], parts), 8000))
    # Student's t for 20 batches. Eight machines give the mean margin to about 6%.
    exact = 2.09 * 0.75 * np.sqrt((1 + cv**2) / 1000)
    assert fitted.to_frame()["load_margin"].mean() == pytest.approx(exact, rel=0.15)
    assert "This log shows the load of" in fitted.thin[-1]


def test_being_overtaken_is_queueing_and_no_hold():
    busy = with_demand(one_machine(), 1.45)
    fitted = fit(log_of(busy, plan=Plan(priority=["A", "B"])))
    assert fitted.parts["B"].flow_time > 3 * fitted.parts["A"].flow_time
    assert fitted.hold_share == 0


def test_set_ups_that_the_log_leaves_out_are_load_and_no_hold():
    fitted = fit(log_of(one_machine(setup={"mean": 0.7, "cv": 0.3}), 6000, "no set-ups"))
    assert fitted.machines["M"].load == pytest.approx(0.6 * (1 + 0.7 / 2), rel=0.05)
    assert fitted.hold_share < 0.01


@pytest.mark.parametrize(("mean", "cv"), [(0.5, 0), (1, 1), (30, 1)])
def test_a_hold_before_a_busy_machine_is_no_set_up(mean, cv):
    part = {"name": "A", "demand_rate": 0.8, "route": [hold(mean, cv), step("M", 1)]}
    fitted = fit(log_of(plant([{"name": "M"}], [part]), 6000))
    assert fitted.machines["M"].load == pytest.approx(0.8, rel=0.04)
    assert holds_of(fitted.instance.parts[0]) == pytest.approx(mean, rel=0.1)


def test_a_long_hold_that_keeps_the_orders_in_turn_is_no_set_up():
    # On a day shift, a fixed hold of 20 hours before M4 makes 96% of its orders seem to queue.
    true = generate(parts=6, machines=7, load=0.8, mixed=True, floor=True, seed=120)
    fitted = fit(log_of(true, 4000))
    assert fitted.machines["M4"].load == pytest.approx(true.loads()["M4"], rel=0.1)


def test_an_operation_in_several_rows_is_one():
    table = as_table(log_of(one_machine(), 500))
    middle = table["Start"] + (table["End"] - table["Start"]) / 2
    pieces = fit(pd.concat([table.assign(End=middle), table.assign(Start=middle)]))
    assert "1,000 rows were joined into 500" in pieces.oddities[0]
    assert pieces.instance.parts == fit(table).instance.parts


def test_a_plant_that_never_pauses_shows_its_hours_by_its_work():
    starts = [
        day + pd.Timedelta(hours=h)
        for day in pd.bdate_range("2031-01-06", periods=60)
        for h in range(8, 16)
    ]
    table = pd.DataFrame({"Order": range(len(starts)), "Machine": "Desk", "Start": starts})
    table["End"] = table["Start"] + pd.Timedelta(minutes=50)
    table["Released"] = table["Start"] - pd.Timedelta(hours=70)
    assert fit(table).machines["Desk"].hours == "Mon-Fri 08:00-16:00"


def test_a_thin_part_leans_on_the_others_and_is_named():
    table = as_table(log_of(one_machine(), 500))
    longest = (table["End"] - table["Start"]).sort_values().index[-25]
    table.loc[longest, "Part"] = "Rare"
    fitted = fit(table)
    took = (table["End"] - table["Start"])[longest] / pd.Timedelta(hours=1)
    assert 1 < work_of(parts_of(fitted)["Rare"]) < took / 2
    assert fitted.parts["Rare"].thin
    assert "'Rare'" in fitted.thin[0]


def test_a_flood_of_parts_is_pooled():
    table = as_table(log_of(one_machine(), 500))
    table.loc[table["Part"] == "B", "Part"] = "B" + table["Order"].astype(str)
    assert list(fit(table).parts) == ["A", "Other parts"]


def test_a_plant_that_falls_behind_is_fitted_with_a_warning():
    order = np.arange(200.0)
    columns = {
        "order": order,
        "machine": "M",
        "released": order / 2,
        "start": order,
        "end": order + 1,
    }
    fitted = fit(pd.DataFrame(columns))
    assert fitted.machines["M"].servers == 1
    assert "'M' would be overloaded, so all demand was cut by 51" in fitted.warnings[0]


def test_until_lets_nothing_later_in():
    log = log_of(SHOP, 1000)
    limit = 12 * 168
    changed = replace(log, end=np.where(log.end > limit, log.end + 5, log.end))
    fitted = fit(log, until="2031-03-31")
    assert fitted.instance == fit(changed, until="31.3.2031").instance
    assert fitted.read.held_back == np.sum(log.end > limit)
    with pytest.raises(InputError, match="no operation ends by 2030-01-01: the log runs from 2031"):
        fit(log, until="2030-01-01")
    with pytest.raises(InputError, match="--until must be a date such as"):
        fit(log, until="01/02/2031")


def test_a_trace_is_a_log(tmp_path):
    path = tmp_path / "trace.csv"
    options = {"orders": 1500, "warmup": 0, "replications": 2, "workers": 1, "trace": path}
    simulate(SHOP, Plan(priority=[["Tile", "Pipe"]]), **options)
    fitted = fit(path)
    assert calendar_error(SHOP, fitted.instance) == 0
    assert holds_of(parts_of(fitted)["Tile"]) == pytest.approx(20, rel=0.08)
    assert fitted.instance.demand_calendar


def test_the_packaged_log_says_that_it_is_simulated_and_gives_its_plant():
    fitted, true = fit("example:workshop-log"), load_instance("example:workshop")
    assert path_of("example:workshop-log").read_text("utf-8-sig").startswith("Simulated by")
    assert calendar_error(true, fitted.instance) <= 30
    assert {p.name: p.due for p in fitted.instance.parts} == {p.name: p.due for p in true.parts}
    in_days = fit(read_log("example:workshop-log", time_unit="day"))
    assert in_days.instance.loads() == pytest.approx(fitted.instance.loads(), rel=0.002)
    assert in_days.flow_time == pytest.approx(fitted.flow_time / 24)


@pytest.mark.parametrize("seed", range(20))
def test_any_small_log_gives_an_instance_or_a_clear_error(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([1, 2, 5, 40, 120]))
    start = rng.integers(0, rng.choice([2, 50, 3000]), rows) * rng.choice([0.01, 1, 24])
    table = pd.DataFrame(
        {
            "order": rng.integers(0, rng.choice([2, 10, 100]), rows),
            "machine": rng.integers(0, rng.choice([1, 4]), rows),
            "start": start,
            "end": start + rng.integers(0, rng.choice([1, 3, 200]), rows),
        }
    )
    if seed % 2:
        table["released"] = start - rng.integers(-1, 30, rows)
    log = read_log(table)
    if np.ptp(log.arrived) and log.flow.any():
        assert json.dumps(fit(log).to_dict(), allow_nan=False)
    else:
        with pytest.raises(InputError, match="too small to fit"):
            fit(log)


def test_work_leaves_out_pauses_and_keeps_overtime():
    days = Opening([(day * 1440 + 480, day * 1440 + 960) for day in range(5)])
    start, end = np.array([(15, 33), (15, 18), (17, 19), (17, 33), (111, 177), (6, 9)], float).T
    assert days.work(start, end).tolist() == [2, 3, 2, 1, 2, 3]


def test_the_reference_log(shared):
    true = load_instance(shared / "floor" / "logged.json")
    known = json.loads((shared / "floor" / "reference.json").read_text())["logged"]
    fitted = fit(shared / "floor" / "logged.csv").instance
    assert {(m.name, m.servers) for m in fitted.machines} == {
        (m.name, m.servers) for m in true.machines
    }
    assert calendar_error(true, fitted) <= 30
    found = [mean_flow(with_demand(fitted, factor), None, 60_000, 0) for factor in (1, 1.12)]
    assert found == pytest.approx([mean for mean, _ in known.values()], rel=0.1)
