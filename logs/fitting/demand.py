"""How fast and how evenly orders come, and how well a log shows that."""

import math

import numpy as np
from scipy.special import stdtrit

from ...model.internal import limits
from ...runtime.arrays import Floats
from ..log import SECOND, EventLog
from ..opening import Opening

# A cv is taken as 1 unless it is this many standard errors from it.
_CLEAR = 2.5
_MANY_TIES, _ORDERS_A_COUNT, _FEWEST_COUNTS = 0.1, 5, 5
_BATCHES = 20


def gap_cv(arrived: Floats, hours: Opening) -> float:
    """The cv of the gaps between orders: 1, as for random ones, unless the log shows otherwise."""
    gaps = np.diff(hours.clock(np.sort(arrived)))
    if len(gaps) < 10 or not gaps.any():
        return 1.0
    cv, error = float(gaps.std(ddof=1) / gaps.mean()), 1 / math.sqrt(len(gaps))
    if np.mean(gaps == 0) > _MANY_TIES:
        cv, error = _cv_by_counts(arrived, hours) or (cv, error)
    return min(round(cv, 2), limits.CV) if abs(math.log(max(cv, 0.01))) > _CLEAR * error else 1.0


def _cv_by_counts(arrived: Floats, hours: Opening) -> tuple[float, float] | None:
    """The cv that makes the orders of whole days vary as they do, and the error of its logarithm.

    Where times are rounded, as to the day, the gaps show the rounding. The variance of a count over
    its mean is still about the square of the true gaps' cv.
    """
    width = 24 * math.ceil(_ORDERS_A_COUNT * np.ptp(arrived) / 24 / len(arrived))
    edges = np.arange(24 * math.ceil(arrived.min() / 24), arrived.max() + SECOND, width)
    open_ = np.diff(hours.clock(edges.astype(float)))
    counts = np.diff(np.sort(arrived).searchsorted(edges - SECOND / 2))[open_ > 0]
    if len(counts) < _FEWEST_COUNTS or not counts.any():
        return None
    expected = open_[open_ > 0] * counts.sum() / open_.sum()
    dispersion = np.sum((counts - expected) ** 2) / counts.sum() * len(counts) / (len(counts) - 1)
    return math.sqrt(dispersion), 1 / math.sqrt(2 * len(counts))


def load_errors(log: EventLog, work: Floats, hours: Opening, since: float) -> Floats:
    """By machine, how far its load may be off by chance, as a share of it, with 95% confidence.

    The means of batches allow for bursts and swings in demand. A visit's ``work`` counts when its
    order arrives, since a queue evens out the times at which it is done.
    """
    count, steady = len(log.machines), log.arrived >= min(since, float(np.median(log.arrived)))
    clock = hours.clock(log.arrived)
    passed = (clock - clock[steady].min()) / max(float(np.ptp(clock[steady])), SECOND)
    batch = (passed * _BATCHES).astype(np.int64).clip(0, _BATCHES - 1)[log.order]
    sums = np.bincount(batch * count + log.machine, work * steady[log.order], _BATCHES * count)
    sums = sums.reshape(_BATCHES, count)
    spread = sums.std(axis=0, ddof=1) / np.maximum(sums.mean(axis=0), 1e-300)
    return np.asarray(stdtrit(_BATCHES - 1, 0.975) * spread / math.sqrt(_BATCHES))
