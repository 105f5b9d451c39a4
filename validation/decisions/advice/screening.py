"""Which machines are worth a simulation with one more server."""

from collections import defaultdict

from ....analytic import evaluate
from ....model import Instance, Machine, Plan
from ....model.internal import fcfs_loads, limits
from ....simulation import Simulation
from ..scenarios.bench import BASE, Bench, Trial
from .allowance import Allowance

# These bound the simulations, and the evaluations of the model, whatever the plant's size.
_MOST_SIMULATED, _MOST_EVALUATED = 8, 30
# Any screening is approximate, so this many of the busiest machines are simulated regardless.
_BUSIEST = 2
# The model is trusted while its delay cost is within this factor of the simulated one.
_TRUSTED = 2
# What the short run may spend, in budgets.
_SHARE = 0.05


def screen(
    bench: Bench, plan: Plan, allowance: Allowance
) -> tuple[list[Machine], dict[str, float]]:
    """The machines to simulate, and for others what ``refined`` says that a server saves.

    A short run of the base checks the model first. Where that is far off, the run's waits decide.
    """
    instance, loads = bench.instance, fcfs_loads(bench.instance)
    used = [m for m in instance.machines if loads[m.name] and m.servers < limits.SERVERS]
    used.sort(key=lambda machine: -loads[machine.name])
    if len(used) <= _MOST_SIMULATED:
        return used, {}
    simulated = None
    if allowance.runs(1, _SHARE):
        simulated = bench.alone(Trial(BASE, instance, plan), _SHARE * allowance.budget)
    if simulated is None:
        return used[:_MOST_SIMULATED], {}

    waiting = _cost_of_waiting(instance, simulated)
    rest = sorted(used[_BUSIEST:], key=lambda machine: -waiting[machine.name])
    predicted, delay = evaluate(instance, plan, model="refined"), simulated.terms["delay"].mean
    savings = {}
    if delay / _TRUSTED <= predicted.terms["delay"] <= delay * _TRUSTED:
        rest = rest[:_MOST_EVALUATED]
        savings = {m.name: predicted.cost - _predicted_with(m, instance, plan) for m in rest}
        rest.sort(key=lambda machine: -savings[machine.name])
    ranked = used[:_BUSIEST] + rest
    others = {m.name: savings[m.name] for m in ranked[_MOST_SIMULATED:] if savings}
    return ranked[:_MOST_SIMULATED], others


def _cost_of_waiting(instance: Instance, simulated: Simulation) -> dict[str, float]:
    """By machine, the waits there, each at what a moment's delay to its part may cost."""
    costs: dict[str, float] = defaultdict(float)
    for part in instance.parts:
        figures = simulated.parts[part.name]
        late = 1 - figures.on_time.low if figures.on_time else 1
        for machine, wait in figures.waits.items():
            costs[machine] += instance.weight(part) * part.delay_cost * late * wait.mean
    return costs


def _predicted_with(extra: Machine, instance: Instance, plan: Plan) -> float:
    """The model's cost with one more server at ``extra``."""
    machines = [m.replace(servers=m.servers + 1) if m is extra else m for m in instance.machines]
    # A server more cannot make an instance invalid, and checking a large one is slow.
    changed = instance.model_copy(update={"machines": tuple(machines)})
    return evaluate(changed, plan, model="refined").cost
