"""A plant's history as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from ..model.internal import Result, seconds_in
from ..runtime.arrays import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd

Flags = NDArray[np.bool_]

SECOND = 1 / 3600
WEEK = 168.0
"""In hours, as are all times in this layer."""


@dataclass(frozen=True, kw_only=True)
class Reading(Result):
    """What was read from a log.

    Attributes
    ----------
    source
        The name of the file.
    columns
        The heading that was read for each of "order", "machine", "start", "end" and so on.
    rows, dropped, first_dropped
        The number of rows; and by cause, how many were not used and where the first one is.
    assumed, oddities
        What the file left open and how it was settled, and what is strange in it.
    """

    source: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    rows: int = 0
    dropped: Mapping[str, int] = field(default_factory=dict)
    first_dropped: Mapping[str, str] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()
    oddities: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EventLog:
    """The operations of a log, sorted by order and start, and a `Reading` of its file.

    A program can rely on ``parts``, ``machines``, ``reading`` and `to_frame`. The rest is for
    cellchain's own use, and may change.

    Times are hours on the plant's wall clock from ``origin``, a Monday at 00:00. A log whose times
    are plain numbers has no origin, and ``unit`` is the name of their unit, if it was given.

    Attributes
    ----------
    order, machine, start, end
        For each operation. Orders are numbered from 0 without gaps.
    part, released, due
        For each order. A time that is not known is NaN.
    parts, machines
        The names behind the numbers.
    """

    order: Ints
    machine: Ints
    start: Floats
    end: Floats
    part: Ints
    released: Floats
    due: Floats
    parts: tuple[str, ...]
    machines: tuple[str, ...]
    origin: datetime | None = None
    unit: str | None = None
    reading: Reading = field(default_factory=Reading)

    def __repr__(self) -> str:
        return f"<EventLog of {len(self.order):,} operations on {len(self.part):,} orders>"

    @cached_property
    def firsts(self) -> Ints:
        """The first operation of each order."""
        return np.flatnonzero(np.diff(self.order, prepend=-1))

    @cached_property
    def arrived(self) -> Floats:
        """When each order was released or, if that is not known, first started."""
        return np.fmin(self.released, self.start[self.firsts])

    @cached_property
    def left(self) -> Floats:
        """When each order's last operation ended."""
        return np.maximum.reduceat(self.end, self.firsts) if len(self.end) else self.end

    @property
    def flow(self) -> Floats:
        return self.left - self.arrived

    @property
    def has_releases(self) -> bool:
        return not np.isnan(self.released).all()

    def only(self, kept: Flags) -> Self:
        """The log of the ``kept`` operations, without the orders that have none."""
        order = self.order[kept]
        new = np.diff(order, prepend=-1) > 0
        orders = order[new]
        return replace(
            self,
            order=np.cumsum(new) - 1,
            machine=self.machine[kept],
            start=self.start[kept],
            end=self.end[kept],
            part=self.part[orders],
            released=self.released[orders],
            due=self.due[orders],
        )

    def in_unit(self, unit: str) -> Self:
        """A log of plain numbers that were read as hours, with them read in ``unit`` instead."""
        hours = (seconds_in(unit) or 3600) * SECOND
        times = {name: hours * getattr(self, name) for name in ("start", "end", "released", "due")}
        return replace(self, unit=unit, **times)

    def compact(self) -> Self:
        """The same log without the names that it does not use, and with the others sorted."""
        part, parts = _by_name(self.part, self.parts)
        machine, machines = _by_name(self.machine, self.machines)
        return replace(self, part=part, parts=parts, machine=machine, machines=machines)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each operation, as it was understood. Times are dates, or else hours."""
        import pandas as pd

        def shown(hours: Floats) -> object:
            if self.origin is None:
                return hours
            return self.origin + pd.to_timedelta(np.round(hours / SECOND, 3), unit="s")

        columns = {
            "order": self.order + 1,
            "part": np.array(self.parts, object)[self.part[self.order]],
            "machine": np.array(self.machines, object)[self.machine],
            "released": shown(self.released[self.order]),
            "due": shown(self.due[self.order]),
            "start": shown(self.start),
            "end": shown(self.end),
        }
        return pd.DataFrame(columns).dropna(axis="columns", how="all")


def _by_name(codes: Ints, names: tuple[str, ...]) -> tuple[Ints, tuple[str, ...]]:
    used = sorted(np.unique(codes).tolist(), key=names.__getitem__)
    numbers = np.zeros(len(names), np.int64)
    numbers[used] = np.arange(len(used))
    return numbers[codes], tuple(names[code] for code in used)


def moment(log: EventLog, hours: float) -> str:
    """A time of the log in words, to the minute."""
    if log.origin is None:
        return f"hour {hours:.2f}"
    return (log.origin + timedelta(seconds=round(hours / SECOND))).isoformat(" ", "minutes")


def groups(codes: Ints, count: int) -> list[Ints]:
    """For each code from 0 to ``count`` - 1, the positions that hold it, in rising order."""
    ends = np.cumsum(np.bincount(codes, minlength=count))
    return np.split(np.argsort(codes, kind="stable"), ends[:-1])


def numbered(*columns: Ints) -> Ints:
    """A number from 0 for each distinct row of ``columns``, in sorted order."""
    codes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        joined = codes * (np.ptp(column) + 1) + column - column.min()
        codes = np.unique(joined, return_inverse=True)[1]
    return codes


def latest_before(log: EventLog) -> Floats:
    """For each operation, the latest end of its order's earlier ones. NaN for the first."""
    # Ranks, lifted by the order's number, give one running maximum for all orders without rounding.
    ends, ranks = np.unique(log.end, return_inverse=True)
    lift = log.order * len(ends)
    latest = np.roll(ends[np.maximum.accumulate(ranks + lift) - lift], 1)
    latest[log.firsts] = np.nan
    return latest


def repeats_of(log: EventLog) -> Flags:
    """The operations that are on the same machine as their order's last."""
    return np.asarray(
        (np.diff(log.machine, prepend=-1) == 0) & (np.diff(log.order, prepend=-1) == 0)
    )


def ends_of_repeats(log: EventLog) -> Floats:
    """For each repeat, when the rows that it repeats had ended. NaN for the other operations."""
    return latest_before(replace(log, order=np.cumsum(~repeats_of(log)) - 1))


def without_repeats(log: EventLog) -> Floats:
    """The starts, moved past the time that the order's last rows on the machine cover already."""
    if not (repeats_of(log) & (log.start < np.roll(log.end, 1))).any():
        return log.start
    return np.minimum(np.fmax(log.start, ends_of_repeats(log)), log.end)
