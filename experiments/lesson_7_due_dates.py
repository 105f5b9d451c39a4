"""Lesson 7: fixed priorities against a due-date rule.

Rush and standard orders share one machine. Should rush orders always go first?
"""

import math

from cellchain.experiments.support.classroom import factory, part
from cellchain.experiments.support.harness import launch, parser, save
from cellchain.experiments.support.plots import COLOURS, dots, panels
from cellchain.model import Dispatch
from cellchain.model.internal import frame
from cellchain.simulation import simulate

LOAD = 0.8  # half of it from each part; an operation takes 1 on average
RUSH_DUE = 6
RUSH_COST = 1  # of an hour's delay; that of a standard order is 1
STANDARD_DUES = (6, 8, 10, 12, 15, 18, 22, 26, 30)
RULES: dict[str, dict[str, object]] = {
    "first come, first served": {"priority": [["rush", "standard"]]},
    "rush first": {"priority": ["rush", "standard"]},
    "earliest due date": {"priority": [["rush", "standard"]], "dispatch": Dispatch(rule="edd")},
}


def fcfs_tardiness(due: float) -> float:
    """The mean time past ``due`` in an M/M/1 queue, whose lead time is exponential."""
    return math.exp(-(1 - LOAD) * due) / (1 - LOAD)


def main(argv: list[str] | None = None) -> None:
    args = parser("lesson_7_due_dates", __doc__).parse_args(argv)
    orders = 100_000 if args.quick else 200_000
    rows = []
    for due in STANDARD_DUES[3:4] if args.quick else STANDARD_DUES:
        instance, plan = factory(
            part("rush", LOAD / 2, {"lathe": 1}, due=RUSH_DUE, delay_cost=RUSH_COST),
            part("standard", LOAD / 2, {"lathe": 1}, due=due),
        )
        for rule, decisions in RULES.items():
            ruled = plan.replace(**decisions)
            result = simulate(
                instance, ruled, orders=orders, replications=20, seed=args.seed, workers=1
            )
            rows.append(
                {
                    "rule": rule,
                    "standard_due": due,
                    "rush_wait": result.parts["rush"].wait,
                    "standard_wait": result.parts["standard"].wait,
                    "tardiness": result.cost,
                    "fcfs_theory": RUSH_COST * fcfs_tardiness(RUSH_DUE) + fcfs_tardiness(due),
                }
            )

    table = frame(rows)
    save(table, args.out / "rules.csv")
    with panels(args.out / "lesson_7_due_dates.png", 2) as [left, right]:
        both = 2 * LOAD / (1 - LOAD)
        left.plot([0, both], [both, 0], "k--", linewidth=1, label="conservation law")
        right.plot(table.standard_due, table.fcfs_theory, color=COLOURS[0], linewidth=1)
        for colour, (name, of_rule) in zip(
            COLOURS, table.groupby("rule", sort=False), strict=False
        ):
            dots(left, of_rule.rush_wait, of_rule, "standard_wait", color=colour, label=name)
            dots(right, of_rule.standard_due, of_rule, "tardiness", color=colour, label=name)
        left.set(title="A rule only moves waiting", xlim=(0, None), ylim=(0, None))
        left.set(xlabel="Mean wait of rush orders", ylabel="Mean wait of standard orders")
        right.set(title=f"Rush orders are due after {RUSH_DUE:g}", ylim=(0, None))
        right.set(xlabel="Due time of standard orders", ylabel="Mean tardiness, rush + standard")
        left.legend()


if __name__ == "__main__":
    launch(main)
