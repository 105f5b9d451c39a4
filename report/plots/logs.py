"""A log beside the logs that the model would write."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...validation import Backtest
from ..subject import require
from .canvas import BLUE, INK, RED, canvas, legend, plain_numbers, row_canvas, styled, whiskers

_MOST_MACHINES = 12
_BAND = "90% of simulated logs"


@styled()
def plot_flow_times(result: Backtest) -> Figure:
    """The distribution of flow times in a back-test's log, and in the simulated logs."""
    require(result, Backtest)
    curve = result.distribution
    figure, axes = canvas("How long orders take", 3.6)
    axes.fill_betweenx(curve.at, curve.low, curve.high, color=BLUE, alpha=0.2, lw=0, label=_BAND)
    axes.plot(curve.middle, curve.at, color=BLUE, label="Their median")
    axes.plot(curve.observed, curve.at, color=INK, label="The log")
    axes.set_xlabel(f"Flow time ({result.instance.time_unit or 'time unit'})")
    axes.set_ylabel("Orders done within that time")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylim(0, 1)
    return _finished(figure, axes)


@styled()
def plot_work_in_progress(result: Backtest) -> Figure:
    """The orders under way over the period of a back-test's log, and in the simulated logs."""
    require(result, Backtest)
    curve = result.work_in_progress
    figure, axes = canvas("Orders under way over time", 3.6)
    axes.fill_between(curve.at, curve.low, curve.high, color=BLUE, alpha=0.2, lw=0, label=_BAND)
    axes.plot(curve.at, curve.middle, color=BLUE, lw=1, label="Their median")
    axes.plot(curve.at, curve.observed, color=INK, lw=1, label="The log")
    axes.set_xlabel("Days into the log")
    axes.set_ylabel("Orders under way")
    axes.set_ylim(bottom=0)
    return _finished(figure, axes)


@styled()
def plot_utilizations(result: Backtest) -> Figure:
    """The machines whose simulated utilization is furthest from that in a back-test's log."""
    require(result, Backtest)
    names = result.furthest_off()[:_MOST_MACHINES]
    figure, axes = row_canvas("The machines at which the model is furthest off", names)
    simulated = [result.simulated.utilization[name] for name in names]
    axes.errorbar(
        [value.mean for value in simulated],
        range(len(names)),
        xerr=whiskers(simulated),
        fmt="o",
        color=BLUE,
        ms=5,
        label="Simulated, with the range of chance",
    )
    for differs, color, text in ((False, INK, "The log"), (True, RED, "The log, where it differs")):
        rows = [
            i
            for i, n in enumerate(names)
            if (result.verdicts.utilization[n] == "differs") == differs
        ]
        if rows:
            seen = [result.observed.utilization[names[row]] for row in rows]
            axes.plot(seen, rows, "|", color=color, ms=13, mew=2.5, label=text, zorder=3)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlim(left=0)
    axes.set_xlabel("Share of open time at work")
    legend(figure)
    return figure


def _finished(figure: Figure, axes: Axes) -> Figure:
    axes.set_xlim(left=0)
    axes.grid()
    plain_numbers(axes.xaxis)
    legend(figure)
    return figure
