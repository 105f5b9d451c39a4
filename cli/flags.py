"""The arguments and flags that commands share."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A .json or .xlsx file, a folder of CSV tables, or example:NAME.",
    ),
]
OptionalPlan = Annotated[
    str | None,
    Argument(
        metavar="PLAN",
        help="A plan: .json, .xlsx or a CSV folder. Default: first come, first served.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document instead of tables.")]
Strict = Annotated[
    bool, Option("--strict", help="Exit with status 1 unless the verdict is 'agrees'.")
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The code page, such as cp1250, of files that are not Unicode."),
]
Seed = Annotated[int, Option(help="The seed of all random numbers.")]
Model = Annotated[str, Option(metavar="paper|printed|refined", help="The analytic model.")]
Folder = Annotated[
    Path | None, Option(metavar="DIR", help="Write report.html and the tables to this folder.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="End a search after this long with its best plan.")
]
Tolerance = Annotated[
    float, Option(metavar="SHARE", help="How far a prediction may be off and still agree.")
]

# The type, metavar and help of each field of the simulation's Settings.
_SIMULATION: dict[str, tuple[type, str, str]] = {
    "seed": (int, "N", "The seed of all random numbers. Default: 0."),
    "orders": (int, "N", "Orders measured in each replication. Default: by a pilot."),
    "warmup": (int, "N", "Orders discarded before those. Default: by a pilot."),
    "replications": (int, "R", "How many. Default: as many as the precision needs."),
    "precision": (float, "SHARE", "The half-width wanted of the cost's interval. Default: 0.01."),
    "confidence": (float, "SHARE", "The level of the intervals. Default: 0.95."),
    "budget": (float, "N", "The most operations to simulate for a plan. Default: 500e6."),
    "engine": (str, "compiled|simpy", "Both give the same results. Default: compiled."),
    "workers": (int, "N", "Processes to use. Default: all cores, where the job is worth it."),
    "scheduler": (str, "ADDRESS", "Run the replications on this Dask cluster."),
    "trace": (Path, "FILE", "Write the events of the first replication to this CSV file."),
}


Command = Callable[..., None]


def simulating_with(hidden: Collection[str] = (), **texts: str) -> Callable[[Command], Command]:
    """Give a command the simulation's flags. Those that are used reach its ``**options``.

    Its help leaves out the ``hidden`` ones, and has ``texts`` for those that it reads its own way.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            command(**{k: v for k, v in given.items() if v is not None or k not in _SIMULATION})

        *own, _ = inspect.signature(command).parameters.values()
        added = [
            optional(name, kind, metavar, texts.get(name, text), "Simulation", name in hidden)
            for name, (kind, metavar, text) in _SIMULATION.items()
        ]
        return taking([*own, *added], with_flags)

    return decorate


simulating = simulating_with()


def optional(
    name: str, kind: type, metavar: str, text: str, panel: str, hidden: bool = False
) -> inspect.Parameter:
    """The parameter of a flag that is None unless it is given."""
    spelt = "--" + name.replace("_", "-")
    flag = Option(spelt, metavar=metavar, help=text, rich_help_panel=panel, hidden=hidden)
    annotation = Annotated[kind | None, flag]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def taking(parameters: Iterable[inspect.Parameter], command: Command) -> Command:
    """``command``, with the signature from which Typer makes its arguments and flags."""
    in_order = sorted(parameters, key=lambda parameter: parameter.kind)
    command.__signature__ = inspect.Signature(in_order)  # type: ignore[attr-defined]
    return command
