"""Equivalence tests: does simulation put a figure within a tolerance of its prediction?"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

import numpy as np

from ..analytic import Prediction
from ..model import Estimate
from ..model.internal import Result
from ..simulation.internal import DELIVERED, Missed, Sample, estimates, widen_amount

Verdict = Literal["agrees", "differs", "inconclusive"]
_Value = TypeVar("_Value")

# Where a prediction is a small fraction of the truth, more precision would change no verdict.
_LEAST_SCALE = 0.25


@dataclass(frozen=True)
class Tested(Result, Generic[_Value]):
    """A value for each figure under test: the plan's cost, and each part's lead time by name."""

    cost: _Value
    lead_time: Mapping[str, _Value]

    def values(self) -> list[_Value]:
        return [self.cost, *self.lead_time.values()]


def judge(predicted: float, simulated: Estimate, tolerance: float, slack: float = 0) -> Verdict:
    """Compare an interval with the band of ``tolerance``, and ``slack``, around the prediction."""
    reach = tolerance * predicted + slack
    low, high = predicted - reach, predicted + reach
    if low <= simulated.low and simulated.high <= high:
        return "agrees"
    return "differs" if simulated.high < low or high < simulated.low else "inconclusive"


def rounding(sample: Sample) -> tuple[float, float]:
    """How far the clock's rounding alone may move the cost, and a lead time."""
    chain = sample.chain
    time = (4 + 4 * int(chain.routing.lengths.max())) / chain.ticks_per_unit
    rates = (
        j.weight * (j.part.delay_cost + j.inbound_rate + j.outbound_rate)
        for j in chain.planned_parts
    )
    return time * sum(rates), time


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """A plan differs if any figure does, and agrees only if all do."""
    found = set(verdicts)
    if "differs" in found:
        return "differs"
    return "agrees" if found == {"agrees"} else "inconclusive"


def predictions(predicted: Prediction) -> Tested[float]:
    return Tested(predicted.cost, {name: part.lead_time for name, part in predicted.parts.items()})


def joint_intervals(sample: Sample, parts: Iterable[str], confidence: float) -> Tested[Estimate]:
    """Intervals that hold for the cost and all lead times together.

    They have room for what the run may have missed, so no verdict rests on that.
    """
    cost, *lead_times = _plain_intervals(sample, confidence)
    missed = Missed(sample)
    stakes = zip(lead_times, missed.lead_times, missed.blur.times, strict=True)
    lead_times = [widen_amount(time, stake, blur=blur) for time, stake, blur in stakes]
    return _by_name(sample, parts, [missed.widen_cost(cost), *lead_times])


def _plain_intervals(sample: Sample, confidence: float) -> list[Estimate]:
    rows = np.column_stack([sample.cost(), sample.means(DELIVERED)])
    return estimates(rows, confidence, together=rows.shape[1])


def _by_name(sample: Sample, parts: Iterable[str], values: list[Estimate]) -> Tested[Estimate]:
    names = (planned_part.part.name for planned_part in sample.chain.planned_parts)
    by_name = dict(zip(names, values[1:], strict=True))
    return Tested(values[0], {name: by_name[name] for name in parts})


def excess(predicted: Prediction, sample: Sample, confidence: float, tolerance: float) -> float:
    """The largest ratio of a joint interval's half-width to half the tolerance."""
    intervals = _by_name(sample, predicted.parts, _plain_intervals(sample, confidence))
    ratios = [0.0]
    for value, interval in zip(predictions(predicted).values(), intervals.values(), strict=True):
        if scale := max(min(value, interval.mean), _LEAST_SCALE * interval.mean):
            ratios.append(interval.half_width / (tolerance / 2 * scale))
    return max(ratios)
