"""Fit plants to logs that they wrote, and see whether the fitted ones behave like them.

A plant passes if it gets its servers, its calendars within half an hour, and its mean flow time
within 10%, both as it is and with 12% more demand. The rival takes every wait for a fixed delay,
so it repeats the log's mean at any demand. The oracle knows the true plant but for its rates,
shares and mean times, which it takes from the same log: what it misses is the log's noise.

With --speed, `fit` is timed on a log of a million rows instead. --example writes the packaged log.
"""

import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from cellchain.experiments.support import event_logs
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import number, seed_of
from cellchain.logs import fit
from cellchain.model import InputError, Instance, generate, load_instance
from cellchain.model.internal import fcfs_loads, seconds_in
from cellchain.runtime.arrays import Floats
from cellchain.runtime.output import frame_rows, write_csv
from cellchain.simulation.internal import history

GROWTH, BOUND = 1.12, 0.1
# An error so close to the bound is measured again, with runs so many times as long.
_CLOSE, _LONGER = 0.04, 5
# The flow time that stands for an overloaded plant's, since JSON has no infinity.
_OVERLOADED = 1e12
# Runs `fit`, and then prints the most memory that it held, in kB.
_MEASURED = """
import atexit, resource, sys
from cellchain.cli import main
atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
main(sys.argv[1:])
"""


def plant_of(name: str, load: float) -> Instance:
    """A generated plant by its seed, or a file, with its busiest machine at ``load``."""
    if name.isdigit():
        return generate(parts=6, machines=7, load=load, mixed=True, floor=True, seed=int(name))
    plant = load_instance(name)
    plant = plant.replace(time_unit=plant.time_unit if seconds_in(plant.time_unit) else "hour")
    return event_logs.with_demand(plant, load / max(fcfs_loads(plant).values()))


@cache
def _flows(document: str, orders: int, seed: int) -> Floats:
    """A plant's mean flow time as it is and with more demand, kept for its other logs."""
    plant, flows = Instance.from_dict(json.loads(document)), np.full(2, _OVERLOADED)
    with suppress(InputError):
        for index, factor in enumerate((1, GROWTH)):
            busier = event_logs.with_demand(plant, factor)
            flows[index] = event_logs.mean_flow(busier, None, orders, seed)
    return flows


def trial(plant: Instance, kind: str, orders: int, long_run: int, seed: int) -> Row:
    def flows(instance: Instance, longer: int = 1) -> Floats:
        return _flows(json.dumps(instance.to_dict()), longer * long_run, seed + 1)

    def errors(instance: Instance) -> Floats:
        rough = flows(instance) / flows(plant) - 1
        if abs(np.abs(rough).max() - BOUND) > _CLOSE:
            return rough
        return flows(instance, _LONGER) / flows(plant, _LONGER) - 1

    chain = event_logs.chain_of(plant)
    log = event_logs.simulated_log(plant, chain, orders, seed, kind)
    fitted, loads = fit(log), event_logs.utilizations(plant, long_run, seed + 1)
    servers = {machine.name: machine.servers for machine in plant.machines}
    machines = fitted.machines.items()
    row: Row = {
        "wrong_servers": sum(servers[name] != m.servers for name, m in machines),
        "calendar_minutes": event_logs.calendar_error(plant, fitted.instance),
        "loads_in_margin": np.mean([abs(m.load - loads[n]) <= m.load_margin for n, m in machines]),
    }
    found = {"fit": errors(fitted.instance), "rival": log.flow.mean() / flows(plant) - 1}
    if kind == "whole":
        found["oracle"] = errors(event_logs.oracle(plant, history(chain, seed=seed, orders=orders)))
    for name, error in found.items():
        now, more = error.tolist()
        row |= {f"{name}_now": now, f"{name}_more": more}
        row[f"{name}_passes"] = max(abs(now), abs(more)) <= BOUND
    row["fit_passes"] &= not row["wrong_servers"] and row["calendar_minutes"] <= 30
    return row


