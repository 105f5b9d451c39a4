"""How long a replication is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.internal import limits
from ..inputs.chain import TickChain
from ..settings import Settings
from .cycles import Cycle
from .pilot import Pilot
from .plant import Plant

# With fewer, stopping at the first narrow interval would favour those that are too narrow.
FIRST_REPLICATIONS = 20
# On a tight budget, replications give way to the warm-up until they are this few.
FEW_REPLICATIONS = 4
# A replication's mean is near normal once it spans this many of the chain's memories.
MEMORIES = 150
_LEAST_ORDERS, _ENOUGH_OPERATIONS = 20_000, 1_000_000
_OF_THE_RAREST_PART = 10
# A replication takes a little more or less than planned.
_SPARING = 0.97


@dataclass(frozen=True)
class Lengths:
    """The orders that a replication discards and measures.

    With ``weeks``, it discards and measures those whole weeks, and the orders are their mean.
    """

    warmup: int
    orders: int
    weeks: tuple[int, int] | None = None


def wanted(
    chain: TickChain, plant: Plant, pilots: Sequence[Pilot], precision: float
) -> tuple[float, float]:
    """The warm-up and the orders that suit all ``pilots``, if the budget allows."""
    settled, cycle = [pilot for pilot in pilots if pilot.settled], plant.cycle
    warmup = max(pilot.warmup for pilot in settled or pilots)
    memory = max((pilot.memory for pilot in settled), default=0)
    least = min(_LEAST_ORDERS, _ENOUGH_OPERATIONS / chain.operations_per_order)
    orders = max(least, 5 * warmup, MEMORIES * memory, rarest_part(chain), cycle.length)
    if cycle.beat:
        # The unfinished beat at the end of a run must be too small a share of it to matter.
        swings = chain.demand_rate * plant.workloads.swings()
        shares = swings / np.where(swings > 0, chain.bare_lead_times, 1)
        orders = max(orders, 2 * cycle.beat * float(shares.max()) / precision)
    return max(warmup, cycle.length), orders


def rarest_part(chain: TickChain) -> float:
    """The orders that hold enough of the rarest part for one replication."""
    return _OF_THE_RAREST_PART / float(chain.shares.min())


def fitted(
    chain: TickChain, warmup: float, orders: float, room: float, cool_down: float
) -> tuple[float, float]:
    """The warm-up and the orders, cut so that the replications fit into ``room`` orders.

    The orders give way first, then the number of replications, and the warm-up last. Only the
    orders without which a part would have no figures at all are kept at any cost.
    """
    room *= _SPARING
    least = min(orders, max(2 * (warmup + cool_down), rarest_part(chain)))
    each = max(room / FIRST_REPLICATIONS, min(warmup + least + cool_down, room / FEW_REPLICATIONS))
    each = max(each - cool_down, cool_down)
    warmup = min(warmup, each / 2)
    return warmup, max(min(orders, each - warmup), rarest_part(chain))


def in_cycles(cycle: Cycle, warmup: float, orders: float, settings: Settings) -> Lengths:
    """Lengths of whole cycles, except for those that ``settings`` give or that span none."""
    # The limit keeps a replication within the range of the clock.
    warmup, orders, weeks = min(warmup, limits.ORDERS), min(orders, limits.ORDERS), None
    if 0 < cycle.length <= 1.5 * orders:
        turns = cycle.whole(warmup), cycle.whole(orders, up=False)
        warmup, orders = (round(count * cycle.length) for count in turns)
        if cycle.weeks and settings.warmup is None and settings.orders is None:
            weeks = turns[0] * cycle.weeks, turns[1] * cycle.weeks
    return Lengths(
        math.ceil(warmup) if settings.warmup is None else settings.warmup,
        settings.orders or max(math.ceil(orders), 1),
        weeks,
    )
