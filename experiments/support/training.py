"""The plants that the refined model's constants are fitted to."""

from typing import Any

import numpy as np

from cellchain.experiments.support.problems import solve
from cellchain.experiments.support.sketches import Sketch, Step
from cellchain.model import Instance, Plan, generate

KINDS = {
    # From ``generate``, with the optimum under that model as the plan.
    "paper": 50,
    "refined": 50,
    # The same, with the levels of the optimum under ``paper`` merged.
    "shared": 20,
    # Random shops whose routes run in any order, all the same way, or back to the same machines.
    "job": 120,
    "flow": 80,
    "loops": 100,
    # Busy job shops with long routes of steady operations.
    "big": 40,
    # From ``generate``, with operations steadier or more variable than the paper's.
    "uneven": 120,
    # Two machines in a row under strict priorities, where one effect shows by itself.
    "pair": 80,
    # From ``generate``, at low loads.
    "light": 80,
    # As "big", and always with priorities.
    "ranked": 50,
}
_FIRST_SEED = 10**9  # far from the seeds of the benchmarks
_CVS: list[list[float]] = [[0], [0], [0, 0.1, 0.25], [0.3, 0.5], [0.7], [1], [0, 0.5, 1, 1.5]]


def training_plant(seed: int, case: int, kind: str) -> tuple[Instance, Plan | None]:
    """An instance, and its plan unless that takes a search: see `training_plan`."""
    rng = np.random.default_rng([seed, case])
    if kind in ("job", "flow", "loops"):
        return _shop(rng, kind).planned(rng)
    if kind == "big":
        return _big_shop(rng).planned(rng)
    if kind in ("pair", "ranked"):
        instance, plan = (_pair if kind == "pair" else _big_shop)(rng).planned(rng)
        names = [part.name for part in instance.parts]
        count = len(names) if kind == "pair" else int(rng.choice([2, 3, 5, len(names)]))
        return instance, plan.replace(priority=[n.tolist() for n in np.array_split(names, count)])
    shape: dict[str, Any] = {"size": int(rng.integers(1, 16))}
    if shape["size"] > 12:
        shape = {"parts": int(rng.integers(2, 25)), "machines": int(rng.integers(2, 9))}
    load, slack = rng.uniform(0.55, 0.92), rng.uniform(0.6, 1.4)
    seed = _FIRST_SEED + int(rng.integers(_FIRST_SEED))
    if kind == "light":
        return generate(**shape, load=load * 0.78, slack=slack, seed=seed), None
    if kind == "uneven":
        cv = float(rng.choice([0.3, 0.5, 0.7, 1.3, 1.6, 2]))
        return generate(**shape, load=load, slack=slack * 1.2, cv=cv, seed=seed), None
    return generate(**shape, load=load, slack=slack, mixed=case % 3 == 0, seed=seed), None


def training_plan(instance: Instance, case: int, kind: str) -> Plan:
    """An optimum, since an optimiser seeks out a model's errors."""
    plan = solve(instance, model="refined" if kind == "refined" else "paper").plan
    if kind != "shared":
        return plan
    levels = np.array_split(np.array(plan.priority), min(1 + case % 4, len(plan.priority)))
    return plan.replace(priority=[level.tolist() for level in levels])


def _shop(rng: np.random.Generator, kind: str) -> Sketch:
    parts, machines = int(rng.integers(1, 15 if kind == "job" else 7)), int(rng.integers(2, 13))
    cvs = _CVS[rng.integers(len(_CVS))]
    scatter, coverage = rng.choice([0.15, 0.4, 0.6, 1.0]), rng.uniform(0.5, 1.3)

    def route() -> list[Step]:
        length = int(np.clip(round(machines * coverage * rng.uniform(0.8, 1.2)), 1, machines))
        way = rng.permutation(machines)[:length].tolist()
        if kind == "flow":
            way.sort()
        elif kind == "loops" and rng.random() < 0.5:
            way = way[:5] * int(rng.integers(2, 5))
        elif kind == "loops":
            way = rng.choice(way[:6], int(rng.integers(3, 17))).tolist()
        return [(m, rng.lognormal(0, scatter), float(rng.choice(cvs))) for m in way]

    routes = [route() for _ in range(parts + (kind == "job"))]
    sketch = Sketch(routes, rng.uniform(0.3, 1.7, len(routes)).tolist(), rng.uniform(0.5, 0.92))
    if rng.random() < 0.35:
        most = rng.choice([3, 6, 20])
        sketch.servers = {m: int(rng.integers(1, most + 1)) for m in range(machines)}
    if rng.random() < 0.2:
        broken = np.flatnonzero(rng.random(machines) < 0.6).tolist()
        sketch.repairs = {m: (rng.uniform(0.02, 0.12), rng.uniform(0.5, 8)) for m in broken}
    if rng.random() < 0.3:
        sketch.demand_cvs = rng.choice([0, 0.3, 0.6, 1.5, 2], rng.integers(1, 4)).tolist()
    return sketch.balanced(rng, rng.uniform(0.4, 0.95))


def _big_shop(rng: np.random.Generator) -> Sketch:
    machines, cv, scatter = rng.integers(7, 15), rng.choice([0, 0.1, 0.25]), rng.uniform(0.1, 0.7)
    routes = [
        [
            (m, rng.lognormal(0, scatter), cv)
            for m in rng.permutation(machines)[: rng.integers(6, machines + 1)].tolist()
        ]
        for _ in range(rng.integers(5, 20))
    ]
    sketch = Sketch(routes, rng.uniform(0.3, 1.7, len(routes)).tolist(), rng.uniform(0.72, 0.9))
    return sketch.balanced(rng, rng.uniform(0.6, 0.9))


def _pair(rng: np.random.Generator) -> Sketch:
    """The first parts may leave after the first machine."""
    parts, cv = int(rng.integers(2, 7)), float(rng.choice([0, 0.5, 1, 1, 1, 1.5]))
    leaving = rng.integers(parts)
    routes = [
        [(m, rng.lognormal(0, 0.3), cv) for m in range(1 if part < leaving else 2)]
        for part in range(parts)
    ]
    sketch = Sketch(routes, rng.lognormal(0, 0.8, parts).tolist(), rng.uniform(0.55, 0.88))
    return sketch.balanced(rng, 0.55)
