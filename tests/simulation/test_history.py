"""One replication as tables."""

import numpy as np
import pytest
from plants import first_plan

from cellchain.model import generate
from cellchain.simulation.estimation.tally import ORDERS, Job, tally
from cellchain.simulation.inputs.streams import Key
from cellchain.simulation.internal import DELIVERED, Stage, TickChain, history


@pytest.fixture(scope="module")
def chain():
    instance = generate(3, mixed=True, floor=True, seed=1)
    return TickChain.of(instance, first_plan(instance))


def test_a_short_history_is_the_start_of_a_long_one(chain):
    # The long one takes several batches, and the last orders of the short one meet later ones.
    long = history(chain, seed=3, orders=15_000)
    short = history(chain, seed=3, until=long.orders.placed[500])
    assert (len(long.orders.part), len(short.orders.part)) == (15_000, 500)
    for table in ("orders", "steps"):
        for name, column in vars(getattr(short, table)).items():
            assert np.array_equal(column, getattr(getattr(long, table), name)[: len(column)]), name


def test_steps_follow_each_other_and_no_server_has_two_at_once(chain):
    found = history(chain, seed=0, orders=15_000)
    orders, steps = found.orders, found.steps
    assert np.all(np.diff(orders.placed) >= 0)
    assert np.array_equal(steps.queued[steps.step == 0], orders.arrived)
    assert np.array_equal(
        np.maximum.reduceat(steps.finished, np.flatnonzero(steps.step == 0)), orders.produced
    )
    times = [steps.queued, steps.started, steps.work_started, steps.finished]
    assert np.all(np.diff(times, axis=0) >= 0)
    turn = np.lexsort((steps.started, steps.server, steps.machine))
    turn = turn[steps.machine[turn] >= 0]
    same = (np.diff(steps.machine[turn]) == 0) & (np.diff(steps.server[turn]) == 0)
    assert np.all((steps.finished[turn][:-1] <= steps.started[turn][1:])[same])
    assert steps.server.max() > 0


@pytest.mark.parametrize("weeks", [None, (2, 5)])
def test_a_job_has_the_orders_that_its_totals_count(chain, weeks):
    job = Job(chain, "compiled", Key(1, Stage.ESTIMATE, 2), 100, 700, 0, weeks)
    orders, totals = history(chain, seed=1, replication=2, orders=3000).orders, tally(job)
    week = orders.placed * chain.ticks_per_unit // chain.week
    assert week[-1] > 6
    measured = (week >= 2) & (week <= 6) if weeks else slice(100, 800)
    lead_times = (orders.delivered - orders.placed)[measured] * chain.ticks_per_unit
    assert totals.parts[:, ORDERS].sum() == len(lead_times)
    assert totals.parts[:, DELIVERED].sum() == pytest.approx(lead_times.sum())


def test_the_trend_has_each_slice_s_orders_and_their_waits(chain):
    # Some slices are empty, one is cut by a batch's end, and the last ends before the run does.
    job = Job(chain, "compiled", Key(1, Stage.ESTIMATE, 2), 100, 700, 0, None, 2 * chain.gap, 300)
    found, scale = history(chain, seed=1, replication=2, orders=800), chain.ticks_per_unit
    slices = (found.orders.placed * scale // job.slice_ticks).astype(int)
    waits = (found.steps.started - found.steps.queued) * scale
    expected = np.bincount(slices)[:300], np.bincount(slices[found.steps.order], waits)[:300]
    assert 0 in expected[0]
    assert tally(job).trend == pytest.approx(np.column_stack(expected))


def test_a_history_may_be_empty_but_not_endless(chain):
    assert len(history(chain, seed=0, until=0).steps.order) == 0
    with pytest.raises(ValueError, match="needs a number of orders"):
        history(chain, seed=0)
