"""What one more server, or one more hour, saves."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from ....model import Calendar, Instance, Machine, Plan
from ....model.internal import DAY, WEEK, WEEKDAYS, limits, open_spans
from ..scenarios.bench import BASE, Bench, Outcome, SideBySide, Trial
from ..scenarios.changes import changed_plants
from ..scenarios.paths import written
from .allowance import Allowance
from .result import ExtraHour, ExtraServer

# These bound the simulations, whatever the plant's size.
_MOST_MACHINES_FOR_HOURS, _MOST_CALENDARS = 4, 3
_HOUR = 60

_Extra = TypeVar("_Extra", ExtraServer, ExtraHour)


def additions(
    bench: Bench, plan: Plan, machines: Sequence[Machine], allowance: Allowance
) -> tuple[SideBySide, tuple[ExtraServer, ...], tuple[ExtraHour, ...]]:
    """Simulate a server more at each of ``machines``, and longer hours, as far as allowed."""
    instance = bench.instance
    servers = [
        ExtraServer(machine=m.name, change=f"machines.{written(m.name)}.servers+=1")
        for m in machines
    ]
    hours = list(_longer_hours(instance, machines))
    most = max(allowance.runs(1 + len(servers) + len(hours)) - 1, 0)
    servers, hours = servers[:most], hours[: max(most - len(servers), 0)]
    changes = [extra.change for extra in servers] + [extra.change for extra in hours]
    names = [f"A server more at {extra.machine}" for extra in servers]
    names += [f"An hour more on {extra.calendar}" for extra in hours]
    plants = zip(names, changed_plants(instance, changes), strict=True)
    trials = [Trial(name, plant.instance, plan) for name, plant in plants if plant.instance]
    each = allowance.budget / (len(trials) + 1)
    compared = bench.side_by_side(Trial(BASE, instance, plan), trials, each)
    found = iter(compared.others)
    servers = [_with(extra, next(found)) for extra in servers]
    hours = [_with(extra, next(found)) for extra in hours]
    return compared, tuple(sorted(servers, key=_cost)), tuple(sorted(hours, key=_cost))


def _with(extra: _Extra, found: Outcome) -> _Extra:
    cost = found.simulated.cost if found.simulated else None
    return replace(extra, saving=found.saving, cost=cost)


def _cost(extra: ExtraServer | ExtraHour) -> float:
    return extra.cost.mean if extra.cost else math.inf


def _longer_hours(instance: Instance, machines: Sequence[Machine]) -> Iterator[ExtraHour]:
    """An hour more for each machine alone, and for all that share a calendar with one of them."""
    calendars = {
        calendar.name: calendar
        for calendar in instance.calendars
        if _closings(calendar) and len(calendar.shifts) + len(_closings(calendar)) <= limits.SHIFTS
    }
    timed = [(m.name, calendars[m.calendar]) for m in machines if m.calendar in calendars]
    spare = "longer"
    while any(calendar.name == spare for calendar in instance.calendars):
        spare += "_"

    def copy(calendar: Calendar) -> str:
        shifts = (f"{s.days.replace(';', ',')} {s.start}-{s.end}" for s in calendar.shifts)
        return f"calendars.{spare}.shifts={' + '.join(shifts)}"

    def extra(calendar: Calendar, names: Sequence[str], change: str) -> ExtraHour:
        added = float(len(_closings(calendar)))
        return ExtraHour(calendar=calendar.name, machines=tuple(names), added=added, change=change)

    for name, calendar in timed[:_MOST_MACHINES_FOR_HOURS]:
        longer = f"{copy(calendar)} + {_overtime(calendar)}"
        yield extra(calendar, [name], f"{longer}; machines.{written(name)}.calendar={spare}")
    for calendar in list(dict.fromkeys(calendar for _, calendar in timed))[:_MOST_CALENDARS]:
        change = f"calendars.{written(calendar.name)}.shifts+={_overtime(calendar)}"
        if instance.demand_calendar == calendar.name:  # customers keep their hours
            change = f"{copy(calendar)}; demand_calendar={spare}; {change}"
        sharing = [m.name for m in instance.machines if m.calendar == calendar.name]
        if len(sharing) > 1:
            yield extra(calendar, sharing, change)


def _closings(calendar: Calendar) -> list[int]:
    """The minutes of the week at which it closes for more than an hour: not for a break."""
    spans = open_spans(calendar)
    openings = [opens for opens, _ in spans[1:]] + [spans[0][0] + WEEK]
    pairs = zip(spans, openings, strict=True)
    return [closes % WEEK for (_, closes), opens in pairs if opens - closes > _HOUR]


def _overtime(calendar: Calendar) -> str:
    """The hour after each closing, as the shifts of a change."""
    days = defaultdict(list)
    for closes in _closings(calendar):
        days[closes % DAY].append(WEEKDAYS[closes // DAY][:3])
    return " + ".join(
        f"{','.join(names)} {_clock(start)}-{_clock(start + _HOUR)}"
        for start, names in days.items()
    )


def _clock(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(minutes % DAY, 60))
