"""Moves as a from-to matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ....runtime.errors import InputError, quote
from ..sheets.book import Sheet
from ..sheets.cells import Formatted, Moment, parts_of
from ..tables.findings import Source
from . import vocabulary as known
from .headings import BRACKETS, is_one_of
from .typed import Typed, text_of
from .units import Unit, fitted, terms_of, unit_in, unit_of, words_of
from .words import is_nothing, ordinal

_QUANTITIES = {"move_time": ("time", "times", "duration"), "move_cost": ("cost", "costs", "price")}


@dataclass(frozen=True)
class Matrix:
    """The cells by row and by column of the sheet, and the words in its corner and above it."""

    origins: dict[int, float]
    targets: dict[int, float]
    caption: str


def matrices_in(sheet: Sheet) -> Iterator[Matrix]:
    """Each block that has the cells 1, 2, ... along its top and down its left side."""
    numbers, above = list(sheet.rows), 0
    for at, number in enumerate(numbers):
        row, ends = sheet.rows[number], list[tuple[int, int]]()
        for left in sorted(index - 1 for index, value in row.items() if ordinal(value) == 1):
            size = 1
            while ordinal(row.get(left + size + 1)) == size + 1:
                size += 1
            below = [n for n in numbers[at + 1 : at + size + 2] if left in sheet.rows[n]][:size]
            side = [ordinal(sheet.rows[n][left]) for n in below]
            if at >= above and size > 1 and side == list(range(1, size + 1)):
                first = ends[-1][1] + 1 if ends else 0
                over = (sheet.rows[n] for n in numbers[max(above, at - 3) : at + 1])
                cells = (v for r in over for i, v in sorted(r.items()) if first <= i <= left + size)
                caption = " ".join(v for v in cells if isinstance(v, str) and ordinal(v) is None)
                targets = {left + cell: float(cell) for cell in range(1, size + 1)}
                yield Matrix(dict(zip(below, targets.values(), strict=True)), targets, caption)
                ends.append((numbers.index(below[-1]), left + size))
        above = max((end + 1 for end, _ in ends), default=above)


def matrix_rows(sheet: Sheet, matrix: Matrix, source: Source, unset: list[str]) -> list[Typed]:
    """A row for each pair of cells. ``unset`` are the moves that no setting gives."""
    values = {
        (number, origin, target): value
        for number, origin in matrix.origins.items()
        for index, target in matrix.targets.items()
        if not is_nothing(value := sheet.rows[number].get(index, "-"))
        and (origin != target or text_of(value).casefold() != "x")
    }
    name, place = source.name.removesuffix(".csv"), f"{source.label}, row {min(matrix.origins)}"
    caption, title = words_of(matrix.caption), words_of(name)
    stated = _unit_among(caption) or _unit_among(title)
    unit = stated or next(filter(None, map(_unit_shown, values.values())), None)
    if (column := _quantity(caption, title, unit, unset)) is None:
        raise InputError(
            f"{place}: the matrix may hold times or costs; "
            "write 'move_time' or 'move_cost' in its corner"
        )
    for inside in BRACKETS.findall(f"{name} {matrix.caption}") if column == "move_time" else ():
        if (own := unit_of(inside)) and own.time:
            stated = own
        elif is_one_of(inside, known.ODD_SPANS):
            raise InputError(f"{place}: {quote(inside)} is no known unit, such as s, min or h")
    backwards = [word for word in caption if word in ("from", "to")][-2:] == ["to", "from"]
    backwards &= any(sign in matrix.caption for sign in "\\/")
    sides = {origin < target for _, origin, target in values if origin != target}
    symmetric = len(sides) == 1
    one_way = "from column to row" if backwards else "from row to column"
    source.assume(f"a matrix of {column}, {'both ways' if symmetric else one_way}")
    source.headings[column] = column
    units = {column: stated} if stated and fitted(stated, column) else {}
    rows = []
    for (number, origin, target), value in values.items():
        pairs = [(target, origin) if backwards else (origin, target)]
        if symmetric and origin != target:
            pairs.append(pairs[0][::-1])
        for a, b in pairs:
            rows.append(Typed(source, number, {"from_cell": a, "to_cell": b, column: value}, units))
    return rows


def _quantity(
    caption: tuple[str, ...], title: tuple[str, ...], unit: Unit | None, unset: list[str]
) -> str | None:
    """What a matrix holds, by the first sign that leaves no doubt."""
    signs = (
        [name for name, words in _QUANTITIES.items() if set(words) & set(caption)],
        [name for name in _QUANTITIES if unit and fitted(unit, name)],
        [name for name, words in _QUANTITIES.items() if set(words) & set(title)],
        [] if {"distance", "distances"} & {*caption, *title} else unset,
    )
    return next((names[0] for names in signs if len(names) == 1), None)


def _unit_among(words: tuple[str, ...]) -> Unit | None:
    # "m" may be metres, "s" is what is left of "cell's", and a "day shift" is no unit.
    units = (known.TIME_UNITS.keys() | known.CURRENCIES.keys()) - {"m", "s"}
    named = (word for word, after in pairwise((*words, "")) if word in units and after != "shift")
    return next((unit_in((word,)) for word in named), None)


def _unit_shown(value: object) -> Unit | None:
    if isinstance(value, str):
        return next((unit for _, unit in terms_of(value)), None)
    if isinstance(value, Formatted):
        return unit_of(parts_of(value.code)[1])
    return Unit("hour") if isinstance(value, Moment) else None
