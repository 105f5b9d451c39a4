"""What-if's savings are those of queueing theory, and no scenario gets in the way of another."""

import json
import pickle
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from nearness import assert_near
from plants import first_plan, part, plant, two_parts, unstable
from queues import mmc_time

from cellchain.model import Estimate, InputError, Plan, load_instance
from cellchain.simulation import simulate
from cellchain.simulation.estimation import meter
from cellchain.validation import Scenario, what_if
from cellchain.validation.decisions.scenarios import planning
from cellchain.validation.decisions.scenarios.study import _summary

QUICK = {"orders": 2000, "warmup": 200, "replications": 4, "workers": 1}
QUEUE = plant(part("A", 0.6, [("M", 1)]))


def test_savings_are_those_of_the_mmc_queue():
    changes = ["machines.M.servers=2,3", "parts.A.route.M.time*=0.5", "parts.*.demand_rate*=1.2"]
    found = what_if(QUEUE, changes, workers=1)
    times = [mmc_time(0.6, 1, 2), mmc_time(0.6, 1, 3), mmc_time(0.6, 0.5, 1), mmc_time(0.72, 1, 1)]
    assert_near(found.base.cost, 2.5, within=0.03)
    for scenario, time in zip(found.scenarios[:3], times, strict=False):
        assert_near(scenario.saving, 2.5 - time, within=0.05)
    dearer = found.scenarios[3].saving
    assert dearer.low < 2.5 - times[3] < dearer.high < dearer.low + 0.1
    for scenario in found.scenarios:
        assert scenario.saving.mean == pytest.approx(found.base.cost.mean - scenario.cost.mean)
    assert "The cheapest scenario, parts.A.route.M.time*=0.5, saves 1.7" in found.summary


def test_all_meet_the_same_orders():
    same, dearer = what_if(QUEUE, "parts.A.offers.S.price=0,3", **QUICK).scenarios
    assert (same.saving.low, same.saving.high) == (0, 0)
    assert (dearer.saving.low, dearer.saving.high) == pytest.approx((-3, -3))
    assert same.cost == simulate(QUEUE, first_plan(QUEUE), **QUICK).cost


def test_the_intervals_hold_together():
    """Each of ten equal scenarios gets the interval that one alone has at a tenth of the risk."""
    change = "machines.M.servers=2"
    among_ten = what_if(QUEUE, [change] * 10, **QUICK).scenarios[0].saving
    alone = what_if(QUEUE, change, confidence=0.995, **QUICK).scenarios[0].saving
    assert among_ten.half_width == pytest.approx(alone.half_width)


def test_a_plant_near_its_limit_does_not_set_the_length_of_the_others():
    options = {"budget": 5_000_000, "precision": 0.05, "workers": 1}
    found = what_if(QUEUE, ["parts.A.demand_rate=0.96", "machines.M.servers=2"], **options)
    busy, quick = found.scenarios
    assert busy.simulated.orders > 3 * quick.simulated.orders == 3 * found.base.orders
    assert busy.saving.low < 2.5 - 25 < busy.saving.high < busy.saving.low + 10


def test_overloaded_and_unsettled_scenarios_stop_nothing():
    changes = ["parts.A.demand_rate=1.1,0.99999,0.5"]
    found = what_if(QUEUE, changes, precision=0.05, workers=1)
    overloaded, unsettled, calm = json.loads(json.dumps(found.to_dict()))["scenarios"]
    assert [s.status for s in found.scenarios] == ["overloaded", "unsettled", "settled"]
    for scenario in (overloaded, unsettled):
        assert (scenario["settled"], scenario["simulated"], scenario["saving"]) == (
            False,
            None,
            None,
        )
    assert overloaded["note"] == "Machine 'M' is overloaded: its load is 110.0%."
    assert calm["saving"]["low"] < 0.5 < calm["saving"]["high"]
    assert list(found.to_frame())[4:7] == ["cost_high", "saving", "saving_low"]
    assert found.summary.endswith("Overloaded: 1 of 3. Not settled: 1 of 3.")


def test_a_rare_part_gets_a_run_of_its_own():
    found = what_if(two_parts(0.4), "parts.B.demand_rate=1e-5,0.2", replications=2, workers=1)
    rare, usual = found.scenarios
    assert rare.simulated.orders >= 100_000 > usual.simulated.orders == found.base.orders


@pytest.mark.parametrize(
    ("rate", "options", "reason"),
    [(1e-6, {}, "too few orders of part 'B'"), (1e-9, {"replan": True}, "'B'")],
)
def test_a_scenario_that_cannot_be_measured_stops_nothing(rate, options, reason):
    change = f"parts.B.demand_rate={rate},0.2"
    found = what_if(two_parts(0.4), change, budget=10**6, **QUICK | options)
    assert [s.status for s in found.scenarios] == ["unmeasured", "settled"]
    assert reason.lower() in found.scenarios[0].note.lower()
    assert found.summary.endswith("Not measured: 1 of 2.")


def test_a_clear_saving_is_named_when_the_largest_is_not_clear():
    def scenario(name, cost, reach):
        figures = SimpleNamespace(cost=Estimate(cost, cost - reach, cost + reach))
        saving = Estimate(10 - cost, 10 - cost - reach, 10 - cost + reach)
        return Scenario(name=name, settled=True, status="settled", simulated=figures, saving=saving)

    base = SimpleNamespace(settled=True, cost=Estimate(10, 9, 11))
    summary = _summary(base, [scenario("sure", 8, 1), scenario("vague", 7, 4)])
    assert "vague, cannot be told from the base" in summary
    assert summary.endswith("sure saves 2 (1 to 3), or 20.0%.")


