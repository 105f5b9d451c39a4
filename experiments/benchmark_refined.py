"""Measure how far the refined model's cost is from the simulated one.

The plans are optima, since an optimiser seeks out a model's errors. "exponential" instances keep
the paper's assumptions and "mixed" ones break them all; both run through the twelve sizes with
bottleneck loads from 0.5 to 0.9. Errors are in percent of the simulated cost, and ``noise`` is the
standard error of that cost.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from cellchain.analytic import evaluate
from cellchain.experiments.support import reference as _reference
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import solve
from cellchain.experiments.support.sketches import observed
from cellchain.model import Instance, Plan, generate

# The kind of instance, and the model under which its plan is the optimum.
GROUPS = (("exponential", "paper"), ("exponential", "refined"), ("mixed", "refined"))


def errors(instance: Instance, plan: Plan, simulated: float, standard_error: float) -> Row:
    """Both models' errors, beside the simulated cost and its noise."""
    paper, refined = (evaluate(instance, plan, model=model) for model in ("paper", "refined"))
    return {
        "simulated": simulated,
        "noise": 100 * standard_error / simulated,
        "paper": 100 * (paper.cost / simulated - 1),
        "refined": 100 * (refined.cost / simulated - 1),
        "warned": bool(refined.warnings),
    }


def _instance(kind: str, size: int, load: float, seed: int) -> Instance:
    return generate(size, load=load, mixed=kind == "mixed", seed=seed)


def observe(budget: int, kind: str, optimum: str, size: int, load: float, seed: int) -> Row:
    instance = _instance(kind, size, load, seed)
    return observed(instance, solve(instance, model=optimum).plan, seed, 0.005, budget)


def generated(row: Row) -> Row:
    instance = _instance(row["kind"], row["size"], row["load"], row["seed"])
    cost, plan = row["simulated"], Plan.from_dict(row["plan"])
    point = {key: row[key] for key in ("kind", "optimum", "size", "load", "seed", "settled")}
    return point | errors(instance, plan, cost, row["noise"] * cost)


def external(folder: Path) -> pd.DataFrame:
    """The plans of a reference set, against the costs that it gives for them."""
    rows = [
        {"kind": "external", "optimum": "paper", "name": name}
        | errors(*_reference.case(folder, name), *simulated["cost"])
        for name, simulated in _reference.figures(folder, "simulated").items()
    ]
    return pd.DataFrame(rows)


def summary(plans: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "kind": kind,
            "optimum": optimum,
            "plans": len(group),
            "median": group["refined"].abs().median(),
            "19_in_20": group["refined"].abs().quantile(0.95, interpolation="higher"),
            "worst": group["refined"].abs().max(),
            "warned": group["warned"].sum(),
            "bias": group["refined"].mean(),
            "median_noise": group["noise"].median(),
            "worst_noise": group["noise"].max(),
            "paper_median": group["paper"].abs().median(),
        }
        for (kind, optimum), group in plans.groupby(["kind", "optimum"], sort=False)
    )


def main(argv: list[str] | None = None) -> None:
    flags = parser("benchmark_refined", __doc__)
    _reference.add_flag(flags)
    args = flags.parse_args(argv)
    tables = [external(args.instances)] if args.instances else []

    count, budget = (1, 500_000) if args.quick else (100, 16_000_000)
    points = [
        {
            "kind": kind,
            "optimum": optimum,
            "size": 1 + index % 12,
            "load": round(load, 4),
            "seed": args.seed * count + index,
        }
        for kind, optimum in GROUPS
        for index, load in enumerate(np.linspace(0.5, 0.9, count).tolist())
    ]
    table = sweep(args.out, {"operations": budget}, points, lambda **p: observe(budget, **p))
    tables.append(pd.DataFrame(generated(dict(row)) for _, row in table.iterrows()))
    plans = pd.concat(tables, ignore_index=True)
    save(plans, args.out / "plans.csv", show=False)
    save(summary(plans), args.out / "summary.csv")


if __name__ == "__main__":
    launch(main)
