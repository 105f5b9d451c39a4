"""When replications stop, what is refused, and what a long run costs in memory."""

import json
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from plants import first_plan, fixed, part, plant, two_parts
from scipy import stats
from strategies import planned

from cellchain.model import InputError
from cellchain.simulation import Settings, simulate
from cellchain.simulation.estimation.cycles import Cycle
from cellchain.simulation.estimation.intervals import estimate, leave_one_out
from cellchain.simulation.estimation.lengths import in_cycles
from cellchain.simulation.inputs import source
from cellchain.simulation.inputs.chain import TickChain


def run(instance=None, **options):
    instance = instance or two_parts()
    return simulate(instance, first_plan(instance), **{"workers": 1, **options})


def test_replications_go_on_until_the_precision_is_met():
    coarse, fine = run(precision=0.05), run()
    assert coarse.stopped == fine.stopped == "precision"
    assert coarse.replications < fine.replications
    assert 0.005 < fine.cost.half_width / fine.cost.mean <= 0.01
    assert fine.warnings == ()


def test_a_spent_budget_is_reported():
    result = run(precision=0.0001, budget=1_000_000)
    assert result.stopped == "budget"
    assert "budget of 1,000,000 operations" in result.warnings[0]
    assert 900_000 < result.operations <= 1_000_000


def test_short_runs_and_short_warm_ups_are_warned_of():
    warnings = " ".join(run(orders=100, warmup=0, replications=3).warnings)
    assert "warm-up is shorter" in warnings
    assert "intervals may be too narrow" in warnings


def test_the_jackknife_of_a_mean_is_the_t_interval():
    values = np.array([3.0, 1, 4, 1, 5, 9, 2])
    found = estimate(leave_one_out(values) / leave_one_out(np.ones(7)), 0.9)
    expected = stats.t.interval(0.9, 6, values.mean(), stats.sem(values))
    assert (found.low, found.high) == pytest.approx(expected)


def test_a_percentile_of_few_values_is_not_stated_as_certain():
    # The longest of six exponential times is below their 95th percentile three times in four.
    for seed in range(4):
        instance = plant(part("A", 0.01, [("M", 1)]))
        found = run(instance, orders=3, warmup=0, replications=2, seed=seed).parts["A"].percentiles
        assert found["95"].low < -math.log(0.05) / 0.99 < found["95"].high


def test_no_late_order_seen_is_not_none_late():
    on_time = run(two_parts(0.5, due=1000), orders=500, replications=2).parts["A"].on_time
    assert on_time.mean == on_time.high == 1
    assert 0.98 < on_time.low < 0.995


