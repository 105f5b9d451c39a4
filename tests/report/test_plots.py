"""The plots draw the result's own numbers, anywhere, and leave Matplotlib as they found it."""

import io
import pickle
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrow

from cellchain import report
from cellchain.model import InputError


def words(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def rows(figure):
    return [text.get_text() for text in figure.axes[0].get_yticklabels()]


def test_the_waterfall_climbs_from_the_paper_s_cost_to_the_simulated_one(result):
    """It starts at the paper model also where another is under test, as the causes do."""
    test = result("validation")
    paper, *steps, simulated, printed = report.plot_causes(test).axes[0].patches
    assert paper.get_height() == test.paper_cost != test.predicted.cost == printed.get_height()
    assert [s.get_height() for s in steps] == pytest.approx([c.mean for c in test.causes.values()])
    tops = [bar.get_y() + bar.get_height() for bar in (paper, *steps)]
    assert [step.get_y() for step in steps] == pytest.approx(tops[:-1])
    assert tops[-1] == pytest.approx(simulated.get_height())
    assert simulated.get_height() == test.simulated.cost.mean


def test_lead_times_show_the_band_and_the_intervals_behind_the_verdicts(result):
    test = result("validation")
    figure = report.plot_lead_times(test)
    bands, dots = figure.axes[0].containers
    whiskers = dots.lines[2][0].get_segments()
    for name, band, whisker in zip(rows(figure), bands, whiskers, strict=True):
        time, interval = test.predicted.parts[name].lead_time, test.intervals.lead_time[name]
        assert band.get_bbox().intervalx == pytest.approx([0.9 * time, 1.1 * time])
        assert whisker[:, 0] == pytest.approx([interval.low, interval.high])


def test_many_lead_times_become_a_scatter_plot_of_them_all(result):
    test = result("large")
    [dots] = report.plot_lead_times(test).axes[0].containers
    assert dots.lines[0].get_xydata().tolist() == [
        [part.lead_time, test.intervals.lead_time[name].mean]
        for name, part in test.predicted.parts.items()
    ]


def test_flows_add_up_the_demand_of_every_move(result):
    """A (0.2) goes from the saw to the mill and back, and B (0.3) only to the mill."""
    figure = report.plot_cells(result("validation"))
    assert words(figure) == ["Cell 1", "Saw", "Cell 2", "Mill", "Cell 3", "Idle", "0.5", "0.2"]
    texts = figure.axes[0].texts
    saw, mill = (np.array(texts[index].get_position()) for index in (0, 2))
    there, back = (patch.get_xy()[0] for patch in figure.findobj(FancyArrow))
    assert np.linalg.norm(there - mill) < np.linalg.norm(there - saw)
    assert np.linalg.norm(back - saw) < np.linalg.norm(back - mill)


def test_the_from_to_chart_runs_from_rows_to_columns(result):
    test = result("large")
    figure = report.plot_cells(test)
    cells = [int(row.split()[-1]) for row in rows(figure)]
    expected = np.zeros((21, 21))
    for part in test.instance.parts:
        visits = [test.plan.cells[step.machine] for step in part.route]
        np.add.at(expected, (visits[:-1], visits[1:]), part.demand_rate)
    np.fill_diagonal(expected, 0)
    drawn = figure.axes[0].collections[0].get_array()
    np.testing.assert_allclose(drawn, expected[np.ix_(cells, cells)])


def test_loads_run_from_the_busiest_machine_to_an_unused_one(result):
    figure = report.plot_loads(result("validation"))
    assert rows(figure) == ["Mill", "Saw", "Idle"]
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx([0.8, 0.6, 0])


def test_due_dates_split_each_distribution_with_the_latest_part_first(result):
    test = result("validation")
    figure = report.plot_due_dates(test)
    assert rows(figure) == ["A", "B"]
    medians, dues = figure.axes[0].lines
    assert list(dues.get_xdata()) == [4, 30]
    found = test.simulated.parts["A"].percentiles
    assert medians.get_xdata()[0] == pytest.approx(found["50"].mean, rel=0.01)
    late = figure.axes[0].collections[1].get_segments()[0][:, 0]
    assert late == pytest.approx([4, found["95"].mean], rel=0.02)


def test_a_part_without_kept_orders_still_gets_its_row(result):
    test = result("validation")
    quantiles = {"B": test.simulated.lead_time_quantiles["B"]}
    test = replace(test, simulated=replace(test.simulated, lead_time_quantiles=quantiles))
    assert ">A<" in report.plot_due_dates(test)._repr_svg_()


def test_differences_are_extra_costs_whichever_plan_came_first(result):
    comparison = result("comparison")
    costs = [run.cost.mean for run in comparison.simulated]
    figure = report.plot_differences(comparison)
    assert rows(figure) == ["Plan 2", "Plan 0"]
    drawn = [dots.lines[0].get_xdata()[0] for dots in figure.axes[0].containers]
    assert drawn == pytest.approx([costs[2] - costs[1], costs[0] - costs[1]])
    assert words(report.plot_differences(result("half_settled")))[-1] == "does not settle"


def test_convergence_and_warm_up_show_their_series(result):
    study = result("study")
    [line] = report.plot_convergence(study.solution).axes[0].lines
    assert list(line.get_ydata()) == [step.cost for step in study.solution.history]
    axes, run = report.plot_warmup(study).axes[0], study.validation.simulated
    assert axes.patches[0].get_width() == run.warmup
    assert list(map(tuple, axes.lines[0].get_xydata())) == list(run.pilot_trend)


@pytest.mark.parametrize("name", ["causes", "lead_times", "due_dates", "loads", "warmup"])
def test_a_plot_owns_up_to_a_run_that_does_not_settle(result, name):
    plot = getattr(report, f"plot_{name}")
    assert "does not settle" in plot(result("unsettled")).get_suptitle()
    assert "settle" not in plot(result("study")).get_suptitle()


def test_a_picture_of_awkward_names_gives_no_warning(result, caplog):
    """Missing glyphs, bad mathtext and a collapsed layout all warn or raise when drawn."""
    for plot in (report.plot_lead_times, report.plot_cells):
        picture = io.BytesIO()
        plot(result("odd")).savefig(picture, format="png", dpi=30, bbox_inches="tight")
        assert picture.getvalue().startswith(b"\x89PNG")
    assert not caplog.records


def test_a_plot_shows_itself_in_a_notebook_whatever_the_user_s_style(result):
    usual = report.plot_loads(result("validation"))._repr_svg_()
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "savefig.facecolor": "black"}):
        before = mpl.rcParams.copy()
        figure = report.plot_loads(result("validation"))
        assert figure._repr_svg_() == usual
        assert mpl.rcParams.copy() == before
    assert isinstance(pickle.loads(pickle.dumps(figure)), Figure)
    assert figure.canvas.manager is None


def test_a_plot_refuses_a_result_that_lacks_its_figures(result):
    with pytest.raises(InputError, match="a Study or Validation, not Comparison"):
        report.plot_causes(result("comparison"))
    with pytest.raises(InputError, match="a Study or Solution, not Validation"):
        report.plot_convergence(result("validation"))
    assert not hasattr(report, "plot_nothing")
