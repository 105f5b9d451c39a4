"""Advice is held to exact values: M/M/c, a line of two M/M/1, and M/G/∞ for the vehicles."""

import json
from dataclasses import replace
from math import exp, log

import pytest
from nearness import assert_near
from plants import first_plan, fixed, part, plant
from queues import mmc_time
from scipy import stats

from cellchain.analytic import evaluate
from cellchain.model import Dispatch, Estimate, InputError, Instance, load_instance
from cellchain.optimize import fcfs_plan
from cellchain.simulation import simulate
from cellchain.simulation.workers.runner import Runner
from cellchain.validation import advise, what_if
from cellchain.validation.decisions.advice.answers import on_capacity
from cellchain.validation.decisions.advice.result import ExtraServer

QUICK = {"orders": 2000, "warmup": 300, "replications": 4, "workers": 1}


def shop(route, rate=0.5, **more):
    """A plant of format 2 with one part, and with no vehicles or due dates."""
    names = dict.fromkeys(machine for machine, _ in route)
    steps = [{"machine": machine, "time": time} for machine, time in route]
    machines = [{"name": name, **more.pop(name, {})} for name in names]
    return Instance(
        machines=machines, parts=[{"name": "A", "demand_rate": rate, "route": steps}], **more
    )


@pytest.fixture(scope="module")
def line():
    """Two M/M/1 queues. The times in them are independent exponentials with means 1 and 2."""
    return advise(shop([("Quick", 2 / 3), ("Slow", 1)]), workers=1)


def test_a_line_saves_what_its_queues_do(line):
    assert [extra.machine for extra in line.capacity] == ["Slow", "Quick"]
    assert_near(line.capacity[0].saving, 2 - mmc_time(0.5, 1, 2), within=0.05)
    assert_near(line.capacity[1].saving, 1 - mmc_time(0.5, 2 / 3, 2), within=0.08)
    assert line.summary.startswith("One more server saves most at Slow: 0.9")


def test_a_line_promises_the_quantile_of_its_two_queues(line):
    # The sum of these two exponentials is below t with probability (1 - exp(-t/2))².
    truth = (1 - exp(-line.due_dates["A"] / 2)) ** 2
    assert truth == pytest.approx(0.95, abs=0.004)
    assert_near(line.kept["A"], truth, within=0.01)


def test_a_line_grows_as_its_queues_do(line):
    growth = line.growth
    assert (growth.bottleneck, growth.full_at, growth.ceiling) == ("Slow", 2, 2)
    assert [level.factor for level in growth.levels] == [1, 1.2, 1.4, 1.6, 1.8]
    for level in growth.levels:
        rate = 0.5 * level.factor
        assert_near(level.cost, mmc_time(rate, 1, 1) + mmc_time(rate, 2 / 3, 1), within=0.07)
    assert line.answers["growth"] == "Slow fills first, at 100% more demand."


def test_what_a_plant_does_not_have_is_left_out(line):
    assert list(line.answers) == ["capacity", "due_dates", "growth"]
    assert (line.fleet, line.hours) == ({}, ())
    assert {level.on_time for level in line.growth.levels} == {None}


def test_a_pool_saves_what_erlang_says_and_a_tie_is_owned_up_to():
    pools = shop([("M", 1), ("N", 1)], rate=2, M={"servers": 3}, N={"servers": 3})
    advice = advise(pools, budget=10_000_000, workers=1)
    for extra in advice.capacity:
        assert_near(extra.saving, mmc_time(2, 1, 3) - mmc_time(2, 1, 4), within=0.1)
    assert "may save as much" in advice.answers["capacity"]


def test_another_service_level_and_the_share_on_time_of_an_mm1_queue():
    queue = plant(part("A", 0.5, [("M", 1)], due=4))
    advice = advise(queue, service=0.8, budget=3_000_000, workers=1)
    assert advice.due_dates["A"] == pytest.approx(-2 * log(0.2), rel=0.015)
    for level in advice.growth.levels[:3]:
        assert_near(level.on_time, 1 - exp(-4 * (1 - 0.5 * level.factor)), within=0.03)
    assert advice.fleet == {}


