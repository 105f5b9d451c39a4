"""The units that a sheet states for its columns: in their headings, in a row or in a column."""

from collections.abc import Callable, Mapping

from ....runtime.errors import quote
from ..sheets.book import Sheet
from ..sheets.cells import Cells, Value
from ..tables.layout import key
from . import vocabulary as known
from .columns import Body
from .headings import Heading, is_one_of, named, singular
from .typed import text_of
from .units import Unit, clash, fitted, is_measured, is_quantity, merged, misfit, unit_of, words_of
from .words import is_nothing

_NO_UNIT = "is no known unit, such as s, min, h, days, per week or EUR"
Refuse = Callable[[int, int, str], None]
"""Notes a problem, given a row's number, a column of the sheet and the cause."""
_NO_SUBJECT = {*known.UNIT_WORDS, "time", "of"}


class StatedUnits:
    """``rows`` and ``columns`` are those of the sheet that hold nothing but units."""

    def __init__(
        self, sheet: Sheet, top: int, columns: Mapping[int, Heading], body: Body, format_1: bool
    ) -> None:
        self.problems: list[str] = []
        self.doubts: list[str] = []
        self.rows: set[int] = set()
        self._header = sheet.rows[top]
        self._measured = {
            i: h.column for i, h in columns.items() if is_measured(h.column) or h.column == "value"
        }
        self._fixed: dict[int, Unit] = {}
        for index in self._measured:
            heading = columns[index]
            if heading.odd:
                self._problem(index, f"{quote(heading.odd)} {_NO_UNIT}")
            elif heading.unit:
                self._state(index, heading.unit)
        numbers = list(sheet.rows)
        at = numbers.index(top)
        if "value" not in self._measured.values():
            for number in numbers[max(at - 1, 0) : at]:
                self._take_row(sheet, number, set())
            for number in numbers[at + 1 : at + 2]:
                self._take_row(sheet, number, columns.keys() - self._measured)
        self._carry_on(columns)
        self.columns = self._unit_columns(columns, body, format_1)
        data = [sheet.rows[number] for number in numbers[at + 1 :] if number not in self.rows]
        for index, targets in self.columns.items():
            numbered = [row for row in data if any(is_quantity(row.get(i)) for i in targets)]
            if len(numbered) > 1 and len(body[index]) == 1 and index in numbered[0]:
                self._problem(index, "only the first row has a unit; give each row its own")
            elif "value" not in self._measured.values() and any(index not in r for r in numbered):
                name = quote(self._header.get(index, index))
                self.doubts.append(f"an empty {name} is not the one above")
        self._plain: dict[tuple[int, ...], dict[str, Unit]] = {}

    def of(
        self, row: Cells, number: int, columns: Mapping[int, str], refuse: Refuse
    ) -> dict[str, Unit]:
        """By column, the units of a row."""
        if (which := tuple(columns)) not in self._plain:
            self._plain[which] = {columns[i]: u for i, u in self._fixed.items() if i in columns}
        units = self._plain[which]
        for index, targets in self.columns.items():
            given = [i for i in targets if i in columns and is_quantity(row.get(i))]
            if not given or index not in row or is_nothing(row[index]):
                continue
            if not (unit := unit_of(text := text_of(row[index]))):
                refuse(number, index, f"{quote(text)} {_NO_UNIT}")
                continue
            if unit.time and self._is_per(index):
                unit = Unit(per=unit.time, basis=unit.basis)
            fitting = {i: own for i in given if (own := _fitted(unit, columns[i]))}
            # "Days" beside a due time says nothing about the demand further left.
            fitting = {i: own for i, own in fitting.items() if own == unit} or fitting
            if unit.per and not fitting and not self._is_per(index):
                refuse(number, index, f"{columns[given[0]]} {misfit(unit)}")
            for target, own in fitting.items():
                if clash(units.get(columns[target]), own):
                    other = "in the heading" if target in self._fixed else "in another column"
                    refuse(number, index, f"differs from the unit {other}; keep one")
                units = units | {columns[target]: merged(own, units.get(columns[target]))}
        return units

    def _problem(self, index: int, cause: str) -> None:
        self.problems.append(f"column {quote(self._header.get(index, index))}: {cause}")

    def _state(self, index: int, unit: Unit) -> None:
        column = self._measured[index]
        if not (own := _fitted(unit, column)):
            self._problem(index, f"{column} {misfit(unit)}")
        elif clash(self._fixed.get(index), own):
            self._problem(index, f"is said to be in {self._fixed[index]} and in {own}; keep one")
        else:
            self._fixed[index] = merged(own, self._fixed.get(index))

    def _carry_on(self, columns: Mapping[int, Heading]) -> None:
        """The unit of "Time1 (min)" is also that of a "Time2" without one."""
        last: dict[str, Unit] = {}
        for index, column in sorted(self._measured.items()):
            if columns[index].step is not None and (index in self._fixed or column in last):
                last[column] = self._fixed[index] = self._fixed.get(index) or last[column]

    def _take_row(self, sheet: Sheet, number: int, names: set[int]) -> None:
        """Take a row next to the headings, if it holds units and no data."""
        row = dict(sheet.rows[number])
        for left, top, right, _ in sheet.merged:
            if top == number and left in row:
                row |= {index: row[left] for index in self._measured if left < index <= right}
        texts = {i: text_of(row[i]) for i in self._measured if i in row and not is_nothing(row[i])}
        units = {index: unit for index, text in texts.items() if (unit := unit_of(text))}
        odd = any(is_one_of(text, known.ODD_SPANS) for text in texts.values())
        if not (odd or any(map(str, units.values()))) or any(is_quantity(row[i]) for i in texts):
            return
        if any(is_quantity(row.get(index)) for index in names):
            return
        self.rows.add(number)
        for index, text in texts.items():
            if index in units:
                self._state(index, units[index])
            elif known.KINDS.get(self._measured[index]) in ("time", "work", "demand"):
                self._problem(index, f"{quote(text)} in row {number} {_NO_UNIT}")

    def _unit_columns(
        self, columns: Mapping[int, Heading], body: Body, format_1: bool
    ) -> dict[int, list[int]]:
        """Each column of units, with the columns that it speaks of."""
        found: dict[int, list[int]] = {}
        unread = sorted(body.keys() - columns.keys())
        for index in (index for index in unread if self._holds_units(index, body[index])):
            heading = text_of(self._header.get(index))
            words = [word for word in words_of(heading) if not word.isdecimal()]
            subject = singular("".join(word for word in words if word not in _NO_SUBJECT))
            targets = [i for i in self._measured if self._speaks_of(subject, i)]
            # The "Tool life unit" is that of notes, and a "Billing period" is of something else.
            notes = [i for i in unread if i != index and any(map(is_quantity, body[i]))]
            foreign = any(self._speaks_of(subject, i) for i in notes)
            if not targets and (foreign or (subject and "period" in words)):
                continue
            texts = {text_of(value) for value in body[index] if not is_nothing(value)}
            # As a material's unit, "m" is metres.
            units = [u for t in texts if t.casefold() != "m" and (u := unit_of(t)) and str(u)]
            # In format 1, a column of notes and its unit may have been added at the end.
            apart = format_1 and index - 1 in notes
            if not targets and not apart:
                measured = self._measured.items()
                targets = [i for i, column in measured if any(_fitted(u, column) for u in units)]
            if units and targets:
                found[index] = [i for i in targets if max(found, default=-1) < i < index] or targets
            elif texts:
                self._unused(index, texts, may_refuse=not apart)
        if len(found) == 1:
            # A row has a time or a hold, so their unit may stand between them.
            holds = [i for i, c in self._measured.items() if c == "hold" and i not in self._fixed]
            found = {index: sorted({*targets, *holds}) for index, targets in found.items()}
        return found

    def _holds_units(self, index: int, values: list[Value]) -> bool:
        """Whether a column's heading says so, or its values can be nothing else."""
        heading = text_of(self._header.get(index))
        if is_one_of(heading, known.NOTES):
            return False
        if not set(known.UNIT_WORDS).isdisjoint(words_of(heading)):
            return True
        texts = [text_of(value) for value in values[:200]]
        rates = all(unit and unit.per for unit in map(unit_of, texts))
        if rates and self._measured.get(index - 1) == "demand_rate":
            return True
        # Under "Shift", "days" is no unit.
        sure = all(text.casefold() in known.SURE_UNITS for text in texts)
        return sure and not named(heading, ("calendar",))

    def _speaks_of(self, word: str, index: int) -> bool:
        names = (self._header.get(index), self._measured.get(index))
        return bool(word) and any(word in key(name) for name in names)

    def _unused(self, index: int, texts: set[str], may_refuse: bool) -> None:
        """A column of units of which none fits a column. That of a material is no concern."""
        kinds = {known.KINDS.get(column) for column in self._measured.values()} - {"count"}
        if not self._is_per(index):
            texts = {text for text in texts if text.casefold() not in known.COUNTED}
            if kinds & {"money", "demand"}:
                texts = {text for text in texts if text.casefold() not in known.AMOUNTS}
        if not texts or not kinds:
            return
        odd = all(is_one_of(text, known.ODD_SPANS) for text in texts)
        if odd and may_refuse and kinds & {"time", "work", "demand"}:
            self._problem(index, f"{quote(min(texts))} {_NO_UNIT}")
        else:
            heading = quote(self._header.get(index, ""))
            self.doubts.append(f"no unit is taken from the column {heading}: {quote(min(texts))}")

    def _is_per(self, index: int) -> bool:
        return key(self._header.get(index)) in ("per", "period")


def _fitted(unit: Unit, column: str) -> Unit | None:
    # What a setting's value measures is known only later.
    return unit if column == "value" else fitted(unit, column)
