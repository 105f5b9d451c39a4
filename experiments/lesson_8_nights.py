"""Lesson 8: why a night closed is not just a slower machine.

Three shops have the same capacity and the same load. One never closes, and works more slowly.
"""

from functools import reduce

import numpy as np
from scipy.linalg import expm

from cellchain.experiments.support.classroom import factory, part, theory_and_dots
from cellchain.experiments.support.harness import launch, parser, save
from cellchain.experiments.support.plots import panels
from cellchain.model import Calendar, Machine, Shift
from cellchain.model.internal import frame
from cellchain.simulation import simulate

RATE = 1.0  # orders an hour, over the whole week
LOAD = 0.6  # of the open time
OPEN_HOURS = (6, 8, 10, 12, 14, 16, 18, 20, 22, 24)  # of every day


def slow_machine() -> float:
    """The mean lead time of the M/M/1 queue."""
    return LOAD / (1 - LOAD) / RATE


def closed_at_night(hours: int) -> float:
    """The mean lead time of a birth-death queue whose deaths stop at night, by Little's law."""
    most = round(30 * RATE + 20 / (1 - LOAD))  # longer queues are too rare to matter

    def quarter_hour(speed: float) -> np.ndarray:
        rates = np.diag([RATE] * most, 1) + np.diag([speed] * most, -1)
        return np.asarray(expm((rates - np.diag(rates.sum(axis=1))) / 4))

    day = [quarter_hour(RATE / LOAD * 24 / hours)] * (4 * hours)
    day += [quarter_hour(0)] * (4 * (24 - hours))
    # The chance of each number of orders in the shop at opening, a million days after the start.
    chances = np.linalg.matrix_power(reduce(np.matmul, day), 2**20)[0]
    means = []
    for step in day:
        chances = chances @ step
        means.append(chances @ np.arange(most + 1))
    return float(np.mean(means) / RATE)


def main(argv: list[str] | None = None) -> None:
    args = parser("lesson_8_nights", __doc__).parse_args(argv)
    weeks = (10_000 if args.quick else 100_000) // (168 * RATE)
    orders = round(weeks * 168 * RATE)  # part of a week would widen the intervals
    rows = []
    for hours in OPEN_HOURS[1:2] if args.quick else OPEN_HOURS:
        slow, plan = factory(part("shaft", RATE, {"lathe": LOAD / RATE}))
        shift = Shift(days="Mon-Sun", start="00:00", end=f"{hours}:00")
        closing = slow.replace(
            time_unit="hour",
            calendars=[Calendar(name="open", shifts=(shift,))],
            machines=[Machine(name="lathe", calendar="open")],
            parts=[part("shaft", RATE, {"lathe": LOAD / RATE * hours / 24})],
        )
        for shop, instance, theory in (
            ("slow, never closed", slow, slow_machine()),
            ("closed, orders at any hour", closing, closed_at_night(hours)),
            ("closed, orders while open", closing.replace(demand_calendar="open"), slow_machine()),
        ):
            result = simulate(
                instance, plan, orders=orders, replications=20, seed=args.seed, workers=1
            )
            simulated = result.parts["shaft"].lead_time
            rows.append({"shop": shop, "hours": hours, "theory": theory, "simulated": simulated})

    table = frame(rows)
    save(table, args.out / "lead_times.csv")
    with panels(args.out / "lesson_8_nights.png", 1) as [axes]:
        theory_and_dots(axes, table, "hours", by="shop")
        axes.set(title=f"One machine at a load of {LOAD:g}", xlabel="Open hours a day")
        axes.set(ylabel="Mean lead time (hours)", ylim=(0, None))


if __name__ == "__main__":
    launch(main)