def test_a_base_that_does_not_settle_gives_costs_and_no_savings():
    found = what_if(unstable(), "machines.*.servers=3", budget=2_000_000, workers=1)
    [scenario] = found.scenarios
    assert not found.base.settled
    assert scenario.settled
    assert scenario.saving is None
    assert found.summary.startswith("The base does not settle, so no saving can be stated.")


def test_a_plan_that_no_longer_fits_is_refused_or_made_anew():
    base = two_parts()
    with pytest.raises(InputError, match=r"(?s)no longer fits .*--replan.*part 'B' is missing"):
        what_if(QUEUE, base, first_plan(QUEUE), **QUICK)
    [scenario] = what_if(QUEUE, base, **QUICK).scenarios
    assert (scenario.name, scenario.plan.priority) == ("scenario 1", (("A", "B"),))


def test_costs_in_other_units_get_a_warning():
    found = what_if(QUEUE, "weighting=demand", first_plan(QUEUE), **QUICK)
    assert "may not be in one unit" in found.warnings[0]


@pytest.mark.parametrize("replan", [True, "paper"])
def test_replanning_follows_the_change(replan):
    base, changes = two_parts(), ["parts.B.delay_cost=50", "parts.A.delay_cost=2"]
    found = what_if(base, changes, first_plan(base), replan=replan, budget=10**7, **QUICK)
    assert list(found.scenarios[0].plan.levels().items()) == [("B", 0), ("A", 1)]
    assert found.scenarios[1].plan is None
    assert "The base keeps the plan that was given" in found.warnings[0]
    planned = what_if(base, changes[:1], replan=replan, budget=10**7, **QUICK)
    assert planned.plan.levels() == {"A": 0, "B": 1}


def test_shifts_change_the_time_that_orders_wait_for_the_opening():
    """With next to no work, an order waits only if it comes while closed, for half of that time."""
    shop = load_instance("example:plain-shop")
    idle = shop.replace(
        parts=[{"name": "A", "demand_rate": 1, "route": [{"machine": "Saw", "time": 1e-6}]}]
    )
    change = "calendars.c.shifts=Mon-Sun 6:00-18:00, Mon-Sun 6:00-24:00; machines.Saw.calendar=c"
    found = what_if(idle, change, Plan(priority=["A"]), workers=1)
    for scenario, closed in zip(found.scenarios, (12, 6), strict=True):
        assert_near(scenario.cost, closed / 24 * closed / 2, within=0.03)


@pytest.fixture
def work(monkeypatch):
    """Counts the replications that are simulated, and the plans that are made."""
    done = []

    def counted(name, function):
        return lambda *given, **more: done.append(name) or function(*given, **more)

    replication = meter.Job.replication
    monkeypatch.setattr(meter.Job, "replication", counted("replication", replication))
    monkeypatch.setattr(planning, "optimize", counted("plan", planning.optimize))
    return done


def test_an_interrupted_study_goes_on_where_it_stopped(tmp_path, work):
    def study(**more):
        options = {"precision": 0.05, "workers": 1, "replan": "paper"} | more
        return what_if(two_parts(0.5), "machines.M.servers=2,3", **options).to_dict()

    def press_ctrl_c(*_):
        if work.count("replication") == 40:
            raise KeyboardInterrupt

    whole, needed = study(), sorted(work)
    work.clear()
    with pytest.raises(KeyboardInterrupt):
        study(checkpoint=tmp_path / "progress", progress=press_ctrl_c)
    assert study(checkpoint=tmp_path / "progress") == whole
    assert sorted(work) == needed


def test_workers_change_no_result(tmp_path):
    changes = ["machines.M.servers=2", "parts.A.demand_rate=0.5"]
    spread = what_if(QUEUE, changes, checkpoint=tmp_path / "progress", **QUICK | {"workers": 2})
    assert spread.to_dict() == what_if(QUEUE, changes, **QUICK).to_dict()


def test_a_checkpoint_gives_no_result_of_other_inputs(tmp_path, work):
    def replications(base=QUEUE, change="machines.M.servers=2", **more):
        options = QUICK | more
        work.clear()
        resumed = what_if(base, change, checkpoint=tmp_path / "progress", **options)
        count = len(work)
        assert resumed.to_dict() == what_if(base, change, **options).to_dict()
        return count

    first = replications()
    assert replications() == 0
    assert replications(seed=1) == first
    assert 0 < replications(change="machines.M.servers=3") < first
    assert replications(base=plant(part("A", 0.6, [("M", 1)], due=1))) == first


def test_a_checkpoint_holds_data_and_never_code(tmp_path):
    class Code:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    options = QUICK | {"checkpoint": tmp_path / "progress"}
    whole = what_if(QUEUE, "machines.M.servers=2", **options)
    with closing(sqlite3.connect(tmp_path / "progress")) as database, database:
        database.execute("UPDATE results SET value = ?", [pickle.dumps(Code())])
    assert what_if(QUEUE, "machines.M.servers=2", **options) == whole
    assert not (tmp_path / "ran").exists()

    (tmp_path / "progress").write_text("notes of the user's, which are no checkpoint")
    with pytest.raises(InputError, match="delete it to start anew"):
        what_if(QUEUE, "machines.M.servers=2", **options)
