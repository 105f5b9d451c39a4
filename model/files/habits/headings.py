"""What a heading means, and which row of a sheet holds the headings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import islice

from ..sheets.book import TITLE_ROWS, Score, Sheet
from ..sheets.cells import Cells
from ..tables.layout import ROUTES, TEXT_COLUMNS, Table, key
from . import vocabulary as known
from .units import Unit, fitted, merged, unit_in, unit_of, words_of

EXACT, FIRST, OTHER, ONLY_UNIT = 0, 1, 2, 1000
"""Ranks: a column's own heading, one of `FIRST_HEADINGS`, its other names, and a unit alone."""
NEXT_NAME = 10
"""Each other name ranks so much after the one before, which leaves room for "No." and the like."""
_NUMBERED = ("machine", "time", "cv", "shape", "hold", "route", "share", "rate")
_LONGEST = 80
BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")


@dataclass(frozen=True)
class Heading:
    """The column that a heading names. The lower its ``rank``, the surer that is.

    ``step`` is the 2 of "Time2", and ``odd`` is what stands in brackets and is no known unit.
    """

    column: str
    rank: int
    unit: Unit | None = None
    step: int | None = None
    odd: str = ""


@lru_cache(maxsize=4096)
def singular(text: str) -> str:
    """The key of a text, without the ending of a plural."""
    return re.sub("ies$", "y", key(text)).removesuffix("s")


def is_one_of(text: object, words: Sequence[str]) -> bool:
    return isinstance(text, str) and singular(text) in map(singular, words)


def resembles(text: str, name: str, cutoff: float = 0.75) -> bool:
    """Whether ``text`` could be a misspelling of ``name``."""
    return bool(get_close_matches(key(text)[:100], [key(name)], cutoff=cutoff))


@lru_cache(maxsize=4096)
def heading_of(text: str, table: Table) -> Heading | None:
    """What ``text`` would head in ``table``."""
    columns = (*table.header, *(["rate"] if table.time else []))
    if column := known.FIRST_HEADINGS.get(table.name, {}).get(key(text)):
        return Heading(column, FIRST)
    if found := named(text, columns):
        return found
    if len(text) > _LONGEST:
        return None
    if table is ROUTES and (found := _numbered(text)):
        return found
    for other, column in known.FIRST_HEADINGS.get(table.name, {}).items():
        if found := named(text, (other,)):
            return replace(found, column=column, rank=found.rank + 5 * NEXT_NAME)
    return _by_unit(text, table)


def _numbered(text: str) -> Heading | None:
    """A heading with the number of a step: "Op1", "Time 2 (min)", "Op3 time" or "M4"."""
    number = next(filter(str.isdecimal, words_of(BRACKETS.sub(" ", text))), None)
    if number is None:
        return None
    rest = re.sub(rf"(?i)#?{number}(st|nd|rd|th)?", " ", text, count=1)
    bare = re.sub(rf"(?i)^\W*({'|'.join(known.STEP_WORDS)})(?![a-z])", "", rest)
    found: Heading | None
    if words_of(rest) and not words_of(bare):
        found = Heading("machine", OTHER)
    elif column := known.STEP_LETTERS.get("".join(words_of(BRACKETS.sub("", rest)))):
        found = named(column + "".join(f"({x})" for x in BRACKETS.findall(rest)), _NUMBERED)
    else:
        found = named(rest, _NUMBERED) or named(bare, _NUMBERED) or _by_unit(bare, ROUTES)
    return replace(found, rank=OTHER, step=int(number)) if found else None


