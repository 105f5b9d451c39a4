"""Plants with rare events beyond the single queue, each drawn at random with its true cost."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from cellchain.experiments.support.classroom import factory, part
from cellchain.experiments.support.hard_plants import Case, between, lead_time
from cellchain.model import Breakdowns, Distribution, Hold, Instance, Operation, Route
from cellchain.runtime.arrays import Floats


def second_machine(rng: np.random.Generator) -> Case:
    """The second machine of a line breaks down. By Burke's theorem its arrivals are Poisson."""
    rate, uptime = rng.uniform(0.3, 0.7), between(rng, 50, 1e6)
    repair = math.sqrt(uptime * between(rng, 0.2, 4))
    instance, plan = factory(part("A", rate, {"First": 1, "M": 1}))
    truth = 1 / (1 - rate) + lead_time(rate, *_interrupted(uptime, repair))
    return _fragile(instance, uptime, repair), plan, truth


def before_a_bottleneck(rng: np.random.Generator) -> Case:
    """A very quick machine breaks down, and then floods a busy one.

    Orders fare as if the busy machine had stopped, but for the few that it had in hand. That
    overstates the cost by about 2 / repair / (1 - load) of the breakdowns' part: 1% at most.
    """
    load, repair = rng.uniform(0.6, 0.9), between(rng, 2000, 1e5)
    orders = repair**2 / between(rng, 0.5, 4)
    instance, plan = factory(part("A", load, {"M": 1e-3, "Busy": 1}))
    truth = 1e-3 + lead_time(load, *_interrupted(orders, repair))
    return _fragile(instance, 1e-3 * orders, repair), plan, truth


def pool(rng: np.random.Generator) -> Case:
    """Two to four servers that break down. The waits may hang on several being down at once."""
    servers, repair = int(rng.integers(2, 5)), between(rng, 10, 3000)
    rate = servers * rng.uniform(0.15, 0.7)
    uptime = rate * repair / between(rng, 0.002, 0.2)
    instance, plan = factory(part("A", 0.1, {"M": 1}))
    instance = _fragile(instance, uptime, repair, servers=servers)
    instance = instance.replace(parts=[part("A", rate, {"M": 1})])
    return instance, plan, pool_lead_time(rate, servers, uptime, repair)


def with_setups(rng: np.random.Generator) -> Case:
    """A machine breaks down that spends much of its time on set-ups, before every other order."""
    setup, uptime = rng.uniform(1, 8), between(rng, 1e3, 1e8)
    rate = rng.uniform(0.6, 0.85) / (1 + setup / 2)
    repair = math.sqrt(uptime * between(rng, 0.5, 8))
    instance, plan = factory(*(part(name, rate / 2, {"M": 1}) for name in "AB"))
    mean, square = _interrupted(uptime, repair)
    truth = 2 * lead_time(rate, mean + setup / 2, square + mean * setup + setup**2 / 2)
    instance = _fragile(instance, uptime, repair, setup=Distribution(mean=setup, cv=0))
    return instance, plan.replace(priority=[["A", "B"]]), truth


def rare_detour(rng: np.random.Generator) -> Case:
    """A rare route has many holds, which make an order late only together."""
    share, count, due = between(rng, 1e-7, 1e-2), int(rng.integers(2, 20)), 100
    work = Operation(machine="M", time=1)
    holds = [Hold(hold=Distribution(mean=150 / count, cv=0))] * count
    routes = [Route(share=1 - share, steps=(work,)), Route(share=share, steps=(work, *holds))]
    detoured = part("A", 0.5, {"M": 1}, due=due).replace(route=None, routes=routes)
    return *factory(detoured), share * (2 + 150 - due)


def long_delivery(rng: np.random.Generator) -> Case:
    """Lognormal deliveries with a cv of 1 to 10, of which one in 20 to 100,000 is late."""
    cv, normal = between(rng, 1, 10), rng.uniform(1.6, 4.3)
    sigma = math.sqrt(math.log1p(cv**2))
    due = math.exp(sigma * normal - sigma**2 / 2)
    delivery = {"van": Distribution(mean=1, cv=cv, shape="lognormal")}
    truth = ndtr(sigma - normal) - due * ndtr(-normal)
    return *factory(part("A", 1, {"M": 0}, due=due, delivery_time=delivery)), float(truth)


def pool_lead_time(rate: float, servers: int, uptime: float, repair: float) -> float:
    """The mean time at a pool with exponential work of mean 1, by the matrix-geometric method.

    A state is the number of orders, and the number of servers under repair.
    """
    down, one = np.arange(servers + 1), np.eye(servers + 1)

    def moves(orders: int) -> tuple[Floats, Floats]:
        """The rates to one order fewer, and among the states with this many."""
        working = np.maximum(orders - down, 0.0)
        within = np.diag(working[:-1] / uptime, 1) + np.diag(down[1:] / repair, -1)
        return np.diag(working), within - np.diag(within.sum(axis=1) + working + rate)

    # Cyclic reduction: each round leaves out every other number of orders.
    (fewer, within), more = moves(servers), rate * one
    first = within
    for _ in range(40):
        stay = np.linalg.inv(-within)
        first = first + more @ stay @ fewer
        within = within + more @ stay @ fewer + fewer @ stay @ more
        fewer, more = fewer @ stay @ fewer, more @ stay @ more
    ratios = [rate * np.linalg.inv(-first)]
    for count in range(servers - 1, 0, -1):
        ratios.insert(0, rate * np.linalg.inv(-moves(count)[1] - ratios[0] @ moves(count + 1)[0]))
    chances = [one[0]]
    for ratio in ratios:
        chances.append(chances[-1] @ ratio)
    onward = np.linalg.inv(one - ratios[-1])
    chances[-1] = chances[-1] @ onward
    sums = np.sum(chances, axis=1)
    orders = down @ sums + (chances[-1] @ ratios[-1] @ onward).sum()
    return float(orders / sums.sum() / rate)


def _interrupted(uptime: float, repair: float) -> tuple[float, float]:
    """The first two moments of exponential work of mean 1, with its repairs."""
    mean = 1 + repair / uptime
    return mean, 2 * mean**2 + 2 * repair**2 / uptime


def _fragile(instance: Instance, uptime: float, repair: float, **fields: object) -> Instance:
    fields["breakdowns"] = Breakdowns(uptime=uptime, repair=repair)
    machines = [m.replace(**fields) if m.name == "M" else m for m in instance.machines]
    return instance.replace(machines=machines)


SHOPS: dict[str, Callable[[np.random.Generator], Case]] = {
    "second machine": second_machine,
    "before a bottleneck": before_a_bottleneck,
    "pool": pool,
    "with set-ups": with_setups,
    "rare detour": rare_detour,
    "long delivery": long_delivery,
}
