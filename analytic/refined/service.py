"""The time for which a step keeps a server: its operation, with repairs and a set-up."""

import numpy as np

from ...model import Instance
from ...model.internal import family_of, fcfs_loads, open_shares, stretch_of
from ...runtime.arrays import Floats, Ints
from ..queues import erlang_c
from .times import cumulants, sometimes, stretched

# Set-ups that would overload a machine are cut to this share of its spare time, with a warning.
_MOST_OF_SPARE_TIME = 0.98


def with_repairs(instance: Instance, machine: Ints, operations: Floats) -> tuple[Floats, Floats]:
    """By step, the cumulants of its operation with repairs, and the mean number of those.

    Failures come as a Poisson process in working time, each with an exponential repair.
    """
    failures = [each.breakdowns for each in instance.machines]
    repair, often = np.array([(f.repair, 1 / f.uptime) if f else (0.0, 0.0) for f in failures]).T
    stretch = [stretch_of(each) for each in instance.machines]
    unit = np.array([stretch, 2 * often * repair**2, 6 * often * repair**3])[:, machine]
    times = np.column_stack([*stretched(operations.T, unit), operations[:, 3]])
    return times, np.where(repair > 0, often, 0)[machine] * operations[:, 0]


def setups(instance: Instance, machine: Ints, part: Ints, rate: Floats) -> Floats:
    """By step, the cumulants of its set-up under first come, first served."""
    times = np.zeros((len(machine), 4))
    _, families = np.unique([family_of(each) for each in instance.parts], return_inverse=True)
    loads, shares = instance.loads(), open_shares(instance)
    with_setups = fcfs_loads(instance)
    for number, each in enumerate(instance.machines):
        if each.setup is None or not (here := machine == number).any():
            continue
        family, flow, setup = families[part[here]], rate[here], cumulants([each.setup])
        other = np.maximum(1 - np.bincount(family, flow)[family] / flow.sum(), 0)
        cost = setup[0, 0] / each.servers / shares.get(each.calendar or "", 1.0)
        bare, at_random = loads[each.name], cost * (flow @ other)
        if at_random > 0:  # regular demand changes families more often than chance would
            other = np.minimum(other * (with_setups[each.name] - bare) / at_random, 1)
        chance = other
        for _ in range(30 if each.servers > 1 else 1):
            added = cost * (flow @ chance)
            load = bare + min(added, _MOST_OF_SPARE_TIME * (1 - bare))
            chance = _no_server_ready(each.servers, load, other)
        if (added := cost * (flow @ chance)) > _MOST_OF_SPARE_TIME * (1 - bare):
            chance = chance * _MOST_OF_SPARE_TIME * (1 - bare) / added
        times[here] = sometimes(chance, setup)
    return times


def _no_server_ready(servers: int, load: float, other: Floats) -> Floats:
    """The chance that all servers open to an order, each with the chance ``other``, need a set-up.

    One that waits has no choice, and one that does not has the mean number of idle servers.
    """
    waits = erlang_c(servers, servers * load)
    idle = max(servers * (1 - load) / (1 - waits), 1)
    chance: Floats = waits * other + (1 - waits) * other**idle
    return chance
