"""The plan of each scenario: the base's, or a new one."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....analytic import evaluate
from ....model import InputError, Instance, Plan
from ....optimize import fcfs_plan, optimize
from ....simulation.internal import Replicator
from ..search.replanning import replan
from .bench import refusal
from .changes import Changed
from .checkpoint import Checkpoint

_MOST_MISFITS = 5


def misfits(plan: Plan, instance: Instance) -> tuple[str, ...]:
    """The ways in which ``plan`` does not fit ``instance``."""
    try:
        plan.check(instance)
    except InputError as error:
        return error.problems
    return ()


def refuse_misfits(plan: Plan, plants: Sequence[Changed]) -> None:
    """Refuse, before any long work, the scenarios that a user's plan does not fit."""
    problems = []
    for plant in plants:
        if plant.instance and (found := misfits(plan, plant.instance)):
            problems.append(
                f"the plan no longer fits the scenario {plant.name}; plan it anew with --replan, "
                "or leave the plan out"
            )
            problems += [f"  {problem}" for problem in found[:_MOST_MISFITS]]
    if problems:
        raise InputError(*problems)


@dataclass(frozen=True)
class Planner:
    """Plans instances as ``replan`` of `what_if` says."""

    replan: bool | str
    replicator: Replicator
    checkpoint: Checkpoint | None

    def plan(self, instance: Instance, start: Plan | None) -> Plan:
        """The plan for ``instance``. ``start`` is the base's, if it has one yet."""
        fitting = start if start and not misfits(start, instance) else None
        first = fitting or fcfs_plan(instance)
        if not self.replan or refusal(instance, first):
            return first
        if self.checkpoint is None:
            return self._anew(instance, start, fitting)
        settings = self.replicator.settings.to_dict()
        inputs = self.replan, settings, instance, start
        if saved := self.checkpoint.get(inputs):
            return Plan.from_dict(saved)
        plan = self._anew(instance, start, fitting)
        self.checkpoint.put(inputs, plan.to_dict())
        return plan

    def _anew(self, instance: Instance, start: Plan | None, fitting: Plan | None) -> Plan:
        settings = self.replicator.settings
        if not isinstance(self.replan, str):
            first = fitting or fcfs_plan(instance).replace(dispatch=start and start.dispatch)
            return replan(instance, first, Replicator(instance, settings, self.replicator.runner))
        model = self.replan
        found = optimize(
            instance,
            model=model,
            seed=settings.seed,
            catch_interrupt=False,
            progress=settings.progress,
        )
        # Many plans tie. Keeping the old one unless it is beaten makes every change a real one.
        if fitting and found.cost >= evaluate(instance, fitting, model=model).cost * (1 - 1e-9):
            return fitting
        return found.plan
