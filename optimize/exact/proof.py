"""Branch on the cells, and price the layouts that survive with the subset programme."""

import math
from contextlib import suppress
from functools import partial

from .. import ga
from ..layouts import TOLERANCE, Layouts
from ..objective import Objective
from ..operators import Individual
from ..run import Budget, OutOfWork, Run
from .bounds import linear_bound
from .orders import MOST_PARTS, Orders
from .relaxation import Relaxation

WORK = 6e10
"""The most work without a time limit: a minute or two."""
_MOST_MACHINES = 40
# Each pass proves that no plan costs less than this share of the way from the bound to the best
# plan. The early ones cost little, and leave a better bound if time runs out.
_PASSES = (0.4, 0.7, 1.0)


def search(objective: Objective, run: Run) -> None:
    """Find a plan with the memetic algorithm, then raise the bound until it meets the cost."""
    shop = objective.shop
    run.raise_bound(objective.curves.floor())
    if run.time_limit is not None:
        # The memetic algorithm may take all the time there is, so a bound must come first.
        first = ga.first_guess(objective)
        cost = objective.cost(first.order, first.cells)
        run.offer(cost, partial(objective.plan, first.order, first.cells))
        linear_bound(objective, run, cost)
    best = ga.search(objective, run)
    slopes, without_moves = linear_bound(objective, run, best.cost)
    budget = Budget(run, "Proving", WORK if run.time_limit is None else math.inf)
    with suppress(OutOfWork):
        if _closed(run) or not Layouts.fit(shop):
            pass
        elif shop.parts <= MOST_PARTS:
            _prove(objective, run, best, budget)
        elif shop.machines <= _MOST_MACHINES:
            for moves in Layouts(shop, slopes, budget.spend).solve(best.cells):
                run.raise_bound(without_moves + moves)
    run.proved = _closed(run)
    if not run.proved:
        run.warnings.append(
            "The work allowed without a time limit is spent. A long time limit allows more."
            if budget.spent
            else "The instance is too large for a proof. The bound is valid, but may be loose."
        )


def _closed(run: Run) -> bool:
    return (run.bound or 0.0) >= run.cost * (1 - 2 * TOLERANCE)


def _prove(objective: Objective, run: Run, best: Individual, budget: Budget) -> None:
    shop = objective.shop
    relaxation = Relaxation(objective, best, run.check)
    slopes = relaxation.slopes()
    orders = Orders(shop, objective.curves, relaxation.curves(slopes), slopes, budget.spend)
    layouts = Layouts(shop, slopes, budget.spend)
    root = orders.bound
    run.raise_bound(root)
    for moves in layouts.solve(relaxation.layout(slopes)):
        run.raise_bound(root := orders.bound + moves)

    def ceiling() -> float:
        return min(goal, run.cost * (1 - TOLERANCE))

    for share in _PASSES:
        goal = root + share * (run.cost - root)
        if _closed(run):
            return
        for batch in layouts.below(lambda: ceiling() - orders.bound):
            for order, cells in orders.below(batch, ceiling):
                run.offer(objective.cost(order, cells), partial(objective.plan, order, cells))
                run.record()
        run.raise_bound(ceiling())