def test_a_fixed_lead_time_is_rounded_up_a_little():
    clockwork = plant(part("A", 0.5, [("M", fixed(1))], demand_cv=0, delivery=fixed(1000.25)))
    advice = advise(clockwork, workers=1, orders=2000, replications=2)
    assert advice.due_dates["A"] == 1002
    assert advice.kept["A"].mean == 1
    assert advice.fleet["V"].p99 == 501


def test_fleets_are_those_of_the_mg_infinity_queue():
    """An M/M/1 queue's departures are Poisson too, so each fleet is a Poisson number."""
    trip, delivery = {"mean": 3, "cv": 0}, {"mean": 7.5, "cv": 2, "shape": "lognormal"}
    data = plant(part("A", 0.5, [("M", 1)], lead_time=5), trip=trip).to_dict()
    data["vehicles"] += [{"name": "Out", "cost_rate": 0}, {"name": "Unused", "cost_rate": 0}]
    data["parts"][0]["delivery_time"] = {"Out": delivery}
    fleet = advise(Instance.from_dict(data), precision=0.05, budget=10_000_000, workers=1).fleet
    assert list(fleet) == ["V", "Out"]
    for name, mean in (("V", 0.5 * (5 + 3)), ("Out", 0.5 * 7.5)):
        assert_near(fleet[name].mean, mean, within=0.02)
        assert fleet[name].p99 == stats.poisson.ppf(0.99, mean)


@pytest.mark.parametrize("rule", ["atc", "edd"])
def test_promises_hold_under_a_rule_that_reads_them(rule):
    """The quantiles under today's due dates would not: B is always last, and then always first."""
    base = plant(part("A", 0.3, [("M", 1)], due=1), part("B", 0.3, [("M", 1)], due=60))
    plan = first_plan(base, [["A", "B"]]).replace(dispatch=Dispatch(rule=rule))
    advice = advise(base, plan, budget=8_000_000, workers=1)
    promised = base.replace(parts=[p.replace(due=advice.due_dates[p.name]) for p in base.parts])
    fresh = simulate(promised, plan, seed=1, orders=50_000, replications=20, workers=1)
    for name in "AB":
        assert 0.94 < fresh.parts[name].on_time.mean < 0.96
        assert 0.94 < advice.kept[name].mean < 0.96


def test_promises_that_fresh_orders_cannot_confirm_get_a_warning():
    advice = advise(shop([("M", 1.6)]), orders=300, warmup=300, replications=3, workers=1)
    assert any("For 'A', fresh orders" in warning for warning in advice.warnings)


def test_an_hour_more_saves_the_wait_for_the_opening():
    """With next to no work, an order waits only if it comes while closed, for half of that time."""
    shifts = [("Mon-Sun", "08:00", "12:00"), ("Mon-Sun", "12:30", "23:30")]
    hours = [dict(zip(("days", "start", "end"), shift, strict=True)) for shift in shifts]
    more = {"time_unit": "hour", "calendars": [{"name": "a; b", "shifts": hours}]}
    advice = advise(shop([("M", 1e-6)], M={"calendar": "a; b"}, **more), workers=1)
    [extra] = advice.hours
    assert (extra.machines, extra.added) == (("M",), 7)
    assert_near(extra.saving, (8.5**2 - 7.5**2) / 48, within=0.05)


def test_longer_hours_leave_the_customers_hours_alone():
    workshop = load_instance("example:workshop")
    options = QUICK | {"orders": 500, "replications": 2}
    advice = advise(workshop, **options)
    [extra] = [extra for extra in advice.hours if extra.calendar == "days" and extra.machines[1:]]
    [scenario] = what_if(workshop, extra.change, advice.plan, **options).scenarios
    calendars = {calendar.name: calendar.shifts for calendar in scenario.instance.calendars}
    assert calendars[scenario.instance.demand_calendar] == workshop.calendars[0].shifts
    assert scenario.instance.loads()["Lapping"] == pytest.approx(
        workshop.loads()["Lapping"] * 42 / 47
    )
    assert scenario.saving.mean == pytest.approx(extra.saving.mean)
    json.dumps(advice.to_dict(), allow_nan=False)


def many_machines():
    """The least loaded machine has the longest operations, and so the longest queue."""
    quick = [part(f"P{i}", 5, [(f"M{i}", 0.1 + i / 1000)]) for i in range(10)]
    return plant(*quick, part("Long", 0.1, [("Slow", 4)]))


