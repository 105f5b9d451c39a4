"""How many orders a machine works on at once, and the time that it loses between them."""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..log import groups

# Overlaps that last less than this share of the time at the level below are slips of reporting.
_SLIPS = 0.1
_FEWEST_WAITS = 30


def busy_levels(start: Floats, end: Floats) -> tuple[Floats, Ints]:
    """The moments at which the number of operations under way changes, and that number after."""
    times, where = np.unique(np.concatenate([start, end]), return_inverse=True)
    change = np.bincount(where, np.repeat([1, -1], len(start)))
    return times, np.cumsum(change).astype(np.int64)


def count_servers(start: Floats, end: Floats) -> tuple[int, int]:
    """The number of servers, and the most operations that were ever under way at once."""
    times, levels = busy_levels(start, end)
    spent = np.bincount(levels[:-1], np.diff(times), minlength=2)[1:]
    above = spent.sum() - np.cumsum(spent)
    rare = np.flatnonzero(above <= _SLIPS * spent + 1e-9)
    most, count = len(spent), int(rare[0]) + 1
    # In a large pool the top levels are rare too, but slips would not leave a ceiling that holds.
    if most > 2 and spent[-1] > 0.3 * spent[-2] and np.sum(levels == most) >= 5:
        count = most
    return count, most


class Idleness:
    """The stretches, longer than ``least``, in which a machine had a server free."""

    def __init__(self, start: Floats, end: Floats, servers: int, least: float) -> None:
        times, levels = busy_levels(start, end)
        edges = times[np.diff(levels >= servers, prepend=False)]
        far = 1e6 + np.ptp(times)
        begins, ends = np.r_[times[0] - far, edges, times[-1] + far].reshape(-1, 2).T
        long = ends - begins > least
        self._begins, self._ends, self._least = begins[long], ends[long], least
        self._passed = np.concatenate([[0], np.cumsum(self._ends - self._begins)])

    def between(self, start: Floats, end: Floats) -> Floats:
        edges = np.column_stack([self._begins, self._ends]).ravel()
        passed = np.repeat(self._passed, 2)[1:-1]
        return np.asarray(np.interp(end, edges, passed) - np.interp(start, edges, passed))

    def last_before(self, times: Floats) -> Floats:
        """The last moment up to each of ``times`` at which a server had been free for long."""
        stretch = self._begins.searchsorted(times - self._least) - 1
        return np.asarray(np.minimum(self._ends[stretch], times))


def changeovers(
    ready: Floats, start: Floats, end: Floats, step: Ints, servers: int, least: float
) -> Floats:
    """The time for which each operation kept a server before its logged start, as for a set-up.

    Such time is load, and must not pass for a hold. Unlike a hold, it does not run out while the
    order queues, and no other order is served in the meantime. All times are open time.
    """
    none = np.zeros(len(start))
    freed = np.empty(len(start))
    freed[np.argsort(start, kind="stable")] = np.r_[[-np.inf] * servers, np.sort(end)][: len(start)]
    known = np.isfinite(ready)
    delay = np.where(known, start - np.fmax(freed, ready), 0).clip(0)
    queued = freed - ready
    overtaken = Idleness(start - delay, end, servers, least).between(ready, start - delay) > least
    explained = np.zeros(len(start), bool)
    for rows in groups(step, step.max() + 1):
        waits = rows[queued[rows] > 0]
        if len(waits) < _FEWEST_WAITS / 3 or len(waits) > 0.97 * known[rows].sum():
            continue
        longest = waits[queued[waits] >= np.quantile(queued[waits], 2 / 3)]
        explained[rows] = (
            np.mean(delay[longest] > least) > 0.1
            and delay[longest].mean() > 0.6 * delay[rows[known[rows]]].mean()
            # Behind a long hold, nearly all orders seem to have queued. The few others show it.
            and delay[longest].mean() > 0.4 * delay[rows[queued[rows] <= 0]].mean()
            and overtaken[waits].mean() < 0.1
        )
    if np.sum(explained & (queued > 0)) < _FEWEST_WAITS:
        return none
    usual = delay[explained & known].mean()
    if usual > 2 * np.mean(end - start):
        return none
    gap = (start - freed).clip(0)
    return np.where(explained & known, delay, np.minimum(np.where(known, delay, gap), usual))