@pytest.mark.parametrize(
    "bad",
    [
        {"orders": 0},
        {"orders": 10**9},
        {"orders": 1.5},
        {"replications": 1},
        {"warmup": -1},
        {"precision": 0},
        {"precision": float("nan")},
        {"confidence": 95},
        {"budget": None},
        {"workers": 0},
        {"seed": -1},
        {"engine": "ciw"},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        run(**bad)


def test_a_part_with_no_measured_orders_is_an_error_not_a_gap():
    instance = plant(part("A", 1, [("M", 0.5)]), part("Rare", 1e-4, [("M", 0.5)]))
    with pytest.raises(InputError, match=r"part 'Rare'.*at least 100,0\d\d orders"):
        run(instance, orders=100, replications=2)
    assert run(instance, replications=3).parts["Rare"].lead_time.mean > 0


@pytest.mark.parametrize(
    ("other", "cause"),
    [(part("B", 1e-9, [("M", 1)]), "too rare"), (part("B", 1, [("M", 0)], lead_time=1e12), "long")],
)
def test_times_that_would_overflow_the_clock_are_refused(other, cause):
    with pytest.raises(InputError, match=cause):
        run(plant(part("A", 1, [("M", 0.5)]), other))


@pytest.mark.parametrize("more", [[{"machine": "N", "time": 1}], [{"hold": fixed(4e8)}] * 20])
def test_a_rare_route_that_would_overflow_the_clock_is_refused(more):
    instance = plant(part("A", 1, [("M", 0.1), ("N", 0.1)]), move_time=1e15)
    usual = [{"machine": "M", "time": 0.1}]
    routes = [{"share": 1 - 1e-12, "steps": usual}, {"share": 1e-12, "steps": usual + more}]
    with pytest.raises(InputError, match="'A' takes too long"):
        run(instance.replace(parts=[instance.parts[0].replace(route=None, routes=routes)]))


def test_the_clock_holds_the_longest_run_and_the_rarest_fixed_gap():
    # These rates put nearly the most ticks between two orders, and B is as rare as a part may be.
    instance = plant(part("A", 6.31e-3, [("M", 1)]), part("B", 6.4e-9, [("M", 1)], demand_cv=0))
    chain = TickChain.of(instance, first_plan(instance))
    assert chain.demand.beats[1, 0] == pytest.approx(chain.ticks_per_unit / 6.4e-9)
    lengths = in_cycles(Cycle(), 1e13, 1e13, Settings())
    assert 2 * (lengths.warmup + lengths.orders) * chain.gap < source._LATEST


def test_no_interval_of_a_time_or_a_cost_reaches_below_zero():
    result = run(two_parts(0.5, due=9), orders=200, warmup=50, replications=2)
    late = result.parts["B"].tardiness
    assert late.high > 2 * late.mean > 0
    assert late.low == result.cost.low == result.terms["delay"].low == 0


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    scaled = plant(part("A", 0.2 / unit, [("M", unit)]), part("B", 0.6 / unit, [("M", unit)]))
    options = {"orders": 2000, "warmup": 100, "replications": 2}
    assert run(scaled, **options).cost.mean == pytest.approx(unit * run(**options).cost.mean)


@settings(max_examples=30)
@given(planned(optional=True))
def test_any_instance_gives_finite_figures_that_add_up(case):
    result = simulate(*case, orders=500, replications=2, workers=1)
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.cost.mean == pytest.approx(sum(term.mean for term in result.terms.values()))
    assert list(result.to_frame().part) == [p.name for p in case[0].parts]


@pytest.mark.parametrize("traced", [False, True])
def test_nothing_is_kept_for_every_order(tmp_path, monkeypatch, traced):
    if traced:  # the rows are consumed, not written, to keep the test short
        monkeypatch.setattr("cellchain.simulation.trace.write_csv", lambda _, rows: all(rows))
        monkeypatch.setattr("cellchain.simulation.engines.replication._BATCH_OPERATIONS", 2000)
    short = 8000 if traced else 1_000_000

    def peak(orders):
        tracemalloc.start()
        run(orders=orders, replications=2, trace=tmp_path / "trace.csv" if traced else None)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    run(orders=100, replications=2)
    assert peak(3 * short) < 1.3 * peak(short)


@pytest.mark.parametrize("orders", [24_000, 26_000])
def test_percentiles_do_not_fall_in_step_with_regular_demand(orders):
    # One of A's orders in five waits for B; the other four take 0.01.
    a = part("A", 5, [("M", fixed(0.01))], demand_cv=0, lead_time=0.05)
    instance = plant(a, part("B", 1, [("M", fixed(0.15))], demand_cv=0))
    found = run(instance, orders=orders, replications=2).parts["A"].percentiles
    assert (found["50"].mean, found["90"].mean) == pytest.approx((0.06, 0.16))


def test_too_few_replications_never_count_as_precise():
    assert run(budget=100, precision=0.99).stopped == "budget"
    assert run(budget=500_000, precision=1e-200).stopped == "budget"


def test_heavy_tails_are_warned_of():
    instance = plant(part("A", 0.1, [("M", {"mean": 1, "cv": 3, "shape": "lognormal"})]))
    assert "Lognormal" in run(instance, replications=2).warnings[0]


def test_a_machine_that_is_seldom_visited_gets_no_arrival_cv():
    instance = plant(part("A", 1, [("M", 0.5)]), part("B", 0.001, [("N", 0.5)]))
    machines = run(instance, replications=3).machines
    assert (machines["M"].arrival_cv is None, machines["N"].arrival_cv is None) == (False, True)
