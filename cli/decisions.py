"""The commands that answer a planner's next questions."""

from typing import Annotated, Any

from typer import Option

from . import flags
from .console import note, progress_bar, show
from .files import load_one, outputs, save

CHECKPOINT = "what-if.progress"


@flags.simulating
def what_if(
    instance: flags.InstanceName,
    changes: Annotated[
        list[str],
        Option(
            "--try",
            metavar="CHANGE",
            help="Another instance's file, or assignments joined by ';', such as "
            "'machines.Lathe.servers=2,3' or 'parts.*.demand_rate*=1.2'. Repeat it for more.",
        ),
    ],
    plan: flags.OptionalPlan = None,
    replan: Annotated[
        bool, Option("--replan", help="Plan each scenario anew, and without PLAN the base too.")
    ] = False,
    out: flags.Folder = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Simulate changed plants beside this one, on the same orders.

    With --out, the same command goes on where it was interrupted.
    """
    checkpoint = out / CHECKPOINT if out else None
    targets = outputs("what-if", out, options) + ([checkpoint] if checkpoint else [])
    plant, given = load_one(instance, encoding, plan, targets)
    from .. import validation
    from ..runtime.output import refuse_overwrite
    from ..validation.internal import is_file
    from . import decision_views

    refuse_overwrite(targets, filter(is_file, changes))
    try:
        with progress_bar() as options["progress"]:
            result = validation.what_if(
                plant,
                changes,
                given,
                replan=replan,
                checkpoint=checkpoint,
                encoding=encoding,
                **options,
            )
        show(result, json, decision_views.what_if)
        save("what-if", result, out)
    except KeyboardInterrupt:
        if checkpoint and checkpoint.exists():
            note(f"The work so far is in {checkpoint}. The same command goes on from there.")
        raise
    if checkpoint:
        checkpoint.unlink(missing_ok=True)


@flags.simulating
def advise(
    instance: flags.InstanceName,
    plan: flags.OptionalPlan = None,
    service: Annotated[
        float, Option(metavar="SHARE", help="The share of orders that a promise must hold for.")
    ] = 0.95,
    out: flags.Folder = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Say which machine to buy, what to promise, how far demand can rise, and the fleet needed."""
    plant, given = load_one(instance, encoding, plan, outputs("advise", out, options))
    from .. import validation
    from . import decision_views

    with progress_bar() as options["progress"]:
        advice = validation.advise(plant, given, service=service, **options)
    show(advice, json, decision_views.advice)
    save("advise", advice, out)
