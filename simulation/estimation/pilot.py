"""The pilot run: does the chain settle, after how many orders, and how long is its memory?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...model import Plan
from ...runtime.arrays import Floats
from ..inputs.chain import TickChain
from ..inputs.orders import DELIVERED
from ..inputs.streams import Key, Stage
from ..settings import Settings
from .meter import Meter
from .plant import Plant
from .series import correlation_length, grows, mean_waits, mser5
from .tally import ORDERS, Job, Totals

_RUNS = 4
_POINTS, _PLOTTED_POINTS, _FEW_POINTS = 1000, 200, 40
_FIRST_ORDERS, _FIRST_OPERATIONS = 4000, 200_000
_MOST_ORDERS = 4_000_000
# A pilot is long enough when it spans this many of the chain's memories, lead times and cycles.
_MEMORIES, _LEAD_TIMES, _CYCLES = 25, 4, 12
_WARMUP_MEMORIES, _WARMUP_RECOVERIES = 10, 8
# Waits that still grow in step with the run, at this many times its first length, will not stop.
_PATIENCE = 16
# Another plan is alike while its waits and its memory are within this factor.
_ALIKE = 2

Trend = tuple[tuple[int, float], ...]


@dataclass(frozen=True, kw_only=True)
class Pilot:
    """What the pilot found. Lengths are numbers of orders.

    Attributes
    ----------
    settled
        False if the chain was found not to settle.
    proven
        Whether runs of this very plan showed a steady state. If neither is known, because the
        pilot was cut short or skipped, the replications decide.
    memory, lead_time
        Over how many orders the waits stay correlated, and the slowest part's mean lead time.
    trend
        Points (orders placed, mean wait of an order), averaged over the pilot's runs.
    length, wait
        The orders of its last runs, and the mean wait in the first of them, in ticks.
    """

    settled: bool = True
    proven: bool = False
    warmup: int
    memory: float
    lead_time: float
    operations: int = 0
    trend: Trend = field(default=(), repr=False)
    length: float = 0
    wait: float = 0
    budget: float = 0

    def serves(self, budget: float) -> bool:
        """Whether a new pilot with ``budget`` would learn little more."""
        return self.proven or not self.settled or budget <= 2 * self.budget


class Pilots:
    """Runs the pilots of plans, shares them among plans that are alike, and remembers them."""

    def __init__(self, settings: Settings, meter: Meter) -> None:
        self._settings, self._meter = settings, meter
        self._known: dict[tuple[Plant, Plan], Pilot] = {}
        self._models: dict[Plant, Pilot] = {}

    def of(self, plant: Plant, plan: Plan, chain: TickChain, budget: float) -> Pilot:
        """The plan's pilot, for at most about ``budget`` operations."""
        known, model = self._known.get((plant, plan)), self._models.get(plant)
        if known and known.serves(budget):
            return known
        pilot, spent = None, 0
        if model and model.serves(budget):
            pilot, spent = self._share(model, plant, chain, _unsorted(plan), budget)
        if pilot is None:
            pilot = self._run(plant, chain, _unsorted(plan), budget - spent)
            if pilot.settled:
                # A pilot seldom meets a rare long repair, but the warm-up has to outlast one.
                recovery = plant.recovery(chain, self._settings.budget / chain.operations_per_order)
                warmup = max(pilot.warmup, math.ceil(_WARMUP_RECOVERIES * recovery))
                pilot = replace(pilot, warmup=warmup, budget=budget)
                if pilot.proven or not (model and model.proven):
                    self._models[plant] = pilot
        pilot = replace(pilot, operations=pilot.operations + spent, budget=budget)
        self._known[plant, plan] = pilot
        return pilot

    def _run(self, plant: Plant, chain: TickChain, unsorted: bool, budget: float) -> Pilot:
        """Lengthen a few runs from an empty chain until they show a steady state, or a limit."""
        least_memory = chain.demand_rate * plant.workloads.memory(unsorted)
        pilot = _advice(0, least_memory, float(chain.bare_lead_times.max()))
        if _needed(pilot) > _MOST_ORDERS:
            return _unsettled(pilot, chain)
        length = first = max(_first_length(chain), _needed(pilot), _CYCLES * plant.cycle.length)
        overloaded = unsorted and plant.workloads.fcfs_loads.max() >= 1
        while True:
            room = budget - pilot.operations
            fitting = room / _RUNS / chain.operations_per_order - pilot.lead_time
            least = max(1.5 * pilot.length, _LEAD_TIMES * pilot.lead_time, 4 * plant.cycle.length)
            if fitting < min(length, max(least, length / 4)):
                return pilot
            length, before = min(length, fitting), pilot
            width, runs = self._runs(plant, chain, length, _RUNS)
            waits = mean_waits(np.array([run.trend for run in runs]))
            cut = mser5(waits.mean(axis=0))
            memory = max(least_memory, width * correlation_length(waits[:, cut or 0 :]))
            start = length if cut is None else width * cut
            if cut and waits.shape[1] < _FEW_POINTS:
                # Among a few whole weeks, a later cut is noise. A slow start shows in the memory.
                start = width / 2
            pilot = replace(
                _advice(start, memory, _slowest(chain, runs)),
                operations=before.operations + sum(run.operations for run in runs),
                trend=trend_of(waits, width, chain),
                length=length,
                wait=_mean_wait(runs[0]),
            )
            if any(run.capped for run in runs):
                return _unsettled(pilot, chain)
            growing = grows(waits[:, waits.shape[1] // 4 :], chain.gap)
            if cut is not None and length >= _needed(pilot) and not growing:
                return replace(pilot, proven=True)
            in_step = pilot.wait * before.length >= 0.7 * before.wait * length
            hopeless = growing and in_step and (overloaded or length >= _PATIENCE * first)
            if (hopeless and before.length) or length >= _MOST_ORDERS:
                return _unsettled(pilot, chain)
            length = min(max(2 * length, 1.5 * _needed(pilot)), 4 * length, _MOST_ORDERS)

    def _share(
        self, model: Pilot, plant: Plant, chain: TickChain, unsorted: bool, room: float
    ) -> tuple[Pilot | None, int]:
        """Another plan's pilot, if one run on its random numbers looks alike; and that run's cost.

        Without ``room`` for that run, it is left to the replications.
        """
        if chain.demand_rate * plant.workloads.memory(unsorted) > _ALIKE * model.memory:
            return None, 0
        if not model.length or (model.length + model.lead_time) * chain.operations_per_order > room:
            return borrowed(model, chain), 0
        width, [run] = self._runs(plant, chain, model.length, 1)
        waits, slowest = mean_waits(run.trend[None]), _slowest(chain, [run])
        if (
            run.capped
            or _mean_wait(run) > _ALIKE * model.wait + chain.gap
            or (model.proven and _LEAD_TIMES * slowest > model.length)
            or grows(waits[:, waits.shape[1] // 4 :], chain.gap)
        ):
            return None, run.operations
        pilot = borrowed(model, chain, slowest)
        trend = trend_of(waits, width, chain)
        return replace(pilot, proven=model.proven, trend=trend), run.operations

    def _runs(
        self, plant: Plant, chain: TickChain, length: float, count: int
    ) -> tuple[float, list[Totals]]:
        """The orders in a slice of the trend, and ``count`` runs of about ``length`` orders."""
        width = plant.slice_for(length, _POINTS)
        slices, settings = math.ceil(length / width) + 1, self._settings
        jobs = [
            Job(
                chain,
                settings.engine,
                Key(settings.seed, Stage.PILOT, number),
                warmup=0,
                orders=math.ceil(slices * width),
                keep=0,
                slice_ticks=ticks_in(width, chain),
                slices=slices,
            )
            for number in range(count)
        ]
        return width, self._meter.run(jobs, "Pilot")


def borrowed(model: Pilot, chain: TickChain, lead_time: float = 0) -> Pilot:
    """Another plan's pilot, as the advice for ``chain``."""
    own = _advice(0, model.memory, max(lead_time, float(chain.bare_lead_times.max())))
    return replace(
        own, warmup=max(own.warmup, model.warmup), lead_time=max(own.lead_time, model.lead_time)
    )


def ticks_in(orders: float, chain: TickChain) -> int:
    """The time in which that many orders are placed, on average."""
    return round(orders * chain.ticks_per_unit / chain.demand_rate)


def trend_of(waits: Floats, width: float, chain: TickChain) -> Trend:
    """For plots, points (orders placed, mean wait) from runs' waits in slices of ``width``."""
    size = max(round(waits.shape[1] / _PLOTTED_POINTS), 1)
    count = waits.shape[1] // size
    means = waits[:, : count * size].reshape(len(waits), count, size).mean(axis=(0, 2))
    return tuple(
        (round((index + 1) * size * width), wait / chain.ticks_per_unit)
        for index, wait in enumerate(means.tolist())
    )


def _unsorted(plan: Plan) -> bool:
    """Whether the plan serves orders as they come, with no regard to their families."""
    rule = plan.dispatch
    plain = rule is None or (rule.rule == "fcfs" and not rule.keep_family)
    return plain and len(set(plan.levels().values())) == 1


def _advice(cut: float, memory: float, lead_time: float) -> Pilot:
    """The warm-up is the largest of three lengths.

    They are twice the MSER-5 cut, which alone cuts too little of a noisy series; ten memories; and
    four mean lead times of the slowest part, to fill the roads.
    """
    warmup = max(2 * cut, _WARMUP_MEMORIES * memory, _LEAD_TIMES * lead_time)
    return Pilot(warmup=math.ceil(warmup), memory=memory, lead_time=lead_time)


def _needed(pilot: Pilot) -> float:
    return max(_MEMORIES * pilot.memory, _LEAD_TIMES * pilot.lead_time)


def _unsettled(pilot: Pilot, chain: TickChain) -> Pilot:
    return replace(pilot, settled=False, warmup=_first_length(chain))


def _first_length(chain: TickChain) -> int:
    return max(min(_FIRST_ORDERS, round(_FIRST_OPERATIONS / chain.operations_per_order)), _POINTS)


def _slowest(chain: TickChain, runs: Sequence[Totals]) -> float:
    """The slowest part's mean lead time, in gaps between orders."""
    parts = np.sum([run.parts for run in runs], axis=0)
    seen = parts[:, DELIVERED] / np.maximum(parts[:, ORDERS], 1) / chain.gap
    return float(max(seen.max(), chain.bare_lead_times.max()))


def _mean_wait(run: Totals) -> float:
    orders, waits = run.trend.sum(axis=0)
    return float(waits / max(orders, 1))
