"""Cells that say in words what the strict reader takes in another form."""

import re
from string import ascii_lowercase

from ....runtime.errors import quote
from ..sheets.cells import Formatted, Unusable
from ..tables.layout import (
    CALENDARS,
    DELIVERIES,
    MACHINES,
    NONE,
    OFFERS,
    PLAN_PARTS,
    ROUTES,
    TEXT_COLUMNS,
    key,
)
from ..tables.values import Cell, numbers_in, readings
from . import vocabulary as known
from .shifts import reword_shift
from .typed import Names, Typed, text_of

_ORDINAL = re.compile(
    rf"(?:(?:{'|'.join(known.ORDINALS)})[\s.:_-]*)*(\d{{1,15}})(?:st|nd|rd|th|\.|([a-z]))?", re.I
)
# East Asian keyboards type digits and signs at full width.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WIDE = re.compile("[\uff01-\uff5e]")
_NOTHING = frozenset(known.NOTHING)


def is_nothing(value: Cell | None) -> bool:
    """Whether a cell is like "-" or "n/a"."""
    return isinstance(value, str) and value.casefold() in _NOTHING


def ordinal(value: Cell | None) -> float | None:
    """The number in "Op10" or "Cell 2". "10a" comes just after 10."""
    if isinstance(value, float | Formatted):
        return value if isinstance(value, float) else value.value
    if not isinstance(value, str) or not (match := _ORDINAL.fullmatch(value)):
        return None
    letter = ascii_lowercase.find(match[2].lower()) + 1 if match[2] else 0
    return int(match[1]) + letter / 100


def reword(row: Typed, names: Names) -> None:
    """Rewrite the words in a row's cells."""
    cells, table = row.cells, row.table
    if table in (OFFERS, DELIVERIES):
        _none(row, names)
    elif table is MACHINES:
        _always_working(row, names)
    elif table is CALENDARS:
        reword_shift(row)
    for column, value in list(cells.items()):
        if not isinstance(value, str):
            continue
        if is_nothing(value) and _may_be_empty(row, column, names):
            del cells[column]
            row.source.assume(f"{quote(value)} is read as empty")
        elif column in known.KINDS and _WIDE.search(value):
            cells[column] = value.translate(_NARROW)
        elif known.KINDS.get(column) == "ordinal" and not readings(value):
            cells[column] = value if (number := ordinal(value)) is None else number
    for prefix in ("", "setup_"):
        if f"{prefix}shape" in cells:
            _shape(row, f"{prefix}shape", f"{prefix}cv")
    if table is ROUTES:
        _hold(row, names)


def _hold(row: Typed, names: Names) -> None:
    """A hold of 0 beside a machine is none, and the time of a machine "hold" is one."""
    cells = row.cells
    if "machine" in cells and row.text("hold") == "0":
        del cells["hold"]
    machine = row.text("machine") if "time" in cells and "hold" not in cells else ""
    if machine.casefold() in known.HOLDS and not names["machine"].find(machine):
        del cells["machine"]
        cells["hold"] = cells.pop("time")
        row.units = {"hold" if name == "time" else name: unit for name, unit in row.units.items()}


def _may_be_empty(row: Typed, column: str, names: Names) -> bool:
    if row.literal and column in TEXT_COLUMNS:
        return False
    kind = "vehicle" if column in ("inbound", "outbound") else column.removeprefix("demand_")
    if kind in ("calendar", "supplier", "vehicle", "machine"):
        # Without its instance, a plan's "NA" cannot be told from a name.
        if (kind not in names and row.table is PLAN_PARTS) or (
            kind in names and names[kind].find(row.text(column))
        ):
            return False
        if kind == "machine":
            return "hold" in row.cells and not is_nothing(row.cells["hold"])
    if column == row.table.time:
        return any(not is_nothing(row.cells.get(other, "-")) for other in ("hold", "rate"))
    return column not in (*row.table.required, "name", "time_unit")


def _none(row: Typed, names: Names) -> None:
    """A row that says that its part has no offers or deliveries."""
    column = row.table.header[1]
    name = row.text(column)
    if name.casefold() in known.NO_ENTRY and not (column in names and names[column].find(name)):
        rest = [value for other, value in row.cells.items() if other not in ("part", column)]
        if all(is_nothing(value) or text_of(value) == "0" for value in rest):
            for other in row.cells.keys() - {"part"}:
                del row.cells[other]
            row.cells[column] = NONE


def _always_working(row: Typed, names: Names) -> None:
    """A machine that is said to have no breakdowns, or no calendar."""
    cells, calendar = row.cells, row.text("calendar")
    if numbers_in(cells.get("uptime")) == numbers_in(cells.get("repair")) == {0}:
        del cells["uptime"], cells["repair"]
        row.source.assume("an uptime and a repair of 0 mean no breakdowns")
    if calendar.casefold() in known.ALWAYS_OPEN and not names["calendar"].find(calendar):
        del cells["calendar"]
        row.source.assume(f"{quote(calendar)} is read as always open")


def _shape(row: Typed, column: str, spread: str) -> None:
    """The shapes "exponential" and "fixed" are a cv."""
    cells = row.cells
    shape = known.SHAPES.get(key(cells[column]))
    if shape in ("gamma", "lognormal"):
        cells[column] = shape
    elif shape:
        cv = 0.0 if shape == "fixed" else 1.0
        if spread in cells and cv not in numbers_in(cells[spread]):
            cells[column] = Unusable(f"is {shape}, which has a cv of {cv:g}; empty one of the two")
            return
        del cells[column]
        cells.pop(spread, None)
        if shape == "fixed":
            cells[spread] = cv
