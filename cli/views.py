"""Results as terminal tables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

from ..model import Choice, Estimate, Figures, Instance, Plan
from ..model.internal import amount, machines_by_cell, terms_of
from ..report.internal import TIME_LABELS, dispatch_words, percent, time_uses
from .console import say, table

if TYPE_CHECKING:
    from ..analytic import Prediction
    from ..optimize import Solution
    from ..simulation import Simulation
    from ..validation import Comparison, Validation

_STOPPED = {
    "precision": "the precision was met",
    "budget": "the budget was spent before the precision was met",
    "replications": "their number was fixed",
    "time": "the time was up before the precision was met",
    "unseen": "more would not have shown what the run missed",
    "unsettled": "the run does not settle",
}
_MOST_WAITS = 30
# "±" may overstate the shorter side of an interval by this factor.
_LOPSIDED = 1.25


def prediction(plant: Instance, predicted: Prediction) -> None:
    _figures(plant, predicted)
    say(f"The {predicted.model} model predicts a cost of {amount(predicted.cost)}.", "bold")


def simulation(plant: Instance, simulated: Simulation) -> None:
    _figures(plant, simulated)
    _method(simulated)
    steady = "" if simulated.settled else " at the start of a run that does not settle"
    say(f"The simulated cost is {cell(simulated.cost)}{steady}.", "bold")


def solution(found: Solution) -> None:
    _plan(found.plan)
    proof = ""
    if found.bound is not None:
        proof = f" No plan with a strict order of priorities costs less than {amount(found.bound)}."
    say(
        f"The {found.model} model puts this plan's cost at {amount(found.cost)} "
        f"({found.status}; {found.method}, {found.seconds:.1f} s).{proof}",
        "bold",
    )


def validation(result: Validation) -> None:
    _beside(result)
    _waits(result)
    _conclusions(result)


def comparison(result: Comparison, names: Sequence[str]) -> None:
    costs = [
        (str(index), name, cell(run.cost) if run.settled else "does not settle")
        for index, (name, run) in enumerate(zip(names, result.simulated, strict=True))
    ]
    table("Plans", ["Plan", "File", "Cost"], costs, text=2)
    differences = [
        (f"{d.second} minus {d.first}", cell(d) if d.settled else "unknown")
        for d in result.differences
    ]
    table("Differences (the intervals hold all together)", ["Plans", "Cost"], differences)
    _method(result.simulated[0])
    best = "" if result.best is None else f" Plan {result.best} is {names[result.best]}."
    say(result.summary + best, "bold")


def cell(value: float | Estimate | None, share: bool = False) -> str:
    """A figure and its interval: with "±", or with both ends where that would mislead."""
    if value is None:
        return ""
    written = percent if share else amount
    if not isinstance(value, Estimate):
        return written(value)
    least, reach = sorted((value.high - value.mean, value.mean - value.low))
    if reach <= 1e-9 * abs(value.mean):
        return written(value.mean)
    if reach > _LOPSIDED * least:
        return f"{written(value.mean)} ({written(value.low)} to {written(value.high)})"
    return f"{written(value.mean)} ± {written(reach if share else float(f'{reach:.2g}'))}"


def _plan(plan: Plan) -> None:
    if cells := machines_by_cell(plan):
        rows = [(str(number), ", ".join(machines)) for number, machines in cells.items()]
        table("Plan: cells", ["Cell", "Machines"], rows, text=2)
    choices = [
        [str(level + 1), name, *(text or "" for _, text in plan.parts.get(name, Choice()))]
        for name, level in plan.levels().items()
    ]
    filled_table(
        "Plan: parts", ["Priority", "Part", "Supplier", "Inbound", "Outbound"], choices, text=5
    )
    if plan.dispatch:
        say(f"Parts with the same priority are served {dispatch_words(plan.dispatch)}.")


def filled_table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]], text: int = 1
) -> None:
    """A table without its empty columns."""
    shown = [any(column) for column in zip(*rows, strict=True)]
    table(title, [*compress(header, shown)], ([*compress(row, shown)] for row in rows), text)


def _figures(plant: Instance, figures: Figures[Any]) -> None:
    if len(terms := terms_of(plant)) > 1:
        costs = [(term, cell(figures.terms[term])) for term in terms]
        table("Cost", ["Term", "Cost"], [*costs, ("total", cell(figures.cost))])
    promised = {part.name for part in plant.parts if part.due is not None}
    times = [
        (n, cell(p.lead_time), cell(p.wait), cell(p.tardiness if n in promised else None))
        for n, p in figures.parts.items()
    ]
    filled_table("Mean times", ["Part", "Lead time", "Wait", "Tardiness"], times)
    _time_split(figures)
    _service(figures)
    machines = [
        [name, cell(machine.utilization, share=True), cell(machine.arrival_cv)]
        for name, machine in figures.machines.items()
    ]
    filled_table("Machines", ["Machine", "Utilization", "Arrival cv (Poisson: 1)"], machines)


def _time_split(figures: Figures[Any]) -> None:
    if uses := time_uses(figures):
        rows = [
            (name, *(amount(part.time_split[use].mean) for use in uses))
            for name, part in figures.parts.items()
            if part.time_split
        ]
        table("Where the time goes", ["Part", *(TIME_LABELS[use] for use in uses)], rows)


def _service(figures: Figures[Any]) -> None:
    rows = [
        (name, cell(part.on_time, share=True), *map(cell, part.percentiles.values()))
        for name, part in figures.parts.items()
        if part.percentiles
    ]
    if rows:
        promised = "On-time share and lead-time" if any(row[1] for row in rows) else "Lead-time"
        filled_table(f"{promised} percentiles", ["Part", "On time", "50%", "90%", "95%"], rows)


def _beside(result: Validation) -> None:
    """The model's prediction beside the simulation."""
    predicted, simulated, verdicts = result.predicted, result.simulated, result.verdicts
    sides = [predicted.model.capitalize(), "Simulated"]
    costs = [
        (term, amount(predicted.terms[term]), cell(simulated.terms[term]))
        for term in terms_of(result.instance)
    ]
    total = ("total", f"{amount(predicted.cost)} {verdicts.cost}", cell(simulated.cost))
    table("Cost", ["Term", *sides], [*costs, total])
    lead_times = [
        (n, f"{amount(predicted.parts[n].lead_time)} {verdicts.lead_time[n]}", cell(p.lead_time))
        for n, p in simulated.parts.items()
    ]
    table("Mean lead time", ["Part", *sides], lead_times)
    _time_split(simulated)
    _service(simulated)


