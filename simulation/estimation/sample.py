"""The replications of one plan, and the means pooled over them."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...model import InputError, Plan
from ...runtime.arrays import Floats
from ...runtime.errors import quote
from ..inputs.chain import TickChain
from ..inputs.orders import ARRIVED, DELIVERED, PRODUCED
from .intervals import leave_one_out
from .lengths import Lengths, rarest_part
from .pilot import Pilot, Trend, trend_of
from .plant import Plant
from .series import grows, mean_waits
from .tally import ON_TIME, ORDERS, TARDINESS, Totals

SLICES = 48
# Single orders are kept for percentiles, from the first replications only to bound the memory.
KEEPING_REPLICATIONS = 40
# Growth that so many replications do not show is too slow for more of them to show.
_WATCHED = 40
# In a run of fewer orders, any queue can be a good share of them.
_SHORT_RUN = 1000
# The advised warm-up is about this many times the span in which an empty start fades by e.
_FADINGS = 8


@dataclass
class Sample:
    """A plan's replications so far.

    Figures are arrays with the rows of `leave_one_out`, and times are in the instance's unit.
    Parts are in the chain's order.
    """

    plan: Plan
    chain: TickChain
    plant: Plant
    pilot: Pilot
    lengths: Lengths
    budget: float
    totals: list[Totals] = field(default_factory=list)

    @property
    def warmup(self) -> int:
        return self.lengths.warmup

    @property
    def orders(self) -> int:
        return self.lengths.orders

    @property
    def slice(self) -> float:
        """The orders in a slice of the replications' trends."""
        return self.plant.slice_for(self.warmup + self.orders, SLICES)

    @property
    def settled(self) -> bool:
        """False if the pilot or the replications show that the queues keep growing."""
        # After a warm-up that is known to be too short, waits grow in any chain.
        excused = self.pilot.proven and self.warmup < self.pilot.warmup
        capped = any(totals.capped for totals in self.totals)
        return self.pilot.settled and not capped and (excused or not self.growing)

    @property
    def growing(self) -> bool:
        """Whether the waits rise through the measured time, or are as long as much of the run."""
        waits, gap = self.measured_waits(), self.chain.gap
        length = max(self.warmup + self.orders, _SHORT_RUN)
        return grows(waits, gap) or (waits.size > 0 and waits.mean() > gap * length / 4)

    @property
    def start_bias(self) -> float:
        """About the share by which a warm-up shorter than advised leaves the waits too low."""
        fading = max(self.pilot.warmup / _FADINGS, 1)
        missing = math.exp(-self.warmup / fading) - math.exp(-_FADINGS)
        return max(2 * fading * missing / self.orders, 0)

    @property
    def identical(self) -> bool:
        """Whether all replications gave the same times, as they do where nothing is random."""
        return all(np.array_equal(totals.parts, self.totals[0].parts) for totals in self.totals)

    @property
    def operations(self) -> int:
        return sum(totals.operations for totals in self.totals)

    @property
    def operations_each(self) -> float:
        """What a replication takes, with the orders placed while its last ones are under way."""
        if self.totals:
            return max(self.operations / len(self.totals), 1)
        cool_down = self.pilot.lead_time if self.pilot.settled else 0
        return (self.warmup + self.orders + cool_down) * self.chain.operations_per_order

    def measured_waits(self) -> Floats:
        """By replication and slice of the measured time, the mean wait in ticks."""
        first = math.ceil(self.warmup / self.slice - 1e-3)
        return self._waits()[:, first : int((self.warmup + self.orders) / self.slice + 1e-3)]

    def trend(self) -> Trend:
        """Points (orders placed, mean wait) from an empty start: the pilot's, if there was one."""
        return self.pilot.trend or trend_of(self._waits(), self.slice, self.chain)

    def _waits(self) -> Floats:
        if not self.totals:
            return np.zeros((0, 0))
        return mean_waits(np.array([totals.trend for totals in self.totals[:_WATCHED]]))

    def counts(self) -> Floats:
        """By part, the measured orders."""
        counts = self._pooled(ORDERS)
        if not counts.all():
            name = self.chain.planned_parts[int(counts.min(axis=0).argmin())].part.name
            advice = (
                f"measure at least {rarest_part(self.chain):,.0f} orders a replication"
                if self.settled
                else "the run does not settle, and was stopped at its cap on work in progress"
            )
            raise InputError(f"too few orders of part {quote(name)} were measured: {advice}")
        return counts

    def means(self, column: int) -> Floats:
        """By part, the mean of a column of the totals.

        A row without orders of a part has the mean of all replications, and that 0.
        """
        unit = 1 if column == ON_TIME else self.chain.ticks_per_unit
        counts = self._pooled(ORDERS)
        means = self._pooled(column) / np.maximum(counts, 1) / unit
        return np.where(counts > 0, means, means[0])

    def order_terms(self, arrived: Floats, delivery: Floats, tardiness: Floats) -> Floats:
        """By part and term, the cost of an order with these mean times."""
        terms = np.empty((*arrived.shape, 5))
        for part, planned_part in enumerate(self.chain.planned_parts):
            costs = planned_part.terms(arrived[:, part], delivery[:, part], tardiness[:, part])
            for term, cost in enumerate(costs):
                terms[:, part, term] = cost
        return terms

    def simulated_terms(self) -> Floats:
        """By part and term, the simulated cost of an order."""
        delivery = self.means(DELIVERED) - self.means(PRODUCED)
        return self.order_terms(self.means(ARRIVED), delivery, self.means(TARDINESS))

    def weighted(self, terms: Floats) -> Floats:
        """By term, the plan's cost."""
        weights = np.array([planned_part.weight for planned_part in self.chain.planned_parts])
        total: Floats = (terms * weights[:, None]).sum(axis=1)
        return total

    def cost(self) -> Floats:
        """The plan's simulated cost."""
        cost: Floats = self.weighted(self.simulated_terms()).sum(axis=1)
        return cost

    def replication_costs(self) -> Floats:
        """The cost as each replication sees it: the jackknife's pseudo-values.

        A replication's own mean would not do, as it may hold no order of a rare part.
        """
        rows, count = self.cost(), len(self.totals)
        costs: Floats = rows[0] + (count - 1) * (rows[0] - rows[1:])
        return costs

    def kept(self) -> list[Floats]:
        """By part, rows of (replication, lead time, time in the factory) for the kept orders."""
        rows = np.concatenate([totals.kept for totals in self.totals])
        origins = np.repeat(np.arange(len(self.totals)), [len(t.kept) for t in self.totals])
        table = np.column_stack([origins, rows[:, 1:] / self.chain.ticks_per_unit])
        sizes = np.bincount(rows[:, 0].astype(int), minlength=len(self.chain.planned_parts))
        return np.split(table[rows[:, 0].argsort(kind="stable")], sizes.cumsum()[:-1])

    def _pooled(self, column: int) -> Floats:
        return leave_one_out(np.array([totals.parts[:, column] for totals in self.totals]))
