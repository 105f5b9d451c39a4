"""Lesson 9: set-ups, and what grouping families buys.

Two families share a press, which must be set up whenever the family changes.
"""

from cellchain.experiments.support.classroom import factory, part
from cellchain.experiments.support.harness import launch, parser, save
from cellchain.experiments.support.plots import COLOURS, dots, panels
from cellchain.model import Dispatch, Distribution, Machine
from cellchain.model.internal import frame
from cellchain.simulation import simulate

RATE = 0.6  # of both families together; an operation takes exactly 1
SETUPS = (0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.15, 1.5, 2, 2.5, 3)


def fcfs_load(setup: float) -> float:
    """Under first come, first served, every other order needs a set-up."""
    return RATE * (1 + setup / 2)


def fcfs_lead_time(setup: float) -> float:
    """Pollaczek and Khinchine's formula, with a service of 1 or of 1 + ``setup``."""
    square = (1 + (1 + setup) ** 2) / 2
    return RATE * square / (2 * (1 - fcfs_load(setup))) + 1 + setup / 2


def main(argv: list[str] | None = None) -> None:
    args = parser("lesson_9_setups", __doc__).parse_args(argv)
    orders = 20_000 if args.quick else 200_000
    press = {"press": Distribution(mean=1, cv=0)}
    instance, plan = factory(part("round", RATE / 2, press), part("flat", RATE / 2, press))
    rows = []
    for setup in SETUPS[4::4] if args.quick else SETUPS:
        machine = Machine(name="press", setup=Distribution(mean=setup, cv=0))
        for rule, keep in (("first come, first served", False), ("keep the family", True)):
            if keep or fcfs_load(setup) < 1:  # or else the queue grows for ever
                result = simulate(
                    instance.replace(machines=[machine]),
                    plan.replace(priority=[["round", "flat"]], dispatch=Dispatch(keep_family=keep)),
                    orders=orders,
                    replications=20,
                    seed=args.seed,
                    workers=1,
                )
                rows.append(
                    {
                        "rule": rule,
                        "setup": setup,
                        "theory": None if keep else fcfs_lead_time(setup),
                        "simulated": result.parts["round"].lead_time,
                        "load_theory": None if keep else fcfs_load(setup),
                        "utilization": result.machines["press"].utilization,
                    }
                )

    table = frame(rows)
    save(table, args.out / "setups.csv")
    with panels(args.out / "lesson_9_setups.png", 2) as [left, right]:
        for colour, (name, of_rule) in zip(
            COLOURS, table.groupby("rule", sort=False), strict=False
        ):
            left.plot(of_rule.setup, of_rule.theory, color=colour, linewidth=1)
            right.plot(of_rule.setup, of_rule.load_theory, color=colour, linewidth=1)
            dots(left, of_rule.setup, of_rule, "simulated", color=colour, label=name)
            dots(right, of_rule.setup, of_rule, "utilization", color=colour, label=name)
        left.set(title="Mean lead time", xlabel="Set-up time", ylim=(0, None))
        right.set(title="Utilization, set-ups included", xlabel="Set-up time", ylim=(0.5, 1))
        left.legend()


if __name__ == "__main__":
    launch(main)
