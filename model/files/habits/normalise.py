"""The one step between a book as it was typed and the strict reader."""

import os
from collections.abc import Iterable, Mapping, Sequence

from ....runtime.errors import InputError, quote
from ... import limits
from ..sheets.book import TITLE_ROWS, Book, Sheet
from ..tables import layout
from ..tables.findings import Findings, Source
from ..tables.layout import CALENDARS, MACHINES, MOVES, PARTS, ROUTES, SETTINGS, Table, key
from ..tables.values import numbers_in
from ..text import log
from . import rows as tidy
from . import settings
from .grid import Grid
from .headings import columns_in, find_header, score_for
from .joined import split_joined
from .matrices import matrices_in, matrix_rows
from .quantities import convert
from .sequences import order_steps, split_routes
from .sources import Sources
from .typed import Known, Typed, line_of
from .words import reword

_FILLED_DOWN = (layout.SUPPLIERS, ROUTES, layout.OFFERS, layout.DELIVERIES, MOVES, CALENDARS)
_MOST_ASSUMED = 8


def normalise(book: Book, tables: Sequence[Table], names: Mapping[str, Iterable[str]]) -> Findings:
    """The rows of ``tables``. ``names`` are those, by kind, that another file defines."""
    return _Normaliser(book, tables, names).run()


