"""The files that a command reads and writes."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..runtime.errors import InputError
from ..runtime.output import in_use, refuse_overwrite
from .console import note

if TYPE_CHECKING:
    from ..model import Instance, Plan


def load(
    instance: str, encoding: str | None, plans: Sequence[str], targets: Sequence[Path] = ()
) -> tuple["Instance", list["Plan"]]:
    """Read the inputs and, before any long work, refuse ``targets`` that cannot be written."""
    from ..model import load_instance, load_plan

    plant, loaded = None, []
    problems = list(dict.fromkeys(filter(None, map(_obstacle, targets))))
    for position, source in enumerate([instance, *plans]):
        try:
            if position:
                loaded.append(load_plan(source, plant, encoding=encoding))
            else:
                plant = load_instance(source, encoding=encoding)
        except InputError as error:
            problems.extend(error.problems)
    if plant is None or problems:
        raise InputError(*problems)
    refuse_overwrite(targets, [instance, *plans])
    _spare_other_plant(targets)
    return plant, loaded


def load_one(
    instance: str, encoding: str | None, plan: str | None, targets: Sequence[Path] = ()
) -> tuple["Instance", "Plan | None"]:
    """As `load`, for one plan that may be left out."""
    plant, plans = load(instance, encoding, [] if plan is None else [plan], targets)
    return plant, plans[0] if plans else None


def load_or_fcfs(
    instance: str, encoding: str | None, plan: str | None, targets: Sequence[Path] = ()
) -> tuple["Instance", "Plan", tuple[str, ...]]:
    """As `load_one`, with the fcfs plan and a warning in place of a plan that is left out."""
    plant, given = load_one(instance, encoding, plan, targets)
    if given is not None:
        return plant, given, ()
    from ..optimize import fcfs_plan
    from ..optimize.internal import fcfs_note

    return plant, fcfs_plan(plant), (fcfs_note(plant),)


def outputs(command: str, folder: Path | None, options: dict[str, Any]) -> list[Path]:
    """The files that a simulating command may write."""
    paths = [options["trace"]] if "trace" in options else []
    if folder is not None:
        from ..report.internal import paths_of

        paths += paths_of(command, folder)
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError(f"{paths[0]}: the results would be written over this trace")
    return paths


def save(command: str, result: Any, folder: Path | None) -> None:
    """Write the report and the tables, if a folder was given."""
    if folder is not None:
        from .. import report
        from ..report.internal import left_by_others

        report.save(result, folder)
        note(f"Wrote {folder / 'report.html'} and the tables beside it")
        if stale := ", ".join(path.name for path in left_by_others(command, folder)):
            note(f"Warning: these files there are not part of this result: {stale}")


def spare_filled_template(example: "Instance", target: Path) -> None:
    """Refuse to put an example over a template that the user has since filled in."""
    from ..model import load_instance
    from ..model.internal import holds_data

    if holds_data(target):
        with suppress(InputError):
            if load_instance(target) == example:
                return
        raise InputError(f"{target}: holds other data; add --force to replace it")


def _spare_other_plant(targets: Sequence[Path]) -> None:
    """A result's machines.csv and parts.csv must not replace those of a plant's own folder."""
    for result in (target for target in targets if target.name == "result.json"):
        tables = [result.with_name(name) for name in ("machines.csv", "parts.csv", "routes.csv")]
        if all(map(os.path.isfile, tables)) and not result.exists():
            raise InputError(f"{result.parent}: holds the tables of a plant; choose another folder")


def _obstacle(target: Path) -> str | None:
    if problem := in_use(target):
        return problem
    for folder in target.absolute().parents:
        if os.access(folder, os.F_OK):
            if not folder.is_dir():
                return f"{folder}: cannot write into it: it is a file, not a folder"
            return None if os.access(folder, os.W_OK) else f"{folder}: no permission to write there"
    return None
