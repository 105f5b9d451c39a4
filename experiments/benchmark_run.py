"""Measure `run`: how long it takes, and whether its plans are the cheapest.

--part time    The whole process, report included, once its code is compiled. With --release, that
               installation runs side by side. Otherwise the plan is simulated once more and, with
               --instances, held against the reference set's ``better_plan_simulated_cost``.
--part plans   Both answers against their rivals, in a fresh simulation on common random numbers:
               the fcfs plan, the earlier release's plan, untuned atc in place of that plan's
               priorities and, up to four parts, the best of all arrangements of levels. The plants
               are those given and 30 generated ones.
--part floor   The same against the fcfs plan, on 100 generated shop floors. Every fifth also
               gets its second answer.
--part within  The time that `run --within` takes on the --files.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter, process_time
from typing import Any

import pandas as pd

from cellchain.experiments.support import reference, run_plants
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import columns
from cellchain.experiments.support.run_rivals import ZONE, best_arrangements, earlier_plan, excesses
from cellchain.model import (
    Dispatch,
    InputError,
    Instance,
    generate,
    load_instance,
    load_plan,
    save_instance,
)
from cellchain.optimize import fcfs_plan
from cellchain.simulation import Settings, simulate
from cellchain.validation import run

_REFERENCE = "better_plan_simulated_cost"


def timed_run(source: str, folder: Path, *flags: str, python: str = sys.executable) -> float:
    command = [python, "-P", "-m", "cellchain.cli", "run", source, "--out", str(folder), *flags]
    start = perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"run failed on {source}: {done.stderr.strip()}")
    return perf_counter() - start


def timing(args: argparse.Namespace, name: str, instance: Instance) -> Row:
    folder, source, flags = args.out / name, args.out / f"{name}.json", ["--seed", str(args.seed)]
    save_instance(instance, source)
    flags += ["--within", str(args.within)] if args.part == "within" else []
    row: Row = {"seconds": timed_run(str(source), folder, *flags)}
    study = json.loads((folder / "result.json").read_bytes())
    row["decided"] = study["selection"]["decided"]
    for key, baseline in study["baselines"].items():
        if baseline["saving"]:
            share = baseline["saving"]["mean"] / baseline["cost"]["mean"]
            row[f"saving_{key}_percent"] = 100 * share
    if args.part == "within":
        cost: Row = study["validation"]["simulated"]["cost"]
        return row | {"recommended": study["recommended"], "rule": bool(study["dispatch"])} | cost
    if args.release:
        earlier = timed_run(str(source), folder / "release", *flags, python=str(args.release))
        return row | {"release_seconds": earlier, "ratio": row["seconds"] / earlier}
    plan, precision = load_plan(folder / "plan.json"), 0.05 if args.quick else 0.004
    again = simulate(instance, plan, seed=args.seed + 1, precision=precision)
    row |= columns("cost", again.cost, again.settled)
    if args.instances and (known := reference.figures(args.instances, _REFERENCE).get(name)):
        row["above_reference_percent"] = 100 * (again.cost.mean / known[0] - 1)
    return row


def quality(args: argparse.Namespace, name: str, instance: Instance) -> Row:
    orders, start = 1000 if args.quick else None, process_time()
    options: dict[str, Any] = {}
    if name.startswith(("generated", "floor")):
        # The final estimate changes no plan, so the many generated plants get a rough one.
        options = {"precision": 0.1, "tolerance": 0.9}
    if args.part == "floor" and not name.endswith(("0", "5")):
        options = {"replications": 2, "dispatch": False}
    study = run(instance, seed=args.seed, workers=args.workers, orders=orders, **options)
    second = study.dispatch.plan if study.dispatch else study.plan
    row: Row = {"cpu_seconds": process_time() - start, "recommended": study.recommended}
    row |= {"parts": len(instance.parts), "levels": len(study.plan.priority)}
    row |= second.dispatch.model_dump() if second.dispatch else {}
    if study.dispatch and (saving := study.dispatch.saving):
        fixed = saving.mean + study.dispatch.simulated.cost.mean
        row["rule_saves_percent"] = 100 * saving.mean / fixed

    def fresh(step: int) -> Settings:
        return Settings(seed=args.seed + step, workers=args.workers, orders=orders)

    rivals = {"fcfs": fcfs_plan(instance)}
    if args.part == "plans":
        if args.release:
            path = args.out / "release" / f"{name}.plan.json"
            rivals["release"] = earlier_plan(instance, args.release, path)
        if len(instance.parts) <= 4:
            best = best_arrangements(instance, study.plan, fresh(2))
            rivals |= dict(zip(("best_levels", "second_levels"), best, strict=False))
        untuned = rivals.get("release", study.plan).replace(
            priority=rivals["fcfs"].priority, dispatch=Dispatch(rule="atc")
        )
        row |= excesses(instance, second, {"atc": untuned}, fresh(1))
    return row | excesses(instance, study.plan, rivals, fresh(1))


def plants_of(args: argparse.Namespace) -> dict[str, Instance]:
    names = reference.figures(args.instances, _REFERENCE) if args.instances else {}
    paths = [*(args.instances / f"{name}.json" for name in names), *args.files]
    plants = {path.stem: load_instance(path) for path in paths}
    if args.part == "floor":
        plants = {
            f"floor-{n:02}": run_plants.shop_floor(n) for n in range(1 if args.quick else 100)
        }
    elif args.quick:
        plants = {"two-parts": load_instance("example:two-parts")}
    elif args.part == "plans":
        plants |= {f"generated-{n:02}": run_plants.generated(n) for n in range(30)}
    elif not plants:
        plants = {f"size-{size:02}": generate(size, seed=args.seed) for size in range(1, 13)}
    return plants


def overview(frame: pd.DataFrame) -> pd.DataFrame:
    """For each rival, the median and the worst excess, and how often it is beyond the zone."""
    rows = []
    for column in frame.filter(regex="^above_.*_percent$"):
        excess = frame[column].dropna()
        rival = str(column).removeprefix("above_").removesuffix("_percent")
        figures = {"plants": len(excess), "median": excess.median(), "worst": excess.max()}
        rows.append({"rival": rival, **figures, "beyond_zone": int((excess > ZONE).sum())})
    return pd.DataFrame(rows)


def main(argv: list[str] | None = None) -> None:
    flags = parser("benchmark_run", __doc__)
    reference.add_flag(flags)
    flags.add_argument("--part", choices=("time", "plans", "floor", "within"), default="time")
    flags.add_argument("--files", type=Path, nargs="+", default=[], help="more instances")
    flags.add_argument("--release", type=Path, metavar="PYTHON", help="has an earlier cellchain")
    flags.add_argument("--within", type=float, default=120, metavar="SECONDS")
    flags.add_argument("--workers", type=int, help="with 1, cpu_seconds is all of run's work")
    args = flags.parse_args(argv)

    plants, timed = plants_of(args), args.part in ("time", "within")
    if timed and not args.quick:
        for python in filter(None, (sys.executable, args.release)):
            timed_run("example:car-parts", args.out / "compiling", python=str(python))
    settings = {key: value for key, value in vars(args).items() if key != "out"}
    settings["instances"] = {name: plant.to_dict() for name, plant in plants.items()}
    measure = timing if timed else quality
    points = [{"name": name} for name in plants]
    frame = sweep(args.out, settings, points, lambda name: measure(args, name, plants[name]))
    save(frame, args.out / ("run.csv" if args.part == "time" else f"{args.part}.csv"))
    if not timed:
        save(overview(frame), args.out / f"{args.part}_overview.csv")


if __name__ == "__main__":
    launch(main)
