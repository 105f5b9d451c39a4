"""The things an instance is made of: cells, machines, vehicles, suppliers and parts."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, model_validator

from . import limits
from .fields import ByName, Count, Name, NonNegative, Positive, Record, Variation


class Distribution(Record):
    """A random time with coefficient of variation ``cv``: 0 is fixed, gamma at 1 exponential."""

    mean: NonNegative
    cv: Variation = 1.0
    shape: Literal["gamma", "lognormal"] = "gamma"

    @property
    def is_exponential(self) -> bool:
        return self.cv == 1 and self.shape == "gamma"


# Tags in angle brackets are left out of the locations in error messages.
Time = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[Distribution, Tag("<object>")],
    Discriminator(lambda v: "<object>" if isinstance(v, Mapping | Distribution) else "<number>"),
]
Moves = Annotated[
    Annotated[NonNegative, Tag("<number>")]
    | Annotated[tuple[tuple[NonNegative, ...], ...], Tag("<list>")],
    Discriminator(lambda v: "<list>" if isinstance(v, list | tuple) else "<number>"),
]


def mean_of(time: float | Distribution) -> float:
    """The mean of a time, however it was written."""
    return time.mean if isinstance(time, Distribution) else time


def distribution_of(time: float | Distribution) -> Distribution:
    """A time in full: a bare number is the mean of an exponential."""
    return time if isinstance(time, Distribution) else Distribution(mean=time)


class Cells(Record):
    """The cells. A move is one number for all pairs of different cells, or a from-to matrix."""

    count: Annotated[Count, Field(le=limits.CELLS)]
    max_machines: Count
    move_time: Moves
    move_cost: Moves

    def time_between(self, origin: int, target: int) -> float:
        """The time of a move between two cells, counted from 1."""
        return _between(self.move_time, origin, target)

    def cost_between(self, origin: int, target: int) -> float:
        """The cost of a move between two cells, counted from 1."""
        return _between(self.move_cost, origin, target)


def _between(moves: float | tuple[tuple[float, ...], ...], origin: int, target: int) -> float:
    if isinstance(moves, tuple):
        return moves[origin - 1][target - 1]
    return 0.0 if origin == target else moves


class Breakdowns(Record):
    """Mean working time between failures and mean repair time, both exponential."""

    uptime: Positive
    repair: NonNegative


class Machine(Record):
    """One queue with ``servers`` identical machines behind it."""

    name: Name
    servers: Annotated[Count, Field(le=limits.SERVERS)] = 1
    breakdowns: Breakdowns | None = None


class Vehicle(Record):
    """A type of vehicle, in unlimited supply, and its cost per unit of time."""

    name: Name
    cost_rate: NonNegative


class Supplier(Record):
    """A supplier, and the one-way trip to it by each vehicle that serves it."""

    name: Name
    travel_time: ByName[Time]


class Operation(Record):
    """One step of a route. ``rate`` may be given in place of ``time``, as its inverse."""

    machine: Name
    time: Time

    @model_validator(mode="before")
    @classmethod
    def _time_from_rate(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or "rate" not in data:
            return data
        if "time" in data:
            raise ValueError("give either time or rate, not both")
        rest = dict(data)
        rate = rest.pop("rate")
        if isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 < rate < math.inf:
            raise ValueError("rate must be a finite number above 0")
        return rest | {"time": 1 / rate}


class Offer(Record):
    """A supplier's price for one order's material, and its fixed time to prepare it."""

    supplier: Name
    price: NonNegative
    lead_time: NonNegative


class Part(Record):
    """A part: its demand, due date, route, offers, and delivery trip by each vehicle."""

    name: Name
    demand_rate: Positive
    demand_cv: Variation = 1.0
    due: NonNegative
    delay_cost: NonNegative
    route: Annotated[tuple[Operation, ...], Field(max_length=limits.ROUTE_STEPS)]
    offers: Annotated[tuple[Offer, ...], Field(max_length=limits.SUPPLIERS)]
    delivery_time: ByName[Time]

    def offer_from(self, supplier: str) -> Offer:
        """The offer that ``supplier`` makes for this part."""
        return {offer.supplier: offer for offer in self.offers}[supplier]


def machine_loads(
    machines: Iterable[Machine], flows: Iterable[tuple[float, Operation]]
) -> dict[str, float]:
    """The share of time each server works or is repaired, from (demand rate, operation) pairs."""
    work: dict[str, list[float]] = {}
    for rate, operation in flows:
        work.setdefault(operation.machine, []).append(rate * mean_of(operation.time))
    loads = {}
    for machine in machines:
        failures = machine.breakdowns
        stretch = 1 + failures.repair / failures.uptime if failures else 1
        loads[machine.name] = math.fsum(work.get(machine.name, ())) * stretch / machine.servers
    return loads


def work_of(part: Part) -> float:
    """The mean time of all of a part's operations."""
    return sum(mean_of(operation.time) for operation in part.route)
