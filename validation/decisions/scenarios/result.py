"""What changed plants cost, beside the one that stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ....model import Estimate, Instance, Plan
from ....model.internal import UNSAVED, Result, fcfs_loads, frame
from ....runtime.errors import quote
from ....simulation import Simulation
from .bench import BASE, Outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Scenario(Result):
    """One changed plant.

    Attributes
    ----------
    status, note
        "settled", "unsettled" if its queues keep growing or swing too slowly to measure,
        "overloaded" if a machine has more work than time, or "unmeasured" if the simulation
        refuses it, as for a part that is too rare; and the reason in words.
    simulated
        Its figures. None unless it ``settled``.
    saving
        The base's cost less its own. The intervals of all scenarios hold together. None unless
        both settled.
    lead_time, on_time
        The mean over all orders, and the share on time of those that have a due time.
    plan
        Its plan, if that is not the base's.
    sweep, value
        If it comes from a list of numbers: the change with an x in their place, and its own.
    """

    name: str
    settled: bool
    status: Literal["settled", "unsettled", "overloaded", "unmeasured"]
    note: str = ""
    simulated: Simulation | None = None
    saving: Estimate | None = None
    lead_time: Estimate | None = None
    on_time: Estimate | None = None
    plan: Plan | None = None
    sweep: str | None = None
    value: float | None = None
    instance: Instance | None = field(default=None, repr=False, metadata=UNSAVED)

    @property
    def cost(self) -> Estimate | None:
        return self.simulated.cost if self.simulated else None


@dataclass(frozen=True, kw_only=True)
class WhatIf(Result):
    """Changed plants beside the base, on the same orders.

    Attributes
    ----------
    base
        The figures of the plant as it stands, under ``plan``.
    scenarios
        In the order given, with a list of values spelt out.
    replan
        As it was asked for.
    plan_given
        False if ``plan`` was made here because none was given.
    """

    summary: str
    base: Simulation
    scenarios: tuple[Scenario, ...]
    plan: Plan
    replan: bool | str
    warnings: tuple[str, ...]
    instance: Instance = field(repr=False, metadata=UNSAVED)
    plan_given: bool = field(repr=False, metadata=UNSAVED)

    def to_frame(self) -> "pd.DataFrame":
        """A row for the base, and one for each scenario."""
        rows = [vars(s) | {"scenario": s.name, "cost": s.cost} for s in with_base(self)]
        return table_of(rows, "scenario status cost* saving* lead_time* on_time* note")


def table_of(rows: Sequence[Mapping[str, Any]], columns: str) -> "pd.DataFrame":
    """A table that has all ``columns``, in order, however empty. A star marks an estimate."""
    ends = {
        column.removesuffix("*"): ("", "_low", "_high") if column.endswith("*") else ("",)
        for column in columns.split()
    }
    found = frame([{name: row[name] for name in ends} for row in rows])
    return found.reindex(columns=[name + end for name in ends for end in ends[name]])


def with_base(result: WhatIf) -> list[Scenario]:
    """The rows of a table: the base in the form of a scenario, and then the others."""
    base = Outcome(result.base if result.base.settled else None)
    return [scenario_of(BASE, result.instance, base), *result.scenarios]


def scenario_of(name: str, instance: Instance, outcome: Outcome) -> Scenario:
    """A plant that was handed to the simulation, with its figures or the reason for none."""
    made = partial(Scenario, name=name, instance=instance, settled=bool(outcome.simulated))
    if outcome.simulated:
        lead_time, on_time = over_all_orders(instance, outcome.simulated)
        return made(
            status="settled",
            simulated=outcome.simulated,
            saving=outcome.saving,
            lead_time=lead_time,
            on_time=on_time,
        )
    if outcome.refusal:
        return made(status="unmeasured", note=as_sentence(outcome.refusal))
    machine, load = max(fcfs_loads(instance).items(), key=lambda item: item[1])
    busy = f"{load:.1%}"
    if load > instance.loads()[machine]:
        busy = f"about {load:.0%} with the set-ups of first come, first served"
    note = (
        "Its queues keep growing, or swing too slowly to measure. The busiest machine is "
        f"{quote(machine)}, at {busy}."
    )
    return made(status="unsettled", note=note)


def as_sentence(problem: str) -> str:
    """A line of an `InputError`, as part of a note."""
    return f"{problem[0].upper()}{problem[1:]}{'' if problem.endswith(('.', '?')) else '.'}"


def over_all_orders(instance: Instance, simulated: Simulation) -> tuple[Estimate, Estimate | None]:
    """The mean lead time, and the on-time share of the parts that have a due time above 0."""
    parts = [(part, simulated.parts[part.name]) for part in instance.parts]
    shares = [(part.demand_rate, own.on_time) for part, own in parts if part.due and own.on_time]
    lead_times = [(part.demand_rate, own.lead_time) for part, own in parts]
    return _weighted(lead_times), _weighted(shares) if shares else None


def _weighted(figures: Sequence[tuple[float, Estimate]]) -> Estimate:
    """A weighted mean, with the interval that holds even if all errors go the same way."""
    rows = [(e.mean, e.low, e.high) for _, e in figures]
    return Estimate(*np.average(rows, axis=0, weights=[w for w, _ in figures]).tolist())
