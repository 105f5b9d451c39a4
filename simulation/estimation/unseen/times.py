"""The random times of a plant, with how often each comes: where a rare long one can hide."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import gammainccinv, ndtri_exp

from ....model import Distribution, Hold, Operation
from ....model.internal import PlannedRoute, distribution_of, mean_of, stretch_of
from ....runtime.arrays import Floats
from ....runtime.errors import quote
from ...inputs.chain import TickChain, length_of
from ..workloads import Workloads

Use = Literal["work", "setup", "repair", "holds", "route", "inbound", "outbound"]

# Cochran's rule: a mean is near enough to normal from 25 terms for each unit of squared skewness.
_COCHRAN = 25
# Up to this cv, a lognormal tail is much like a gamma's.
_LIGHT_LOGNORMAL = 0.3
_NODES, WEIGHTS = np.polynomial.laguerre.laggauss(8)
_NOUNS = {"work": "operations", "holds": "holds", "inbound": "trips", "outbound": "deliveries"}


@dataclass(frozen=True)
class RandomTime:
    """A time that comes ``rate`` times for each order placed, of all parts together.

    Attributes
    ----------
    machine, part, route
        Places in the chain, or -1. The route counts from 1, and is 0 for a part's only one.
    with_it
        The mean time of the same order's other operations on that machine.
    instead
        The mean time that the part's orders take in its place.
    met, servers
        How many times it is made of that coincide, and how many servers it holds.
    """

    use: Use
    time: Distribution
    rate: float
    machine: int = -1
    part: int = -1
    route: int = 0
    with_it: float = 0
    instead: float = 0
    met: int = 1
    servers: int = 1

    @property
    def holds(self) -> tuple[int, int]:
        return self.machine, self.servers

    @property
    def enough(self) -> float:
        """How many a run must meet for the mean of their squares, on which waits hang."""
        spread = self.time.cv**2
        if self.time.shape == "lognormal":
            return _COCHRAN * (1 + spread) ** 12 if self.time.cv <= _LIGHT_LOGNORMAL else math.inf
        fourth = (1 + spread) * (1 + 2 * spread) * (1 + 3 * spread)
        return _COCHRAN * ((1 + 4 * spread) * (1 + 5 * spread)) ** 2 / fourth

    def moment(self, power: int) -> float:
        """The mean of a ``power`` of the time."""
        spread = self.time.cv**2
        if self.time.shape == "lognormal":
            return float(self.time.mean**power * (1 + spread) ** (power * (power - 1) / 2))
        return float(self.time.mean**power * math.prod(1 + k * spread for k in range(power)))

    def longest(self, share: float) -> Floats:
        """Lengths that stand, with `WEIGHTS`, for the longest ``share`` of these times."""
        mean, cv, logs = self.time.mean, self.time.cv, math.log(share) - _NODES
        if cv < 1e-3:
            return np.full(len(logs), mean)
        units: Floats
        if self.time.shape == "lognormal":
            variance = math.log1p(cv**2)
            units = np.exp(-math.sqrt(variance) * ndtri_exp(logs) - variance / 2)
        else:
            units = -logs if cv == 1 else cv**2 * gammainccinv(cv**-2, np.exp(logs))
        return mean * units

    def missed(self, chain: TickChain, orders: float) -> str:
        """In words, that a run of ``orders`` has not seen enough of these."""
        count = self.rate * orders
        machine = quote(chain.machines[self.machine].name)
        part = quote(chain.planned_parts[self.part].part.name)
        if self.time.cv > 1 and count > 1000 and self.use != "route":
            where = f" on machine {machine}" if self.machine >= 0 else ""
            which = f"{_NOUNS[self.use]} of part {part}" if self.part >= 0 else "set-ups"
            return (
                f"{self.time.shape.capitalize()} {which}{where} have a heavy tail (cv "
                f"{self.time.cv:g}): their longest times are too rare for this run."
            )
        what = f"Orders of part {part}" + (f" on route {self.route}" if self.route else "")
        if self.part < 0:
            what = f"{'Breakdowns' if self.use == 'repair' else 'Set-ups'} of machine {machine}"
        if self.met > 1:
            which = "repairs" if self.use == "repair" else "long operations"
            what = f"Times when {self.met} {which} coincide at machine {machine}"
        expected = f"{count:,.0f}" if count >= 10 else f"{count:.2g}"
        return f"{what} are too rare for this run, which could expect {expected} of them."


def factory_times(chain: TickChain, workloads: Workloads) -> Iterator[RandomTime]:
    """The times that are the same under every plan."""
    places = {machine.name: index for index, machine in enumerate(chain.machines)}
    for index, machine in enumerate(chain.machines):
        if machine.breakdowns and machine.breakdowns.repair and workloads.work[index]:
            failures = workloads.work[index] / stretch_of(machine) / machine.breakdowns.uptime
            repair = distribution_of(machine.breakdowns.repair)
            yield RandomTime("repair", repair, failures / chain.demand_rate, index)
        if workloads.setup[index] and workloads.changes[index]:
            setup = distribution_of(machine.setup or 0.0)
            yield RandomTime("setup", setup, workloads.changes[index] / chain.demand_rate, index)
    for index, planned_part in enumerate(chain.planned_parts):
        varied = len(planned_part.routes) > 1
        for number, route in enumerate(planned_part.routes, 1):
            rate = route.share * float(chain.shares[index])
            by_machine: dict[str, float] = defaultdict(float)
            for operation in route.operations:
                by_machine[operation.machine] += mean_of(operation.time)
            for step in route.steps:
                time, whose = _time_of(step), (index, number * varied)
                # A fixed time at fixed gaps leaves nothing to luck.
                if not (time.mean and (time.cv or varied or planned_part.part.demand_cv)):
                    continue
                if isinstance(step, Hold):
                    yield RandomTime("holds", time, rate, -1, *whose)
                else:
                    others = by_machine[step.machine] - time.mean
                    yield RandomTime("work", time, rate, places[step.machine], *whose, others)


def plan_times(chain: TickChain) -> Iterator[RandomTime]:
    """The times that a plan chooses."""
    for index, planned_part in enumerate(chain.planned_parts):
        share = float(chain.shares[index])
        if planned_part.trip.mean and planned_part.trip.cv:
            yield RandomTime("inbound", planned_part.trip, 2 * share, part=index)
        if planned_part.delivery.mean and planned_part.delivery.cv:
            yield RandomTime("outbound", planned_part.delivery, share, part=index)
        if len(planned_part.routes) > 1:
            yield from _detours(planned_part.routes, share, index)


def _detours(routes: Sequence[PlannedRoute], rate: float, part: int) -> Iterator[RandomTime]:
    """The longer routes as a whole, since their steps and moves make an order late together."""
    usual = sum(route.share * length_of(route) for route in routes)
    for number, route in enumerate(routes, 1):
        if (mean := length_of(route)) > usual and len(route.steps) > 1:
            spread = math.hypot(*(time.cv * time.mean for time in map(_time_of, route.steps)))
            whole = gamma_time(mean, spread / mean)
            yield RandomTime("route", whole, rate * route.share, -1, part, number, instead=usual)


def _time_of(step: Operation | Hold) -> Distribution:
    return distribution_of(step.hold if isinstance(step, Hold) else step.time)


def gamma_time(mean: float, cv: float) -> Distribution:
    """A time that is worked out, and so is not held to the limits of an input."""
    return Distribution.model_construct(mean=mean, cv=cv, shape="gamma")
