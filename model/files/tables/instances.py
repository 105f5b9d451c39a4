"""An instance from its tables."""

from collections.abc import Callable
from itertools import product

from ....runtime.errors import Location, quote
from ... import limits
from ...checks import Names
from ...documents import FORMAT
from . import layout
from .findings import Row
from .layout import (
    CALENDARS,
    DELIVERIES,
    MACHINES,
    MOVES,
    OFFERS,
    PARTS,
    ROUTES,
    SUPPLIERS,
    VEHICLES,
    Table,
)
from .reader import Reader
from .remarks import remark_on_left_out, remark_on_unused, remark_on_uptimes
from .routes import Data, routes_in, time_in

_MOVES = MOVES.optional
_ONLY_FORMAT_2 = "if the plant has none, change the setting 'format' to 2"


def instance_document(reader: Reader) -> Data:
    """The tables as the data of a JSON file, with None for each cell that was refused."""
    listed = (MACHINES, VEHICLES, SUPPLIERS, PARTS, CALENDARS)
    reader.places |= {(table.name,): reader.label(table) for table in listed}
    data = _settings(reader)
    _require_tables(reader, data["format"])
    data["machines"] = [_machine(reader, row) for row in _listed(reader, MACHINES)]
    if reader.has(VEHICLES):
        data["vehicles"] = [
            {"name": reader.text(row, "vehicle"), "cost_rate": reader.number(row, "cost_rate")}
            for row in _listed(reader, VEHICLES)
        ]
    if reader.has(SUPPLIERS):
        data["suppliers"] = _suppliers(reader)
    if reader.rows[CALENDARS]:
        data["calendars"] = _calendars(reader)
    data["parts"] = _parts(reader)
    reader.require_tables()
    if not reader.problems:
        remark_on_unused(reader, data)
        remark_on_uptimes(reader, data)
        remark_on_left_out(reader, data)
    return data


def _require_tables(reader: Reader, version: float | None) -> None:
    """Refuse the absence of a table that the format needs, or whose names are used."""
    needed = dict.fromkeys(layout.SUPPLY_CHAIN if version == 1 else (), _ONLY_FORMAT_2)
    for table, user, column in (
        (SUPPLIERS, OFFERS, "price"),
        (VEHICLES, SUPPLIERS, "vehicle"),
        (VEHICLES, DELIVERIES, "delivery_time"),
        (CALENDARS, MACHINES, "calendar"),
    ):
        if any(column in row.cells for row in reader.rows[user]):
            needed[table] = f"{quote(user.name)} needs it"
    for table, reason in needed.items():
        if not reader.has(table) and table not in reader.unread:
            reader.problems.append(f"{reader.missing(table)}; {reason}")
            reader.unread.add(table)


def _listed(reader: Reader, table: Table) -> list[Row]:
    """The rows of a table that has one row for each entry of the list of its name."""
    rows = reader.rows[table]
    reader.places |= {(table.name, index): (row, "") for index, row in enumerate(rows)}
    return rows


def _given(reader: Reader, row: Row, *columns: str) -> Data:
    """The optional numbers that a row gives."""
    return {column: reader.number(row, column) for column in columns if column in row.cells}


def _settings(reader: Reader) -> Data:
    cells: Data = {}
    data: Data = {"format": FORMAT}
    reader.places["cells",] = f"{reader.label(layout.SETTINGS)}, setting 'cells'"
    for name in (*layout.TEXT_SETTINGS, "format", *layout.CELL_SETTINGS):
        field = "count" if name == "cells" else name
        target, at = (cells, ("cells",)) if name in layout.CELL_SETTINGS else (data, ())
        if (row := reader.settings.get(name)) is None:
            reader.places[*at, field] = f"{reader.label(layout.SETTINGS)}, setting {quote(name)}"
        else:
            reader.places[*at, field] = (row, name)
            read = reader.text if name in layout.TEXT_SETTINGS else reader.number
            target[field] = read(row, name)
    if data.get("weighting"):
        data["weighting"] = data["weighting"].casefold()
    if cells := cells | _matrices(reader, cells):
        data["cells"] = cells
    return data


def _matrices(reader: Reader, cells: Data) -> Data:
    """The moves that the table gives. The setting of the same name fills the pairs it leaves."""
    count = cells.get("count")
    count = int(count) if count and count.is_integer() and count <= limits.CELLS else None
    given: dict[str, dict[tuple[int, int], float]] = {}
    seen: dict[object, Row] = {}
    for row in reader.rows[MOVES]:
        a, b = (_cell(reader, row, column, count) for column in MOVES.required)
        moves = _given(reader, row, *_MOVES)
        if not moves:
            reader.refuse(row, "", "gives neither a move_time nor a move_cost")
        for name, value in moves.items():
            pairs = given.setdefault(name, {})
            if a == b and a is not None and value:
                reader.refuse(row, name, "must be 0, since the move stays within one cell")
            elif a and b and reader.is_first(seen, (a, b, name), row, "to_cell"):
                pairs[a, b] = value or 0.0
    if count is None:
        return dict.fromkeys(given, 0.0)
    matrices, span = {}, range(1, count + 1)
    for name, pairs in given.items():
        gaps = [(a, b) for a in span for b in span if a != b and (a, b) not in pairs]
        if gaps and name not in cells:
            more = f" and {len(gaps) - 1} more pairs" if len(gaps) > 1 else ""
            reader.problems.append(
                f"{reader.label(MOVES)}: has no {name} from cell {gaps[0][0]} to cell {gaps[0][1]}"
                f"{more}; add a row for each direction, or the setting {quote(name)} for the rest"
            )
        rest = cells.get(name) or 0.0
        matrices[name] = [[pairs.get((a, b), 0.0 if a == b else rest) for b in span] for a in span]
    return matrices


