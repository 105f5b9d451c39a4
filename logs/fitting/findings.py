"""What a fit assumed and what it met, in sentences."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ...model.internal import amount
from ...runtime.errors import quote
from ..log import EventLog, Flags, repeats_of
from .censoring import is_censored
from .draft import Draft
from .hours import FEWEST

THIN = 10
"""A part with fewer orders than this is thin."""
_MOST_NAMED = 5
_BUSY, _NOTABLY_LONGER = 0.6, 1.1


def listed(names: Iterable[str]) -> str:
    every = list(names)
    more = f" and {len(every) - _MOST_NAMED:,} more" if len(every) > _MOST_NAMED else ""
    return ", ".join(map(quote, every[:_MOST_NAMED])) + more


def _machines(draft: Draft, which: Flags) -> str:
    return listed(draft.log.machines[machine] for machine in np.flatnonzero(which))


def oddities(draft: Draft, rows: EventLog) -> Iterator[str]:
    log, window = draft.log, draft.window
    if window.cut:
        yield (
            "The log is cut at both ends: orders were under way when it began, and will have been "
            f"when it ended. Routes come from the {np.count_nonzero(draft.weights):,} of "
            f"{len(log.part):,} orders that were seen whole, or for over half of the log."
        )
    if len(log.start) < len(rows.start):
        yield (
            f"An operation is often reported in several rows: {len(rows.start):,} rows were joined "
            f"into {len(log.start):,} operations."
        )
    if (crowded := draft.stations.most > draft.servers).any():
        yield (
            f"Rows overlap on {_machines(draft, crowded)}, too seldom to count as more servers. "
            "Check the servers there."
        )
    kept = sum(map(len, draft.variants))
    if kept < 0.9 * draft.route_count:
        moves = rows.only(~repeats_of(rows))
        routes = {route.tobytes() for route in np.split(moves.machine, moves.firsts[1:])}
        yield (
            f"The orders take {len(routes):,} different routes. The instance has {kept:,}: the "
            "common ones of each part, and a sample of the rest."
        )


def assumptions(draft: Draft) -> Iterator[str]:
    log = draft.log
    yield "Queues are served first come, first served, and every part's delay costs the same."
    if not draft.window.releases:
        yield (
            "The log has no releases, so an order arrives when its first operation starts. Any "
            "wait before that is not in the log's flow times."
        )
    if np.isnan(log.due).all():
        yield "The log has no due dates, so a plan's cost is the mean number of orders under way."
    if (lost := np.bincount(log.machine, draft.stations.changeover) > 0).any():
        yield (
            f"{_machines(draft, lost)} stood still between operations while orders queued. That "
            "time is taken as set-up, and is part of the operations' times."
        )
    if is_censored(draft):
        yield (
            "The log is too short to show long holds in full. Holds and demand were scaled until "
            "a simulated log of the same length shows as much of them as this one."
        )
    if (scaled := np.abs(draft.work_factors - 1) > 0.1).any():
        yield (
            f"The times on {_machines(draft, scaled)} were scaled by over 10%, so that the routes "
            "kept bring the work that the log shows."
        )


def thin_places(draft: Draft) -> Iterator[str]:
    log = draft.log
    orders = np.bincount(log.part, minlength=len(log.parts))
    if thin := [log.parts[part] for part in np.flatnonzero(orders < THIN)]:
        yield (
            f"{len(thin):,} of {len(orders):,} parts have fewer than {THIN} orders, so their times "
            f"lean on those of other parts, and their demand is rough: {listed(thin)}."
        )
    if (few := draft.timed_counts < FEWEST).any():
        yield (
            f"{few.sum():,} of {len(few):,} machines have too few timed operations to show a "
            f"calendar, and are taken as always open: {_machines(draft, few)}."
        )
    if not draft.used.all():
        unused = _machines(draft, ~draft.used)
        yield f"These machines are on no route that was kept, and are left out: {unused}."
    if draft.window.length < 14 * 24:
        yield (
            f"The log covers {amount(draft.window.length / 24)} days. Weekly calendars and "
            "demand rates need several weeks."
        )


def rough_load(loads: Mapping[str, tuple[float, float]]) -> Iterator[str]:
    """What chance leaves open of the machine that may be busiest, by loads and their margins."""
    name = max(loads, key=lambda name: sum(loads[name]))
    load, margin = loads[name]
    low, high = max(load - margin, 0), load + margin
    if high < _BUSY or _queue(high) < _NOTABLY_LONGER * _queue(load):
        return
    effect = (
        "It may be overloaded"
        if high >= 1
        else f"Its queue may be about {_queue(low) / _queue(load):.1f} to "
        f"{_queue(high) / _queue(load):.1f} times the model's, and further off with more demand"
    )
    yield (
        f"This log shows the load of {quote(name)} only as {low:.0%} to {high:.0%}. {effect}. "
        "A simulation's intervals leave this out; a log four times as long would halve it."
    )


def _queue(load: float) -> float:
    """The wait in Kingman's formula, but for a factor."""
    return load / (1 - load) if load < 1 else np.inf


def warnings(draft: Draft) -> Iterator[str]:
    if draft.hold_share > 0.5:
        yield (
            "Most of the flow time is not queueing: orders lie idle while their next machine is "
            "open and free. The model repeats this as holds, and cannot say why or shorten it."
        )
    if draft.demand_factor < 1:
        yield (
            f"At the log's demand, {listed([draft.log.machines[draft.bottleneck]])} would be "
            f"overloaded, so all demand was cut by {1 - draft.demand_factor:.1%}. Check its "
            "servers and calendar: if they are right, the plant was falling behind."
        )
