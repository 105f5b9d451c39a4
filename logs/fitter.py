"""Fitting an instance to a log."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..model import InputError, Instance
from ..model.internal import UNSAVED, Result, frame, limits, routes_of, seconds_in
from ..runtime.errors import require_one_of
from ..runtime.natives import takes_numpy
from .fitting import findings
from .fitting.censoring import correct_for_window, is_censored
from .fitting.document import document_of
from .fitting.draft import Draft
from .log import SECOND, EventLog
from .period import complete_part, ended_by, name_for, period_of
from .reading.clock import When
from .reading.oddities import date_only
from .reading.reader import Source, as_log
from .summary import LogSummary, dropped_warnings, summary_of
from .window import Window

if TYPE_CHECKING:
    import pandas as pd

OTHER_PARTS = "Other parts"
_FEWEST_ORDERS = 2
# Past this many parts, the thin ones become one, and so do all but the commonest past the second.
_MANY_PARTS, _MOST_PARTS = 100, 1000


@dataclass(frozen=True, kw_only=True)
class FittedMachine(Result):
    """A machine's ``operations`` in the log, and its servers, hours and load in the instance.

    By the chance in a log of this length, the true load is within ``load_margin`` of that, with
    95% confidence.
    """

    operations: int
    servers: int
    hours: str
    load: float
    load_margin: float


@dataclass(frozen=True, kw_only=True)
class FittedPart(Result):
    """A part's ``orders`` and their mean ``flow_time`` in the log, and its fitted ``routes``."""

    orders: int
    flow_time: float
    routes: int
    thin: bool


@dataclass(frozen=True, kw_only=True)
class Fit(Result):
    """An instance that was fitted to a log.

    Attributes
    ----------
    read, dropped
        What was used of the log, and by cause the number of rows that could not be.
    assumed, oddities, thin
        Sentences on what the log left open, what is strange in it, and where it has little data.
    flow_time
        The log's mean time from an order's release, or first start, to its last end.
    hold_share
        The share of that time which work, queueing and closed hours do not explain. The
        instance has it as holds, which no plan shortens.
    """

    instance: Instance = field(metadata=UNSAVED, repr=False)
    read: LogSummary
    dropped: Mapping[str, int]
    assumed: tuple[str, ...]
    oddities: tuple[str, ...]
    thin: tuple[str, ...]
    flow_time: float
    hold_share: float
    machines: Mapping[str, FittedMachine]
    parts: Mapping[str, FittedPart]
    warnings: tuple[str, ...]

    def to_frame(self, table: str = "machines") -> "pd.DataFrame":
        """The table "machines" or "parts"."""
        require_one_of("table", table, ("machines", "parts"))
        rows = getattr(self, table).items()
        return frame([{table.removesuffix("s"): name, **vars(row)} for name, row in rows])


@takes_numpy
def fit(log: EventLog | Source, *, until: When | None = None) -> Fit:
    """Estimate a plant's parts, routes, times, servers, calendars and holds from its log.

    Parameters
    ----------
    log
        An `EventLog`, or a file or frame that `read_log` reads without options.
    until
        Use only the operations that had ended by this date, and keep the rest for a back-test.

    Raises
    ------
    InputError
        If the log cannot be read, or holds too little.
    """
    whole = as_log(log)
    complete, trimmed = complete_part(whole)
    used = ended_by(complete, until)
    if len(used.part) < _FEWEST_ORDERS or np.ptp(used.arrived) == 0 or not used.flow.any():
        start, end = period_of(used)
        raise InputError(
            f"the log from {start} to {end} is too small to fit: it needs orders that arrive at "
            "different times, and that take time"
        )
    rows, pooled = _with_few_parts(used.compact())
    if len(rows.machines) > limits.MACHINES:
        raise InputError(
            f"the log has {len(rows.machines):,} machines, past the limit of {limits.MACHINES:,}; "
            "name the right column with --machine"
        )
    draft = Draft(rows, Window.of(rows, cut=bool(trimmed)), ~date_only(rows))
    if is_censored(draft):
        correct_for_window(draft)
    unit = whole.unit or "hour"
    hours = (seconds_in(unit) or 3600) * SECOND
    instance = Instance.from_dict(document_of(draft, name_for(used), unit, hours))
    numbers = whole.origin is None and not whole.unit
    machines = _machines(instance, draft)
    loads = {name: (machine.load, machine.load_margin) for name, machine in machines.items()}
    return Fit(
        instance=instance,
        read=summary_of(whole, used),
        dropped=whole.reading.dropped,
        assumed=(
            *whole.reading.assumed,
            *(["The unit of time is the hour. For another, give --time-unit."] if numbers else []),
            *findings.assumptions(draft),
        ),
        oddities=(*trimmed, *findings.oddities(draft, rows), *whole.reading.oddities),
        thin=(*pooled, *findings.thin_places(draft), *findings.rough_load(loads)),
        flow_time=float(rows.flow.mean()) / hours,
        hold_share=draft.hold_share,
        machines=machines,
        parts=_parts(instance, rows, hours),
        warnings=(*dropped_warnings(whole), *findings.warnings(draft)),
    )


def _with_few_parts(log: EventLog) -> tuple[EventLog, list[str]]:
    """The log with its rare parts as one, if there are too many to read through."""
    orders = np.bincount(log.part)
    rare = (orders < findings.THIN / 2) & (len(orders) > _MANY_PARTS)
    rare[np.argsort(-orders, kind="stable")[_MOST_PARTS:]] = True
    if rare.sum() < 2:
        return log, []
    rare |= np.array(log.parts) == OTHER_PARTS
    names = tuple(name for name, gone in zip(log.parts, rare, strict=True) if not gone)
    numbers = np.where(rare, len(names), np.cumsum(~rare) - 1)
    note = f"{rare.sum():,} rare parts are pooled as {OTHER_PARTS!r}."
    return replace(log, part=numbers[log.part], parts=(*names, OTHER_PARTS)), [note]


def _machines(instance: Instance, draft: Draft) -> dict[str, FittedMachine]:
    hours = {
        calendar.name: ", ".join(f"{s.days} {s.start}-{s.end}" for s in calendar.shifts)
        for calendar in instance.calendars
    }
    log, loads = draft.log, instance.loads()
    counts = dict(zip(log.machines, np.bincount(log.machine).tolist(), strict=True))
    errors = dict(zip(log.machines, draft.load_errors.tolist(), strict=True))
    return {
        machine.name: FittedMachine(
            operations=counts[machine.name],
            servers=machine.servers,
            hours=hours[machine.calendar] if machine.calendar else "always",
            load=loads[machine.name],
            load_margin=loads[machine.name] * errors[machine.name],
        )
        for machine in instance.machines
    }


def _parts(instance: Instance, log: EventLog, hours: float) -> dict[str, FittedPart]:
    counts, flows = np.bincount(log.part).tolist(), np.bincount(log.part, log.flow).tolist()
    return {
        part.name: FittedPart(
            orders=count,
            flow_time=flow / count / hours,
            routes=len(routes_of(part)),
            thin=count < findings.THIN,
        )
        for part, count, flow in zip(instance.parts, counts, flows, strict=True)
    }
