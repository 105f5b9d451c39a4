"""Which tables there are, their columns, and the form in which files hand them over."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ... import limits


@dataclass(frozen=True, eq=False)
class Table:
    """A table's columns in the order in which they are written, and those that it must have.

    Format 2 has ``added`` columns. A table with a ``time`` takes a ``rate`` in its place.
    """

    name: str
    columns: tuple[str, ...]
    required: tuple[str, ...]
    added: tuple[str, ...] = ()
    time: str = ""
    most_rows: int = limits.TABLE_ROWS

    @property
    def header(self) -> tuple[str, ...]:
        return self.columns + self.added

    @property
    def names(self) -> set[str]:
        """The names that its cells go by: those of its columns, or of its settings."""
        return set(SETTING_NAMES.get(self, self.header))

    @property
    def optional(self) -> tuple[str, ...]:
        return tuple(name for name in self.header if name not in self.required)


def _table(name: str, columns: str, added: str = "", **more: Any) -> Table:
    """Columns that end in a question mark are optional, as are all that were added."""
    required = tuple(column for column in columns.split() if not column.endswith("?"))
    every = tuple(columns.replace("?", "").split())
    return Table(name, every, required, tuple(added.split()), **more)


SETTINGS = _table("settings", "setting value")
MACHINES = _table(
    "machines",
    "machine servers? uptime? repair?",
    "calendar setup setup_cv setup_shape",
    most_rows=limits.MACHINES,
)
VEHICLES = _table("vehicles", "vehicle cost_rate", most_rows=limits.VEHICLES)
SUPPLIERS = _table("suppliers", "supplier vehicle travel_time cv? shape?", time="travel_time")
PARTS = _table(
    "parts",
    "part demand_rate due? delay_cost? demand_cv?",
    "family",
    most_rows=limits.PARTS,
)
ROUTES = _table("routes", "part step? machine time cv? shape?", "hold route share", time="time")
OFFERS = _table("offers", "part supplier price lead_time")
DELIVERIES = _table("deliveries", "part vehicle delivery_time cv? shape?", time="delivery_time")
MOVES = _table("moves", "from_cell to_cell move_time? move_cost?")
CALENDARS = _table("calendars", "calendar days start end")
PLAN_PARTS = _table(
    "plan parts", "part priority supplier? inbound? outbound?", most_rows=limits.PARTS
)
PLAN_CELLS = _table("plan cells", "machine cell", most_rows=limits.MACHINES)
PLAN_DISPATCH = _table("plan dispatch", "setting value")

INSTANCE_TABLES = (
    SETTINGS, MACHINES, VEHICLES, SUPPLIERS, PARTS, ROUTES, OFFERS, DELIVERIES, MOVES, CALENDARS
)  # fmt: skip
PLAN_TABLES = (PLAN_PARTS, PLAN_CELLS, PLAN_DISPATCH)
NEEDED = (MACHINES, PARTS, ROUTES, PLAN_PARTS)
SUPPLY_CHAIN = (VEHICLES, SUPPLIERS, OFFERS, DELIVERIES)

CELL_SETTINGS = ("cells", "max_machines", "move_time", "move_cost")
TEXT_SETTINGS = ("name", "time_unit", "weighting", "demand_calendar")
WORKING_TIME = {
    "hours_per_day": 24,
    "days_per_week": 7,
    "hours_per_week": 168,
    "weeks_per_year": 53,
}
"""The settings that say how much of the clock's time a plant works, and their highest values."""
SETTING_NAMES = {
    SETTINGS: (*TEXT_SETTINGS, *CELL_SETTINGS, "format", "decimal_mark", *WORKING_TIME),
    PLAN_DISPATCH: ("rule", "lookahead", "allowance", "keep_family"),
}
TEXT_COLUMNS = frozenset(
    {"setting", "machine", "vehicle", "supplier", "part", "inbound", "outbound", "shape"}
    | {"calendar", "family", "route", "setup_shape", "days"}
)
FRACTIONS = ("cv", "demand_cv", "setup_cv", "share")
"""The columns that take a percentage."""
DEFINING = {table.header[0]: table for table in (CALENDARS, MACHINES, VEHICLES, SUPPLIERS, PARTS)}
"""The table that defines the names of each kind."""
REFERS_TO = {kind: kind for kind in DEFINING} | {
    "inbound": "vehicle",
    "outbound": "vehicle",
    "demand_calendar": "calendar",
}
USE_FORMAT_2 = "to use it, change the setting 'format' to 2"
AS_TYPED = "as typed"
"""A row with this note is data, and its names are its own, whatever they look like."""
NONE = "none"
"""In place of a supplier or a vehicle, this says that a part has no offers or no deliveries."""


def key(heading: object) -> str:
    """A heading or title without its case, spacing and punctuation."""
    return re.sub(r"[\s_.:*\-]+", "", heading.casefold()) if isinstance(heading, str) else ""


def holding(titles: Mapping[str, str], table: str) -> list[str]:
    """The sheets or files, from `Book.names`, that are read as the table of this name."""
    return [name for name, title in titles.items() if key(title) == key(table)]
