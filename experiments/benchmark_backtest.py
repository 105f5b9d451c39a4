"""Count how often the back-test raises a false alarm, and how often it finds a wrong model.

Each log is written either by the very instance that is tested, or by one whose mean flow time is
30% longer: because orders are held before their last operation, which changes no machine's load,
or because all operations are slower.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from scipy.optimize import brentq

from cellchain.experiments.benchmark_fit import plant_of
from cellchain.experiments.support import event_logs
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import number, seed_of
from cellchain.logs.internal import Window, hours_in
from cellchain.model import Instance
from cellchain.model.internal import distribution_of, fcfs_loads, routes_of
from cellchain.optimize import fcfs_plan
from cellchain.runtime.arrays import Floats
from cellchain.simulation import Settings
from cellchain.validation import backtest
from cellchain.validation.internal import (
    Gauge,
    overall,
    ranges_of,
    simulate_logs,
    verdicts_of,
    without_luck,
)

LONGER = 1.3
TRUTHS = ("same", "held", "slower")
_Steps = list[Any]


def _with_steps(plant: Instance, change: Callable[[_Steps], _Steps]) -> Instance:
    parts = []
    for part in plant.parts:
        routes = [{"share": r.share, "steps": change(list(r.steps))} for r in routes_of(part)]
        parts.append(part.replace(route=None, routes=routes))
    return plant.replace(parts=parts)


def held(plant: Instance, time: float) -> Instance:
    def change(steps: _Steps) -> _Steps:
        last = max(index for index, step in enumerate(steps) if hasattr(step, "machine"))
        return [*steps[:last], {"hold": time}, *steps[last:]]

    return _with_steps(plant, change)


def slower(plant: Instance, factor: float) -> Instance:
    def slow(step: Any) -> Any:
        time = distribution_of(step.time)
        return step.replace(time=time.replace(mean=factor * time.mean))

    return _with_steps(
        plant, lambda steps: [slow(s) if hasattr(s, "machine") else s for s in steps]
    )


def longer(plant: Instance, truth: str, long_run: int) -> Instance:
    """``plant``, changed so that its mean flow time is `LONGER`."""
    if truth == "same":
        return plant
    flow = event_logs.mean_flow(plant, None, long_run, 0)
    change = held if truth == "held" else slower
    ends = (
        (0, flow / hours_in(plant))
        if truth == "held"
        else (1, 0.995 / max(fcfs_loads(plant).values()))
    )

    def excess(value: float) -> float:
        return event_logs.mean_flow(change(plant, value), None, long_run, 0) / flow - LONGER

    return change(plant, brentq(excess, *ends, rtol=0.001 if truth == "slower" else 0.01))


def alike(
    model: Instance, reals: dict[str, Instance], logs: int, orders: int, seed: int
) -> Iterator[Row]:
    """Many logs of one window, judged against one set of simulated ones, which is cheap."""
    first = event_logs.simulated_log(model, event_logs.chain_of(model), orders, seed, "cut")
    gauge, flow = Gauge(model, first, Window.of(first, cut=True)), float(first.flow.mean())

    def figures(plant: Instance, seed: int, count: int) -> Floats:
        settings = Settings(seed=seed, replications=count, workers=1)
        return simulate_logs(plant, fcfs_plan(plant), gauge, flow, settings).figures

    simulated = figures(model, seed + 1, min(200, 4 * logs))
    ranges = ranges_of(without_luck(simulated, simulated), 0.95, gauge.utilizations)
    for truth, real in reals.items():
        for row in without_luck(figures(real, seed + 2, logs), simulated):
            verdict = overall(verdicts_of(row, ranges, 0.1, gauge.utilizations))
            yield _row(truth, "one window", verdict, row[0] / ranges.mean[0])


def apart(
    model: Instance, reals: dict[str, Instance], logs: int, orders: int, seed: int
) -> Iterator[Row]:
    """Logs of three kinds, each with a whole back-test of its own."""
    for (truth, real), index in product(reals.items(), range(logs)):
        kind, own = event_logs.KINDS[index % 3], seed_of(seed, index)
        log = event_logs.simulated_log(real, event_logs.chain_of(real), orders, own, kind)
        result = backtest(model, log, seed=own + 1, replications=40, workers=1)
        ratio = result.observed.flow_time.mean / result.simulated.flow_time.mean.mean
        yield _row(truth, "own window", result.verdict, ratio)


def _row(truth: str, test: str, verdict: str, ratio: float) -> Row:
    verdicts = {name: verdict == name for name in ("differs", "inconclusive", "agrees")}
    return {"truth": truth, "test": test, "ratio": float(ratio), **verdicts}


def main(argv: list[str] | None = None) -> None:
    flags = parser("benchmark_backtest", __doc__)
    flags.add_argument("--instances", nargs="+", help="plants to use instead of generated ones")
    flags.add_argument("--plants", type=number(int, 1), default=10, help="generated plants")
    flags.add_argument("--logs", type=number(int, 2), default=50, help="of a plant and a truth")
    flags.add_argument("--own", type=number(int, 0), default=3, help="more, each tested in full")
    flags.add_argument("--orders", type=number(int, 100), default=4000, help="orders in a log")
    flags.add_argument("--load", type=number(float, 0.1, 0.95), default=0.8)
    flags.add_argument("--truths", nargs="+", choices=TRUTHS, default=list(TRUTHS))
    args = flags.parse_args(argv)
    sizes = (args.plants, args.logs, args.own, args.orders, 60_000)
    plants, logs, own, orders, long_run = (1, 2, 1, 300, 2000) if args.quick else sizes
    truths = args.truths[-1:] if args.quick else args.truths
    names = args.instances or [str(1000 * args.seed + index) for index in range(plants)]

    def measure(plant: str) -> list[Row]:
        model, seed = plant_of(plant, args.load), seed_of(args.seed, names.index(plant))
        reals = {truth: longer(model, truth, long_run) for truth in truths}
        return [*alike(model, reals, logs, orders, seed), *apart(model, reals, own, orders, seed)]

    settings = {"seed": args.seed, "load": args.load, "sizes": (logs, own, orders, truths)}
    trials = sweep(args.out, settings, [{"plant": name} for name in names], measure)
    by_plant = trials.drop(columns="test").groupby(["truth", "plant"])
    save(by_plant.mean().reset_index(), args.out / "plants.csv")
    by_truth = trials.drop(columns="plant").groupby(["truth", "test"])
    save(by_truth.mean().assign(logs=by_truth.size()).reset_index(), args.out / "verdicts.csv")


if __name__ == "__main__":
    launch(main)
