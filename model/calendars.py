"""Weekly opening hours. A week starts at time 0, on Monday at 00:00."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from . import limits
from .fields import Name, Record, Text

DAY = 24 * 60
WEEK = 7 * DAY
"""In minutes, as are all times here."""

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NO_CLOCK = "must be a time of day from 00:00 to 24:00, such as 07:30"
_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::00)?")
_RANGE = re.compile(r"\s*[-\u2013]\s*|\s+to\s+")


def weekdays(text: str) -> list[int]:
    """The days that a text such as "Sun-Thu" or "Mon,Wed" names. Monday is 0."""
    days: set[int] = set()
    for piece in re.split("[,;]", text.casefold()):
        ends = [_weekday(name.strip()) for name in _RANGE.split(piece.strip(), maxsplit=1)]
        days.update((ends[0] + day) % 7 for day in range((ends[-1] - ends[0]) % 7 + 1))
    return sorted(days)


def _weekday(name: str) -> int:
    for number, day in enumerate(WEEKDAYS):
        if len(name) >= 2 and day.casefold().startswith(name):
            return number
    raise ValueError("must be days of the week, such as Mon-Fri, Sun-Thu or Mon,Wed")


def _minutes(clock: str) -> int:
    match = _CLOCK.fullmatch(clock)
    if not match or (minutes := 60 * int(match[1]) + int(match[2])) > DAY:
        raise ValueError(NO_CLOCK)
    return minutes


def _days(text: str) -> str:
    weekdays(text)
    return text


def _end(clock: str) -> str:
    return "{:02}:{:02}".format(*divmod(_minutes(clock), 60))


def _start(clock: str) -> str:
    if _minutes(clock) == DAY:
        raise ValueError("must be before 24:00; write 00:00 of the next day")
    return _end(clock)


class Shift(Record):
    """Opening hours on ``days``, such as "Mon-Fri", from ``start`` to ``end``, such as "07:00".

    A shift includes its start and not its end. If the end is not after the start, it is on the
    next day.
    """

    days: Annotated[Text, AfterValidator(_days)]
    start: Annotated[Text, AfterValidator(_start)]
    end: Annotated[Text, AfterValidator(_end)]


class Calendar(Record):
    """The shifts of every week. Those that overlap are merged."""

    name: Name
    shifts: Annotated[tuple[Shift, ...], Field(max_length=limits.SHIFTS)]


def open_spans(calendar: Calendar) -> list[tuple[int, int]]:
    """The (opening, closing) minutes of one week, sorted and apart, from 0 to `WEEK`.

    A shift that runs from Sunday into Monday gives a span at either end.
    """
    spans = []
    for shift in calendar.shifts:
        start = _minutes(shift.start)
        length = (_minutes(shift.end) - start) % DAY or DAY
        for day in weekdays(shift.days):
            opens = day * DAY + start
            spans.append((opens, min(opens + length, WEEK)))
            if opens + length > WEEK:
                spans.append((0, opens + length - WEEK))
    merged: list[tuple[int, int]] = []
    for opens, closes in sorted(spans):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        else:
            merged.append((opens, closes))
    return merged


def open_share(calendar: Calendar | None) -> float:
    """The share of the week that is open. Without a calendar, all of it is."""
    if calendar is None:
        return 1.0
    return sum(closes - opens for opens, closes in open_spans(calendar)) / WEEK
