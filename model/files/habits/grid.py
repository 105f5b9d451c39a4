"""From a sheet to rows: its headings, the units beside them, and what is left over."""

import re
from collections.abc import Collection, Mapping
from itertools import takewhile

from ....runtime.errors import InputError, quote
from ..sheets.book import Sheet
from ..sheets.cells import Cells, Unusable, Value
from ..tables.findings import Findings, Row, Source
from ..tables.layout import (
    AS_TYPED,
    CALENDARS,
    MACHINES,
    PARTS,
    TEXT_COLUMNS,
    USE_FORMAT_2,
    Table,
    key,
)
from ..tables.values import Cell, is_number
from ..text import log
from . import vocabulary as known
from .columns import USUAL, choose, meant_as, without_notes
from .headings import FIRST, Heading, find_header, heading_of, is_one_of, named
from .noted_units import says_unit
from .sequences import WHOLE_ROUTES
from .stated_units import StatedUnits
from .typed import Names, Typed, line_of, text_of
from .units import is_quantity, words_of
from .words import is_nothing

_CUT_NUMBER = re.compile(r"\d+,\d+|\d{1,3},\d{3}\.\d+")


class Grid:
    """A sheet with a row of headings. Raises an `InputError` if it has none that will do."""

    def __init__(self, sheet: Sheet, source: Source, names: Names, findings: Findings) -> None:
        self._sheet, self.source, self._findings = sheet, source, findings
        table, label = source.table, source.label
        self._top, found = find_header(sheet, table)
        if not found:
            raise InputError(f"{label}: has no row of headings: {', '.join(table.required)}")
        self._header = header = sheet.rows[self._top]
        # Printed lists repeat their headings on each page.
        self._below = {
            number: row
            for number, row in sheet.rows.items()
            if number > self._top and (row != header or len(row) == 1)
        }
        self._body: dict[int, list[Value]] = {}
        for row in self._below.values():
            for index, value in row.items():
                self._body.setdefault(index, []).append(value)
        if findings.old:
            found = without_notes(found, table, findings.format_1)
        self.columns, causes = choose(header, found, self._body, table, names)
        self._units = StatedUnits(sheet, self._top, self.columns, self._body, findings.format_1)
        if causes := causes + self._units.problems:
            raise InputError(*(f"{label}, row {self._top}: {cause}" for cause in causes))

    def leave(self, column: str) -> None:
        """Take a column for notes."""
        self.columns = {i: h for i, h in self.columns.items() if h.column != column}

    def heading(self, column: str) -> str:
        """A column's heading in quotes; empty if the sheet has no such column."""
        return next((quote(self._header[index]) for index in self._indices(column)), "")

    def values(self, column: str) -> list[Value]:
        cells = (value for index in self._indices(column) for value in self._body.get(index, ()))
        return [value for value in cells if not is_nothing(value)]

    def _indices(self, column: str) -> list[int]:
        return [index for index, heading in self.columns.items() if heading.column == column]

    def holds_numbers(self, column: str) -> bool:
        return any(isinstance(v, Unusable) or is_quantity(v) for v in self.values(column))

    def always_beside(self, column: str, other: str) -> bool:
        """Whether each row with a cell in one column has one in the ``other`` too."""
        mine, others = self._indices(column), self._indices(other)
        rows = (row for row in self._below.values() if any(index in row for index in mine))
        return bool(mine) and all(
            any(not is_nothing(row.get(index, "-")) for index in others) for row in rows
        )

    def one_for_each(self, column: str, owner: str) -> bool:
        """Whether a column only repeats one text for each name in the column ``owner``."""
        at = {heading.column: index for index, heading in self.columns.items()}
        seen: dict[str, str] = {}
        name = ""
        for row in self._below.values() if column in at else ():
            name, text = text_of(row.get(at[owner])) or name, text_of(row.get(at[column]))
            if (text or at[owner] in row) and seen.setdefault(name, text) != text:
                return False
        return True

    def taken(self) -> set[int]:
        """The sheet's columns that are read."""
        return {*self.columns, *self._units.columns}

    def rows(self) -> list[Typed]:
        """A row for each of the sheet's, or for each step in it."""
        self._describe()
        groups: dict[int | None, dict[int, str]] = {None: {}}
        for index, heading in sorted(self.columns.items(), key=lambda e: e[1].step or 0):
            groups.setdefault(heading.step, {})[index] = heading.column
        shared = groups.pop(None)
        rows, last = [], self._top
        for number, values in self._below.items():
            if number in self._units.rows:
                last = number
                continue
            cells: dict[str, Cell] = {name: values[i] for i, name in shared.items() if i in values}
            # A line of dashes. "-" may be a name, but no name has only dashes beside it.
            dashes = len(cells) > 2 or self.source.table.header[0] not in cells
            if cells and dashes and not groups and all(map(is_nothing, cells.values())):
                continue
            facts = number > last + 1, AS_TYPED in values.values(), self._slip(number)
            steps = []
            for step, group in groups.items():
                own = {n: v for i, n in group.items() if not is_nothing(v := values.get(i, "-"))}
                if "machine" in own or any(text_of(value) != "0" for value in own.values()):
                    units = self._units.of(values, number, shared | group, self._refuse)
                    own_cells = cells | own | {"step": float(step or 0)}
                    steps.append(Typed(self.source, number, own_cells, units, *facts))
            if cells and not steps:
                units = self._units.of(values, number, shared, self._refuse)
                steps.append(Typed(self.source, number, cells, units, *facts))
            elif not cells and not steps:
                self.source.notes.append(line_of(values))
            rows += steps
            last = number
        return rows

    def _refuse(self, number: int, index: int, cause: str) -> None:
        row = Row(self.source, number, {})
        self._findings.refuse(row, text_of(self._header.get(index)), cause)

    def judge_leftovers(self, taken: Collection[int], rows: list[Typed]) -> None:
        """Let an unknown column pass as notes only if no data can be lost in silence."""
        leftovers = sorted(self._body.keys() - set(taken))
        used = {name for row in rows for name in row.cells} if leftovers else set()
        skipped = self._units.rows | {row.number for row in rows if row.slip}
        for index in leftovers:
            cells = {n: r[index] for n, r in self._below.items() if index in r and n not in skipped}
            if cells and not self._is_index(index, list(cells.values())):
                self._judge(self._header.get(index), cells, used)

    def _judge(self, heading: Value | None, cells: Cells, used: set[str]) -> None:
        source, values = self.source, list(cells.values())
        if note := next(filter(says_unit, values), None):
            source.assume(f"no unit is taken from the note {quote(note)}")
        if heading is None or isinstance(heading, Unusable):
            if numbers := [number for number, value in cells.items() if is_number(value)]:
                self._findings.problems.append(
                    f"{source.label}, row {numbers[0]}: has a number under no heading; "
                    "head its column, with 'note' if it is not to be read"
                )
            return
        source.unread.append(text_of(heading))
        if not isinstance(heading, str) or is_one_of(heading, known.NOTES):
            return
        header, table = Row(source, self._top, {}), source.table
        # Notes in an old book may be under a heading much like a column's.
        spared = {*table.added, *(h.column for h in self.columns.values())}
        if name := meant_as(heading, values, used | spared if self._findings.old else used, table):
            fix = f"did you mean {quote(name)}?" if name in table.optional else "it has no use."
            cause = f"unknown column; {fix} If it holds notes, head it 'note'"
            self._findings.refuse(header, heading, cause)
        elif doubt := self._doubt(heading, values, used):
            log.warning("%s: not read%s", header.place(heading), doubt)

    def _doubt(self, heading: str, values: list[Value], used: set[str]) -> str:
        """Why a column that is not read may have been meant to be; empty if it is plainly notes."""
        table, findings = self.source.table, self._findings
        column = found.column if (found := heading_of(heading, table)) else ""
        if findings.format_1 and column in table.added:
            return f"; {USE_FORMAT_2}."
        if findings.old and column not in used and self.heading(column):
            return f"; to use it, put its values under {self.heading(column)}."
        # A break, such as "12:00-12:30".
        hours = table is CALENDARS and any(re.search(r"\d", text_of(value)) for value in values)
        if hours or any(map(is_quantity, values)):
            return f", though it holds numbers.{_hint(heading, table, used)}"
        if column == "shape" or any(key(value) in known.SHAPES for value in values):
            return ", though it may name distributions."
        named_so = column == "calendar" or {"hours", "shifts"}.intersection(words_of(heading))
        shifts = table is MACHINES and named_so and "calendar" not in used
        if shifts and not all(map(is_nothing, values)):
            return ", though it may give shifts; those need a table 'calendars'."
        return ""

    def _is_index(self, index: int, values: list[Value]) -> bool:
        """Whether a column numbers the rows, as pandas does."""
        heading, texts = self._header.get(index), set(map(text_of, values))
        unnamed = heading is None or is_one_of(heading, known.INDEX_HEADINGS)
        numbers = {text for text in texts if text.isdecimal()}
        # A totals row may have its label there.
        if unnamed and index < min(self.columns) and len(numbers) >= max(len(values) - 1, 1):
            self.source.assume("the first column is taken for row numbers")
            return True
        return False

    def _describe(self) -> None:
        """Note the headings and the titles."""
        source, renamed = self.source, []
        for index, heading in sorted(self.columns.items()):
            text = text_of(self._header[index])
            if heading.column not in source.headings:
                source.headings[heading.column] = text
                if heading.rank > FIRST and heading.step is None:
                    renamed.append((text, heading.column))
            if heading.step is not None:
                first = source.headings[heading.column].partition(" to ")[0]
                source.headings[heading.column] = first if first == text else f"{first} to {text}"
                source.assume(WHOLE_ROUTES)
        # A heading that only adds a unit needs no word of its own.
        if pairs := [f"{quote(t)} as {c}" for t, c in renamed if not key(t).startswith(key(c))]:
            source.assume(f"read {', '.join(pairs)}")
        for doubt in self._units.doubts:
            source.assume(doubt)
        for number, values in takewhile(lambda row: row[0] < self._top, self._sheet.rows.items()):
            if _looks_like_data(values, self.columns, source.table.required):
                self._findings.problems.append(
                    f"{source.label}, row {number}: has data above the headings"
                )
            elif number not in self._units.rows:
                source.notes.append(line_of(values))
        # A sentence beside the headings, with nothing under it.
        for index in self._header.keys() - self._body.keys():
            text = text_of(self._header[index])
            if len(text.split()) > 2 and not heading_of(text, source.table):
                source.notes.append(text)

    def _slip(self, number: int) -> str:
        """Why a CSV row may have slipped against its headings, as an unquoted 1,5 makes it do."""
        sheet, row = self._sheet, self._sheet.rows[number]
        width, expected = sheet.widths.get(number), sheet.widths.get(self._top)
        if width is None or expected is None or width == expected:
            return ""
        cuts = [
            index + 1
            for index, heading in self.columns.items()
            if sheet.separator == ","
            and heading.column not in TEXT_COLUMNS
            and _CUT_NUMBER.fullmatch(f"{row.get(index)},{row.get(index + 1)}")
        ]
        fix = f"put quotes around a name or number that holds {quote(sheet.separator)}"
        if width > expected and (cuts or max(row) >= expected):
            return f"has more fields than there are headings; {fix}"
        last = self.columns.get(width - 1)
        if last and width - 1 in cuts and last.column not in (*self.source.table.required, *USUAL):
            whole = f"give the row all its {expected} fields"
            return f"may end in one number or in two; {whole}, and {fix}"
        return ""


def _hint(heading: str, table: Table, used: set[str]) -> str:
    """Where an unread column of numbers might belong."""
    for other in (MACHINES, PARTS):
        found = named(heading, other.optional)
        if found and other is not table and found.column in ("setup", "uptime", "repair", "due"):
            return f" {quote(found.column)} is a column of the table {quote(other.name)}."
    free = [column for column in table.optional if column in known.KINDS and column not in used]
    return f" If it is one of {', '.join(free)}, head it so." if free else ""


def _looks_like_data(row: Cells, columns: Mapping[int, Heading], required: Collection[str]) -> bool:
    """Whether a row above the headings is a full row of the table, as a careless sort leaves."""
    needed = [(i, h.column) for i, h in columns.items() if h.column in (*required, *USUAL)]
    return len(needed) > 2 and all(
        i in row if name in TEXT_COLUMNS else is_quantity(row.get(i)) for i, name in needed
    )
