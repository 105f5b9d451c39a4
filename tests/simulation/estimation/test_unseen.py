"""What is rare is either seen often enough, or named and allowed for."""

import math

import pytest
from nearness import assert_near
from plants import first_plan, fixed, part, plant, two_parts

from cellchain.experiments.support.hard_shops import pool_lead_time
from cellchain.model import generate, load_instance
from cellchain.optimize import fcfs_plan
from cellchain.simulation import simulate

SHORT = {"replications": 20, "orders": 2000, "warmup": 500}


def run(instance, **options):
    return simulate(instance, first_plan(instance), workers=1, **options)


def lead_time(rate, mean, square):
    """Pollaczek and Khinchine's mean time in an M/G/1 queue."""
    return mean + rate * square / (2 * (1 - rate * mean))


def fragile(uptime, repair, **fields):
    failures = {"breakdowns": {"uptime": uptime, "repair": repair}}
    instance = plant(part("A", 0.5, [("M", 1)], **fields), machines={"M": failures})
    mean = 1 + repair / uptime
    return instance, lead_time(0.5, mean, 2 * mean**2 + 2 * repair**2 / uptime)


def routed(instance, *routes):
    """``instance`` with these (share, steps) in place of its first part's route."""
    variants = [{"share": share, "steps": steps} for share, steps in routes]
    first, *others = instance.parts
    return instance.replace(parts=[first.replace(route=None, routes=variants), *others])


def with_variant(share, steps):
    usual = [{"machine": "M", "time": 1}]
    return routed(plant(part("A", 0.5, [("M", 1)])), (1 - share, usual), (share, steps))


def test_a_breakdown_that_no_run_meets_is_named_and_allowed_for():
    instance, truth = fragile(1e12, 1e6)
    result = run(instance)
    assert result.cost.mean < 2.1 < truth < result.cost.high < 4 * truth
    assert "Breakdowns of machine 'M' are too rare" in result.warnings[0]
    a = result.parts["A"]
    assert min(a.lead_time.high, a.cost.high, a.wait.high + 1, a.waits["M"].high + 1) > truth
    assert result.terms["delay"].high > truth
    # The rest of the budget would not meet one either.
    assert (result.stopped, result.replications) == ("unseen", 20)


def test_a_run_goes_on_until_it_has_seen_enough_breakdowns():
    instance, truth = fragile(5000, 40)
    result = run(instance, precision=0.03)
    assert (result.stopped, result.warnings) == ("precision", ())
    assert result.replications * result.orders / 5000 > 150
    assert_near(result.cost, truth, 0.06)


def test_the_warm_up_outlasts_a_long_repair():
    # The backlog of a repair of 500 is worked off while 500 more orders are placed.
    instance, _ = fragile(1e5, 500)
    assert run(instance, orders=100, replications=2).warmup > 5 * 500


def test_a_rare_breakdown_that_changes_nothing_gets_no_warning():
    result = run(fragile(1e12, 100)[0], replications=20)
    assert result.warnings == ()
    assert result.cost.high - result.cost.mean == pytest.approx(result.cost.half_width)


def test_a_breakdown_that_only_the_due_date_feels_is_named():
    # A repair of 300 in 1e9 orders adds 0.005% to the lead time, and is all that makes one late.
    instance, _ = fragile(1e9, 300, due=200, delay_cost=1e6, price=1)
    result = run(instance, replications=20)
    assert result.cost.mean == 1
    assert result.cost.high > 1 + 1e6 * 300**2 / 1e9 * math.exp(-200 / 300)
    assert "Breakdowns of machine 'M'" in result.warnings[0]


@pytest.mark.parametrize(
    ("steps", "truth"),
    [
        ([{"machine": "M", "time": fixed(2e4)}], lead_time(0.5, 1.0002, 6)),
        ([{"machine": "M", "time": 1}, {"hold": 1e8}], 3),
    ],
)
def test_a_rare_variant_is_named_and_allowed_for(steps, truth):
    result = run(with_variant(1e-8, steps), replications=20, orders=10_000)
    assert result.cost.mean < 2.1 < truth < result.cost.high
    assert "Orders of part 'A' on route 2 are too rare" in result.warnings[0]


