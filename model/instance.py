"""The problem to be planned."""

from itertools import compress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..runtime.natives import native
from . import limits
from .calendars import Calendar, open_share
from .changeovers import change_rates
from .checks import format_1_problems, instance_problems
from .documents import Locate, parse, path_in, refusal
from .entities import Cells, Hold, Machine, Part, Supplier, Vehicle, visits_of
from .fields import Format, Name, Record, Text
from .figures import TERMS
from .loads import FULL_LOAD, machine_loads, setup_loads, setup_warning


class Instance(Record):
    """A factory with its suppliers, vehicles and demand. Every time is in one unit.

    Only ``machines`` and ``parts`` are needed. An instance is checked as it is built, so one that
    exists has a feasible plan and no overloaded machine. With ``weighting="part"`` a plan's cost
    is the sum over parts of the mean cost of one order; with ``"demand"`` each part counts by its
    demand rate. With a ``demand_calendar``, orders are placed only while that is open.
    ``format`` becomes the lowest one that holds the instance.
    """

    format: Format = 1
    name: Text = ""
    time_unit: Text = ""
    weighting: Literal["part", "demand"] = "part"
    calendars: Annotated[tuple[Calendar, ...], Field(max_length=limits.CALENDARS)] = ()
    demand_calendar: Name | None = None
    cells: Cells | None = None
    machines: Annotated[tuple[Machine, ...], Field(max_length=limits.MACHINES)]
    vehicles: Annotated[tuple[Vehicle, ...], Field(max_length=limits.VEHICLES)] = ()
    suppliers: Annotated[tuple[Supplier, ...], Field(max_length=limits.SUPPLIERS)] = ()
    parts: Annotated[tuple[Part, ...], Field(max_length=limits.PARTS)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := list(instance_problems(self)):
            raise refusal(problems, path_in(self))
        object.__setattr__(self, "format", 1 if _fits_format_1(self) else 2)
        return self

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Read the data of a JSON file. Raises an `InputError` that lists every problem."""
        return parse(cls, native(data), instance_problems, also=format_1_problems)

    def to_dict(self) -> dict[str, Any]:
        """The data of a JSON file, without the optional fields that are at their defaults."""
        data: dict[str, Any] = {"format": self.format}
        data |= self.model_dump(mode="json", exclude_defaults=True)
        # Format 1 needs the delay cost, and a reader looks for it beside the due time.
        for index, part in enumerate(self.parts):
            if part.due is not None:
                full = data["parts"][index] | {"delay_cost": part.delay_cost}
                data["parts"][index] = {key: full[key] for key in Part.model_fields if key in full}
        return data

    def loads(self) -> dict[str, float]:
        """Each machine's long-run share of its open time at work or under repair.

        No plan changes it. Set-ups come on top, and depend on the plan.
        """
        flows = ((p.demand_rate * share, step) for p in self.parts for share, step in visits_of(p))
        return machine_loads(self.machines, flows, open_shares(self))

    def weight(self, part: Part) -> float:
        """What the mean cost of one order of ``part`` counts for in a plan's cost."""
        return part.demand_rate if self.weighting == "demand" else 1.0


def parse_instance(data: object, locate: Locate) -> Instance:
    """Build an instance from a document whose values ``locate`` can place."""
    return parse(Instance, data, instance_problems, locate, also=format_1_problems)


def cells_of(instance: Instance) -> Cells:
    """The cells, or one that holds all machines."""
    count = len(instance.machines)
    return instance.cells or Cells(count=1, max_machines=count, move_time=0, move_cost=0)


def terms_of(instance: Instance) -> list[str]:
    """The cost terms that the plant has. The others are 0 under any plan."""
    fetched = any(part.offers for part in instance.parts)
    delivered = any(part.delivery_time for part in instance.parts)
    has = (fetched, fetched, instance.cells is not None, delivered, True)
    return list(compress(TERMS, has))


def open_shares(instance: Instance) -> dict[str, float]:
    """By calendar, the share of the week that is open."""
    return {calendar.name: open_share(calendar) for calendar in instance.calendars}


def fcfs_loads(instance: Instance) -> dict[str, float]:
    """The loads with the set-ups that first come, first served would bring."""
    changes = change_rates(instance.machines, instance.parts, instance.suppliers)
    setups = setup_loads(instance.machines, changes, open_shares(instance))
    return {name: load + setups[name] for name, load in instance.loads().items()}


def setup_warnings(instance: Instance) -> tuple[str, ...]:
    """A warning for each machine that set-ups would overload under first come, first served."""
    loads = fcfs_loads(instance).items()
    return tuple(setup_warning(name, load) for name, load in loads if load >= FULL_LOAD)


def _fits_format_1(instance: Instance) -> bool:
    return (
        instance.cells is not None
        and not instance.calendars
        and all(machine.setup is None for machine in instance.machines)
        and all(
            part.due is not None
            and part.family is None
            and part.offers
            and part.delivery_time
            and part.route
            and not any(isinstance(step, Hold) for step in part.route)
            for part in instance.parts
        )
    )
