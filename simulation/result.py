"""The figures of a simulated plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..model import Estimate, Figures, Instance, MachineFigures, PartFigures
from ..model.internal import TERMS, TIME_USES, UNSAVED, setup_warnings
from ..runtime.arrays import Floats
from .estimation.cautions import cautions
from .estimation.intervals import estimate, estimates, leave_one_out
from .estimation.sample import KEEPING_REPLICATIONS, Sample
from .estimation.tally import ON_TIME, TARDINESS
from .estimation.unseen.figures import widened
from .estimation.unseen.missed import Missed
from .estimation.unseen.percentiles import percentiles
from .inputs.orders import ARRIVED, DELIVERED, PICKED_UP, PRODUCED
from .inputs.routing import HOLD
from .settings import Settings

# With fewer gaps a replication, the long ones that the window cuts off would bias their cv.
_LEAST_GAPS = 30


@dataclass(frozen=True, kw_only=True)
class Simulation(Figures[Estimate]):
    """Simulated figures, each with an interval for that one figure.

    Attributes
    ----------
    settled
        Whether the run reached a steady state. If not, the figures describe only its start.
    stopped
        Why replications ended: "precision" was met, the "budget" was spent, "replications" fixed
        their number, the "time" was up, more would have left what is rare just as "unseen", or the
        run was "unsettled".
    replications, warmup, orders
        Their number, and the orders that each discarded and measured.
    operations, pilot_operations
        All operations simulated, warm-up and pilot included; and those of the pilot alone.
    pilot_trend
        For plots: points (orders placed, mean wait) from an empty start.
    lead_time_quantiles
        For plots: by part, the lead times at 0.5%, 1.5%, ... 99.5% of its orders.
    """

    settled: bool
    stopped: str
    replications: int
    warmup: int
    orders: int
    operations: int
    pilot_operations: int
    settings: Settings
    pilot_trend: tuple[tuple[int, float], ...] = field(repr=False, metadata=UNSAVED)
    lead_time_quantiles: Mapping[str, tuple[float, ...]] = field(repr=False, metadata=UNSAVED)


def summarize(instance: Instance, sample: Sample, settings: Settings, stopped: str) -> Simulation:
    """Turn a sample into figures, with parts and machines in the instance's order."""
    confidence = settings.confidence
    kept = sample.kept()
    names = [planned_part.part.name for planned_part in sample.chain.planned_parts]
    parts = dict(zip(names, _parts(sample, kept, confidence), strict=True))
    machines = _machines(sample, confidence)
    terms = estimates(sample.weighted(sample.simulated_terms()), confidence)
    shares = np.arange(0.005, 1, 0.01)
    figures = Simulation(
        cost=estimate(sample.cost(), confidence),
        terms=dict(zip(TERMS, terms, strict=True)),
        parts={part.name: parts[part.name] for part in instance.parts},
        machines={machine.name: machines[machine.name] for machine in instance.machines},
        settled=sample.settled,
        stopped=stopped,
        replications=len(sample.totals),
        warmup=sample.warmup,
        orders=sample.orders,
        operations=sample.operations + sample.pilot.operations,
        pilot_operations=sample.pilot.operations,
        settings=replace(settings, progress=Settings.progress),
        pilot_trend=sample.trend(),
        lead_time_quantiles={
            name: tuple(np.quantile(rows[:, 1], shares).tolist())
            for name, rows in zip(names, kept, strict=True)
            if len(rows)
        },
    )
    missed = Missed(sample)
    figures = widened(figures, missed)
    warnings = (*cautions(missed, settings, stopped, figures.cost), *setup_warnings(instance))
    return replace(figures, warnings=warnings)


def _parts(sample: Sample, kept: list[Floats], confidence: float) -> list[PartFigures[Estimate]]:
    chain, counts = sample.chain, sample.counts()
    columns = (PICKED_UP, ARRIVED, PRODUCED, DELIVERED, TARDINESS, ON_TIME)
    means = {column: estimates(sample.means(column), confidence) for column in columns}
    costs = estimates(sample.simulated_terms().sum(axis=2), confidence)
    per_order = counts[:, :, None] * chain.ticks_per_unit
    uses = leave_one_out(np.array([totals.time_uses for totals in sample.totals])) / per_order
    step_waits = leave_one_out(np.array([totals.waits for totals in sample.totals]))
    first_step = chain.routing.first_step[chain.routing.first_route]
    # Only the first replications keep single orders.
    missed = Missed(sample, min(KEEPING_REPLICATIONS / len(sample.totals), 1))
    figures = []
    for part, planned_part in enumerate(chain.planned_parts):
        own = slice(first_step[part], first_step[part + 1])
        steps = step_waits[:, own] / per_order[:, part]
        waits: dict[str, Floats] = {}
        for machine, wait in zip(chain.routing.steps["machine"][own], steps.T, strict=True):
            if machine != HOLD:
                name = chain.machines[machine].name
                waits[name] = waits.get(name, 0) + wait
        by_machine = estimates(np.column_stack(list(waits.values())), confidence)
        on_time = _share(means[ON_TIME][part], float(counts[0, part]), confidence)
        quantiles = percentiles(missed, part, kept[part], confidence) if len(kept[part]) else None
        figures.append(
            PartFigures(
                cost=costs[part],
                picked_up=means[PICKED_UP][part],
                arrived=means[ARRIVED][part],
                produced=means[PRODUCED][part],
                lead_time=means[DELIVERED][part],
                wait=estimate(steps.sum(axis=1), confidence),
                waits=dict(zip(waits, by_machine, strict=True)),
                tardiness=means[TARDINESS][part],
                on_time=None if planned_part.part.due is None else on_time,
                percentiles=quantiles,
                time_split=dict(zip(TIME_USES, estimates(uses[:, part], confidence), strict=True)),
            )
        )
    return figures


def _share(share: Estimate, count: float, confidence: float) -> Estimate:
    """Keep a share within 0 and 1, and leave room for what ``count`` orders would not show."""
    unseen = 1 - (1 - confidence) ** (1 / count)
    low, high = min(share.low, 1 - unseen, share.mean), max(share.high, unseen)
    return Estimate(share.mean, max(low, 0.0), min(high, 1.0))


def _machines(sample: Sample, confidence: float) -> dict[str, MachineFigures[Estimate]]:
    machines = sample.chain.machines
    busy = leave_one_out(np.array([totals.busy for totals in sample.totals]))
    opened = leave_one_out(np.array([totals.open for totals in sample.totals]))
    servers = np.array([machine.servers for machine in machines])
    utilizations = estimates(busy / np.maximum(opened, 1) / servers, confidence)
    # Only the first replications study their arrivals.
    seen = [totals.arrivals for totals in sample.totals if totals.arrivals.any()]
    arrivals = leave_one_out(np.array(seen if len(seen) > 1 else np.zeros((2, len(machines), 3))))
    figures = {}
    for index, machine in enumerate(machines):
        count, time, squares = arrivals[:, index].T
        cv = None
        if time.all() and count[0] >= _LEAST_GAPS * len(seen):
            cv = estimate(np.sqrt(np.maximum(squares * count / time**2 - 1, 0)), confidence)
        figures[machine.name] = MachineFigures(utilization=utilizations[index], arrival_cv=cv)
    return figures
