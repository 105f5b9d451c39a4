"""The units that a sheet states in words: in its name, its titles and its footnotes."""

import re
from itertools import pairwise

from ....runtime.errors import quote
from ..tables.findings import Findings, Source
from ..tables.layout import ROUTES, Table
from . import vocabulary as known
from .headings import BRACKETS, ONLY_UNIT, heading_of, is_one_of, singular
from .units import Unit, clash, fitted, unit_in, unit_of, words_of

_CLAUSES = re.compile(r"[;.,]\s|\band\b|\s[-\u2013]\s")
_VERBS = re.compile(r"\b(is|are|given|shown|the)\b|^\W+", re.IGNORECASE)
_PREFIX = re.compile(r"^\s*(all|note|nb)\b\W*", re.IGNORECASE)
_SHORT_UNITS = ("min", "mins", "minutes", "sec", "secs", "seconds")
_SURE = "|".join(known.SURE_UNITS)
_SAYS_UNIT = re.compile(rf"\bin (?:{_SURE})\b|^\W*(?:{'|'.join(_SHORT_UNITS)})\W*$", re.IGNORECASE)


def noted_units(source: Source, findings: Findings) -> dict[str, Unit]:
    """By column, the units that the notes state. One for a column goes before one for all times."""
    general, own = dict[str, Unit](), dict[str, Unit]()
    for note in (findings.book.names()[source.name], *source.notes):
        for clause in _CLAUSES.split(note[:500]):
            clause = _VERBS.sub(" ", clause)
            of_all, of_one = _of_all_times(clause, source.table), _of_column(clause, source.table)
            # "Demand (week)" is a rate, though "Demand" is also a title.
            if of_all and "demand_rate" not in of_one:
                units, said = (
                    general,
                    {c: of_all for c in known.KINDS if fitted(of_all, c) == of_all},
                )
            else:
                units, said = own, of_one
            if column := next((c for c in said if clash(units.get(c), said[c])), None):
                findings.problems.append(
                    f"{source.label}: its titles and notes give both {units[column]} and "
                    f"{said[column]}; put the unit in the heading, or beside each number"
                )
            elif not said and _mentions_unit(clause):
                source.assume(f"no unit is taken from the note {quote(note)}")
            units |= said
    return general | own


def says_unit(note: object) -> bool:
    """Whether a note beside a row is like "minutes" or "all times in hours"."""
    return isinstance(note, str) and bool(_SAYS_UNIT.search(note))


def _of_all_times(clause: str, table: Table) -> Unit | None:
    """The unit of a note such as "All times in minutes" or "Routing 2031 (min)"."""
    names = (table.name, *known.TITLES.get(table.name, ()))
    plain = {singular(word) for text in (*known.ALL_TIMES, *names) for word in words_of(text)}
    words = words_of(clause)
    size = next((n for n, word in enumerate(words) if singular(word) not in plain), len(words))
    # "Machine hours" and "Week" are titles.
    said = words[size : size + 1] == ("in",) or (size and re.search(r"[(\[:=]", clause))
    unit = unit_in(words[size:]) if said or " ".join(words) in known.SURE_UNITS else None
    if not unit and table is ROUTES and any(is_one_of(w, ("route", "routing")) for w in words):
        sure = (text for text in BRACKETS.findall(clause) if text.casefold() in known.SURE_UNITS)
        unit = unit_of(next(sure, ""))
    return unit if unit and unit.time and words[size:] != ("std",) else None


def _of_column(clause: str, table: Table) -> dict[str, Unit]:
    """The column and the unit of a note that reads like a heading: "MTTR in minutes"."""
    heading = heading_of(_PREFIX.sub("", clause), table)
    if not heading or not heading.unit or heading.rank >= ONLY_UNIT or heading.step is not None:
        return {}
    return {heading.column: unit} if (unit := fitted(heading.unit, heading.column)) else {}


def _mentions_unit(text: str) -> bool:
    """Whether a note may be about units. "Serviced for 30 minutes" is not."""
    if any(unit and unit.span for unit in map(unit_of, BRACKETS.findall(text))):
        return True
    for before, word in pairwise(("", *words_of(text))):
        span = word in known.TIME_UNITS or is_one_of(word, known.ODD_SPANS)
        if (
            (before in ("in", "per", "/") and span and (len(word) > 2 or word in known.SURE_UNITS))
            or (word in _SHORT_UNITS and not before.isdecimal())
            or (word in known.RATES and len(word) > 2)
        ):
            return True
    return False
