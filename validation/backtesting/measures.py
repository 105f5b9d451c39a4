"""The figures of a log, taken in the same way from a real one and from a simulated one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ...logs import EventLog
from ...logs.internal import OTHER_PARTS, WEEK, Opening, Window, groups, hours_in, without_repeats
from ...model import Instance
from ...model.internal import Result
from ...runtime.arrays import Floats, Ints
from .luck import adjusted, queueing, work_per_order

_Value = TypeVar("_Value")

ENOUGH_ORDERS = 30
"""A part is tested if the log has this many of its orders."""
MEAN, THROUGHPUT, ADJUSTED = 0, 3, 4
"""The positions of three of the figures."""
_WIP_POINTS = 400


@dataclass(frozen=True)
class FlowTimes(Result, Generic[_Value]):
    """Of the times from release, or first start, to last end: mean, median, 90th percentile."""

    mean: _Value
    median: _Value
    p90: _Value


@dataclass(frozen=True, kw_only=True)
class LogFigures(Result, Generic[_Value]):
    """A value for each figure of a log.

    Attributes
    ----------
    flow_time, parts
        The flow times of all orders, and of each part that has enough.
    throughput
        The orders seen in a unit of time.
    adjusted_flow_time
        The mean flow time, without the luck of how many orders came and how they bunched.
    utilization
        By machine, the share of its servers' open time that they worked.
    """

    flow_time: FlowTimes[_Value]
    throughput: _Value
    adjusted_flow_time: _Value
    parts: Mapping[str, FlowTimes[_Value]]
    utilization: Mapping[str, _Value]

    def named(self) -> list[tuple[str, str, _Value]]:
        """Each figure's name, the part or machine that it is of, if any, and its value."""
        names = ("mean flow time", "median flow time", "90th percentile of flow time")
        rows = [(n, "", v) for n, v in zip(names, vars(self.flow_time).values(), strict=True)]
        rows.append(("throughput", "", self.throughput))
        rows.append(("adjusted mean flow time", "", self.adjusted_flow_time))
        for part, times in self.parts.items():
            rows += [(n, part, v) for n, v in zip(names, vars(times).values(), strict=True)]
        return rows + [("utilization", name, value) for name, value in self.utilization.items()]


class Gauge:
    """Takes the figures that an instance and a ``log`` have in common, in the instance's unit."""

    def __init__(self, instance: Instance, log: EventLog, window: Window) -> None:
        self.window, self.hours, self.origin = window, hours_in(instance), log.origin
        self._parts = [part.name for part in instance.parts]
        calendars = {calendar.name: Opening.of(calendar) for calendar in instance.calendars}
        logged = {name.casefold() for name in log.machines}
        self._machines = [m for m in instance.machines if m.name.casefold() in logged]
        self._openings = [calendars.get(m.calendar or "", Opening()) for m in self._machines]
        counts = np.bincount(self._part_numbers(log), minlength=len(self._parts))
        enough = np.flatnonzero(counts[: len(self._parts)] >= ENOUGH_ORDERS).tolist()
        self._tested = enough if len(self._parts) > 1 else []
        self._names = [machine.name for machine in self._machines]
        self._work = work_per_order(instance, self._names, self._tested)
        self.times = np.linspace(window.first, window.end, _WIP_POINTS + 1)
        self.count = 5 + 3 * len(self._tested) + len(self._machines)
        self.utilizations = np.arange(self.count) >= self.count - len(self._machines)

    def _part_numbers(self, log: EventLog) -> Ints:
        other = self._parts.index(OTHER_PARTS) if OTHER_PARTS in self._parts else len(self._parts)
        return _positions(log.parts, self._parts, other)[log.part]

    def read(self, log: EventLog) -> Floats:
        """The figures in the order of `LogFigures.named`, before `without_luck`."""
        flow = log.flow / self.hours
        row = [*_flow_times(flow), len(flow) / self.window.length * self.hours, 0.0]
        by_part = groups(self._part_numbers(log), len(self._parts) + 1)
        for part in self._tested:
            row += _flow_times(flow[by_part[part]])
        orders = [len(by_part[part]) for part in self._tested]
        expected = np.array([*orders, len(flow) - sum(orders)]) @ self._work
        count = len(self._names)
        by_machine = groups(_positions(log.machines, self._names, count)[log.machine], count + 1)
        begin, ready = without_repeats(log), np.minimum(np.roll(log.end, 1), log.start)
        ready[log.firsts] = log.arrived
        for index, (machine, opening) in enumerate(
            zip(self._machines, self._openings, strict=True)
        ):
            rows = by_machine[index]
            offered = machine.servers * opening.between(self.window.first, self.window.end)
            work = opening.work(begin[rows], log.end[rows])
            row.append(work.sum() / offered if offered else 0.0)
            waits = queueing(opening.clock(ready[rows]), work, expected[index])
            row[ADJUSTED] += waits * WEEK / opening.hours / self.hours / max(len(flow), 1)
        return np.array(row)

    def under_way(self, log: EventLog) -> Floats:
        """The mean number of orders between arrival and last end, between each two of `times`."""

        def passed(moments: Floats) -> Floats:
            moments = np.sort(moments - self.times[0])
            count = moments.searchsorted(self.times - self.times[0])
            return np.asarray(
                count * (self.times - self.times[0]) - np.r_[0, moments.cumsum()][count]
            )

        return np.diff(passed(log.arrived) - passed(log.left)) / np.diff(self.times)

    def figures(self, value: Callable[[int], _Value]) -> LogFigures[_Value]:
        """The figures by name, given the ``value`` at each position of a row."""
        values = map(value, range(self.count))

        def times() -> FlowTimes[_Value]:
            return FlowTimes(next(values), next(values), next(values))

        return LogFigures(
            flow_time=times(),
            throughput=next(values),
            adjusted_flow_time=next(values),
            parts={self._parts[part]: times() for part in self._tested},
            utilization={machine.name: next(values) for machine in self._machines},
        )


def without_luck(rows: Floats, simulated: Floats) -> Floats:
    """One or more logs' figures as read, with the adjusted flow time for the queueing."""
    rows = rows.copy()
    rows[..., ADJUSTED] = adjusted(
        rows[..., MEAN], rows[..., ADJUSTED], simulated[:, [MEAN, ADJUSTED]]
    )
    return rows


def _positions(names: Sequence[str], known: Sequence[str], other: int) -> Ints:
    """Where each name is among the ``known`` ones, whatever its case; ``other`` if nowhere."""
    folded = {name.casefold(): index for index, name in enumerate(known)}
    exact = {name: index for index, name in enumerate(known)}
    return np.array([exact.get(name, folded.get(name.casefold(), other)) for name in names])


def _flow_times(flow: Floats) -> list[float]:
    return [flow.mean() if len(flow) else np.nan, *quantiles(flow, np.array([0.5, 0.9]))]


def quantiles(values: Floats, shares: Floats) -> Floats:
    """As `numpy.quantile`, which takes ten times as long on a short array. NaN without values."""
    if not len(values):
        return shares * np.nan
    return np.interp(shares * (len(values) - 1), np.arange(len(values)), np.sort(values))
