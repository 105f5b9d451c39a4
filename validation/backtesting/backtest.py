"""The back-test: is the simulation of an instance like the plant that wrote a log?"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ...logs import EventLog
from ...logs.internal import (
    LogSummary,
    Source,
    When,
    Window,
    as_log,
    complete_part,
    dropped_warnings,
    reuse,
    starting_from,
    summary_of,
)
from ...model import Estimate, InputError, Instance, Plan
from ...model.internal import UNSAVED, Result, frame, seconds_in, setup_warnings
from ...optimize import fcfs_plan
from ...optimize.internal import fcfs_note
from ...runtime.arrays import Floats
from ...runtime.errors import quote, require_one_of
from ...runtime.natives import takes_numpy
from ...simulation import Settings
from ...simulation.internal import Options, share_problems
from ..verdicts import Verdict
from . import sentences
from .chance import overall, ranges_of, verdicts_of
from .measures import Gauge, LogFigures, without_luck
from .reference import SHARES, simulate_logs

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ORDERS = 5


@dataclass(frozen=True)
class Curve:
    """At each point ``at``, the log's value, and the simulated logs' 5%, 50% and 95% points."""

    at: tuple[float, ...]
    observed: tuple[float, ...]
    low: tuple[float, ...]
    middle: tuple[float, ...]
    high: tuple[float, ...]

    @classmethod
    def of(cls, at: Floats, observed: Floats, simulated: Floats) -> "Curve":
        bands = np.quantile(simulated[~np.isnan(simulated[:, 0])], [0.05, 0.5, 0.95], axis=0)
        return cls(*(tuple(values.tolist()) for values in (at, observed, *bands)))


@dataclass(frozen=True, kw_only=True)
class Backtest(Result):
    """A log's figures beside those of simulated logs that cover the same window.

    Attributes
    ----------
    verdict, summary
        "differs" if a figure is off by more than ``tolerance`` and more than chance explains;
        else "agrees" if the mean flow time and the throughput are shown to be within it; else
        "inconclusive". And the same in words.
    observed, simulated, verdicts
        The log's figures, the simulated ones, and the verdict on each. The range of a simulated
        figure is that of one log of this length, and holds for all figures together.
    fitted_on_log
        Whether the instance was fitted on this very data, which makes agreement easy.
    read, dropped, assumed, oddities
        What was used of the log, as in a `Fit`.
    """

    verdict: Verdict
    summary: str
    observed: LogFigures[float]
    simulated: LogFigures[Estimate]
    verdicts: LogFigures[Verdict]
    tolerance: float
    fitted_on_log: bool
    read: LogSummary
    dropped: Mapping[str, int]
    assumed: tuple[str, ...]
    oddities: tuple[str, ...]
    replications: int
    settings: Settings
    warnings: tuple[str, ...]
    instance: Instance = field(metadata=UNSAVED, repr=False)
    plan: Plan = field(metadata=UNSAVED, repr=False)
    distribution: Curve = field(metadata=UNSAVED, repr=False)
    work_in_progress: Curve = field(metadata=UNSAVED, repr=False)

    def furthest_off(self) -> list[str]:
        """The machines, from the largest error in utilization down."""
        simulated, observed = self.simulated.utilization, self.observed.utilization
        return sorted(observed, key=lambda name: -abs(observed[name] - simulated[name].mean))

    def to_frame(self, table: str = "figures") -> "pd.DataFrame":
        """The table "figures", "distribution" or "work_in_progress"."""
        require_one_of("table", table, ("figures", "distribution", "work_in_progress"))
        if table == "figures":
            rows = zip(
                self.observed.named(), self.simulated.named(), self.verdicts.named(), strict=True
            )
            return frame(
                [
                    {
                        "figure": name,
                        "of": of,
                        "observed": seen,
                        "simulated": made,
                        "verdict": verdict,
                    }
                    for (name, of, seen), (*_, made), (*_, verdict) in rows
                ]
            )
        at = "share" if table == "distribution" else "day"
        points = zip(*vars(getattr(self, table)).values(), strict=True)
        return frame(
            [
                {at: where, "observed": seen, "simulated": Estimate(middle, low, high)}
                for where, seen, low, middle, high in points
            ]
        )


@takes_numpy
def backtest(
    instance: Instance,
    log: EventLog | Source,
    plan: Plan | None = None,
    *,
    since: When | None = None,
    tolerance: float = 0.1,
    **options: Unpack[Options],
) -> Backtest:
    """Test the simulation of a plant against the plant's log.

    Parameters
    ----------
    log
        An `EventLog`, or a file or frame that `read_log` reads without options.
    plan
        The plan that the plant followed. Default: first come, first served.
    since
        Use only the operations that started from this date on.
    tolerance
        How far a figure may be off and still agree, as a share of the simulated one.
    options
        Those of `Settings`. ``replications`` is the number of simulated logs.

    Raises
    ------
    InputError
        If the log cannot be read, holds too little, or has none of the instance's machines.
    """
    settings = Settings(**options)
    if problems := share_problems(tolerance=tolerance):
        raise InputError(*problems)
    whole = as_log(log)
    if whole.origin is None and whole.unit is None:
        whole = whole.in_unit(instance.time_unit if seconds_in(instance.time_unit) else "hour")
    elif not seconds_in(instance.time_unit):
        raise InputError(
            "to be set beside a log, the instance needs a time_unit such as hour, minute or day"
            + (f", not {quote(instance.time_unit)}" if instance.time_unit else "")
        )
    complete, trimmed = complete_part(whole)
    used = starting_from(complete, since).compact()
    window = Window.of(used, cut=len(used.start) < len(whole.start))
    if len(used.part) < _FEWEST_ORDERS or window.length <= 0:
        raise InputError(f"a back-test needs {_FEWEST_ORDERS} orders or more, over some time")
    strangers = list(sentences.mismatches(instance, used))
    notes = [fcfs_note(instance)] if plan is None else []
    plan = plan or fcfs_plan(instance)

    gauge = Gauge(instance, used, window)
    reference = simulate_logs(instance, plan, gauge, float(used.flow.mean()), settings)
    row, rows = (without_luck(r, reference.figures) for r in (gauge.read(used), reference.figures))
    ranges = ranges_of(rows, settings.confidence, gauge.utilizations)
    each = verdicts_of(row, ranges, tolerance, gauge.utilizations)
    observed, verdicts = gauge.figures(lambda i: float(row[i])), gauge.figures(each.__getitem__)
    simulated = gauge.figures(
        lambda i: Estimate(*(float(end[i]) for end in (ranges.mean, ranges.low, ranges.high)))
    )
    seen_before = reuse(instance.name, whole, used)
    days = (gauge.times[1:] + gauge.times[:-1] - 2 * window.first) / 48
    return Backtest(
        verdict=overall(each),
        summary=sentences.summary(overall(each), observed, simulated, verdicts, tolerance),
        observed=observed,
        simulated=simulated,
        verdicts=verdicts,
        tolerance=tolerance,
        fitted_on_log=seen_before == "same",
        read=summary_of(whole, used),
        dropped=whole.reading.dropped,
        assumed=(*whole.reading.assumed, *notes, *sentences.view(window, instance)),
        oddities=(*trimmed, *whole.reading.oddities),
        replications=len(reference.figures),
        settings=settings,
        warnings=(
            *sentences.REUSE.get(seen_before, ()),
            *strangers,
            *dropped_warnings(whole),
            *setup_warnings(instance),
            *reference.warnings,
            *_without_effect(options),
        ),
        instance=instance,
        plan=plan,
        distribution=Curve.of(
            SHARES, np.quantile(used.flow, SHARES) / gauge.hours, reference.flows
        ),
        work_in_progress=Curve.of(days, gauge.under_way(used), reference.under_way),
    )


def _without_effect(options: Options) -> Iterator[str]:
    if given := [name for name in ("orders", "precision") if options.get(name) is not None]:
        yield f"A simulated log is as long as the real one, so {' and '.join(given)} had no effect."
