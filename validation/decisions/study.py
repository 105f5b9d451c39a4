"""The whole job: find a plan, and say what it will really cost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

from ...analytic.internal import MODELS
from ...model import InputError, Instance, Plan
from ...model.internal import UNSAVED, Result, frame
from ...optimize import Solution
from ...optimize.internal import require_seconds
from ...runtime.errors import require_one_of
from ...runtime.natives import takes_numpy
from ...simulation import Settings
from ...simulation.internal import Options, Replicator, Runner
from ..validator import Validation, require_shares
from .recommendation import Stages
from .rehearsals import rehearsed
from .savings import Baseline, Dispatching, RuleCost
from .search.effort import Clock
from .selection import Selection, require_confidence
from .summary import summary_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Study(Result):
    """The best plan with fixed priorities, the best with a dispatching rule, and the evidence.

    Attributes
    ----------
    plan
        The best plan found with fixed priorities. Parts may share a level. Where none is shown to
        be cheaper, it is the current plan, or else the "fcfs" one.
    time_limit, within
        The seconds that each search and the whole study were given, if they were limited.
    recommended
        False if ``plan`` does not settle in simulation. It is then no plan to adopt.
    validation, refined_validation
        The ``paper`` and the ``refined`` model, each held against one fresh simulation of
        ``plan``. The second is None unless ``model`` is "refined".
    baselines
        The "paper" optimum, the "sequential" and the "fcfs" plan and, if given, the "current"
        one, with the saving of ``plan`` over each. Unless ``model`` is "refined", only a current
        plan is here, and ``selection`` is None.
    dispatch
        The second answer: a plan with a rule. None unless one is clearly cheaper than ``plan``.
    rules, rules_tried
        What each rule costs untuned, and whether rules were searched at all.
    solution
        The search's own result under ``model``, before any simulation.
    """

    plan: Plan
    model: str
    time_limit: float | None = None
    within: float | None = None
    recommended: bool
    summary: str
    validation: Validation
    refined_validation: Validation | None
    baselines: Mapping[str, Baseline]
    dispatch: Dispatching | None = None
    rules: tuple[RuleCost, ...] = ()
    rules_tried: bool = False
    selection: Selection | None
    warnings: tuple[str, ...]
    solution: Solution = field(repr=False, metadata=UNSAVED)

    def to_frame(self, table: str = "savings") -> "pd.DataFrame":
        """The "savings" of ``plan`` over each other plan, or what the untuned "rules" save over it.

        The last row of the savings is the second answer, if there is one, with its own saving over
        ``plan``.
        """
        require_one_of("table", table, ("savings", "rules"))
        if table == "rules":
            return frame([vars(rule) for rule in self.rules])
        rows: list[dict[str, object]] = [{"plan": "chosen", "cost": self.validation.simulated.cost}]
        rows += [{"plan": n, "cost": b.cost, "saving": b.saving} for n, b in self.baselines.items()]
        if second := self.dispatch:
            rows.append(
                {"plan": "dispatch", "cost": second.simulated.cost, "saving": second.saving}
            )
        return frame(rows)


@takes_numpy
@rehearsed
def run(
    instance: Instance,
    *,
    model: str = "refined",
    tolerance: float = 0.05,
    indifference: float = 0.005,
    time_limit: float | None = None,
    current: Plan | None = None,
    within: float | None = None,
    dispatch: bool = True,
    best_so_far: Callable[[Plan], None] = lambda plan: None,
    **options: Unpack[Options],
) -> Study:
    """Find the plan that is cheapest in simulation, and validate the models on it.

    Parameters
    ----------
    model
        With "refined", that model's best plan is improved in simulation, and a selection holds it
        against the baselines. With "paper" or "printed", that model's optimum is validated as it
        is.
    tolerance
        As for `validate`.
    indifference
        The share of the cost below which a difference between plans does not matter.
    time_limit
        Seconds for each search under a model.
    current
        The plan that the plant follows today. Without one, today is first come, first served.
    within
        Seconds for the whole study. Without them its work is counted in operations, and repeats
        exactly.
    dispatch
        Whether to look for a second plan, with a dispatching rule.
    best_so_far
        Called with each plan with fixed priorities that is the best yet, and not yet validated.
        Ctrl-C is raised as usual, so this is how to keep a plan from a study that is stopped.
    options
        The fields of `cellchain.simulation.Settings`. ``replications`` and ``precision`` apply
        to the final estimates. Each stage may spend a share of ``budget``.
    """
    require_one_of("model", model, MODELS)
    require_shares(tolerance=tolerance, indifference=indifference)
    require_seconds("the time limit", time_limit)
    require_seconds("within", within)
    clock, settings = Clock.of(within), Settings(**options)
    if model == "refined":
        require_confidence(settings.confidence)
    if current is not None:
        if not isinstance(current, Plan):
            raise InputError(f"current must be a Plan, not {type(current).__name__}")
        current.check(instance)

    with Runner(settings) as runner:
        replicator = Replicator(instance, settings, runner)
        stages = Stages(replicator, clock, time_limit, indifference, best_so_far)
        solution = stages.solve(model)
        plan, selection, ruled, models = solution.plan, None, None, [model]
        rivals, with_rules = {"current": current} if current else {}, False
        if model == "refined":
            rivals, with_rules, models = stages.baselines(current), dispatch, ["paper", model]
            plan, selection = stages.choose(solution, rivals)
            ruled = stages.choose_rule(plan, current) if dispatch else None
        validations, sample = stages.validate(plan, models, tolerance)
        second, baselines, rules = stages.savings(plan, sample, ruled, rivals, with_rules)

    simulated = validations[0].simulated
    recommended = simulated.settled and (not selection or selection.leader is not None)
    warnings = [*solution.warnings, *(w for test in validations for w in test.warnings)]
    warnings += selection.warnings if selection else ()
    if second:
        own = (w for w in second.simulated.warnings if w not in warnings)
        warnings += [f"With the dispatching rule: {warning}" for warning in own]
    return Study(
        plan=plan,
        model=model,
        time_limit=time_limit,
        within=within,
        recommended=recommended,
        summary=summary_of(model, plan, simulated.cost if recommended else None, baselines, second),
        validation=validations[0],
        refined_validation=validations[1] if model == "refined" else None,
        baselines=baselines,
        dispatch=second,
        rules=rules,
        rules_tried=with_rules,
        selection=selection,
        warnings=tuple(dict.fromkeys(warnings)),
        solution=solution,
    )