def _cell(reader: Reader, row: Row, column: str, count: int | None) -> int | None:
    cell = reader.number(row, column)
    if cell is None or count is None:
        return None
    if not (cell.is_integer() and 1 <= cell <= count):
        reader.refuse(row, column, f"there is no cell {cell:g}; cells run from 1 to {count}")
        return None
    return int(cell)


def _machine(reader: Reader, row: Row) -> Data:
    machine = {"name": reader.text(row, "machine")} | _given(reader, row, "servers")
    if "uptime" in row.cells or "repair" in row.cells:
        machine["breakdowns"] = {name: reader.number(row, name) for name in ("uptime", "repair")}
    if "calendar" in row.cells:
        machine["calendar"] = reader.text(row, "calendar")
    if row.cells.keys() & {"setup", "setup_cv", "setup_shape"}:
        machine["setup"] = time_in(reader, row, "setup", "setup_")
    return machine


def _calendars(reader: Reader) -> list[Data]:
    calendars = []
    for index, (name, rows) in enumerate(_grouped(reader, CALENDARS).items()):
        reader.places["calendars", index] = (rows[0], "")
        filled = [row for row in rows if row.cells.keys() != {"calendar"}]
        reader.places |= {("calendars", index, "shifts", i): (r, "") for i, r in enumerate(filled)}
        shifts = [{key: reader.text(row, key) for key in CALENDARS.header[1:]} for row in filled]
        calendars.append({"name": name, "shifts": shifts})
    return calendars


def _trips(reader: Reader, rows: list[Row], at: Location) -> Data:
    trips = {}
    seen: dict[object, Row] = {}
    for row in rows:
        vehicle, time = reader.text(row, "vehicle"), time_in(reader, row, row.table.time)
        if vehicle is not None and reader.is_first(seen, vehicle, row, "vehicle"):
            trips[vehicle] = time
            reader.places[*at, vehicle] = (row, "vehicle")
    return trips


def _grouped(reader: Reader, table: Table) -> dict[str | None, list[Row]]:
    """A table's rows by the name in its first column."""
    groups: dict[str | None, list[Row]] = {}
    for row in reader.rows[table]:
        groups.setdefault(reader.text(row, table.header[0]), []).append(row)
    return groups


def _suppliers(reader: Reader) -> list[Data]:
    suppliers = []
    for index, (name, rows) in enumerate(_grouped(reader, SUPPLIERS).items()):
        reader.places["suppliers", index] = (rows[0], "")
        # A name alone is a supplier that no vehicle serves.
        trips = [row for row in rows if row.cells.keys() != {"supplier"}]
        times = _trips(reader, trips, ("suppliers", index, "travel_time"))
        suppliers.append({"name": name, "travel_time": times})
    return suppliers


def _offers(reader: Reader, rows: list[Row], at: Location) -> Data:
    if _says_none(reader, rows, "supplier"):
        return {}
    reader.places |= {(*at, "offers", index): (row, "") for index, row in enumerate(rows)}
    offers = [
        {"supplier": reader.text(row, "supplier")}
        | {column: reader.number(row, column) for column in ("price", "lead_time")}
        for row in rows
    ]
    return {"offers": offers}


def _deliveries(reader: Reader, rows: list[Row], at: Location) -> Data:
    if _says_none(reader, rows, "vehicle"):
        return {}
    return {"delivery_time": _trips(reader, rows, (*at, "delivery_time"))}


def _says_none(reader: Reader, rows: list[Row], column: str) -> bool:
    """Whether a part's row says that it has no entries. A name alone may be an unfinished row."""
    for row in rows:
        if row.cells.keys() == {"part"}:
            reader.refuse(row, column, f"is empty; write {quote(layout.NONE)} if the part has none")
            return True
        if row.cells.keys() == {"part", column} and row.cells[column] == layout.NONE:
            if len(rows) > 1:
                reader.refuse(row, column, "says that the part has none, but it has other rows")
            return True
    return False


def _parts(reader: Reader) -> list[Data]:
    rows = _listed(reader, PARTS)
    parts: list[Data] = [
        {"name": reader.text(row, "part"), "demand_rate": reader.number(row, "demand_rate")}
        | _given(reader, row, "due", "delay_cost", "demand_cv")
        | ({"family": reader.text(row, "family")} if "family" in row.cells else {})
        for row in rows
    ]
    first = {part["name"]: i for i, part in reversed(list(enumerate(parts))) if part["name"]}
    names = Names("part", first)
    readers: dict[Table, Callable[[Reader, list[Row], Location], Data]]
    readers = {ROUTES: routes_in, OFFERS: _offers, DELIVERIES: _deliveries}
    for table, read in readers.items():
        if not reader.has(table):
            continue
        lists = {}
        for name, group in _grouped(reader, table).items():
            # The rows of an unknown part are read too, for the problems in their other cells.
            lists[name] = read(reader, group, ("parts", first.get(name, -1)))
            if PARTS not in reader.unread:
                for problem, row in product(names.check(name, ()), group):
                    reader.refuse(row, "part", problem.cause)
        for index, (part, row) in enumerate(zip(parts, rows, strict=True)):
            if first.get(part["name"]) == index and part["name"] in lists:
                part |= lists[part["name"]]
            elif table is ROUTES:
                part["route"] = []
            elif first.get(part["name"]) == index and table not in reader.unread:
                fix = f"if it has none, add one with {quote(layout.NONE)} as its {table.header[1]}"
                reader.refuse(row, "", f"the part has no row in {quote(table.name)}; {fix}")
    return parts
