"""The command that writes a replay."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from . import flags
from .console import note, say, show
from .files import load


@flags.simulating_with(
    hidden=("replications", "precision", "confidence", "budget", "workers", "scheduler", "trace"),
    orders="Orders placed during the replay. Default: 200, or a week.",
    warmup="Orders placed before it. Default: 1,000 or more.",
)
def watch(
    instance: flags.InstanceName,
    plans: Annotated[
        list[str] | None,
        Argument(
            metavar="PLAN", help="Plans to show side by side. Default: first come, first served."
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("watch.html"),
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Write a page that replays a stretch of the simulation."""
    plant, decisions = load(instance, encoding, plans or [], [out])
    from .. import report, validation

    # The page may be mailed, so it names folders only where they tell the plans apart.
    names = [Path(plan).name for plan in plans or []]
    names = names if len(set(names)) == len(names) else plans or []
    replay = validation.watch(plant, decisions, names=names, **options)
    report.save_replay(replay, out)
    show(replay, json, lambda result: say(result.summary))
    note(f"Wrote {out}; open it in a browser")
