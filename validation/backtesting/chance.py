"""What chance alone makes of a log: a Monte Carlo test against logs that the model wrote.

Each simulated log is as long as the real one and is one observation, so the spread between them
holds the correlation between orders. The allowed chance of a false alarm goes in quarters to the
mean flow time, the adjusted one, the other flow times, and throughput and utilizations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...logs.internal import Flags
from ...runtime.arrays import Floats
from ..verdicts import Verdict
from .measures import ADJUSTED, MEAN, THROUGHPUT

# The tolerance of a utilization is a share of at least this, for machines that are hardly used.
_LEAST_UTILIZATION = 0.25
# Nor does such a machine's one job in a hundred logs count as straying far.
_FINEST = 0.01


@dataclass(frozen=True)
class Ranges:
    """For each figure, its ``mean`` over simulated logs, and the range that chance gives one log.

    The ranges from ``low`` to ``high`` hold for all figures together. ``under`` and ``over`` are
    how far one log falls from the mean, each by itself, but for the allowed chance.
    """

    mean: Floats
    low: Floats
    high: Floats
    under: Floats
    over: Floats


def ranges_of(rows: Floats, confidence: float, utilizations: Flags) -> Ranges:
    """The ranges, from one row of figures for each simulated log. A NaN is a figure not seen."""
    count, alpha = len(rows), 1 - confidence
    known = np.isfinite(rows)
    mean = np.where(known, rows, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    rows = np.where(known, rows, mean)
    # Queues give long upper tails, so each side has its own spread.
    middle = np.median(rows, axis=0)
    whole = rows.std(axis=0, ddof=1)
    below, above = (
        np.maximum(np.sqrt(2 * np.mean(side.clip(0) ** 2, axis=0)), whole / 2)
        for side in (middle - rows, rows - middle)
    )
    scale = np.maximum(np.where(rows < middle, below, above), 1e-300 + _FINEST * utilizations)
    distance = np.abs(rows - middle) / scale
    # The real log has no part in the spread that it is measured by, so take each one's own out.
    distance /= np.sqrt(np.maximum((count - 2 * distance**2) / (count - 1), 0.25))

    def student(tail: float) -> float:
        return float(-stdtrit(max(count // 2, 1), tail) * np.sqrt(1 + 1.6 / count))

    reach = np.empty(rows.shape[1])
    quarter, chance = utilizations.astype(int), alpha / 4
    quarter[[THROUGHPUT, MEAN, ADJUSTED]] = 1, 2, 3
    for figures in quarter == np.arange(4)[:, None]:
        # Bonferroni's bound, unless the simulated logs themselves stray further.
        strayed = np.quantile(distance[:, figures].max(axis=1), 1 - chance, method="weibull")
        reach[figures] = max(student(chance / 2 / figures.sum()), strayed)
    low, high = np.minimum(middle - reach * below, mean), np.maximum(middle + reach * above, mean)
    high = np.where(utilizations, np.minimum(high, rows.max(axis=0).clip(1)), high)
    once = student(alpha)
    under, over = mean - (middle - once * below), middle + once * above - mean
    return Ranges(mean, low.clip(0), high, under.clip(0), over.clip(0))


def verdicts_of(
    observed: Floats, ranges: Ranges, tolerance: float, utilizations: Flags
) -> list[Verdict]:
    """A figure differs if it is off by more than the tolerance and more than chance explains.

    It agrees if it is within the tolerance even after allowing for chance.
    """
    allowed = tolerance * np.maximum(ranges.mean, _LEAST_UTILIZATION * utilizations)
    gap = observed - ranges.mean
    differs = (np.abs(gap) > allowed) & ((observed < ranges.low) | (observed > ranges.high))
    # The adjustment may show that a gap is no chance, but must not make one that the log lacks.
    differs[ADJUSTED] &= gap[MEAN] * np.sign(gap[ADJUSTED]) > allowed[MEAN]
    # A plant at the edge of the tolerance has noise in proportion.
    under, over = (1 + tolerance) * ranges.under, (1 - tolerance) * ranges.over
    agrees = (gap + under <= allowed) & (over - gap <= allowed)
    return [
        "differs" if far else "agrees" if near else "inconclusive"
        for far, near in zip(differs, agrees, strict=True)
    ]


def overall(verdicts: list[Verdict]) -> Verdict:
    """The model differs if any figure does. It agrees if the mean flow time and throughput do."""
    if "differs" in verdicts:
        return "differs"
    return "agrees" if verdicts[MEAN] == verdicts[THROUGHPUT] == "agrees" else "inconclusive"
