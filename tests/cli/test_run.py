"""What `run` says, and what it leaves in its folder."""

import json
import signal
from pathlib import Path

import pytest

from cellchain.model import Instance, load_plan, save_instance
from cellchain.validation.decisions import recommendation

SHORT = "--orders 3000 --replications 6 --workers 1"


def save_shop(**fields):
    """One part with a short and a long variant, so that only a rule can help."""
    routes = [{"share": 0.5, "steps": [{"machine": "M", "time": t}]} for t in (0.2, 1.8)]
    part = {"name": "A", "demand_rate": 0.75, "routes": routes, **fields}
    save_instance(Instance(machines=[{"name": "M"}], parts=[part]), "shop.json")


def test_both_answers_come_first_and_a_later_run_leaves_no_stale_plan(cellchain):
    save_shop()
    out = cellchain(f"run shop.json {SHORT} --out results").out
    first, second = out.split("\n\n")[:2]
    assert first.startswith("Best fixed priorities (plan.json)")
    assert second.startswith("With a dispatching rule (plan-dispatch.json)")
    assert "over first come, first served" in second
    assert "Shortest operation first" in out
    page = Path("results/report.html").read_text().split("</style>")[1]
    assert page.index("With a dispatching rule") < page.index("What each rule") < page.index("<img")
    assert not [word for word in ("supplier", "cell ", "due", "slack") if word in out.lower()]
    saved = json.loads(Path("results/result.json").read_text())["dispatch"]["plan"]
    assert load_plan("results/plan-dispatch.json").to_dict() == saved

    assert (
        cellchain(f"run shop.json {SHORT} --out results --no-dispatch --json").json["dispatch"]
        is None
    )
    assert not Path("results/plan-dispatch.json").exists()
    assert "--no-dispatch" in Path("results/settings.csv").read_text()


def test_the_saving_is_over_the_current_plan_if_there_is_one(cellchain):
    out = cellchain(f"run plant.json {SHORT} --current reversed.json --no-dispatch").out
    assert "over today's plan" in out.splitlines()[1]
    assert "take A first, then B" in out
    assert "advise" not in out


@pytest.mark.parametrize(("due", "remark"), [(2, "orders are late"), (60, "little left to save")])
def test_many_or_hardly_any_late_orders_point_to_advise(cellchain, due, remark):
    save_shop(due=due)
    out = cellchain(f"run shop.json {SHORT} --model paper").out
    assert f"{remark}. 'cellchain advise'" in out


def test_a_plan_that_nothing_beats_is_kept_and_called_so(cellchain):
    save_shop()
    out = " ".join(cellchain(f"run shop.json {SHORT} --no-dispatch").out.split())
    assert "It is first come, first served: no other plan with fixed priorities was shown" in out


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_keeps_its_best_plan_beside_an_earlier_result(cellchain, monkeypatch, number):
    def stop(*_, **__):
        signal.raise_signal(number)

    Path("results").mkdir()
    Path("results/plan.json").write_text("earlier")
    line = f"run plant.json {SHORT} --no-dispatch --out results"
    with monkeypatch.context() as patch:
        patch.setattr(recommendation, "put_to_test", stop)
        # A program that was stopped ignores Ctrl-C from then on.
        usual = signal.getsignal(signal.SIGINT)
        stopped = cellchain(line)
        signal.signal(signal.SIGINT, usual)
    assert stopped.status == 130
    assert "not yet validated" in stopped.err
    assert load_plan("results/plan-unvalidated.json").priority == ("A", "B")
    assert Path("results/plan.json").read_text() == "earlier"
    assert cellchain(line).status == 0
    assert not Path("results/plan-unvalidated.json").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--within 0", "within must be"),
        ("--within nan", "within must be"),
        ("--current plant.json", "plant.json"),
        ("--current plan.json --out .", "would write over the input"),
    ],
)
def test_bad_flags_are_refused_before_any_work(cellchain, flags, cause):
    outcome = cellchain(f"run plant.json {flags}")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
