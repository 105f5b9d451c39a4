"""How to follow a plan, in words and numbers that a supervisor can act on."""

import math
import re
from collections import defaultdict

from ..model import Dispatch, Instance, Plan
from ..model.internal import feed_bonus, holds_of, mean_of, visits_of
from ..runtime.words import joined
from .notation import dispatch_words

_MOST_NAMES = 12
# The rules that score orders, and the slack from which a score falls, in units of their K.
_FALLS_FROM = {"atc": 0.0, "atc-feed": -0.5}


def how_to_follow(instance: Instance, plan: Plan) -> str:
    """Which order a machine takes next."""
    ranked = len(plan.priority) > 1
    if ranked and not plan.dispatch:
        shared = len(plan.priority) < len(plan.levels())
        equals = " Among equals, take the one that has waited longest." if shared else ""
        return f"At each machine, {_ranking(plan)}.{equals}"
    rule = plan.dispatch or Dispatch()
    which = {
        "fcfs": "that has waited longest.",
        "spt": "with the shortest operation.",
        "edd": "that is due first.",
        "slack": f"with the least slack. {slack_words(instance, rule)}",
    }.get(rule.rule) or _score(instance, plan)
    steps = [_ranking(plan)] if ranked else []
    steps += ["prefer orders that need no set-up"] if rule.keep_family else []
    return "At each machine, " + ". Among those, ".join([*steps, f"take the order {which}"])


def rule_name(instance: Instance, dispatch: Dispatch) -> str:
    """Without its parameters."""
    words = dispatch_words(dispatch.replace(keep_family=False))
    name = re.sub(r"^by | \(.*\)", "", words).capitalize()
    if not any(part.due for part in instance.parts):
        name = name.replace("Apparent tardiness cost", "Highest delay cost per operation time")
    return name + (", families together" if dispatch.keep_family else "")


def score_words(instance: Instance) -> str:
    """The score of an order with no slack."""
    cost = "delay cost" if instance.weighting == "demand" else "delay cost / demand rate"
    return f"{cost} / operation time"


def slack_words(instance: Instance, rule: Dispatch) -> str:
    others = ["moves"] if instance.cells else []
    others += ["holds"] if any(holds_of(part) for part in instance.parts) else []
    others += ["delivery"] if any(part.delivery_time for part in instance.parts) else []
    rest = f", and less the time of {joined(others)}" if others else ""
    return (
        f"Slack is the time to the due date, less this operation and {rule.allowance:g} times the "
        f"later ones{rest}."
    )


def halvings(instance: Instance, plan: Plan) -> dict[str, tuple[float, float]]:
    """By machine, the slack from which a score falls, and the further slack that halves it.

    It is empty unless ``plan`` scores orders by their slack.
    """
    rule = plan.dispatch
    if not (rule and rule.rule in _FALLS_FROM and any(part.due for part in instance.parts)):
        return {}
    work: dict[str, float] = defaultdict(float)
    visits: dict[str, float] = defaultdict(float)
    for part in instance.parts:
        for share, step in visits_of(part):
            visits[step.machine] += share * part.demand_rate
            work[step.machine] += share * part.demand_rate * mean_of(step.time)
    used = [machine.name for machine in instance.machines if work[machine.name]]
    horizons = {name: rule.lookahead * work[name] / visits[name] for name in used}
    return {name: (_FALLS_FROM[rule.rule] * k, math.log(2) * k) for name, k in horizons.items()}


def feeding_factors(instance: Instance, plan: Plan) -> dict[str, list[float]]:
    """By machine, the factor on the score of an order bound for it, if 0, 1, 2 or 3 wait there."""
    if not (plan.dispatch and plan.dispatch.rule == "atc-feed" and len(instance.machines) > 1):
        return {}
    loads = sorted(instance.loads().items(), key=lambda item: -item[1])
    return {name: [math.exp(feed_bonus(load) / 2**n) for n in range(4)] for name, load in loads}


def _ranking(plan: Plan) -> str:
    if len(plan.levels()) > _MOST_NAMES:
        return f"take an order of the highest of the plan's {len(plan.priority)} priority levels"
    first, *rest = (each if isinstance(each, str) else " or ".join(each) for each in plan.priority)
    return ", then ".join([f"take {first} first", *rest])


def _score(instance: Instance, plan: Plan) -> str:
    changes = ["falls with the order's slack"] if halvings(instance, plan) else []
    if feeding_factors(instance, plan):
        changes.append("rises if it goes on to a busy machine with a short queue")
    more = f" The score {', and '.join(changes)}; the report has the numbers." if changes else ""
    return f"with the highest score: {score_words(instance)}.{more}"
