"""Choosing the cheapest of several plans, with a known chance of being right.

The procedure is KN, from Kim and Nelson, "A fully sequential procedure for indifference-zone
selection in simulation", ACM Transactions on Modeling and Computer Simulation 11 (2001). It
allows for common random numbers, and drops a plan as soon as another is clearly cheaper.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ...model import InputError, Instance, Plan
from ...model.internal import Result, frame, limits
from ...runtime.arrays import Floats
from ...runtime.natives import takes_numpy
from ...simulation import Settings
from ...simulation.internal import DELIVERED, Costed, Options, Replicator, Runner, Sample, Stage
from ..comparison import ROUNDING
from ..validator import require_shares

if TYPE_CHECKING:
    import pandas as pd

_FIRST_STAGE = 12
_LEAST_CONFIDENCE = 0.5
# A first stage that doubles is looked at about this often at most, and each look may drop a plan.
_LOOKS = 10
# As a share of the lead time, a mean tardiness that is no reason to change a plan.
_HARDLY_LATE = 1e-3
_UNDECIDED = (
    "The selection ran out of budget or time before it could tell the best plans apart, so its "
    "choice lacks the usual guarantee."
)
_RESTS_ON_THE_UNSEEN = (
    "The selection names no best plan, since the answer hangs on what it could not see enough of."
)


@dataclass(frozen=True, kw_only=True)
class Selection(Result):
    """The outcome of a selection among plans, which are counted from 0.

    Attributes
    ----------
    best
        The plan chosen. None if no plan settles, or if the choice would rest on rare events that
        the runs did not see enough of, which ``warnings`` then names.
    decided
        Whether the procedure ran to its end. The cheapest plan is then chosen with at least the
        probability ``confidence`` whenever it leads by the share ``indifference`` of the cost.
        If the budget ran out first, ``best`` merely had the lowest mean, and ``warnings`` says so.
    replications
        By plan, how many it was given.
    leader
        ``best``, or the plan that looks cheapest where there is none. None if no plan settles.
    """

    best: int | None
    decided: bool
    indifference: float
    confidence: float
    replications: tuple[int, ...]
    leader: int | None = None
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> "pd.DataFrame":
        """A row for each plan. It has no costs: those that led to a choice are flattered by it."""
        plans = enumerate(self.replications)
        return frame([{"plan": i, "replications": n, "chosen": i == self.best} for i, n in plans])


@takes_numpy
def select(
    instance: Instance,
    plans: Sequence[Plan],
    *,
    indifference: float = 0.005,
    **options: Unpack[Options],
) -> Selection:
    """Choose the plan that is cheapest in simulation, or within ``indifference`` of it.

    ``options`` are the fields of `cellchain.simulation.Settings`. The procedure sets the number
    of replications by itself, and ``budget`` is for all plans together.
    """
    require_shares(indifference=indifference)
    if not plans:
        raise InputError("a selection needs at least one plan")
    settings = Settings(**options)
    require_confidence(settings.confidence)
    with Runner(settings) as runner:
        replicator = Replicator(instance, settings, runner)
        samples = replicator.begin(plans, settings.budget / len(plans))
        return kim_nelson(
            replicator, samples, indifference, settings.budget - replicator.operations
        )


def require_confidence(confidence: float) -> None:
    """Refuse a confidence at which KN's margins would be none, or below 0."""
    if confidence <= _LEAST_CONFIDENCE:
        raise InputError(
            f"confidence must be above {_LEAST_CONFIDENCE} to select a plan, not {confidence:g}: "
            "a coin would do as well between two plans"
        )


