"""The paper's section 5.1: how the best plan responds to due date, costs and prices.

The due date of one part at a time is multiplied, and then every delay cost, move cost, material
price and vehicle cost. At each point the plan is optimised again, and simulated. The generated
instance has the size of the paper's problem 4.
"""

import sys
from itertools import cycle
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from cellchain.analytic import Prediction, evaluate
from cellchain.analytic.internal import MODELS
from cellchain.experiments.support.harness import Row, launch, save
from cellchain.experiments.support.plots import COLOURS, dots, log_scale, panels, short
from cellchain.experiments.support.problems import (
    columns,
    flags_of,
    instances,
    simulation_options,
    solve,
)
from cellchain.model import InputError, Instance, Plan, generate
from cellchain.model.internal import TERMS, full_choices, planned_parts, terms_of
from cellchain.runtime.errors import unknown
from cellchain.simulation import Simulation
from cellchain.validation import Scenario, what_if
from cellchain.validation.internal import written

DUE = (0.1, 0.3, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
COSTS = (0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1000.0)
# Each kind of cost: its path in the instance, and the terms that it scales.
FACTORS = {
    "delay cost": ("parts.*.delay_cost", ["delay"]),
    "move cost": ("cells.move_cost", ["moves"]),
    "price": ("parts.*.offers.*.price", ["material"]),
    "vehicle cost": ("vehicles.*.cost_rate", ["inbound", "outbound"]),
}


def of_part(
    instance: Instance, plan: Plan, name: str, mine: Prediction, real: Simulation | None
) -> Row:
    """What Figures 12 and 13 show of the part whose due date changes."""
    planned = next(each for each in planned_parts(instance, plan) if each.part.name == name)
    predicted, simulated = mine.parts[name], real.parts[name] if real else None
    late = columns("simulated_part_delay", simulated.tardiness if simulated else None)
    return {
        **{f"part_{key}": value for key, value in full_choices(instance, plan)[name]},
        "part_rank": planned.level + 1,
        "part_move_time": planned.move_time,
        "part_delivery": planned.outbound_rate * planned.delivery.mean,
        "part_wait": predicted.wait,
        **columns("simulated_part_wait", simulated.wait if simulated else None),
        "part_delay": planned.part.delay_cost * predicted.tardiness,
        **{key: time and planned.part.delay_cost * time for key, time in late.items()},
    }


def row_of(scenario: Scenario, original: Plan, model: str, part: str | None) -> Row:
    """One point: what the model says of its plan, beside what was simulated."""
    instance, plan, real = scenario.instance, scenario.plan or original, scenario.simulated
    assert instance, "no due date or cost can overload a plant"
    predicted = evaluate(instance, plan, model=model)
    row: Row = {"multiplier": scenario.value, "plan_changed": scenario.plan is not None}
    row["cost_of_original_plan"] = evaluate(instance, original, model=model).cost
    row["parts_at_lowest_price"] = sum(
        each.price == min((offer.price for offer in each.part.offers), default=None)
        for each in planned_parts(instance, plan)
    )
    row |= {"cost": predicted.cost} | columns("simulated_cost", scenario.cost)
    for term, cost in predicted.terms.items():
        row |= {term: cost} | columns(f"simulated_{term}", real.terms[term] if real else None)
    return row if part is None else row | of_part(instance, plan, part, predicted, real)


def add_legend(axes: Axes, model: str) -> None:
    key, title = axes.get_legend_handles_labels(), f"Lines: {model} model. Dots: simulated."
    axes.figure.legend(*key, ncols=5, title=title, loc="outside upper center")


def draw_due_dates(table: pd.DataFrame, model: str, out: Path) -> None:
    titles = {
        "part_delay": "Its delay cost",
        "part_delivery": "Its delivery cost",
        "part_wait": "Its time in queues",
        "part_move_time": "Its time between cells",
    }
    with panels(out / "due_dates.png", 2, 2, height=2.8) as grid:
        for axes, (column, title) in zip(grid, titles.items(), strict=True):
            for (part, rows), colour in zip(table.groupby("part"), cycle(COLOURS)):
                label = f"part {short(str(part))}"
                axes.plot(rows.multiplier, rows[column], color=colour, label=label)
                if f"simulated_{column}" in rows:
                    dots(axes, rows.multiplier, rows, f"simulated_{column}", color=colour)
            axes.set(xlabel="Multiplier of the part's due date", ylabel=title)
        add_legend(grid[0], model)


def draw_costs(table: pd.DataFrame, model: str, out: Path) -> None:
    with panels(out / "costs.png", 2, 2, height=2.8) as grid:
        for axes, (factor, (_, own)) in zip(grid, FACTORS.items(), strict=True):
            rows = table[table.factor == factor]
            axes.set_visible(not rows.empty)
            for term, colour in zip(TERMS, COLOURS, strict=True):
                # At the original prices a term moves only when the plan does.
                by = rows.multiplier if term in own else 1
                shown = rows.filter(regex=f"^(simulated_)?{term}(_low|_high)?$").div(by, axis=0)
                axes.plot(rows.multiplier, shown[term], color=colour, label=term)
                dots(axes, rows.multiplier, shown, f"simulated_{term}", color=colour)
            log_scale(axes, "x")
            axes.set(xlabel=f"Multiplier of every {factor}", ylabel="Cost at the original prices")
        add_legend(grid[0], model)


def main(argv: list[str] | None = None) -> None:
    flags = flags_of("sensitivity", __doc__)
    flags.add_argument("--parts", nargs="+", help="whose due dates change; default: the first five")
    flags.add_argument("--model", choices=MODELS, default="paper", help="that the plans minimise")
    args = flags.parse_args(argv)
    options = simulation_options(args)
    [base] = instances(args, (generate(size, seed=args.seed) for size in [1 if args.quick else 4]))
    names = [part.name for part in base.parts if part.due is not None]
    parts = dict.fromkeys(args.parts or names[: 1 if args.quick else 5])
    if problems := [unknown("part with a due date", p, names) for p in parts if p not in names]:
        raise InputError(*problems)

    due, costs = (DUE[::8], COSTS[::6]) if args.quick else (DUE, COSTS)
    sweeps: list[tuple[str, str | None, str, tuple[float, ...]]]
    sweeps = [("due", part, f"parts.{written(part)}.due", due) for part in parts]
    has = set(terms_of(base))
    sweeps += [(name, None, path, costs) for name, (path, own) in FACTORS.items() if has & set(own)]
    original = solve(base, model=args.model, seed=args.seed).plan
    options |= {"replan": args.model, "checkpoint": args.out / "sensitivity.progress"}
    rows = []
    for done, (factor, part, path, multipliers) in enumerate(sweeps, 1):
        change = f"{path}*={','.join(map(str, multipliers))}"
        print(f"[{done}/{len(sweeps)}] {change}", file=sys.stderr)
        for scenario in what_if(base, change, original, workers=args.workers, **options).scenarios:
            row = row_of(scenario, original, args.model, part)
            rows.append({"factor": factor, "part": part} | row)
    table = pd.DataFrame(rows)
    table = table.astype(dict.fromkeys(table.filter(like="simulated"), float))
    save(table, args.out / "sensitivity.csv", show=False)
    shown = table[["factor", "part", "multiplier", "plan_changed", "cost", "simulated_cost"]]
    print(shown.fillna({"part": "all"}).to_string(index=False, float_format="{:.6g}".format))
    if parts:
        draw_due_dates(table, args.model, args.out)
    draw_costs(table, args.model, args.out)
    options["checkpoint"].unlink()


if __name__ == "__main__":
    launch(main)
