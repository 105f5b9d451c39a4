"""Each part's time in the factory."""

from typing import NamedTuple

import numpy as np

from ...model import Instance
from ...model.compiling import compiled
from ..queues import Floats, erlang_c
from .times import cumulants, stretched
from .transport import Integers


class Factory(NamedTuple):
    starts: Integers
    machine: Integers
    service: Floats
    work: Floats
    totals: Floats
    delayed: Floats


def factory_of(instance: Instance) -> Factory:
    column = {machine.name: index for index, machine in enumerate(instance.machines)}
    steps = [step for part in instance.parts for step in part.route]
    lengths = [len(part.route) for part in instance.parts]
    machine = np.array([column[step.machine] for step in steps])
    failures = [m.breakdowns for m in instance.machines]
    repair, often = np.array([(f.repair, 1 / f.uptime) if f else (0, 0) for f in failures]).T
    unit = np.array([1 + often * repair, 2 * often * repair**2, 6 * often * repair**3])
    m, v, t = stretched.py_func(cumulants(step.time for step in steps).T, unit[:, machine])
    servers = np.array([m.servers for m in instance.machines])
    fourth = 1.5 * t * np.divide(t, v, out=np.zeros_like(v), where=v > 0)
    raw = [m, v + m**2, t + 3 * m * v + m**3, fourth + 4 * t * m + 3 * v**2 + 6 * v * m**2 + m**4]
    rate = np.repeat([part.demand_rate for part in instance.parts], lengths)
    work = rate[:, None] * np.column_stack(raw) / servers[machine, None] ** np.arange(1.0, 5)
    totals = np.zeros((len(column), 4))
    np.add.at(totals, machine, work)
    delayed = [
        erlang_c(c, c * u) / u if u else 0.0 for c, u in zip(servers, totals[:, 0], strict=True)
    ]
    return Factory(
        np.cumsum([0, *lengths]),
        machine,
        np.column_stack([m, v, t]),
        work,
        totals,
        np.array(delayed),
    )


@compiled
def factory_times(factory: Factory, levels: Integers, moments: Floats) -> Floats:
    starts, machine, service, work, totals, delayed = factory
    parts = len(levels)
    head, following = np.zeros(parts, np.int64), np.zeros(parts, np.int64)
    for part in range(parts):
        following[part] = head[levels[part]]
        head[levels[part]] = part + 1
    above, through = np.zeros(totals.shape), np.zeros(totals.shape)
    waits = np.zeros(len(machine))
    for level in range(parts):
        for stage in range(3):
            link = head[level]
            while link:
                part = link - 1
                link = following[part]
                if stage == 1:
                    for n in range(3):
                        moments[part, n] = 0
                for step in range(starts[part], starts[part + 1]):
                    m = machine[step]
                    if stage != 1:
                        for n in range(4):
                            if stage == 0:
                                through[m, n] += work[step, n]
                            else:
                                above[m, n] = through[m, n]
                        continue
                    free = 1 / (1 - through[m, 0])
                    v1 = totals[m, 1] / 2 * free
                    v2 = (totals[m, 2] / 3 + through[m, 1] * v1) * free
                    v3 = (totals[m, 3] / 4 + through[m, 2] * v1 + 1.5 * through[m, 1] * v2) * free
                    v1, v2, v3 = v1 * delayed[m], v2 * delayed[m], v3 * delayed[m]
                    a = 1 / (1 - above[m, 0])
                    w1, w2, w3 = stretched(
                        (v1, v2 - v1 * v1, v3 - 3 * v1 * v2 + 2 * v1**3),
                        (a, above[m, 1] * a**3, (above[m, 2] + 3 * above[m, 1] ** 2 * a) * a**4),
                    )
                    waits[step] = w1
                    moments[part, 0] += w1 + service[step, 0]
                    moments[part, 1] += w2 + service[step, 1]
                    moments[part, 2] += w3 + service[step, 2]
    return waits
