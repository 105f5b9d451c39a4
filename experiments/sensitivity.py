"""The paper's section 5.1: how the best plan responds to due date, costs and prices.

One part's due date, and then all delay costs, move costs, material prices and vehicle costs, are
multiplied in turn. At each point the plan is optimised again, and simulated. The generated instance
has the size of the paper's problem 4.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from cellchain.analytic import evaluate
from cellchain.experiments._harness import Row, launch, save, sweep
from cellchain.experiments._plots import COLOURS, dots, log_scale, panels, short
from cellchain.experiments._problems import columns, flags_of, instances, simulation_options, solve
from cellchain.model import InputError, Instance, Plan, generate
from cellchain.model.errors import unknown
from cellchain.model.figures import TERMS
from cellchain.simulation import simulate

DUE = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.25, 1.5, 2.0)
COSTS = (0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1000.0)
SCALED_TERMS = {
    "delay cost": ["delay"],
    "move cost": ["moves"],
    "price": ["material"],
    "vehicle cost": ["inbound", "outbound"],
}
FACTORS = {"due": DUE} | dict.fromkeys(SCALED_TERMS, COSTS)


def scaled(instance: Instance, part: str, factor: str, by: float) -> Instance:
    """The instance with one of `FACTORS` multiplied. Only the due date is that of one ``part``."""
    data = instance.to_dict()
    entries, key = {
        "due": ([each for each in data["parts"] if each["name"] == part], "due"),
        "delay cost": (data["parts"], "delay_cost"),
        "move cost": ([data["cells"]], "move_cost"),
        "price": ([offer for each in data["parts"] for offer in each["offers"]], "price"),
        "vehicle cost": (data["vehicles"], "cost_rate"),
    }[factor]
    for entry in entries:
        entry[key] = np.multiply(entry[key], by).tolist()
    return Instance.from_dict(data)


def decisions(instance: Instance, plan: Plan, name: str) -> Row:
    """What the plan decides, for all parts together and for the one that is followed."""
    moves = {
        part.name: list(pairwise(plan.cells[step.machine] for step in part.route))
        for part in instance.parts
    }
    return {
        "moves_between_cells": sum(a != b for route in moves.values() for a, b in route),
        "parts_at_lowest_price": sum(
            part.offer_from(plan.parts[part.name].supplier).price
            == min(offer.price for offer in part.offers)
            for part in instance.parts
        ),
        "part_rank": plan.levels()[name] + 1,
        "part_move_time": sum(instance.cells.time_between(*move) for move in moves[name]),
        **{f"part_{key}": value for key, value in plan.parts[name]},
    }


def draw(table: pd.DataFrame, part: str, model: str, out: Path) -> None:
    due = table[table.factor == "due"]
    titles = {
        "part_delay": "Delay cost",
        "part_delivery": "Delivery cost",
        "part_wait": "Time in queues",
        "part_move_time": "Time between cells",
    }
    with panels(out / "due_date.png", 2, 2, height=2.6) as grid:
        for axes, (column, title) in zip(grid, titles.items(), strict=True):
            axes.plot(due.multiplier, due[column], ".-", color="black", label=f"{model} model")
            if f"simulated_{column}" in due:
                dots(axes, due.multiplier, due, f"simulated_{column}", label="simulated")
            axes.set(title=f"{title} of {short(part)}", xlabel="Multiplier of its due date")
            axes.set_ylim(bottom=0)
        grid[0].legend()

    with panels(out / "costs.png", 2, 2, height=2.8) as grid:
        for axes, (factor, own) in zip(grid, SCALED_TERMS.items(), strict=True):
            rows = table[table.factor == factor]
            for term, colour in zip(TERMS, COLOURS, strict=True):
                # At the original prices a term moves only when the plan does.
                by = rows.multiplier if term in own else 1
                shown = rows.filter(regex=f"^(simulated_)?{term}(_low|_high)?$").div(by, axis=0)
                axes.plot(rows.multiplier, shown[term], color=colour, label=term)
                dots(axes, rows.multiplier, shown, f"simulated_{term}", color=colour)
            log_scale(axes, "x")
            axes.set(xlabel=f"Multiplier of every {factor}", ylabel="Cost at the original prices")
        key, title = grid[0].get_legend_handles_labels(), f"Lines: {model} model. Dots: simulated."
        grid[0].figure.legend(*key, ncols=5, title=title, loc="outside upper center")


def main(argv: list[str] | None = None) -> None:
    flags = flags_of("sensitivity", __doc__)
    flags.add_argument("--part", help="the part whose due date changes; default: the last")
    flags.add_argument("--model", choices=("paper", "printed", "refined"), default="paper")
    args = flags.parse_args(argv)
    options = simulation_options(args)
    [base] = instances(args, (generate(size, seed=args.seed) for size in [1 if args.quick else 4]))
    names = [part.name for part in base.parts]
    name = names[-1] if args.part is None else args.part
    if name not in names:
        raise InputError(unknown("part", name, names))
    original = solve(base, model=args.model, seed=args.seed).plan

    def measure(factor: str, multiplier: float) -> Row:
        instance = scaled(base, name, factor, multiplier)
        found = solve(instance, model=args.model, seed=args.seed)
        # Many plans tie. Keeping the original unless it is beaten makes every change a real one.
        unchanged = evaluate(instance, original, model=args.model).cost
        changed = found.cost < unchanged * (1 - 1e-9)
        plan = found.plan if changed else original
        row: Row = {"part": name, "plan_changed": changed, "cost_of_original_plan": unchanged}
        row |= decisions(instance, plan, name)
        predicted = evaluate(instance, plan, model=args.model)
        real = simulate(instance, plan, workers=args.workers, **options)
        row |= {"cost": predicted.cost} | columns("simulated_cost", real.cost, real.settled)
        for term, cost in predicted.terms.items():
            row |= {term: cost} | columns(f"simulated_{term}", real.terms[term], real.settled)

        mine, own = predicted.parts[name], real.parts[name]
        row |= {"part_wait": mine.wait} | columns("simulated_part_wait", own.wait, real.settled)
        delay_cost = instance.parts[names.index(name)].delay_cost
        row["part_delay"] = delay_cost * mine.tardiness
        for key, late in columns("simulated_part_delay", own.tardiness, real.settled).items():
            row[key] = late and delay_cost * late
        rate = next(v.cost_rate for v in instance.vehicles if v.name == row["part_outbound"])
        return row | {"part_delivery": rate * (mine.lead_time - mine.produced)}

    points = [
        {"factor": factor, "multiplier": multiplier}
        for factor, multipliers in FACTORS.items()
        for multiplier in ((multipliers[0], multipliers[-1]) if args.quick else multipliers)
    ]
    settings = {"sensitivity": base.to_dict(), "part": name, "model": args.model, **options}
    table = sweep(args.out, settings, points, measure)
    table = table.astype(dict.fromkeys(table.filter(like="simulated"), float))
    save(table, args.out / "sensitivity.csv", show=False)
    shown = ["factor", "multiplier", "plan_changed", "cost", "simulated_cost"]
    print(table[shown].to_string(index=False, float_format="{:.6g}".format))
    draw(table, name, args.model, args.out)


if __name__ == "__main__":
    launch(main)
