"""Why the paper's model misses the simulated cost."""

import math

import numpy as np

from ..analytic import Prediction
from ..model import Estimate, Hold, Instance, Operation, Part, Plan, Route
from ..model.internal import distribution_of, due_of, mean_of, visits_of
from ..runtime.arrays import Floats
from ..simulation.internal import (
    ARRIVED,
    DELIVERED,
    PRODUCED,
    Missed,
    Replicator,
    Sample,
    estimate,
    widen,
)

_PLAIN_REPLICATIONS = 10


def ignored_in_the_factory(instance: Instance, plan: Plan) -> list[str]:
    """What changes the time in the factory, and has no place in the paper's model."""
    machines, rule = instance.machines, plan.dispatch
    times = (distribution_of(step.time) for part in instance.parts for _, step in visits_of(part))
    found = {
        "calendars": instance.demand_calendar or any(machine.calendar for machine in machines),
        "set-ups": any(machine.setup is not None for machine in machines),
        "breakdowns": any(machine.breakdowns for machine in machines),
        "the cv and shape of operation times": any(not time.is_exponential for time in times),
        "the cv of demand": any(part.demand_cv != 1 for part in instance.parts),
        "the dispatching rule": rule and (rule.rule != "fcfs" or rule.keep_family),
    }
    return [field for field, there in found.items() if there]


def has_own_cause(instance: Instance, plan: Plan) -> bool:
    """Whether the ignored fields get a cause. Format 1 keeps to the three that programs know."""
    fields = ignored_in_the_factory(instance, plan)
    return bool(fields) and (instance.format > 1 or "the dispatching rule" in fields)


def simulate_plainly(
    replicator: Replicator, sample: Sample, budget: float, deadline: float | None
) -> Sample:
    """A shorter simulation than ``sample``, without the fields that the paper's model ignores."""
    instance = replicator.instance
    plain = instance.replace(
        calendars=None,
        demand_calendar=None,
        machines=[m.replace(calendar=None, setup=None, breakdowns=None) for m in instance.machines],
        parts=[_plain_part(part) for part in instance.parts],
    )
    [simple] = replicator.begin([sample.plan.replace(dispatch=None)], budget, deadline, [plain])
    count = min(len(sample.totals), max(len(sample.totals) // 4, _PLAIN_REPLICATIONS))
    replicator.extend([simple], min(count, replicator.affordable(simple)), deadline=deadline)
    return simple


def _plain_part(part: Part) -> Part:
    def plain(steps: tuple[Operation | Hold, ...]) -> tuple[Operation | Hold, ...]:
        return tuple(s if isinstance(s, Hold) else s.replace(time=mean_of(s.time)) for s in steps)

    if part.routes:
        routes = [Route(share=route.share, steps=plain(route.steps)) for route in part.routes]
        return part.replace(demand_cv=1, routes=routes)
    return part.replace(demand_cv=1, route=plain(part.route))


def split_gap(
    paper: Prediction, sample: Sample, plain: Sample | None, confidence: float
) -> dict[str, Estimate]:
    """Replace the model's quantities with simulated ones step by step, and price each step.

    The steps add up to the simulated cost minus the model's. With a ``plain`` sample, from
    `simulate_plainly`, the model's assumptions are priced on that, and what it "ignored" is the
    last step, to the real plant.
    """
    if plain is None:
        return _assumptions(paper, sample, confidence)
    real, simple = (estimate(each.cost(), confidence) for each in (sample, plain))
    gap, reach = real.mean - simple.mean, math.hypot(real.half_width, simple.half_width)
    missed = Missed(sample)
    ignored = Estimate(gap, gap - reach, gap + reach)
    ignored = widen(ignored, missed.cost, Missed(plain).cost, missed.cost_blur)
    return {**_assumptions(paper, plain, confidence), "ignored": ignored}


def _assumptions(paper: Prediction, sample: Sample, confidence: float) -> dict[str, Estimate]:
    """The "pickup" of a plant with suppliers, "queueing", and the "lateness" of one with due dates.

    Many mean lead times sit right on their due dates, where the cost has a kink. Pooled means with
    jackknife intervals cope with that; an average of each replication's own split would be biased.
    """
    parts = [planned_part.part for planned_part in sample.chain.planned_parts]
    dues = np.array([due_of(part) for part in parts])
    predicted = [paper.parts[part.name] for part in parts]
    arrived, produced, delivered = (sample.means(c) for c in (ARRIVED, PRODUCED, DELIVERED))

    def cost_of_means(delivery: Floats, lead_time: Floats) -> Floats:
        terms = sample.order_terms(arrived, delivery, np.maximum(0, lead_time - dues))
        cost: Floats = sample.weighted(terms).sum(axis=1)
        return cost

    delivery = np.array([[p.lead_time - p.produced for p in predicted]])
    after_arrival = np.array([p.lead_time - p.arrived for p in predicted])
    with_pickup = cost_of_means(delivery, arrived + after_arrival)
    with_queueing = cost_of_means(delivered - produced, delivered)
    missed, causes = Missed(sample), {}
    if any(part.offers for part in parts):
        pickup = estimate(with_pickup - paper.cost, confidence)
        causes["pickup"] = widen(pickup, missed.term("inbound"))
    queueing = estimate(with_queueing - with_pickup, confidence)
    causes["queueing"] = widen(queueing, missed.cost, blur=missed.cost_blur)
    if any(part.due is not None for part in parts):
        lateness = estimate(sample.cost() - with_queueing, confidence)
        causes["lateness"] = widen(lateness, missed.term("delay") * dues.any())
    return causes
