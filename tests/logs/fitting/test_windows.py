"""A fit allows for what a log's ends cut off, and for times that it rounds."""

from dataclasses import replace

import numpy as np
import pytest
from logged_plants import hold, log_of, plant, shifts, step

from cellchain.experiments.support.event_logs import (
    as_table,
)
from cellchain.logs import fit
from cellchain.model.internal import holds_of, work_of


def test_holds_that_are_long_beside_the_log_are_not_cut_short():
    route = [step("M", 0.1), *[hold(150, 1), step("N", 0.1), hold(150, 1), step("M", 0.1)] * 2]
    slow = plant(
        [{"name": "M"}, {"name": "N"}], [{"name": "A", "demand_rate": 0.6, "route": route}]
    )
    log = log_of(slow, 6000, "no releases")
    log = log.only(log.end < log.start.min() + 2000)
    fitted = fit(log)
    assert log.flow.mean() < 0.7 * 600
    assert "cut at both ends" in fitted.oddities[0]
    assert holds_of(fitted.instance.parts[0]) == pytest.approx(600, rel=0.1)
    assert fitted.instance.parts[0].demand_rate == pytest.approx(0.6, rel=0.1)


def test_a_log_of_finished_orders_alone_gives_the_full_demand():
    part = {"name": "A", "demand_rate": 5, "route": [step("M", 0.05), hold(40, 1), step("M", 0.1)]}
    log = log_of(plant([{"name": "M"}], [part]), 10_000)
    finished = log.only(((log.left > 500) & (log.left < 1500))[log.order])
    assert len(finished.part) / np.ptp(finished.arrived) < 0.9 * 5
    fitted = fit(finished)
    assert "only the orders that were finished" in fitted.oddities[0]
    assert fitted.instance.parts[0].demand_rate == pytest.approx(5, rel=0.04)
    assert fitted.machines["M"].load == pytest.approx(0.75, rel=0.04)


DAY_SHIFT = plant(
    [{"name": "M", "calendar": "day"}, {"name": "N", "calendar": "day"}],
    [{"name": "A", "demand_rate": 2, "route": [step("M", 0.1), hold(5), step("N", 0.1)]}],
    calendars=[{"name": "day", "shifts": shifts("Mon-Fri 07:00 16:00")}],
    demand_calendar="day",
)


def test_a_log_from_a_monday_to_a_friday_stands_for_whole_weeks():
    log = log_of(DAY_SHIFT, 1700)
    weeks = log.only((log.start > 2 * 168) & (log.end < 4 * 168))
    fitted = fit(weeks)
    assert fitted.read.operations == len(weeks.start)
    assert work_of(fitted.instance.parts[0]) == pytest.approx(0.2, rel=0.05)


@pytest.mark.parametrize(("cv", "days"), [(1, 1), (2, 1), (1, 7)])
def test_releases_without_a_time_of_day_are_no_bursts(cv, days):
    true = DAY_SHIFT.replace(parts=[DAY_SHIFT.parts[0].replace(demand_cv=cv)])
    log = log_of(true, 4000)
    fitted = fit(as_table(replace(log, released=log.released // (24 * days) * 24 * days)))
    (part,) = fitted.instance.parts
    # Sixty days give a cv to about 9%.
    assert part.demand_cv == pytest.approx(cv, rel=0.25)
    assert part.demand_rate == pytest.approx(2, rel=0.04 * cv)
    assert "Releases have no time of day" in " ".join(fitted.oddities)
