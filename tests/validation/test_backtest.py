"""The back-test passes a plant's own logs, and fails those of another."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cellchain.experiments.benchmark_backtest import held
from cellchain.experiments.support.event_logs import as_table, chain_of, simulated_log, with_demand
from cellchain.logs import fit, read_log
from cellchain.model import InputError, Instance, Plan
from cellchain.validation import backtest
from cellchain.validation.backtesting.chance import overall, ranges_of, verdicts_of
from cellchain.validation.backtesting.luck import queueing

QUICK = {"replications": 40, "workers": 1}
QUEUE = Instance(
    time_unit="hour",
    machines=[{"name": "M"}],
    parts=[{"name": n, "demand_rate": 0.25, "route": [{"machine": "M", "time": 1}]} for n in "AB"],
)
DAYS = QUEUE.replace(
    calendars=[{"name": "days", "shifts": [{"days": "Mon-Sat", "start": "04:00", "end": "23:00"}]}],
    machines=[{"name": "M", "calendar": "days"}],
)


def log_of(instance, orders=4000, kind="cut", plan=None):
    return simulated_log(instance, chain_of(instance, plan), orders, 7, kind)


def test_the_figures_are_those_of_the_queue():
    result = backtest(QUEUE, log_of(QUEUE, 20_000), **QUICK)
    assert result.verdict == "agrees"
    # In M/M/1 at a load of 0.5, the time in system is exponential with mean 2.
    exact = [2, 2 * np.log(2), 2 * np.log(10), 0.5]
    assert [v.mean for *_, v in result.simulated.named()[:4]] == pytest.approx(exact, rel=0.02)
    assert [v for *_, v in result.observed.named()[:4]] == pytest.approx(exact, rel=0.08)
    assert result.simulated.utilization["M"].mean == pytest.approx(0.5, rel=0.01)
    assert np.mean(result.work_in_progress.observed) == pytest.approx(1, rel=0.08)
    assert not result.fitted_on_log


def test_longer_flow_times_differ_although_the_load_is_right():
    result = backtest(QUEUE, log_of(held(QUEUE, 0.6)), **QUICK)
    assert result.verdict == result.verdicts.flow_time.mean == "differs"
    assert result.verdicts.utilization["M"] != "differs"
    assert backtest(QUEUE, log_of(held(QUEUE, 0.6)), tolerance=0.9, **QUICK).verdict != "differs"


def test_a_busy_plant_s_luck_is_taken_out():
    busy = with_demand(QUEUE, 1.6)
    result = backtest(busy, log_of(held(busy, 1.5)), replications=100, workers=1)
    adjusted = result.simulated.adjusted_flow_time
    # M/M/1 at a load of 0.8 takes 5 hours, and 6.5 with the hold.
    assert adjusted.mean == pytest.approx(5, rel=0.05)
    # The noise of the mean of 4,000 operations is left, times the slope 1 / (1 - load)^2. The plain
    # mean has 1.8 times as much.
    assert adjusted.high - adjusted.low == pytest.approx(2 * 2.6 * 25 / np.sqrt(4000), rel=0.25)
    assert result.observed.adjusted_flow_time == pytest.approx(6.5, rel=0.15)


def test_queueing_by_hand():
    # Scaled to 6 hours in all, the operations take 3, 2 and 1 in turn, and wait 0, 2 and 1.
    assert queueing(np.array([1.0, 0, 4]), np.array([4.0, 6, 2]), 6) == 3


@pytest.mark.parametrize(("raw", "verdict"), [(1.15, "differs"), (1.05, "inconclusive")])
def test_the_adjustment_confirms_a_gap_and_makes_none(raw, verdict):
    noise = np.random.default_rng(0).standard_normal((200, 5))
    none = np.zeros(5, bool)
    ranges = ranges_of(1 + noise * [0.1, 0.1, 0.1, 0.01, 0.02], 0.95, none)
    assert overall(verdicts_of(np.array([raw, 1, 1, 1, 1.3]), ranges, 0.1, none)) == verdict


def test_a_plant_at_the_edge_of_the_tolerance_seldom_agrees():
    rng, none = np.random.default_rng(0), np.zeros(5, bool)
    rows = 0.85 + 0.025 * rng.gamma(2, size=(4000, 5))
    ranges = ranges_of(rows[:2000], 0.95, none)
    for factor in (0.85, 1.15):
        found = [verdicts_of(factor * row, ranges, 0.15, none)[0] for row in rows[2000:]]
        assert 0.01 < found.count("agrees") / len(found) < 0.065


def test_other_demand_differs():
    result = backtest(QUEUE, log_of(with_demand(QUEUE, 0.8)), **QUICK)
    assert result.verdicts.throughput == result.verdicts.utilization["M"] == "differs"


def test_the_wrong_plan_shows_by_part():
    plan = Plan(priority=["A", "B"])
    busy = with_demand(QUEUE, 1.4)
    log = log_of(busy, plan=plan)
    assert backtest(busy, log, **QUICK).verdicts.parts["A"].mean == "differs"
    assert backtest(busy, log, plan, **QUICK).verdict != "differs"


def test_a_short_log_is_inconclusive():
    assert backtest(QUEUE, log_of(QUEUE, 100), **QUICK).verdict == "inconclusive"


def test_false_alarms_are_rare_with_skewed_and_many_figures():
    rng, none = np.random.default_rng(0), np.zeros(30, bool)
    verdicts = []
    for _ in range(40):
        rows = np.exp(0.5 * rng.standard_normal((250, 30)))
        ranges = ranges_of(rows[:200], 0.95, none)
        verdicts += [overall(verdicts_of(row, ranges, 1e-9, none)) for row in rows[200:]]
    # With no tolerance the whole 5% may be spent; two standard errors are 1.2 points.
    assert 0.02 < verdicts.count("differs") / len(verdicts) < 0.05 + 0.012


def test_orders_cut_by_the_window_are_cut_in_the_simulation_too():
    route = [{"machine": "M", "time": 0.1}, {"hold": {"mean": 50, "cv": 0.5}}] * 6
    slow = QUEUE.replace(parts=[{"name": "A", "demand_rate": 0.8, "route": route[:-1]}])
    log = log_of(slow, 2000, "no releases")
    result = backtest(slow, log.only(log.end < log.start.min() + 700), **QUICK)
    assert "cut at both ends" in result.assumed[-1]
    assert result.observed.flow_time.mean < 0.8 * 250
    assert result.simulated.flow_time.mean.mean == pytest.approx(
        result.observed.flow_time.mean, rel=0.05
    )


def test_the_simulation_runs_on_the_days_of_the_log():
    log = log_of(DAYS, 400)
    monday = 168 * np.ceil(log.start.min() / 168)
    result = backtest(
        DAYS, log.only((log.start > monday + 100) & (log.end < monday + 200)), **QUICK
    )
    curve = result.work_in_progress
    # The log begins on Friday at about 04:00, and orders pile up until Monday at that hour.
    assert curve.at[np.argmax(curve.middle)] == pytest.approx(3, abs=0.3)


def test_it_says_when_the_instance_has_seen_the_data():
    log = read_log(as_table(log_of(QUEUE, 600, "whole")))
    fitted = fit(log, until="2031-02-05").instance
    again = backtest(fitted, log, **QUICK)
    assert again.fitted_on_log
    assert "fitted on this same data" in again.warnings[0]
    fair = backtest(fitted, log, since="2031-02-05", **QUICK)
    assert (fair.fitted_on_log, fair.warnings) == (False, ())
    assert fair.read.start >= "2031-02-05"
    other = backtest(fitted, replace(log, end=log.end + 0.01), **QUICK)
    assert not other.fitted_on_log
    assert "same dates" in other.warnings[0]


def test_numbers_are_in_the_unit_of_the_instance_and_dates_are_converted():
    table = replace(log_of(QUEUE, 300), origin=None).to_frame()
    minutes = QUEUE.replace(time_unit="minute")
    flow = (table["end"] - table["released"]).mean()
    for instance in (minutes, QUEUE.replace(time_unit="")):
        result = backtest(instance, table, **QUICK)
        assert result.observed.flow_time.mean == pytest.approx(flow)
        assert result.verdict != "differs"
    dated = log_of(minutes, 300)
    assert backtest(minutes, dated, **QUICK).observed.flow_time.mean == pytest.approx(flow)
    with pytest.raises(InputError, match="needs a time_unit"):
        backtest(QUEUE.replace(time_unit="shift"), dated)


def test_names_that_do_not_match_are_reported():
    table = as_table(log_of(QUEUE, 300))
    table.loc[table.index[:30], ["Machine", "Part"]] = ["Lift", "C"]
    result = backtest(QUEUE, table, **QUICK)
    assert ["'Lift'" in result.warnings[0], "'C'" in result.warnings[1]] == [True, True]
    assert json.dumps(result.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match=r"the log's machines \('Lift'\) are not the instance's"):
        backtest(QUEUE, table.assign(Machine="Lift"))


def test_the_engine_changes_nothing_and_the_trace_is_a_log(tmp_path):
    log, few = log_of(DAYS, 100), {"replications": 3, "warmup": 50, "workers": 1}
    first = backtest(DAYS, log, trace=tmp_path / "first.csv", **few)
    assert first.to_dict() == backtest(DAYS, log, engine="simpy", **few).to_dict()
    written = pd.read_csv(tmp_path / "first.csv")
    assert len(read_log(tmp_path / "first.csv").start) == len(written) > 50


def test_a_real_log(shared):
    log = read_log(shared / "public" / "levy-production-log.csv")
    fitted = fit(log)
    assert dict(fitted.dropped) == {"is a duplicate": 22}
    for oddity in ("both ends", "several rows", "overlap", "204 different", "midnight", "at once"):
        assert oddity in " ".join(fitted.oddities)
    result = backtest(fitted.instance, log, **QUICK)
    seen, made = result.observed.flow_time, result.simulated.flow_time
    assert (round(seen.mean), round(seen.median)) == (495, 334)
    assert [made.mean.mean, made.median.mean] == pytest.approx([495, 334], rel=0.15)
