"""The warm-up is found, and a run that never settles says so."""

import numpy as np
import pytest
from nearness import assert_near
from plants import first_plan, part, plant, two_parts, unstable
from scipy.signal import lfilter

from cellchain.simulation import simulate
from cellchain.simulation.engines import replication
from cellchain.simulation.estimation.series import correlation_length, mser5
from cellchain.simulation.estimation.workloads import Workloads
from cellchain.simulation.inputs.chain import TickChain


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def test_mser_cuts_a_known_transient():
    series = noise(1000) + np.where(np.arange(1000) < 150, -5, 0)
    assert 150 <= mser5(series) <= 200


def test_mser_is_not_drawn_to_a_quiet_end():
    assert mser5(np.concatenate([noise(980), np.zeros(20)])) < 100


def test_mser_flags_a_ramp():
    assert mser5(noise(1000) + np.arange(1000) / 100) is None


def test_a_constant_needs_no_warm_up_and_has_no_memory():
    assert mser5(np.full(1000, 0.1)) == 0
    assert correlation_length(np.full((4, 1000), 0.1)) == 0


def test_memory_is_found_under_noise():
    # Autocorrelations 0.95**k sum to 20 times the first, whatever white noise is added.
    shocks, white = noise(2, 100, 1200)
    series = lfilter([1], [1, -0.95], shocks)[:, 200:] + 5 * white[:, 200:]
    assert correlation_length(series) == pytest.approx(20, rel=0.25)


def test_the_warm_up_grows_with_the_load():
    def warmup(load):
        instance = two_parts(load)
        return simulate(instance, first_plan(instance), orders=100, replications=2).warmup

    # An M/M/1 queue forgets its start in load / (1 - sqrt(load))**2 orders: 1,480 at 0.95.
    assert warmup(0.5) < 1000 < 2 * 1480 < warmup(0.95)


def test_long_roads_are_full_before_measuring():
    instance = plant(part("A", 1, [("M", 0.5)], lead_time=2000), trip=1000)
    result = simulate(instance, first_plan(instance), orders=5000, replications=20)
    assert_near(result.machines["M"].utilization, 0.5, 0.03)


def test_growing_queues_are_flagged_though_every_load_is_below_one():
    instance = unstable()
    assert max(instance.loads().values()) < 0.9
    result = simulate(instance, first_plan(instance), workers=1)
    assert (result.settled, result.stopped) == (False, "unsettled")
    assert "does not settle" in result.warnings[0]
    assert result.pilot_trend[-1][1] > 10 * result.pilot_trend[0][1] > 0


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("cap", ["_MOST_IN_PROGRESS", "_MOST_HELD", "_LEAST_COOL_DOWN_CAP"])
def test_each_cap_ends_a_run_and_loses_no_order(monkeypatch, engine, cap):
    monkeypatch.setattr(replication, cap, 1)
    monkeypatch.setattr(replication, "_COOL_DOWN_FACTOR", 0)
    instance = plant(part("A", 1, [("M", 0.5)], lead_time=300))
    result = simulate(
        instance, first_plan(instance), engine=engine, warmup=0, orders=500, replications=2
    )
    assert not result.settled
    assert result.parts["A"].lead_time.mean == pytest.approx(301, abs=0.3)


def test_the_memory_of_an_m_m_1_queue_follows_from_its_load():
    instance = two_parts(0.9)
    workloads = Workloads.of(instance, TickChain.of(instance, first_plan(instance)))
    assert workloads.memory(unsorted=True) == pytest.approx(2 / 0.1**2)


def test_a_rare_part_with_long_operations_gets_its_warm_up_or_no_claim():
    def outcome(share):
        instance = plant(part("A", 1, [("M", 0.5)]), part("B", share, [("N", 0.7 / share)]))
        return simulate(instance, first_plan(instance), replications=20, workers=1)

    assert_near(outcome(0.005).parts["B"].lead_time, 140 / 0.3, 0.15)
    assert not outcome(0.00005).settled


def test_orders_on_the_road_are_no_backlog(monkeypatch):
    monkeypatch.setattr(replication, "_MOST_IN_PROGRESS", 300)
    instance = plant(part("A", 1, [("M", 0.5)], lead_time=1000))
    assert simulate(instance, first_plan(instance), replications=2).settled
