"""The order of a route's steps, where it is not a number in each row."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

from ....runtime.errors import quote
from ..sheets.cells import Formatted, Unusable
from ..tables.findings import Findings
from ..tables.values import Cell, Scaled, numbers_in, readings
from . import vocabulary as known
from .typed import Known, Typed, loose, text_of
from .units import is_quantity, terms_of
from .words import is_nothing

_SEPARATORS = (
    r"[-=]*>+|\u2192",
    r"\|",
    ";",
    "\n",
    r"[-\u2013\u2014]",
    "/",
    r"\+",
    r",\s",
    r"\s",
    ",",
)
_ANY_SEPARATOR = re.compile(f"((?:{'|'.join(_SEPARATORS)})+)")
_MOST_WORDS = 8
WHOLE_ROUTES = "each row holds a whole route"


def machines_in(text: str, machines: Known) -> list[str]:
    """The machines in a text such as "Saw-CNC-1-Paint booth"; none unless all are known."""
    if name := machines.find(text):
        return [name]
    pieces = _ANY_SEPARATOR.split(text.strip("[]() "))
    # From the end: the machines that the pieces from each place on make up, longest name first.
    rests: dict[int, tuple[str, int]] = {len(pieces) + 1: ("", 0)}
    for start in range(len(pieces) - 1, -1, -2):
        for end in range(min(start + 2 * _MOST_WORDS, len(pieces) + 1), start, -2):
            if end in rests and (name := machines.find("".join(pieces[start : end - 1]))):
                rests[start] = name, end
                break
    found, at = [], 0
    while 0 in rests and at <= len(pieces):
        name, at = rests[at]
        found.append(name)
    return found


def split_routes(rows: list[Typed], machines: Known, findings: Findings) -> list[Typed]:
    """A row for each step of a route that stands in one cell, beside its times in another."""
    if any("step" in row.cells for row in rows):
        return rows
    split = []
    firsts: dict[tuple[str, str], Typed] = {}
    for row in rows:
        text = row.text("machine")
        route: list[str] = machines_in(text, machines) if text else []
        if not route and "time" in row.cells and not is_quantity(row.cells["time"]):
            # A name is unknown. The strict reader will say which.
            options = (_split(text, separator) for separator in _SEPARATORS)
            route = next(
                (o for o in options if len(o) > 1 and _each(row.cells["time"], len(o))), []
            )
        if len(route) < 2:
            split.append(row)
            continue
        row.source.assume(WHOLE_ROUTES)
        first = firsts.setdefault((row.text("part"), row.text("route")), row)
        if first is not row and "part" in row.cells:
            cause = (
                f"has a whole route in row {first.number} too; give each a 'route' and a 'share'"
            )
            findings.refuse(row, "part", cause)
        columns = row.cells.keys() & {"time", "rate", "cv", "shape"}
        lists = {c: [] if _is_one(row, c) else _each(row.cells[c], len(route)) for c in columns}
        for column in lists.keys() & {"time", "rate"}:
            cause = f"must hold one number for each of the route's {len(route)} machines"
            lists[column] = lists[column] or [Unusable(cause)] * len(route)
        for step, machine in enumerate(route):
            own = {column: values[step] for column, values in lists.items() if values}
            split.append(replace(row, cells=row.cells | own | {"machine": machine}))
    return split


def _is_one(row: Typed, column: str) -> bool:
    """Whether a cell such as "1,5" is one number, and no list."""
    if not readings(row.text(column)):
        return False
    if column == "cv":
        return not readings(row.text("time"))
    return "/" in row.text("machine")  # "Saw/Mill" may be a choice of machines


def _split(text: str, separator: str) -> list[str]:
    return [
        piece.strip(" ,") for piece in re.split(separator, text.strip("[]() ")) if piece.strip()
    ]


def _each(value: Cell, count: int) -> list[Cell]:
    """The ``count`` values in a cell. A unit after the last is that of all."""
    text = text_of(value)
    for separator in _SEPARATORS:
        pieces = _split(text, separator)
        terms = terms_of(pieces[-1]) if pieces else ()
        fine = all(is_quantity(p) or is_nothing(p) or p.isalpha() for p in pieces)
        if len(pieces) == count and fine:
            if len(terms) == 1 and all(map(readings, pieces[:-1])):
                unit = pieces[-1].removeprefix(str(terms[0][0]))
                return [*(piece + unit for piece in pieces[:-1]), pieces[-1]]
            return list(pieces)
    return []


def order_steps(rows: list[Typed], findings: Findings) -> None:
    """Number steps that have no numbers, and give each row of a route variant its name."""
    by_part: dict[str, list[Typed]] = {}
    for row in rows:
        by_part.setdefault(row.text("part"), []).append(row)
    if rows and not any("step" in row.cells for row in rows):
        _number(rows, findings)
    elif all(re.fullmatch("[A-Z]", row.text("step")) for row in rows):
        for row in rows:
            row.cells["step"] = float(ord(row.text("step")))
    for steps in by_part.values():
        if any("route" in row.cells for row in steps):
            _name_routes(steps, findings)
        shares = [row for row in steps if "share" in row.cells and "share" not in row.units]
        if any(_size(row.cells["share"]) > 1.001 for row in shares):
            steps[0].source.assume("shares above 1 are percentages")
            for row in shares:
                share = row.cells["share"]
                if isinstance(share, Formatted) and "%" not in share.code:
                    share = share.value
                if isinstance(share, str | float) and _size(share):
                    row.cells["share"] = Scaled(share, 0.01)


def _size(value: Cell | None) -> float:
    return min(numbers_in(value), default=0)


def _number(rows: list[Typed], findings: Findings) -> None:
    seen, variants = set(), any("route" in row.cells for row in rows)
    for part, run in groupby(rows, lambda row: row.text("part")):
        if part in seen and not variants:
            cause = "the rows of a part are apart, so their order is unclear; add a column 'step'"
            findings.refuse(next(run), "part", cause)
        seen.add(part)
    for number, row in enumerate(rows, 1):
        row.cells["step"] = float(number)
    # One of the columns that are not read may give another order.
    if (source := rows[0].source).unread and WHOLE_ROUTES not in source.assumed:
        source.assume("the steps are in the order of their rows")


def _name_routes(steps: list[Typed], findings: Findings) -> None:
    """An empty name means all routes, unless the routes are blocks, each named in its first row."""
    named = [index for index, row in enumerate(steps) if "route" in row.cells]
    names = [loose(steps[index].text("route")) for index in named]
    gaps = any(later > earlier + 1 for earlier, later in pairwise(named))
    once_each = len(set(names)) == len(names) and set(names).isdisjoint(known.ALL_ROUTES)
    if named[0] == 0 and gaps and once_each:
        numbers = [_size(row.cells.get("step")) for row in steps]
        if not all(numbers[index] <= numbers[index - 1] for index in named[1:]):
            cause = "is empty in some rows, which may mean all routes or the one above; "
            findings.refuse(steps[0], "route", f"{cause}write the route's name or {quote('all')}")
        for above, row in pairwise(steps):
            row.cells.setdefault("route", above.cells["route"])
        steps[0].source.assume("an empty route is the one above")
        return
    first: dict[str, Cell] = {}
    for index, name in zip(named, names, strict=True):
        cells = steps[index].cells
        cells["route"] = first.setdefault(name, cells["route"])
        if name in known.ALL_ROUTES and "share" not in cells:
            del cells["route"]
