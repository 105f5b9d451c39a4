"""A stretch of the simulation, order by order, under one or more plans."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ..model import InputError, Instance, Plan
from ..model.internal import UNSAVED, WEEK, Result, frame, open_spans, seconds_in, setup_warnings
from ..optimize import fcfs_plan
from ..optimize.internal import fcfs_note
from ..runtime.natives import takes_numpy
from ..simulation import Settings
from ..simulation.internal import History, Options, TickChain, history

if TYPE_CHECKING:
    import pandas as pd

Span = tuple[float, float]

_WARMUP, _ORDERS = 1000, 200
# A plant with calendars is shown for a week, unless that takes more orders than this.
_WEEK_ORDERS = 600
_MOST_PLANS, _MOST_ORDERS, _MOST_OPERATIONS = 6, 5000, 5_000_000
# A browser copes with this many steps. Past the first limit, stories are cut to the stretch.
_WHOLE_STEPS, _MOST_STEPS = 20_000, 200_000
_MOST_WEEKS = 500
_USED = ("seed", "orders", "warmup", "engine", "progress")


@dataclass(frozen=True)
class Stage(Result):
    """A piece of an order's life.

    Attributes
    ----------
    kind
        "supplier", "inbound", "hold", "move", "queue", "setup", "work" or "outbound".
    repair
        When the machine is shown as broken. The simulation knows only how long all repairs during
        an operation take, so they are put in its middle.
    """

    kind: str
    start: float
    end: float
    machine: str | None = None
    server: int | None = None
    repair: Span | None = None


@dataclass(frozen=True)
class Story(Result):
    """An order, numbered as in a trace, with its delivery and its stages under each plan."""

    part: str
    number: int
    placed: float
    delivered: tuple[float, ...]
    stages: tuple[tuple[Stage, ...], ...]


@dataclass(frozen=True, kw_only=True)
class Replay(Result):
    """The orders that are under way between ``start`` and ``end``, in the first replication.

    Attributes
    ----------
    names
        What the plans are called.
    closed
        By calendar, the spans of the stretch in which it is closed.
    """

    summary: str
    start: float
    end: float
    names: tuple[str, ...]
    orders: tuple[Story, ...] = field(repr=False)
    closed: Mapping[str, tuple[Span, ...]] = field(repr=False)
    warnings: tuple[str, ...]
    instance: Instance = field(repr=False, metadata=UNSAVED)
    plans: tuple[Plan, ...] = field(repr=False, metadata=UNSAVED)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each plan, order and stage."""
        return frame(
            [
                {"plan": name, "part": order.part, "order": order.number, **vars(stage)}
                for order in self.orders
                for name, stages in zip(self.names, order.stages, strict=True)
                for stage in stages
            ]
        )