def test_a_breakdown_is_allowed_for_at_the_machine_that_it_floods():
    # After a stop S of the quick machine M, N has 0.6 S of work, and 0.2 of its time to spare.
    failures = {"M": {"breakdowns": {"uptime": 1e7, "repair": 3e5}}}
    a, b = part("A", 0.6, [("M", 1e-3), ("N", 1)]), part("B", 0.2, [("N", 1)])
    instance = plant(a, b, machines=failures)
    result = simulate(instance, first_plan(instance, [["A", "B"]]), workers=1, **SHORT)
    squares = 0.6e-3 / 1e7 * 3e5**2
    flood = squares * 0.6**2 / 0.2
    b = result.parts["B"]
    assert b.lead_time.mean < 6 < 5 + flood < b.lead_time.high < 5 + 4 * flood
    assert b.waits["N"].high > 4 + flood
    assert result.parts["A"].lead_time.high > 5 + flood + squares * (1 + 0.6)
    assert "Breakdowns of machine 'M'" in result.warnings[0]


def test_set_ups_leave_less_time_to_catch_up_after_a_breakdown():
    fields = {"setup": fixed(14), "breakdowns": {"uptime": 1e11, "repair": 5e6}}
    instance = plant(*(part(name, 0.05, [("M", 1)]) for name in "AB"), machines={"M": fields})
    result = simulate(instance, first_plan(instance, [["A", "B"]]), workers=1, **SHORT)
    truth = lead_time(0.1, 8, 2 + 14 + 14**2 / 2 + 2 * 5e6**2 / 1e11)
    assert result.parts["A"].lead_time.mean < 45 < truth < result.parts["A"].lead_time.high


def test_a_rule_that_serves_a_part_last_lengthens_its_wait_after_a_breakdown():
    failures = {"M": {"breakdowns": {"uptime": 1e12, "repair": 1e6}}}
    instance = plant(part("A", 0.8, [("M", 1)]), part("B", 0.005, [("M", 2)]), machines=failures)
    plan = first_plan(instance, [["A", "B"]]).replace(dispatch={"rule": "spt"})
    wait = simulate(instance, plan, workers=1, **SHORT).parts["B"].wait
    residual = 0.8 + 0.005 * 4 + 0.81 * 1e6**2 / 1e12
    assert wait.mean < 30 < residual / (0.2 * 0.19) < wait.high


def test_repairs_that_coincide_at_a_pool_are_named_and_allowed_for():
    # One server keeps up alone, so the waits hang on the times when both are down.
    fields = {"servers": 2, "breakdowns": {"uptime": 1e9, "repair": 1e7}}
    result = run(plant(part("A", 0.1, [("M", 1)]), machines={"M": fields}), **SHORT)
    assert result.cost.mean < 1.1 < 2 < pool_lead_time(0.1, 2, 1e9, 1e7) < result.cost.high
    assert "2 repairs coincide at machine 'M'" in result.warnings[0]


def test_a_fixed_time_is_no_bound_where_orders_can_meet():
    # One order in a million finds the machine busy, with a time left that is even on 0 to 1.
    result = run(plant(part("A", 1e-6, [("M", fixed(1))], due=1.5, delay_cost=8e6)), **SHORT)
    assert result.cost.mean == 0
    assert result.cost.high > 8e6 * 1e-6 * 0.5**2 / 2
    assert "2 long operations coincide" in result.warnings[0]


