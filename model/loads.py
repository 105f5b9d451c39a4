"""How busy the machines are, as shares of their open time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from ..runtime.errors import quote
from .entities import Machine, Operation, mean_of, stretch_of

# Ten loads of 0.1 are a full machine, whatever rounding makes of their sum.
FULL_LOAD = 1 - 1e-9


def machine_loads(
    machines: Iterable[Machine],
    flows: Iterable[tuple[float, Operation]],
    open_shares: Mapping[str, float],
) -> dict[str, float]:
    """The share of open time that each server works or is repaired.

    ``flows`` are operations with their rates, and ``open_shares`` are by calendar.
    """
    work = defaultdict(list)
    for rate, operation in flows:
        work[operation.machine].append(rate * mean_of(operation.time))
    return {
        m.name: math.fsum(work[m.name]) * stretch_of(m) / _capacity(m, open_shares)
        for m in machines
    }


def setup_loads(
    machines: Iterable[Machine], changes: Mapping[str, float], open_shares: Mapping[str, float]
) -> dict[str, float]:
    """The share of open time that set-ups take, at these rates of ``changes`` of family."""
    return {
        m.name: changes.get(m.name, 0) * mean_of(m.setup or 0.0) / _capacity(m, open_shares)
        for m in machines
    }


def setup_warning(machine: str, load: float) -> str:
    return (
        f"Set-ups would load machine {quote(machine)} at {load:.0%} under first come, first "
        "served. It may not keep up unless orders of one family go together, as with keep_family."
    )


def _capacity(machine: Machine, open_shares: Mapping[str, float]) -> float:
    return machine.servers * (open_shares[machine.calendar] if machine.calendar else 1)
