"""The pages, tables and plots of what-if and advice."""

import csv
import html

import pytest
from plants import part, plant

from cellchain.model import InputError, Instance, load_instance
from cellchain.report import plot_growth, plot_savings, plot_sweeps, save
from cellchain.validation import advise, what_if
from cellchain.validation.internal import written

QUICK = {"workers": 1, "replications": 3, "orders": 1000, "warmup": 100}
NAME = "=<script>$\\frac{$; a.b"


def saved(result, folder):
    """The page, and the tables by name."""
    save(result, folder)
    tables = {
        path.stem: list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
        for path in folder.glob("*.csv")
    }
    return (folder / "report.html").read_text("utf-8"), tables


@pytest.fixture(scope="module")
def odd():
    """One awkward name in every place that takes one."""
    days = {"name": NAME, "shifts": [{"days": "Mon-Sun", "start": "06:00", "end": "22:00"}]}
    return Instance(
        time_unit="hour",
        calendars=[days],
        machines=[{"name": NAME, "calendar": NAME}],
        vehicles=[{"name": NAME, "cost_rate": 1}],
        parts=[
            {"name": NAME, "demand_rate": 0.3, "due": 9, "delivery_time": {NAME: 2}}
            | {"route": [{"machine": NAME, "time": 1}]}
        ],
    )


def test_a_what_if_shows_every_scenario_and_keeps_names_text(odd, tmp_path):
    result = what_if(odd, f"parts.{written(NAME)}.demand_rate=0.2,0.4,0.9", **QUICK)
    page, tables = saved(result, tmp_path)
    assert "<script" not in page
    assert result.summary in html.unescape(page)
    assert page.count("<img") == 2
    assert [row["status"] for row in tables["scenarios"]] == ["settled"] * 3 + ["overloaded"]
    assert float(tables["scenarios"][1]["saving_low"]) == result.scenarios[0].saving.low
    assert [row["part"] for row in tables["parts"]] == [f"'{NAME}"] * 3

    [axes] = plot_sweeps(result).axes
    values, costs = axes.lines[0].get_data()
    assert list(values) == [0.2, 0.4, 0.9]
    assert list(costs[:2]) == [scenario.cost.mean for scenario in result.scenarios[:2]]
    assert [text.get_text() for text in axes.texts] == ["overloaded"]
    dots = [line.get_xdata()[0] for line in plot_savings(result).axes[0].lines[:4:3]]
    assert dots == [scenario.saving.mean for scenario in result.scenarios[:2]]


def test_a_huge_loss_does_not_flatten_the_other_savings():
    queue = plant(part("A", 0.5, [("M", 1)]))
    [axes] = plot_savings(what_if(queue, "parts.A.offers.S.price=1,1000", **QUICK)).axes
    assert axes.get_xlim()[0] > -2
    assert axes.texts[1].get_text().endswith("1,000, off the scale")


def test_an_advice_shows_every_answer_and_keeps_names_text(odd, tmp_path):
    result = advise(odd, **QUICK)
    page, tables = saved(result, tmp_path)
    assert "<script" not in page
    assert len(result.answers) == 5
    assert all(answer in html.unescape(page) for answer in result.answers.values())
    assert float(tables["due_dates"][0]["promise"]) == result.due_dates[NAME]
    assert tables["fleet"][0]["vehicle"] == tables["hours"][0]["calendar"] == f"'{NAME}"
    assert "--service 0.95" in tables["settings"][0]["value"]
    shares = plot_growth(result).axes[1].lines[0].get_ydata()
    assert list(shares) == [level.on_time.mean for level in result.growth.levels]


def test_a_page_leaves_out_what_the_plant_does_not_have(tmp_path):
    page, tables = saved(advise(load_instance("example:plain-shop"), **QUICK), tmp_path)
    for absent in ("ehicle", "hour later", "On time", "Due now"):
        assert absent not in page
    assert tables["fleet"] == tables["hours"] == []


def test_a_plant_that_does_not_settle_gets_pages_that_say_so(tmp_path):
    full = plant(part("A", 1, [("M", 0.99999)]))
    page, _ = saved(advise(full, **QUICK), tmp_path)
    assert "As it stands, the plant does not settle" in page
    result = what_if(full, "name=same", **QUICK)
    page, tables = saved(result, tmp_path)
    assert "no saving can be stated" in page
    assert {row["cost"] for row in tables["scenarios"]} == {""}
    with pytest.raises(InputError, match="no sweep"):
        plot_sweeps(result)
