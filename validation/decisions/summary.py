"""The findings of `run` in one paragraph."""

from collections.abc import Mapping

from ...model import Estimate, Plan
from ..wording import UNSETTLED, interval
from .savings import Baseline, Dispatching

_NAMES = {
    "current": "the current plan",
    "fcfs": "first come, first served",
    "paper": "the paper model's optimum",
    "sequential": "the sequential plan",
}
NONE_CHEAPER = "no other plan with fixed priorities was shown to be cheaper"


def kept_baseline(plan: Plan, baselines: Mapping[str, Baseline]) -> str | None:
    """Which of the "current" and the "fcfs" plan ``plan`` is, if any."""
    for name in ("current", "fcfs"):
        other = baselines[name].plan if name in baselines else None
        same_levels = other and other.levels() == plan.levels()
        if other and same_levels and other.replace(priority=plan.priority) == plan:
            return name
    return None


def summary_of(
    model: str,
    plan: Plan,
    cost: Estimate | None,
    baselines: Mapping[str, Baseline],
    second: Dispatching | None,
) -> str:
    """``cost`` is None if no plan with fixed priorities is recommended."""
    if cost is None and second is None:
        return f"No plan is recommended. {UNSETTLED}"
    sentences = ["No plan with fixed priorities settles."]
    if cost is not None:
        found = f"The best plan found for the {model} model"
        which = "The recommended plan" if model == "refined" else found
        sentences = [f"{which} costs {interval(cost)} in simulation."]
        others = [name for name in _NAMES if name in baselines]
        if model == "refined" and (kept := kept_baseline(plan, baselines)):
            others.remove(kept)
            sentences.append(f"It is {_NAMES[kept]}: {NONE_CHEAPER}.")
        sentences += [_over(_NAMES[name], baselines[name], cost) for name in others]
    if second:
        less = f", which is {interval(second.saving)} less" if second.saving else ""
        sentences.append(
            f"A plan with a dispatching rule costs {interval(second.simulated.cost)}{less}."
        )
    return " ".join(sentences)


def _over(other: str, baseline: Baseline, own: Estimate) -> str:
    cost, saving = baseline.cost, baseline.saving
    if cost is None:
        return f"{other.capitalize()} does not settle."
    if saving is None:
        return (
            f"Its saving over {other} is not known: in the run that compares the two, the "
            "recommended plan did not settle."
        )
    if saving.low > 0:
        share = saving.mean / (own.mean + saving.mean)
        return f"It saves {interval(saving)}, or {share:.1%}, over {other}."
    if saving.low == saving.high == 0:
        return f"It costs the same as {other}."
    if saving.high < 0:
        return f"On fresh orders {other} is cheaper: a saving of {interval(saving)}."
    return f"It shows no saving over {other}: {interval(saving)}."
