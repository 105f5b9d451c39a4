"""The refined model on holds, route variants, set-ups and calendars."""

import math

import pytest
from plants import fixed

from cellchain.analytic import evaluate
from cellchain.model import Instance, Plan, generate, load_instance
from cellchain.optimize import fcfs_plan
from cellchain.simulation import simulate

DAYS = [{"name": "days", "shifts": [{"days": "Mon-Fri", "start": "08:00", "end": "16:00"}]}]


def shop(machines, *parts, **more):
    return Instance(machines=machines, parts=parts, time_unit="hour", **more)


def step(machine, time):
    return {"machine": machine, "time": time}


def refined(instance):
    plan = Plan(priority=[[each.name for each in instance.parts]])
    return evaluate(instance, plan, model="refined")


def test_a_jackson_network_written_as_variants_with_a_hold():
    once = [step("M", 1), {"hold": 7}, step("N", 0.5)]
    routes = [{"share": 0.75, "steps": once}, {"share": 0.25, "steps": [*once, step("M", 1)]}]
    part = {"name": "A", "demand_rate": 0.6, "routes": routes}
    figures = refined(shop([{"name": "M"}, {"name": "N"}], part)).parts["A"]
    assert figures.lead_time == pytest.approx(1.25 / (1 - 0.75) + 7 + 0.5 / (1 - 0.3))
    assert figures.tardiness == pytest.approx(figures.lead_time)
    assert figures.on_time is None


def test_each_variant_keeps_its_own_lead_time():
    routes = [
        {"share": 0.8, "steps": [step("M", fixed(1))]},
        {"share": 0.2, "steps": [step("M", fixed(1)), {"hold": fixed(50)}]},
    ]
    part = {"name": "A", "demand_rate": 1e-6, "due": 20, "routes": routes}
    figures = refined(shop([{"name": "M"}], part)).parts["A"]
    assert (figures.on_time, figures.tardiness) == pytest.approx((0.8, 0.2 * 31))
    assert list(figures.percentiles.values()) == pytest.approx([1, 51, 51])


def two_families(rate):
    parts = [{"name": name, "demand_rate": rate / 2, "route": [step("M", 1)]} for name in "AB"]
    return shop([{"name": "M", "setup": fixed(0.6)}], *parts)


def test_two_families_need_a_set_up_half_of_the_time():
    figures = refined(two_families(0.5))
    square = 2 + 2 * 0.3 + 0.18
    assert figures.parts["A"].wait == pytest.approx(0.5 * square / 2 / (1 - 0.65))
    assert figures.parts["A"].lead_time == pytest.approx(figures.parts["A"].wait + 1.3)
    assert figures.machines["M"].utilization == pytest.approx(0.65)


def test_two_families_with_regular_demand_need_a_set_up_every_time():
    route = [step("M", fixed(3))]
    parts = [{"name": name, "demand_rate": 0.1, "demand_cv": 0, "route": route} for name in "AB"]
    figures = refined(shop([{"name": "M", "setup": fixed(1.5)}], *parts))
    assert figures.machines["M"].utilization == pytest.approx(0.2 * (3 + 1.5))


def test_set_ups_that_would_overload_give_a_finite_figure_and_a_warning():
    figures = refined(two_families(0.9))
    assert 20 < figures.cost < math.inf
    assert "Set-ups would load machine 'M' at 117%" in figures.warnings[0]


@pytest.mark.parametrize("time", [0.01, 1, 30])
def test_a_queue_that_shares_its_calendar_with_demand_runs_in_open_time(time):
    share = 40 / 168
    part = {"name": "A", "demand_rate": 0.7 * share / time, "route": [step("M", time)]}
    machines = [{"name": "M", "calendar": "days"}]
    figures = refined(shop(machines, part, calendars=DAYS, demand_calendar="days"))
    assert figures.parts["A"].lead_time == pytest.approx(time / 0.3 / share, rel=0.06)
    assert figures.machines["M"].utilization == pytest.approx(0.7)


def test_an_idle_machine_keeps_orders_until_it_opens():
    part = {"name": "A", "demand_rate": 1e-3, "route": [step("M", 0), {"hold": fixed(5)}]}
    figures = refined(shop([{"name": "M", "calendar": "days"}], part, calendars=DAYS)).parts["A"]
    closed = (4 * 16**2 + 64**2) / 2 / 168
    assert (figures.wait, figures.lead_time) == pytest.approx((closed, closed + 5), rel=0.005)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_lead_times_on_a_floor_are_near_the_simulated_ones(seed):
    instance = generate(parts=3, machines=4, load=0.75, floor=True, seed=seed)
    plan = fcfs_plan(instance)
    truth = simulate(instance, plan, orders=20_000, replications=4, workers=1)
    for name, figures in evaluate(instance, plan, model="refined").parts.items():
        assert figures.lead_time == pytest.approx(truth.parts[name].lead_time.mean, rel=0.1)


def test_a_cost_that_hangs_on_the_calendars_is_in_doubt():
    instance = load_instance("example:workshop")
    [warning] = evaluate(instance, fcfs_plan(instance), model="refined").warnings
    assert "calendars" in warning
