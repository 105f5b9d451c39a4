"""The commands that check, make and convert instances."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import files, flags
from .console import note, print_json, say


def check(
    instance: flags.InstanceName,
    plan: Annotated[str | None, Argument(metavar="PLAN", help="A plan to check too.")] = None,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """List every problem in an instance, or show what was read and its machines' loads."""
    from ..model import InputError, load_plan
    from ..model.internal import read_instance
    from . import check_view

    plant, findings, problems = None, None, list[str]()
    try:
        plant, findings = read_instance(instance, encoding)
    except InputError as error:
        problems += error.problems
    try:
        if plan is not None:
            load_plan(plan, plant, encoding=encoding)
    except InputError as error:
        problems += error.problems
    if plant is None or problems:
        raise InputError(*problems)
    summary = check_view.summary(plant, findings.to_dict() if findings else None)
    for warning in summary["warnings"]:
        note(f"Warning: {warning}")
    if json:
        print_json(summary)
    else:
        check_view.show(plant, summary)
        say("The instance is valid" + ("." if plan is None else ", and the plan fits it."))


def generate(
    size: Annotated[int | None, Option(help="One of the paper's sizes, from 1 to 12.")] = None,
    parts: Annotated[int | None, Option(help="The number of parts.")] = None,
    machines: Annotated[int | None, Option(help="The number of machines.")] = None,
    cells: Annotated[int | None, Option(help="The number of cells.")] = None,
    max_machines: Annotated[int | None, Option(help="The most machines in a cell.")] = None,
    vehicles: Annotated[int | None, Option(help="The number of vehicle types.")] = None,
    suppliers: Annotated[int | None, Option(help="The number of suppliers.")] = None,
    load: Annotated[float, Option(help="The utilization of the busiest machine.")] = 0.85,
    slack: Annotated[float, Option(help="Due dates, as a multiple of typical lead times.")] = 1.0,
    cv: Annotated[float, Option(help="The coefficient of variation of operation times.")] = 1.0,
    mixed: Annotated[
        bool, Option("--mixed", help="Mix in all shapes of times, servers and breakdowns.")
    ] = False,
    floor: Annotated[
        bool, Option("--floor", help="Add shifts, set-ups, holds and route variants.")
    ] = False,
    seed: flags.Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="INSTANCE", help="Write here, instead of printing JSON.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Draw a random instance."""
    from .. import model

    plant = model.generate(
        size,
        parts=parts,
        machines=machines,
        cells=cells,
        max_machines=max_machines,
        vehicles=vehicles,
        suppliers=suppliers,
        load=load,
        slack=slack,
        cv=cv,
        mixed=mixed,
        floor=floor,
        seed=seed,
    )
    if out:
        model.save_instance(plant, out)
        note(f"Wrote {out}")
    if json or not out:
        print_json(plant.to_dict())


def convert(
    source: Annotated[str, Argument(metavar="FROM", help="An instance.")],
    target: Annotated[
        str, Argument(metavar="TO", help="A .json or .xlsx file; with no extension, a CSV folder.")
    ],
    force: Annotated[
        bool, Option("--force", help="Let an example replace a different instance.")
    ] = False,
    encoding: flags.Encoding = None,
    json: flags.Json = False,
) -> None:
    """Convert an instance between JSON, a workbook and a folder of CSV tables."""
    from ..model import save_instance

    plant, _ = files.load(source, encoding, [], [Path(target)])
    if source.startswith("example:") and not force:
        files.spare_filled_template(plant, Path(target))
    save_instance(plant, target)
    note(f"Wrote {target}")
    if json:
        print_json({"written": target})