def test_many_machines_are_screened_by_what_they_save_and_not_by_load():
    advice = advise(many_machines(), **QUICK | {"orders": 10_000})
    assert len(advice.capacity) == 8
    assert advice.capacity[0].machine == "Slow"
    assert list(advice.screened) == ["M2", "M1", "M0"]
    assert advice.screened["M0"] == pytest.approx(0.2 - mmc_time(5, 0.1, 2), rel=0.02)


def test_a_model_that_is_far_off_does_not_screen(monkeypatch):
    def far_off(*given, **more):
        return replace(evaluate(*given, **more | {"model": "paper"}), terms={"delay": 1e6})

    monkeypatch.setattr("cellchain.validation.decisions.advice.screening.evaluate", far_off)
    advice = advise(many_machines(), **QUICK | {"orders": 10_000})
    assert advice.capacity[0].machine == "Slow"
    assert advice.screened == {}


@pytest.fixture
def spent(monkeypatch):
    """The operations of each replication that is simulated."""
    operations, run = [], Runner.map

    def counting(self, work, jobs, *more):
        operations.extend(job.operations for job in jobs)
        return run(self, work, jobs, *more)

    monkeypatch.setattr(Runner, "map", counting)
    return operations


def test_runs_that_the_budget_cannot_pay_for_are_left_out(spent):
    """No run is shorter than twice 10,000 orders of five steps, for the rare part's sake."""
    route = [(f"M{i}", 0.5) for i in range(5)]
    rare = plant(part("A", 0.999, route), part("B", 0.001, route))
    for budget, tried in ((1000, 0), (350_000, 2)):
        spent.clear()
        advice = advise(rare, budget=budget, workers=1)
        assert sum(spent) < max(2 * budget, 110_000)
        assert (len(advice.capacity), advice.due_dates) == (tried, {})
        assert any("Give a budget of at least 2,000,000" in w for w in advice.warnings)


def test_all_questions_together_keep_to_twice_the_budget(spent):
    car_parts = load_instance("example:car-parts")
    plan = fcfs_plan(car_parts).replace(dispatch=Dispatch(rule="atc"))
    advice = advise(car_parts, plan, budget=2_000_000, precision=0.001, workers=1)
    assert 2_000_000 < sum(spent) < 2.2 * 2_000_000
    assert ["A larger budget" in w for w in advice.warnings if "as asked" in w] == [True]


def test_a_plant_that_does_not_settle_gets_no_savings_and_no_promises():
    parts = [part(name, 0.25, [("M", 1)]) for name in "AB"]
    crowded = plant(*parts, machines={"M": {"setup": 3}})
    advice = advise(crowded, precision=0.05, budget=2_000_000, workers=1)
    assert advice.growth.full_at == pytest.approx(0.8)
    assert not advice.base.settled
    assert {extra.saving for extra in advice.capacity} == {None}
    assert advice.due_dates == {}
    assert "lets the plant settle" in advice.answers["capacity"]


def test_a_clear_saving_is_named_when_the_largest_is_not_clear():
    cost = Estimate(10, 9, 11)
    savings = {"Vague": Estimate(3, -1, 7), "Sure": Estimate(2, 1, 3), "Idle": Estimate(0, 0, 0)}
    extras = [ExtraServer(machine=m, saving=s, cost=cost, change="") for m, s in savings.items()]
    assert on_capacity(extras, cost) == (
        "One more server is shown to save at Sure: 2 (1 to 3), or 20.0% of the cost. "
        "At Vague it may save as much or more."
    )
    assert "not shown to save anything" in on_capacity(extras[::2], cost)


@pytest.mark.parametrize("service", [0, 1, 95, "high"])
def test_a_service_level_must_be_a_share(service):
    with pytest.raises(InputError, match="service must be a share"):
        advise(shop([("M", 1)]), service=service)


def test_law_and_keltons_shop_needs_a_machine_at_station_2(shared):
    instance = load_instance(shared / "public" / "shops" / "law-kelton.json")
    advice = advise(instance, budget=6_000_000, workers=1)
    assert advice.capacity[0].machine == advice.growth.bottleneck == "S2"
