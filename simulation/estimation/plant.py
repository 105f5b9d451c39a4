"""What is known of an instance before it is simulated, whatever the plan."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...model import Instance
from ..inputs.chain import TickChain
from .cycles import Cycle
from .unseen.backlogs import Backlogs
from .unseen.overlaps import overlaps
from .unseen.times import RandomTime, factory_times
from .workloads import Workloads

_HARDLY = 0.5


@dataclass(frozen=True, eq=False)
class Plant:
    """The machines' workloads, what repeats, and the random times in the factory."""

    workloads: Workloads
    cycle: Cycle
    times: tuple[RandomTime, ...]

    @classmethod
    def of(cls, instance: Instance, chain: TickChain) -> "Plant":
        workloads = Workloads.of(instance, chain)
        times = list(factory_times(chain, workloads))
        return cls(workloads, Cycle.of(chain), (*times, *overlaps(chain, workloads, times)))

    def recovery(self, chain: TickChain, orders: float) -> float:
        """The orders placed while the plant works off one of the long times of its worst machine.

        Each time counts by its square, as in the waits, so a rare long repair can set this far
        above the memory. Those that a run of ``orders`` would hardly meet are left out.
        """
        lasting = cache(Backlogs(chain, self.workloads).lasting)
        squares, cubes = np.zeros((2, len(chain.machines)))
        for kind in self.times:
            if kind.machine >= 0 and kind.rate * orders > _HARDLY:
                squares[kind.machine] += kind.rate * kind.moment(2)
                cubes[kind.machine] += kind.rate * kind.moment(3) * lasting(*kind.holds)
        # For an exponential time, this ratio of moments is its mean.
        lengths = cubes / (3 * np.where(squares > 0, squares, 1))
        return chain.demand_rate * float((lengths / chain.open_shares).max())

    def slice_for(self, orders: float, slices: int) -> float:
        """The orders in each of at most about ``slices`` slices. Whole cycles hide the cycle."""
        width = max(orders / slices, 1)
        return self.cycle.whole(width) * self.cycle.length if self.cycle.length else width
