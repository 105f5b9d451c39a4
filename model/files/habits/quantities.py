"""Numbers with units, as numbers in the plant's unit of time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ....runtime.errors import quote
from ..sheets.cells import Formatted, Moment, Unusable, Zero, parts_of
from ..sheets.formulas import STALE
from ..tables.findings import Findings, Source
from ..tables.layout import CALENDARS, SETTINGS, TEXT_COLUMNS, WORKING_TIME
from ..tables.values import Cell, CellError, Scaled, readings, tidy
from . import vocabulary as known
from .headings import heading_of, named
from .noted_units import noted_units
from .spans import Spans, UnsettledError
from .typed import Typed
from .units import (
    HOURS,
    Term,
    Unit,
    clash,
    colon_time,
    fitted,
    is_measured,
    merged,
    misfit,
    number_in,
    terms_of,
    unit_of,
    words_of,
)

_TIMED = ("work", "time", "work_rate", "demand", "money_rate")
_NEVER_ZERO = ("time", "rate", "demand_rate", "servers", "uptime", "step", "share")
_SHORT_SPANS = ("second", "minute", "hour")
_Measure = tuple[Typed, str, Sequence[Term]]


def convert(rows: Sequence[Typed], findings: Findings) -> None:
    """Replace each cell that has a unit by its number in the plant's, or by why it has none."""
    measures: list[_Measure] = []
    bare: set[tuple[Source, str]] = set()
    for row, column, stated in _numbers(rows, findings):
        try:
            terms = _terms(row, column, stated)
        except CellError as error:
            row.cells[column] = Unusable(str(error))
            continue
        if terms:
            measures.append((row, column, terms))
        if known.KINDS[column] in _TIMED and not any(unit.span for _, unit in terms):
            bare.add((row.source, column))
    _one_currency(measures, findings)
    settings = {next(iter(row.cells)): row for row in rows if row.table is SETTINGS and row.cells}
    working = _working_time(settings, findings)
    used = {unit.span for *_, terms in measures for _, unit in terms} - {""}
    if used and not bare and "time_unit" not in settings:
        settings["time_unit"] = _time_unit(used, measures[0][0].source, findings)
    label = settings["time_unit"].text("time_unit") if "time_unit" in settings else ""
    typed = (_is_typed(row, column) for row, column, terms in measures if terms[0][1].span)
    if len(used) == 1 and not (unit_of(label) or Unit()).time and not any(typed):
        # One unit, in titles or formats alone, is more likely the plant's than an exception.
        label = next(iter(used))
        measures[0][0].source.assume(f"with no known time_unit, all times are taken to be {label}s")
    own = Spans(
        unit_of(label) or Unit(),
        working,
        bool(findings.rows.get(CALENDARS)),
        "demand_calendar" in settings,
    )
    for row, column, terms in measures:
        try:
            plain = (row.source, column) not in bare and _is_spelt_out(row.cells[column], own)
            row.cells[column] = _converted(row, column, terms, own, label, quiet=plain)
        except UnsettledError as error:
            row.cells[column] = Unusable(str(error), general=True)


def _is_typed(row: Typed, column: str) -> bool:
    """Whether a cell's unit is part of its value or of its heading."""
    value, text = row.cells[column], row.source.headings.get(column, "")
    heading = heading_of(text, row.table) or named(text, (column,))
    plain = isinstance(value, float | Formatted) or (isinstance(value, str) and readings(value))
    return not plain or bool(heading and heading.unit)


def _is_spelt_out(value: Cell, own: Spans) -> bool:
    """Whether a cell's text has a unit with one meaning, unlike "3 m", or a day among shifts."""
    if not isinstance(value, str) or not (terms := terms_of(value)) or "m" in words_of(value):
        return False
    return not own.calendars or all(unit.span != "day" for _, unit in terms)


def _numbers(rows: Sequence[Typed], findings: Findings) -> Iterator[tuple[Typed, str, Unit | None]]:
    """Each cell that should hold a measure, with the unit that its sheet states for it."""
    noted: dict[Source, dict[str, Unit]] = {}
    for row in rows:
        if row.source not in noted:
            noted[row.source] = noted_units(row.source, findings)
        for column, value in row.cells.items():
            if isinstance(value, Zero):
                row.cells[column] = _zero(row, column)
            if is_measured(column):
                stated, note = row.units.get(column), noted[row.source].get(column)
                yield row, column, merged(stated, note) if stated else note


def _zero(row: Typed, column: str) -> Cell:
    """A formula stored as 0, in a sheet that does not show whether it was calculated."""
    if column in TEXT_COLUMNS or column in _NEVER_ZERO:
        return STALE
    heading = row.source.heading(column)
    row.source.assume(f"formulas in {heading} are stored as 0; recalculate them if that is wrong")
    return 0.0


def _terms(row: Typed, column: str, stated: Unit | None) -> Sequence[Term]:
    """A cell as numbers with units; none if it is a plain number, or no number."""
    value, kind = row.cells[column], known.KINDS[column]
    terms: Sequence[Term] = ()
    if isinstance(value, float):
        terms = [(value, stated)] if stated else []
    elif isinstance(value, Formatted):
        placeholders, literal = parts_of(value.code)
        shown = _shown(row, column, literal, stated) if literal else None
        if "%" not in placeholders and (unit := shown or stated):
            terms = [(value.value, unit)]
    elif isinstance(value, Moment) and kind in ("time", "work") and not value.is_date:
        two_fields = "s" not in parts_of(value.code)[0]
        terms = [_in_hours(row, column, value.days * 24, two_fields, stated)]
    elif isinstance(value, str):
        if readings(value):
            terms = [(value, stated)] if stated else []
        elif kind in ("time", "work") and (found := colon_time(value)):
            terms = [_with_colons(row, column, *found, stated)]
        elif not value.endswith("%"):
            terms = terms_of(value)
            if kind == "demand" and any(unit.time for _, unit in terms):
                raise CellError("is a time, where a rate is needed, such as '8 per week'")
    return [(number, merged(_fit(unit, column), stated)) for number, unit in terms]


