"""How often a busy machine changes family under first come, first served."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .entities import (
    Distribution,
    Hold,
    Machine,
    Part,
    Supplier,
    distribution_of,
    family_of,
    routes_of,
)

_COUNTED_ORDERS = 20_000
# Gaps with a smaller cv are as good as fixed.
_FIXED_CV = 1e-6

Way = tuple[str, ...]
"""The machines that an order has passed."""


class _Stream(NamedTuple):
    """A part's orders, of which a ``share`` come to the machine."""

    family: str
    rate: float
    cv: float
    share: float


def change_rates(
    machines: Sequence[Machine], parts: Sequence[Part], suppliers: Sequence[Supplier]
) -> dict[str, float]:
    """By machine that has set-ups, its changes of family in a unit of time.

    Families follow each other at random if demand is Poisson, or once the orders are shuffled by
    random trips, random holds, pools of servers or different ways. Otherwise they come as they
    were placed: regular demand alternates them, and bursts group them.
    """
    servers = {machine.name: machine.servers for machine in machines}
    shares: dict[str, dict[int, float]]
    shares = {m.name: defaultdict(float) for m in machines if m.setup is not None}
    if not shares:
        return {}
    far = {s.name for s in suppliers if any(map(_is_random, s.travel_time.values()))}
    ways: dict[str, set[Way | None]] = defaultdict(set)
    # Orders of one instant go by their parts' names.
    parts = sorted(parts, key=lambda part: part.name)
    for index, part in enumerate(parts):
        shuffled = any(offer.supplier in far for offer in part.offers)
        for machine, share, way in _arrivals(part, None if shuffled else (), servers):
            if machine in shares:
                shares[machine][index] += share
                ways[machine].add(way)
    rates = {}
    for machine, own in shares.items():
        streams = tuple(
            _Stream(family_of(parts[i]), parts[i].demand_rate, parts[i].demand_cv, share)
            for i, share in own.items()
        )
        in_order = len(ways[machine]) == 1 and None not in ways[machine]
        poisson = all(stream.cv == 1 for stream in streams)
        rates[machine] = _as_placed(streams) if in_order and not poisson else _at_random(streams)
    return rates


def _arrivals(
    part: Part, start: Way | None, servers: dict[str, int]
) -> Iterator[tuple[str, float, Way | None]]:
    """Each operation's machine, its share of the orders, and their way there; None if shuffled."""
    for route in routes_of(part):
        way = start
        for step in route.steps:
            if isinstance(step, Hold):
                way = None if _is_random(step.hold) else way
                continue
            way = None if servers[step.machine] > 1 else way
            yield step.machine, route.share, way
            way = None if way is None else (*way, step.machine)


def _is_random(time: float | Distribution) -> bool:
    time = distribution_of(time)
    return time.mean > 0 and time.cv > 0


def _at_random(streams: Sequence[_Stream]) -> float:
    by_family: Counter[str] = Counter()
    for stream in streams:
        by_family.update({stream.family: stream.share * stream.rate})
    total = math.fsum(by_family.values())
    return math.fsum(rate * (1 - rate / total) for rate in by_family.values())


@lru_cache(maxsize=1024)
def _as_placed(streams: tuple[_Stream, ...]) -> float:
    """Counts the changes in a long sequence of orders, which is the same at every call."""
    rng, total = np.random.default_rng(0), math.fsum(stream.rate for stream in streams)
    numbers = {stream.family: number for number, stream in enumerate(streams)}
    times, families = [], []
    for family, rate, cv, share in streams:
        count = math.ceil(2 * _COUNTED_ORDERS * rate / total)
        gaps = rng.gamma(cv**-2, cv**2, count) if cv > _FIXED_CV else np.ones(count)
        placed = (gaps.cumsum() * (total / rate)).round(6)
        times.append(placed[(placed <= _COUNTED_ORDERS) & (rng.random(count) < share)])
        families.append(np.full(len(times[-1]), numbers[family]))
    sequence = np.concatenate(families)[np.concatenate(times).argsort(kind="stable")]
    changes = int(np.count_nonzero(sequence != np.roll(sequence, 1)))
    return changes / max(len(sequence), 1) * math.fsum(s.share * s.rate for s in streams)
