"""Plots of how the search and the simulation went."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...optimize import Solution
from ...validation import Comparison, Study, Validation
from ..notation import number
from ..subject import require, subject_of
from .canvas import BLUE, PALE, canvas, label, legend, plain_numbers, styled


@styled()
def plot_convergence(result: Study | Solution) -> Figure:
    """The lowest cost that the search had found after each generation, under its model."""
    require(result, Study, Solution)
    solution = result.solution if isinstance(result, Study) else result
    steps, costs = [s.step for s in solution.history], [s.cost for s in solution.history]
    figure, axes = canvas(f"The search ended at a predicted cost of {number(solution.cost)}", 2.8)
    axes.plot(steps, costs, "o-", color=BLUE, drawstyle="steps-post", ms=4, markevery=[0, -1])
    axes.set_xlabel("Generation" if solution.method.endswith("ga") else "Step")
    axes.set_ylabel(f"Cost, {solution.model} model")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(axis="y")
    plain_numbers(axes.yaxis)
    return figure


@styled()
def plot_warmup(result: Study | Validation | Comparison) -> Figure:
    """The mean wait in pilot runs from an empty factory, and the warm-up that was discarded.

    Of a comparison, this shows the plan with the lowest mean cost.
    """
    subject = subject_of(result)
    run = subject.simulated
    figure, axes = canvas("Waits from an empty start", 3.0, settled=run.settled)
    axes.axvspan(0, run.warmup, color=PALE, label=f"Warm-up: {run.warmup:,} orders", zorder=0)
    axes.plot(*zip(*run.pilot_trend, strict=True), color=BLUE, lw=1.2, label="Pilot runs")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.set_xlabel("Orders placed")
    axes.set_ylabel(f"Mean wait ({label(subject.time_unit, 16)})")
    axes.grid(axis="y")
    plain_numbers(axes.xaxis)
    plain_numbers(axes.yaxis)
    legend(figure)
    return figure
