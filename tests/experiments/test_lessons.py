"""Each lesson's theory matches the simulation, or fails to, just as the lesson teaches."""

import math

import pytest

from cellchain.experiments.lesson_1_cobham import cobham
from cellchain.experiments.lesson_5_variability import LOAD, gamma_gaps, pollaczek_khinchine
from cellchain.experiments.lesson_6_warmup import waits_from_empty
from cellchain.experiments.lesson_8_nights import closed_at_night, slow_machine
from cellchain.experiments.lesson_9_setups import fcfs_load


def matches(rows, values, within, column="simulated"):
    """Whether ``values`` lie within two half-widths: about four standard errors.

    That reach must be less than the share ``within`` of the estimate, or it would prove little.
    """
    reach = rows[f"{column}_high"] - rows[f"{column}_low"]
    assert len(rows) > 0
    assert (reach < within * rows[column]).all()
    return (rows[column] - values).abs() <= reach


def test_cobham_is_exact_at_one_machine(quick):
    assert cobham([0.2, 0.6], [1, 1]) == pytest.approx([1, 5])
    assert cobham([0.1, 0.2], [2, 1]) == pytest.approx([0.6 / 0.8, 0.6 / 0.8 / 0.6])
    waits = quick("lesson_1_cobham")["waits"]
    assert matches(waits, waits.theory, 0.1).all()
    first_come_first_served = waits.load / (1 - waits.load)
    assert not matches(waits, first_come_first_served, 0.1).any()


def test_the_mean_of_a_maximum_is_above_the_papers_figure(quick):
    pickup = quick("lesson_2_maximum")["pickup"].set_index("preparation")
    assert pickup.theory[4] == pytest.approx(4 + 4 / math.e)
    assert matches(pickup, pickup.theory, 0.02).all()
    assert matches(pickup, pickup.paper, 0.02).to_dict() == {0: True, 4: False, 10: False}


def test_orders_are_late_though_their_mean_is_on_time(quick):
    at_mean = quick("lesson_3_lateness")["lateness"].query("due == 5").set_index("figure")
    assert at_mean.theory.to_dict() == pytest.approx(
        {"on time": 1 - 1 / math.e, "tardiness": 5 / math.e}
    )
    assert matches(at_mean, at_mean.theory, 0.2).all()
    assert at_mean.paper["tardiness"] == pytest.approx(0, abs=1e-9)


def test_only_priority_makes_the_output_bursty(quick):
    mill = quick("lesson_4_bursts")["mill"].set_index("rule")
    poisson = {"first come, first served": True, "rush first": False}
    assert mill.theory.tolist() == pytest.approx([3.6, 3.6])
    assert matches(mill, mill.theory, 0.1).to_dict() == poisson
    assert matches(mill, 1, 0.1, "arrival_cv").to_dict() == poisson
    assert mill.simulated_low["rush first"] > 1.4 * 3.6


def test_variability_changes_the_wait_at_one_load(quick):
    assert pollaczek_khinchine(1) == pytest.approx(gamma_gaps(1)) == LOAD / (1 - LOAD)
    # With Erlang-2 gaps the equation is a cubic with the root 1, which leaves a quadratic.
    busy = (1 + 4 * LOAD - math.sqrt(1 + 8 * LOAD)) / 2
    assert gamma_gaps(math.sqrt(0.5)) == pytest.approx(busy / (1 - busy))
    waits = quick("lesson_5_variability")["waits"]
    assert matches(waits, waits.theory, 0.1).all()
    assert not matches(waits, waits.paper, 0.1).any()


@pytest.mark.parametrize(("order", "wait"), [(1, 0), (2, 0.9 / 1.9), (8_000, 9)])
def test_waits_from_an_empty_start(order, wait):
    """The second order waits only if it comes before the first is done."""
    assert waits_from_empty(order)[-1] == pytest.approx(wait, abs=1e-6)


def test_an_empty_start_biases_the_mean_and_naive_intervals_are_too_narrow(quick):
    output = quick("lesson_6_warmup")
    starts, studies = output["warmup"], output["intervals"]
    assert matches(starts, starts.theory, 0.35).all()
    assert matches(starts, 9, 0.35).tolist() == [False, True]
    assert matches(studies, 9, 0.4).all()
    assert studies.simulated.std() > 2 * studies.naive_half_width.max()


def test_a_due_date_rule_keeps_the_total_wait_and_cuts_tardiness(quick):
    rules = quick("lesson_7_due_dates")["rules"].set_index("rule")
    assert matches(rules, 8 - rules.rush_wait, 0.1, "standard_wait").all()
    exact = matches(rules, rules.fcfs_theory, 0.12, "tardiness")
    assert exact["first come, first served"]
    assert not exact["earliest due date"]
    assert rules.tardiness.idxmin() == "earliest due date"


def test_a_night_closed_costs_more_than_its_capacity(quick):
    assert closed_at_night(24) == pytest.approx(slow_machine())
    shops = quick("lesson_8_nights")["lead_times"].set_index("shop")
    assert matches(shops, shops.theory, 0.08).all()
    assert shops.theory["closed, orders at any hour"] > 4 * slow_machine()


def test_the_theory_of_nights_holds_for_a_queue_that_settles_slowly(monkeypatch):
    monkeypatch.setattr("cellchain.experiments.lesson_8_nights.RATE", 0.01)
    assert closed_at_night(24) == pytest.approx(150)


def test_keeping_the_family_copes_with_set_ups_that_would_overload(quick):
    table = quick("lesson_9_setups")["setups"]
    fcfs = table.dropna()
    assert matches(fcfs, fcfs.theory, 0.1).all()
    assert matches(fcfs, fcfs.load_theory, 0.02, "utilization").all()
    kept = table[table.theory.isna()].set_index("setup")
    assert kept.simulated_high[0.8] < fcfs.theory.item()
    assert kept.utilization_high[2] < 1 < fcfs_load(2)
