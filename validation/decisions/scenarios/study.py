"""What if the plant were different?"""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from ....analytic.internal import MODELS
from ....model import Estimate, InputError, Instance, Plan
from ....optimize.internal import fcfs_note
from ....runtime.errors import quote, require_one_of
from ....runtime.natives import takes_numpy
from ....runtime.output import PathLike
from ....simulation import Settings, Simulation
from ....simulation.internal import Options, Runner
from ...wording import interval
from .bench import BASE, Bench, Trial
from .changes import Change, Changed, changed_plants
from .checkpoint import ResumingRunner, checkpoint_at
from .planning import Planner, refuse_misfits
from .result import Scenario, WhatIf, as_sentence, scenario_of

_OLD_BASE = (
    "The base keeps the plan that was given, so a saving includes what a new plan would bring "
    "without the change. Leave the plan out to plan the base anew too."
)
_LEFT_OUT = {"overloaded": "Overloaded", "unsettled": "Not settled", "unmeasured": "Not measured"}


@takes_numpy
def what_if(
    instance: Instance,
    changes: Change | Sequence[Change],
    plan: Plan | None = None,
    *,
    replan: bool | str = False,
    checkpoint: PathLike | None = None,
    encoding: str | None = None,
    **options: Unpack[Options],
) -> WhatIf:
    """Simulate changed plants beside ``instance``, on the same orders.

    Parameters
    ----------
    changes
        Each is a text of assignments, such as "machines.Lathe.servers=2,3", or another instance,
        or its file.
    plan
        For the base and every scenario. By default it is the `fcfs` plan, and a scenario that this
        does not fit gets its own.
    replan
        Whether to plan each scenario anew, and the base too if it has no plan. The name of an
        analytic model takes that model's best plan, with no help from simulation.
    checkpoint
        A file that keeps the work as it is done. A later call takes up what it can use.
    encoding
        As for `load_instance`.
    options
        The fields of `cellchain.simulation.Settings`. The ``budget`` is for each scenario.
    """
    settings = Settings(**options)
    if not isinstance(replan, bool):
        require_one_of("model", replan, MODELS)
    listed = [changes] if isinstance(changes, str | os.PathLike | Instance) else changes
    plants = changed_plants(instance, listed, encoding)
    if not plants:
        raise InputError("what-if needs at least one change to try")
    notes = _incomparable(instance, plants)
    plan_given = plan is not None
    if plan is None:
        notes += [] if replan else [fcfs_note(instance)]
    else:
        plan.check(instance)
        notes += [_OLD_BASE] if replan else []
        refuse_misfits(plan, [] if replan else plants)

    with (
        checkpoint_at(checkpoint) as saved,
        ResumingRunner(settings, saved) if saved else Runner(settings) as runner,
    ):
        bench = Bench(instance, settings, runner)
        planner = Planner(replan, bench, saved)
        plan = plan or planner.plan(instance, None)
        trials = [
            Trial(p.name, p.instance, planner.plan(p.instance, plan)) for p in plants if p.instance
        ]
        compared = bench.side_by_side(Trial(BASE, instance, plan), trials)

    base, coming = compared.base, zip(trials, compared.others, strict=True)
    scenarios = []
    for plant in plants:
        if plant.instance:
            trial, outcome = next(coming)
            scenario = scenario_of(plant.name, plant.instance, outcome)
            scenario = replace(scenario, plan=None if trial.plan == plan else trial.plan)
        else:
            note = " ".join(map(as_sentence, plant.overloads))
            scenario = Scenario(name=plant.name, settled=False, status="overloaded", note=note)
        scenarios.append(replace(scenario, sweep=plant.sweep, value=plant.value))
    return WhatIf(
        summary=_summary(base, scenarios),
        base=base,
        scenarios=tuple(scenarios),
        plan=plan,
        replan=replan,
        warnings=(*notes, *bench.warnings()),
        instance=instance,
        plan_given=plan_given,
    )


def _incomparable(base: Instance, plants: Sequence[Changed]) -> list[str]:
    return [
        f"{plant.name}: its {key} is {quote(getattr(plant.instance, key))} and the base's is "
        f"{quote(getattr(base, key))}, so their costs may not be in one unit."
        for plant in plants
        for key in ("weighting", "time_unit")
        if plant.instance and getattr(plant.instance, key) != getattr(base, key)
    ]


def _summary(base: Simulation, scenarios: Sequence[Scenario]) -> str:
    costs = [(s.cost, s) for s in scenarios if s.cost]
    sentences = [
        f"The base costs {interval(base.cost)}."
        if base.settled
        else "The base does not settle, so no saving can be stated."
    ]
    if costs:
        cost, best = min(costs, key=lambda pair: pair[0].mean)
        which = best.name if len(costs) == 1 else f"The cheapest scenario, {best.name},"
        sentences.append(f"{which} {_effect(best.saving, cost, base.cost)}.")
        clear = [(own, s) for own, s in costs if s.saving and s.saving.low > 0]
        if clear and all(s is not best for _, s in clear):
            cost, sure = min(clear, key=lambda pair: pair[0].mean)
            sentences.append(f"{sure.name} {_effect(sure.saving, cost, base.cost)}.")
    for status, words in _LEFT_OUT.items():
        if count := sum(scenario.status == status for scenario in scenarios):
            sentences.append(f"{words}: {count} of {len(scenarios)}.")
    return " ".join(sentences)


def _effect(saving: Estimate | None, cost: Estimate, base: Estimate) -> str:
    if saving is None:
        return f"costs {interval(cost)}"
    if saving.low == saving.high == 0:
        return "costs the same"
    share = f", or {abs(saving.mean) / base.mean:.1%}" if base.mean else ""
    if saving.low > 0:
        return f"saves {interval(saving)}{share}"
    if saving.high < 0:
        return f"adds {interval(Estimate(-saving.mean, -saving.high, -saving.low))}{share}"
    return f"cannot be told from the base, with a saving of {interval(saving)}"
