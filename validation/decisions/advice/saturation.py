"""The demand at which a machine is full, where set-ups make that depend on the sequence."""

import math
from collections.abc import Mapping

import numpy as np

from ....model import Instance, Plan
from ....model.internal import fcfs_loads
from ....simulation import Simulation
from ....simulation.internal import Replicator, Sample, estimate, leave_one_out
from .allowance import short_run

# A machine that is to show its set-ups at full load is made this busy, give or take `_NEAR`.
_BUSY, _NEAR = 0.98, 0.005
# Above this a short run cannot tell a full machine from an overloaded one.
_SATURATED = 0.995
_MOST_PROBES, _REPLICATIONS = 8, 8


def with_demand(instance: Instance, factor: float) -> Instance:
    """The plant with every part's demand multiplied."""
    parts = [part.replace(demand_rate=part.demand_rate * factor) for part in instance.parts]
    return instance.replace(parts=parts)


def groups_all(plan: Plan) -> bool:
    """Whether a family's whole queue goes before a set-up, so that long queues need hardly any."""
    return plan.dispatch is not None and plan.dispatch.keep_family and len(plan.priority) == 1


def full_loads(
    replicator: Replicator, base: Simulation, sample: Sample, budget: float
) -> dict[str, float]:
    """Today's loads, with as many set-ups to an order as the plan brings near full load.

    No formula knows those for every plan and demand. So short runs raise or lower the demand until
    the busiest machine is nearly full. Utilizations settle long before waits, and need no pilot.
    """
    instance = replicator.instance
    if groups_all(sample.plan) or not any(machine.setup for machine in instance.machines):
        return instance.loads()
    loads, low, high = fcfs_loads(instance), 0.0, math.inf
    if base.settled:
        seen, low = _loads(replicator, sample, 1), 1.0
        if max(seen.values()) > _BUSY - _NEAR:
            return seen
        # Servers that are often idle pick orders of their own family, and full ones cannot.
        loads = _larger(seen, loads) if max(loads.values()) < _BUSY else seen
    orders, count, operations = short_run(sample, budget / _MOST_PROBES, _REPLICATIONS)
    for _ in range(min(int(budget / operations), _MOST_PROBES)):
        factor = min(_BUSY / max(loads.values()), (low + high) / 2)
        probe = replicator.like(sample, sample.plan, orders, with_demand(instance, factor))
        replicator.extend([probe], count)
        seen = _loads(replicator, probe, factor)
        busiest = factor * max(seen.values())
        if busiest > _SATURATED:
            loads, high = _larger(loads, seen), factor
            continue
        loads, low = seen, factor
        if busiest > _BUSY - _NEAR:
            break
    return loads


def _loads(replicator: Replicator, sample: Sample, factor: float) -> dict[str, float]:
    """Today's loads by a run at ``factor`` times the demand. A formula that it bears out stands."""
    instance = replicator.instance
    loads, predicted = instance.loads(), fcfs_loads(instance)
    busy, opened = (
        leave_one_out(np.array([getattr(totals, name) for totals in sample.totals]))
        for name in ("busy", "open")
    )
    for index, machine in enumerate(sample.chain.machines):
        if machine.setup:
            rows = busy[:, index] / np.maximum(opened[:, index], 1) / machine.servers / factor
            seen, name = estimate(rows, replicator.settings.confidence), machine.name
            borne_out = seen.low <= predicted[name] <= min(seen.high, 1 / factor)
            loads[name] = predicted[name] if borne_out else max(seen.mean, loads[name])
    return loads


def _larger(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    return {name: max(load, second[name]) for name, load in first.items()}
