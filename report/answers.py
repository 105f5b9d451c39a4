"""The answers of `run` in words, for the terminal and the page."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..model import Choice, Estimate, Instance, Plan
from ..model.internal import amount, cells_of, full_choices, machines_by_cell, terms_of
from ..runtime.words import joined
from .instructions import how_to_follow
from .notation import number, percent

if TYPE_CHECKING:
    from ..simulation import Simulation
    from ..validation import Study

PLAN, RULE_PLAN, UNVALIDATED_PLAN = "plan.json", "plan-dispatch.json", "plan-unvalidated.json"
_FEW_LATE, _MANY_LATE = 0.01, 0.1


@dataclass(frozen=True)
class Answer:
    """A plan, its cost, a sentence or two on what it saves, and some on how to follow it."""

    title: str
    file: str
    plan: Plan
    simulated: Simulation
    savings: str
    instructions: str


def answers_of(study: Study) -> list[Answer]:
    """The plan with fixed priorities and the one with a rule, as far as they are recommended."""
    # Every command imports this module.
    from ..validation.internal import NONE_CHEAPER, kept_baseline

    instance, simulated = study.validation.instance, study.validation.simulated
    today = study.baselines.get("current", study.baselines.get("fcfs"))
    name = "today's plan" if "current" in study.baselines else fcfs_name(instance)

    def over_today(saving: Estimate | None, cost: Estimate) -> list[str]:
        if today and not today.cost:
            return [f"The plant does not keep up with demand under {name}."]
        return [_saving(saving, cost, name)] if today else []

    answers = []
    if study.recommended:
        unimproved = f"Real cost of the {study.model} model's plan"
        title = "Best fixed priorities" if study.selection else unimproved
        saved = over_today(today.saving if today else None, simulated.cost)
        if study.selection and (kept := kept_baseline(study.plan, study.baselines)):
            if study.baselines[kept] is today:
                saved = [f"It is {name}: {NONE_CHEAPER}."]
            else:
                saved.append(f"It is {fcfs_name(instance)}: {NONE_CHEAPER}.")
        how = how_to_follow(instance, study.plan)
        answers.append(Answer(title, PLAN, study.plan, simulated, " ".join(saved), how))
    if second := study.dispatch:
        plan, cost = second.plan, second.simulated.cost
        saved = over_today(second.saving_over_today, cost)
        saved += [_saving(second.saving, cost, "the fixed priorities")] if second.saving else []
        how = how_to_follow(instance, plan)
        how += _changes(instance, study.plan, plan) if answers else ""
        title = "With a dispatching rule"
        answers.append(Answer(title, RULE_PLAN, plan, second.simulated, " ".join(saved), how))
    return answers


def remarks_of(study: Study) -> list[str]:
    """What else the reader of the answers needs to know."""
    instance, answers, remarks = study.validation.instance, answers_of(study), []
    if not answers:
        return []
    if study.rules_tried and not study.dispatch:
        limit = " in the time given" if study.within else ""
        remarks.append(f"No dispatching rule proved clearly cheaper than these priorities{limit}.")
    if (late := _late_share(instance, answers[-1].simulated)) > _MANY_LATE:
        remarks.append(
            f"Even so, {percent(late, 0)} of orders are late. 'cellchain advise' says which due "
            "dates can be kept, and where more capacity pays."
        )
    elif _pays_for_lateness_alone(instance) and late < _FEW_LATE:
        remarks.append(
            f"Over {1 - _FEW_LATE:.0%} of orders are on time, so there is little left to save. "
            "'cellchain advise' says which shorter due dates can be kept, and how far demand can "
            "rise."
        )
    if "fcfs" in study.baselines and "current" not in study.baselines:
        remarks.append("For the saving over your own plan, add --current PLAN.")
    return remarks


def _late_share(instance: Instance, simulated: Simulation) -> float:
    """Of the orders that have a due date. A due time of 0 is no promise: it only counts time."""
    promised = [(p.demand_rate, simulated.parts[p.name].on_time) for p in instance.parts if p.due]
    late = sum(rate * (1 - on_time.mean) for rate, on_time in promised if on_time)
    return late / (sum(rate for rate, _ in promised) or 1)


def fcfs_name(instance: Instance) -> str:
    """The baseline, told apart from that rule with the recommended cells and transport."""
    cheapest = ["suppliers", "vehicles"] if _has_transport_choices(instance) else []
    cheapest += ["moves"] if cells_of(instance).count > 1 else []
    return "first come, first served" + (
        f" with the cheapest {joined(cheapest)}" if cheapest else ""
    )


def rules_title(instance: Instance) -> str:
    same = ["cells"] if cells_of(instance).count > 1 else []
    same += ["transport"] if _has_transport_choices(instance) else []
    also = f", with the same {' and '.join(same)}" if same else ""
    return f"What each rule costs untuned, in place of the priorities{also}"


def changed_choices(instance: Instance, first: Plan, second: Plan) -> dict[str, Choice]:
    """The choices of ``second`` that are not those of ``first``."""
    before = full_choices(instance, first)
    return {n: new for n, new in full_choices(instance, second).items() if new != before[n]}


def _pays_for_lateness_alone(instance: Instance) -> bool:
    return terms_of(instance) == ["delay"] and all(part.due for part in instance.parts)


def _has_transport_choices(instance: Instance) -> bool:
    return len(instance.vehicles) > 1 or len(instance.suppliers) > 1


def _saving(saving: Estimate | None, cost: Estimate, other: str) -> str:
    if saving is None:
        return f"Its saving over {other} is not known."
    if saving.low == saving.high == 0:
        return f"It costs the same as {other}."
    span = f"{number(saving.low)} to {number(saving.high)}"
    if saving.low > 0:
        share = percent(saving.mean / (cost.mean + saving.mean))
        return f"It saves {amount(saving.mean)} ({span}), or {share}, over {other}."
    if saving.high < 0:
        return f"It costs more than {other}: the saving is {number(saving.mean)} ({span})."
    return f"It shows no clear saving over {other} ({span})."


def _changes(instance: Instance, first: Plan, second: Plan) -> str:
    changed = ["other cells"] if machines_by_cell(first) != machines_by_cell(second) else []
    if count := len(changed_choices(instance, first, second)):
        changed.append(f"other transport for {count} part{'s' if count > 1 else ''}")
    return f" This plan also has {' and '.join(changed)}." if changed else ""
