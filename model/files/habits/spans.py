"""How long a day, a week or a year is in a plant's own unit of time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..tables.layout import WORKING_TIME
from .units import Unit

_SPANS = ("second", "minute", "hour", "day", "week", "year")
_STEPS = (60.0, 60.0, "hours_per_day", "days_per_week", "weeks_per_year")
_CLOCK = {"hours_per_day": 24.0, "days_per_week": 7.0, "weeks_per_year": 365.25 / 7}
_HINTS = {
    "hours_per_day": "hours_per_day (such as 8, or 24)",
    "days_per_week": "days_per_week (such as 5, or 7)",
    "weeks_per_year": "weeks_per_year (such as 48, or 52)",
}


class UnsettledError(Exception):
    """The instance does not say how long a span is."""


@dataclass(frozen=True)
class Spans:
    """Without calendars a plant's time is its working time. With them, it is the clock's."""

    unit: Unit
    settings: Mapping[str, float]
    calendars: bool
    demand_calendar: bool

    def length(self, unit: Unit, kind: str) -> float:
        """The span of ``unit`` in the plant's unit, for a column of this ``kind``."""
        span, own = unit.span, self.unit.time
        # With calendars, the plant's own day or week is the clock's, and the settings' is shorter.
        shorter = self.calendars and self.settings and span in ("day", "week")
        if span == own and unit.basis in ("", self.unit.basis) and not shorter:
            return 1.0
        if not self.calendars:
            return self._without_calendars(span, unit.basis)
        if kind.startswith("work") and unit.basis != "calendar":
            return _ratio(span, "hour", self._working()) * _ratio("hour", own, _CLOCK)
        if (kind, span) == ("demand", "day") and unit.basis != "calendar":
            if self.demand_calendar or unit.basis or "days_per_week" in self.settings:
                return _ratio("day", "week", self._working()) * _ratio("week", own, _CLOCK)
        elif unit.basis == "working":
            raise UnsettledError(
                f"is in working {span}s, but in a plant with calendars it goes by the clock; "
                "give it in clock time"
            )
        return _ratio(span, own, _CLOCK)

    def _without_calendars(self, span: str, basis: str) -> float:
        own, working = self.unit.time, self._working()
        if self.unit.basis == "calendar" or (basis == "calendar" and not self.settings):
            return _ratio(span, own, _CLOCK | working if basis != "working" else working)
        if basis == "calendar":
            return _ratio(span, "week", _CLOCK) * _ratio("week", own, working)
        if "hours_per_week" in self.settings and "day" not in (span, own):
            working |= {"hours_per_day": self.settings["hours_per_week"], "days_per_week": 1}
        return _ratio(span, own, working)

    def _working(self) -> dict[str, float]:
        steps = dict(self.settings)
        if week := steps.get("hours_per_week"):
            if "days_per_week" in steps:
                steps.setdefault("hours_per_day", week / steps["days_per_week"])
            elif "hours_per_day" in steps:
                steps["days_per_week"] = week / steps["hours_per_day"]
        hours = week or steps.get("hours_per_day", 0) * steps.get("days_per_week", 0)
        return _CLOCK | steps if hours == WORKING_TIME["hours_per_week"] else steps


def _ratio(span: str, other: str, steps: Mapping[str, float]) -> float:
    """How many of ``other`` make one ``span``."""
    if span == "month":
        return _ratio("year", other, steps) / 12
    if other == "month":
        return _ratio(span, "year", steps) * 12
    start, end = _SPANS.index(span), _SPANS.index(other)
    between = _STEPS[min(start, end) : max(start, end)]
    if needed := [_HINTS[step] for step in between if isinstance(step, str) and step not in steps]:
        longer = _SPANS[max(start, end)]
        raise UnsettledError(
            f"is in another unit than the plant's, and a {longer} may be working time or clock "
            f"time; say which in the table 'settings', with {' and '.join(needed)}"
        )
    ratio = math.prod(steps[step] if isinstance(step, str) else step for step in between)
    return ratio if start >= end else 1 / ratio
