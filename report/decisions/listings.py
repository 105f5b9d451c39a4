"""The tables that the page and the terminal both show, before their numbers are formatted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...model import Estimate
from ...model.internal import amount, fcfs_loads
from ..notation import percent

if TYPE_CHECKING:
    from ...validation import Advice, WhatIf

Cell = str | Estimate | None
SHARES = ("On time", "On time now", "Kept")
"""The headings under which an estimate is a share."""
NOT_SETTLED = "does not settle"
STATUSES = {
    "settled": "not known",
    "unsettled": NOT_SETTLED,
    "overloaded": "overloaded",
    "unmeasured": "not measured",
}
"""By a scenario's status, the words in place of a figure that it lacks."""


@dataclass(frozen=True)
class Listing:
    """A table whose first ``text`` columns hold words."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    text: int = 1

    @property
    def ranged(self) -> list[str]:
        """The headings of the columns that hold estimates."""
        columns = zip(self.header, zip(*self.rows, strict=True), strict=True)
        return [name for name, cells in columns if any(isinstance(c, Estimate) for c in cells)]


def scenarios(result: "WhatIf") -> Listing:
    from ...validation.internal import with_base  # every command imports this module

    rows = [
        {
            "Scenario": s.name,
            "Cost": s.cost or STATUSES[s.status],
            "Saving": s.saving,
            "Share": _share_of(s.saving, result.base.cost),
            "Lead time": s.lead_time,
            "On time": s.on_time,
        }
        for s in with_base(result)
    ]
    return _listing("Scenarios (the savings' intervals hold all together)", rows)


def answers(result: "Advice") -> dict[str, Listing]:
    """A table for each question that the plant has, under the name of its field."""
    tables = {
        "capacity": ("One more server", _capacity(result), 1),
        "hours": ("Closing an hour later", _hours(result), 2),
        "due_dates": (f"Promises for {100 * result.service:g}% of orders", _promises(result), 1),
        "growth": ("Other levels of demand", _growth(result), 1),
        "fleet": ("Vehicles on the road", _fleet(result), 1),
    }
    return {key: _listing(title, rows, text) for key, (title, rows, text) in tables.items() if rows}


def change_in(factor: float) -> str:
    """A factor on demand as a rise or a fall."""
    return "today's" if factor == 1 else f"{100 * (factor - 1):+.10g}%"


def _capacity(result: "Advice") -> list[dict[str, Cell]]:
    servers = {machine.name: machine.servers for machine in result.instance.machines}
    heading, loads = "Load", fcfs_loads(result.instance)
    if result.base.settled and any(machine.setup for machine in result.instance.machines):
        heading = "Utilization"
        loads = {name: figures.utilization.mean for name, figures in result.base.machines.items()}
    return [
        {
            "Machine": extra.machine,
            "Servers": str(servers[extra.machine]),
            heading: percent(loads[extra.machine]),
            **_effect(extra.saving, extra.cost, result.base.cost),
        }
        for extra in result.capacity
    ]


def _hours(result: "Advice") -> list[dict[str, Cell]]:
    return [
        {
            "Machines": ", ".join(extra.machines)
            if len(extra.machines) <= 3
            else f"all {len(extra.machines)}",
            "Calendar": extra.calendar,
            "Hours a week": f"+{amount(extra.added)}",
            **_effect(extra.saving, extra.cost, result.base.cost),
        }
        for extra in result.hours
    ]


def _effect(saving: Estimate | None, cost: Estimate | None, base: Estimate) -> dict[str, Cell]:
    if saving is None:
        return {"Cost with it": cost or NOT_SETTLED}
    return {"Saving": saving, "Share": _share_of(saving, base)}


def _promises(result: "Advice") -> list[dict[str, Cell]]:
    return [
        {
            "Part": part.name,
            "Due now": amount(part.due) if part.due else None,
            "On time now": result.base.parts[part.name].on_time if part.due else None,
            "Promise": f"{result.due_dates[part.name]:,.12g}",
            "Kept": result.kept.get(part.name),
        }
        for part in result.instance.parts
        if part.name in result.due_dates
    ]


def _growth(result: "Advice") -> list[dict[str, Cell]]:
    return [
        {
            "Demand": change_in(level.factor),
            "Cost": level.cost or NOT_SETTLED,
            "Lead time": level.lead_time,
            "On time": level.on_time,
        }
        for level in result.growth.levels
    ]


def _fleet(result: "Advice") -> list[dict[str, Cell]]:
    return [
        {"Vehicle": name, "On average": fleet.mean, "Enough 99% of the time": str(fleet.p99)}
        for name, fleet in result.fleet.items()
    ]


def _share_of(saving: Estimate | None, cost: Estimate) -> str | None:
    if saving is None or not cost.mean:
        return None
    return f"{round(saving.mean / cost.mean, 3) + 0.0:.1%}"


def _listing(title: str, rows: Sequence[Mapping[str, Cell]], text: int = 1) -> Listing:
    """A table without the columns that are empty in every row."""
    names = dict.fromkeys(name for row in rows for name in row)
    header = [name for name in names if any(row.get(name) for row in rows)]
    return Listing(title, header, [[row.get(name) for name in header] for row in rows], text)
