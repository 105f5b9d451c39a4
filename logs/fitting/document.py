"""A draft as the data of an instance, in numbers that a person can read."""

from typing import Any

import numpy as np

from ...model.internal import limits
from ...runtime.arrays import Ints
from ..log import groups
from ..opening import Opening
from .demand import gap_cv
from .draft import Draft, Times
from .routes import Variant
from .shifts import shifts_of

_Data = dict[str, Any]


def document_of(draft: Draft, name: str, unit: str, hours: float) -> _Data:
    """The instance's data, in a ``unit`` of time of so many ``hours``."""
    calendars: dict[tuple[tuple[int, int], ...], _Data] = {}

    def calendar(key: str, opening: Opening) -> dict[str, str]:
        if opening.always:
            return {}
        if opening.spans not in calendars:
            title = f"{opening.hours:.4g} hours"
            alike = sum(other["name"].startswith(title) for other in calendars.values())
            shifts = [shift.model_dump() for shift in shifts_of(opening)][: limits.SHIFTS]
            title += f" ({alike + 1})" if alike else ""
            calendars[opening.spans] = {"name": title, "shifts": shifts}
        return {key: calendars[opening.spans]["name"]}

    log = draft.log
    data: _Data = {"format": 2, "name": name, "time_unit": unit, "weighting": "demand"}
    data["machines"] = [
        {"name": log.machines[index], "servers": int(draft.servers[index])}
        | calendar("calendar", draft.openings[index])
        for index in np.flatnonzero(draft.used)
    ]
    by_part = enumerate(groups(log.part, len(log.parts)))
    data["parts"] = [_part(draft, part, orders, hours) for part, orders in by_part]
    data |= calendar("demand_calendar", draft.demand_hours)
    return data | ({"calendars": list(calendars.values())} if calendars else {})


def _part(draft: Draft, part: int, orders: Ints, hours: float) -> _Data:
    log, variants = draft.log, draft.variants[part]
    data: _Data = {"name": log.parts[part], "demand_rate": _short(draft.rates[part] * hours)}
    arrived = log.arrived[orders]
    data["demand_cv"] = gap_cv(arrived[arrived >= draft.steady_from], draft.demand_hours)
    allowed = log.due[orders] - arrived
    if np.isfinite(allowed).any():
        data["due"] = _short(max(float(np.nanmedian(allowed)), 0) / hours)
    if len(variants) == 1:
        return data | {"route": _steps(draft, variants[0], hours)}
    shares = [max(round(variant.share, 4), 1e-4) for variant in variants]
    shares[0] = round(1 - sum(shares[1:]), 4)
    routes = zip(shares, variants, strict=True)
    return data | {"routes": [{"share": s, "steps": _steps(draft, v, hours)} for s, v in routes]}


def _steps(draft: Draft, variant: Variant, hours: float) -> list[_Data]:
    def time(times: Times, visit: int) -> dict[str, float]:
        return {"mean": _short(times.mean[visit] / hours), "cv": round(float(times.cv[visit]), 2)}

    log = draft.log
    steps: list[_Data] = []
    for visit in range(*log.order.searchsorted([variant.order, variant.order + 1])):
        if draft.holds.mean[visit] > 0:
            steps.append({"hold": time(draft.holds, visit)})
        steps.append({"machine": log.machines[log.machine[visit]], "time": time(draft.work, visit)})
    return steps


def _short(value: float) -> float:
    return float(f"{value:.4g}")
