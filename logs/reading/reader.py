"""Reading an event log."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...model import InputError
from ...model.internal import KNOWN_UNITS, seconds_in
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import quote, require_one_of
from ...runtime.output import PathLike
from ..log import EventLog, Flags, Reading, numbered
from .clock import Times, read_times, true_ends, zone_named
from .columns import FLAGGED, TIMES
from .durations import read_durations, states_unit
from .oddities import oddities_of
from .rows import Sieve, event_kinds, is_nothing, names_in, pair_events
from .sources import Table, path_of, table_of_file, table_of_frame
from .times import ORDERS

ALL_ORDERS = "All orders"
"""The one part of a log that names none."""

_EIGHT_MONTHS = 8 * 30 * 24

Source = PathLike | pd.DataFrame


def read_log(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    dates: str | None = None,
    timezone: str | None = None,
    time_unit: str | None = None,
    encoding: str | None = None,
) -> EventLog:
    """Read a log with a row for each operation, or with separate start and complete events.

    Parameters
    ----------
    source
        A CSV or XES file, which may be gzipped, a workbook, a frame, or ``example:NAME``.
    columns
        The headings that are not recognised, by role: "order", "machine", "part", "start",
        "end", "duration", "time", "event", "released" or "due".
    dates
        "dmy", "mdy" or "ymd", where the dates leave their order open.
    timezone
        The plant's own zone, such as "Europe/Berlin", if the log's times are in another.
    time_unit
        The unit of times that are plain numbers, and of an instance fitted to the log.
        Default: hours.
    encoding
        The code page, such as "cp1250", of a file that is not Unicode.

    Raises
    ------
    InputError
        If a column is missing, the dates are ambiguous, or no row can be used.
    """
    named = dict(columns or {})
    for role in named:
        require_one_of("kind of column", role, FLAGGED)
    require_one_of("order of dates", dates or "dmy", ORDERS)
    if time_unit is not None and not seconds_in(time_unit):
        require_one_of("time unit", time_unit, KNOWN_UNITS)
    if timezone is not None:
        zone_named(timezone)
    path = None if isinstance(source, pd.DataFrame) else path_of(source)
    label = str(source) if path else "the frame"
    try:
        if isinstance(source, pd.DataFrame):
            table = table_of_frame(source, named)
        else:
            table = table_of_file(path_of(source), named, encoding)
        if not table.numbers:
            raise InputError("has headings but no rows")
        texts = {role: table.texts[role] for role in TIMES if role in table.texts}
        log = _log_of(table, read_times(texts, dates, timezone, time_unit), time_unit)
    except InputError as error:
        placed = (p if p.startswith(str(path)) else f"{label}: {p}" for p in error.problems)
        raise InputError(*placed) from None
    reading = replace(log.reading, source=path.name if path else "", oddities=oddities_of(log))
    return replace(log, unit=time_unit, reading=reading).compact()


def as_log(source: EventLog | Source) -> EventLog:
    return source if isinstance(source, EventLog) else read_log(source)


def _log_of(table: Table, times: Times, unit: str | None) -> EventLog:
    sieve, assumed, size = Sieve(table), list(times.assumed), len(table.numbers)
    order = names_in(table.texts["order"], fold=False)[0]
    machine, machines = _named(table, "machine", assumed)
    part, parts = _named(table, "part", assumed)
    activity = _named(table, "activity", [])[0]
    sieve.drop(order < 0, "has no order")
    sieve.drop(table.copies, "is a duplicate")
    order = _apart_by_part(order, part, assumed)
    released, due = (times.hours.get(role, np.full(size, np.nan)) for role in ("released", "due"))
    east = {role: times.east.get(role, np.zeros(size)) for role in times.hours}
    if "event" in table.texts:
        time = times.hours["time"]
        starts, ends, releases = event_kinds(table.texts["event"])
        sieve.drop(~(starts | ends | releases), "is no start, end or release", "event")
        sieve.drop_untimed("time", time)
        released = np.where(releases, time, released)
        sieve.left &= ~releases
        task = (
            order,
            (activity if "activity" in table.texts else machine),
            _named(table, "instance", [])[0],
        )
        first, last = pair_events(sieve, time, starts, task, machine)
        machine[first] = np.where(machine[first] < 0, machine[last], machine[first])
        start, end, change = time, np.full(size, np.nan), np.zeros(size)
        end[first], change[first] = time[last], east["time"][last] - east["time"][first]
        # From here on the row of a start stands for its end too.
        sieve.left[last], sieve.weight = False, 2
    elif "duration" in table.texts:
        (start, end), change = _by_duration(sieve, times, unit, assumed), np.zeros(size)
    else:
        start, end, change = times.hours["start"], times.hours["end"], east["end"] - east["start"]
        sieve.drop_untimed("start", start)
        sieve.drop_untimed("end", end)
        if " + " in table.headings["end"] and _share_a_date(table):
            end = np.where(end < start, end + 24, end)
    end = true_ends(start, end, change)
    sieve.drop(machine < 0, "has no machine")
    sieve.drop(end < start, "ends before it starts")
    sieve.drop(_far_off(start, end, sieve), "is dated far from all the others")
    causes = [f"{n:,} where it {cause}" + _at(sieve, cause) for cause, n in sieve.dropped.items()]
    if not sieve.left.any():
        raise InputError(f"no row can be used: {'; '.join(causes) or 'none is a start or an end'}")

    rows = np.flatnonzero(sieve.left)
    rows = rows[np.lexsort((machine[rows], end[rows], start[rows], order[rows]))]
    # Orders are numbered as they begin, so that the order of the rows changes nothing.
    firsts = rows[np.diff(order[rows], prepend=-1) > 0]
    firsts = firsts[np.lexsort((end[firsts], start[firsts]))]
    number = np.full(order.max() + 2, -1)
    number[order[firsts]] = np.arange(len(firsts))
    order = number[order]
    rows = rows[np.argsort(order[rows], kind="stable")]
    part_of = np.nan_to_num(_least(np.where(part < 0, np.nan, part), order), nan=len(parts))
    return EventLog(
        order=order[rows],
        machine=machine[rows],
        start=start[rows],
        end=end[rows],
        part=part_of.astype(np.int64),
        released=_releases(_least(released, order), start[firsts], assumed),
        due=_end_of_day(_least(due, order), times, assumed),
        parts=(*parts, "No part" if parts else ALL_ORDERS),
        machines=tuple(machines),
        origin=times.origin,
        reading=Reading(
            columns=table.headings,
            rows=size + table.dropped.total(),
            dropped=dict(sieve.dropped),
            first_dropped=sieve.first,
            assumed=(*assumed, *_unread(table, times)),
        ),
    )


def _by_duration(
    sieve: Sieve, times: Times, unit: str | None, assumed: list[str]
) -> tuple[Floats, Floats]:
    """The starts and the ends, from one of the two and the durations."""
    table, role = sieve.table, "start" if "start" in times.hours else "end"
    texts, heading, time = table.texts["duration"], table.headings["duration"], times.hours[role]
    if times.origin is None and not unit:
        # The back-test would read all of them in the instance's unit.
        if states_unit(texts, heading):
            raise InputError(
                f"{quote(heading)} has a unit and {quote(table.headings[role])} has none; give "
                "that with --time-unit"
            )
        hours = read_durations(texts, heading, "hour")[0]
    else:
        hours, note = read_durations(texts, heading, unit)
        assumed.append(note)
    sieve.drop_untimed(role, time)
    sieve.drop_untimed("duration", hours)
    return (time, time + hours) if role == "start" else (time - hours, time)


def _at(sieve: Sieve, cause: str) -> str:
    return f" ({sieve.first[cause]})" if cause in sieve.first else ""


def _named(table: Table, role: str, assumed: list[str]) -> tuple[Ints, list[str]]:
    if role not in table.texts:
        return np.full(len(table.numbers), -1), []
    codes, names, respelt = names_in(table.texts[role])
    if respelt:
        assumed.append(
            f"{respelt:,} names of {role}s are taken as other spellings, as in case or spacing."
        )
    return codes, names


def _apart_by_part(order: Ints, part: Ints, assumed: list[str]) -> Ints:
    """Orders that are numbered within each part, or that have several parts, as one for each."""
    named = (order >= 0) & (part >= 0)
    if not named.any() or numbered(order[named], part[named]).max() < len(np.unique(order[named])):
        return order
    assumed.append("Where an order's name comes with several parts, each part is an order.")
    usual = np.nan_to_num(_least(np.where(named, part, np.nan), order), nan=-1).astype(np.int64)
    return np.where(order < 0, -1, numbered(order, np.where(named, part, usual[order])))


def _share_a_date(table: Table) -> bool:
    """Whether a row has one date for its start and end, so that an earlier end is the next day."""
    return len({table.headings[role].partition(" + ")[0] for role in ("start", "end")}) == 1


def _far_off(start: Floats, end: Floats, sieve: Sieve) -> Flags:
    """Rows with a mistyped year, which would stretch the log and thin out its demand."""
    if sieve.left.sum() < 20:
        return np.zeros(len(start), bool)
    low, high = np.quantile(start[sieve.left], [0.05, 0.95])
    reach = max(high - low, _EIGHT_MONTHS)
    return np.asarray((start < low - reach) | (end > high + reach))


def _least(values: Floats, order: Ints) -> Floats:
    """For each order from 0, the least of its rows' values that is known."""
    least = np.full(order.max() + 1, np.nan)
    np.fmin.at(least, order[order >= 0], values[order >= 0])
    return least


def _releases(released: Floats, first_start: Floats, assumed: list[str]) -> Floats:
    odd = np.isnan(released) | (released > first_start)
    if odd.any() and not np.isnan(released).all():
        assumed.append(
            f"{odd.sum():,} of {len(odd):,} orders have no release before their first start, and "
            "count from that start."
        )
    return np.where(odd, np.nan, released)


def _end_of_day(due: Floats, times: Times, assumed: list[str]) -> Floats:
    if times.origin is None or np.isnan(due).all() or np.nansum(due % 24):
        return due
    assumed.append("Due dates have no time of day, so an order is due at the end of its day.")
    return due + 24


def _unread(table: Table, times: Times) -> list[str]:
    notes = []
    for role in {"released", "due"} & table.texts.keys():
        texts = (table.texts[role][row] for row in np.flatnonzero(np.isnan(times.hours[role])))
        if bad := [text for text in texts if not is_nothing(text)]:
            notes.append(
                f"{len(bad):,} values under {quote(table.headings[role])} are no time, such as "
                f"{quote(bad[0])}, and are taken as empty."
            )
    return sorted(notes)
