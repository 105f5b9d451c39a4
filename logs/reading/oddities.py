"""What is strange in a log, and limits what can be learnt from it."""

import numpy as np

from ...runtime.arrays import Floats
from ..log import SECOND, EventLog, Flags, latest_before, repeats_of

_NOTABLE = 0.01


def date_only(log: EventLog) -> Flags:
    """The operations that start at midnight, if these are too many to be real."""
    midnight, on_the_hour = _every(24, log.start) & (log.origin is not None), _every(1, log.start)
    # Times that are rounded to the hour fall on midnight once in 24.
    suspect = midnight.mean() > max(2 * _NOTABLE, on_the_hour.mean() / 8) and midnight.sum() >= 10
    return np.asarray(midnight & suspect)


def _every(hours: int, times: Floats) -> Flags:
    return np.asarray(np.abs((times + hours / 2) % hours - hours / 2) < SECOND / 2)


def oddities_of(log: EventLog) -> tuple[str, ...]:
    found = []
    if midnight := int(date_only(log).sum()):
        found.append(
            f"{midnight:,} operations start at exactly midnight, so perhaps only their date was "
            "recorded. They are no evidence for opening hours or servers."
        )
    released = log.released[np.isfinite(log.released)]
    if log.origin and len(released) >= 10 and _every(24, released).all():
        found.append(
            "Releases have no time of day, so orders count from midnight. If they really came "
            "later, flow times are too long by that, and so are the first holds."
        )
    if (parallel := (log.start < latest_before(log) - SECOND) & ~repeats_of(log)).any():
        found.append(
            f"{len(np.unique(log.order[parallel])):,} of {len(log.part):,} orders are on two "
            "machines at once at some time. In the model their operations follow each other."
        )
    if (instant := log.end == log.start).mean() > _NOTABLE:
        found.append(f"{instant.sum():,} operations take no time.")
    if len(log.start) > 100:
        starts = np.sort(log.start)
        gaps = np.diff(starts)
        if gaps.max() > max(7 * 24, 2 * np.quantile(gaps, 0.999), 50 * gaps.mean()):
            found.append(
                f"Nothing starts for {gaps.max() / 24:.0f} days. The model has no shutdowns, so it "
                "spreads the demand over that time too; fit a period without one if you can."
            )
    return tuple(found)
