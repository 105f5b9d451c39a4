"""How many runs a question may have, and how long."""

import math
from dataclasses import dataclass

from ....model import Plan
from ....simulation.internal import Replicator, Sample


@dataclass
class Allowance:
    """A question's ``budget``, and the ``least`` that a run of the plant takes, in operations.

    ``needed`` becomes the budget for all the runs that were wanted.
    """

    budget: float
    least: float
    needed: float = 0

    def runs(self, wanted: int, share: float = 1) -> int:
        """As many of the ``wanted`` runs as this ``share`` of the budget pays for."""
        self.needed = max(self.needed, wanted * self.least / share)
        return min(wanted, math.floor(share * self.budget / self.least)) if self.least else wanted


def least_run(replicator: Replicator, plan: Plan) -> float:
    """The operations of a run on no budget at all, which long routes and rare parts make many.

    It is 0 where the replications are given, since the budget then limits nothing.
    """
    if replicator.settings.replications:
        return 0
    [sample] = replicator.begin([plan], budget=1)
    return replicator.affordable(sample) * sample.operations_each


def short_run(base: Sample, budget: float, most: int) -> tuple[int, int, float]:
    """The orders and the replications, up to ``most``, that fit ``budget``, and what they take.

    It is for figures of the whole plant, which need no orders of its rarest part.
    """
    per_order = base.chain.operations_per_order
    orders = min(base.orders, max(int(budget / most / per_order) - base.warmup, base.warmup, 1))
    each = (base.warmup + orders + base.pilot.lead_time) * per_order
    count = min(max(int(budget / each), 2), most)
    return orders, count, count * each
