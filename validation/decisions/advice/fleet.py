"""How many vehicles are on the road at once."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

import numpy as np

from ....model import Instance, Plan
from ....model.internal import full_choices
from ....runtime.arrays import Floats, Ints
from ....simulation.internal import (
    ARRIVED,
    DELIVERED,
    FIRST_REPLICATIONS,
    PRODUCED,
    Job,
    Replicator,
    Sample,
    estimate,
    leave_one_out,
)
from .allowance import short_run
from .result import Fleet

_SHARE_OF_TIME = 0.99
_MOST_ORDERS = 50_000

Legs = Mapping[str, tuple[list[int], list[int]]]
"""By vehicle, the parts whose material it fetches, and those that it delivers."""


def fleet_sizes(
    replicator: Replicator, plan: Plan, base: Sample, budget: float
) -> dict[str, Fleet]:
    """The fleet of each type of vehicle that ``plan`` puts on the road.

    The mean would follow from Little's law. The peak does not, as deliveries leave in bursts.
    """
    legs = _legs(replicator.instance, plan, base)
    if not legs:
        return {}
    orders, count, _ = short_run(base, budget, FIRST_REPLICATIONS)
    sample = replicator.like(base, plan, min(orders, _MOST_ORDERS))
    jobs = [replicator.job(sample, number) for number in range(count)]
    runs = replicator.runner.map(partial(_time_by_number, legs), jobs, "Counting vehicles")
    confidence = replicator.settings.confidence
    return {vehicle: _fleet([run[vehicle] for run in runs], confidence) for vehicle in legs}


def _legs(instance: Instance, plan: Plan, sample: Sample) -> Legs:
    choices = full_choices(instance, plan)
    legs: dict[str | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index, planned in enumerate(sample.chain.planned_parts):
        choice = choices[planned.part.name]
        # Format 1 has no other way to leave a trip out than to give it no time.
        if planned.trip.mean or planned.lead_time:
            legs[choice.inbound][0].append(index)
        if planned.delivery.mean:
            legs[choice.outbound][1].append(index)
    return {v.name: legs[v.name] for v in instance.vehicles if v.name in legs}


def _time_by_number(legs: Legs, job: Job) -> dict[str, Floats]:
    """By vehicle, the measured time for which 0, 1, 2, ... of its type were on the road."""
    run = job.replication()
    trips: dict[str, list[Ints]] = {vehicle: [] for vehicle in legs}
    for batch in run.batches():
        inbound = np.stack([batch.placed, batch.times[ARRIVED]])
        outbound = np.stack([batch.times[PRODUCED], batch.times[DELIVERED]])
        # Most of a long warm-up is over before the measuring starts, and need not be held.
        since = min(run.start, run.source.now)
        for vehicle, served in legs.items():
            for times, parts in zip((inbound, outbound), served, strict=True):
                trips[vehicle].append(times[:, np.isin(batch.part, parts) & (times[1] > since)])
    return {v: _durations(np.hstack(own), run.start, run.end) for v, own in trips.items()}


def _durations(trips: Ints, start: int, end: int) -> Floats:
    trips = trips.clip(start, end)
    order = np.argsort(trips, axis=None, kind="stable")
    number = np.cumsum(np.where(order < trips.shape[1], 1, -1))
    times = np.concatenate([[start], trips.ravel()[order], [end]])
    return np.bincount(np.concatenate([[0], number]), np.diff(times)).astype(float)


def _fleet(runs: list[Floats], confidence: float) -> Fleet:
    size = max(map(len, runs))
    times = leave_one_out(np.array([np.pad(run, (0, size - len(run))) for run in runs]))
    shares = times / np.maximum(times.sum(axis=1, keepdims=True), 1)
    return Fleet(
        mean=estimate(shares @ np.arange(size), confidence),
        p99=int(np.searchsorted(shares[0].cumsum(), _SHARE_OF_TIME)),
    )
