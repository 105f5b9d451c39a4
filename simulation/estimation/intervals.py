"""Student t intervals over replications, by the jackknife.

A mean is pooled over replications: the sum over all measured orders, divided by their number.
Every figure is an array whose row 0 comes from all replications, and whose row r leaves out the
r-th. Any function of means, applied row by row, then has a standard error (Tukey's jackknife).
For the mean of equally large replications this is the textbook t interval.
"""

import numpy as np
from scipy.special import ndtri, stdtrit

from ...model import Estimate
from ...runtime.arrays import Floats


def leave_one_out(totals: Floats) -> Floats:
    """From one row of totals for each replication: their sum, then the sum without each."""
    whole = totals.sum(axis=0, keepdims=True)
    return np.concatenate([whole, whole - totals])


def standard_errors(rows: Floats) -> Floats:
    """The jackknife's standard error of each column."""
    errors: Floats = np.sqrt((len(rows) - 2) * np.var(rows[1:] - rows[0], axis=0))
    return errors


def half_widths(rows: Floats, confidence: float, together: int = 1) -> Floats:
    """The half-widths of intervals that hold for ``together`` figures at once (Bonferroni)."""
    factor = -stdtrit(len(rows) - 2, (1 - confidence) / (2 * together))
    widths: Floats = factor * standard_errors(rows)
    return widths


def estimates(rows: Floats, confidence: float, together: int = 1) -> list[Estimate]:
    """An estimate for each column."""
    widths = half_widths(rows, confidence, together).tolist()
    return [Estimate(m, m - w, m + w) for m, w in zip(rows[0].tolist(), widths, strict=True)]


def estimate(rows: Floats, confidence: float) -> Estimate:
    """The estimate of one figure."""
    return estimates(rows[:, None], confidence)[0]


def shares_below(
    values: Floats, replications: Floats, shares: list[float], confidence: float
) -> tuple[list[float], list[Estimate]]:
    """Quantiles of ``values``, and for each an interval of the share that truly lies below it.

    ``replications`` says where each value comes from. With only one, any share is possible.
    """
    points = np.quantile(values, shares, method="inverted_cdf")
    groups = np.unique(replications, return_inverse=True)[1]
    widths = np.ones(len(shares))
    if groups.any():
        below = np.column_stack([np.bincount(groups, values <= point) for point in points])
        sizes = np.bincount(groups).astype(float)[:, None]
        widths = half_widths(leave_one_out(below.astype(float)) / leave_one_out(sizes), confidence)
        # Few or equal values can hide the spread, which is at least that of independent ones.
        errors = np.sqrt([share * (1 - share) / len(values) for share in shares])
        widths = np.maximum(widths, ndtri((1 + confidence) / 2) * errors)
    spans = zip(shares, widths.tolist(), strict=True)
    return points.tolist(), [Estimate(share, share - w, share + w) for share, w in spans]
