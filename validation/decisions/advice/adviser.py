"""The usual questions about a plant, asked unprompted."""

import math
from dataclasses import replace
from typing import Unpack

from ....model import InputError, Instance, Plan
from ....optimize import fcfs_plan
from ....optimize.internal import fcfs_note
from ....runtime.natives import takes_numpy
from ....simulation import Settings
from ....simulation.internal import Options, Runner
from ...validator import require_shares
from ..scenarios.bench import Bench
from . import answers
from .allowance import Allowance, least_run
from .capacity import additions
from .fleet import fleet_sizes
from .growth import growth_of
from .promises import Promises, PromiseSearch
from .result import Advice
from .screening import screen

# What these questions may spend, in budgets. Capacity has one, and the rest make it two in all.
_PROMISES, _FLEET = 0.55, 0.05
_IMPRECISE = "was spent before every interval"
_SHORT_OF_BUDGET = (
    "The budget is shared among all the plants that are tried, and ran out before every interval "
    "was as narrow as asked. A larger budget narrows them."
)


@takes_numpy
def advise(
    instance: Instance,
    plan: Plan | None = None,
    *,
    service: float = 0.95,
    **options: Unpack[Options],
) -> Advice:
    """Say where capacity pays, what to promise, how far demand can rise, and the fleet it takes.

    Parameters
    ----------
    plan
        It stays as it is in every answer. By default it is the `fcfs` plan.
    service
        The share of each part's orders that its promise must hold for.
    options
        The fields of `cellchain.simulation.Settings`. All questions together simulate at most
        about twice the ``budget``. What that does not pay for is left out, with a warning.
    """
    require_shares(service=service)
    settings, topic = Settings(**options), "Capacity"
    if not any(instance.loads().values()):
        raise InputError("no operation takes any time, so there is nothing to advise on")
    plan_given = plan is not None
    notes = [] if plan_given else [fcfs_note(instance)]
    plan = plan or fcfs_plan(instance)
    plan.check(instance)

    def progress(_: str, done: float) -> None:
        settings.progress(topic, done)

    with Runner(replace(settings, progress=progress)) as runner:
        bench, budget = Bench(instance, settings, runner), settings.budget
        rough = replace(settings, precision=_rougher(settings.precision))
        allowance = Allowance(budget, least_run(Bench(instance, settings, runner), plan))
        machines, screened = screen(Bench(instance, rough, runner), plan, allowance)
        compared, servers, hours = additions(bench, plan, machines, allowance)
        base, promises, fleet = compared.base, Promises({}, {}), {}
        if base.settled and allowance.runs(2, _PROMISES) == 2:
            topic = "Promises"
            promises = PromiseSearch(bench, compared.sample, service, _PROMISES * budget).promises()
        if base.settled and allowance.runs(1):
            topic = "Fleet"
            fleet = fleet_sizes(bench, plan, compared.sample, _FLEET * budget)
        topic = "Growth"
        bench.settings = rough
        growth = growth_of(bench, compared, allowance)

    cost = base.cost if base.settled else None
    sentences = {
        "capacity": answers.on_capacity(servers, cost),
        "hours": answers.on_capacity(hours, cost),
        "due_dates": answers.on_promises(promises.due_dates, service, instance.time_unit),
        "growth": answers.on_growth(instance, plan, growth),
        "fleet": answers.on_fleet(fleet),
    }
    sentences = {question: text for question, text in sentences.items() if text}
    if allowance.needed > budget:
        notes.append(_left_out(allowance))
    elif base.stopped == "budget":
        notes.append(_SHORT_OF_BUDGET)
    # Each run would name its own share of the budget, which the user never gave.
    notes += [text for text in bench.warnings() if _IMPRECISE not in text]
    return Advice(
        summary=" ".join(sentences.values()),
        answers=sentences,
        capacity=servers,
        hours=hours,
        screened=screened,
        service=service,
        due_dates=promises.due_dates,
        kept=promises.kept,
        growth=growth,
        fleet=fleet,
        base=base,
        plan=plan,
        warnings=(*notes, *promises.warnings),
        instance=instance,
        plan_given=plan_given,
    )


def _left_out(allowance: Allowance) -> str:
    enough = math.ceil(allowance.needed / (step := 10 ** int(math.log10(allowance.needed)))) * step
    return (
        f"The shortest run of this plant takes about {allowance.least:,.0f} operations, so the "
        "budget does not pay for every question, and some answers are left out or rest on fewer "
        f"trials. Give a budget of at least {enough:,}."
    )


def _rougher(precision: float) -> float:
    """Screening and curves need less precision than savings, and near full load it comes dear."""
    return max(precision, min(3 * precision, 0.1))