def test_the_steps_of_a_rare_route_make_an_order_late_together():
    work = [{"machine": "M", "time": 1}]
    instance = plant(part("A", 0.5, [("M", 1)], due=200, delay_cost=1e7, price=1))
    result = run(
        routed(instance, (1 - 1e-8, work), (1e-8, work + [{"hold": fixed(30)}] * 10)), **SHORT
    )
    assert result.cost.mean == 1
    assert result.cost.high > 1 + 0.1 * (302 - 200)
    assert "Orders of part 'A' on route 2 are too rare" in result.warnings[0]


def test_the_visits_of_a_rare_route_add_to_one_backlog():
    # Each of 20 visits follows the last at once, since B goes after A. B waits as for one long job.
    instance = plant(part("A", 0.1, [("M", 1)]), part("B", 0.4, [("M", 1)]))
    long = [{"machine": "M", "time": fixed(1e4)}] * 20
    instance = routed(instance, (1 - 1e-9, [{"machine": "M", "time": 1}]), (1e-9, long))
    wait = run(instance, **SHORT).parts["B"].wait
    assert wait.mean < 1.3 < (0.5 + 1e-10 * 2e5**2 / 2) / (0.9 * 0.5) < wait.high


def test_percentiles_and_the_share_on_time_allow_for_missed_breakdowns():
    # In the fluid limit a seventh of the orders wait for a repair, for an exponential time.
    result = run(fragile(1e7, 1.5e6, due=10)[0], **SHORT)
    a = result.parts["A"]
    assert a.percentiles["95"].mean < 7 < 1.5e6 * math.log(3) < a.percentiles["95"].high
    assert a.on_time.low < 0.85 < 0.98 < a.on_time.mean


def test_a_percentile_far_below_what_is_rare_keeps_its_interval():
    median = run(fragile(1e12, 1e6)[0], **SHORT).parts["A"].percentiles["50"]
    assert_near(median, 2 * math.log(2), 0.05)


def test_a_rare_part_that_the_budget_cannot_reach_is_named():
    instance = plant(part("A", 1, [("M", 0.1)]), part("Rare", 1e-3, [("N", 1)]))
    result = run(instance, orders=500, replications=40)
    assert "Orders of part 'Rare' are too rare" in result.warnings[0]


@pytest.mark.parametrize("due", [22, 30, 38])
def test_late_orders_that_were_not_seen_are_allowed_for(due):
    # The lead time is exponential with mean 2.
    result = run(plant(part("A", 0.5, [("M", 1)], due=due, delay_cost=1e5)), replications=20)
    truth = 1e5 * 2 * math.exp(-due / 2)
    assert result.cost.low <= truth < result.cost.high
    assert result.parts["A"].on_time.low < 1 - math.exp(-due / 2)
    assert "Late orders of part 'A' are too rare" in result.warnings[0]


def test_late_orders_that_cost_next_to_nothing_get_no_warning():
    result = run(two_parts(0.5, due=40, price=10))
    assert (result.stopped, result.replications, result.warnings) == ("precision", 20, ())
    assert result.parts["B"].tardiness.high > 0


def test_a_due_date_that_cannot_be_missed_is_not_doubted():
    result = run(plant(part("A", 1, [("M", fixed(0.5))], demand_cv=0, due=0.51, delay_cost=1e9)))
    assert (result.cost.high, result.warnings) == (0, ())


def test_a_heavy_tailed_delivery_is_named():
    delivery = {"mean": 50, "cv": 10, "shape": "lognormal"}
    result = run(plant(part("A", 1, [("M", 0.1)], delivery=delivery)), orders=1000, replications=20)
    assert "Lognormal deliveries of part 'A' have a heavy tail" in result.warnings[0]


ORDINARY = [
    *(
        load_instance(f"example:{name}")
        for name in ("two-parts", "job-shop", "plain-shop", "workshop")
    ),
    generate(4, mixed=True),
    generate(3, floor=True),
]


@pytest.mark.parametrize("instance", ORDINARY, ids=range(len(ORDINARY)))
def test_ordinary_plants_get_no_warning(instance):
    assert simulate(instance, fcfs_plan(instance), replications=20, workers=1).warnings == ()
