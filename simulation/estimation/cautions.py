"""The warnings that go with a simulation's figures."""

from ...model import Estimate
from ...model.internal import limits
from ...runtime.errors import quote
from ..settings import Settings
from .lengths import FIRST_REPLICATIONS, MEMORIES
from .sample import Sample
from .series import grows
from .unseen.missed import Missed

# The chance of a false alarm at which growth is worth a warning.
_HINT = 0.005
# Waits hang on the squares of the work times, which past this lognormal cv few runs sample well.
_HEAVY_TAIL = 1.5
_UNSETTLED = (
    "The run does not settle: its queues keep growing, or swing too slowly to measure. "
    "The figures describe only its start, and are no long-run means."
)


def cautions(missed: Missed, settings: Settings, stopped: str, cost: Estimate) -> tuple[str, ...]:
    """Why the figures of the sample that ``missed`` is about may not be what was asked for."""
    sample = missed.sample
    if not sample.settled:
        return (f"{_UNSETTLED} {_why_unsettled(sample)}",)
    warnings = missed.warnings(settings.confidence, settings.precision)
    if not warnings and len(sample.totals) < FIRST_REPLICATIONS and _heavy_tailed(sample):
        warnings.append(
            f"Lognormal operations with a cv above {_HEAVY_TAIL} have very long times, which so "
            "few replications cannot judge. Waits and costs tend to come out too low."
        )
    if stopped in ("budget", "time"):
        limit = "The time was up"
        if stopped == "budget":
            whose = "This estimate's" if sample.budget < settings.budget else "The"
            limit = f"{whose} budget of {sample.budget:,.0f} operations was spent"
            if len(sample.totals) >= limits.REPLICATIONS:
                limit = f"The limit of {limits.REPLICATIONS:,} replications was reached"
        share = cost.half_width / (cost.mean or 1)
        known = f" The cost is known to {share:.{0 if share >= 0.1 else 2}%}." if cost.mean else ""
        warnings.append(f"{limit} before every interval was as narrow as asked.{known}")
    if not sample.pilot.proven and (
        stopped in ("budget", "time") or grows(sample.measured_waits(), sample.chain.gap, _HINT)
    ):
        warnings.append(
            "The run was too short to show that the queues settle. If they go on growing, the "
            "figures are too low."
        )
    if sample.warmup < sample.pilot.warmup - 1:
        warnings.append(
            f"The warm-up is shorter than the {sample.pilot.warmup:,} orders that the pilot run "
            "advises, so waits may come out too low."
        )
    if sample.orders < MEMORIES / 10 * sample.pilot.memory:
        warnings.append(
            f"Replications of {sample.orders:,} orders are short for this factory, whose queues "
            f"stay correlated over about {sample.pilot.memory:,.0f}. The intervals may be too "
            "narrow; measure more orders."
        )
    return tuple(warnings)


def _heavy_tailed(sample: Sample) -> bool:
    times = (kind.time for kind in sample.plant.times if kind.use == "work")
    return any(time.shape == "lognormal" and time.cv > _HEAVY_TAIL for time in times)


def _why_unsettled(sample: Sample) -> str:
    chain, workloads = sample.chain, sample.plant.workloads
    loads = workloads.fcfs_loads
    index = int(loads.argmax())
    if loads[index] > 0.99 and workloads.setup[index]:
        return f"The likely cause is the set-ups of machine {quote(chain.machines[index].name)}."
    long = "orders that take very long"
    if any(machine.breakdowns for machine in chain.machines):
        long = "repairs or orders that take very long"
    return f"Loads near 100% do this, and so can routes that revisit machines, and a few {long}."
