"""Short simulations of many plans on the same orders, and races among them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ....model import Plan
from ....runtime.arrays import Floats
from ....simulation.internal import Replicator, Sample, Stage, rarest_part
from .effort import Effort
from .pricing import Prices, Transport

ROUNDS = (3, 6, 12, 24)
"""The replications that a plan has after each round of a race."""
# Replications are cut short so that the effort pays for this many, down to their warm-up.
_REPLICATIONS = 150
# Orders of all parts together that price a plan's transport in a race, and at its end.
_SCREENED, _PRICED = 40_000, 400_000


class Trials:
    """Simulates plans with the lengths of one ``model`` sample, and remembers the results.

    A search goes on while it saves the share ``worthwhile`` of the cost.
    """

    def __init__(
        self,
        replicator: Replicator,
        transport: Transport,
        model: Sample,
        effort: Effort,
        worthwhile: float,
    ) -> None:
        self.instance, self.transport, self.effort = replicator.instance, transport, effort
        self._replicator, self._model, self.worthwhile = replicator, model, worthwhile
        affordable = effort.left / _REPLICATIONS / model.chain.operations_per_order - model.warmup
        least = max(model.warmup, rarest_part(model.chain))
        self._orders = math.ceil(min(max(min(model.orders / 2, affordable), least), model.orders))
        self._each = replicator.like(model, model.plan, self._orders).operations_each
        self.samples: dict[Plan, Sample] = {}
        self._savings: dict[tuple[Plan, int], float] = {}

    def simulate(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """Bring as many of ``plans`` as the effort allows to ``count`` replications.

        Returns those that have them, and whose queues did not overflow.
        """
        left, chosen = self.effort.left, []
        for plan in dict.fromkeys(plans):
            if (needed := self._each * max(count - self._count(plan), 0)) <= left:
                left -= needed
                chosen.append(plan)
                if plan not in self.samples:
                    self.samples[plan] = self._replicator.like(self._model, plan, self._orders)
        self._replicator.extend([self.samples[plan] for plan in chosen], count, Stage.SEARCH)
        self._each = min((self.samples[p].operations_each for p in chosen), default=self._each)
        return [plan for plan in chosen if not self._overflowed(plan)]

    def costs(self, plan: Plan, count: int, repriced: bool = False) -> Floats:
        """The cost by replication; if ``repriced``, less what the best transport would save."""
        sample = replace(self.samples[plan], totals=self.samples[plan].totals[:count])
        if not (repriced and self.transport.has_choice):
            return sample.replication_costs()
        if (plan, count) not in self._savings:
            changes = self._prices(plan, sample, _SCREENED).changes().values()
            self._savings[plan, count] = sum(saving for saving, _ in changes)
        return sample.replication_costs() - self._savings[plan, count]

    def prices(self, plan: Plan, count: int = ROUNDS[1]) -> Prices | None:
        """Prices from ``count`` replications or more, or else from those that there are."""
        self.simulate([plan], count)
        if not self._count(plan) or self._overflowed(plan):
            return None
        return self._prices(plan, self.samples[plan], _PRICED)

    def race(
        self,
        holder: Plan,
        challengers: Iterable[Plan],
        repriced: bool = False,
        rounds: Sequence[int] = ROUNDS,
    ) -> tuple[Plan, float]:
        """The winner, and the share of the cost that it seems to save over ``holder``.

        Each round drops the dearer half of the challengers, as in successive halving, and any that
        is clearly dearer than the leader. To win, one must lead ``holder`` by more than noise.
        """
        field = [plan for plan in dict.fromkeys(challengers) if plan != holder]
        winner, saving = holder, 0.0
        if self.effort.left < self._each * rounds[0] * (len(field) + 1):
            rounds = (2, *rounds)
        for count in rounds:
            alive = self.simulate([holder, *field], count) if field else []
            if not alive or (holder not in alive and not self._overflowed(holder)):
                break
            if holder not in alive:
                winner, saving = self.race(alive[0], alive[1:], repriced, rounds)[0], 1.0
                break
            if len(alive) == 1:
                break
            costs = {plan: self.costs(plan, count, repriced) for plan in alive}
            field = sorted(alive[1:], key=lambda plan: costs[plan].mean())
            lead, error = _difference(costs[holder], costs[field[0]])
            won = lead > 0.7 * error
            winner, saving = (field[0], lead / costs[holder].mean()) if won else (holder, 0.0)
            best = costs[field[0] if lead > 0 else holder]
            clear = 3.0 if count <= ROUNDS[0] else 1.3
            field = [p for p in field[: (len(field) + 1) // 2] if not _above(costs[p], best, clear)]
            if not won:
                to_beat = costs[holder] - self.worthwhile / 4 * costs[holder].mean()
                field = [plan for plan in field if not _above(costs[plan], to_beat, clear)]
            if len(field) == 1 and count > ROUNDS[0] and lead > 3 * error:
                break
        return winner, saving

    def _count(self, plan: Plan) -> int:
        return len(self.samples[plan].totals) if plan in self.samples else 0

    def _overflowed(self, plan: Plan) -> bool:
        return plan in self.samples and any(totals.capped for totals in self.samples[plan].totals)

    def _prices(self, plan: Plan, sample: Sample, orders: int) -> Prices:
        return Prices(self.transport, plan, sample, max(orders // len(self.instance.parts), 500))


def _difference(first: Floats, second: Floats) -> tuple[float, float]:
    """The mean of ``first`` less ``second``, and its standard error."""
    paired = first - second
    return float(paired.mean()), float(np.std(paired, ddof=1)) / math.sqrt(len(paired))


def _above(costs: Floats, others: Floats, errors: float) -> bool:
    excess, error = _difference(costs, others)
    return excess >= errors * error and costs is not others
