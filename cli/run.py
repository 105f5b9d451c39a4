"""The command that does the whole job."""

import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from . import flags
from .console import note, progress_bar, show
from .files import load_one, outputs, save

if TYPE_CHECKING:
    from ..model import Plan


@flags.simulating
def run(
    instance: flags.InstanceName,
    out: flags.Folder = Path("cellchain-out"),
    current: Annotated[
        str | None,
        Option(metavar="PLAN", help="Today's plan. Default: first come, first served."),
    ] = None,
    within: Annotated[
        float | None, Option(metavar="SECONDS", help="End within this long, report included.")
    ] = None,
    no_dispatch: Annotated[
        bool, Option("--no-dispatch", help="Look for fixed priorities only, and for no rule.")
    ] = False,
    model: flags.Model = "refined",
    tolerance: flags.Tolerance = 0.05,
    indifference: Annotated[
        float,
        Option(metavar="SHARE", help="Plans whose costs differ by less count as equally good."),
    ] = 0.005,
    time_limit: flags.TimeLimit = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Find the cheapest fixed priorities and dispatching rule, and what they save over today.

    Ctrl-C keeps the best plan so far. With --model paper: optimise the paper's model, then
    validate its plan.
    """
    started, worked = time.monotonic(), time.process_time()
    plant, today = load_one(instance, encoding, current, outputs("run", out, options))
    from .. import validation
    from ..optimize.internal import require_seconds
    from ..report.internal import seconds_to_save
    from . import run_view

    require_seconds("within", within)
    taken, worked = time.monotonic() - started, time.process_time() - worked
    left = within and _left_for_study(within, taken, worked, seconds_to_save(plant))
    best: deque[Plan] = deque(maxlen=1)
    try:
        with progress_bar() as options["progress"]:
            study = validation.run(
                plant,
                model=model,
                tolerance=tolerance,
                indifference=indifference,
                time_limit=time_limit,
                current=today,
                within=left,
                dispatch=not no_dispatch,
                best_so_far=best.append,
                **options,
            )
        study = replace(study, within=within)
        show(study, json, run_view.study)
        save("run", study, out)
    except KeyboardInterrupt:
        if best and out:
            _keep(best[0], out)
        raise
    if within and (taken := time.monotonic() - started) > within:
        note(
            f"Warning: this took {taken:.0f} s, not {within:g}. Compiling, two replications of "
            "each plan and the report cannot be cut short."
        )


def _left_for_study(within: float, taken: float, worked: float, to_save: float) -> float:
    """``within``, less the seconds that the start has ``taken`` and those kept for the report.

    If the start ``worked`` for less than it took, the machine is busy, and will slow the report
    down as much. That may claim up to half of the time.
    """
    slowed = to_save * taken / max(worked, 0.1)
    return max(within - taken - max(to_save, min(slowed, within / 2)), 1e-3)


def _keep(plan: "Plan", folder: Path) -> None:
    """Save under a name of its own, so that an earlier run's plan stays with its report."""
    from ..model import save_plan
    from ..report.internal import UNVALIDATED_PLAN
    from ..runtime import interrupts

    with interrupts.postponed():
        save_plan(plan, folder / UNVALIDATED_PLAN)
        note(
            f"Wrote the best plan so far to {folder / UNVALIDATED_PLAN}. It is not yet validated: "
            "'cellchain validate' does that."
        )
