"""The answers to a planner's usual questions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ....model import Estimate, Instance, Plan
from ....model.internal import UNSAVED, Result
from ....runtime.errors import require_one_of
from ....simulation import Simulation
from ..scenarios.result import table_of

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "capacity": "machine saving* cost* change",
    "hours": "calendar machines added saving* cost* change",
    "due_dates": "part promise kept*",
    "growth": "factor settled cost* lead_time* on_time*",
    "fleet": "vehicle mean* p99",
}


@dataclass(frozen=True, kw_only=True)
class ExtraServer(Result):
    """One more server at a machine.

    ``cost`` is the plant's with it, and None if that does not settle. ``saving`` is None if the
    base does not either. ``change`` asks `what_if` the same question.
    """

    machine: str
    saving: Estimate | None = None
    cost: Estimate | None = None
    change: str


@dataclass(frozen=True, kw_only=True)
class ExtraHour(Result):
    """Closing an hour later each time, at ``machines`` that follow ``calendar``.

    ``added`` are the hours that this adds to their week. The rest is as in `ExtraServer`.
    """

    calendar: str
    machines: tuple[str, ...]
    added: float
    saving: Estimate | None = None
    cost: Estimate | None = None
    change: str


@dataclass(frozen=True, kw_only=True)
class DemandLevel(Result):
    """The plant with every part's demand multiplied by ``factor``.

    The figures are those of a `Scenario`, and None unless it ``settled``.
    """

    factor: float
    settled: bool
    cost: Estimate | None = None
    lead_time: Estimate | None = None
    on_time: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class Growth(Result):
    """How far demand can rise, and what that does.

    Attributes
    ----------
    bottleneck, full_at
        The machine that fills first, and the factor on all demand at which it does. Set-ups are
        counted as the plan brings them near full load, and not at all if it groups all families.
    ceiling
        The factor at which work alone fills a machine. No sequence of orders gets past it.
    levels
        From the lowest demand to the highest, today's among them.
    """

    bottleneck: str
    full_at: float
    ceiling: float
    levels: tuple[DemandLevel, ...]


@dataclass(frozen=True, kw_only=True)
class Fleet(Result):
    """The vehicles of one type on the road: their ``mean``, and how many do 99% of the time."""

    mean: Estimate
    p99: int


@dataclass(frozen=True, kw_only=True)
class Advice(Result):
    """Which machine to buy, what to promise, how far demand can rise, and the vehicles needed.

    Attributes
    ----------
    answers
        A sentence or two for each question that the plant has, under the name of its field.
    capacity, hours
        Best first. All their savings' intervals hold together.
    screened
        By machine that was not simulated, what the ``refined`` model says one more server saves.
    due_dates
        By part, the shortest promise that is kept with probability ``service``.
    kept
        By part, the share of fresh orders that kept it, with all these promises in force.
    fleet
        By type of vehicle that the plan uses.
    base
        The figures of the plant as it stands, under ``plan``.
    plan_given
        False if ``plan`` is the `fcfs` plan because none was given.
    """

    summary: str
    answers: Mapping[str, str]
    capacity: tuple[ExtraServer, ...]
    hours: tuple[ExtraHour, ...]
    screened: Mapping[str, float]
    service: float
    due_dates: Mapping[str, float]
    kept: Mapping[str, Estimate]
    growth: Growth
    fleet: Mapping[str, Fleet]
    base: Simulation
    plan: Plan
    warnings: tuple[str, ...]
    instance: Instance = field(repr=False, metadata=UNSAVED)
    plan_given: bool = field(repr=False, metadata=UNSAVED)

    def to_frame(self, table: str = "capacity") -> "pd.DataFrame":
        """One table: "capacity", "hours", "due_dates", "growth" or "fleet"."""
        tables: dict[str, list[dict[str, Any]]] = {
            "capacity": [vars(server) for server in self.capacity],
            "hours": [vars(hour) | {"machines": ", ".join(hour.machines)} for hour in self.hours],
            "due_dates": [
                {"part": name, "promise": due, "kept": self.kept.get(name)}
                for name, due in self.due_dates.items()
            ],
            "growth": [vars(level) for level in self.growth.levels],
            "fleet": [{"vehicle": name, **vars(fleet)} for name, fleet in self.fleet.items()],
        }
        require_one_of("table", table, tables)
        return table_of(tables[table], _COLUMNS[table])
