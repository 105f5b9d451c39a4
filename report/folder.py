"""The folder of files that keeps a result."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..model import Instance, save_plan
from ..model.internal import visits_of, write_results
from ..runtime.output import PathLike, atomic, remove, together, write_csv, write_json
from .answers import PLAN, RULE_PLAN, UNVALIDATED_PLAN

if TYPE_CHECKING:
    from ..validation import Backtest
    from .subject import Reportable

_FIGURES = ("terms", "parts", "machines", "waits", "time_split")
# A command always writes all its tables, so none is left over from an earlier run of it.
_TABLES = {
    "run": ("summary", "savings", "rules", "verdicts", "causes", *_FIGURES, "history", "settings"),
    "validate": ("summary", "verdicts", "causes", *_FIGURES, "settings"),
    "compare": ("summary", "costs", "differences", *_FIGURES, "settings"),
    "backtest": ("summary", "figures", "distribution", "work_in_progress", "settings"),
    "what-if": ("summary", "scenarios", "terms", "parts", "machines", "settings"),
    "advise": ("summary", "capacity", "hours", "due_dates", "growth", "fleet", "settings"),
}
_MOST_SHEET_ROWS = 20_000

_Rows = Sequence[Sequence[object]]


def paths_of(command: str, folder: Path) -> list[Path]:
    """Every file that `save` writes or removes for the result of ``command``."""
    plan = [PLAN, RULE_PLAN, UNVALIDATED_PLAN, "results.xlsx"] if command == "run" else []
    tables = [f"{name}.csv" for name in _TABLES[command]]
    return [folder / name for name in ("report.html", "result.json", *plan, *tables)]


def left_by_others(command: str, folder: Path) -> list[Path]:
    """The files in ``folder`` that only another command writes, and so describe another result."""
    others = {path for other in _TABLES for path in paths_of(other, folder)}
    return sorted(path for path in others - set(paths_of(command, folder)) if path.exists())


def save(result: "Reportable | Backtest", folder: PathLike) -> None:
    """Write report.html, result.json and the CSV tables; for a study, also its plan and a workbook.

    ``folder`` is made if it is missing. No file in it is replaced until all are complete, and
    files with other names are left alone.

    Raises
    ------
    InputError
        If a file cannot be written.
    """
    # These load the numeric stack, which `paths_of` must not wait for.
    from ..simulation.internal import versions
    from ..validation import Advice, Backtest, Comparison, Study, Validation, WhatIf
    from . import backtest, page, tables
    from .decisions import page as decisions
    from .subject import require, subject_of

    require(result, Study, Validation, Comparison, WhatIf, Advice, Backtest)
    folder = Path(folder)
    command = "backtest" if isinstance(result, Backtest) else subject_of(result).command
    stale = []
    if isinstance(result, Study):
        stale = [UNVALIDATED_PLAN] if result.dispatch else [UNVALIDATED_PLAN, RULE_PLAN]
    files = [path.name for path in paths_of(command, folder) if path.name not in stale]
    if isinstance(result, Backtest):
        found, html = backtest.tables_of(result), backtest.render(result, files)
    elif isinstance(result, WhatIf | Advice):
        found, html = decisions.tables_of(result), decisions.render(result, files)
    else:
        found, html = tables.tables_of(result), page.render(result, files)
    rows = {name: found[name] for name in _TABLES[command]}
    with together():
        for name in stale:
            remove(folder / name)
        with atomic(folder / "report.html") as draft:
            draft.write_bytes(html.encode())
        write_json(folder / "result.json", {"version": versions()["cellchain"]} | result.to_dict())
        for name, table in rows.items():
            write_csv(folder / f"{name}.csv", table)
        if isinstance(result, Study):
            save_plan(result.plan, folder / PLAN)
            if result.dispatch:
                save_plan(result.dispatch.plan, folder / RULE_PLAN)
            write_results(folder / "results.xlsx", result.plan, _sheets(rows))


def seconds_to_save(instance: Instance) -> float:
    """A generous guess at how long it takes to print and `save` a study, and to exit."""
    return 4 + 0.003 * sum(len({s.machine for _, s in visits_of(p)}) for p in instance.parts)


def _sheets(tables: Mapping[str, _Rows]) -> dict[str, _Rows]:
    return {
        name: rows if len(rows) <= _MOST_SHEET_ROWS else [[f"This table is long: see {name}.csv."]]
        for name, rows in tables.items()
    }
