"""Plans compared under common random numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Unpack

from ..model import Estimate, InputError, Instance, Plan
from ..model.internal import UNSAVED, Result, frame
from ..runtime.errors import require_one_of
from ..runtime.natives import takes_numpy
from ..simulation import Settings, Simulation
from ..simulation.internal import Costed, Missed, Options, Replicator, Runner, Sample, summarize
from .wording import interval

if TYPE_CHECKING:
    import pandas as pd

# A smaller difference, as a share of the cost, may be the clock's rounding.
ROUNDING = 1e-8


@dataclass(frozen=True)
class Difference(Estimate):
    """The cost of plan ``second`` minus that of plan ``first``.

    Unless both plans ``settled``, it is no long-run figure.
    """

    first: int
    second: int
    settled: bool


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Which plan is cheapest. Plans are counted from 0, in the order given.

    Attributes
    ----------
    best
        The plan that is cheaper than every other, or None if that is undecided.
    differences
        One for each pair of plans. Their intervals hold all together.
    simulated
        Each plan's own figures.
    """

    best: int | None
    summary: str
    differences: tuple[Difference, ...]
    simulated: tuple[Simulation, ...]
    warnings: tuple[str, ...]
    instance: Instance = field(repr=False, metadata=UNSAVED)
    plans: tuple[Plan, ...] = field(repr=False, metadata=UNSAVED)

    def to_frame(self, table: str = "differences") -> "pd.DataFrame":
        """The "differences" between the plans, or their "costs"."""
        require_one_of("table", table, ("differences", "costs"))
        if table == "costs":
            runs = enumerate(self.simulated)
            return frame([{"plan": i, "cost": s.cost, "settled": s.settled} for i, s in runs])
        return frame(
            [
                {"first": d.first, "second": d.second, "difference": d, "settled": d.settled}
                for d in self.differences
            ]
        )


@takes_numpy
def compare(instance: Instance, plans: Sequence[Plan], **options: Unpack[Options]) -> Comparison:
    """Simulate ``plans`` on the same orders, and say which is cheapest if the data can.

    ``options`` are the fields of `cellchain.simulation.Settings`. Replications go on until the
    costs and their differences meet the precision. They do not go on until a winner shows, since
    that would sooner or later find one between equal plans.
    """
    if len(plans) < 2:
        raise InputError("a comparison needs at least two plans")
    settings = Settings(**options)
    with Runner(settings) as runner:
        replicator = Replicator(instance, settings, runner)
        samples = replicator.begin(plans)
        stopped = replicator.run(samples, lambda: _excess(samples, settings))
    simulated = tuple(summarize(instance, sample, settings, stopped) for sample in samples)
    differences = _differences(samples, settings.confidence)
    best = _best(differences, simulated)
    missed = any(Missed(s).warnings(settings.confidence, settings.precision) for s in samples)
    return Comparison(
        best=best,
        summary=_summary(best, simulated, differences, missed),
        differences=differences,
        simulated=simulated,
        warnings=tuple(f"Plan {i}: {text}" for i, s in enumerate(simulated) for text in s.warnings),
        instance=instance,
        plans=tuple(plans),
    )


def _differences(samples: Sequence[Sample], confidence: float) -> tuple[Difference, ...]:
    costs = [Costed(sample) for sample in samples]
    pairs = list(combinations(range(len(samples)), 2))
    settled = [sample.settled for sample in samples]
    found = (costs[second].minus(costs[first], confidence, len(pairs)) for first, second in pairs)
    return tuple(
        Difference(e.mean, e.low, e.high, a, b, settled[a] and settled[b])
        for e, (a, b) in zip(found, pairs, strict=True)
    )


def _excess(samples: Sequence[Sample], settings: Settings) -> float:
    costs = [Costed(sample) for sample in samples if sample.settled]
    together = math.comb(len(samples), 2)
    ratios = [
        second.plain_minus(first, settings.confidence, together).half_width / scale
        for first, second in combinations(costs, 2)
        if (scale := settings.precision * max(first.rows[0], second.rows[0]))
    ]
    return float(max(ratios, default=0))


def extra_costs(plan: int, differences: Sequence[Difference]) -> dict[int, Estimate]:
    """By each other plan, how much more it costs than ``plan``."""
    extra: dict[int, Estimate] = {}
    for d in differences:
        if d.first == plan:
            extra[d.second] = d
        elif d.second == plan:
            extra[d.first] = Estimate(-d.mean, -d.high, -d.low)
    return extra


def _best(differences: Sequence[Difference], simulated: Sequence[Simulation]) -> int | None:
    best = min(range(len(simulated)), key=lambda index: simulated[index].cost.mean)
    least = min(extra.low for extra in extra_costs(best, differences).values())
    clear = least > ROUNDING * simulated[best].cost.mean
    return best if clear and simulated[best].settled else None


def _summary(
    best: int | None,
    simulated: Sequence[Simulation],
    differences: Sequence[Difference],
    missed: bool,
) -> str:
    if best is not None:
        sentence = f"Plan {best} is the cheapest, at a cost of {interval(simulated[best].cost)}."
        extra = extra_costs(best, [d for d in differences if d.settled])
        lead = min(extra.values(), key=lambda e: e.mean, default=None)
        return sentence + (f" The next costs {interval(lead)} more." if lead else "")
    if not min(simulated, key=lambda simulation: simulation.cost.mean).settled:
        return "Undecided: the plan that looks cheapest does not settle, so its cost is not known."
    if missed:
        return (
            "Undecided: the answer hangs on what the simulation could not see enough of. The "
            "warnings say what that is."
        )
    return (
        "Undecided: no plan is shown to be cheaper than all the others. The cheapest are equal, "
        "or too close to tell apart at this precision."
    )
