"""Each step's wait if its machine were a priority queue with Poisson arrivals."""

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiling import compiled_in_place, inlined
from ..queues import cobham
from .records import Records
from .times import stretched

_FIELDS = (
    # The load of the levels above the step's, and with its own; and 1 / (1 - load) for both.
    "above",
    "through",
    "slow_above",
    "slow",
    # The cumulants of its wait with Poisson arrivals at one fast server.
    "wait",
    "variance",
    "third",
    # Its real wait over that one; the same for its level without revisits; and the share of the
    # difference, from -1 to 1, that higher levels cause.
    "factor",
    "level_factor",
    "from_higher",
    # Its surplus from the flows. That from its last visit is `found` - `level_factor` * `gone`.
    "surplus",
    "found",
    "gone",
    # The bursts that it sends on: the factor on the queue that makes them, their length per unit
    # of load, the time that the queue takes to recover from one, and a factor on their size.
    "source_factor",
    "burst",
    "recovery",
    "strength",
    # Sums along the route: the mean time up to its queue and to the end of its operation, and how
    # far earlier machines have spaced its orders out: by their operations and by the higher orders
    # that overtake, and by their queues.
    "arrival",
    "departure",
    "spaced",
    "queued",
)
STATION = np.dtype([("level_end", np.int64), *((name, float) for name in _FIELDS)])
"""A step under a plan. ``level_end`` is where its level ends in ``queue``, the list of all steps
by machine and level."""

_cobham, _stretched = inlined(cobham), inlined(stretched)


@compiled_in_place
def poisson_stations(
    machines: Records, work: Floats, levels: Ints, queue: Ints, stations: Records
) -> None:
    """Fill in the waits of the M/G/1 priority queue, given each step's level.

    An order waits for the work that it finds at its level and above, and for the operation under
    way. Each unit of that time is stretched by the higher orders that arrive in it (a delay cycle:
    Conway, Maxwell and Miller 1967, chapter 8).
    """
    for machine in machines:
        load = second = third = 0.0
        start = end = machine.first_step
        while start < machine.end_step:
            above, a = load, 1 / (1 - load)
            cycle = (a, second * a * a * a, (third + 3 * second * second * a) * a * a * a * a)
            while end < machine.end_step and levels[queue[end]] == levels[queue[start]]:
                load += work[queue[end], 0]
                second += work[queue[end], 1]
                third += work[queue[end], 2]
                end += 1
            slow = 1 / (1 - load)
            m1 = machine.second / 2 * slow
            m2 = (machine.third / 3 + second * m1) * slow
            m3 = (machine.fourth / 4 + third * m1 + 1.5 * second * m2) * slow
            _, variance, skew = _stretched(
                (m1, m2 - m1 * m1, m3 - m1 * (3 * m2 - 2 * m1 * m1)), cycle
            )
            for place in range(start, end):
                station = stations[queue[place]]
                station.level_end, station.above, station.through = end, above, load
                station.slow_above, station.slow = a, slow
                station.wait = _cobham(machine.second / 2, above, load - above)
                station.variance, station.third = variance, skew
                station.factor = station.level_factor = 1.0
                station.source_factor, station.strength = 1.0, machine.delayed
                station.burst = machine.residual * a * a * a
                station.recovery = machine.residual * slow * slow
            start = end
