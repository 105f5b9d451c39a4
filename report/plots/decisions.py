"""Plots of what-if and advice."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...model import Estimate, InputError
from ...validation import Advice, Scenario, WhatIf
from ..decisions.listings import NOT_SETTLED, STATUSES
from ..notation import number
from ..subject import require, subject_of
from .canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MOST_ROWS,
    RED,
    canvas,
    label,
    plain_numbers,
    row_canvas,
    styled,
    whiskers,
)

MOST_SWEEPS = 8
_NOTE: dict[str, Any] = {"textcoords": "offset points", "size": 8, "color": RED}


@styled()
def plot_savings(result: WhatIf | Advice) -> Figure:
    """What each scenario saves, or each extra server and hour, with paired intervals.

    Of more than 30, those that save most are shown.
    """
    require(result, WhatIf, Advice)
    if isinstance(result, WhatIf):
        rows = [(s.name, s.saving, s.status) for s in result.scenarios]
    else:
        rows = [(f"A server: {e.machine}", e.saving, "unsettled") for e in result.capacity]
        for extra in result.hours:
            where = extra.machines[0] if len(extra.machines) == 1 else f"all on {extra.calendar}"
            rows.append((f"An hour: {where}", extra.saving, "unsettled"))
    title = "Saving over the plant as it stands"
    if len(rows) > MOST_ROWS:
        title += f": the {MOST_ROWS} largest of {len(rows)}"
        rows = sorted(rows, key=lambda row: -row[1].mean if row[1] else math.inf)[:MOST_ROWS]
    figure, axes = row_canvas(title, [""] * len(rows), settled=result.base.settled)
    axes.set_yticks(range(len(rows)), [label(name, 48) for name, _, _ in rows])
    # A plant near its limit can cost so much that every other saving would look like none.
    lows = [saving.low for _, saving, _ in rows if saving]
    modest = [low for low in lows if low >= -result.base.cost.mean]
    floor = -2 * result.base.cost.mean if any(modest) else -math.inf
    for row, (_, saving, status) in enumerate(rows):
        text, end = STATUSES[status], 0.0
        if saving and saving.low < floor:
            text = f"{number(saving.low)} to {number(saving.high)}, off the scale"
        elif saving:
            text, end = number(saving.mean, result.base.cost.mean), saving.high
            end = saving.low if end < 0 else end
            color = GREEN if saving.low > 0 else RED if saving.high < 0 else GREY
            axes.errorbar(saving.mean, row, xerr=whiskers([saving]), fmt="o", c=color, capsize=4)
        side, gap = ("right", -8) if end < 0 else ("left", 8)
        axes.annotate(text, (end, row), (gap, 0), textcoords="offset points", ha=side, va="center")
    axes.axvline(0, color=INK, lw=1)
    axes.margins(x=0.15)
    axes.set_xlabel(f"Saving {label(subject_of(result).cost_unit)}")
    plain_numbers(axes.xaxis)
    return figure


@styled()
def plot_sweeps(result: WhatIf) -> Figure:
    """The cost against the value, for each of the first eight lists of numbers that were tried."""
    require(result, WhatIf)
    sweeps: dict[str, list[Scenario]] = {}
    for scenario in sorted(result.scenarios, key=lambda scenario: scenario.value or 0):
        if scenario.sweep:
            sweeps.setdefault(scenario.sweep, []).append(scenario)
    names = list(dict.fromkeys(s.sweep for s in result.scenarios if s.sweep))[:MOST_SWEEPS]
    if not names:
        raise InputError("no list of numbers was tried, so there is no sweep to plot")
    title = f"Cost {label(subject_of(result).cost_unit)} along each sweep"
    figure, panels = _panels(title, len(names), settled=result.base.settled)
    for axes, name in zip(panels, names, strict=True):
        values = [scenario.value or 0.0 for scenario in sweeps[name]]
        gaps = [STATUSES[scenario.status] for scenario in sweeps[name]]
        _curve(axes, values, [scenario.cost for scenario in sweeps[name]], gaps)
        if result.base.settled:
            axes.axhline(result.base.cost.mean, color=GREY, lw=1, ls="--")
        if all(value % 1 == 0 for value in values):
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_xlabel(label(name, 56))
        plain_numbers(axes.xaxis)
        plain_numbers(axes.yaxis)
    return figure


@styled()
def plot_growth(result: Advice) -> Figure:
    """The cost, and the on-time share or else the lead time, as demand changes."""
    require(result, Advice)
    growth, subject = result.growth, subject_of(result)
    figure, (costs, service) = _panels("As demand changes", 2, settled=result.base.settled)
    rises = [level.factor - 1 for level in growth.levels]
    gaps = [NOT_SETTLED] * len(rises)
    _curve(costs, rises, [level.cost for level in growth.levels], gaps)
    costs.set_ylabel(f"Cost {label(subject.cost_unit)}")
    plain_numbers(costs.yaxis)
    if any(level.on_time for level in growth.levels):
        _curve(service, rises, [level.on_time for level in growth.levels], gaps)
        service.set(ylabel="Orders on time", ylim=(0, 1.02))
        service.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        _curve(service, rises, [level.lead_time for level in growth.levels], gaps)
        service.set_ylabel(f"Mean lead time ({label(subject.time_unit)})")
        plain_numbers(service.yaxis)
    for axes in (costs, service):
        axes.axvline(growth.full_at - 1, color=RED, lw=1, ls="--")
        axes.annotate(
            f"{label(growth.bottleneck, 24)} is full",
            (growth.full_at - 1, 0.5),
            (3, 0),
            xycoords=("data", "axes fraction"),
            rotation=90,
            va="center",
            **_NOTE,
        )
        axes.margins(x=0.08)
        axes.set_ylim(bottom=0)
        axes.set_xlabel("Change in demand")
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(lambda rise, _: f"{100 * rise:+.6g}%" if rise else "0")
    return figure


def _panels(title: str, count: int, *, settled: bool) -> tuple[Figure, list[Axes]]:
    columns, rows = min(count, 2), (count + 1) // 2
    figure, whole = canvas(title, 0.5 + 2.7 * rows, settled=settled)
    whole.remove()
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _curve(
    axes: Axes, places: Sequence[float], values: Sequence[Estimate | None], gaps: Sequence[str]
) -> None:
    """A line through ``values``. A missing one gets a cross, and its word in ``gaps``."""
    nothing = Estimate(*[math.nan] * 3)
    known = [value or nothing for value in values]
    means = [value.mean for value in known]
    axes.errorbar(places, means, whiskers(known), fmt="o-", color=BLUE, ms=4, capsize=3)
    top = axes.get_xaxis_transform()
    for place, value, gap in zip(places, values, gaps, strict=True):
        if value is None:
            axes.plot(place, 0.97, "x", color=RED, transform=top)
            look: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "top"}
            axes.annotate(gap, (place, 0.97), (0, -7), xycoords=top, **_NOTE, **look)
    axes.grid(axis="y")