def _waits(result: Validation) -> None:
    waits = [
        (name, machine, result.predicted.parts[name].waits[machine], wait)
        for name, part in result.simulated.parts.items()
        for machine, wait in part.waits.items()
    ]
    title = "Wait at each machine"
    if len(waits) > _MOST_WAITS:
        title += f": the {_MOST_WAITS} largest errors (--out and --json give all)"
        waits = sorted(waits, key=lambda row: -abs(row[3].mean - row[2]))[:_MOST_WAITS]
    machines = result.simulated.machines
    rows = [(p, m, amount(a), cell(b), cell(machines[m].arrival_cv)) for p, m, a, b in waits]
    table(title, ["Part", "Machine", "Predicted", "Simulated", "Arrival cv"], rows, text=2)


def _conclusions(result: Validation) -> None:
    steps = [
        ("paper model", amount(result.paper_cost)),
        *((f"+ {name}", cell(cost)) for name, cost in result.causes.items()),
        ("= simulated", cell(result.simulated.cost)),
    ]
    if result.simulated.settled:
        table("From the paper model to the simulated cost", ["Cause", "Cost"], steps)
    _method(result.simulated)
    checked = result.engine_check.orders
    say(f"SimPy and the compiled engine gave equal times for {checked:,} orders.", "dim")
    say("")
    say(f"Verdict on the {result.predicted.model} model: {result.verdict}.", "bold")
    say(result.summary)
    say(result.explanation)


def _method(simulated: Simulation) -> None:
    settings = simulated.settings
    say(
        f"{100 * settings.confidence:g}% intervals from {simulated.replications:,} replications of "
        f"{simulated.orders:,} orders after a warm-up of {simulated.warmup:,} (seed "
        f"{settings.seed}); {_STOPPED[simulated.stopped]}.",
        "dim",
    )
