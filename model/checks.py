"""Relations between an instance's fields. These read a raw document as well as a record."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated

from pydantic import Field, TypeAdapter

from ..runtime.errors import Location, Problem, quote, unknown
from . import limits
from .calendars import Calendar, open_share
from .documents import empty, entries, field, given, keys, valid
from .entities import Machine, Operation, Part, is_hold
from .fields import Count, Positive
from .loads import FULL_LOAD, machine_loads
from .units import KNOWN_UNITS, seconds_in

_COUNT = TypeAdapter(Count)
_CELL_COUNT: TypeAdapter[int] = TypeAdapter(Annotated[Count, Field(le=limits.CELLS)])
_RATE = TypeAdapter(Positive)
_MACHINE = TypeAdapter(Machine)
_OPERATION = TypeAdapter(Operation)
_CALENDAR = TypeAdapter(Calendar)

# Three shares typed as 0.333333 are meant to add up to 1.
_SHARE_ROUNDING = 1e-5
# Looking for the nearest name is slow, so a flood of unknown names goes without.
_MOST_SUGGESTIONS = 50


class Names:
    """The known names of one kind."""

    def __init__(self, kind: str, names: Collection[str]) -> None:
        self._kind, self._names, self._misses = kind, names, 0

    def check(self, name: object, location: Location) -> Iterator[Problem]:
        if isinstance(name, str) and name not in self._names:
            self._misses += 1
            known = self._names if self._misses <= _MOST_SUGGESTIONS else ()
            yield Problem(location, unknown(self._kind, name, known))


def instance_problems(data: object) -> Iterator[Problem]:
    """Everything that is wrong between the fields of an instance."""
    named: dict[str, dict[str, object]] = {}
    for key in ("calendars", "machines", "vehicles", "suppliers", "parts"):
        named[key] = {}
        if empty(data, key):
            yield Problem((key,), "must not be empty")
        for index, entry in entries(data, key):
            name = field(entry, "name")
            if isinstance(name, str):
                if name in named[key]:
                    yield Problem((key, index, "name"), f"duplicate {key[:-1]} name {quote(name)}")
                named[key][name] = entry
    machines = Names("machine", named["machines"])
    vehicles = Names("vehicle", named["vehicles"])
    suppliers = Names("supplier", named["suppliers"])

    yield from _calendar_problems(data, Names("calendar", named["calendars"]))
    yield from _cell_problems(field(data, "cells"), len(entries(data, "machines")))
    for index, supplier in entries(data, "suppliers"):
        for vehicle in keys(supplier, "travel_time"):
            yield from vehicles.check(vehicle, ("suppliers", index, "travel_time", vehicle))
    unserved = {name for name, s in named["suppliers"].items() if field(s, "travel_time") == {}}
    for index, part in entries(data, "parts"):
        at = ("parts", index)
        yield from _route_problems(part, at, machines)
        yield from _offer_problems(part, (*at, "offers"), suppliers, unserved)
        if empty(part, "delivery_time"):
            yield Problem((*at, "delivery_time"), "no vehicle delivers this part")
        for vehicle in keys(part, "delivery_time"):
            yield from vehicles.check(vehicle, (*at, "delivery_time", vehicle))
    yield from _load_problems(data)


def format_1_problems(data: object) -> Iterator[Problem]:
    """The keys that a document of format 1 must have, lest one be forgotten and change the cost."""
    if field(data, "format") != 1:
        return
    needed: list[tuple[object, Location, tuple[str, ...]]]
    needed = [(data, (), ("cells", "vehicles", "suppliers"))]
    for index, part in entries(data, "parts"):
        needed.append((part, ("parts", index), ("due", "delay_cost", "offers", "delivery_time")))
    for node, at, names in needed:
        for key in names if isinstance(node, Mapping) else ():
            if field(node, key) is None and (key in ("cells", "due") or not given(node, key)):
                yield Problem((*at, key), "is missing; only format 2 may leave it out")


def _calendar_problems(data: object, calendars: Names) -> Iterator[Problem]:
    for index, calendar in entries(data, "calendars"):
        if empty(calendar, "shifts"):
            yield Problem(("calendars", index, "shifts"), "the calendar is never open: add a shift")
    unit = field(data, "time_unit") or ""
    if entries(data, "calendars") and isinstance(unit, str) and not seconds_in(unit):
        found = f" (found {quote(unit)})" if unit else ""
        yield Problem(
            ("time_unit",), f"calendars need one of the units {', '.join(KNOWN_UNITS)}{found}"
        )
    yield from calendars.check(field(data, "demand_calendar"), ("demand_calendar",))
    for index, machine in entries(data, "machines"):
        yield from calendars.check(field(machine, "calendar"), ("machines", index, "calendar"))


def _routes(part: object) -> Iterator[tuple[float | None, object, str, Location]]:
    """Each route's share, the node and the key that hold its steps, and where that node is."""
    if given(part, "route"):
        yield 1.0, part, "route", ()
    for index, route in entries(part, "routes"):
        yield valid(_RATE, field(route, "share")), route, "steps", ("routes", index)


