"""The commands that read a plant's event log."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from . import flags
from .console import note, progress_bar, show
from .files import load_one, outputs, save, spare_filled_template
from .status import DISAGREES

_COLUMNS = {
    "order": "that names the order or case",
    "machine": "that names the machine or resource",
    "part": "that names the part",
    "start": "of an operation's start",
    "end": "of an operation's end",
    "duration": "of an operation's length, in place of its start or its end",
    "time": "of an event's time, if a row is an event",
    "event": "that says start or complete",
    "released": "of an order's release",
    "due": "of an order's due date",
}
_READING = {role: ("HEADING", f"The column {what}.") for role, what in _COLUMNS.items()} | {
    "dates": ("dmy|mdy|ymd", "The order of day, month and year."),
    "timezone": ("ZONE", "The plant's zone, such as Europe/Berlin, if the log has another."),
    "time_unit": ("UNIT", "The unit of times that are plain numbers, and of a fitted instance."),
}

Log = Annotated[
    str,
    Argument(metavar="LOG", help="A CSV, .xlsx or XES file, or example:workshop-log."),
]


def _reading(command: Callable[..., None]) -> Callable[..., None]:
    """Give ``command`` the flags for reading a log. Its ``reading`` gets them, for `read_log`."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        used = {name: value for name in _READING if (value := given.pop(name)) is not None}
        columns = {role: used.pop(role) for role in _COLUMNS if role in used}
        command(reading=used | {"columns": columns}, **given)

    _, *own = inspect.signature(command).parameters.values()
    added = [
        flags.optional(name, str, metavar, text, "Reading the log")
        for name, (metavar, text) in _READING.items()
    ]
    return flags.taking([*own, *added], with_flags)


@_reading
def fit(
    reading: dict[str, Any],
    log: Log,
    out: Annotated[
        Path | None,
        Option(metavar="INSTANCE", help="Write the instance: .xlsx, .json or a CSV folder."),
    ] = None,
    until: Annotated[
        str | None, Option(metavar="DATE", help="Use only what had ended by this date.")
    ] = None,
    force: Annotated[
        bool, Option("--force", help="Let --out replace a different instance.")
    ] = False,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Fit an instance to a plant's log of operations."""
    from .. import logs
    from ..model import save_instance
    from ..runtime.output import refuse_overwrite
    from . import log_views

    refuse_overwrite([out] if out else [], [log])
    fitted = logs.fit(logs.read_log(log, encoding=encoding, **reading), until=until)
    if out:
        if not force:
            spare_filled_template(fitted.instance, out)
        save_instance(fitted.instance, out)
    show(fitted, json, log_views.fit)
    note(
        f"Wrote {out}" if out else "Nothing was written. To keep the instance, add --out plant.xlsx"
    )


@flags.simulating_with(
    hidden=("orders", "precision"),
    replications="The logs to simulate, each as long as the real one.",
    trace="Write the first simulated log to this CSV file.",
)
@_reading
def backtest(
    reading: dict[str, Any],
    instance: flags.InstanceName,
    log: Log,
    plan: Annotated[
        str | None,
        Option(
            "--plan",
            metavar="PLAN",
            help="The plan that the plant followed. Default: first come, first served.",
        ),
    ] = None,
    since: Annotated[
        str | None,
        Option("--from", metavar="DATE", help="Use only what started from this date on."),
    ] = None,
    tolerance: Annotated[
        float, Option(help="How far a figure may be off and still agree, as a share of it.")
    ] = 0.1,
    strict: flags.Strict = False,
    out: flags.Folder = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
    **options: Any,
) -> None:
    """Test the simulation of an instance against what happened in the plant."""
    from ..runtime.output import refuse_overwrite

    targets = outputs("backtest", out, options)
    plant, followed = load_one(instance, encoding, plan, targets)
    refuse_overwrite(targets, [log])
    from .. import logs, validation
    from . import log_views

    history = logs.read_log(log, encoding=encoding, **reading)
    with progress_bar() as options["progress"]:
        result = validation.backtest(
            plant, history, followed, since=since, tolerance=tolerance, **options
        )
    show(result, json, log_views.backtest)
    save("backtest", result, out)
    if strict and result.verdict != "agrees":
        raise Exit(DISAGREES)
