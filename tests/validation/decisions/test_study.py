"""The whole job recommends what is cheapest in reality, and estimates it without flattery."""

import json
import math
from dataclasses import replace

import pytest
from nearness import assert_near
from plants import fixed, part, tempting_supplier, two_parts, unstable

from cellchain.analytic import evaluate
from cellchain.model import Dispatch, InputError, Instance, Plan, generate
from cellchain.optimize import fcfs_plan, optimize
from cellchain.simulation import simulate
from cellchain.simulation.estimation.replicator import Replicator
from cellchain.simulation.inputs.streams import Stage
from cellchain.validation import run


def test_the_recommendation_beats_the_papers_optimum_by_the_true_saving():
    study = run(tempting_supplier(), replications=50, dispatch=False, workers=1)
    assert study.recommended
    assert study.plan.parts["A"].supplier == "Fast"
    assert_near(study.validation.simulated.cost, 111.35, 0.01)
    for baseline in study.baselines.values():
        assert baseline.plan.parts["A"].supplier == "Slow"
        assert_near(baseline.saving, 173.58 - 111.35, 0.06)
    assert "over the paper model's optimum" in study.summary
    assert study.validation.predicted.model == "paper"
    assert study.refined_validation.verdict == "agrees"
    assert list(study.to_frame().plan) == ["chosen", "paper", "sequential", "fcfs"]
    json.dumps(study.to_dict(), allow_nan=False)


def test_the_plain_sequence_validates_the_papers_optimum():
    instance = tempting_supplier()
    study = run(instance, model="paper", workers=1)
    assert study.plan == optimize(instance).plan
    assert study.validation.verdict == "differs"
    assert (study.selection, study.refined_validation, dict(study.baselines)) == (None, None, {})


def shop(*parts, **machine):
    return Instance(machines=[{"name": "M", **machine}], parts=parts)


def job(name, rate, time, **more):
    return {"name": name, "demand_rate": rate, "route": [{"machine": "M", "time": time}], **more}


def test_equal_parts_share_a_level_and_save_over_the_current_plan():
    # M/M/1 at load 0.75: an order's mean tardiness is 4 exp(-10 / 4).
    twins = shop(job("A", 0.375, 1, due=10), job("B", 0.375, 1, due=10))
    study = run(
        twins, current=Plan(priority=["B", "A"]), dispatch=False, replications=100, workers=1
    )
    assert study.plan.priority == (("A", "B"),)
    assert_near(study.validation.simulated.cost, 2 * 4 * math.exp(-2.5), 0.12)
    assert study.baselines["fcfs"].plan == fcfs_plan(twins)
    assert study.baselines["fcfs"].saving.high == 0
    assert study.baselines["current"].saving.low > 0.2
    assert (study.dispatch, study.rules, study.rules_tried) == (None, (), False)


@pytest.mark.parametrize("current", [None, Plan(priority=["B", "A"])])
@pytest.mark.parametrize("due", [150, 1e4])
def test_the_simplest_plan_is_kept_where_no_order_is_late(current, due):
    instance = shop(job("A", 0.2, 0.5, due=due), job("B", 0.2, 2, due=due))
    study = run(instance, current=current, dispatch=False, budget=500_000, workers=1)
    assert study.plan == (current or fcfs_plan(instance))
    assert "no other plan with fixed priorities was shown to be cheaper" in study.summary


def test_the_simplest_plan_is_not_kept_for_want_of_breakdowns():
    # No run meets a repair. After one, A is late six times as long if it waits its turn.
    parts = job("A", 0.05, 1, due=500, delay_cost=100), job("B", 0.8, 1, due=500)
    instance = shop(*parts, breakdowns={"uptime": 1e11, "repair": 1e5})
    study = run(instance, dispatch=False, budget=2_000_000, workers=1)
    assert study.validation.simulated.cost.mean == 0
    assert study.plan.priority == ("A", "B")


def test_the_second_answer_saves_what_cobhams_formula_says():
    # One part has no priorities, but a rule can put its short variant first.
    variants = [{"share": 0.5, "steps": [{"machine": "M", "time": fixed(t)}]} for t in (0.2, 1.8)]
    study = run(shop({"name": "A", "demand_rate": 0.8, "routes": variants}), workers=1)
    residual = 0.4 * (0.2**2 + 1.8**2) / 2
    fcfs, spt = residual / 0.2, (residual / 0.92 + residual / (0.92 * 0.2)) / 2
    assert_near(study.validation.simulated.cost, 1 + fcfs, 0.03)
    assert_near(study.dispatch.simulated.cost, 1 + spt, 0.03)
    assert_near(study.dispatch.saving, fcfs - spt, 0.05)
    assert_near(study.dispatch.saving_over_today, fcfs - spt, 0.08)
    rules = {rule.dispatch.rule: rule for rule in study.rules}
    assert set(rules) == {"fcfs", "spt", "atc", "atc-feed"}
    assert_near(rules["spt"].saving, fcfs - spt, 0.2)
    assert {"plan", "simulated", "saving"} <= set(study.to_dict()["dispatch"])


def test_no_rule_is_offered_where_the_c_mu_order_is_optimal():
    instance = shop(job("A", 0.4, 0.5), job("B", 0.3, 1.5))
    study = run(instance, orders=4000, replications=10, workers=1)
    assert study.plan.priority == ("A", "B")
    assert study.rules_tried
    assert study.dispatch is None


