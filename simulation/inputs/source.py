"""The orders of one replication, with all their random times drawn beforehand."""

from typing import Any

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiling import compiled_in_place, inlined
from .calendars import clock_time
from .chain import TickChain
from .demand import TRIPS
from .draws import FIXED, GAMMA, draw, draw_repairs, to_ticks
from .orders import REPAIR, SETUP_IF_NEEDED, STEP, WORK, Batch, Drawn
from .routing import HOLD, NO_SETUP
from .streams import STRIDE, Key, Seed, label, scramble, uniform
from .ticks import NEVER, Index, Records, record
from .tournament import WINNER, retime, tournament
from .variates import exponential

_PART, _NUMBER, _ROUTE, _PLACED = range(4)
_VARIANT, _PHASE = Seed(label("variant")), Seed(label("phase"))
# Twice the end of the longest run. Only the next order of a rare part can be cut back to it.
_LATEST = 2**62

# A part's next order is in a tournament. The time of the one after it is drawn ahead, so that the
# processor need not wait for it. Orders -2 and -1 come before time 0, and only start this off.
_PROGRESS = record(("seed", Seed), ("number", np.int64), ("following", np.int64))


class OrderSource:
    """The demand for all parts in one replication."""

    def __init__(self, chain: TickChain, key: Key) -> None:
        self._chain, self._lengths = chain, chain.routing.lengths
        self._parts = np.empty(len(chain.shares), _PROGRESS)
        self._parts[:] = 0, -2, -1
        self._parts["seed"] = chain.demand.labels ^ key.bits()
        self._upcoming = tournament(len(self._parts), -1)
        self._has = chain.routing.breakdowns["rate"].any(), chain.routing.steps["family"].any()
        self._zeros = np.zeros(0, np.int64)
        self.now = 0

    def take(self, most: int, before: int = NEVER) -> Batch:
        """The next ``most`` orders, or as many as are placed ``before`` that time."""
        demand, routing = self._chain.demand, self._chain.routing
        orders = np.empty((4, most), np.int64)
        count = _place(
            (self._upcoming, self._parts, demand.gaps, demand.beats),
            (routing.first_route, routing.thresholds),
            self._chain.hours_table,
            demand.calendar,
            before,
            orders,
        )
        part, number, route, placed = orders[:, :count]
        self.now = int(placed[-1]) if 0 < count == most else before

        first = np.zeros(count + 1, np.int64)
        self._lengths.take(route).cumsum(out=first[1:])
        trips = np.empty((len(TRIPS), count), np.int64)
        drawn = self._room_for(int(first[-1]))
        operations = _draw(
            (part, number, route),
            (self._parts, demand.trips),
            (routing.first_step, routing.steps, routing.works, routing.setups, routing.breakdowns),
            trips,
            drawn,
        )
        demand.reshape_trips(trips, part)
        return Batch(self.now, part, number, route, placed, first, trips, drawn, operations)

    def _room_for(self, steps: int) -> Drawn:
        """Times that the plant does not have share one row of zeros, which spares the cache."""
        if steps > len(self._zeros):
            self._zeros = np.zeros(2 * steps, np.int64)
        step, work = np.empty((2, steps), np.int64)
        repair, setup = (
            np.zeros(steps, np.int64) if has else self._zeros[:steps] for has in self._has
        )
        return step, work, repair, setup

    def close(self) -> Batch:
        """A last batch with no orders and no end, which lets the chain run empty."""
        return self.take(0)


@inlined
def _seed_of(part: Any, number: int) -> Seed:
    return scramble(part.seed + Seed(number + 1) * STRIDE)


@compiled_in_place
def _place(
    demand: tuple[Records, Records, Records, Ints],
    routes: tuple[Ints, Floats],
    hours: Ints,
    calendar: int,
    before: int,
    orders: Ints,
) -> int:
    """Merge the parts' orders by time, and give each its route. Returns their number."""
    upcoming, parts, gaps, beats = demand
    first_route, thresholds = routes
    count = 0
    while count < orders.shape[1]:
        index = upcoming[WINNER].entry
        part, gap = parts[index], gaps[index]
        if part.number >= 0:
            placed = clock_time(hours, calendar, upcoming[WINNER].time)
            if placed >= before:
                break
            route, last = first_route[index], first_route[index + 1] - 1
            while route < last:
                middle = (route + last) // 2
                if uniform(_seed_of(part, part.number) + _VARIANT) > thresholds[middle]:
                    route = middle + 1
                else:
                    last = middle
            at = Index(count)
            orders[_PART, at], orders[_NUMBER, at] = index, part.number
            orders[_ROUTE, at], orders[_PLACED, at] = route, placed
            count += 1
        retime(upcoming, 0, Index(len(upcoming) // 2), index, part.following)
        part.number += 1
        if gap.kind == FIXED:
            beat = part.number + 2
            part.following = beat * beats[index, 0] + beat * beats[index, 1] // beats[index, 2]
        else:
            seed = _seed_of(part, part.number)
            time = draw(gap, seed)
            # Nearly regular parts would otherwise start in step, and stay so for long.
            if part.number < 0 and gap.kind == GAMMA and gap.shape > 1:
                time *= uniform(seed + _PHASE)
            part.following = min(max(part.following, 0) + to_ticks(time), _LATEST)
    return count


@compiled_in_place
def _draw(
    orders: tuple[Ints, Ints, Ints],
    demand: tuple[Records, Records],
    routing: tuple[Ints, Records, Records, Records, Records],
    trips: Ints,
    drawn: Drawn,
) -> int:
    """Draw the times of the orders' trips and steps. Returns the number of operations."""
    part_of, numbers, routes = orders
    parts, trip_times = demand
    first_step, steps, works, setups, breakdowns = routing
    at, operations = Index(0), 0
    for order in range(len(part_of)):
        part, route = Index(part_of[order]), Index(routes[order])
        seed = _seed_of(parts[part], numbers[order])
        for trip in range(len(TRIPS)):
            time = trip_times[part, trip]
            unit = 1.0 if time.kind == FIXED else exponential(seed + time.label)
            trips[trip, order] = to_ticks(time.mean * unit)
        for step in range(Index(first_step[route]), Index(first_step[route + 1])):
            work = draw(works[step], seed)
            # A server fails only while it works and then resumes, so repairs just add time.
            if breakdowns[step].rate:
                drawn[REPAIR][at] = to_ticks(draw_repairs(breakdowns[step], work, seed))
            if steps[step].family != NO_SETUP:
                drawn[SETUP_IF_NEEDED][at] = to_ticks(draw(setups[step], seed))
            # Only work whose mean is 0 takes no time.
            drawn[STEP][at], drawn[WORK][at] = step, max(to_ticks(work), int(works[step].mean > 0))
            at, operations = Index(at + 1), operations + (steps[step].machine != HOLD)
    return operations
