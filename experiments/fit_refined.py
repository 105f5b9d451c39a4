"""Fit the constants of the refined model to simulations of random plants.

This is a maintainer's tool, so it reaches into the model's private modules. It writes the fitted
constants beside the present ones, to be copied into analytic/refined/constants.py.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from cellchain.analytic import evaluate
from cellchain.analytic.internal import Constants, Planned
from cellchain.experiments.support.harness import Row, launch, parser, save, sweep
from cellchain.experiments.support.sketches import observed
from cellchain.experiments.support.training import KINDS, training_plan, training_plant
from cellchain.model import Instance, Plan
from cellchain.model.internal import planned_parts, visits_of
from cellchain.runtime.arrays import Floats

# Of the simulated cost, for plants with a supply chain and for those whose cost is delay alone.
_PRECISION = {True: 0.008, False: 0.025}
_MOST_NOISE = 0.08


def observe(seed: int, budget: int, case: int, kind: str) -> Row:
    """Plan a training plant and simulate the plan."""
    instance, plan = training_plant(seed, case, kind)
    plan = plan or training_plan(instance, case, kind)
    return observed(instance, plan, case, _PRECISION[bool(instance.suppliers)], budget)


class Cases:
    """Simulated plans side by side as one network, so that the model does all in one call."""

    def __init__(self, instances: Sequence[Instance], rows: Sequence[Row]) -> None:
        plans = [Plan.from_dict(row["plan"]) for row in rows]
        planned = [part for each in map(planned_parts, instances, plans) for part in each]
        self.planned = Planned.of(_side_by_side(instances), planned)
        self.case = np.repeat(np.arange(len(rows)), [len(each.parts) for each in instances])
        self.tardiness = np.concatenate([row["tardiness"] for row in rows])
        self.lead_times = np.concatenate([row["lead_times"] for row in rows])
        self.tails = np.array([tails["95"] for row in rows for tails in row["percentiles"]])
        costs = np.array([row["simulated"] for row in rows])
        self.stakes = np.array([p.weight * p.part.delay_cost for p in planned]) / costs[self.case]

        # The simulation reports a part's visits to one machine together.
        waits = [by_machine for row in rows for by_machine in row["waits"]]
        visits = [(i, step.machine) for i, p in enumerate(planned) for _, step in visits_of(p.part)]
        numbers = {visit: number for number, visit in enumerate(dict.fromkeys(visits))}
        self.visit = np.array([numbers[visit] for visit in visits])
        self.visitor = np.array([part for part, _ in numbers])
        self.waits = np.array([waits[part][machine] for part, machine in numbers])
        self.wait_units = (self.lead_times + 2 * np.bincount(self.visitor, self.waits)) / 3

        self.weights = 1 / np.array(list(map(_tolerance, instances, plans, rows)))
        self.counts = np.bincount(self.case)[self.case]

    def errors(self, constants: Constants) -> tuple[Floats, Floats]:
        """The relative error of each case's cost, and all weighted errors that the fit lessens."""
        planned = self.planned._replace(network=self.planned.network._replace(constants=constants))
        factory = planned.factory()
        times = planned.lead_times(factory.times)
        costs = (planned.beyond(times, planned.dues)[0] - self.tardiness) * self.stakes
        total = np.bincount(self.case, costs).astype(float)
        waits = np.bincount(self.visit, factory.waits[:, 0]) - self.waits
        detail = 50 / np.sqrt(self.counts)
        errors = [
            np.log1p(np.maximum(total, -0.95)) * self.weights,
            0.4 * np.clip(costs, -1, 1) * self.counts**0.25 * self.weights[self.case],
            waits * (detail / self.wait_units)[self.visitor],
            detail * (planned.beyond(times, self.tails)[1] - 0.05),
            detail * (planned.by_part(times[:, 0] * times[:, 1]) / self.lead_times - 1),
        ]
        return total, np.concatenate(errors)


def _tolerance(instance: Instance, plan: Plan, row: Row) -> float:
    """The error of a cost that counts as 1. It is least where the paper's assumptions hold."""
    noise = row["noise"]
    if not instance.suppliers:
        return math.hypot(0.025, 0.4 * noise) / (2.5 if row["kind"] in ("big", "ranked") else 1)
    departs = bool(evaluate(instance, plan, model="paper").warnings)
    return math.hypot(0.001, noise) / (3 if departs else 5)


def _side_by_side(instances: Sequence[Instance]) -> Instance:
    """The machines and parts of all, unchecked, with the machines renamed to keep them apart."""
    machines, parts = [], []
    for number, instance in enumerate(instances):
        machines += [m.replace(name=f"{number} {m.name}") for m in instance.machines]
        for part in instance.parts:
            steps = [s.replace(machine=f"{number} {s.machine}") for _, s in visits_of(part)]
            parts.append(part.replace(route=steps))
    return Instance.model_construct(machines=tuple(machines), parts=tuple(parts))


def fit(cases: Cases, steps: int) -> Constants:
    """Robust least squares from the present constants, with their logarithms drawn towards 0."""

    def residuals(logarithms: Floats) -> Floats:
        return np.hstack([cases.errors(Constants(*np.exp(logarithms).tolist()))[1], logarithms])

    start = np.log(Constants())
    found = least_squares(residuals, start, loss="soft_l1", f_scale=1.5, ftol=5e-4, max_nfev=steps)
    return Constants(*(float(f"{value:.3g}") for value in np.exp(found.x)))


def main(argv: list[str] | None = None) -> None:
    args = parser("fit_refined", __doc__).parse_args(argv)
    kinds = [kind for kind, count in KINDS.items() for _ in range(count)]
    kinds = ["shared", "flow"] if args.quick else kinds
    settings = {"seed": args.seed, "budget": 80_000 if args.quick else 5_000_000}
    points = [{"case": case, "kind": kind} for case, kind in enumerate(kinds)]
    table = sweep(args.out, settings, points, lambda **point: observe(**settings, **point))
    table = table[
        table.settled & (table.simulated > 0) & (args.quick | (table.noise < _MOST_NOISE))
    ]
    rows = [{str(key): value for key, value in row.items()} for row in table.to_dict("records")]
    cases = Cases([training_plant(args.seed, row["case"], row["kind"])[0] for row in rows], rows)

    versions = {"present": Constants(), "fitted": fit(cases, 3 if args.quick else 15)}
    save(pd.DataFrame({"constant": Constants._fields, **versions}), args.out / "constants.csv")
    errors = pd.concat(
        table[["kind"]].assign(constants=name, error=100 * abs(cases.errors(constants)[0]))
        for name, constants in versions.items()
    )
    summary = errors.groupby(["constants", "kind"])["error"].describe(percentiles=[0.5, 0.95])
    save(summary.reset_index(), args.out / "cost_errors_percent.csv")


if __name__ == "__main__":
    launch(main)
