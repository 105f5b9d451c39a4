"""The stretch of time that a log shows, and a simulation seen through it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model import Instance, Plan
from ..model.internal import seconds_in
from ..runtime.arrays import Floats, Ints
from ..simulation.internal import History, TickChain, history
from .log import SECOND, WEEK, EventLog, Flags

# A log is cut at its start if its first weeks show more new orders than chance explains.
_CLEAR_EXCESS = 2.5
# Orders that a log has at one instant, as at midnight, come within five minutes in a fitted plant.
_BATCH = 5 / 60
# A warm-up is at least this many flow times and orders long, and this share of the window.
_WARMUP_FLOWS, _WARMUP_ORDERS, _WARMUP_SHARE = 10, 1000, 0.25


@dataclass(frozen=True)
class Window:
    """A log holds operations from ``start`` to ``end``, of orders that arrived by ``last``.

    If it is ``cut``, it shows the rest of the orders that were under way at ``start``. If not, it
    shows only those that arrived from ``first`` on. Without ``releases``, an order arrives when
    its first operation starts.
    """

    start: float
    end: float
    first: float
    last: float
    cut: bool
    releases: bool

    @classmethod
    def of(cls, log: EventLog, *, cut: bool = False) -> Self:
        """The window of a log. Unless it is known to be ``cut``, its first orders tell."""
        start, end = float(log.start.min()), float(log.end.max())
        cut = cut or _starts_with_a_crowd(log)
        first = start if cut else float(log.arrived.min())
        last = float(log.arrived.max())
        last += _BATCH if np.sum(log.arrived == last) > 1 else 0
        return cls(start, end, first, max(last, first), cut, log.has_releases)

    @property
    def length(self) -> float:
        return self.end - self.first

    def shows(self, log: EventLog) -> Flags:
        """The operations that this window would show of a longer history."""
        arrived = log.arrived if self.releases else log.start[log.firsts]
        shown = (arrived <= self.last) & (self.cut | (arrived >= self.first))
        return shown[log.order] & (log.start >= self.first) & (log.end <= self.end)

    def view(self, log: EventLog) -> EventLog:
        seen = log.only(self.shows(log))
        return seen if self.releases else replace(seen, released=np.full(len(seen.part), np.nan))


def _starts_with_a_crowd(log: EventLog) -> bool:
    """Whether the orders that were already under way swell the first ones seen."""
    seen = log.start[log.firsts] - log.start.min()
    # Whole weeks, since the days of a week differ.
    early = WEEK * max(1, round(float(log.flow.mean()) / WEEK / 2))
    if early > seen.max() / 2:
        early = seen.max() / 4
    later = WEEK * math.floor((seen.max() - early) / WEEK) or seen.max() - early
    if not later:
        return False
    if log.has_releases:
        # Those orders give themselves away: they were released before the first operation.
        waiting = np.sum(log.released < log.start.min())
        under_way = np.sum(seen >= early) / later * log.flow.mean()
        return bool(waiting > max(under_way / 2, 2))
    expected = np.sum((seen >= early) & (seen <= early + later)) * early / later
    noise = math.sqrt(max(expected, 1) * (1 + early / later))
    return bool(np.sum(seen < early) > expected + _CLEAR_EXCESS * noise)


def hours_in(instance: Instance) -> float:
    """The hours in an instance's unit of time. One that is not known stands for an hour."""
    return (seconds_in(instance.time_unit) or 3600) * SECOND


def log_of(run: History, hours: float, shift: float = 0) -> EventLog:
    """The log that a simulated plant would keep, whose unit is ``hours``, moved by ``shift``."""
    steps = run.steps
    whole = EventLog(
        order=steps.order,
        machine=steps.machine,
        start=steps.started * hours + shift,
        end=steps.finished * hours + shift,
        part=run.orders.part,
        released=run.orders.placed * hours + shift,
        due=np.full(len(run.orders.part), np.nan),
        parts=tuple(run.parts),
        machines=tuple(run.machines),
    )
    return whole.only(steps.machine >= 0)


class WindowRuns:
    """Independent runs of a plant that cover a window, on the same days of the week.

    Each starts empty, whole weeks ahead: by ``warmup`` orders, or enough for ``flow`` hours each.
    """

    def __init__(
        self, instance: Instance, plan: Plan, window: Window, flow: float, warmup: int | None = None
    ) -> None:
        self.chain, self.window = TickChain.of(instance, plan), window
        self._hours = hours_in(instance)
        gap = self._hours / sum(part.demand_rate for part in instance.parts)
        ahead = max(_WARMUP_FLOWS * flow, _WARMUP_ORDERS * gap, _WARMUP_SHARE * window.length)
        self.shift = window.first - (ahead if warmup is None else warmup * gap)
        if instance.calendars:
            self.shift = WEEK * math.floor(self.shift / WEEK)
        self.operations = (window.end - self.shift) / gap * self.chain.operations_per_order

    def run(self, seed: int, replication: int, engine: str = "compiled") -> History:
        until = (self.window.end - self.shift) / self._hours
        return history(self.chain, seed=seed, replication=replication, until=until, engine=engine)

    def seen(self, run: History) -> EventLog:
        """What the window shows of a run."""
        return self.window.view(log_of(run, self._hours, self.shift))

    def holds_seen(self, run: History) -> tuple[Ints, Floats]:
        """For each order that the window shows, its part and the hours of holds in view."""
        steps, log = run.steps, log_of(run, self._hours, self.shift)
        holds = np.where(steps.machine < 0, steps.finished - steps.started, 0) * self._hours
        before = np.diff(np.cumsum(holds)[steps.machine >= 0], prepend=0)
        shown = self.window.shows(log)
        seen, before = log.only(shown), before[shown]
        before[seen.firsts] *= self.window.releases & (seen.released >= self.window.first)
        return seen.part, np.bincount(seen.order, before).astype(float)
