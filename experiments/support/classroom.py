"""What the lessons share: toy factories in a line or two, and plots of theory beside simulation."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from cellchain.experiments.support.plots import COLOURS, dots
from cellchain.model import (
    Cells,
    Choice,
    Distribution,
    Instance,
    Machine,
    Offer,
    Operation,
    Part,
    Plan,
    Supplier,
    Vehicle,
)
from cellchain.model.internal import visits_of


def part(name: str, rate: float, route: Mapping[str, float | Distribution], **fields: Any) -> Part:
    """A part that is ordered at ``rate``. ``route`` gives its time on each machine, in order.

    Its material is ready at once and its delivery takes no time, unless ``fields`` say otherwise.
    """
    return Part(
        name=name,
        demand_rate=rate,
        due=0,
        delay_cost=1,
        route=tuple(Operation(machine=machine, time=time) for machine, time in route.items()),
        offers=(Offer(supplier="supplier", price=0, lead_time=0),),
        delivery_time={"van": 0},
    ).replace(**fields)


def factory(*parts: Part, trip: float | Distribution = 0) -> tuple[Instance, Plan]:
    """A factory with one cell, one "supplier" a mean ``trip`` away and one "van", and its plan.

    The parts take priority in the order given.
    """
    machines = dict.fromkeys((step.machine for each in parts for _, step in visits_of(each)), 1)
    instance = Instance(
        cells=Cells(count=1, max_machines=len(machines), move_time=0, move_cost=0),
        machines=tuple(Machine(name=name) for name in machines),
        vehicles=(Vehicle(name="van", cost_rate=0),),
        suppliers=(Supplier(name="supplier", travel_time={"van": trip}),),
        parts=parts,
    )
    choice = Choice(supplier="supplier", inbound="van", outbound="van")
    choices = {each.name: choice for each in parts}
    return instance, Plan(cells=machines, priority=tuple(choices), parts=choices)


def theory_and_dots(axes: Axes, table: pd.DataFrame, x: str, by: str) -> None:
    """For each value of ``by``: the column "theory" as a line, and "simulated" as dots."""
    for index, (name, rows) in enumerate(table.groupby(by, sort=False)):
        colour = COLOURS[index % len(COLOURS)]
        axes.plot(rows[x], rows["theory"], color=colour, linewidth=1, label=f"{name}: theory")
        dots(axes, rows[x], rows, "simulated", color=colour, label=f"{name}: simulated")
    axes.legend()
