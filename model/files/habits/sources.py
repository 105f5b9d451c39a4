"""Which sheet or file is which table."""

from collections import Counter
from collections.abc import Sequence

from ....runtime.errors import InputError, quote
from ..sheets.book import Book, Sheet
from ..tables import layout
from ..tables.layout import CALENDARS, MOVES, PARTS, ROUTES, Table, key
from . import vocabulary as known
from .headings import columns_in, find_header, named, resembles, score_for, singular
from .joined import joined_column
from .matrices import matrices_in
from .typed import Known, text_of
from .units import is_quantity, words_of

_ANY_NAME = 2
_USERS = {
    "calendar": layout.MACHINES,
    "machine": ROUTES,
    "part": ROUTES,
    "supplier": layout.OFFERS,
    "vehicle": layout.DELIVERIES,
}
# Settings whose names also head columns, so that they are no sign of a sheet of settings.
_COLUMNS_TOO = ("name", "cells", "format", "move_time", "move_cost")


class Sources:
    """Finds tables by their own names, then by other names, and last by their headings."""

    def __init__(self, book: Book, tables: Sequence[Table]) -> None:
        self._book, self._tables, self._titles = book, tables, book.names()
        taken = {key(table.name) for table in layout.INSTANCE_TABLES + layout.PLAN_TABLES}
        words = {name: set(words_of(t.rpartition(" - ")[2])) for name, t in self._titles.items()}
        # A word that most titles have is the plant's name.
        counts = Counter(word for each in words.values() for word in each)
        stale = {word for word in known.SET_ASIDE if counts[word] < max(3, len(words) / 2 + 1)}
        self._free = [
            n for n, t in self._titles.items() if key(t) not in taken and not words[n] & stale
        ]
        self._tops: dict[tuple[str, Table | None], Sheet] = {}

    def exact(self, table: Table) -> list[str]:
        """The sheet that has the table's own name."""
        names = self._only(layout.holding(self._titles, table.name))
        if table is CALENDARS and names and self.is_notes(names[0]):
            self._free += [name for name in names if name not in self._free]
            return []
        return names

    def is_notes(self, name: str) -> bool:
        """Whether a sheet named "calendars" is no such table, as it was free to be in format 1."""
        rows = self._top(name, CALENDARS).rows.values()
        if not rows or self.fits(name, CALENDARS):
            return False
        used = self.mentioned("calendar")
        return not any(used.find(text_of(value)) for row in rows for value in row.values())

    def other(self, table: Table) -> list[str]:
        """The sheet that stands in for a table. Moves may have one for times and one for costs."""
        ranks = {name: self._rank(name, table) for name in self._free}
        fitting = [name for name in self._free if self._is(name, table, ranks[name])]
        if table is not MOVES:
            best = min((ranks[name] for name in fitting), default=0)
            fitting = self._only([name for name in fitting if ranks[name] == best])
        if not fitting and table in layout.NEEDED:
            # Reading a sheet that is named like the table says which of its columns are missing.
            alike = [name for name in self._free if ranks[name] == 0 and self._merit(name, table)]
            fitting = [name for name in alike if self._best(name) in (None, table)][:1]
        self._free = [name for name in self._free if name not in fitting]
        return fitting

    def shared(self, table: Table, parts: Sequence[str]) -> list[str]:
        """The sheet of the parts, if each has its route beside it."""
        return [name for name in parts if table is ROUTES and self.fits(name, table)]

    def misnamed(self, table: Table) -> str | None:
        """An unread sheet or file that seems to be meant as ``table``."""
        for name in self._free:
            title = self._titles[name]
            # Before format 2, "Calendar" and "Dispatch" were free for sheets of notes.
            alike = resembles(title, table.name) and table not in (CALENDARS, layout.PLAN_DISPATCH)
            if alike or (self._rank(name, table) < _ANY_NAME and table in layout.NEEDED):
                return name
        return None

    def left_over(self) -> list[str]:
        """The unread sheets that hold numbers, and whose names do not set them aside."""
        tops = {name: self._top(name, MOVES) for name in self._free}
        return [
            name
            for name, top in tops.items()
            if any(is_quantity(value) for row in top.rows.values() for value in row.values())
        ]

    def mentioned(self, kind: str) -> Known:
        """The names of a kind in the first rows of the table that uses them."""
        user, names = _USERS[kind], list[str]()
        own = layout.holding(self._titles, user.name)
        for name in own or [name for name in self._free if self.fits(name, user)]:
            top = self._top(name, user)
            number, found = find_header(top, user)
            indices = [index for index, heading in found.items() if heading.column == kind]
            below = (row for n, row in top.rows.items() if n > number)
            names += (text_of(row.get(index)) for row in below for index in indices)
        return Known(names)

    def fits(self, name: str, table: Table) -> bool:
        """Whether a sheet has the headings that a table needs."""
        top = self._top(name, table)
        if table in layout.SETTING_NAMES:
            texts = (v for row in top.rows.values() for v in row.values() if isinstance(v, str))
            found = (named(text, layout.SETTING_NAMES[table]) for text in texts)
            narrow = all(len(row) <= 4 for row in top.rows.values())
            return narrow and any(h and h.column not in _COLUMNS_TOO for h in found)
        columns = columns_in(top, table)
        # The machines of a route are also found by their names.
        columns |= {"machine"} if table is ROUTES else set()
        columns |= {table.time} if "rate" in columns else set()
        if table is MOVES:
            return len(columns) > 2 or any(matrices_in(top))
        if joined_column(top, table) is not None:
            return table.header[0] in columns
        return columns.issuperset(table.required)

    def _is(self, name: str, table: Table, rank: int) -> bool:
        # Beside a plan stand sheets of results, with columns much like its own.
        if rank == _ANY_NAME and table in layout.PLAN_TABLES:
            return False
        if not self.fits(name, table):
            return False
        if rank == _ANY_NAME and table is MOVES and not self._merit(name, table) > 2:
            return False  # a matrix of distances, perhaps
        return rank == 0 or self._best(name) is table

    def _best(self, name: str) -> Table | None:
        """The table that a sheet is most like, by its name and then by its headings."""

        def merit(table: Table) -> tuple[int, bool, int]:
            return -self._rank(name, table), table is PARTS, self._merit(name, table)

        return max((t for t in self._tables if self.fits(name, t)), key=merit, default=None)

    def _merit(self, name: str, table: Table) -> int:
        return len(columns_in(self._top(name, table), table))

    def _rank(self, name: str, table: Table) -> int:
        """0 for another name of the table, 1 for a title that holds one, else `_ANY_NAME`."""
        names = {singular(other) for other in (table.name, *known.TITLES.get(table.name, ()))}
        title = self._titles[name]
        # Spreadsheet programs export "plant - routes.csv".
        if singular(title.rpartition(" - ")[2]) in names:
            return 0
        words = words_of(title)
        runs = (words[at : at + size] for at in range(len(words)) for size in (1, 2))
        return 1 if any(singular("".join(run)) in names for run in runs) else _ANY_NAME

    def _top(self, name: str, table: Table) -> Sheet:
        # Only in a CSV file does what is read depend on what is looked for.
        known_as = (name, table if name != self._titles[name] else None)
        if known_as not in self._tops:
            self._tops[known_as] = self._book.top(name, score_for(table))
        return self._tops[known_as]

    def _only(self, names: list[str]) -> list[str]:
        if len(names) > 1:
            both = " and ".join(map(quote, names))
            raise InputError(f"{self._book.path}: {both} are the same table; keep only one")
        return names