@takes_numpy
def watch(
    instance: Instance,
    plans: Plan | Sequence[Plan] = (),
    *,
    names: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Replay:
    """Follow the same orders under each of ``plans``, or else under first come, first served.

    `cellchain.report.save_replay` writes the page. Of the ``options``, which are the fields of
    `cellchain.simulation.Settings`, ``orders`` is the number placed during the replay, and
    ``warmup`` that placed before it. The rest but ``seed`` and ``engine`` have no effect.
    """
    settings = Settings(**options)
    warnings = [*setup_warnings(instance)]
    if unused := [name for name in options if name not in _USED]:
        warnings.append(f"A replay is one short run, and has no use for: {', '.join(unused)}.")
    plans = [plans] if isinstance(plans, Plan) else plans
    if not plans:
        plans, names = [fcfs_plan(instance)], names or ["fcfs"]
        warnings.append(fcfs_note(instance))
    names = names or [f"Plan {index}" for index in range(len(plans))]
    if len(plans) > _MOST_PLANS or len(names) != len(plans):
        raise InputError(f"a replay takes at most {_MOST_PLANS} plans, and a name for each")

    chains = [TickChain.of(instance, plan) for plan in plans]
    warmup, count = _lengths(chains[0], settings)
    runs = [
        history(chain, seed=settings.seed, orders=warmup + count + 1, engine=settings.engine)
        for chain in chains
    ]
    if any(run.capped for run in runs):
        raise InputError("the queues grow too long to replay; give a shorter warm-up")
    start, end = runs[0].orders.placed[[warmup, -1]].tolist()
    if start == end:
        raise InputError("these orders are all placed at one instant; replay more of them")
    under_way = np.any([run.orders.delivered[:-1] > start for run in runs], axis=0)
    rows = np.flatnonzero(under_way | (runs[0].orders.placed[:-1] >= start)).tolist()
    whole = sum(np.isin(run.steps.order, rows).sum() for run in runs) <= _WHOLE_STEPS
    if not whole:
        warnings.append("There are many steps, so the orders' stories are cut to this stretch.")
    window = (-math.inf, math.inf) if whole else (start, end)
    narrators = [_Narrator(instance, run, rows, window) for run in runs]
    if sum(map(len, (s for each in narrators for s in each.steps.values()))) > _MOST_STEPS:
        raise InputError(f"a replay is limited to {_MOST_STEPS:,} steps; replay fewer orders")

    first = runs[0].orders
    return Replay(
        summary=(
            f"{count:,} orders are placed in this stretch, after a warm-up of {warmup:,} (seed "
            f"{settings.seed}). It shows what can happen, and is too short to tell what is usual."
        ),
        start=start,
        end=end,
        names=tuple(names),
        orders=tuple(
            Story(
                part=runs[0].parts[first.part[row]],
                number=int(first.number[row]) + 1,
                placed=float(first.placed[row]),
                delivered=tuple(float(run.orders.delivered[row]) for run in runs),
                stages=tuple(tuple(narrator.stages(row)) for narrator in narrators),
            )
            for row in rows
        ),
        closed={c.name: _closed(instance, c.name, start, end) for c in instance.calendars},
        warnings=tuple(warnings),
        instance=instance,
        plans=tuple(plans),
    )


def _lengths(chain: TickChain, settings: Settings) -> tuple[int, int]:
    """The orders before the replay, and those during it."""
    most = int(_MOST_OPERATIONS / chain.operations_per_order)
    count = settings.orders or min(max(_ORDERS, math.ceil(chain.week / chain.gap)), _WEEK_ORDERS)
    filling = math.ceil(4 * chain.bare_lead_times.max())
    warmup = min(max(_WARMUP, filling), most) if settings.warmup is None else settings.warmup
    if count > _MOST_ORDERS or warmup > most:
        raise InputError(
            f"this replay is limited to {_MOST_ORDERS:,} orders, after a warm-up of {most:,}"
        )
    return warmup, count


class _Narrator:
    """Turns the ``rows`` of a history into stages, with the steps that touch ``window``."""

    def __init__(self, instance: Instance, run: History, rows: list[int], window: Span) -> None:
        self._instance, self._run = instance, run
        self._calendars = {machine.name: machine.calendar for machine in instance.machines}
        self._first = run.steps.order.searchsorted(np.arange(len(run.orders.part) + 1))
        self.steps: dict[int, range] = {}
        for row in rows:
            first, end = self._first[row : row + 2].tolist()
            # One more on either side, so that a move is seen to come from and go somewhere.
            low = first + int(run.steps.finished[first:end].searchsorted(window[0])) - 1
            high = first + int(run.steps.queued[first:end].searchsorted(window[1], "right")) + 1
            self.steps[row] = range(max(low, first), min(high, end))

    def stages(self, row: int) -> Iterator[Stage]:
        orders, steps = self._run.orders, self._run.steps
        placed, picked_up, arrived, produced, delivered = (
            float(getattr(orders, name)[row])
            for name in ("placed", "picked_up", "arrived", "produced", "delivered")
        )
        stages = [Stage("supplier", placed, picked_up), Stage("inbound", picked_up, arrived)]
        for at in self.steps[row]:
            before = arrived if at == self._first[row] else float(steps.finished[at - 1])
            stages += self._step(at, before)
        stages.append(Stage("outbound", produced, delivered))
        return (stage for stage in stages if stage.end > stage.start or stage.kind == "work")

    def _step(self, at: int, before: float) -> list[Stage]:
        steps = self._run.steps
        queued, started, working, finished = (
            float(times[at])
            for times in (steps.queued, steps.started, steps.work_started, steps.finished)
        )
        if steps.machine[at] < 0:
            return [Stage("hold", queued, finished)]
        machine, server, repair = self._run.machines[steps.machine[at]], int(steps.server[at]), None
        if down := float(steps.repair[at]):
            closed = _closed(self._instance, self._calendars[machine], working, finished)
            half = float(steps.work[at]) / 2
            repair = _after(working, half, closed), _after(working, half + down, closed)
        return [
            Stage("move", before, queued, machine),
            Stage("queue", queued, started, machine),
            Stage("setup", started, working, machine, server),
            Stage("work", working, finished, machine, server, repair),
        ]


def _closed(instance: Instance, name: str | None, start: float, end: float) -> tuple[Span, ...]:
    """The spans between ``start`` and ``end`` in which a calendar is closed."""
    if name is None:
        return ()
    minute = 60 / (seconds_in(instance.time_unit) or 60)
    edges = [
        edge
        for c in instance.calendars
        if c.name == name
        for span in open_spans(c)
        for edge in span
    ]
    gaps = list(zip([0, *edges[1::2]], [*edges[::2], WEEK], strict=True))
    weeks = range(int(start / minute / WEEK), int(end / minute / WEEK) + 1)
    if len(weeks) > _MOST_WEEKS:
        raise InputError(f"a replay is limited to {_MOST_WEEKS} weeks; replay fewer orders")
    spans = (((w * WEEK + a) * minute, (w * WEEK + b) * minute) for w in weeks for a, b in gaps)
    return tuple((a, b) for a, b in spans if a < b and start < b and a <= end)


def _after(time: float, open_time: float, closed: Sequence[Span]) -> float:
    """The moment when ``open_time`` has passed since ``time``."""
    for closes, opens in closed:
        if closes < time + open_time:
            open_time, time = open_time - max(closes - time, 0), opens
    return time + open_time