def _route_problems(part: object, at: Location, machines: Names) -> Iterator[Problem]:
    if given(part, "route") and given(part, "routes"):
        yield Problem((*at, "routes"), "give either route or routes, not both")
        return
    if isinstance(part, Mapping | Part) and not (given(part, "route") or given(part, "routes")):
        yield Problem((*at, "route"), "is missing")
    if empty(part, "routes"):
        yield Problem((*at, "routes"), "must have at least one route")
    shares = []
    for share, node, key, inside in _routes(part):
        shares.append(share or math.nan)
        steps = entries(node, key)
        if empty(node, key) or (steps and all(is_hold(step) for _, step in steps)):
            yield Problem((*at, *inside, key), "must have at least one operation")
        for index, step in steps:
            yield from machines.check(field(step, "machine"), (*at, *inside, key, index, "machine"))
    if shares and abs((total := math.fsum(shares)) - 1) > _SHARE_ROUNDING:
        yield Problem((*at, "routes"), f"the shares must add up to 1, not to {total:g}")


def _cell_problems(cells: object, machines: int) -> Iterator[Problem]:
    count = valid(_CELL_COUNT, field(cells, "count"))
    size = valid(_COUNT, field(cells, "max_machines"))
    if count is None:
        return
    if size is not None and count * size < machines:
        yield Problem(
            ("cells", "max_machines"),
            f"too few places for {machines} machines: {count} cells of at most {size}",
        )
    for key in ("move_time", "move_cost"):
        if not isinstance(matrix := field(cells, key), list | tuple):
            continue
        if len(matrix) != count or any(
            not isinstance(row, list | tuple) or len(row) != count for row in matrix
        ):
            yield Problem(("cells", key), f"must be one number or a {count} by {count} matrix")
            continue
        for cell in range(count):
            if matrix[cell][cell] != 0:
                yield Problem(("cells", key, cell, cell), "the diagonal must be 0")


def _offer_problems(
    part: object, at: Location, suppliers: Names, unserved: set[str]
) -> Iterator[Problem]:
    if empty(part, "offers"):
        yield Problem(at, "no supplier makes an offer for this part")
    seen = set()
    for index, offer in entries(part, "offers"):
        if isinstance(name := field(offer, "supplier"), str):
            yield from suppliers.check(name, (*at, index, "supplier"))
            if name in seen:
                yield Problem((*at, index, "supplier"), f"duplicate offer from {quote(name)}")
            seen.add(name)
    if seen and seen <= unserved:
        yield Problem(at, "no vehicle serves any supplier of this part")


def _shared_out(part: object) -> Iterator[tuple[float, list[object]]]:
    """Each route's steps, and the share of the orders that it will get.

    Shares that do not add up are refused anyway. They count as typed, if they can be shares.
    """
    routes = [(share, entries(node, key)) for share, node, key, _ in _routes(part) if share]
    total = math.fsum(share for share, _ in routes)
    scale = total if abs(total - 1) <= _SHARE_ROUNDING else 1
    for share, steps in routes:
        if share <= scale:
            yield share / scale, [raw for _, raw in steps]


def _load_problems(data: object) -> Iterator[Problem]:
    """Stability (3.2), with servers, breakdowns and opening hours counted."""
    calendars = (valid(_CALENDAR, raw) for _, raw in entries(data, "calendars"))
    open_shares = {c.name: open_share(c) for c in calendars if c and c.shifts}
    machines = {
        index: machine
        for index, raw in entries(data, "machines")
        if (machine := valid(_MACHINE, raw))
        and (machine.calendar is None or machine.calendar in open_shares)
    }
    flows = [
        (rate * share, operation)
        for _, part in entries(data, "parts")
        if (rate := valid(_RATE, field(part, "demand_rate")))
        for share, steps in _shared_out(part)
        for raw in steps
        if not is_hold(raw) and (operation := valid(_OPERATION, raw))
    ]
    loads = machine_loads(machines.values(), flows, open_shares)
    for index, machine in machines.items():
        if (load := loads[machine.name]) >= FULL_LOAD:
            within = f" of the open time of {quote(machine.calendar)}" if machine.calendar else ""
            yield Problem(
                ("machines", index),
                f"machine {quote(machine.name)} is overloaded: its load is {load:.1%}{within}"
                f"{' with breakdowns' if machine.breakdowns else ''}, and must stay below 100%",
            )


def overload_in(problem: str) -> str | None:
    """What a line of an `InputError` says of an overloaded machine; None for any other line."""
    found = re.search(r": (machine .* is overloaded: .*), and must stay below 100%$", problem)
    return found[1] if found else None
