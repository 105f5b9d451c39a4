"""Solve the linear programme, and trust of its answer only what the model confirms."""

import math
from collections.abc import Callable

from ...analytic import evaluate
from ...model import InputError, Plan
from ..objective import Objective
from ..rules import rule_plan
from ..run import OutOfTime, Run
from .formulation import Formulation, variables
from .highs import Message, SolverDied, highs

MOST_VARIABLES = 100_000
TIME_LIMIT = 600.0
"""The seconds allowed where no time limit is given."""
_GAP = 1e-6
# HiGHS tells of a plan only when it stops, so a short first round leaves one for Ctrl-C to return.
_NODE_LIMITS = (1, None)
_GRACE = 1.0


def search(objective: Objective, run: Run, model: str) -> None:
    """Solve the paper's programme with HiGHS, from no starting plan."""
    if (size := variables(objective)) > MOST_VARIABLES:
        shop = objective.shop
        raise InputError(
            f"the linearized model of {shop.parts} parts on {shop.machines} machines in"
            f" {shop.cells} cells has about {size:,} variables and {4 * size:,} constraints;"
            f" the limit is {MOST_VARIABLES:,} variables. Use the method exact or ga"
        )
    instance = objective.instance
    limit = run.time_limit = run.time_limit or TIME_LIMIT

    def offer(plan: Plan) -> None:
        run.offer(evaluate(instance, plan, model=model).cost, lambda: plan)

    offer(rule_plan(instance))
    run.raise_bound(0.0)
    formulation = Formulation(objective, model)
    unit = (objective.curves.floor() or run.cost or 1.0) / 1000
    arguments = formulation.lp.arguments(unit)

    def waiting() -> None:
        # HiGHS looks at its own limit only now and then, and needs a moment to answer.
        run.report("Solving", 0.0, grace=_GRACE)

    def solve(ask: Callable[[Message], Message], nodes: int | None) -> Message:
        run.check()
        options = {"mip_rel_gap": _GAP / 10, "time_limit": max(limit - run.seconds, 0.0)}
        return ask(arguments | {"options": options | ({"node_limit": nodes} if nodes else {})})

    run.warnings.append("HiGHS found no plan. The one given follows simple rules.")
    try:
        with highs(waiting) as ask:
            for nodes in _NODE_LIMITS:
                result = solve(ask, nodes)
                if result["x"] is not None:
                    offer(formulation.plan(result["x"]))
                    run.warnings.clear()
                    run.record()
                    if math.isfinite(bound := result["mip_dual_bound"] * unit):
                        run.raise_bound(bound)
                if result["status"] == 0:
                    break
    except SolverDied:
        run.check()
        run.warnings.append("The process of HiGHS ended early; it may have run out of memory.")
        return
    bound = run.bound or 0.0
    if bound > run.cost + _GAP * max(run.cost, unit):
        run.bound = 0.0
        run.warnings.append("HiGHS gave a bound above the cost of a plan, so it was dropped.")
    elif bound >= run.cost - _GAP * max(run.cost, unit):
        run.proved = True
    elif result["status"] == 1:
        raise OutOfTime
    else:
        run.warnings.append("The numbers are too uneven for HiGHS to finish its proof.")
