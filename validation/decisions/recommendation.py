"""The stages of `run`, each within its share of the operations and of the time.

Search, selection and the final estimates have random numbers of their own, so that luck in one
does not carry into the next.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

from ...model import Plan
from ...optimize import Solution, optimize
from ...optimize.internal import Run, paper_plan, priority_of
from ...simulation.internal import Replicator, Sample
from ..validator import Validation, put_to_test
from .savings import Baseline, Dispatching, Pairs, RuleCost
from .search.effort import Clock, Effort
from .search.fixed import improve_fixed
from .search.pricing import Transport
from .search.rules import improve_rule, rules_to_show, under
from .search.trials import Trials
from .selection import Selection, kim_nelson


class _Share(NamedTuple):
    """Of the budget, what a stage may spend; and of the time, what may have passed at its end."""

    budget: float
    time: float


_MODEL_TIME, _BASELINE_TIME = 0.15, 0.04
_PRIORITIES = _Share(0.25, 0.38)
_SELECTION = _Share(0.2, 0.5)
_RULE = _Share(0.15, 0.62)
_ESTIMATE = _Share(0.4, 0.75)
_RULE_ESTIMATE = _Share(0.1, 0.86)
_RIVALS = _Share(0.2, 0.96)


class Stages:
    """The steps from an instance to its two answers, in the order in which they are called.

    ``keep`` is told of each plan that is the best so far.
    """

    def __init__(
        self,
        replicator: Replicator,
        clock: Clock,
        time_limit: float | None,
        indifference: float,
        keep: Callable[[Plan], None],
    ) -> None:
        self._replicator, self._instance = replicator, replicator.instance
        self._clock, self._time_limit = clock, time_limit
        self._indifference, self._keep = indifference, keep

    def solve(self, model: str) -> Solution:
        """The best plan under ``model``."""
        settings, refined = self._replicator.settings, model == "refined"
        solution = optimize(
            self._instance,
            model=model,
            seed=settings.seed,
            time_limit=self._seconds(_MODEL_TIME if refined else 0.5),
            shared_levels=refined,
            progress=settings.progress,
        )
        self._keep(solution.plan)
        if solution.interrupted:
            raise KeyboardInterrupt
        return solution

    def baselines(self, current: Plan | None) -> dict[str, Plan]:
        settings, plans = self._replicator.settings, {}
        for name, method in (("paper", "ga"), ("sequential", "sequential")):
            run = Run(settings.seed, self._seconds(_BASELINE_TIME), settings.progress)
            plans[name] = paper_plan(self._instance, method, run)
        everyone = [part.name for part in self._instance.parts]
        plans["fcfs"] = plans["sequential"].replace(priority=[everyone])
        return plans | ({"current": current} if current else {})

    def choose(self, solution: Solution, baselines: Mapping[str, Plan]) -> tuple[Plan, Selection]:
        """Improve the model's plan in simulation, and select among it and the ``baselines``.

        Where nothing is shown to be cheaper, the current plan is kept, or else the "fcfs" one.
        """
        rivals = {name: self._with_fixed_priorities(plan) for name, plan in baselines.items()}
        others = reversed(rivals.values())
        improved = [solution.plan]
        if self._clock.left(_PRIORITIES.time):
            trials = self._trials(solution.plan, _PRIORITIES)
            improved = improve_fixed(trials, solution.plan, others, self._keep)
        plans = list(dict.fromkeys([*improved, *rivals.values()]))
        budget, deadline = self._allowed(_SELECTION)
        samples = self._replicator.begin(plans, budget / len(plans), deadline)
        simplest = [plans.index(rivals[name]) for name in ("current", "fcfs") if name in rivals]
        selection = kim_nelson(
            self._replicator, samples, self._indifference, budget, deadline, simplest
        )
        plan = plans[selection.leader or 0]
        self._keep(plan)
        return plan, selection

    def choose_rule(self, fixed: Plan, current: Plan | None) -> Plan | None:
        """The best plan with a rule, unless none came near ``fixed`` or the time is up."""
        if not self._clock.left(_RULE.time):
            return None
        trials = self._trials(fixed, _RULE)
        return improve_rule(trials, fixed, current)

    def validate(
        self, plan: Plan, models: list[str], tolerance: float
    ) -> tuple[list[Validation], Sample]:
        budget, deadline = self._allowed(_ESTIMATE if len(models) > 1 else _Share(1.0, 0.96))
        return put_to_test(
            self._replicator, plan, models, tolerance, budget=budget, deadline=deadline
        )

    def savings(
        self,
        plan: Plan,
        estimated: Sample,
        ruled: Plan | None,
        baselines: Mapping[str, Plan],
        with_rules: bool,
    ) -> tuple[Dispatching | None, dict[str, Baseline], tuple[RuleCost, ...]]:
        """The second answer, the savings over the ``baselines``, and what each rule costs."""
        if not baselines:
            return None, {}, ()
        pairs, second = Pairs(self._replicator, plan, estimated), None
        if ruled:
            today = baselines.get("current", baselines["fcfs"])
            allowed = self._allowed(_RULE_ESTIMATE)
            second = pairs.dispatching(ruled, today, self._indifference, *allowed)
        shown = rules_to_show(self._instance, ruled) if with_rules and estimated.settled else []
        rules = {rule: under(self._instance, plan, rule) for rule in shown}
        return second, *pairs.rivals(baselines, rules, *self._allowed(_RIVALS))

    @cached_property
    def _transport(self) -> Transport:
        return Transport(self._instance)

    def _with_fixed_priorities(self, plan: Plan) -> Plan:
        """Without its rule, and written as the search writes it, so that equal plans are equal."""
        levels = plan.levels()
        priority = priority_of(self._instance, [levels[part.name] for part in self._instance.parts])
        return plan.replace(priority=priority, dispatch=None)

    def _trials(self, plan: Plan, share: _Share) -> Trials:
        budget, deadline = self._allowed(share)
        effort = Effort(self._replicator, budget, deadline)
        [model] = self._replicator.begin([plan], budget, deadline)
        return Trials(self._replicator, self._transport, model, effort, self._indifference)

    def _allowed(self, share: _Share) -> tuple[float, float | None]:
        return share.budget * self._replicator.settings.budget, self._clock.deadline(share.time)

    def _seconds(self, share: float) -> float | None:
        """The time limit of a search under a model."""
        limits = [] if self._time_limit is None else [self._time_limit]
        if self._clock.deadline(1) is not None:
            limits.append(max(min(share * self._clock.seconds, self._clock.left(0.6)), 0.01))
        return min(limits, default=None)
