"""A back-test's findings in words."""

from collections.abc import Iterator

import numpy as np

from ...logs import EventLog
from ...logs.internal import ALL_ORDERS, OTHER_PARTS, Window, listed
from ...model import Estimate, InputError, Instance
from ...model.internal import amount, visits_of
from ...runtime.errors import quote
from ..verdicts import Verdict
from .measures import LogFigures

REUSE = {
    "same": (
        "The instance was fitted on this same data, so agreement shows little. For a fair test, "
        "fit with --until DATE and back-test with --from DATE.",
    ),
    "perhaps": (
        "The instance was fitted on a log of these same dates. If that held the same data, "
        "agreement shows little.",
    ),
}
_MOST_NAMED = 3


def summary(
    verdict: Verdict,
    observed: LogFigures[float],
    simulated: LogFigures[Estimate],
    verdicts: LogFigures[Verdict],
    tolerance: float,
) -> str:
    band, mean = f"{100 * tolerance:g}%", simulated.flow_time.mean
    figures = (
        f"The mean flow time is {amount(observed.flow_time.mean)} in the log and "
        f"{amount(mean.mean)} in simulation, where chance gives a log of this length "
        f"{amount(mean.low)} to {amount(mean.high)}."
    )
    if verdicts.adjusted_flow_time == "differs" and verdicts.flow_time.mean != "differs":
        usual = simulated.adjusted_flow_time
        figures += (
            f" But luck does not explain it: adjusted for that, it is "
            f"{amount(observed.adjusted_flow_time)}, where chance gives {amount(usual.low)} to "
            f"{amount(usual.high)}."
        )
    if verdict == "agrees":
        return (
            f"The model agrees with the log to within {band} in mean flow time and throughput, "
            f"and no other figure differs. {figures}"
        )
    if verdict == "inconclusive":
        return (
            f"No figure differs, but this log cannot show that the model is within {band}; a "
            f"longer one may. {figures}"
        )
    off = [
        f"the {name}" + (f" of {quote(of)}" if of else "")
        for name, of, value in verdicts.named()
        if value == "differs"
    ]
    more = f" and {len(off) - _MOST_NAMED} more" if len(off) > _MOST_NAMED else ""
    return (
        f"The model differs from the log by more than {band}, and more than chance explains, in "
        f"{', '.join(off[:_MOST_NAMED])}{more}. {figures}"
    )


def view(window: Window, instance: Instance) -> Iterator[str]:
    """How the log and the simulation were looked at."""
    begins = "its release" if window.releases else "its first start, as the log has no releases,"
    delivered = " Delivery is not in it." if any(p.delivery_time for p in instance.parts) else ""
    yield f"An order's flow time runs from {begins} to the end of its last operation.{delivered}"
    yield (
        "The adjusted mean flow time is without the luck of how many orders came, and of how they "
        "bunched at each machine. It tests the plant more sharply, and its demand not at all."
    )
    if window.cut:
        yield (
            "The log is cut at both ends, so it shows only a piece of some orders. The simulated "
            "logs are cut in the same way."
        )


def mismatches(instance: Instance, log: EventLog) -> Iterator[str]:
    """The names that only one side has. Refuses a log of another plant altogether."""
    machines = {machine.name.casefold() for machine in instance.machines}
    unknown = np.array([name.casefold() not in machines for name in log.machines])
    if unknown.all():
        raise InputError(
            f"the log's machines ({listed(log.machines)}) are not the instance's "
            f"({listed(machine.name for machine in instance.machines)}); use the same names, or "
            "name another column with --machine"
        )
    if unknown.any():
        yield (
            f"{unknown[log.machine].mean():.1%} of the log's operations are on machines that the "
            f"instance lacks: {listed(log.machines[index] for index in np.flatnonzero(unknown))}."
        )
    logged = {name.casefold() for name in log.machines}
    visited = {step.machine: None for part in instance.parts for _, step in visits_of(part)}
    if absent := [name for name in visited if name.casefold() not in logged]:
        yield f"These machines are not in the log, so their use is not tested: {listed(absent)}."
    parts = {part.name.casefold() for part in instance.parts}
    new = [name for name in log.parts if name.casefold() not in parts and name != ALL_ORDERS]
    if new and OTHER_PARTS.casefold() not in parts:
        yield f"These parts count in the log's totals, but the instance lacks them: {listed(new)}."