def kim_nelson(
    replicator: Replicator,
    samples: Sequence[Sample],
    indifference: float,
    budget: float,
    deadline: float | None = None,
    simplest: Sequence[int] = (),
) -> Selection:
    """Run KN on samples that have no replications yet, for ``budget`` operations in all.

    The first of the ``simplest`` plans that does as well as the leader is chosen in its place.
    """
    confidence = replicator.settings.confidence
    require_confidence(confidence)
    alive = {index: sample for index, sample in enumerate(samples) if sample.settled}
    contest, count, wish = None, 0, _FIRST_STAGE
    while len(alive) > 1:
        left = budget - sum(sample.operations for sample in samples)
        most = count + int(left / sum(sample.operations_each for sample in alive.values()))
        most = min(most, limits.REPLICATIONS)
        if (goal := max(min(wish, most), 2)) <= count:
            break
        in_time = replicator.extend(list(alive.values()), goal, Stage.SELECTION, deadline)
        alive = {index: sample for index, sample in alive.items() if sample.settled}
        # Replications come in rounds to keep the workers busy; KN still sees them one by one.
        count, wish = goal, goal + max(4, goal // 4)
        if contest is None and len(alive) > 1:
            # KN trusts the spread of its first stage, which lasts until that has seen what is rare.
            field = _Field(alive, indifference, confidence)
            if field.doubted():
                alive, wish = field.not_beaten(), 2 * count
                field = _Field(alive, indifference, confidence)
            if doubted := field.doubted():
                if not in_time or field.beyond_reach(doubted, most / count):
                    break
                continue
        if len(alive) > 1:
            costs = {index: sample.replication_costs() for index, sample in alive.items()}
            contest = contest or Contest(costs, indifference, confidence)
            alive = {index: alive[index] for index in contest.survivors(costs)}
        if not in_time:
            break
    best = leader = next(iter(alive), None)
    warnings: list[str] = []
    if len(alive) > 1:
        field = _Field(alive, indifference, confidence)
        best = leader = field.leader()
        if contest is None and leader in field.doubted():
            best, warnings = None, [_RESTS_ON_THE_UNSEEN, *field.costs[leader].missed.causes()]
    if leader is not None:
        # A finished procedure keeps its guarantee only if nothing but a tie overrules it.
        margin = ROUNDING if len(alive) == 1 else indifference / 2
        ahead = samples[leader]
        leader = next(
            (i for i in simplest if _as_good(samples[i], ahead, margin, confidence)), leader
        )
        best = best if best is None else leader
    if best is not None and len(alive) > 1:
        warnings = [_UNDECIDED]
    return Selection(
        best=best,
        decided=len(alive) == 1,
        indifference=indifference,
        confidence=confidence,
        replications=tuple(len(sample.totals) for sample in samples),
        leader=leader,
        warnings=(" ".join(warnings),) if warnings else (),
    )


def _as_good(sample: Sample, leader: Sample, margin: float, confidence: float) -> bool:
    """Whether nothing shows ``sample`` to be dearer than ``leader``, by the share ``margin``."""
    if not sample.settled or not 0 < len(leader.totals) == len(sample.totals):
        return False
    own, other = Costed(sample), Costed(leader)
    extra, zone = own.minus(other, confidence), margin * other.rows[0]
    if extra.low > ROUNDING * other.rows[0] or extra.mean > zone:
        return False
    if not own.rows[0]:
        # No order was late, so the cost has no size by which to judge what was missed.
        rates = [planned.weight * planned.part.delay_cost for planned in sample.chain.planned_parts]
        zone = _HARDLY_LATE * sample.means(DELIVERED)[0] @ rates
    return bool(extra.mean + own.missed.cost - other.missed.cost <= zone)


class _Field:
    """The plans in contention, seen with what their runs may have missed."""

    def __init__(self, alive: dict[int, Sample], indifference: float, confidence: float) -> None:
        self._alive, self._confidence = alive, confidence
        self.costs = {index: Costed(sample) for index, sample in alive.items()}
        self._zone = indifference * min(cost.rows[0] for cost in self.costs.values())

    def doubted(self) -> set[int]:
        """The plans that may be dearer than they look beside another, by more than the zone."""
        found = set()
        for (index, cost), (_, other) in permutations(self.costs.items(), 2):
            plain = cost.plain_minus(other, self._confidence)
            if cost.minus(other, self._confidence).high - plain.high > self._zone:
                found.add(index)
        return found

    def not_beaten(self) -> dict[int, Sample]:
        """The plans that are not clearly dearer than another, whatever that one's run missed."""
        together = _LOOKS * len(self.costs)
        beaten = {
            index
            for (index, cost), (_, other) in permutations(self.costs.items(), 2)
            if cost.minus(other, self._confidence, together).low > 0
        }
        return {index: sample for index, sample in self._alive.items() if index not in beaten}

    def beyond_reach(self, plans: set[int], longer: float) -> bool:
        """Whether runs that much ``longer`` would miss just as much of these plans' costs."""
        missed = [self.costs[index].missed for index in plans]
        return longer >= 2 and all(each.stays(longer)[0] for each in missed)

    def leader(self) -> int:
        """The plan with the lowest mean, once the stake of what was missed is added."""
        doubted = self.doubted()
        means = {i: c.rows[0] + c.missed.cost * (i in doubted) for i, c in self.costs.items()}
        return min(means, key=means.__getitem__)


class Contest:
    """KN's elimination rule, set up from the first-stage costs of two or more plans."""

    def __init__(self, costs: dict[int, Floats], indifference: float, confidence: float) -> None:
        first = np.array(list(costs.values()))
        plans, count = first.shape
        eta = ((2 * (1 - confidence) / (plans - 1)) ** (-2 / (count - 1)) - 1) / 2
        self._zone = indifference * float(first.mean(axis=1).min())
        self._spread = 2 * eta * (count - 1) * (first[:, None] - first).var(axis=2, ddof=1)
        self._rows = {plan: row for row, plan in enumerate(costs)}
        self._next = count

    def survivors(self, costs: dict[int, Floats]) -> list[int]:
        """The plans still in contention after all these replications' costs."""
        alive, sums = list(costs), {plan: np.cumsum(values) for plan, values in costs.items()}
        while len(alive) > 1 and self._next <= len(sums[alive[0]]):
            count, rows = self._next, [self._rows[plan] for plan in alive]
            totals = np.array([sums[plan][count - 1] for plan in alive])
            reach = self._spread[np.ix_(rows, rows)] / (2 * self._zone or math.inf)
            margins = np.maximum(0, reach - self._zone * count / 2)
            if not margins.any():
                return [alive[int(totals.argmin())]]
            beaten = (totals[:, None] - totals > margins).any(axis=1)
            alive = [plan for plan, out in zip(alive, beaten, strict=True) if not out]
            self._next += 1
        return alive
