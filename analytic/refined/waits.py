"""From the surpluses to each step's wait, as a factor on its wait with Poisson arrivals."""

import math

from ...runtime.arrays import Floats, Ints
from ...runtime.compiling import compiled_in_place, inlined
from .constants import Constants
from .flows import (
    BACKLOG,
    HEAVY,
    LEAST_FACTOR,
    LIGHT,
    MIDDLE,
    OWN,
    SHORT,
    SHORTER,
    SURPLUS,
    TINY,
    add_departures,
    cleared,
    start_surplus,
)
from .records import Record, Records

# Bursts feed on bursts, but not without end.
_MOST_SOURCE_FACTOR = 5.0
# Few plants of the fit have times more skewed than this.
_MOST_SKEW = 2.0
# A secant that is nearly parallel to the diagonal would step too far.
_MOST_GRADIENT = 0.9


@compiled_in_place
def sweep(
    steps: Records,
    machines: Records,
    links: Records,
    pairs: Records,
    queue: Ints,
    stations: Records,
    views: Floats,
    inherited: Floats,
    fit: Constants,
) -> None:
    """Update the waits machine by machine, upstream first, each from the latest of the others."""
    clock = spaced = queued = 0.0
    for index in range(len(steps)):
        step, station = steps[index], stations[index]
        if index > 0 and step.route != steps[index - 1].route:
            clock = spaced = queued = 0.0
        machine = machines[step.machine]
        wait = station.factor * station.wait * machine.delayed * machine.pooled_1
        station.arrival, station.spaced, station.queued = clock + step.hold, spaced, queued
        station.departure = clock = station.arrival + wait + step.duration
        # Orders that have had to queue leave a turn apart, and further if higher ones get between.
        turn = step.mean * station.slow_above
        spaced += turn * min(station.factor, 1.0) * machine.delayed
        spaced += fit.overtaking * wait * station.above
        queued += turn * step.rate * wait
    for place in range(len(machines)):
        machine = machines[machines[place].in_turn]
        if machine.third > 0:
            start_surplus(machine, steps, queue, stations, views, fit)
            add_departures(machine, steps, links, pairs, stations, views, inherited, fit)
            _set_factors(machine, steps, queue, stations, views, fit)


@inlined
def _set_factors(
    machine: Record, steps: Records, queue: Ints, stations: Records, views: Floats, fit: Constants
) -> None:
    """Turn the surpluses at a machine into factors, from the highest level down.

    The levels down to one with load u keep a mean extra workload of X / (1 - u), where X sums their
    surpluses times their loads. Work is conserved, so what a level adds to that is its own wait.
    """
    skew = machine.third / 3 / machine.second / machine.residual  # 1 for exponential times
    power = fit.strength_skewed if skew > 1 else -fit.strength_steady
    strength = min(skew, _MOST_SKEW) ** power * machine.pooled_1
    strength *= machine.delayed**fit.pooled_source
    settling = skew**fit.recovery_skew
    span = -math.log1p(-machine.load)
    light = middle = heavy = 0.0
    start = machine.first_step
    while start < machine.end_step:
        level = stations[queue[start]]
        a, slow, end = level.slow_above, level.slow, level.level_end
        scale = a / level.wait
        # X of the higher levels, as a parabola in the logarithm of the idle share.
        here, before = -math.log1p(-level.through) / span, -math.log1p(-level.above) / span
        rise, bend = heavy - light, 2 * (2 * middle - light - heavy)
        higher = slow * (light + here * (rise + bend * (1 - here)))
        higher = scale * (higher + (rise + bend * (1 - here - before)) * math.sqrt(a * slow) / span)

        own = short = found = gone = 0.0
        load = TINY
        for place in range(start, end):
            index = queue[place]
            step, station = steps[index], stations[index]
            last = step.last_visit
            if last >= 0:
                # An order that comes straight back finds what arrived during its last stay, and
                # none of what it found then. The longer it is away, the less that matters.
                away = fit.revisit_own * (station.arrival - stations[last].departure) / slow
                kept = 1 - cleared(away, views[index, OWN, BACKLOG], machine.residual)
                carried = (level.through - level.above) * a
                arrived = level.through * steps[last].mean
                station.found = kept * (arrived + carried * stations[last].found)
                station.gone = kept * (level.wait / slow + carried * stations[last].gone)
            load += step.load
            found += step.load * station.found
            gone += step.load * station.gone
            own += step.load * views[index, OWN, SURPLUS]
            short += step.load * views[index, SHORT, SURPLUS]
            if end < machine.end_step:
                light += step.load * views[index, LIGHT, SURPLUS]
                middle += step.load * views[index, MIDDLE, SURPLUS]
                heavy += step.load * views[index, HEAVY, SURPLUS]

        gain, damping = scale * (1 + slow * load), 1 + scale * slow * gone
        factor = (1 + higher + gain * own / load + scale * slow * found) / damping
        # A shorter queue forgets sooner, so regular flows shorten it further: a secant step to
        # the factor that agrees with its own view.
        viewed = max(level.level_factor, LEAST_FACTOR)
        if factor < viewed:
            gradient = gain * (own - short) / load / damping / (viewed * (1 - SHORTER))
            factor = max(viewed + (factor - viewed) / (1 - min(gradient, _MOST_GRADIENT)), 0.0)

        source = min(factor, _MOST_SOURCE_FACTOR)
        steady = min(factor, 1.0) ** fit.memory_factor
        recovery = settling + (slow - 1) * source
        for place in range(start, end):
            station = stations[queue[place]]
            apart = views[queue[place], OWN, SURPLUS] - own / load
            returned = station.found - factor * station.gone
            station.factor = max(factor + scale * (apart + returned), 0.0)
            station.level_factor, station.surplus = factor, apart + (factor - 1) / gain
            station.from_higher = higher / (1 + abs(factor - 1 - higher) + abs(higher))
            station.source_factor, station.strength = source, strength
            station.burst = machine.residual * a * a * a * steady
            station.recovery = fit.recovery * machine.residual * slow * recovery
        start = end
