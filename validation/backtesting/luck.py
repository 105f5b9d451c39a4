"""Taking a log's luck out of its mean flow time, by a control variate.

Most of the noise in a busy plant's mean is queueing that came from how many orders arrived, and how
they and their long operations bunched. The log shows both, so that queueing can be worked out for
it, and for each simulated log alike. Each machine's times are first scaled to the model's mean, so
that operations which are slower than the model's do not pass for bad luck.
"""

import numpy as np

from ...logs.internal import hours_in
from ...model import Instance
from ...model.internal import fcfs_loads, mean_of, open_shares, visits_of
from ...runtime.arrays import Floats

# With less, as where holds make the noise, there is little to gain and the slope is a guess.
_LEAST_CORRELATION = 0.5
# An hour of this queueing adds about an hour of flow time. A slope far above that is noise.
_STEEPEST = 2
# What is far past all simulated logs is no luck, and the line does not hold there.
_FARTHEST = 2


def work_per_order(instance: Instance, machines: list[str], parts: list[int]) -> Floats:
    """The mean hours that an order brings to each server, with set-ups and repairs.

    There is a column for each of ``machines``, a row for each of ``parts``, and one for the rest.
    """
    column = {machine.name: index for index, machine in enumerate(instance.machines)}
    work = np.zeros((len(instance.parts), len(column)))
    for row, part in zip(work, instance.parts, strict=True):
        for share, step in visits_of(part):
            row[column[step.machine]] += share * mean_of(step.time)
    rates = np.array([part.demand_rate for part in instance.parts])
    loads, shares = fcfs_loads(instance), open_shares(instance)
    busy = [loads[m.name] * (shares[m.calendar] if m.calendar else 1) for m in instance.machines]
    work *= hours_in(instance) * np.array(busy) / np.maximum(rates @ work, 1e-300)
    if len(parts) < len(rates):
        rates[parts] = 0
    return np.vstack([work[parts], rates @ work / rates.sum()])[:, [column[m] for m in machines]]


def queueing(ready: Floats, work: Floats, expected: float) -> float:
    """The sum of the waits for one server, by Lindley's recursion, were ``work`` as expected."""
    if not work.any():
        return 0.0
    turn = np.argsort(ready)
    work = work[turn] * (expected / work.sum())
    ahead = np.cumsum(work) - work - ready[turn]
    return float(np.sum(ahead - np.minimum.accumulate(ahead)))


def adjusted(flows: Floats, queued: Floats, simulated: Floats) -> Floats:
    """Mean ``flows``, each scaled from its log's queueing to the usual one.

    ``simulated`` has the mean flow time and the queueing of each simulated log, in two columns.
    """
    flow, queue = simulated[np.isfinite(simulated[:, 0])].T
    luck, noise = queue - queue.mean(), flow - flow.mean()
    if luck @ noise <= _LEAST_CORRELATION * np.sqrt((luck @ luck) * (noise @ noise)):
        return flows
    slope = min(luck @ noise / (luck @ luck), _STEEPEST)
    added = slope * (np.minimum(queued, _FARTHEST * queue.max()) - queue.mean())
    return np.asarray(flows / np.maximum(1 + added / flow.mean(), 0.1))
