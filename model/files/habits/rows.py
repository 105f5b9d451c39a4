"""Rows that are no data, such as totals and footnotes, and names that are left out or varied."""

import math
import re
from collections.abc import Collection, Mapping
from itertools import pairwise, takewhile

from ....runtime.errors import quote
from ... import limits
from ..sheets.cells import Unusable, Zero
from ..tables import layout
from ..tables.layout import TEXT_COLUMNS
from . import vocabulary as known
from .typed import Known, Names, Typed, loose
from .units import is_quantity, number_in
from .words import is_nothing, ordinal

_WORDS = "|".join((*known.SUMS, *known.MEANS))
_TOTAL = re.compile(rf"^\W*(?:grand |sub-)?(?:{_WORDS})(?!\w)|(?<!\w)(?:{_WORDS})\W*$", re.I)
_ONLY_TOTAL = re.compile(
    rf"(?:\W|grand|sub|all|of|{_WORDS}|(?:{'|'.join(layout.DEFINING)})s)+", re.I
)
_LABEL = re.compile(rf"(?:{'|'.join(known.FOOTNOTES)}) ?:", re.I)
_SPANS = "|".join(word for word in known.TIME_UNITS if len(word) > 2)
_FOOTNOTE = re.compile(
    rf"[*†¹²³`]|#\D|//|\(?\d\)\s|\(.*\)$|(?:{'|'.join(known.FOOTNOTES)})\b|[^:]+:(?:\s|$)"
    rf"|.*\b(?:in|per) (?:{_SPANS})\b",
    re.I,
)
_ENDING = 30
"""A total without a label is looked for in so many of the last rows."""
_REFERENCES = ("part", "machine", "supplier", "vehicle")


def is_doubtful(name: str) -> bool:
    """Whether a name that nothing uses could be taken for a total or a footnote."""
    return bool(_TOTAL.search(name) or _FOOTNOTE.match(name))


def is_whole(row: Typed) -> bool:
    """Whether a row has every name that its table needs, which a total or a footnote has not."""
    needed = (column for column in row.table.required if column in _REFERENCES)
    return all(column in row.cells for column in needed)


def keep_as_saved(rows: list[Typed]) -> None:
    """Take the whole rows down to the first gap as they are: format 1 had no note "as typed"."""
    for row in takewhile(lambda row: not row.after_gap, rows):
        alone = row.table is layout.SUPPLIERS and row.cells.keys() == {"supplier"}
        row.literal |= alone or all(column in row.cells for column in row.table.required)


def without_remarks(rows: list[Typed], real: Names) -> list[Typed]:
    """The rows but for totals and footnotes. A name that is ``real`` is never taken for either."""
    kept: list[Typed] = []
    apart, ending = False, set(rows[-_ENDING:])
    for row in rows:
        # A gap sets off all the lines of a footnote.
        apart |= row.after_gap
        sure = row.literal or _is_real(row, real) or _is_trip(row, real)
        doubtful = {} if sure else _unknown_texts(row, real)
        if not sure and _is_total(row, doubtful, kept, row in ending):
            row.source.assume(f"row {row.number} is taken for a total")
        elif doubtful and _is_footnote(row, list(doubtful.values()), kept, apart):
            row.source.assume(f"row {row.number} is taken for a note")
            row.source.notes.append(" ".join(doubtful.values()))
        else:
            kept.append(row)
            apart = False
    return kept


def _is_real(row: Typed, real: Names) -> bool:
    """Whether a row has every name that its table needs, and each is ``real``."""
    needed = [column for column in row.table.required if column in _REFERENCES]
    return bool(needed) and all(c in real and row.cells.get(c) in real[c].names for c in needed)


def _is_trip(row: Typed, real: Names) -> bool:
    """Whether a supplier's row has a known vehicle, which no footnote or total of all has."""
    named = row.table is layout.SUPPLIERS and "vehicle" in real and "supplier" in row.cells
    return named and row.cells.get("vehicle") in real["vehicle"].names


def _unknown_texts(row: Typed, real: Names) -> dict[str, str]:
    texts = {c: v for c, v in row.cells.items() if isinstance(v, str) and not is_quantity(v)}
    return {c: text for c, text in texts.items() if c not in real or not real[c].find(text)}


def _is_unnamed(row: Typed) -> bool:
    """Whether a row is only numbers. One with a step is an operation that lacks its machine."""
    return not row.cells.keys() & (TEXT_COLUMNS | {"step", "hold", "to_cell"})


def _last_part(rows: list[Typed]) -> list[Typed]:
    """The last rows that are of one part, which may be named in the first of them only."""
    start, name = len(rows), ""
    for index in reversed(range(max(len(rows) - limits.ROUTE_STEPS, 0), len(rows))):
        own = rows[index].text("part")
        if _is_unnamed(rows[index]) or (own and name and own != name):
            break
        if own:
            start, name = index, own
    return rows[start:]


