"""The period of a log that is used, and the mark that it leaves in a fitted instance's name."""

import hashlib
import re
from typing import Literal

import numpy as np

from ..model import InputError
from .log import SECOND, EventLog, Flags, moment
from .reading.clock import When, hours_at

_MARK = re.compile(r"from (.+) to (.+) \(log ([0-9a-f]{6})\)")
_MARKED_OPERATIONS = 20
_FEWEST_INSIDE = 50
# The name gives times to the minute below, or to the nearest hundredth of an hour.
_ROUNDING = 0.006


def ended_by(log: EventLog, when: When | None) -> EventLog:
    """The operations that had ended by then."""
    if when is None:
        return log
    return _some(log, log.end <= hours_at(log, when, "--until"), f"ends by {when}")


def starting_from(log: EventLog, when: When | None) -> EventLog:
    """The operations that started then or later."""
    if when is None:
        return log
    return _some(log, log.start >= hours_at(log, when, "--from"), f"starts from {when} on")


def complete_part(log: EventLog) -> tuple[EventLog, list[str]]:
    """Of a log of the orders that were finished in a period, the part that misses no order.

    Such an export reaches back to the start of its slowest order and lacks those still under way,
    so at both ends the plant looks emptier than it was. Any other log is returned whole.
    """
    start, first = float(log.left.min()), float(log.arrived.min())
    usual, long = np.quantile(log.flow, [0.9, 0.99])
    end = float(log.left.max() - long)
    inside = np.sum((log.arrived >= start) & (log.arrived < end))
    # An export of all operations in a period reaches back too, but only with its releases.
    begun = log.start[log.firsts]
    reaches_back = start - first > usual and start - begun.min() > np.quantile(
        log.left - begun, 0.9
    )
    if not reaches_back or 2 * inside < len(log.part) or inside < _FEWEST_INSIDE:
        return log, []
    expected = inside * (start - first) / (end - start)
    if np.sum(log.arrived < start) > min(0.7 * expected, expected - 2 * np.sqrt(expected)):
        return log, []
    note = (
        "The log seems to hold only the orders that were finished in some period, and so to miss "
        f"others near its ends. It is used from {moment(log, start)} to {moment(log, end)} only."
    )
    return log.only((log.start >= start) & (log.end <= end)), [note]


def _some(log: EventLog, kept: Flags, what: str) -> EventLog:
    if not kept.any():
        start, end = period_of(log)
        raise InputError(f"no operation {what}: the log runs from {start} to {end}")
    return log.only(kept)


def period_of(log: EventLog) -> tuple[str, str]:
    return moment(log, log.start.min()), moment(log, log.end.max())


def name_for(log: EventLog) -> str:
    """The name of an instance fitted to ``log``. It is kept by every kind of file."""
    start, end = period_of(log)
    return f"Fitted from {start} to {end} (log {_fingerprint(log)})"


def reuse(name: str, whole: EventLog, tested: EventLog) -> Literal["same", "perhaps", "none"]:
    """Whether the instance of this name was fitted on what is ``tested`` of the ``whole`` log."""
    if not (mark := _MARK.search(name)):
        return "none"
    try:
        start, end = (_hours(whole, text) for text in mark.groups()[:2])
    except (InputError, ValueError):
        return "none"
    if not ((tested.start >= start - _ROUNDING) & (tested.end <= end) & (tested.start < end)).any():
        return "none"
    fitted = whole.only((whole.start >= start - _ROUNDING) & (whole.end <= end + 3 * _ROUNDING))
    return "same" if _fingerprint(fitted) == mark[3] else "perhaps"


def _hours(log: EventLog, text: str) -> float:
    if log.origin is None:
        return float(text.removeprefix("hour "))
    return hours_at(log, text, "a date")


def _fingerprint(log: EventLog) -> str:
    """A hash of the first operations to end."""
    ends = np.sort(log.end)[:_MARKED_OPERATIONS]
    return hashlib.sha256(np.round(ends / SECOND).astype("<i8").tobytes()).hexdigest()[:6]
