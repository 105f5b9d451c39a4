"""One replication as plain tables: every order's times, and those of every step."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ..runtime.arrays import Floats, Ints
from .engines.replication import Replication
from .inputs.chain import TickChain
from .inputs.orders import (
    FINISHED,
    LOGGED,
    QUEUED,
    REPAIR,
    SERVER,
    SETUP,
    STARTED,
    STEP,
    TIMES,
    WORK,
    Batch,
)
from .inputs.streams import Key, Stage
from .inputs.ticks import NEVER

Times = TypeVar("Times", Ints, Floats)
_ORDER_TIMES = ("placed", "picked_up", "arrived", "produced", "delivered")
_STEP_TIMES = ("queued", "started", "work_started", "finished", "setup", "work", "repair")


@dataclass(frozen=True)
class OrderTable(Generic[Times]):
    """Columns by order, in the order of placing. Part, number and variant count from 0."""

    part: Ints
    number: Ints
    variant: Ints
    placed: Times
    picked_up: Times
    arrived: Times
    produced: Times
    delivered: Times


@dataclass(frozen=True)
class StepTable(Generic[Times]):
    """Columns by step, order after order.

    Attributes
    ----------
    order, step
        The order's row in its table, and the place in its route, from 0 and with holds counted.
    machine, server
        Both count from 0. A hold has machine -1, and starts when it is queued.
    started, work_started
        When a server took the order, and when the set-up was over, if there was one.
    setup, work, repair
        The open time that each took.
    """

    order: Ints
    step: Ints
    machine: Ints
    server: Ints
    queued: Times
    started: Times
    work_started: Times
    finished: Times
    setup: Times
    work: Times
    repair: Times


@dataclass(frozen=True)
class History:
    """A replication from an empty start, on Monday at 00:00. Times are in the instance's unit.

    Demand goes on until the last of these orders is delivered, so that it meets the usual queues.

    Attributes
    ----------
    parts, machines
        The names that the tables' numbers stand for.
    capped
        Whether the backlog grew so large that demand was stopped early.
    """

    parts: tuple[str, ...]
    machines: tuple[str, ...]
    orders: OrderTable[Floats]
    steps: StepTable[Floats]
    capped: bool


def history(
    chain: TickChain,
    *,
    seed: int,
    replication: int = 0,
    orders: int | None = None,
    until: float | None = None,
    engine: str = "compiled",
) -> History:
    """The first ``orders`` orders, or those placed before the time ``until`` if they are fewer."""
    if orders is None and until is None:
        raise ValueError("a history needs a number of orders or a time at which to end")
    run = Replication(
        chain,
        engine,
        Key(seed, Stage.ESTIMATE, replication),
        0,
        NEVER if orders is None else orders,
        until=NEVER if until is None else min(round(until * chain.ticks_per_unit), NEVER),
    )
    nothing = _no_orders()
    placed, steps, rows = [orders_of(chain, nothing)], [steps_of(chain, nothing)], 0
    for batch in run.batches():
        if batch.measured:
            placed.append(orders_of(chain, batch))
            table = steps_of(chain, batch)
            steps.append(replace(table, order=table.order + rows))
            rows += batch.size
    return History(
        parts=tuple(planned.part.name for planned in chain.planned_parts),
        machines=tuple(machine.name for machine in chain.machines),
        orders=OrderTable(*_joined(placed, _ORDER_TIMES, chain.ticks_per_unit)),
        steps=StepTable(*_joined(steps, _STEP_TIMES, chain.ticks_per_unit)),
        capped=run.capped,
    )


def _no_orders() -> Batch:
    none, table = np.empty(0, np.int64), np.empty((len(LOGGED), 0), np.int64)
    batch = Batch(
        0, none, none, none, none, np.zeros(1, np.int64), table, (none, none, none, none), 0
    )
    batch.times, batch.log = table[: len(TIMES)], table
    return batch


def _joined(tables: Sequence[Any], times: Iterable[str], scale: float) -> list[Any]:
    """The columns of ``tables`` end to end, with their ``times`` in the instance's unit."""
    columns = []
    for field in fields(tables[0]):
        column = np.concatenate([getattr(table, field.name) for table in tables])
        columns.append(column / scale if field.name in times else column)
    return columns


def orders_of(chain: TickChain, batch: Batch) -> OrderTable[Ints]:
    """A batch's orders, in ticks."""
    variant = batch.route - chain.routing.first_route.take(batch.part)
    return OrderTable(batch.part, batch.number, variant, batch.placed, *batch.times)


def steps_of(chain: TickChain, batch: Batch) -> StepTable[Ints]:
    """A batch's steps, in ticks."""
    log, order = batch.log.copy(), np.arange(batch.size).repeat(np.diff(batch.first))
    machine = chain.routing.steps["machine"].astype(np.int64).take(batch.drawn[STEP])
    work_started = log[STARTED] + log[SETUP]
    # Only a step that pauses can have a set-up that does.
    spent = log[SETUP] + batch.drawn[WORK] + batch.drawn[REPAIR]
    for at in np.flatnonzero((log[FINISHED] - log[STARTED] > spent) & (log[SETUP] > 0)).tolist():
        hours = chain.hours_of(machine[at])
        work_started[at] = hours.end_of(int(log[STARTED, at]), int(log[SETUP, at]))
    return StepTable(
        order=order,
        step=np.arange(len(order)) - batch.first.take(order),
        machine=machine,
        server=log[SERVER],
        queued=log[QUEUED],
        started=log[STARTED],
        work_started=work_started,
        finished=log[FINISHED],
        setup=log[SETUP],
        work=batch.drawn[WORK],
        repair=batch.drawn[REPAIR],
    )
