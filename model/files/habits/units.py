"""Units as they are written: "min", "orders per week", "€/h", and numbers with them."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ..sheets.cells import Formatted, Moment, Zero
from ..tables.values import Cell, is_number, numbers_in, readings
from . import vocabulary as known

_WORD = re.compile(r"[^\W\d_]+|\d+|[%/#$€£¥₹₩₺]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_NUMBER = r"[+-]?(?:\d(?:[\d.,'\u2019\s]*\d)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_QUANTITY = re.compile(rf"([^\d.,+=-]*?)\s*({_NUMBER})\s*(\D.*)?")
_TERM = r"(\d+(?:[.,]\d{1,2})?)\s*([^\W\d]+)\.?,?\s*"
_COLONS = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(\D*)")
# A range, a bound, a guess or a minus sign.
_UNSURE = re.compile(r"[\d<>~?\u2264\u2265\u2248\u00b1\u2212]")
_PER = ("/", "per", "pro", "a")
_LONGEST = 200
# By kind of column, the fields that its unit may have.
_ALLOWED = {
    "work": {"time"},
    "time": {"time"},
    "work_rate": {"per", "counted"},
    "demand": {"per", "counted"},
    "money": {"money"},
    "money_rate": {"money", "per"},
    "fraction": {"percent"},
    "count": {"counted"},
}


@dataclass(frozen=True)
class Unit:
    """A span of ``time``, or something ``per`` span, perhaps of ``money``.

    ``basis`` is "working" or "calendar" where that is said. ``colons`` is for "h:mm" and "mm:ss".
    It is ``counted`` in "pieces per hour", and ``each`` is the trip of "EUR per trip".
    """

    time: str = ""
    per: str = ""
    money: str = ""
    percent: bool = False
    basis: str = ""
    counted: bool = field(default=False, compare=False)
    each: str = field(default="", compare=False)
    colons: bool = field(default=False, compare=False)
    plural: bool = field(default=False, compare=False)

    @property
    def span(self) -> str:
        """The hour of both "hours" and "per hour"; empty for a unit that has no time in it."""
        return self.time or self.per

    def __str__(self) -> str:
        span = f"{self.basis} {self.span}".strip()
        time = f"{span}s" if self.time else self.per and f"per {span}"
        percent = "%" if self.percent else ""
        return " ".join(filter(None, [self.money.replace("_", " "), time, percent]))


Term = tuple[str | float, Unit]
HOURS = Unit("hour")


def words_of(text: str) -> tuple[str, ...]:
    """The words, numbers and signs of a short text, in lower case."""
    spaced = _CAMEL.sub(" ", text[:_LONGEST]).casefold().replace("us$", "usd ")
    return tuple(_WORD.findall(re.sub(r"\bp\. ?([aw])\b", r"p\1", spaced)))  # "p.a."


@lru_cache(maxsize=4096)
def unit_of(text: str) -> Unit | None:
    """The unit that a text is, with or without brackets."""
    if match := re.fullmatch(r"\W*(?:(h+)\]?:mm?(?::ss?)?|mm?:ss?)\W*", text.casefold()):
        return Unit("hour" if match[1] else "minute", colons=True)
    return unit_in(words_of(text))


def unit_in(words: tuple[str, ...]) -> Unit | None:
    """The unit that these words make up."""
    unit, below = Unit(), False
    words = words[1:] if words[:1] == ("in",) else words
    # The 1 of "1/min" is part of the unit, but that of "Time 1 min" is a step.
    if not words or words[-1] in _PER or (words[0] == "1" and not set(words) & set(_PER)):
        return None
    for word in words:
        if word in _PER:
            below = True
        elif word in known.CURRENCIES and not (below or unit.money or word in known.TIME_UNITS):
            unit = replace(unit, money=known.CURRENCIES[word])
        elif word in known.TIME_UNITS and not unit.span:
            span, plural = known.TIME_UNITS[word], word.endswith("s")
            unit = replace(unit, per=span) if below else replace(unit, time=span, plural=plural)
        elif word in known.RATES and not unit.per:
            unit = replace(unit, per=known.RATES[word])
        elif word in known.BASES:
            unit = replace(unit, basis=known.BASES[word])
        elif word in ("%", "percent"):
            unit = replace(unit, percent=True)
        elif word in known.COUNTED and below:
            unit = replace(unit, each=word)
        elif word in known.COUNTED:
            # "5 min each" is a time.
            unit = replace(unit, counted=unit.counted or not (word in ("each", "ea") and str(unit)))
        else:
            return None
    return unit if unit.span or not unit.basis else None


def merged(unit: Unit, other: Unit | None) -> Unit:
    """``unit``, with what only ``other`` says: "EUR" under the heading "per week"."""
    if other is None:
        return unit
    timed = unit if unit.span else other
    money, percent = unit.money or other.money, unit.percent or other.percent
    each = unit.each or other.each
    return Unit(timed.time, timed.per, money, percent, timed.basis, each=each, colons=timed.colons)


def clash(one: Unit | None, other: Unit) -> bool:
    """Whether two units have different spans of time."""
    return bool(one and one.span and other.span and one.span != other.span)


def is_measured(column: str) -> bool:
    """Whether the numbers of a column can have a unit."""
    return known.KINDS.get(column, "ordinal") != "ordinal"


def fitted(unit: Unit, column: str) -> Unit | None:
    """``unit`` as a column takes it, or None if the column measures something else."""
    kind = known.KINDS.get(column, "")
    if kind in ("demand", "money_rate") and unit.time and not unit.plural:
        unit = replace(unit, time="", per=unit.time)  # "Demand (week)"
    if kind.startswith("money") and unit == Unit("second"):
        unit = Unit(money="SEK")  # "sek" is also short for seconds
    if kind in ("demand", "money_rate", "work_rate") and unit.each and not unit.per:
        return None
    has = {name for name in ("time", "per", "money", "percent", "counted") if getattr(unit, name)}
    return unit if has <= _ALLOWED.get(kind, set()) else None


def misfit(unit: Unit) -> str:
    """What a message says of a unit that does not fit its column."""
    if unit.each and not unit.span:
        return f"cannot be per {unit.each}; give it per unit of time"
    return f"cannot be {'' if str(unit).startswith('per ') else 'in '}{str(unit) or 'pieces'}"


@lru_cache(maxsize=4096)
def terms_of(text: str) -> tuple[Term, ...]:
    """A text such as "42 min", "EUR 110" or "1 h 30 min" as numbers with units; else none."""
    if len(text) > _LONGEST:
        return ()
    if match := _QUANTITY.fullmatch(text):
        unit = unit_of(f"{match[1]} {match[3] or ''}")
        if unit and readings(match[2]) and not _UNSURE.search(f"{match[1]}{match[3]}"):
            return ((match[2], unit),)
    # "1h30" leaves out its minutes.
    spelt = re.sub(r"(?i)(?<=h)\s*(\d\d)$", r"\1 min", text.replace(" and ", " "))
    if re.fullmatch(f"(?:{_TERM})+", spelt):
        pairs = re.findall(_TERM, spelt)
        terms = [(float(number.replace(",", ".")), unit_of(word)) for number, word in pairs]
        if all(unit and unit.time for _, unit in terms):
            return tuple((number, unit) for number, unit in terms if unit)
    return ()


def colon_time(text: str) -> tuple[float, int, Unit | None] | None:
    """A text such as "0:42" in its first field's unit, its number of fields, and any unit after."""
    if not (match := _COLONS.fullmatch(text)) or (match[5] and not unit_of(match[5])):
        return None
    days, first, second, third = (
        float((part or "0").replace(",", ".")) for part in match.groups()[:4]
    )
    return 24 * days + first + second / 60 + third / 3600, 3 if match[4] else 2, unit_of(match[5])


def number_in(value: Cell | None) -> float | None:
    """Roughly, a cell's first number, whatever its unit."""
    if isinstance(value, Moment):
        return value.days
    if isinstance(value, str) and (terms := terms_of(value)):
        value = terms[0][0]
    return min(numbers_in(value), default=None)


def is_quantity(value: Cell | None) -> bool:
    """Whether a cell is a number, with or without a unit."""
    if isinstance(value, str):
        return is_number(value) or bool(terms_of(value) or colon_time(value))
    return isinstance(value, float | Formatted | Zero) or (
        isinstance(value, Moment) and not value.is_date
    )
