"""How the flows into a machine differ from Poisson flows, and the work that this adds to its queue.

Just ahead of an order of a bursty flow there are more orders than chance would put there, and
ahead of one of a regular flow fewer. Their work, as far as it is still in the queue when the order
arrives, is the order's *surplus*. A long queue keeps work for longer, so the surplus is worked out
for several *views* of the queue, each with its own idle share and mean backlog.
"""

import math

from ...runtime.arrays import Floats, Ints
from ...runtime.compiling import inlined
from .constants import Constants
from .records import Record, Records

# The views: the step's level with its wait as it stands, and with a `SHORTER` one; and for the
# levels below to interpolate, the machine with no load, with part of it and with all of it.
OWN, SHORT, LIGHT, MIDDLE, HEAVY = range(5)
VIEWS, SHORTER = 5, 1 / 3
IDLE, BACKLOG, SURPLUS = range(3)
# A level with no wait at all is viewed with this factor, so that `OWN` and `SHORT` differ.
LEAST_FACTOR = 0.05
TINY = 1e-300
_VISITS_BACK = 8


@inlined
def cleared(idle_time: float, backlog: float, job: float) -> float:
    """The share of an extra job that a queue has worked off after an exponential time.

    ``idle_time`` is the mean of that time, times the queue's idle share. The formula is exact for
    M/M/1, where it follows from the transform of the busy period, and in heavy traffic.
    """
    both = job + idle_time
    return 2 * idle_time / (both + math.sqrt(both * both + 4 * backlog * idle_time) + TINY)


@inlined
def start_surplus(
    machine: Record, steps: Records, queue: Ints, stations: Records, views: Floats, fit: Constants
) -> None:
    """Set up the views of a machine's steps, with the surplus from demand and earlier visits."""
    overall = 0.0
    for place in range(machine.first_step, machine.end_step):
        overall += steps[queue[place]].load * stations[queue[place]].level_factor / machine.load
    for place in range(machine.first_step, machine.end_step):
        index = queue[place]
        step, station = steps[index], stations[index]
        # A renewal process has (scv - 1) / 2 extra orders ahead of each order. The first term of
        # their span is that at which two regular orders never come at the same moment.
        extra = step.demand_scv - 1
        span = (max(-extra, 0.0) / 2 + fit.demand_gap * step.demand_scv) / step.rate
        span += fit.scatter * math.sqrt(step.inbound + step.scatter)
        span += fit.spacing_demand * station.queued
        for view in range(VIEWS if station.level_end < machine.end_step else LIGHT):
            idle, factor = 1 - station.through, max(station.level_factor, LEAST_FACTOR)
            if view == SHORT:
                factor *= SHORTER
            elif view >= LIGHT:
                idle, factor = (1 - machine.load) ** ((view - LIGHT) / 2), overall
            backlog = factor**fit.memory_factor * machine.residual * (1 / idle - 1)
            backlog *= fit.memory if view < LIGHT else 1.0
            surplus = extra / 2 * step.mean * (1 - cleared(span * idle, backlog, step.job))
            visit, count = step.last_visit, 0
            while visit >= 0 and count < _VISITS_BACK and (extra != 0 or view >= LIGHT):
                earlier = steps[visit]
                away = station.arrival - stations[visit].departure
                away += max(earlier.duration - earlier.mean, 0.0)
                orders = extra * (1 - cleared((span + away) * idle, backlog, step.job))
                if view >= LIGHT:  # to the levels below, visits in quick succession are one job
                    orders += 1 - cleared(fit.revisit_lower * away * idle, backlog, step.job)
                surplus += orders * earlier.mean
                visit, count = earlier.last_visit, count + 1
            views[index, view, IDLE], views[index, view, BACKLOG] = idle, backlog
            views[index, view, SURPLUS] = surplus


