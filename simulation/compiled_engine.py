"""The compiled twin of the SimPy engine: the same inputs give the same times, tick for tick.

Vehicles never queue, so transport is arithmetic on each order's row, and only the factory needs
events. The rows of unfinished batches lie in a ring, where a *slot* counts from the run's start.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..model.compiling import compiled
from .chain import NEVER, Chain, Floats, Ints
from .event_loop import LINE, MACHINE, ORDER, STATE, STEP, run_factory
from .orders import ARRIVED, DELIVERED, PICKED_UP, PRODUCED, Batch
from .streams import DELIVERY, HEAD, PLACED, TRIP_BACK, TRIP_OUT


@dataclass
class _Held:
    """A batch with orders still under way. ``delivered`` is known once all are produced."""

    batch: Batch
    slot: int
    delivered: int | None = None


class CompiledEngine:
    """Feeds batches to `run_factory`, and collects their times."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._lead_times = np.array([route.lead_time for route in chain.routes], np.int64)
        self._held: deque[_Held] = deque()
        self._next_slot = 0
        self._ring = np.zeros(1, np.int64)
        self._orders = np.zeros(1, ORDER)
        self._inbound = np.array([[NEVER, NEVER, 0]], np.int64)
        self._state = np.zeros(1, STATE)
        self._lay_out_steps()
        self._lay_out_machines()

    def _lay_out_steps(self) -> None:
        chain = self._chain
        lengths = np.diff(chain.first_step)
        steps = self._steps = np.zeros(lengths.sum(), STEP)
        steps["move"], steps["machine"] = chain.step_move, chain.step_machine
        moves = np.unique(np.append(chain.step_move, 0))
        steps["lane"] = np.searchsorted(moves, chain.step_move)
        steps["column"] = HEAD + np.arange(len(steps)) - np.repeat(chain.first_step[:-1], lengths)
        steps["last"][chain.first_step[1:] - 1] = True
        self._first_server = len(moves)

    def _lay_out_machines(self) -> None:
        chain = self._chain
        levels = np.repeat([route.level for route in chain.routes], np.diff(chain.first_step))
        machines = self._machines = np.zeros(len(chain.machines), MACHINE)
        sources = [(0, 0, 0)] * self._first_server
        words = 0
        for index, machine in enumerate(chain.machines):
            visits = chain.step_machine == index
            distinct, ranks = np.unique(levels[visits], return_inverse=True)
            self._steps["queue"][visits] = 64 * words + ranks
            machines["word"][index], machines["idle"][index] = words, len(sources)
            words += -(-len(distinct) // 64)
            spares = range(len(sources) + 1, len(sources) + machine.servers)
            sources += [(0, spare, index) for spare in (*spares, 0)]
        self._sources = np.array(sources, LINE)
        self._queues = np.zeros(64 * words, LINE)
        self._bits = np.zeros(words, np.int64)
        self._ready = np.zeros(len(machines) + 1, np.uint32)
        leaves = _power_of_two(len(sources))
        self._tree = np.full((2 * leaves, 2), NEVER, np.int64)
        self._tree[leaves:, 1] = np.arange(leaves)

    def advance(self, batch: Batch) -> list[Batch]:
        self._make_room(batch)
        arrivals = np.empty((len(self._inbound) + batch.size, 3), np.int64)
        arrivals[batch.size :] = self._inbound
        _admit(
            batch.inputs,
            batch.counts,
            self._chain.first_step,
            self._lead_times,
            self._next_slot,
            self._ring,
            batch.times,
            arrivals,
        )
        self._held.append(_Held(batch, self._next_slot))
        self._next_slot += len(batch.inputs)
        arrivals = arrivals.take(arrivals[:, 0].argsort(), axis=0)
        taken = run_factory(
            batch.until,
            arrivals,
            self._ring,
            self._orders,
            self._steps,
            self._machines,
            self._queues,
            self._bits,
            self._sources,
            self._first_server,
            self._tree,
            self._ready,
            self._state,
        )
        self._inbound = arrivals[taken:]
        return self._delivered_before(batch.until)

    def _make_room(self, batch: Batch) -> None:
        oldest = self._held[0].slot if self._held else self._next_slot
        needed = self._next_slot + len(batch.inputs) - oldest
        if needed > len(self._ring):
            # Repeating the old ring leaves every slot where the new mask looks for it.
            self._ring = np.tile(self._ring, _power_of_two(needed) // len(self._ring))
        needed = self.in_factory + len(self._inbound) + batch.size + 1
        if needed > len(self._orders):
            grown = np.zeros(_power_of_two(needed), ORDER)
            grown[: len(self._orders)] = self._orders
            self._orders = grown

    def _delivered_before(self, until: int) -> list[Batch]:
        in_factory = self._orders["slot"][1 : self._state["used"][0] + 1]
        unfinished = in_factory.min(initial=self._inbound[:, 1].min())
        done = []
        while self._held and self._held[0].slot + len(self._held[0].batch.inputs) <= unfinished:
            held, batch = self._held[0], self._held[0].batch
            if held.delivered is None:
                held.delivered = _deliver(
                    batch.inputs,
                    batch.counts,
                    self._chain.first_step,
                    self._chain.step_move,
                    held.slot,
                    self._ring,
                    batch.times,
                )
            if held.delivered >= until:
                break
            done.append(self._held.popleft().batch)
        return done

    @property
    def in_factory(self) -> int:
        return int(self._state["in_factory"][0])

    @property
    def operations(self) -> int:
        return int(self._machines["arrivals"].sum() - self._machines["waiting"].sum())

    def arrivals(self) -> Floats:
        fields = ("arrivals", "last_arrival", "squared_gaps")
        return np.column_stack([self._machines[name].astype(float) for name in fields])


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


@compiled
def _admit(
    inputs: Ints,
    counts: Ints,
    first_step: Ints,
    lead_times: Ints,
    slot: int,
    ring: Ints,
    times: Ints,
    arrivals: Ints,
) -> None:
    """Copy a batch into the ring, and work out pickup and return."""
    for index in range(len(inputs)):
        ring[(slot + index) & (len(ring) - 1)] = inputs[index]
    row = order = 0
    for part in range(len(counts)):
        for _ in range(counts[part]):
            picked_up = inputs[row + PLACED] + max(inputs[row + TRIP_OUT], lead_times[part])
            times[row + PICKED_UP] = picked_up
            times[row + ARRIVED] = arrivals[order, 0] = picked_up + inputs[row + TRIP_BACK]
            arrivals[order, 1], arrivals[order, 2] = slot + row + HEAD, first_step[part]
            row += HEAD + first_step[part + 1] - first_step[part]
            order += 1


@compiled
def _deliver(
    inputs: Ints, counts: Ints, first_step: Ints, moves: Ints, slot: int, ring: Ints, times: Ints
) -> int:
    """Copy a batch's waits out of the ring and work out delivery. Returns the last one's time."""
    row, last = 0, -1
    for part in range(len(counts)):
        for _ in range(counts[part]):
            now, index = times[row + ARRIVED], row + HEAD
            for step in range(first_step[part], first_step[part + 1]):
                times[index] = wait = ring[(slot + index) & (len(ring) - 1)]
                now += moves[step] + wait + inputs[index]
                index += 1
            times[row + PRODUCED] = now
            times[row + DELIVERED] = delivered = now + inputs[row + DELIVERY]
            last = max(last, delivered)
            row = index
    return last
