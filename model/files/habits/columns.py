"""Which column of a sheet is which of a table's, and whether one that is left over matters."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ....runtime.errors import quote
from ..sheets.cells import Cells, Unusable, Value
from ..tables.layout import ROUTES, TEXT_COLUMNS, Table, key
from ..tables.values import is_number
from . import vocabulary as known
from .headings import EXACT, FIRST, NEXT_NAME, ONLY_UNIT, OTHER, Heading, is_one_of, resembles
from .sequences import machines_in
from .typed import Names, text_of
from .units import is_quantity
from .words import is_nothing, ordinal

Body = Mapping[int, list[Value]]
"""By column of the sheet, the values under the headings."""

USUAL = ("step", "due", "delay_cost")
"""Columns that format 1 needed, and that most tables still have."""

# These are a mistake in any table that has no use for them.
_NOWHERE_ELSE = (
    "cv", "demand_cv", "move_cost", "move_time", "repair", "servers", "shape", "uptime"
)  # fmt: skip
_OF_A_STEP = ("machine", "time", "rate", "cv", "shape", "hold")
_SAMPLE = 200


def without_notes(found: Mapping[int, Heading], table: Table, format_1: bool) -> dict[int, Heading]:
    """The headings of an old book but for those that it was free to use for notes.

    Those are other names of an optional column that is there under its own, even if empty, and in
    ``format_1`` the columns of format 2.
    """
    own = {heading.column for heading in found.values() if heading.rank <= FIRST}
    own = own.intersection(table.optional).difference(USUAL)
    return {
        index: heading
        for index, heading in found.items()
        if not (heading.rank > FIRST and heading.column in own)
        and not (heading.column in table.added and (format_1 or heading.odd))
    }


def choose(
    header: Cells, found: Mapping[int, Heading], body: Body, table: Table, names: Names
) -> tuple[dict[int, Heading], list[str]]:
    """The columns that are read, and the problems with which the table cannot be."""
    found = _steps(found) if table is ROUTES else found
    found = {index: h for index, h in found.items() if not _is_minimum(header[index], header)}
    rivals: dict[tuple[str, int | None], list[int]] = {}
    for index, heading in sorted(found.items(), key=lambda entry: entry[1].rank):
        if heading.rank <= FIRST or _may_be(heading, body.get(index, []), table, names):
            rivals.setdefault((heading.column, heading.step), []).append(index)
    timed = any(body.get(index) for index in rivals.get((table.time, None), ()))
    if timed and all(found[index].rank != EXACT for index in rivals.get(("rate", None), ())):
        rivals.pop(("rate", None), None)  # an hourly wage, perhaps
    chosen, problems = {}, []
    for (column, _), indices in rivals.items():
        first, *rest = [i for i in indices if body.get(i)] or indices[:1]
        rest = [i for i in rest if found[i].rank < ONLY_UNIT or found[first].rank == ONLY_UNIT]
        if sum(found[i].rank == found[indices[0]].rank <= FIRST for i in indices) > 1:
            problems.append(f"the column {quote(column)} is there more than once")
        elif found[first].rank != EXACT and rest and column in names:
            # Of "Name" and "Part No.", the one that the other tables use.
            shares = {i: _share_known(body[i], column, names) for i in (first, *rest)}
            if found[first].rank >= OTHER or not shares[first]:
                first = max(shares, key=lambda i: shares[i])
        elif found[first].rank >= OTHER and rest and column not in (*TEXT_COLUMNS, "step"):
            both = " and ".join(quote(header[index]) for index in (first, rest[0]))
            problems.append(f"{both} could both be {quote(column)}; give one of them that heading")
        chosen[first] = found[first]
    _add_by_content(chosen, header, body, table, names)
    return chosen, [*_missing(chosen, header, table, names), *problems]


def _is_minimum(heading: Value, header: Cells) -> bool:
    """Beside a "Time max", the "min" of "Time min" is no unit."""
    greatest = key(heading).replace("min", "max")
    return greatest != key(heading) and greatest in map(key, header.values())


def _steps(found: Mapping[int, Heading]) -> dict[int, Heading]:
    """Keep numbered headings, and number repeated ones, if a row holds a whole route."""
    machines = [heading for heading in found.values() if heading.column == "machine"]
    plain = [heading for heading in machines if heading.step is None]
    clocks = [heading for heading in found.values() if heading.column == "time"]
    times = len(clocks)
    if times > 1 and len({heading.rank for heading in plain}) < len(plain):
        # "Machine", "Time", "Machine", "Time".
        numbered, seen = {}, Counter[str]()
        for index, heading in sorted(found.items()):
            seen[heading.column] += 1
            step = seen[heading.column] if heading.column in _OF_A_STEP else None
            numbered[index] = replace(heading, step=step)
        return numbered
    stepped = any(heading.column == "step" for heading in found.values())
    if plain and len(machines) > len(plain) and times > 1 and not stepped:
        # pandas calls a second "Machine" "Machine.1".
        own = {i for i, h in found.items() if h.step is None and h.column in _OF_A_STEP}
        return {i: replace(h, step=0) if i in own else h for i, h in found.items()}
    if machines and not plain and times > 1 and not any(h.step for h in clocks):
        # "Op1", "Time", "Op2", "Time": a time is that of the machine to its left.
        numbered, step = {}, None
        for index, heading in sorted(found.items()):
            step = heading.step or step
            numbered[index] = replace(heading, step=step if heading.column in _OF_A_STEP else None)
        return numbered
    if machines and not plain:
        # Beside "Time1" and "Time2", a "Total time" is their sum.
        return {i: h for i, h in found.items() if h.step is not None or h.column != "time"}
    return {index: heading for index, heading in found.items() if heading.step is None}


def _may_be(heading: Heading, values: list[Value], table: Table, names: Names) -> bool:
    """Whether the values under another name for a column are of its kind."""
    column, given = heading.column, [v for v in values[:_SAMPLE] if not is_nothing(v)]
    if not given or heading.step is not None:
        return True
    if column == "step":
        return 2 * sum(ordinal(value) is not None for value in given) > len(given)
    if column.endswith("shape"):
        return any(map(_is_shape, given))
    if column == "calendar" and column not in table.required:
        return _share_known(given, column, names) > 0 or heading.rank <= OTHER + NEXT_NAME
    if column in known.KINDS and column not in table.required:
        return any(isinstance(v, Unusable) or re.search(r"\d", str(v)) for v in given)
    return True


def _is_shape(value: Value) -> bool:
    return key(value) in known.SHAPES or key(value) in known.OTHER_SHAPES


def _share_known(values: list[Value], column: str, names: Names) -> float:
    texts = [text_of(value) for value in values[:_SAMPLE] if not is_nothing(value)]
    hits: float
    if column == "shape":
        # "Fixed" alone may be said of a tool or a price.
        shapes = [known.SHAPES[key(text)] for text in texts if key(text) in known.SHAPES]
        hits = 0 if set(shapes) == {"fixed"} else len(shapes)
    elif column == "machine":
        # A route in one cell counts a little even if one of its names is misspelt.
        machines = names[column]
        hits = sum(
            bool(machines_in(t, machines)) or any(map(machines.find, re.split("[-,;>]", t))) / 2
            for t in texts
        )
    else:
        hits = sum(bool(names[column].find(text)) for text in texts)
    return hits / max(len(texts), 1)


def _add_by_content(
    chosen: dict[int, Heading], header: Cells, body: Body, table: Table, names: Names
) -> None:
    """Take the one column that holds names of the right kind, whatever its heading."""
    for column in table.header:
        if column not in (*names, "shape") or any(h.column == column for h in chosen.values()):
            continue
        if column not in (*table.required, "shape", "calendar"):
            continue
        # "Operation", "Sequence" and "Route" often head machines.
        free = [
            index
            for index, text in header.items()
            if not is_one_of(text, known.NOTES)
            and (index not in chosen or (column == "machine" and _is_loose(chosen[index])))
        ]
        fitting = [i for i in free if _share_known(body.get(i, []), column, names) > 0.5]
        if len(fitting) > 1:
            fitting = [i for i in fitting if not all(map(is_number, body[i][:_SAMPLE]))]
        if len(fitting) == 1:
            chosen[fitting[0]] = Heading(column, OTHER)


def _is_loose(heading: Heading) -> bool:
    return heading.column == "route" or (heading.column == "step" and heading.rank != EXACT)


def _missing(
    chosen: Mapping[int, Heading], header: Cells, table: Table, names: Names
) -> Iterator[str]:
    columns = {heading.column for heading in chosen.values()}
    others = [value for index, value in header.items() if index not in chosen]
    machines = (v for v in header.values() if names["machine"].find(text_of(v)))
    if table is ROUTES and not columns & {"time", "rate"} and len(list(machines)) > 1:
        yield (
            "is a matrix of parts and machines, which does not give the order of operations; "
            "write a row for each operation, with the columns part, step, machine and time"
        )
        return
    texts = [text for text in others if isinstance(text, str)]
    for name in table.required:
        if name not in columns and not (name == table.time and "rate" in columns):
            stem = name.partition("_")[0]
            near = (t for t in texts if resembles(t, name) or stem in key(t))
            hint = ""
            if text := next(near, None):
                hint = f"; if it is {quote(text)}, head it so, with any unit in brackets"
            yield f"the column {quote(name)} is missing{hint}"


def meant_as(heading: str, values: list[Value], used: set[str], table: Table) -> str | None:
    """The optional column that an unknown one seems to be, and whose data would be lost."""
    words = set(re.split(r"[\W_]+", heading.casefold()))
    numbers, shapes = any(map(is_quantity, values)), any(key(v) in known.SHAPES for v in values)
    for name in (name for name in table.optional if name not in used):
        fits = shapes if name.endswith("shape") else numbers or name in TEXT_COLUMNS
        if name in table.added:
            # There may be notes under a heading such as "setup cost".
            if fits and name != "route" and resembles(heading, name, 0.8):
                return name
            continue
        # The word that tells: "cv" of "demand_cv", but "delay" of "delay_cost".
        word = "delay" if name == "delay_cost" else name.rpartition("_")[2]
        if resembles(heading, name) or (fits and (word in words or key(name) in key(heading))):
            return name
    for name in (name for name in _NOWHERE_ELSE if name not in table.header):
        if key(heading) == key(name) and (shapes if name == "shape" else numbers):
            return name
    return None