def named(text: str, columns: tuple[str, ...]) -> Heading | None:
    """The column or setting that ``text`` names, perhaps by another name and with a unit."""
    for column in columns:
        if key(text) == key(column):
            return Heading(column, EXACT)
    if len(text) > _LONGEST:
        return None
    unit, odd = None, ""
    for inside in BRACKETS.findall(text):
        rest = tuple(word for word in words_of(inside) if word not in known.TIME_WORDS)
        # Alone, "std" is standard, and not the German hour.
        if rest and (found := unit_of(inside) or unit_in(rest)):
            unit = found
        elif rest:
            odd = inside
    names = _names(columns)
    for base, own in _readings(words_of(BRACKETS.sub(" ", text))):
        plain = (word for word in base if word not in known.TIME_WORDS)
        entry = names.get(singular("".join(base))) or names.get(singular("".join(plain)))
        if entry and not (own and entry[0] in TEXT_COLUMNS):
            timed = known.KINDS.get(entry[0]) in ("time", "work")
            if timed and own and own.per and "/" in text and not own.counted:
                own = Unit(own.per)  # "time/min", as physicists write it
            return Heading(*entry, merged(unit, own) if unit else own, odd=odd)
    return None


def _readings(words: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Unit | None]]:
    """Each way to take some words as a name and a unit, the longest name first."""
    if words[-1:] != ("s",):  # "time_s" is in seconds, and no plural
        yield words, None
    for size in range(len(words) - 1, 0, -1):
        if unit := unit_in(words[size:]):
            yield words[:size], unit
    if words and words[0] in known.RATES:
        yield words[1:], unit_in(words[:1])


@cache
def _names(columns: tuple[str, ...]) -> Mapping[str, tuple[str, int]]:
    """By key, each other name's column and rank."""
    names: dict[str, tuple[str, int]] = {}
    for column in columns:
        endings = known.NAME_WORDS if column in TEXT_COLUMNS or column == "step" else ()
        for rank, name in enumerate((column, *known.HEADINGS.get(column, ()))):
            for later, ending in enumerate(("", *endings)):
                names.setdefault(
                    singular(name + ending), (column, OTHER + NEXT_NAME * rank + later)
                )
    return names


def _by_unit(text: str, table: Table) -> Heading | None:
    """A heading such as "Minutes" names the one needed column that it could be the unit of."""
    unit = unit_of(text) or unit_in(tuple(w for w in words_of(text) if w not in known.TIME_WORDS))
    if not unit or not str(unit) or len(key(text)) < 3:
        return None
    needed = (*table.required, *(["rate"] if table.time else []))
    fitting = [name for name in needed if fitted(unit, name) == unit]
    return Heading(fitting[0], ONLY_UNIT, unit) if len(fitting) == 1 else None


def headings_in(row: Cells, table: Table) -> dict[int, Heading]:
    """The column of ``table`` that each value of ``row`` would head."""
    found = ((i, heading_of(v, table)) for i, v in row.items() if isinstance(v, str))
    return {index: heading for index, heading in found if heading}


def score_for(table: Table) -> Score:
    def score(row: Sequence[str]) -> int:
        # With the wrong separator, "Machine;Number" would pass for one heading.
        if len(row) == 1 and set(row[0]) & set(",;\t|"):
            return 0
        count = len({h.column for h in headings_in(dict(enumerate(row)), table).values()})
        # A single heading, of a table that needs more, is a title.
        return count if count >= min(len(table.required), 2) else 0

    return score


def find_header(sheet: Sheet, table: Table) -> tuple[int, dict[int, Heading]]:
    """The number and the headings of the first row that names the most columns."""

    def merit(header: tuple[int, dict[int, Heading]]) -> tuple[int, int, bool]:
        number, found = header
        sure = {heading.column for heading in found.values() if heading.rank <= FIRST}
        whole = all(c in sure or (c == table.time and "rate" in sure) for c in table.required)
        row = list(sheet.rows[number].values())
        titles = map(key, (table.name, *known.TITLES.get(table.name, ())))
        title = len(row) == 1 and key(row[0]) in titles
        return len(sure) * whole, len({h.column for h in found.values()}), bool(found) and not title

    rows = islice(sheet.rows.items(), TITLE_ROWS)
    return max(((n, headings_in(row, table)) for n, row in rows), key=merit, default=(1, {}))


def columns_in(sheet: Sheet, table: Table) -> set[str]:
    """The columns of ``table`` that a sheet's headings name."""
    return {heading.column for heading in find_header(sheet, table)[1].values()}
