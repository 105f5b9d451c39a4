"""The rows that a book's tables hold, with where each came from and what is wrong with them."""

import re
from dataclasses import dataclass, field
from typing import Any

from ....runtime.errors import quote
from ..sheets.book import Book
from .layout import SETTING_NAMES, Table, holding
from .values import Cell

_ROWS_LISTED = 3
# What a cause says of one cell's value, and so differs between rows with the same fault.
_VALUE = re.compile(r" \(found .*\)$|^'.*' (is ambiguous).*")


@dataclass(eq=False)
class Source:
    """The sheet or file ``name``, read as ``table``, and what was understood of it."""

    table: Table
    name: str
    label: str
    separator: str = ""
    headings: dict[str, str] = field(default_factory=dict)
    """By column, its heading as it was typed."""
    units: dict[str, dict[str, None]] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    assumed: dict[str, None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """Titles and footnotes."""

    def assume(self, text: str) -> None:
        self.assumed[text] = None

    def heading(self, column: str) -> str:
        return quote(self.headings.get(column, column))


@dataclass(slots=True, eq=False)
class Row:
    """The cells of one row that are not empty, by column."""

    source: Source
    number: int
    cells: dict[str, Cell]

    @property
    def table(self) -> Table:
        return self.source.table

    def place(self, column: str = "") -> str:
        """The file, sheet, row and column of a cell."""
        kind = "setting" if column in SETTING_NAMES.get(self.table, ()) else "column"
        place = f"{self.source.label}, row {self.number}"
        return f"{place}, {kind} {self.source.heading(column)}" if column else place


class Findings:
    """The tables of a book. One that is ``unread`` is there or needed, and has no rows.

    A book is ``old`` if it may have been written for format 1, which left many headings free for
    notes. It is of ``format_1`` if its settings say so.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.old = self.format_1 = False
        self.sources: list[Source] = []
        self.rows: dict[Table, list[Row]] = {}
        self.unread: set[Table] = set()
        self.problems: list[str] = []
        self.refused: set[tuple[Row, str]] = set()
        self._alike: dict[object, tuple[int, str, list[Row]]] = {}

    def refuse(self, row: Row, column: str, cause: str, *, general: bool = False) -> None:
        """Note a problem with a cell, in place of any that would follow from it.

        A cause gets one message for each column, or one in all if it is ``general``.
        """
        if (row, column) in self.refused and column:
            return
        self.refused |= {(row, column), (row, "")}
        kind = cause if general else (row.source, column, _VALUE.sub(r"\1", cause))
        if kind not in self._alike:
            self._alike[kind] = len(self.problems), f"{row.place(column)}: {cause}", [row]
            self.problems.append(self._alike[kind][1])
            return
        index, message, rows = self._alike[kind]
        if general:
            self.problems[index] = f"{message} (the same goes for {len(rows)} more cells)"
            rows.append(row)
        elif row.number != rows[-1].number:
            rows.append(row)
            self.problems[index] = f"{message}; likewise {_later_rows(rows)}"

    def has(self, table: Table) -> bool:
        """Whether the book holds a table, even one without rows."""
        return any(source.table is table for source in self.sources)

    def label(self, table: Table) -> str:
        """A table's file and sheet."""
        return next((s.label for s in self.sources if s.table is table), str(self.book.path))

    def missing(self, table: Table) -> str:
        """Say that a table is not there, though a sheet of notes may have its name."""
        if names := holding(self.book.names(), table.name):
            return (
                f"{self.book.label(names[0])}: has no row of headings: {', '.join(table.required)}"
            )
        return f"{self.book.path}: {self.book.missing(table.name)}"

    def others(self) -> list[str]:
        """The sheets or files that were not read."""
        read = {source.name for source in self.sources}
        return [name for name in self.book.names() if name not in read]

    def to_dict(self) -> dict[str, Any]:
        """Which sheet and column became what, in which unit, and what was left unread."""
        tables = [
            {
                "table": source.table.name,
                "source": source.name,
                "columns": [
                    {"column": name, "heading": text, "units": list(source.units.get(name, ()))}
                    for name, text in source.headings.items()
                ],
                "unread": source.unread,
                "assumed": list(source.assumed),
            }
            for source in self.sources
        ]
        return {"tables": tables, "unread": self.others()}


def _later_rows(rows: list[Row]) -> str:
    """All but the first, as in "rows 3, 4, 5 and 9 more"."""
    listed = ", ".join(str(row.number) for row in rows[1 : _ROWS_LISTED + 1])
    if (more := len(rows) - 1 - _ROWS_LISTED) > 0:
        return f"rows {listed} and {more} more"
    return f"rows {listed}" if len(rows) > 2 else f"row {listed}"