class _Normaliser:
    def __init__(
        self, book: Book, tables: Sequence[Table], names: Mapping[str, Iterable[str]]
    ) -> None:
        self.book, self.findings, self.finder = book, Findings(book), Sources(book, tables)
        self.names = {kind: Known(each) for kind, each in names.items()}
        # Tables that define names come before those that use them.
        self.rows: dict[Table, list[Typed]] = {
            t: [] for t in sorted(tables, key=lambda t: t not in (SETTINGS, CALENDARS))
        }
        self.grids: list[Grid] = []

    def run(self) -> Findings:
        findings = self.findings
        for table in self.rows:
            try:
                self._read(table)
            except InputError as error:
                findings.problems += error.problems
                findings.unread.add(table)
                self.rows[table] = []
            self._define(table)
            if table is SETTINGS:
                self._note_format()
        self._require_kind()
        self._drop_remarks()
        for grid in self.grids:
            same = [other for other in self.grids if other.source.name == grid.source.name]
            if grid is same[0]:
                taken = set().union(*(other.taken() for other in same))
                grid.judge_leftovers(taken, self.rows[grid.source.table])
        self._tidy()
        findings.rows = {table: list(rows) for table, rows in self.rows.items()}
        if SETTINGS in self.rows:
            convert([row for rows in self.rows.values() for row in rows], findings)
        self._report()
        return findings

    def _read(self, table: Table) -> None:
        finder, findings = self.finder, self.findings
        exact = finder.exact(table)
        if table is CALENDARS and findings.format_1:
            self._pass_over(exact or finder.other(table), layout.USE_FORMAT_2)
            return
        for name in exact:
            self._take(name, table)
        given = {column for row in self.rows[table] for column in row.cells}
        plain = any(grid.source.table is table for grid in self.grids)
        if exact and (table is not MOVES or (given and plain) or given >= set(MOVES.optional)):
            return
        if plain and findings.format_1:
            self._pass_over(finder.other(table), f"to use it, put its rows in {quote(exact[0])}")
        parts = [source.name for source in findings.sources if source.table is PARTS]
        for name in (others := finder.other(table) or finder.shared(table, parts)):
            self._take(name, table)
        if others or self.rows[table]:
            return
        near = finder.misnamed(table)
        if table in layout.NEEDED:
            hint = f"; if it is {quote(near)}, rename that" if near else ""
            raise InputError(f"{findings.missing(table)}{hint}")
        if near:
            findings.problems.append(
                f"{self.book.label(near)}: is not read under this name; call it "
                f"{quote(table.name)}, or something unlike that if it holds notes"
            )

    def _pass_over(self, names: Iterable[str], remedy: str) -> None:
        for name in names:
            log.warning("%s: not read; %s.", self.book.label(name), remedy)

    def _take(self, name: str, table: Table) -> None:
        source = Source(table, name, self.book.label(name))
        self.findings.sources.append(source)
        sheet = self._sheet(source)
        source.separator = sheet.separator
        if table in layout.SETTING_NAMES:
            settings.add_headings(sheet, table)
        if table in (MOVES, CALENDARS) and not sheet.rows:
            return
        listed = table is not MOVES or len(columns_in(sheet, table)) > 2
        if not listed and (matrices := list(matrices_in(sheet))):
            given = {c for row in self.rows[SETTINGS] + self.rows[MOVES] for c in row.cells}
            unset = [move for move in MOVES.optional if move not in given]
            for matrix in matrices:
                self.rows[table] += matrix_rows(
                    sheet, matrix, source, [] if matrices[1:] else unset
                )
            end = max(number for matrix in matrices for number in matrix.origins)
            source.notes += (line_of(row) for number, row in sheet.rows.items() if number > end)
            return
        split_joined(sheet, source)
        names, kind = self.names, table.header[0]
        if table in layout.DEFINING.values():
            # These tell which column holds the names, if its heading leaves that open.
            names = names | {kind: self.finder.mentioned(kind)}
        grid = Grid(sheet, source, names, self.findings)
        self._spare_notes(grid)
        self.grids.append(grid)
        self.rows[table] += grid.rows()
        if table in layout.SETTING_NAMES:
            self.rows[table] = settings.by_name(self.rows[table], source, self.findings)

    def _sheet(self, source: Source) -> Sheet:
        """A sheet within its table's limit. One of a million rows is counted before it is kept."""
        book, table, score = self.book, source.table, score_for(source.table)
        most = table.most_rows + 2 * TITLE_ROWS
        too_long = InputError(_too_long(source.label, table))
        if table.most_rows >= limits.TABLE_ROWS:
            top = book.top(source.name, score)
            header = find_header(top, table)[0]
            titles = max(sum(number <= header for number in top.rows), 1)
            if book.exceeds(source.name, score, table.most_rows + titles):
                raise too_long
        sheet = book.read(source.name, score, most + 1)
        if len(sheet.rows) > most:
            raise too_long
        return sheet

    def _note_format(self) -> None:
        stated = [row.cells["format"] for row in self.rows[SETTINGS] if "format" in row.cells]
        whole = all(layout.holding(self.book.names(), t.name) for t in layout.SUPPLY_CHAIN)
        self.findings.format_1 = any(numbers_in(cell) == {1} for cell in stated)
        self.findings.old = self.findings.format_1 or (whole and not stated)

    def _spare_notes(self, grid: Grid) -> None:
        """Leave the columns of format 2 that make no sense as such, where they may be notes."""
        source, old = grid.source, self.findings.old
        unshared = source.table is ROUTES and not grid.heading("share")
        if unshared and ((old and grid.values("step")) or grid.one_for_each("route", "part")):
            grid.leave("route")
        if not old:
            return
        for column in ("setup", "hold", "share"):
            if grid.values(column) and not grid.holds_numbers(column):
                grid.leave(column)
        if grid.always_beside("hold", "machine"):
            grid.leave("hold")
        has = {
            "share": grid.heading("route"),
            "setup_cv": grid.heading("setup"),
            "setup_shape": grid.heading("setup"),
            "family": any("setup" in row.cells for row in self.rows[MACHINES]),
            "calendar": self.findings.has(CALENDARS),
        }
        for column in source.table.added:
            if not has.get(column, True):
                grid.leave(column)
        if grid.values("setup"):
            source.assume(f"{grid.heading('setup')} is read as set-up times")

    def _define(self, table: Table) -> None:
        if table in layout.DEFINING.values():
            kind = table.header[0]
            self.names[kind] = Known(row.text(kind) for row in self.rows[table])

    def _require_kind(self) -> None:
        """One plain message for a file of the wrong kind."""
        findings, book = self.findings, self.book
        # A workbook of results has settings, parts and machines of its own, and is no instance.
        is_plan = layout.holding(book.names(), layout.PLAN_PARTS.name)
        if is_plan and self.rows.get(ROUTES) == [] and not self.finder.exact(ROUTES):
            raise InputError(f"{book.path}: is a plan, where an instance is needed")
        if all(source.table is SETTINGS for source in findings.sources):
            names = ", ".join(table.name for table in self.rows if table in layout.NEEDED)
            hint = "; for a template, run `cellchain convert example:plain-shop plant.xlsx`"
            if ROUTES not in self.rows:
                saved = os.path.lexists(book.path / "plan.json")
                hint = "; did you mean its 'plan.json'?" if saved else ""
            raise InputError(
                f"{book.path}: does not hold the tables that are needed: {names}{hint}"
            )

    def _drop_remarks(self) -> None:
        """A name is real if a whole row of another table uses it."""
        rows = self.rows
        if ROUTES in rows:
            rows[ROUTES] = split_routes(rows[ROUTES], self.names["machine"], self.findings)
        for kind, table in layout.DEFINING.items():
            if table not in rows:
                continue
            if self.findings.format_1 and table is not PARTS:
                tidy.keep_as_saved(rows[table])
            used = self._used(kind)
            real = self.names | {kind: Known(filter(None, map(self.names[kind].find, used)))}
            rows[table] = tidy.without_remarks(rows[table], real)
            if table in _FILLED_DOWN:
                tidy.merge_twins(rows[table], kind, used)
            self._define(table)
        for table in rows:
            if table not in layout.DEFINING.values() and table not in layout.SETTING_NAMES:
                rows[table] = tidy.without_remarks(rows[table], self.names)
        if CALENDARS in rows and not self.finder.exact(CALENDARS) and not self._used("calendar"):
            for source in [s for s in self.findings.sources if s.table is CALENDARS]:
                log.warning("%s: not read, since no machine names a calendar.", source.label)
                self.findings.sources.remove(source)
                self.grids = [grid for grid in self.grids if grid.source is not source]
                rows[CALENDARS] = []

    def _used(self, kind: str) -> set[str]:
        columns = [column for column, other in layout.REFERS_TO.items() if other == kind]
        used = set()
        for table, rows in self.rows.items():
            if table is layout.DEFINING[kind]:
                continue
            for column in table.names.intersection(columns):
                for row in rows:
                    name = row.text(column)
                    if name in used or not name:
                        continue
                    if kind != "part" or tidy.is_whole(row) or not tidy.is_doubtful(name):
                        used.add(name)
        return used

    def _tidy(self) -> None:
        for table, rows in self.rows.items():
            if rows and table in _FILLED_DOWN:
                names = self.names.get("part") if table.header[0] == "part" else None
                rows = self.rows[table] = tidy.fill_down(rows, names)
            if len(rows) > table.most_rows:
                self.findings.problems.append(_too_long(self.findings.label(table), table))
                self.findings.unread.add(table)
                rows.clear()
            tidy.match_names(rows, self.names)
            for row in rows:
                reword(row, self.names)
                if row.slip:
                    self.findings.refuse(row, "", row.slip)
            rows[:] = [row for row in rows if row.cells]
        if ROUTES in self.rows:
            order_steps(self.rows[ROUTES], self.findings)
            tidy.merge_twins(self.rows[PARTS], "family", ())

    def _report(self) -> None:
        """One remark for each table of which something was assumed, or for all that are alike."""
        findings, titles = self.findings, self.book.names()
        sources = [source for source in findings.sources if source.table not in findings.unread]
        renamed = (s for s in sources if key(titles[s.name]) != key(s.table.name))
        if pairs := ", ".join(f"{quote(s.name)} as {s.table.name}" for s in renamed):
            log.warning("%s: read %s.", self.book.path, pairs)
        alike: dict[str, list[Source]] = {}
        for source in sources:
            if said := list(source.assumed):
                if len(said) > _MOST_ASSUMED:
                    said[_MOST_ASSUMED:] = [f"and {len(said) - _MOST_ASSUMED} more"]
                alike.setdefault("; ".join(said), []).append(source)
        for text, (first, *rest) in alike.items():
            likewise = f"; likewise in {', '.join(s.table.name for s in rest)}" if rest else ""
            log.warning("%s: %s%s.", first.label, text, likewise)
        # Beside a plan stand sheets of results.
        if ROUTES in self.rows and (names := self.finder.left_over()):
            log.warning("%s: not read: %s.", self.book.path, ", ".join(map(quote, names)))


def _too_long(label: str, table: Table) -> str:
    return f"{label}: has more rows than the limit of {table.most_rows}"
