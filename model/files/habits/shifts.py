"""The days and the times of day of a shift, as workbooks store them and as people type them."""

import re

from ....runtime.errors import quote
from ...calendars import DAY, NO_CLOCK, weekdays
from ..sheets.cells import Moment, Unusable
from ..tables.layout import key
from ..tables.values import Cell, numbers_in
from . import vocabulary as known
from .typed import Typed

_CLOCK = re.compile(r"(\d\d?)(?:[:.,h]([0-5]\d)(?::00)?)?\s*(?:([ap])\.?m\.?|h|hrs|uhr)?", re.I)
_DAYS = {key(word): days for days, words in known.DAYS.items() for word in words}
# 7.25 could be 07:25 or 07:15, and 0.25 could be 06:00 or 00:15.
_DOUBTFUL = re.compile(r"\d\d?[.,](?!00?$|30$)\d\d?")
_PLAIN = re.compile(r"\d\d:\d\d|.*m\.?", re.I)
_LONGEST_USUAL = 16 * 60


def reword_shift(row: Typed) -> None:
    """Rewrite a row of the calendars as "Mon-Fri", "07:00" and "15:30"."""
    cells = row.cells
    if isinstance(days := cells.get("days"), str):
        cells["days"] = _days(days)
    typed = {column: row.text(column) for column in ("start", "end") if column in cells}
    if typed and all(text.casefold() in known.CLOSED for text in typed.values()):
        for column in ("days", *typed):
            cells.pop(column, None)
        row.source.assume(f"row {row.number} is no shift")
        return
    times = {column: _minutes(cells[column]) for column in typed}
    # Among fractions of a day, 1 is midnight.
    if numbers_in(cells.get("end")) == {1} and any(
        0 < n < 1 for n in numbers_in(cells.get("start"))
    ):
        times["end"] = DAY
    for column, minutes in times.items():
        if minutes is None:
            cells[column] = Unusable(f"{NO_CLOCK} (found {quote(typed[column] or 'a date')})")
            continue
        cells[column] = "{:02}:{:02}".format(
            *divmod(minutes % DAY if column == "start" else minutes, 60)
        )
        if _DOUBTFUL.fullmatch(typed[column]):
            row.source.assume(f"{typed[column]} is read as {cells[column]}")
    start, end = times.get("start"), times.get("end")
    if start is None or end is None:
        return
    # By the clock, "9 to 5" and "2 to 10 pm" are 20 hours, and "00:00 to 00:00" is no day off.
    length, plain = (end - start) % DAY or DAY, all(map(_PLAIN.fullmatch, typed.values()))
    if start == end == 0 or (start and length > _LONGEST_USUAL and not plain):
        span = f"{cells['start']} to {cells['end']}"
        row.source.assume(f"row {row.number} is a shift of {length / 60:.3g} hours, {span}")


def _days(typed: str) -> str:
    """Days as a calendar takes them; or as they were typed, for the message about them."""
    text = re.sub(r"(?i)\s*(?:\.\.|[-\u2013\u2014]|\b(?:to|through|thru|till)\b)\s*", "-", typed)
    text = re.sub(r"(?i)(?:[\s,;/&+]|\band\b)+", ",", text.replace(".", "").strip())
    text = _DAYS.get(key(text.replace(",", "")), re.sub(r"(?i)days\b", "day", text))
    return next(filter(_are_days, (typed, text)), typed)


def _are_days(text: str) -> bool:
    try:
        weekdays(text)
    except ValueError:
        return False
    return True


def _minutes(value: Cell) -> int | None:
    """A time of day in minutes, from 0 to those of a whole day."""
    minutes = None
    if isinstance(value, Moment):
        # Past 24:00, a time that is stored as a date falls on one of the first days of 1900.
        minutes = value.days * DAY if value.days < 3 else None
        minutes = minutes % DAY if minutes and minutes > DAY + 1e-3 else minutes
    elif (
        isinstance(value, str)
        and (match := _CLOCK.fullmatch(value))
        and value[:2] not in ("0.", "0,")
    ):
        hour = int(match[1])
        if match[3] and 1 <= hour <= 12:
            hour = hour % 12 + 12 * (match[3].lower() == "p")
        minutes = 60.0 * hour + int(match[2] or 0)
    elif len(found := numbers_in(value)) == 1:
        minutes = _from_number(found.pop())
    if minutes is None or not 0 <= minutes < DAY + 0.5 or abs(minutes - round(minutes)) > 0.02:
        return None
    return round(minutes)


def _from_number(number: float) -> float | None:
    """The minutes of a fraction of a day, of hours such as 7 or 7.5, or of 7.45 or 745."""
    digits = round(number * 100, 6) if number < 100 else number
    spelt = digits % 1 == 0 and digits % 100 < 60
    # 0.3 is 00:30 rather than 07:12.
    if number < 1 and not (spelt and round(number * DAY) % 5):
        return number * DAY
    if number <= 24 and number % 0.5 == 0:
        return number * 60
    return digits // 100 * 60 + digits % 100 if spelt else None
