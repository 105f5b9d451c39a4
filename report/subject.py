"""What the kinds of result have in common."""

from dataclasses import dataclass

from ..model import Choice, InputError, Instance, Part, Plan
from ..model.internal import full_choices, machines_by_cell, terms_of
from ..runtime.words import joined
from ..simulation import Simulation
from ..validation import Advice, Comparison, Study, Validation, WhatIf
from .notation import cost_unit, time_unit

Reportable = Study | Validation | Comparison | WhatIf | Advice


@dataclass(frozen=True)
class Subject:
    """The one plan that a report shows in detail, with its simulation and the models' tests."""

    command: str
    instance: Instance
    plan: Plan
    simulated: Simulation
    validations: tuple[Validation, ...]

    @property
    def cost_unit(self) -> str:
        return cost_unit(self.instance)

    @property
    def time_unit(self) -> str:
        return time_unit(self.instance)

    def cells(self) -> dict[int, list[str]]:
        """The machines of each cell that has any."""
        return machines_by_cell(self.plan) or {1: [m.name for m in self.instance.machines]}

    @property
    def terms(self) -> list[str]:
        """The cost terms that the plant has."""
        return terms_of(self.instance)

    @property
    def promised(self) -> list[Part]:
        """The parts that have a due time."""
        return [part for part in self.instance.parts if part.due is not None]

    def choices(self) -> dict[str, dict[str, str | None]]:
        """By part, its "supplier", "inbound" and "outbound", as far as any part has them."""
        full = full_choices(self.instance, self.plan)
        keys = [key for key in Choice.model_fields if any(getattr(c, key) for c in full.values())]
        return {name: {key: getattr(c, key) for key in keys} for name, c in full.items()}


def subject_of(result: Reportable) -> Subject:
    """The plan of a study or a validation, the leading one of a comparison, or the base's."""
    if isinstance(result, WhatIf | Advice):
        command = "what-if" if isinstance(result, WhatIf) else "advise"
        return Subject(command, result.instance, result.plan, result.base, ())
    require(result, Study, Validation, Comparison)
    if isinstance(result, Comparison):
        index = leader(result)
        return Subject("compare", result.instance, result.plans[index], result.simulated[index], ())
    if isinstance(result, Validation):
        return Subject("validate", result.instance, result.plan, result.simulated, (result,))
    first = result.validation
    tests = tuple(test for test in (first, result.refined_validation) if test)
    return Subject("run", first.instance, result.plan, first.simulated, tests)


def leader(comparison: Comparison) -> int:
    """The plan with the lowest mean cost, among those that settle if any does."""
    runs = comparison.simulated
    return min(range(len(runs)), key=lambda i: (not runs[i].settled, runs[i].cost.mean))


def require(result: object, *kinds: type) -> None:
    """Refuse a result that is none of ``kinds``."""
    if not isinstance(result, kinds):
        wanted = joined([kind.__name__ for kind in kinds], "or")
        raise InputError(f"the result must be a {wanted}, not {type(result).__name__}")
