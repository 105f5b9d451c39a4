"""The problem to be planned."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from . import limits
from .checks import instance_problems
from .documents import FORMAT, parse, path_in, refusal
from .entities import Cells, Machine, Part, Supplier, Vehicle, machine_loads
from .fields import Format, Record, Text


class Instance(Record):
    """A factory with its suppliers, vehicles and demand. Every time is in one unit.

    An instance is checked as it is built, so one that exists has a feasible plan and no
    overloaded machine. With ``weighting="part"`` a plan's cost is the sum over parts of the mean
    cost of one order; with ``"demand"`` each part counts by its demand rate.
    """

    format: Format = FORMAT
    name: Text = ""
    time_unit: Text = ""
    weighting: Literal["part", "demand"] = "part"
    cells: Cells
    machines: Annotated[tuple[Machine, ...], Field(max_length=limits.MACHINES)]
    vehicles: Annotated[tuple[Vehicle, ...], Field(max_length=limits.VEHICLES)]
    suppliers: Annotated[tuple[Supplier, ...], Field(max_length=limits.SUPPLIERS)]
    parts: Annotated[tuple[Part, ...], Field(max_length=limits.PARTS)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := list(instance_problems(self)):
            raise refusal(problems, path_in(self))
        return self

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Read the data of a JSON file. Raises an `InputError` that lists every problem."""
        return parse(cls, data, instance_problems)

    def to_dict(self) -> dict[str, Any]:
        """The data of a JSON file, without the optional fields that are at their defaults."""
        return {"format": self.format} | self.model_dump(mode="json", exclude_defaults=True)

    def loads(self) -> dict[str, float]:
        """Each machine's long-run utilization, repairs included. No plan changes it."""
        flows = ((part.demand_rate, step) for part in self.parts for step in part.route)
        return machine_loads(self.machines, flows)

    def weight(self, part: Part) -> float:
        """What the mean cost of one order of ``part`` counts for in a plan's cost."""
        return part.demand_rate if self.weighting == "demand" else 1.0
