"""The compiled engine's factory: one event loop over arrays.

Events come from *sources*, each of which knows its next event: the sorted arrivals at the
factory, one first-in first-out lane for each distinct move time, and each server. A tournament
tree finds the earliest source without a branch. A machine has a linked queue for each priority
level and a bit for each queue that holds an order, so a pick takes the same time at any load.
"""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..model.compiling import compiled
from .chain import NEVER, Ints

Records = np.ndarray[Any, Any]

# Indices are unsigned, which spares Numba its check for negative ones. 0 is "no order".
_INDEX = np.uint32

ORDER = np.dtype(
    [
        ("slot", np.int64),  # where its current operation is in the ring; NEVER if unused
        ("since", np.int64),  # when it joined its queue, or will leave its lane
        ("step", _INDEX),
        ("next", _INDEX),
        ("previous", _INDEX),
    ],
    align=True,
)
STEP = np.dtype(
    [
        ("move", np.int64),  # the ticks of the move that leads here
        ("lane", _INDEX),  # the source for that move; 0 if there is none
        ("machine", _INDEX),
        ("queue", _INDEX),
        ("column", _INDEX),  # its place in an order's row
        ("last", np.bool_),
    ],
    align=True,
)
MACHINE = np.dtype(
    [
        ("arrivals", np.int64),
        ("last_arrival", np.int64),
        ("squared_gaps", np.float64),
        ("waiting", np.int64),
        ("idle", _INDEX),  # the first of its idle servers; 0 if there is none
        ("word", _INDEX),  # its first word of queue bits
        ("ready", np.bool_),
    ],
    align=True,
)
# A queue, a lane or a server. A server holds its order in "head", and the next idle one in "tail".
LINE = np.dtype([("head", _INDEX), ("tail", _INDEX), ("machine", _INDEX)], align=True)
STATE = np.dtype([("free", _INDEX), ("used", _INDEX), ("in_factory", np.int64)], align=True)


@compiled
def run_factory(
    until: int,
    arrivals: Ints,
    ring: Ints,
    orders: Records,
    steps: Records,
    machines: Records,
    queues: Records,
    bits: Ints,
    sources: Records,
    first_server: int,
    tree: Ints,
    ready: Records,
    states: Records,
) -> int:
    """Simulate every event before ``until``, and return how many ``arrivals`` were taken in.

    ``arrivals`` has the rows (time, slot, step), sorted, and ends with one that never comes.
    ``ring`` holds the work of each operation, which is replaced by its wait when it starts.
    """
    state = states[0]
    mask = len(ring) - 1
    leaves = len(tree) // 2
    taken = 0
    waking = 0

    def schedule(source: Any, time: int) -> None:
        node = np.uint64(leaves + source)
        winner = np.int64(source)
        tree[node, 0] = time
        while node > 1:
            rival_time, rival = tree[node ^ np.uint64(1), 0], tree[node ^ np.uint64(1), 1]
            winner ^= (winner ^ rival) & ((rival_time - time) >> 63)
            time = min(time, rival_time)
            node >>= np.uint64(1)
            tree[node, 0], tree[node, 1] = time, winner

    def placed_later(one: Any, other: Any) -> Any:
        # Rows placed at the same instant lie in the ring by part name, then by number.
        row = one.slot - steps[one.step].column
        other_row = other.slot - steps[other.step].column
        placed, other_placed = ring[row & mask], ring[other_row & mask]
        return placed > other_placed or (placed == other_placed and row > other_row)

    def join(number: Any, now: int) -> None:
        order = orders[number]
        step = steps[order.step]
        queue = queues[step.queue]
        order.since = now
        before, after = queue.tail, _INDEX(0)
        while before and orders[before].since == now and placed_later(orders[before], order):
            before, after = orders[before].previous, before
        order.previous, order.next = before, after
        orders[before].next = orders[after].previous = number
        queue.head = queue.head if before else number
        queue.tail = queue.tail if after else number
        bits[step.queue >> 6] |= 1 << (step.queue & 63)
        machines[step.machine].waiting += 1

    def first_queue(machine: Any) -> Any:
        word = machine.word
        while bits[word] == 0:
            word = _INDEX(word + 1)
        return _INDEX(word * 64 + trailing_zeros(bits[word]))

    def leave_queue(machine: Any) -> Any:
        index = first_queue(machine)
        queue = queues[index]
        number = queue.head
        after = orders[number].next
        orders[after].previous = 0
        queue.head = after
        queue.tail = queue.tail if after else after
        bits[index >> 6] ^= np.int64(after == 0) << (index & 63)
        machine.waiting -= 1
        return number

    def start(server: Any, number: Any, now: int) -> None:
        order = orders[number]
        slot = np.uint64(order.slot & mask)
        work, ring[slot] = ring[slot], now - order.since
        sources[server].head = number
        schedule(server, now + work)

    schedule(0, arrivals[0, 0])
    while tree[1, 0] < until:
        now, source = tree[1, 0], _INDEX(tree[1, 1])
        line = sources[source]
        number = line.head

        if source >= first_server:  # an operation ends
            machine = machines[line.machine]
            line.tail, machine.idle = machine.idle, source
            schedule(source, NEVER)
            ready[waking] = line.machine
            waking += (machine.waiting > 0) & (not machine.ready)
            machine.ready |= machine.waiting > 0
            order = orders[number]
            if steps[order.step].last:
                order.slot, order.next, state.free = NEVER, state.free, number
                state.in_factory -= 1
                number = _INDEX(0)
            else:
                order.slot += 1
                order.step += 1
                step = steps[order.step]
                if step.lane:
                    lane = sources[step.lane]
                    order.since, order.next = now + step.move, 0
                    if lane.head:
                        orders[lane.tail].next = number
                    else:
                        lane.head = number
                        schedule(step.lane, order.since)
                    lane.tail = number
                    number = _INDEX(0)
        elif source:  # a move ends
            line.head = orders[number].next
            schedule(source, orders[line.head].since if line.head else NEVER)
        else:  # an order reaches the factory
            if state.free:
                number = state.free
                state.free = orders[number].next
            else:
                state.used += 1
                number = state.used
            orders[number].slot, orders[number].step = arrivals[taken, 1], arrivals[taken, 2]
            state.in_factory += 1
            taken += 1
            schedule(0, arrivals[taken, 0])

        if number:  # that order reaches a machine
            index = steps[orders[number].step].machine
            machine = machines[index]
            gap = float(now - machine.last_arrival)
            machine.arrivals += 1
            machine.last_arrival = now
            machine.squared_gaps += gap * gap
            join(number, now)
            ready[waking] = index
            waking += (machine.idle > 0) & (not machine.ready)
            machine.ready |= machine.idle > 0

        while waking and tree[1, 0] > now:  # the instant is over, and machines pick
            no_time = False
            for position in range(waking):
                head = queues[first_queue(machines[ready[position]])].head
                no_time |= ring[orders[head].slot & mask] == 0
            still = 0
            for position in range(waking):
                machine = machines[ready[position]]
                head = queues[first_queue(machine)].head
                if not no_time or ring[orders[head].slot & mask] == 0:
                    server = machine.idle
                    machine.idle = sources[server].tail
                    start(server, leave_queue(machine), now)
                machine.ready = (machine.idle > 0) & (machine.waiting > 0)
                ready[still] = ready[position]
                still += machine.ready
            waking = still
    return taken