def test_families_are_kept_together_where_set_ups_would_overload_fcfs():
    instance = shop(*(job(name, 0.2, 1) for name in "ABC"), setup=fixed(1.2))
    study = run(instance, precision=0.05, budget=8_000_000, workers=1)
    assert study.baselines["fcfs"].cost is None
    assert study.dispatch.plan.dispatch.keep_family
    assert study.dispatch.simulated.settled
    assert study.dispatch.saving_over_today is None
    assert "First come, first served does not settle" in study.summary


def test_a_current_plan_with_a_rule_is_no_answer_with_fixed_priorities():
    variants = [{"share": 0.5, "steps": [{"machine": "M", "time": t}]} for t in (0.2, 1.8)]
    current = Plan(priority=["A"], dispatch=Dispatch(rule="spt"))
    instance = shop({"name": "A", "demand_rate": 0.7, "routes": variants})
    study = run(instance, current=current, orders=4000, replications=8, workers=1)
    assert study.plan.dispatch is None
    assert study.baselines["current"].saving.high < 0
    assert study.dispatch.saving_over_today.mean == 0


def test_the_whole_study_keeps_to_a_bound_on_operations(monkeypatch):
    replicators, begin = set(), Replicator.begin
    monkeypatch.setattr(Replicator, "begin", lambda r, *a: replicators.add(r) or begin(r, *a))
    run(generate(parts=6, machines=6, load=0.7), budget=2_000_000, workers=1)
    [replicator] = replicators
    assert 1_000_000 < replicator.operations < 1.5 * 2_000_000


def test_time_that_is_up_at_once_still_gives_a_plan_with_an_interval():
    study = run(tempting_supplier(), within=1e-6, workers=1)
    simulated = study.validation.simulated
    assert (simulated.stopped, simulated.replications) == ("time", 2)
    assert study.baselines["fcfs"].saving


def test_ctrl_c_is_raised_after_the_best_plan_so_far_was_handed_over():
    def progress(stage, _):
        if stage.startswith("Selecting"):
            raise KeyboardInterrupt

    plans = []
    with pytest.raises(KeyboardInterrupt):
        run(
            tempting_supplier(), orders=2000, best_so_far=plans.append, progress=progress, workers=1
        )
    assert plans[-1].parts["A"].supplier == "Fast"


def test_the_final_estimate_shares_no_numbers_with_the_choice(monkeypatch):
    stages, extend = [], Replicator.extend

    def spy(self, samples, count, stage=Stage.ESTIMATE, deadline=None):
        stages.append(stage)
        return extend(self, samples, count, stage, deadline)

    monkeypatch.setattr(Replicator, "extend", spy)
    instance = tempting_supplier()
    study = run(instance, orders=2000, replications=5, workers=1)
    again = simulate(instance, study.plan, orders=2000, replications=5, workers=1)
    assert list(dict.fromkeys(stages)) == [Stage.SEARCH, Stage.SELECTION, Stage.ESTIMATE]
    assert set(stages[stages.index(Stage.ESTIMATE) :]) == {Stage.ESTIMATE}
    assert study.validation.simulated.cost == again.cost


def test_one_seed_gives_one_study():
    instance, options = generate(1, load=0.6), {"orders": 1000, "replications": 4, "seed": 3}
    first = run(instance, workers=1, **options)
    assert first.to_dict() == run(instance, workers=2, **options).to_dict()
    assert first.refined_validation.predicted == evaluate(instance, first.plan, model="refined")


def test_nothing_is_recommended_where_nothing_settles():
    study = run(unstable(), dispatch=False, workers=1)
    assert not study.recommended
    assert study.selection.best is None
    assert study.summary.startswith("No plan is recommended")
    assert study.baselines["paper"].saving is None


def test_a_winner_that_overflows_beside_a_baseline_is_not_blamed_on_it(monkeypatch):
    extend = Replicator.extend

    def overflowing(replicator, samples, count, stage=Stage.ESTIMATE, deadline=None):
        extend(replicator, samples, count, stage, deadline)
        if stage == Stage.ESTIMATE and len(samples) > 1:
            samples[0].totals[-1] = replace(samples[0].totals[-1], capped=True)
        return True

    monkeypatch.setattr(Replicator, "extend", overflowing)
    study = run(tempting_supplier(), dispatch=False, precision=0.05, workers=1)
    assert study.baselines["paper"].saving is None
    assert_near(study.baselines["paper"].cost, 173.58, 0.03)
    assert "the recommended plan did not settle" in study.summary
    assert "does not settle" not in study.summary


@pytest.mark.parametrize(
    "bad",
    [{"model": "best"}, {"indifference": 0}, {"time_limit": -1}, {"within": 0}, {"current": "x"}],
)
def test_bad_options_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad)).replace("_", " ")):
        run(two_parts(), **bad)


def test_a_baseline_gets_the_warm_up_that_it_needs():
    # The sequential plan's supplier takes 5,000 gaps. Until its orders arrive, B has M to itself.
    data = tempting_supplier().to_dict()
    [a] = data["parts"]
    a["offers"][0]["lead_time"], a["delay_cost"], a["due"] = 5000, 0.01, 0
    b = part("B", 0.25, [("M", 1)], due=0.1, delay_cost=100, offers=a["offers"][1:])
    study = run(Instance.from_dict(data | {"parts": [a, b]}), dispatch=False, workers=1)
    # A goes first, and waits 0.75 / 0.5; B waits 0.75 / (0.5 * 0.25). Nearly no time is below 0.1.
    assert study.baselines["sequential"].plan.priority == ("A", "B")
    assert_near(study.baselines["sequential"].cost, 100 + 50.025 + 110 + 690, 0.04)
