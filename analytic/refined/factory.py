"""Each route's time in the factory: Poisson waits, corrected for the flows that really arrive."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.compiling import compiled_in_place
from .constants import Constants
from .flows import LEAST_FACTOR, VIEWS, cleared
from .mixture import COVARIANCE, KINDS, LOG_PROMPT, MEAN, THIRD, VARIANCE, mix
from .network import QueueingNetwork
from .records import Records
from .stations import STATION, poisson_stations
from .waits import sweep

# One sweep settles a line. Where routes cross, a third changes the errors by next to nothing.
_SWEEPS = 2


class Factory(NamedTuple):
    """The factory under a plan.

    Attributes
    ----------
    waits
        By step: the mean and the standard deviation of its wait, and its stay's covariance with
        the sum of the route's stays at that machine so far.
    times
        By route, a row for each kind of order in `mixture`: its share of the part's orders, and the
        cumulants of their time without moves.
    """

    stations: Records
    waits: Floats
    times: Floats


def factory_of(network: QueueingNetwork, levels: Ints) -> Factory:
    """The factory when each part has one of ``levels``, of which the lowest number goes first."""
    steps, machines, links, fit = network.steps, network.machines, network.links, network.constants
    levels = levels[steps["part"]]
    queue, stations = np.lexsort((levels, steps["machine"])), np.zeros(len(steps), STATION)
    poisson_stations(machines, network.work, levels, queue, stations)
    views = np.empty((len(steps), VIEWS, 3))
    for _ in range(_SWEEPS):
        inherited = np.zeros(len(links))
        sweep(steps, machines, links, network.pairs, queue, stations, views, inherited, fit)
    waits, delays = np.zeros((len(steps), 3)), np.zeros((len(network.routes), 5))
    _add_waits(steps, machines, links, stations, inherited, fit, waits, delays)
    times = np.zeros((KINDS * len(delays), 5))
    mix(network.routes, network.bare, network.repairs, delays, times)
    return Factory(stations, waits, times)


@compiled_in_place
def _add_waits(
    steps: Records,
    machines: Records,
    links: Records,
    stations: Records,
    inherited: Floats,
    fit: Constants,
    waits: Floats,
    delays: Floats,
) -> None:
    """Fill in each step's wait, and add it to its route's row of ``delays``."""
    for index in range(len(steps)):
        step, station = steps[index], stations[index]
        machine, factor, mean = machines[step.machine], station.factor, 0.0
        if factor * station.wait * machine.delayed != 0:
            # Only a share of the waits at one fast server happen at several slow ones. Its
            # logarithm goes with the spare servers over the deviation of the number at work.
            share = machine.delayed ** (1 / math.sqrt(factor))
            # The factor multiplies the odds of a wait, and what remains of it the wait's length.
            odds = factor**fit.chance_bursty if factor > 1 else factor
            oftener = min(odds / (1 + machine.load * share * (odds - 1)), max(factor, 1.0))
            longer, wait = factor / oftener, station.wait
            mean = share * factor * wait * machine.pooled_1
            m2 = share * factor * longer * machine.pooled_2 * (station.variance + wait * wait)
            m3 = station.third + wait * (3 * station.variance + wait * wait)
            m3 *= share * factor * longer * longer * machine.pooled_3
            spread = min(factor, 1.0) ** fit.spread * math.exp(station.from_higher)
            variance = max(m2 - mean * mean, 0.0) * spread
            third = max(m3 - mean * (3 * m2 - 2 * mean * mean), 0.0) * spread * spread

            # After a long stay an order returns to a long queue: what its level brought meanwhile.
            covariance, last = 0.0, step.last_visit
            if last >= 0:
                away = (station.arrival - stations[last].departure) / station.slow
                backlog = station.level_factor * machine.residual * (station.slow - 1)
                slope = share * (station.through - station.above) * station.slow_above
                slope *= min(station.level_factor, 1.0) * min(station.level_factor, 1.0)
                covariance = slope * (1 - cleared(away, backlog, machine.residual)) * waits[last, 2]
            waits[index, 1] = math.sqrt(variance)
            waits[index, 2] = variance + step.variance / machine.servers + covariance
            delays[step.route, VARIANCE] += variance
            delays[step.route, THIRD] += third
            delays[step.route, COVARIANCE] += 2 * covariance
            chance = min(machine.load * share * oftener, 1.0)
            delays[step.route, LOG_PROMPT] += math.log1p(-chance)

        if step.usual > 0 and machine.load > 1e-12:
            # The levels share the week's backlog as they would an even inflow after a closure.
            part = (station.slow_above * station.slow - 1) * (1 - machine.load) / machine.load
            mean = max(mean + part * step.surge, 0.0)
            variance = part * part * step.surge_variance
            delays[step.route, VARIANCE] += variance
            delays[step.route, THIRD] += 2 * variance * math.sqrt(variance)
        waits[index, 0] = mean + step.closed + step.overnight * min(mean, step.usual)
        delays[step.route, MEAN] += waits[index, 0]

    # Steady operations pass a rush of orders on, so that long waits go together.
    for at in range(len(links)):
        source, target = links[at].source, links[at].target
        both = waits[source, 1] * waits[target, 1]
        if both > 0 and inherited[at] < 0:
            earlier, later = stations[source], stations[target]
            ratio = -inherited[at] * earlier.slow * later.slow_above / math.sqrt(later.variance)
            ratio *= max(earlier.level_factor, LEAST_FACTOR) * max(later.level_factor, LEAST_FACTOR)
            delays[steps[target].route, COVARIANCE] += 2 * both * ratio / math.hypot(1.0, ratio)