def speed(rows: int, seed: int) -> Row:
    """The seconds and the memory that the command `fit` takes, start-up included."""
    plant = generate(parts=40, machines=20, load=0.8, mixed=True, floor=True, seed=seed)
    chain = event_logs.chain_of(plant)
    log = event_logs.simulated_log(
        plant, chain, int(1.02 * rows / chain.operations_per_order), seed
    )
    table = event_logs.as_table(log).head(rows)
    with TemporaryDirectory() as folder:
        path, out = Path(folder, "log.csv"), Path(folder, "plant.json")
        table.to_csv(path, index=False)
        began = time.perf_counter()
        command = [sys.executable, "-c", _MEASURED, "fit", str(path), "--out", str(out)]
        done = subprocess.run(command, check=True, capture_output=True, text=True)
        seconds, size = time.perf_counter() - began, path.stat().st_size
    peak = int(done.stdout.split()[-1]) * (1 if sys.platform == "darwin" else 1024)
    return {"rows": len(table), "file_mb": size / 1e6, "seconds": seconds, "memory_mb": peak / 1e6}


def example(path: Path) -> None:
    """Twelve weeks of `example:workshop` at work, to the minute."""
    plant = load_instance("example:workshop")
    log = event_logs.simulated_log(plant, event_logs.chain_of(plant), 620, 0, "to the minute")
    dues = {part.name: part.due for part in plant.parts}
    promised = np.array([dues[name] for name in log.parts])[log.part]
    table = event_logs.as_table(replace(log, due=log.released + promised))
    for name in table.select_dtypes("datetime"):
        table[name] = table[name].dt.strftime("%Y-%m-%d %H:%M")
    title = ["Simulated by cellchain from example:workshop. This is not the log of a real plant."]
    write_csv(path, [title, *frame_rows(table)])


def main(argv: list[str] | None = None) -> None:
    flags = parser("benchmark_fit", __doc__)
    flags.add_argument("--instances", nargs="+", help="plants to use instead of generated ones")
    flags.add_argument("--plants", type=number(int, 1), default=20, help="generated plants")
    flags.add_argument(
        "--orders", type=number(int, 100), nargs="+", default=[12_000], help="orders in a log"
    )
    flags.add_argument("--load", type=number(float, 0.1, 0.88), default=0.8)
    flags.add_argument("--kinds", nargs="+", choices=event_logs.KINDS, default=["whole"])
    flags.add_argument("--speed", action="store_true", help="time a log of a million rows")
    flags.add_argument("--example", action="store_true", help="write workshop-log.csv")
    args = flags.parse_args(argv)
    if args.example:
        example(args.out / "workshop-log.csv")
        return
    if args.speed:
        save(
            pd.DataFrame([speed(5000 if args.quick else 10**6, args.seed)]), args.out / "speed.csv"
        )
        return
    plants, lengths, long_run = (
        (1, [1000], 4000) if args.quick else (args.plants, args.orders, 200_000)
    )
    names = args.instances or [str(1000 * args.seed + index) for index in range(plants)]

    def measure(plant: str, kind: str, orders: int) -> Row:
        seed = seed_of(args.seed, names.index(plant))
        return trial(plant_of(plant, args.load), kind, orders, long_run, seed)

    settings = {"seed": args.seed, "load": args.load, "long_run": long_run}
    points = [
        {"plant": name, "kind": kind, "orders": orders}
        for name, kind, orders in product(names, args.kinds, lengths)
    ]
    trials = sweep(args.out, settings, points, measure)
    save(trials, args.out / "plants.csv")
    logs = [trials["kind"], trials["orders"]]
    totals = trials.groupby(logs)["loads_in_margin"].agg(plants="size", loads_in_margin="mean")
    passes = trials.filter(like="passes").eq(True).groupby(logs).sum()
    sizes = trials.filter(regex="now|more").abs().groupby(logs).median().add_prefix("median_")
    save(totals.join([passes, sizes]).reset_index(), args.out / "summary.csv")


if __name__ == "__main__":
    launch(main)