@inlined
def add_departures(
    machine: Record,
    steps: Records,
    links: Records,
    pairs: Records,
    stations: Records,
    views: Floats,
    inherited: Floats,
    fit: Constants,
) -> None:
    """Add the surplus from pairs of flows that have both left the same earlier machine.

    Flows that are held up ``together`` leave together, and a higher flow leaves in the gaps of a
    lower one that it has ``displaced``. The sum of the two is twice the covariance of their queue
    lengths, less the slope of each in the other's rate, which is 0 in a Jackson network. The lower
    flow bears the whole effect. By link, ``inherited`` sums the work that a long wait at its
    source takes from the queue at its target.
    """
    for at in range(machine.first_pair, machine.end_pair):
        first, second, weight = pairs[at].first, pairs[at].second, pairs[at].weight
        rank = stations[links[second].source].level_end - stations[links[first].source].level_end
        if rank < 0:
            first, second = second, first
        one, other = links[first], links[second]
        high, low = steps[one.source], steps[other.source]
        upper, lower = stations[one.source], stations[other.source]

        f, g = upper.source_factor, lower.source_factor**fit.displacement
        together = 2 * f * f * upper.variance + high.square - 2 * high.mean * low.mean
        together += low.square * (1 - f * upper.slow_above * upper.slow / 2)
        displaced = -g * high.square / 2 * lower.slow_above * lower.slow
        # An order stands for its own work and the surplus on either side of it.
        brought = high.mean + 2 * upper.surplus
        if rank == 0:
            brought += low.mean + 2 * lower.surplus
            together = (together + displaced - g * max(brought, 0.0) * lower.wait * lower.slow) / 2
            length, lag = 1.0, fit.lag_one_level
        else:
            together += 2 * f * (high.mean - low.mean) * upper.wait
            displaced -= g * max(brought, 0.0) * lower.wait * (lower.slow_above + lower.slow)
            length, lag = fit.burst_two_levels, 1.0
        together, displaced = together * upper.strength, displaced * lower.strength

        # On the way the two flows drift apart, and each is spaced out, overtaken and scattered.
        high_end, low_end = stations[one.target], stations[other.target]
        high_next, low_next = stations[one.source + 1], stations[other.source + 1]
        drift = high_end.arrival - upper.departure - (low_end.arrival - lower.departure)
        spaced = high_end.spaced - high_next.spaced + (low_end.spaced - low_next.spaced)
        queued = high_end.queued - high_next.queued + (low_end.queued - low_next.queued)
        blur = lag * abs(drift) + (spaced + fit.spacing_queue * queued) / 2
        blur += fit.scatter * (one.scatter + other.scatter) / 2
        burst = blur + length * (lower.through - upper.above) * upper.burst
        together /= (low_end.level_factor + LEAST_FACTOR) ** fit.crowding

        job = (steps[one.target].job + steps[other.target].job) / 2
        on_low = weight * high.rate * steps[one.target].mean
        on_high = weight * low.rate * steps[other.target].mean
        for view in range(VIEWS if low_end.level_end < machine.end_step else LIGHT):
            idle, backlog = views[other.target, view, IDLE], views[other.target, view, BACKLOG]
            # A machine makes no orders, so the excess in a burst is missing over the recovery.
            # This is the difference quotient of `cleared` between the two spans.
            early = cleared(burst * idle, backlog, job)
            late = cleared((blur + upper.recovery) * idle, backlog, job)
            rest = backlog * early + job + burst * idle + TINY
            effect = together * (1 - late) * idle / (rest + backlog * late)
            if rank != 0:
                late = cleared((blur + lower.recovery) * idle, backlog, job)
                effect += displaced * (1 - late) * idle / (rest + backlog * late)
            else:
                views[one.target, view, SURPLUS] += effect * on_high
            views[other.target, view, SURPLUS] += effect * on_low

        idle, backlog = views[other.target, OWN, IDLE], views[other.target, OWN, BACKLOG]
        kept = 1 - cleared(lower.recovery * idle, backlog, job)
        if rank == 0:
            inherited[second] += on_low * kept * together / upper.recovery
            inherited[first] += on_high * kept * together / upper.recovery
        else:
            steadiness = max(high.mean - high.square / (2 * high.mean + TINY), 0.0)
            inherited[second] -= (
                fit.correlation_higher * on_low * kept * steadiness * lower.strength
            )
