"""The delays that the longest of a plant's random times would cause."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....runtime.arrays import Bools, Floats
from ...inputs.chain import TickChain
from ..workloads import Workloads
from .backlogs import Backlogs
from .stakes import FEW, pooled
from .times import WEIGHTS, RandomTime

# To bound the work on vast plants, only the kinds of time with the most at stake are looked at.
_MOST_KINDS = 400
# A mean this far below the resolution of the clock is none.
_NO_TICKS = 1e-3


@dataclass(frozen=True)
class Delays:
    """The stakes of the few longest of each kind of time. Tables are by kind and part.

    Attributes
    ----------
    counts
        By kind, how many events its stakes stand for.
    own, waits, tardiness
        The mean time that they add to the orders that have them, to the waits of all orders, and
        past the due dates.
    late, delayed
        The share of orders that they make late, and that they keep waiting.
    busy
        By kind, the share of its machine's time that they take.
    queues
        By kind and machine, whether they leave a queue there.
    """

    kinds: Sequence[RandomTime]
    counts: Floats
    own: Floats
    waits: Floats
    tardiness: Floats
    late: Floats
    delayed: Floats
    busy: Floats
    queues: Bools

    @classmethod
    def of(
        cls,
        times: Sequence[RandomTime],
        chain: TickChain,
        loads: Workloads,
        orders: float,
        slack: Floats,
    ) -> "Delays":
        """For a run of ``orders``. ``slack`` is each part's due time less its mean lead time."""
        thin = [kind for kind in times if kind.rate * orders < kind.enough]
        thin.sort(key=lambda kind: -kind.moment(2) * min(kind.rate * orders, FEW))
        kinds = thin[:_MOST_KINDS]
        counts = np.array([min(kind.rate * orders, FEW) for kind in kinds])
        own, waits, tardiness, late, delayed = np.zeros((5, len(kinds), len(slack)))
        busy, queues = np.zeros(len(kinds)), np.zeros((len(kinds), len(chain.machines)), bool)
        backlogs = Backlogs(chain, loads)
        for row, kind in enumerate(kinds):
            rate, machine = counts[row] / orders, kind.machine
            lengths = kind.longest(rate / kind.rate)[:, None]
            owners = np.zeros(len(slack))
            if kind.part >= 0:
                owners[kind.part] = 1 / chain.shares[kind.part]
            else:
                owners = loads.work_by_part[:, machine] / loads.work[machine] / chain.shares
            if machine >= 0:
                busy[row] = rate * chain.demand_rate * WEIGHTS @ lengths[:, 0]
                busy[row] /= loads.capacity[machine]
                # An order's visits add to one backlog, of which each has its share.
                stops = lengths + kind.with_it
                weights = rate * chain.demand_rate * WEIGHTS * (lengths / stops)[:, 0]
                lengths, stops = (time / chain.open_shares[machine] for time in (lengths, stops))
                effects = weights @ backlogs.effects(*kind.holds, stops, slack)
                waits[row], tardiness[row], late[row], delayed[row] = effects
                queues[row] = backlogs.flooded(*kind.holds)
            # What an order has of this time on average is no surprise.
            extra = np.maximum(lengths - (kind.instead or kind.rate * owners * kind.time.mean), 0)
            own[row] = rate * owners * (WEIGHTS @ extra)
            tardiness[row] += rate * owners * (WEIGHTS @ np.maximum(extra - slack, 0))
            late[row] += rate * owners * (WEIGHTS @ (extra > slack))
        tardiness[tardiness * chain.ticks_per_unit < _NO_TICKS] = 0
        return cls(kinds, counts, own, waits, tardiness, late, delayed, busy, queues)

    def together(self, stakes: Floats, which: Bools | None = None) -> Floats:
        """The ``stakes`` of all kinds pooled, or of those ``which`` marks."""
        if which is None:
            return pooled(stakes, self.counts)
        return pooled(stakes[which], self.counts[which])

    def used_for(self, *uses: str) -> Bools:
        return np.array([kind.use in uses for kind in self.kinds], bool)

    def at(self, *machines: int) -> Bools:
        return np.array([kind.machine in machines for kind in self.kinds], bool)