def _fit(unit: Unit, column: str) -> Unit:
    if own := fitted(unit, column):
        return own
    raise CellError(misfit(unit))


def _shown(row: Typed, column: str, literal: str, stated: Unit | None) -> Unit | None:
    """The unit in a cell's format. A format may be left over from elsewhere, so some is ignored."""
    unit, timed = unit_of(literal), known.KINDS[column] in _TIMED
    if unit is None and timed and any(sign.isalpha() or sign in ":'" for sign in literal):
        row.source.assume(
            f"{quote(literal)} in the format of {row.source.heading(column)} is no known unit"
        )
    if unit is None or not (fitted(unit, column) or (timed and unit.span)):
        return None
    # A built-in format shows whichever currency the computer is set to.
    unit = replace(_fit(unit, column), money="")
    if clash(stated, unit):
        raise CellError(f"is shown in {unit}, but said to be in {stated}; keep one of the two")
    return unit if str(unit) else None


def _with_colons(
    row: Typed, column: str, number: float, fields: int, after: Unit | None, stated: Unit | None
) -> Term:
    minutes = Unit("minute")
    if fields == 2 and (after == minutes or (not after and stated == minutes and stated.colons)):
        return tidy(number), minutes
    return _in_hours(row, column, number, fields == 2, after or stated)


def _in_hours(row: Typed, column: str, hours: float, two_fields: bool, stated: Unit | None) -> Term:
    """A duration that is shown with colons."""
    if two_fields and stated and stated.time in ("minute", "second"):
        raise CellError(
            f"is a time such as 1:30 in a column of {stated}, so it may be hours and minutes or "
            "minutes and seconds; write plain numbers, or put (h:mm) in the heading"
        )
    row.source.assume(f"{row.source.heading(column)} holds durations, as in 1:30 for 90 minutes")
    return tidy(hours), HOURS


def _converted(
    row: Typed, column: str, terms: Sequence[Term], own: Spans, label: str, quiet: bool
) -> Cell:
    factors = []
    for _, unit in terms:
        factor = 0.01 if unit.percent else 1.0
        if unit.span and not own.unit.time:
            state = f"is {quote(label)}, which is no known unit" if label else "is not given"
            raise UnsettledError(
                f"has a unit, but the setting 'time_unit' {state}; set it to the unit of the "
                "numbers that have none, such as hour or minute"
            )
        if unit.span:
            length = own.length(unit, known.KINDS[column])
            factor = length if unit.time else 1 / length
            if length != 1 and not quiet:
                said = f"{row.source.heading(column)} is converted from {unit}"
                if unit.span not in ("second", "minute"):
                    basis = unit.basis or ("working" if unit.span == own.unit.time else "")
                    one = f"{basis} {unit.span}".strip()
                    said += f" (1 {one} = {length:.4g} {own.unit})"
                row.source.assume(said)
            if column == "demand_rate" and own.demand_calendar and unit.per in _SHORT_SPANS:
                heading = row.source.heading(column)
                row.source.assume(f"{heading} is {unit} of the whole week, open or closed")
        row.source.units.setdefault(column, {})[str(unit)] = None
        factors.append(factor)
    if len(terms) == 1:
        return Scaled(terms[0][0], factors[0])
    return tidy(sum(float(n) * factor for (n, _), factor in zip(terms, factors, strict=True)))


def _one_currency(measures: Sequence[_Measure], findings: Findings) -> None:
    """There are no exchange rates to convert by."""
    firsts: dict[str, tuple[Typed, str]] = {}
    for row, column, terms in measures:
        if money := terms[0][1].money:
            firsts.setdefault(money, (row, column))
    named = [name for name in firsts if not known.SHARED_SIGNS.get(name, set()) & firsts.keys()]
    if len(named) > 1:
        (row, column), (other, its) = firsts[named[1]], firsts[named[0]]
        findings.problems.append(
            f"{row.place(column)}: is in {Unit(money=named[1])}, but {other.place(its)} is in "
            f"{Unit(money=named[0])}; give all prices and costs in one currency"
        )


def _working_time(settings: Mapping[str, Typed], findings: Findings) -> dict[str, float]:
    working = {}
    for name, most in WORKING_TIME.items():
        if row := settings.get(name):
            working[name] = _plain_number(row.cells[name])
            if not 0 < working[name] <= most:
                findings.refuse(row, name, f"must be a number above 0, and at most {most}")
                working[name] = most
    return working


def _plain_number(value: Cell) -> float:
    """The 7.5 of "7,5 h" or "7:30"; 0 for what is no number."""
    if isinstance(value, Moment):
        return tidy(value.days * 24)
    if isinstance(value, str) and (found := colon_time(value)):
        return found[0]
    return number_in(value) or 0.0


def _time_unit(used: set[str], source: Source, findings: Findings) -> Typed:
    """Where every time has a unit, the plant needs none of its own."""
    unit = next(iter(used)) if len(used) == 1 else "hour"
    source.assume(f"time_unit is taken to be {quote(unit)}")
    row = Typed(Source(SETTINGS, "", findings.label(SETTINGS)), 1, {"time_unit": unit}, {})
    findings.rows[SETTINGS].append(row)
    return row
