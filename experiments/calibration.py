"""Check that 95% intervals cover the truth 95% of the time, stopping rule included.

First, two parts share one machine, with a quarter and three quarters of its load. Cobham's formula
gives their lead times exactly, and with due dates of 0 the cost too, half of which is material.
Each seed is one `validate` with default settings.

Then come hard plants with exact answers and delay as the only cost: rare breakdowns, variants and
late orders, heavy tails and a load of 0.97 on one machine; and rare events in lines, pools,
set-ups, holds and trips. Their sizes are drawn so that some runs see enough and some do not. Half
of the runs have 20 replications, and half stop at a precision of 10% or at a small budget. What
counts is the coverage of the intervals that come without a warning.
"""

from typing import Any

import numpy as np
import pandas as pd

from cellchain.experiments.lesson_1_cobham import cobham
from cellchain.experiments.support.classroom import factory, part
from cellchain.experiments.support.hard_plants import KINDS as QUEUES
from cellchain.experiments.support.hard_shops import SHOPS
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import number, seed_of
from cellchain.model import Estimate, Offer
from cellchain.simulation import simulate
from cellchain.validation import validate

CHUNK = 50
BUDGET = 3_000_000
KINDS = QUEUES | SHOPS


def trials(load: float, seeds: list[int], **options: Any) -> list[Row]:
    """For each seed: whether each interval covers the true value, and the verdict."""
    rates = [load / 4, 3 * load / 4]
    high, low = (wait + 1 for wait in cobham(rates, [1, 1]))
    offers = [Offer(supplier="supplier", price=(high + low) / 2, lead_time=0)]
    instance, plan = factory(
        part("high", rates[0], {"machine": 1}, offers=offers),
        part("low", rates[1], {"machine": 1}, offers=offers),
    )

    def covers(interval: Estimate, truth: float) -> bool:
        return interval.low <= truth <= interval.high

    rows = []
    for seed in seeds:
        result = validate(instance, plan, seed=seed, **options)
        simulated = result.simulated
        rows.append(
            {
                "cost_covered": covers(simulated.cost, 2 * (high + low)),
                "high_covered": covers(simulated.parts["high"].lead_time, high),
                "low_covered": covers(simulated.parts["low"].lead_time, low),
                "agrees": result.verdict == "agrees",
                "differs": result.verdict == "differs",
                "replications": simulated.replications,
                "orders": simulated.orders,
            }
        )
    return rows


def hard_trial(kind: str, seed: int, **options: Any) -> Row:
    """Whether the cost's interval covers the truth on one hard plant, and whether it was warned."""
    rng = np.random.default_rng(seed)
    instance, plan, truth = KINDS[kind](rng)
    fixed = bool(rng.integers(2))
    options |= {"replications": 20} if fixed else {"precision": 0.1}
    result = simulate(instance, plan, seed=seed, budget=BUDGET, **options)
    return {
        "fixed": fixed,
        "truth": truth,
        **result.cost.to_dict(),
        "covered": result.cost.low <= truth <= result.cost.high,
        "warned": bool(result.warnings),
        "stopped": result.stopped,
        "operations": result.operations,
    }


def hard_coverage(runs: pd.DataFrame) -> pd.DataFrame:
    """By kind and in all, the intervals without and with a warning, and the shares that cover."""
    rows = []
    for kind, group in [*runs.groupby("kind", sort=False), ("all", runs)]:
        plain, warned = group.covered[~group.warned], group.covered[group.warned]
        rows.append(
            {
                "kind": kind,
                "unwarned": len(plain),
                "unwarned_covered": plain.mean(),
                "warned": len(warned),
                "warned_covered": warned.mean(),
            }
        )
    return pd.DataFrame(rows)


def main(argv: list[str] | None = None) -> None:
    flags = parser("calibration", __doc__)
    flags.add_argument("--seeds", type=number(int, 0), default=2000, help="runs at each load")
    flags.add_argument(
        "--loads", type=number(float, 0.01, 0.99), nargs="+", default=[0.5, 0.8, 0.9]
    )
    flags.add_argument("--hard", type=number(int, 0), default=200, help="plants of each hard kind")
    flags.add_argument("--workers", type=int, help="processes that simulate")
    args = flags.parse_args(argv)
    seeds, loads = (3, args.loads[:1]) if args.quick else (args.seeds, args.loads)

    def measure(load: float, first: int, count: int) -> list[Row]:
        runs = [seed_of(args.seed, round(1e6 * load), run) for run in range(first, first + count)]
        return trials(load, runs, workers=args.workers)

    def measure_hard(kind: str, first: int, count: int) -> list[Row]:
        runs = (seed_of(args.seed, list(KINDS).index(kind), n) for n in range(first, first + count))
        return [hard_trial(kind, seed, workers=args.workers) for seed in runs]

    def swept(name: str, values: list[Any], each: int, how: Any) -> pd.DataFrame:
        points = [
            {name: value, "first": first, "count": min(CHUNK, each - first)}
            for first in range(0, each, CHUNK)
            for value in values
        ]
        return sweep(args.out, {"seed": args.seed}, points, how).drop(columns=["first", "count"])

    if seeds:
        runs = swept("load", loads, seeds, measure)
        save(runs, args.out / "runs.csv", show=False)
        coverage = runs.groupby("load").mean().assign(seeds=seeds).reset_index()
        save(coverage, args.out / "coverage.csv")
    if args.hard:
        kinds, each = (list(KINDS)[:2], 1) if args.quick else (list(KINDS), args.hard)
        runs = swept("kind", kinds, each, measure_hard)
        save(runs, args.out / "hard_runs.csv", show=False)
        save(hard_coverage(runs), args.out / "hard_coverage.csv")


if __name__ == "__main__":
    launch(main)
