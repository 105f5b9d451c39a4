"""Runs span whole weeks and whole periods of demand, or say that they do not."""

from fractions import Fraction

import pytest
from nearness import assert_near
from plants import first_plan, fixed, part, plant

from cellchain.simulation import simulate


def run(instance, **options):
    return simulate(instance, first_plan(instance), workers=1, **options)


def regular(rate):
    """Two parts at fixed gaps, with the rates 1 and ``rate``, and a fixed 0.3 on one machine."""
    rates = {"A": 1, "B": rate}
    return plant(*(part(name, r, [("M", fixed(0.3))], demand_cv=0) for name, r in rates.items()))


def exact_wait(rate):
    """A's mean wait over one period. The machine is idle between pairs, and A wins a tie."""
    since_b = ((order * rate % 1) / rate for order in range(rate.denominator))
    return float(sum(max(Fraction(3, 10) - t, 0) for t in since_b if t) / rate.denominator)


@pytest.mark.parametrize("rate", ["1.003", "0.9998", "3/7"])
def test_fixed_gaps_give_the_exact_mean(rate):
    result = run(regular(float(Fraction(rate))))
    wait = result.parts["A"].wait
    assert wait.low <= exact_wait(Fraction(rate)) < wait.high < wait.low + 1e-7
    assert (result.stopped, result.warnings) == ("precision", ())


def test_part_of_a_period_is_warned_of_and_allowed_for():
    result = run(regular(0.9998), orders=1500)
    wait = result.parts["A"].wait
    assert wait.low < exact_wait(Fraction("0.9998")) < wait.high
    assert "repeats every 9,999 orders" in result.warnings[0]


def test_gaps_that_never_meet_again_get_an_interval_with_a_width():
    # A finds B at work for the share 0.3 * rate of the time, with half of its 0.3 left.
    wait = run(regular(2**0.5)).parts["A"].wait
    assert wait.low < 0.3 * 2**0.5 * 0.15 < wait.high < wait.low + 0.002


def test_a_drift_too_slow_for_the_budget_is_named():
    result = run(regular(1 + 1e-8), budget=500_000)
    wait = result.parts["A"].wait
    assert wait.low < 0.045 < wait.high
    assert result.stopped == "unseen"
    assert "fixed gaps drifts" in result.warnings[0]


def weekdays_only(rate):
    """Orders come all week, and take next to no time at a machine that closes for the weekend."""
    shifts = [{"days": "Mon-Fri", "start": "00:00", "end": "24:00"}]
    return plant(
        part("A", rate, [("M", 1e-7)]),
        machines={"M": {"calendar": "weekdays"}},
        calendars=[{"name": "weekdays", "shifts": shifts}],
        time_unit="day",
    )


def test_a_busy_plant_is_measured_in_whole_weeks():
    # Two orders in seven come at the weekend, and wait a day on average.
    result = run(weekdays_only(900), replications=16)
    assert result.warmup % 6300 == result.orders % 6300 == 0
    assert_near(result.parts["A"].wait, 2 / 7, 0.02)
    assert (result.settled, result.warnings) == (True, ())


def test_part_of_a_week_is_warned_of_and_allowed_for():
    result = run(weekdays_only(900), orders=9000, replications=6)
    wait = result.parts["A"].wait
    assert wait.mean < 0.21
    assert wait.low < 2 / 7 < wait.high
    assert "The week repeats every 6,300 orders" in result.warnings[0]


def test_less_than_a_week_may_miss_the_weekend_altogether():
    result = run(weekdays_only(900), warmup=0, orders=1000, replications=6)
    assert result.cost.mean < 0.001 < 2 / 7 < result.cost.high


def test_a_missed_weekend_is_allowed_for_in_percentiles_and_lateness():
    # The wait of a weekend's order is even on 0 to 2 days.
    instance = weekdays_only(900)
    instance = instance.replace(parts=[instance.parts[0].replace(due=1)])
    a = run(instance, warmup=0, orders=1000, replications=6).parts["A"]
    assert a.percentiles["95"].mean < 0.001 < 2 - 0.05 * 7 < a.percentiles["95"].high
    assert a.on_time.low < 6 / 7 < a.on_time.mean
    assert a.tardiness.mean == 0 < 1 / 14 < a.tardiness.high


def test_a_long_period_by_accident_does_not_lengthen_the_run():
    # These rates meet only every 163,719 orders, but drift through each other within a hundred.
    result = run(regular(0.63719), replications=2)
    assert result.warmup + result.orders < 30_000
    wait = result.parts["A"].wait
    assert wait.low < exact_wait(Fraction("0.63719")) < wait.high
