"""The one rule for all that is rare: how much hangs on the few largest events of a run?

Whether a run meets its last few expected events is luck. The stake of a figure is the share of its
mean that these carry. Where that is small beside the interval, the interval holds as it is.
"""

import numpy as np

from ....model import Estimate
from ....runtime.arrays import Floats

FEW = 3
# A t interval of a sum of squared exponentials has this ratio of stake to half-width at about the
# 940 terms that Cochran's rule asks for.
_HARMLESS = 0.5
# Stakes are rough, and an unlucky run misses more than its few largest events.
_SAFETY = 3


def pooled(stakes: Floats, counts: Floats) -> Floats:
    """The stake of several kinds of event together, from a row of ``stakes`` for each.

    ``counts`` are the events that each row stands for, `FEW` at most. Stakes add up while there are
    only a few events in all. Beyond that they add in squares, as luck evens out.
    """
    squares = (stakes.T**2 / np.maximum(counts, 1e-300)).sum(axis=-1)
    together: Floats = np.minimum(stakes.sum(axis=0), np.sqrt(FEW * squares))
    return together


def allowance(stake: float, half_width: float) -> float:
    """How far to widen an interval for a ``stake``."""
    return _SAFETY * float(stake) if stake > _HARMLESS * half_width else 0.0


def widen(value: Estimate, above: float, below: float = 0, blur: float = 0) -> Estimate:
    """``value`` with room for stakes that would raise and lower it, and a ``blur`` either way."""
    reach = value.half_width
    blur = float(blur) if blur > _HARMLESS * reach else 0.0
    low, high = value.low - allowance(below, reach), value.high + allowance(above, reach)
    return Estimate(value.mean, low - blur, high + blur)


def widen_amount(value: Estimate, above: float, blur: float = 0) -> Estimate:
    """The same for a time or a cost, which cannot be below 0."""
    wider = widen(value, above, blur=blur)
    return Estimate(wider.mean, max(wider.low, min(wider.mean, 0.0)), wider.high)
