"""The commands that find and test plans."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from . import flags
from .console import note, noted, progress_bar, show
from .files import load, load_one, load_or_fcfs, outputs, save
from .status import DISAGREES, INTERRUPTED


def evaluate(
    instance: flags.InstanceName,
    plan: flags.OptionalPlan = None,
    model: flags.Model = "paper",
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Predict a plan's cost and lead times with an analytic model."""
    plant, decisions, notes = load_or_fcfs(instance, encoding, plan)
    from .. import analytic
    from . import views

    predicted = analytic.evaluate(plant, decisions, model=model)
    show(noted(predicted, notes), json, partial(views.prediction, plant))


def optimize(
    instance: flags.InstanceName,
    method: Annotated[
        str, Option(metavar="ga|paper-ga|exact|linearized|sequential", help="How to search.")
    ] = "ga",
    model: flags.Model = "paper",
    time_limit: flags.TimeLimit = None,
    shared_levels: Annotated[
        bool, Option("--shared-levels", help="Let parts share a priority (--model refined).")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="PLAN", help="Write the plan: .json, .xlsx or a CSV folder.")
    ] = None,
    seed: flags.Seed = 0,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Find the cheapest plan under an analytic model. Ctrl-C gives the best plan so far."""
    plant, _ = load(instance, encoding, [], [out] if out else [])
    from ..model import save_plan
    from ..optimize import optimize as search
    from . import views

    with progress_bar() as progress:
        solution = search(
            plant,
            method=method,
            model=model,
            seed=seed,
            time_limit=time_limit,
            shared_levels=shared_levels,
            progress=progress,
        )
    show(solution, json, views.solution)
    if out:
        save_plan(solution.plan, out)
        note(f"Wrote {out}")
    if solution.interrupted:
        raise Exit(INTERRUPTED)


@flags.simulating
def simulate(
    instance: flags.InstanceName,
    plan: flags.OptionalPlan = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Estimate a plan's cost and lead times by simulation."""
    plant, decisions, notes = load_or_fcfs(
        instance, encoding, plan, outputs("simulate", None, options)
    )
    from .. import simulation
    from . import views

    with progress_bar() as options["progress"]:
        simulated = simulation.simulate(plant, decisions, **options)
    show(noted(simulated, notes), json, partial(views.simulation, plant))


@flags.simulating
def validate(
    instance: flags.InstanceName,
    plan: flags.OptionalPlan = None,
    model: flags.Model = "paper",
    tolerance: flags.Tolerance = 0.05,
    strict: flags.Strict = False,
    out: flags.Folder = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Test a model's prediction for a plan against simulation, and explain the gap."""
    plant, decisions = load_one(instance, encoding, plan, outputs("validate", out, options))
    from .. import validation
    from . import views

    with progress_bar() as options["progress"]:
        result = validation.validate(plant, decisions, model=model, tolerance=tolerance, **options)
    show(result, json, views.validation)
    save("validate", result, out)
    if strict and result.verdict != "agrees":
        raise Exit(DISAGREES)


@flags.simulating
def compare(
    instance: flags.InstanceName,
    plans: Annotated[list[str], Argument(metavar="PLAN", help="Two or more plans.")],
    out: flags.Folder = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Simulate plans on the same orders, and say which is cheapest."""
    plant, decisions = load(instance, encoding, plans, outputs("compare", out, options))
    from .. import validation
    from . import views

    with progress_bar() as options["progress"]:
        comparison = validation.compare(plant, decisions, **options)
    show(comparison, json, lambda result: views.comparison(result, plans))
    save("compare", comparison, out)
