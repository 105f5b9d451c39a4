"""Selection keeps its promise in the hardest case, and admits when it cannot."""

import numpy as np
import pytest
from plants import first_plan, part, plant, two_parts, two_suppliers

from cellchain.model import InputError
from cellchain.simulation import Settings
from cellchain.simulation.estimation.replicator import Replicator
from cellchain.simulation.workers.runner import Runner
from cellchain.validation import select
from cellchain.validation.decisions.selection import Contest, kim_nelson


def choose(costs, indifference, confidence):
    contest = Contest({plan: row[:12] for plan, row in enumerate(costs)}, indifference, confidence)
    return contest.survivors(dict(enumerate(costs)))


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_the_best_of_five_is_chosen_as_often_as_promised(confidence):
    # The best leads by exactly the indifference zone. Its standard deviation is five zones.
    rng, right = np.random.default_rng(0), 0
    for _ in range(400):
        spreads = np.array([[4], [2], [3], [5], [4]])
        costs = 101 + spreads * rng.normal(size=(5, 4000)) + rng.normal(size=4000)
        costs[3] -= 1
        right += choose(costs, 0.01, confidence) == [3]
    assert confidence * 400 <= right < 400


def test_a_plan_is_dropped_at_kim_and_nelsons_boundary():
    # For two plans and 12 replications at 95%, h**2 = 11 * (0.1**(-2 / 11) - 1) = 5.719.
    # With variance 12 / 11 and a zone of 0.1, the margin on the mean is 2.5996 - 0.05.
    noise = np.tile([1.0, -1.0], 6)
    for lead, left in ((2.54, [0, 1]), (2.56, [0])):
        assert choose([np.full(12, 100.0), 100 + lead + noise], 0.001, 0.95) == left


def test_equal_and_free_plans_end_at_once():
    assert choose(np.zeros((3, 12)), 0.005, 0.95) == [0]


def test_the_cheapest_priority_order_is_selected():
    instance = two_parts()
    plans = [first_plan(instance, order) for order in (["B", "A"], [["A", "B"]], ["A", "B"])]
    selection = select(instance, plans, workers=1)
    assert (selection.best, selection.decided) == (2, True)
    assert list(selection.to_frame().chosen) == [False, False, True]


def test_a_spent_budget_voids_the_guarantee():
    instance = plant(part("A", 0.4, [("M", 1)]), part("B", 0.4, [("M", 1)]))
    plans = [first_plan(instance, order) for order in (["A", "B"], ["B", "A"])]
    selection = select(instance, plans, indifference=1e-5, budget=1_000_000, workers=1)
    assert selection.best is not None
    assert not selection.decided
    assert "lacks the usual guarantee" in selection.warnings[0]


def test_a_part_that_a_replication_lacks_still_has_its_cost():
    # "Slow" saves 1 on the price of a rare part, and loses 10 on its lateness.
    offers = [
        {"supplier": "Slow", "price": 9, "lead_time": 10},
        {"supplier": "S", "price": 10, "lead_time": 0},
    ]
    instance = plant(part("A", 1, [("M", 0)]), part("Rare", 0.01, [("M", 0)]))
    [common, rare], [supplier] = instance.parts, instance.suppliers
    instance = instance.replace(
        suppliers=[supplier, supplier.replace(name="Slow")],
        parts=[common, rare.replace(offers=offers)],
    )
    slow = first_plan(instance)
    fast = slow.replace(parts={**slow.parts, "Rare": slow.parts["A"]})
    settings = Settings(orders=50, workers=1)
    with Runner(settings) as runner:
        replicator = Replicator(instance, settings, runner)
        samples = replicator.begin([slow, fast])
        replicator.extend(samples, 12)
    assert [list(s.replication_costs()) for s in samples] == [
        pytest.approx([19] * 12),
        pytest.approx([10] * 12),
    ]


def test_a_selection_keeps_its_budget():
    instance = plant(part("A", 0.4, [("M", 1)]), part("B", 0.4, [("M", 1)]))
    settings = Settings(workers=1)
    replicator = Replicator(instance, settings, Runner(settings))
    samples = replicator.begin([first_plan(instance, o) for o in (["A", "B"], ["B", "A"])])
    selection = kim_nelson(replicator, samples, 1e-5, budget=250_000)
    assert 200_000 < sum(sample.operations for sample in samples) <= 250_000
    assert not selection.decided


@pytest.mark.parametrize(("due", "budget", "chosen"), [(1e6, 1e9, 1), (0, 30_000, 0)])
def test_the_simplest_plan_wins_a_tie_and_no_clear_loss(due, budget, chosen):
    instance, settings = two_parts(due=due, price=1), Settings(orders=2000, warmup=500, workers=1)
    replicator = Replicator(instance, settings, Runner(settings))
    samples = replicator.begin([first_plan(instance, o) for o in (["A", "B"], [["A", "B"]])])
    assert kim_nelson(replicator, samples, 0.005, budget, simplest=[1]).best == chosen


@pytest.mark.parametrize("confidence", [0.3, 0.5])
def test_a_confidence_too_low_for_the_formula_is_refused(confidence):
    with pytest.raises(InputError, match=r"confidence must be above 0\.5"):
        select(two_parts(), [first_plan(two_parts())] * 2, confidence=confidence)


def test_no_plan_is_selected_for_want_of_late_orders():
    selection = select(*two_suppliers(due=45, delay_cost=1e7), budget=2_000_000, workers=1)
    assert (selection.best, selection.decided, selection.leader) == (None, False, 1)
    assert "Late orders of part 'A'" in selection.warnings[0]


def test_a_selection_goes_on_until_rare_lateness_shows():
    # The slow plan has one late order in 36,000, and costs 1.55 to the quick plan's 1.104.
    selection = select(*two_suppliers(due=31, delay_cost=1e4), workers=1)
    assert (selection.best, selection.decided) == (1, True)
    assert selection.replications[0] > 12
