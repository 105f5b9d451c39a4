"""Assignments such as ``machines.Lathe.servers=2,3``, applied to an instance's JSON data."""

import operator
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, get_origin

from ....model import Distribution, InputError, Shift
from ....runtime.errors import quote
from .paths import OPERATOR, Reader, Slot, Target, follow, inner, names_in

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+=": operator.add,
    "-=": operator.sub,
    "*=": operator.mul,
    "/=": operator.truediv,
}
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SHIFT = re.compile(r"([A-Za-z][^0-9;+]*?)\s+([0-9:]+)\s*[-\u2013]\s*([0-9:]+)")
_PLUS, _COMMA, _GAP = re.compile(r"\s*\+\s*"), re.compile(r"\s*,\s*"), re.compile(r"[\s;]*")
_AFTER_VALUE = re.compile(r"\s*(?:[,;]|$)")
_BARE = re.compile(r"[^,;]*?(?=\s*(?:[,;]|$))")
_NOTHING = re.compile(r"(?:none|null)(?=\s*(?:[,;]|$))", re.IGNORECASE)
_MALFORMED = (AttributeError, KeyError, TypeError)
NO_OPERATOR = "needs =, +=, -=, *= or /=, and a value"


@dataclass(frozen=True)
class Assignment:
    """A path with its operator, and one value as it was typed.

    ``swept`` is that value, if it is one of a list of numbers.
    """

    left: str
    right: str
    swept: float | None


Data = dict[str, Any]


def assigned(text: str, data: Data) -> Iterator[tuple[tuple[Assignment, ...], Data]]:
    """The scenarios in ``text``, one for each combination of values, with their data."""
    try:
        yield from _from(Reader(text), data, ())
    except _MALFORMED:
        raise InputError("a value given as JSON does not have the form of its field") from None


def _from(
    reader: Reader, data: Data, done: tuple[Assignment, ...]
) -> Iterator[tuple[tuple[Assignment, ...], Data]]:
    reader.take(_GAP)
    if reader.at == len(reader.text):
        yield done, data
        return
    start = reader.at
    target = follow(reader, deepcopy(data))
    if not (sign := reader.take(OPERATOR)):
        raise InputError(NO_OPERATOR)
    path, values = reader.text[start : sign.start()], _values(reader, target, data)
    sweep = len(values) > 1 and all(isinstance(value, float) for _, value in values)
    for typed, value in values:
        changed = deepcopy(data)
        _apply(follow(Reader(reader.text, start), changed), path, sign[1], value)
        made = Assignment(path + sign[1], typed, value if sweep else None)
        yield from _from(Reader(reader.text, reader.at), changed, (*done, made))


def _values(reader: Reader, target: Target, data: Data) -> list[tuple[str, Any]]:
    """The values up to the end of the assignment, each as it was typed and as data."""
    values = []
    while True:
        start = reader.at
        value = _value(reader, target, data)
        values.append((reader.text[start : reader.at], value))
        if not _AFTER_VALUE.match(reader.text, reader.at):
            raise InputError(f"cannot read {quote(reader.text[reader.at :])} after the value")
        if not reader.take(_COMMA):
            return values


def _value(reader: Reader, target: Target, data: Data) -> Any:
    is_text = any(kind is str or get_origin(kind) is Literal for kind in target.types)
    # A field such as "calendar" holds the name of one of the "calendars".
    kind = str(target.slots[0].key).removeprefix("demand_")
    known = names_in(data, f"{kind}s") if is_text else []
    if kind == "family":
        known = [part.get("family") or part["name"] for part in data["parts"]]
    if name := reader.take_name(known, _AFTER_VALUE):
        return name
    if reader.sees('"' if is_text else '"[{'):
        return reader.take_json()
    if reader.take(_NOTHING):
        return None
    if Shift in (*target.types, *inner(target, tuple)):
        shifts = _shifts(reader)
        return shifts[0] if Shift in target.types and len(shifts) == 1 else shifts
    bare = reader.take(_BARE)
    if not bare or not bare[0]:
        raise InputError("a value is missing")
    if is_text:
        return bare[0]
    if not _NUMBER.fullmatch(bare[0]):
        wanted = "a number" if {float, int} & set(target.types) else "JSON or none"
        if wanted == "a number" and _NUMBER.match(bare[0]):
            unit = f" ({data['time_unit']})" if data.get("time_unit") else ""
            wanted = f"a plain number: give times in the plant's unit{unit}, and 20% more as *=1.2"
        raise InputError(f"{quote(bare[0])} is not {wanted}")
    return float(bare[0])


def _shifts(reader: Reader) -> list[dict[str, str]]:
    shifts = []
    while match := reader.take(_SHIFT):
        shifts.append(dict(zip(("days", "start", "end"), match.groups(), strict=True)))
        if not reader.take(_PLUS):
            return shifts
    raise InputError("write shifts like Mon-Fri 06:00-22:00 + Sat 06:00-14:00")


def _apply(target: Target, path: str, sign: str, value: Any) -> None:
    if target.new and not (sign == "=" and isinstance(value, dict)):
        raise InputError(target.new)
    if sign != "=":
        slots = [slot for slot in target.slots if slot.value is not None]
        if not slots:
            raise InputError(f"{path} has no value in this plant; give it one with =")
        for slot in slots:
            slot.holder[slot.key] = _worked_out(slot, target, sign, value)
        return
    # Last first, so that taking one entry out of a list does not move the next.
    for slot in reversed(target.slots):
        if value is None:
            if isinstance(slot.key, int) or slot.key in slot.holder:
                del slot.holder[slot.key]
        elif isinstance(value, float) and _is_distribution(slot, target):
            slot.value["mean"] = value
        elif isinstance(value, dict):
            named = {} if "hold" in value else target.identity
            slot.holder[slot.key] = named | deepcopy(value)
        else:
            slot.holder[slot.key] = deepcopy(value)


def _is_distribution(slot: Slot, target: Target) -> bool:
    return Distribution in target.types and isinstance(slot.value, dict)


def _worked_out(slot: Slot, target: Target, sign: str, value: Any) -> Any:
    old = slot.value
    if isinstance(old, list) and sign == "+=" and isinstance(value, list | dict):
        return old + deepcopy(value if isinstance(value, list) else [value])
    if not isinstance(value, float) or not {float, int} & set(target.types):
        raise InputError(f"{sign} works on numbers, and += also adds to a list")
    if sign == "/=" and value == 0:
        raise InputError("cannot divide by 0")

    def changed(number: float) -> float:
        # Without rounding, 10 servers times 1.1 would be no whole number.
        return float(f"{_ARITHMETIC[sign](number, value):.15g}")

    if _is_distribution(slot, target):
        return old | {"mean": changed(old["mean"])}
    if isinstance(old, list):  # a matrix of moves, whose diagonal stays 0
        return [
            [x if i == j else changed(x) for j, x in enumerate(row)] for i, row in enumerate(old)
        ]
    return changed(old)
