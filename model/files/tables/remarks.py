"""Remarks on an instance that is valid, but may not be what its tables were meant to say."""

from ....runtime.errors import quote
from ..text import log
from . import layout
from .layout import (
    CALENDARS,
    DELIVERIES,
    MACHINES,
    OFFERS,
    PARTS,
    ROUTES,
    SUPPLIERS,
    VEHICLES,
    Table,
)
from .reader import Reader
from .routes import Data


def remark_on_unused(reader: Reader, data: Data) -> None:
    """A misspelt supplier would pass for one more, and a calendar may have been forgotten."""

    def column(name: str, *tables: Table) -> set[str | None]:
        rows = (row for table in tables for row in reader.rows[table] if name in row.cells)
        return {reader.text(row, name) for row in rows if len(row.cells) > 2 or name == "calendar"}

    calendars = column("calendar", MACHINES) | {data.get("demand_calendar")} - {None}
    for table, used, remark in (
        (MACHINES, column("machine", ROUTES), "is on no route"),
        (VEHICLES, column("vehicle", SUPPLIERS, DELIVERIES), "serves no trip"),
        (SUPPLIERS, column("supplier", OFFERS), "makes no offer"),
        (CALENDARS, calendars, "no machine names it under 'calendar'"),
    ):
        names = [entry["name"] for entry in data.get(table.name, ())]
        unused = [index for index, name in enumerate(names) if name not in used]
        # An unknown name is refused later, which says more.
        if unused and used.issubset(names) and (table is not SUPPLIERS or reader.has(OFFERS)):
            place, name = reader.locate((table.name, unused[-1])), quote(names[unused[-1]])
            more = f", like {len(unused) - 1} more" if len(unused) > 1 else ""
            log.warning(
                "%s: %s is read as a %s, but %s%s.", place, name, table.header[0], remark, more
            )


def remark_on_uptimes(reader: Reader, data: Data) -> None:
    """To many, "uptime" is the share of the time in which a machine works."""
    for row, machine in zip(reader.rows[MACHINES], data["machines"], strict=True):
        failures = machine.get("breakdowns")
        if failures and 0 < failures["uptime"] <= min(1, failures["repair"]):
            log.warning(
                "%s: %g is read as the mean time between failures, and not as a share.",
                row.place("uptime"),
                failures["uptime"],
            )
            return


def remark_on_left_out(reader: Reader, data: Data) -> None:
    """Say what an absence is taken to mean, wherever it may be an oversight."""
    for table, sign, meaning in (
        (OFFERS, SUPPLIERS, "all material is on hand"),
        (DELIVERIES, VEHICLES, "no part is delivered"),
    ):
        if reader.has(sign) and not reader.has(table):
            log.warning("%s, so %s.", reader.missing(table), meaning)
    times = (row for row in reader.rows[ROUTES] if "hold" not in row.cells)
    if all("time" in row.cells and not reader.number(row, "time") for row in times):
        log.warning("%s: every time is 0, so no machine has any load.", reader.label(ROUTES))
    if data["format"] == 1:
        return
    # A file that states its format has been written by us, or with the manual at hand.
    unsure = "format" not in reader.settings
    if unsure and reader.has(OFFERS) and reader.has(DELIVERIES) and "cells" not in data:
        log.warning(
            "%s: has no setting 'cells', so there are no moves.", reader.label(layout.SETTINGS)
        )
    rows = reader.rows[PARTS]
    for column, other, meaning in (
        ("due", "delay_cost", "all of the lead time counts as delay"),
        ("delay_cost", "due", "it is 1"),
    ):
        some = unsure and any(column in row.cells for row in rows)
        gaps = [row for row in rows if column not in row.cells and (some or other in row.cells)]
        if gaps and column not in (source := gaps[0].source).headings:
            log.warning("%s: has no column %s, so %s.", source.label, quote(column), meaning)
        elif gaps:
            log.warning("%s: is empty, so %s.", gaps[0].place(column), meaning)
        # Where both are empty, one remark will do.
        rows = [row for row in rows if column in row.cells]
    setups = any("setup" in machine for machine in data["machines"])
    for parts in (source for source in reader.findings.sources if source.table is PARTS):
        if setups and parts.unread and "family" not in parts.headings:
            unread = quote(parts.unread[0])
            log.warning(
                "%s: %s is not read; each part is a family of its own.", parts.label, unread
            )
