"""Percentiles of the lead time, with room for the orders that missed events would have delayed."""

import numpy as np

from ....model import Estimate
from ....model.internal import PERCENTS
from ....runtime.arrays import Floats
from ..intervals import shares_below
from .missed import Missed
from .stakes import allowance, widen


def percentiles(missed: Missed, part: int, kept: Floats, confidence: float) -> dict[str, Estimate]:
    """By percent, from the part's rows of `Sample.kept`.

    The interval is that of the share of orders below the percentile, read back through the pooled
    distribution (Woodruff). Where it passes all the orders seen, Markov's inequality bounds it: a
    mean delay d holds up no more than the share s of the orders by d / s.
    """
    times, blur = kept[:, 1], missed.blur
    points, shares = shares_below(times, kept[:, 0], [p / 100 for p in PERCENTS], confidence)
    shift = float(blur.times[part])
    delay = allowance(missed.lead_times[part], 0) + shift
    found = {}
    for percent, point, plain in zip(PERCENTS, points, shares, strict=True):
        share = widen(plain, missed.delayed[part], blur=blur.share * (shift > 0))
        ends = np.clip([share.low, share.high], 0, 1)
        low, high = np.quantile(times, ends, method="inverted_cdf").tolist()
        if share.low < 0:
            low = max(low - shift / share.mean, 0)
        if share.high > 1:
            high += delay / (1 - share.mean)
        found[str(percent)] = Estimate(point, low, high)
    return found
