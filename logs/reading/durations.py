"""How long operations took, for a log that gives only their starts or only their ends."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...model import InputError
from ...model.internal import colon_time, quantity_terms, seconds_in, unit_of, words_of
from ...runtime.arrays import Floats
from ...runtime.errors import quote
from ..log import SECOND
from .times import stamps_of


def read_durations(texts: Sequence[str], heading: str, unit: str | None) -> tuple[Floats, str]:
    """The hours, NaN where a text is none, and how they were read, in words.

    A plain number is in the unit that the ``heading`` names, or else in ``unit``.
    """
    stated = _unit_in(heading)
    unit, name = stated or unit, quote(heading)
    codes, spellings = pd.factorize(np.array(texts, object))
    hours = stamps_of(spellings.tolist()).numbers
    plain, how = np.isfinite(hours), []
    if plain.any():
        if unit:
            hours *= _hours_in(unit)
            how.append(f"its numbers are in the unit {quote(unit)}")
        elif hours[plain].any():
            raise InputError(
                f"the numbers under {name} have no unit; give --time-unit, or put it in the "
                "heading, as in 'Duration (min)'"
            )
    short = False
    for at in np.flatnonzero(~plain).tolist():
        if found := colon_time(text := spellings[at]):
            number, fields, after = found
            minutes = fields == 2 and (after.time if after else stated) in ("minute", "second")
            if minutes and not after and ":s" not in heading.casefold():
                raise InputError(
                    f"{quote(text)} under {name} may be hours and minutes, or minutes and "
                    "seconds; put (h:mm) or (mm:ss) in the heading"
                )
            hours[at], short = number / 60**minutes, short or (fields == 2 and not minutes)
        elif terms := quantity_terms(text.removeprefix("PT")):
            numbers = stamps_of([str(number) for number, _ in terms]).numbers
            hours[at] = numbers @ [_hours_in(own.time) for _, own in terms]
    how += ["1:30 is 90 minutes"] * short
    note = (
        f"{name} is taken as the time on the clock from start to end, with any pause in it"
        f"{''.join(f'; {text}' for text in how)}."
    )
    return np.where(np.abs(hours) < 1e7, hours, np.nan)[codes], note


def states_unit(texts: Sequence[str], heading: str) -> bool:
    """Whether these durations are more than plain numbers."""
    return bool(_unit_in(heading)) or any(
        colon_time(text) or any(unit.time for _, unit in quantity_terms(text))
        for text in texts[:100]
    )


def _unit_in(heading: str) -> str:
    """The unit with which a heading ends, as in "Duration (min)" or "Run hours"."""
    endings = [heading.rpartition(mark)[2] for mark in "([ "] + list(words_of(heading)[-1:])
    return next((unit.time for unit in map(unit_of, endings) if unit and unit.time), "")


def _hours_in(unit: str) -> float:
    return (seconds_in(unit) or np.nan) * SECOND
