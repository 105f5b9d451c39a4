"""The logs that an instance would write, measured."""

from dataclasses import dataclass, replace

import numpy as np

from ...logs.internal import WindowRuns
from ...model import InputError, Instance, Plan
from ...runtime.arrays import Floats
from ...runtime.output import frame_rows, write_csv
from ...simulation import Settings
from ...simulation.internal import Runner
from .measures import Gauge, quantiles

SHARES = np.linspace(0.01, 0.99, 99)
"""The quantiles of the flow time that are kept for the plot."""
# So many logs place the ranges well, and past so many operations fewer have to do.
_USUAL_LOGS, _FEWEST_LOGS, _USUAL_OPERATIONS = 200, 30, 20_000_000
_MOST_OPERATIONS = 20_000_000
# Taking a log's figures costs several times what simulating it does.
_EFFORT = 4


@dataclass(frozen=True)
class Reference:
    """For each simulated log a row: its figures, quantiles of flow time, and orders under way."""

    figures: Floats
    flows: Floats
    under_way: Floats
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Job:
    runs: WindowRuns
    gauge: Gauge
    seed: int
    engine: str
    replication: int
    operations: float


def simulate_logs(
    instance: Instance, plan: Plan, gauge: Gauge, flow: float, settings: Settings
) -> Reference:
    """Simulate logs through the window of ``gauge``. ``flow`` is the real log's mean, in hours."""
    runs = WindowRuns(instance, plan, gauge.window, flow, settings.warmup)
    if runs.operations > _MOST_OPERATIONS:
        raise InputError(
            f"over the log's period the instance would do {runs.operations:,.0f} operations, "
            f"past the limit of {_MOST_OPERATIONS:,}; check its time_unit and demand rates"
        )
    count = settings.replications or min(
        int(np.clip(_USUAL_OPERATIONS / runs.operations, _FEWEST_LOGS, _USUAL_LOGS)),
        max(int(settings.budget / runs.operations), 2),
    )
    effort = _EFFORT * runs.operations
    jobs = [_Job(runs, gauge, settings.seed, settings.engine, n, effort) for n in range(count)]
    with Runner(settings) as runner:
        *rows, capped = zip(*runner.map(_measure, jobs, "Simulating logs"), strict=True)
    figures, flows, under_way = map(np.array, rows)
    if np.isnan(flows).all():
        raise InputError(
            "over the log's period the instance finishes no operation; check its time_unit and "
            "demand rates"
        )
    if settings.trace is not None:
        first = runs.seen(runs.run(settings.seed, 0, settings.engine))
        write_csv(settings.trace, frame_rows(replace(first, origin=gauge.origin).to_frame()))
    warnings = []
    if any(capped):
        warnings.append("The simulated plant falls behind without end, so its figures are too low.")
    if count < _FEWEST_LOGS:
        warnings.append(f"With only {count} simulated logs, the ranges of chance are rough.")
    return Reference(figures, flows, under_way, tuple(warnings))


def _measure(job: _Job) -> tuple[Floats, Floats, Floats, bool]:
    run = job.runs.run(job.seed, job.replication, job.engine)
    log, gauge = job.runs.seen(run), job.gauge
    flows = quantiles(log.flow, SHARES) / gauge.hours
    return gauge.read(log), flows, gauge.under_way(log), run.capped
