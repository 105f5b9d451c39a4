"""Dates and times as people and programs write them.

A column has a million texts but few shapes, such as "00/00/0000 0:00 PM". Each shape is matched
once, and the digits of all its texts are then read together.
"""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model import InputError
from ...model.internal import readings
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import quote
from ..log import groups

_LONGEST = 64
_ZEROS = str.maketrans("123456789", "0" * 9)
_MONTHS = (
    "january januar janvier enero gennaio jänner",
    "february februar février febrero febbraio",
    "march märz mrz mars marzo maart",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = (
    r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[.日]?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[T ]|$|0{6}$)",
    r"(?P<a>00?)(?P<mark>[-/.]) ?(?P<b>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_CLOCK = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,:](?P<part>0{1,9}))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    r" ?(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<east>00?)(?::?(?P<more>00))?)?"
    r"(?: ?\(?(?P<local>[a-z]{1,4}t)\)?|\[[\w/]+\])?"
)
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"
_PATTERNS = [
    re.compile(
        rf"'?{_WEEKDAY}{date}(?:(?:T|_|:|,? (?:at |- )?|(?<=0{{8}})){_CLOCK})?", re.IGNORECASE
    )
    for date in _DATES
]
ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class Stamps:
    """A column of times, before it is known which of the day and the month comes first.

    ``fields`` has the three numbers of each date. They are year, month and day, except where the
    order is ``unsure``: there they are as written. ``seconds`` count from midnight, and ``east``
    is the time zone in seconds. ``numbers`` holds the texts that are plain numbers. NaN is none.
    """

    texts: Sequence[str]
    fields: Ints
    unsure: Ints
    seconds: Floats
    east: Floats
    numbers: Floats

    def wall(self, order: str) -> Floats:
        """The seconds since 1970 on the clock on the wall; NaN for what is no date."""
        fields = self.fields.copy()
        fields[:, self.unsure] = fields[[order.index(letter) for letter in "ymd"]][:, self.unsure]
        year, month, day = fields
        year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
        months = (12 * (year - 1970) + month - 1).astype("M8[M]")
        days = months.astype("M8[D]") + (day - 1)
        real = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
        # Systems write the years 1900 and 9999, or the first day of 1970, to mean no date.
        real &= (days > np.datetime64("1970-01-01")) & (year < 2200)
        return np.where(real, 86_400.0 * days.astype(np.int64) + self.seconds, np.nan)


def stamps_of(texts: Sequence[str]) -> Stamps:
    """Read each text as a date with or without a time of day, or as a number."""
    count = len(texts)
    # Full-width digits and narrow spaces become plain ones.
    texts = [text if text.isascii() else unicodedata.normalize("NFKC", text) for text in texts]
    fields, unsure = np.zeros((3, count), np.int64), np.zeros(count, bool)
    seconds, east, numbers = np.full((3, count), np.nan)
    shaped = [text.translate(_ZEROS) if len(text) <= _LONGEST else "" for text in texts]
    codes, shapes = pd.factorize(np.array(shaped, object))
    del shaped
    plain: list[int] = []
    commas = 0
    for shape, rows in zip(shapes, groups(codes, len(shapes)), strict=False):
        if match := _match(shape):
            letters = np.array([texts[row] for row in rows.tolist()], f"U{len(shape)}")
            digits = _Digits(match, letters.view(np.int32).reshape(len(rows), -1))
            fields[:, rows], unsure[rows] = digits.date(), digits.has("a")
            seconds[rows], east[rows] = digits.seconds(), digits.east()
        if marks := readings(shape.replace("0", "1")):
            plain.extend(rows.tolist())
            commas += len(rows) * (("," in marks) - ("." in marks))
    # Whether 1,234 is a thousand or about one is settled by the other numbers of its column.
    commas = commas or sum(texts[row].startswith("0,") for row in plain)
    if not commas and 2 * len(plain) > count and all("," in texts[row] for row in plain):
        raise InputError(
            f"the comma in numbers such as {quote(texts[plain[0]])} may mark thousands or "
            "decimals; write them with a decimal point, and nothing between the thousands"
        )
    numbers[plain] = [_number(texts[row], "," if commas > 0 else ".") for row in plain]
    return Stamps(texts, fields, np.flatnonzero(unsure), seconds, east, numbers)


def _match(shape: str) -> re.Match[str] | None:
    plain = shape.replace("\t", " ")
    return next(filter(None, (pattern.fullmatch(plain) for pattern in _PATTERNS)), None)


def _number(text: str, mark: str) -> float:
    if mark == ".":
        with suppress(ValueError):
            return float(text)
    found = readings(text)
    return found.get(mark, next(iter(found.values()), np.nan))


class _Digits:
    """The texts of one shape, as a matrix of their characters."""

    def __init__(self, match: re.Match[str], letters: NDArray[np.int32]) -> None:
        self._match, self._letters = match, letters

    def has(self, name: str) -> bool:
        return bool(self._match.groupdict().get(name))

    def number(self, name: str) -> Ints:
        start, end = self._match.span(name) if self.has(name) else (0, 0)
        value: Ints = (self._letters[:, start:end] - ord("0")) @ 10 ** np.arange(end - start)[::-1]
        return value

    def date(self) -> list[Ints]:
        if self.has("a"):
            return [self.number("a"), self.number("b"), self.number("year")]
        month = self.number("month")
        if self.has("name"):
            name = self._match["name"].casefold()
            fits = [n for n, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
            month += fits[0] if len(fits) == 1 else 0
        return [self.number("year"), month, self.number("day")]

    def seconds(self) -> Floats:
        hour, minute, second = map(self.number, ("hour", "minute", "second"))
        real = (minute < 60) & (second <= 60) & (3600 * hour + 60 * minute + second <= 86_400)
        if self.has("half"):
            real &= hour <= 12
            hour = hour % 12 + 12 * (self._match["half"] in "pP")
        part = self.number("part") / 10 ** len(self._match["part"] or "")
        return np.where(real, 3600 * hour + 60 * minute + second + part, np.nan)

    def east(self) -> Ints | float:
        if not self.has("sign"):
            return 0 if self.has("zone") else np.nan
        sign = -1 if self._match["sign"] == "-" else 1
        return sign * (3600 * self.number("east") + 60 * self.number("more"))
