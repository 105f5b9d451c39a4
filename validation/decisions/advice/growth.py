"""How far demand can rise, and what it does on the way."""

import math

from ....model import Instance
from ....simulation import Simulation
from ..scenarios.bench import Bench, SideBySide, Trial
from ..scenarios.result import over_all_orders
from .allowance import Allowance
from .result import DemandLevel, Growth
from .saturation import full_loads, with_demand

_MOST_LEVELS = 4
_STEPS = (1, 2, 5, 10, 20, 25, 50, 100)
# The run that a load needs grows with the inverse square of the capacity that is left.
_HIGHEST_LOAD = 0.96
# What finding the limit and simulating the levels may spend, in budgets.
_SET_UPS, _LEVELS = 0.05, 0.3


def growth_of(bench: Bench, compared: SideBySide, allowance: Allowance) -> Growth:
    """Find the machine that fills first, and simulate a few levels of demand below that."""
    instance, base, plan = bench.instance, compared.base, compared.sample.plan
    loads = full_loads(bench, base, compared.sample, _SET_UPS * allowance.budget)
    bottleneck = max(loads, key=loads.__getitem__)
    room = _HIGHEST_LOAD / loads[bottleneck] - 1
    percents = _percents(room if base.settled else min(room, 0))
    percents = percents[: allowance.runs(len(percents), _LEVELS)]
    levels = [_level(1.0, instance, base)]
    for percent in percents:
        factor = 1 + percent / 100
        trial = Trial(f"Demand {percent:+}%", with_demand(instance, factor), plan)
        simulated = bench.alone(trial, _LEVELS * allowance.budget / len(percents))
        levels.append(_level(factor, trial.instance, simulated))
    return Growth(
        bottleneck=bottleneck,
        full_at=1 / loads[bottleneck],
        ceiling=1 / max(instance.loads().values()),
        levels=tuple(sorted(levels, key=lambda level: level.factor)),
    )


def _percents(room: float) -> list[int]:
    """Round rises in demand of up to the share ``room``. Falls too, where there is little room."""
    step = next((step for step in _STEPS if 100 * room // step <= _MOST_LEVELS), _STEPS[-1])
    rises = [*range(step, math.floor(100 * room) + 1, step)][:_MOST_LEVELS]
    if len(rises) >= 2:
        return rises
    first = min(5 * math.floor(20 * room), -5)
    return [fall for fall in (first - 5, first) if fall > -100] + rises


def _level(factor: float, instance: Instance, simulated: Simulation | None) -> DemandLevel:
    factor = round(factor, 2)
    if simulated is None or not simulated.settled:
        return DemandLevel(factor=factor, settled=False)
    lead_time, on_time = over_all_orders(instance, simulated)
    return DemandLevel(
        factor=factor, settled=True, cost=simulated.cost, lead_time=lead_time, on_time=on_time
    )
