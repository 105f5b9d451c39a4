"""A plan laid out for the engines, in ticks.

Parts and machines are sorted by name, so their order in a file changes nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Dispatch, InputError, Instance, Machine, Operation, Plan
from ...model.internal import (
    WEEK,
    PlannedPart,
    PlannedRoute,
    due_of,
    mean_of,
    open_shares,
    planned_parts,
    seconds_in,
    stretch_of,
)
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import quote
from .calendars import Hours, table_of
from .demand import Demand
from .routing import HOLD, Routing
from .rules import ranks_of
from .ticks import NEVER, Records, ticks_per_unit

# The longest mean time, in mean gaps between orders, that the clock holds with room to spare.
_LONGEST = 1e6
_LONGEST_WEEK, _LONGEST_ROUTE = 1e7, 1e8


@dataclass(frozen=True, eq=False)
class TickChain:
    """Everything that one replication needs to know of an instance and a plan.

    Attributes
    ----------
    ranks
        By step of the ``routing``, how its waiting orders are ranked.
    hours, hours_table
        By calendar in use, its opening hours, and the same for compiled code.
    calendars, open_shares
        By machine, its calendar and the share of the week that this is open.
    shares
        Each part's share of all orders.
    bare_lead_times
        By part, about the mean lead time without waits, in mean gaps between orders.
    """

    planned_parts: tuple[PlannedPart, ...]
    machines: tuple[Machine, ...]
    demand: Demand
    routing: Routing
    ranks: Records
    keep_family: bool
    hours: tuple[Hours, ...]
    hours_table: Ints
    calendars: Ints
    open_shares: Floats
    shares: Floats
    bare_lead_times: Floats
    demand_rate: float
    ticks_per_unit: float

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "TickChain":
        parts = sorted(planned_parts(instance, plan), key=lambda planned: planned.part.name)
        machines = sorted(instance.machines, key=lambda machine: machine.name)
        rate = math.fsum(part.demand_rate for part in instance.parts)
        open_share: dict[str | None, float] = {None: 1.0}
        open_share.update(open_shares(instance).items())
        open_by_machine = np.array([open_share[machine.calendar] for machine in machines])
        bare_lead_times = rate * _bare_lead_times(parts, machines, open_by_machine)
        _refuse_vast_times(parts, rate, bare_lead_times)
        scale = ticks_per_unit(rate)
        hours = _hours_in_use(instance, rate, scale)
        numbers = {name: number for number, name in enumerate(hours)}
        routing, dispatch = Routing.of(parts, machines, scale), plan.dispatch or Dispatch()
        selling = instance.demand_calendar
        return cls(
            planned_parts=tuple(parts),
            machines=tuple(machines),
            demand=Demand.of(parts, numbers[selling], open_share[selling], scale),
            routing=routing,
            ranks=ranks_of(instance, dispatch, parts, routing, scale),
            keep_family=dispatch.keep_family,
            hours=tuple(hours.values()),
            hours_table=table_of(list(hours.values())),
            calendars=np.array([numbers[machine.calendar] for machine in machines], np.int64),
            open_shares=open_by_machine,
            shares=np.array([planned.part.demand_rate / rate for planned in parts]),
            bare_lead_times=bare_lead_times,
            demand_rate=rate,
            ticks_per_unit=scale,
        )

    @property
    def gap(self) -> int:
        """The mean number of ticks between two orders, of any parts."""
        return round(self.ticks_per_unit / self.demand_rate)

    @property
    def week(self) -> int:
        """The ticks of a week, or 0 if nothing follows a calendar."""
        return self.hours[-1].week

    @cached_property
    def operations(self) -> Floats:
        """By part, the mean number of an order's operations."""
        steps = self.routing.steps
        counts = np.bincount(steps["part"], self.routing.shares * (steps["machine"] != HOLD))
        return counts.astype(float)

    @cached_property
    def operations_per_order(self) -> float:
        return math.fsum(self.shares * self.operations)

    @cached_property
    def dues(self) -> Ints:
        """By part, the ticks from an order's placing to its due date."""
        dues = (due_of(planned.part) * self.ticks_per_unit for planned in self.planned_parts)
        return np.array([min(round(due), NEVER) for due in dues], np.int64)

    def hours_of(self, machine: int) -> Hours:
        return self.hours[int(self.calendars[machine])]


def _hours_in_use(instance: Instance, rate: float, scale: float) -> dict[str | None, Hours]:
    """By name, the calendars that something follows, after the one that never closes."""
    used = {instance.demand_calendar, *(machine.calendar for machine in instance.machines)}
    hours: dict[str | None, Hours] = {None: Hours()}
    for calendar in sorted(instance.calendars, key=lambda calendar: calendar.name):
        if calendar.name in used:
            minute = 60 / (seconds_in(instance.time_unit) or 1)
            if not 1 / _LONGEST < rate * minute * WEEK < _LONGEST_WEEK:
                raise InputError(
                    f"{rate * minute * WEEK:.3g} orders a week cannot be simulated with calendars: "
                    f"there may be from {1 / _LONGEST:g} to {_LONGEST_WEEK:,.0f}. "
                    "Are the demand rates in the time_unit?"
                )
            hours[calendar.name] = Hours.of(calendar, max(round(minute * scale), 1))
    return hours


def _bare_lead_times(
    parts: Sequence[PlannedPart], machines: Sequence[Machine], open_by_machine: Floats
) -> Floats:
    """By part, with every set-up and repair, and with work drawn out over the closed time."""
    paces = {
        machine.name: (mean_of(machine.setup or 0.0) / share, stretch_of(machine) / share)
        for machine, share in zip(machines, open_by_machine.tolist(), strict=True)
    }
    times = []
    for planned in parts:
        time = planned.lead_time + 2 * planned.trip.mean + planned.delivery.mean + planned.move_time
        for route in planned.routes:
            for step in route.steps:
                if isinstance(step, Operation):
                    setup, stretch = paces[step.machine]
                    time += route.share * (setup + stretch * mean_of(step.time))
                else:
                    time += route.share * mean_of(step.hold)
        times.append(time)
    return np.array(times)


def length_of(route: PlannedRoute) -> float:
    """The mean time of a route's steps and moves, which its share may hide in the part's mean."""
    times = (step.time if isinstance(step, Operation) else step.hold for step in route.steps)
    return sum(map(mean_of, times)) + sum(route.move_times)


def _refuse_vast_times(parts: Sequence[PlannedPart], rate: float, bare_lead_times: Floats) -> None:
    problems = []
    for planned, lead_time in zip(parts, bare_lead_times, strict=True):
        part = planned.part
        if rate > _LONGEST * part.demand_rate:
            problems.append(
                f"part {quote(part.name)} is too rare to simulate: "
                f"fewer than one order in {_LONGEST:,.0f} is for it"
            )
        elif lead_time > _LONGEST or rate * max(map(length_of, planned.routes)) > _LONGEST_ROUTE:
            problems.append(
                f"part {quote(part.name)} takes too long to simulate: over {_LONGEST:,.0f} orders "
                "are placed while one is under way. Are all times and rates in one unit?"
            )
    if problems:
        raise InputError(*problems)
