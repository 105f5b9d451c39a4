"""Check the promises of `advise`, and the intervals of `what-if`.

promises: each packaged example is advised under fixed priorities and under the rule atc. The
promises are then put in force, and simulated with another seed.

savings: queues whose costs are known exactly are changed in several ways, with many seeds. A seed
counts if the intervals of all its savings hold the truth at once.
"""

import argparse
import math

from scipy.stats import poisson

from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.problems import columns, number, seed_of, solve
from cellchain.model import Dispatch, Instance, examples, load_instance
from cellchain.simulation import simulate
from cellchain.validation import advise, what_if

SHORT: Row = {"orders": 1500, "warmup": 300, "precision": 0.05}
# Each study's plant, as (demand rate, due time, servers at each machine), its changes and settings.
STUDIES: dict[str, tuple[tuple[float, float, list[int]], list[str], Row]] = {
    "queue": (
        (0.6, 0, [1]),
        ["machines.M1.servers=2,3", "parts.A.route.M1.time*=0.5,0.95", "parts.A.demand_rate*=1.2"],
        SHORT,
    ),
    "line": (
        (1.4, 0, [2, 3]),
        ["machines.M1.servers+=1", "machines.M2.servers=2,4", "parts.A.demand_rate*=0.9,1.1"],
        SHORT,
    ),
    "lateness": (
        (0.3, 3, [1]),
        ["parts.A.due=2,4", "parts.A.demand_rate=0.2,0.85"],
        {"budget": 200_000, "precision": 0.05},
    ),
    "pool": (
        (1.4, 0, [2]),
        ["machines.M1.servers=3,4", "parts.A.demand_rate*=0.9,1.1"],
        {"precision": 0.05},
    ),
}


def line_of(rate: float, due: float, servers: list[int]) -> Instance:
    """One part, which takes an exponential time of mean 1 at each machine in turn."""
    machines = [{"name": f"M{place}", "servers": count} for place, count in enumerate(servers, 1)]
    route = [{"machine": machine["name"], "time": 1} for machine in machines]
    part = {"name": "A", "demand_rate": rate, "due": due, "route": route}
    return Instance.from_dict({"format": 2, "machines": machines, "parts": [part]})


def exact_cost(line: Instance) -> float:
    """The mean time in a line of M/M/c queues, or the mean lateness in one M/M/1 queue."""
    [part], time = line.parts, 0.0
    for machine, load in zip(line.machines, line.loads().values(), strict=True):
        offered = load * machine.servers
        full = poisson.pmf(machine.servers, offered) / (1 - load)
        waiting = full / (full + poisson.cdf(machine.servers - 1, offered))
        time += float(offered + waiting * load / (1 - load)) / part.demand_rate
    return time * math.exp(-(part.due or 0) / time)


def savings(args: argparse.Namespace) -> None:
    seeds = 1 if args.quick else args.seeds

    def measure(study: str) -> Row:
        plant, changes, options = STUDIES[study]
        base, held = line_of(*plant), []
        for seed in (seed_of(args.seed, list(STUDIES).index(study), run) for run in range(seeds)):
            found = what_if(base, changes, seed=seed, workers=1, **options)
            covered = []
            for scenario in found.scenarios:
                truth = exact_cost(base) - exact_cost(scenario.instance or base)
                saving = scenario.saving
                covered.append(saving is not None and saving.low <= truth <= saving.high)
            held.append(covered)
        return {
            "scenarios": len(held[0]),
            "seeds": seeds,
            "all_held": sum(map(all, held)),
            "worst_alone": min(map(sum, zip(*held, strict=True))),
        }

    points = [{"study": study} for study in list(STUDIES)[: 1 if args.quick else None]]
    settings = {"seed": args.seed, "seeds": seeds}
    save(sweep(args.out, settings, points, measure), args.out / "savings.csv")


def promises(args: argparse.Namespace) -> None:
    options: Row = {"orders": 2000, "replications": 2} if args.quick else {}

    def measure(example: str, rule: str) -> list[Row]:
        instance = load_instance(f"example:{example}")
        plan = solve(instance, model="paper" if args.quick else "refined", seed=args.seed).plan
        if rule == "atc":
            level = [part.name for part in instance.parts]
            plan = plan.replace(priority=[level], dispatch=Dispatch(rule="atc"))
        advice = advise(instance, plan, service=args.service, seed=args.seed, **options)
        parts = [part.replace(due=advice.due_dates[part.name]) for part in instance.parts]
        check = options or {"orders": 50_000, "replications": 60}
        fresh = simulate(instance.replace(parts=parts), plan, seed=args.seed + 1, **check)
        return [
            {"part": name, "promise": due, "confirmed": advice.kept[name].mean}
            | columns("kept", fresh.parts[name].on_time, fresh.settled)
            for name, due in advice.due_dates.items()
        ]

    names = ["two-parts"] if args.quick else examples()
    points = [{"example": name, "rule": rule} for name in names for rule in ("priority", "atc")]
    settings = {"seed": args.seed, "service": args.service, **options}
    save(sweep(args.out, settings, points, measure), args.out / "promises.csv")


def main(argv: list[str] | None = None) -> None:
    parts = {"promises": promises, "savings": savings}
    flags = parser("benchmark_advice", __doc__)
    flags.add_argument("--only", choices=parts, help="one of the two checks")
    flags.add_argument("--service", type=float, default=0.95, help="the share to promise for")
    flags.add_argument("--seeds", type=number(int, 1), default=200, help="for each what-if study")
    args = flags.parse_args(argv)
    for name in [args.only] if args.only else parts:
        parts[name](args)


if __name__ == "__main__":
    launch(main)
