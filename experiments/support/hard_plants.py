"""One-machine plants that are hard to simulate, each drawn at random with its exact cost."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from cellchain.experiments.support.classroom import factory, part
from cellchain.model import Breakdowns, Distribution, Instance, Operation, Plan, Route

Case = tuple[Instance, Plan, float]


def lead_time(rate: float, mean: float, square: float) -> float:
    """The mean time in an M/G/1 queue, by Pollaczek and Khinchine, from two moments of the work."""
    return mean + rate * square / (2 * (1 - rate * mean))


def breakdowns(rate: float, uptime: float, repair: float, due: float = 0) -> Case:
    """Exponential work of mean 1 that breakdowns interrupt.

    Work and repairs make a phase-type time, and so does the time in an M/PH/1 queue: the phases of
    the work found there, and then those of the order's own.
    """
    instance, plan = factory(part("A", rate, {"M": 1}, due=due))
    machine = instance.machines[0].replace(breakdowns=Breakdowns(uptime=uptime, repair=repair))
    start, ends = np.array([1.0, 0]), np.array([1.0, 0])
    phases = np.array([[-1 - 1 / uptime, 1 / uptime], [1 / repair, -1 / repair]])
    found = -rate * start @ np.linalg.inv(phases)
    own = (1 - found.sum()) * start
    both = np.block(
        [[phases + np.outer(ends, found), np.outer(ends, own)], [np.zeros((2, 2)), phases]]
    )
    tardiness = -np.concatenate([found, own]) @ expm(both * due) @ np.linalg.inv(both).sum(axis=1)
    return instance.replace(machines=[machine]), plan, float(tardiness)


def rare_breakdowns(rng: np.random.Generator) -> Case:
    """Breakdowns that bring a tenth to twice the waits of the work itself."""
    uptime = between(rng, 50, 1e6)
    return breakdowns(rng.uniform(0.3, 0.7), uptime, math.sqrt(uptime * between(rng, 0.1, 2)))


def late_after_breakdowns(rng: np.random.Generator) -> Case:
    """Orders that are hardly ever late, except after a breakdown."""
    uptime = between(rng, 30, 1e4)
    repair = between(rng, 4, 10)
    return breakdowns(0.5, uptime, repair, due=12 + repair * rng.uniform(0, 2))


def rare_variants(rng: np.random.Generator) -> Case:
    """A few orders take another route, with a long operation."""
    share, rate = between(rng, 1e-6, 2e-2), rng.uniform(0.3, 0.7)
    long = Distribution(mean=math.sqrt(between(rng, 0.1, 2) / share), cv=float(rng.integers(2)))
    routes = [
        Route(share=1 - share, steps=(Operation(machine="M", time=1),)),
        Route(share=share, steps=(Operation(machine="M", time=long),)),
    ]
    instance, plan = factory(part("A", rate, {"M": 1}).replace(route=None, routes=routes))
    mean = 1 - share + share * long.mean
    square = 2 * (1 - share) + share * long.mean**2 * (1 + long.cv**2)
    return instance, plan, lead_time(rate, mean, square)


def rare_lateness(rng: np.random.Generator) -> Case:
    """An M/M/1 queue, whose time is exponential, with one order late in 20 to 100,000."""
    load, late = rng.uniform(0.3, 0.8), between(rng, 1e-5, 5e-2)
    instance, plan = factory(part("A", load, {"M": 1}, due=-math.log(late) / (1 - load)))
    return instance, plan, late / (1 - load)


def heavy_tails(rng: np.random.Generator) -> Case:
    """Lognormal work with a cv of 1 to 5, or gamma work with one of 2 to 10."""
    load, cv = rng.uniform(0.3, 0.7), between(rng, 1, 5)
    time = Distribution(mean=1, cv=cv, shape="lognormal")
    if rng.random() < 0.25:
        time = Distribution(mean=1, cv=2 * cv)
    return *factory(part("A", load, {"M": time})), lead_time(load, 1, 1 + time.cv**2)


def high_load(rng: np.random.Generator) -> Case:
    """A load of 0.97, with fixed to exponential work."""
    time = Distribution(mean=1, cv=float(rng.choice([0, 0.5, 1])))
    return *factory(part("A", 0.97, {"M": time})), lead_time(0.97, 1, 1 + time.cv**2)


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """A number drawn evenly on a log scale."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


KINDS: dict[str, Callable[[np.random.Generator], Case]] = {
    "rare breakdowns": rare_breakdowns,
    "rare lateness": rare_lateness,
    "late after breakdowns": late_after_breakdowns,
    "rare variants": rare_variants,
    "heavy tails": heavy_tails,
    "load 0.97": high_load,
}