def _is_total(row: Typed, doubtful: Mapping[str, str], above: list[Typed], last: bool) -> bool:
    table = row.table
    texts = [text for column, text in doubtful.items() if column not in ("route", "family")]
    if table in layout.SETTING_NAMES or not above:
        return False
    if not any(map(_TOTAL.search, texts)):
        if not _is_unnamed(row):
            return False
        groups = [_last_part(above), above] if last else [_last_part(above)]
        return any(_adds_up(row, group) for group in groups)
    plain = any(map(_ONLY_TOTAL.fullmatch, texts))
    if table in layout.PLAN_TABLES:
        return len(row.cells) == 1
    if table not in layout.DEFINING.values():
        stepped = row.cells.keys() >= {"step", "machine"}
        return table is layout.MOVES or (not is_whole(row) and (plain or not stepped))
    incomplete = len(row.cells) == 1 or any(column not in row.cells for column in table.required)
    # A part that has no route could not be a real one.
    return (plain and (incomplete or table is layout.PARTS)) or _adds_up(row, above)


def _adds_up(row: Typed, above: list[Typed]) -> bool:
    """Whether one of a row's numbers is the sum or the mean of those above it."""
    mean = any(word in row.text(row.table.header[0]).casefold() for word in known.MEANS)
    for column, value in row.cells.items():
        if isinstance(value, Zero | Unusable):
            return True  # a formula, in a row that has no other use
        numbers = [n for r in above if (n := number_in(r.cells.get(column))) is not None]
        if column not in TEXT_COLUMNS and len(numbers) > 1 and (own := number_in(value)):
            whole = math.fsum(numbers) / (len(numbers) if mean else 1)
            if math.isclose(own, whole, rel_tol=0.05 if mean else 0.005):
                return True
    return False


def _is_footnote(row: Typed, texts: list[str], above: list[Typed], apart: bool) -> bool:
    table, words = row.table, len(" ".join(texts).split())
    marked = bool(_FOOTNOTE.match(texts[0]))
    if table in layout.SETTING_NAMES:
        return row.cells.keys() == {"setting"} and (marked or words > 2)
    if len(texts) < len(row.cells):
        # Beside a number, "Updated:" is a label. "Note: new" may be an idle machine or vehicle.
        idle = table in (layout.MACHINES, layout.VEHICLES)
        label = _LABEL.fullmatch(texts[0]) if idle else _LABEL.match(texts[0])
        first = row.cells.get(table.header[0])
        return first == texts[0] and bool(label) and table in layout.INSTANCE_TABLES
    if table is layout.CALENDARS and len(texts) > 3:
        return False
    if table in (layout.MACHINES, layout.SUPPLIERS):
        # A name alone is a whole row there.
        if all(len(other.cells) > 1 for other in above):
            return marked or words >= (3 if apart else 4)
        return marked or (apart and words >= 5)
    return marked or (len(texts) == 1 and (apart or words >= 4))


def fill_down(rows: list[Typed], names: Known | None) -> list[Typed]:
    """Give a row without a name in its first column that of the row above."""
    column = rows[0].table.header[0]
    for row in rows:
        text = row.cells.get(column)
        if names and text in known.DITTO and text not in names.names:
            del row.cells[column]
    if all(column in row.cells for row in rows):
        return rows
    # Where names are mostly repeated, one that is missing may be another that was forgotten.
    repeated = any(
        a.text(column) == b.text(column) != "" for a, b in pairwise(rows) if a.number != b.number
    )
    captions = set()
    for above, row in pairwise(rows):
        steps = [ordinal(each.cells.get("step")) for each in (above, row)]
        follows = steps[0] is not None and steps[1] is not None and steps[0] < steps[1]
        if column not in row.cells and column in above.cells and (follows or not repeated):
            row.cells[column] = above.cells[column]
            row.source.assume(f"an empty {row.source.heading(column)} is the one above")
            if len(above.cells) == 1:
                captions.add(above)
    return [row for row in rows if row not in captions]


def match_names(rows: list[Typed], names: Names) -> None:
    """Spell each name as the table that defines it does, where exactly one fits."""
    for row in rows:
        for column, value in row.cells.items():
            kind = layout.REFERS_TO.get(column, "")
            if kind not in names or not isinstance(value, str) or value in names[kind].names:
                continue
            if name := names[kind].find(row.text(column)):
                _respell(row, column, name)


def merge_twins(rows: list[Typed], column: str, used: Collection[str]) -> None:
    """Take names that differ only in case or spacing for one, unless both are ``used``."""
    twins: dict[str, list[Typed]] = {}
    for row in rows:
        if column in row.cells and not row.literal:
            twins.setdefault(loose(row.text(column)), []).append(row)
    for group in twins.values():
        spellings = list(dict.fromkeys(row.text(column) for row in group))
        vehicles = [row.text("vehicle") for row in group if "vehicle" in row.cells]
        wanted = [name for name in spellings if name in used] or spellings[:1]
        if len(spellings) > 1 and len(wanted) == 1 and len(set(vehicles)) == len(vehicles):
            for row in group:
                _respell(row, column, wanted[0])


def _respell(row: Typed, column: str, name: str) -> None:
    if row.text(column) != name and not is_nothing(name):
        if not any(text.startswith("names differ") for text in row.source.assumed):
            example = f"{quote(row.text(column))} is {quote(name)}"
            row.source.assume(f"names differ in case or spacing: {example}")
        row.cells[column] = name
