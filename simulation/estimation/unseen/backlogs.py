"""The queues that one long time at a machine leaves behind, by a fluid model.

While one server of c is held for a time S, the backlog of a machine with the work w rises at the
rate g = w - (c - 1), and then drains at d = c - w. Events at the rate r so add r g S² / (2 d w) to
the mean wait, which for one server is their term in the formula of Pollaczek and Khinchine. A pool
that keeps up without that server just has the longer queue of a smaller pool for the time S.

The backlog leaves at the machine's full speed. It floods any later machine that has less time to
spare, and there also delays the parts that never came near the first.
"""

import numpy as np

from ....runtime.arrays import Bools, Floats
from ...inputs.chain import TickChain
from ..workloads import Workloads


class Backlogs:
    """The fluid model of one plan. Times are clock times."""

    def __init__(self, chain: TickChain, loads: Workloads) -> None:
        self._chain, self._loads = chain, loads
        levels = [planned_part.level for planned_part in chain.planned_parts]
        self._levels = np.unique(levels, return_inverse=True)[1]
        # In a long queue, a plan that sorts the orders by part or family needs few set-ups.
        self._busy = loads.busy(not chain.keep_family and len(set(levels)) < len(levels))
        self._spare = loads.capacity - self._busy
        self._stretches: dict[int, Floats] = {}

    def lasting(self, machine: int, servers: int) -> float:
        """How long the queues take to recover from a stop of ``servers``, for each unit of it."""
        own = self._rise(machine, servers) / self._spare[machine]
        return float(max(1 + own, (self._withheld(machine, servers) / self._spare).max()))

    def flooded(self, machine: int, servers: int) -> Bools:
        """The machines at which a stop of ``servers`` leaves a queue, its own included."""
        flooded = self._floods(machine, servers) > 0
        flooded[machine] = True
        return flooded

    def effects(self, machine: int, servers: int, lengths: Floats, slack: Floats) -> Floats:
        """What one stop in a unit of time adds to four figures of each part.

        They are the wait, the tardiness, and the shares of orders that are late and that wait. Each
        is a table with a row for each in the column of ``lengths``.
        """
        visits, rise = self._loads.visits, self._rise(machine, servers)
        stopped = rise / self._busy[machine]
        # A level has caught up before those behind it have begun to.
        by_level = np.bincount(self._levels, self._loads.work_by_part[:, machine])
        behind = (by_level.sum() - by_level.cumsum())[self._levels]
        lasting = lengths * (1 + np.maximum(rise - behind, 0) / (self._spare[machine] + behind))
        effects = _triangle(lasting, lengths * stopped * self._stretch(machine), slack)
        if servers < self._chain.machines[machine].servers:
            effects += self._smaller_pool(machine, servers, lengths, slack)
        effects *= visits[:, machine]

        floods = self._floods(machine, servers)
        if len(later := np.flatnonzero(floods > 0)):
            spans = (self._withheld(machine, servers) / self._spare)[later]
            spans = spans + stopped * np.minimum(visits[:, [machine]], 1)
            peaks = np.column_stack([self._stretch(at) for at in later.tolist()])
            peaks *= (floods / self._loads.capacity)[later]
            # The worst flood on a part's way spares it most of the others.
            worst = np.arange(len(visits)), (visits[:, later] * spans * peaks).argmax(axis=1)
            flood = _triangle(lengths * spans[worst], lengths * peaks[worst], slack)
            effects += visits[:, later][worst] * flood
        return effects

    def _rise(self, machine: int, servers: int) -> float:
        """The rate at which work piles up while ``servers`` are held."""
        return max(float(servers * self._chain.open_shares[machine] - self._spare[machine]), 0)

    def _withheld(self, machine: int, servers: int) -> Floats:
        """By machine, the work that a unit of the stop keeps from it."""
        work = self._loads.work
        stopped = self._rise(machine, servers) / self._busy[machine]
        with_setups = self._busy / np.where(work > 0, work, 1)
        withheld: Floats = stopped * self._loads.onward[machine] * with_setups
        return withheld

    def _floods(self, machine: int, servers: int) -> Floats:
        """By machine, the backlog that it has once the stopped one has caught up."""
        catching_up = self._rise(machine, servers) / self._spare[machine]
        floods: Floats = self._withheld(machine, servers) - catching_up * self._spare
        return floods

    def _stretch(self, machine: int) -> Floats:
        """By part, the factor by which orders that overtake it lengthen a long wait."""
        if machine not in self._stretches:
            chain, routing = self._chain, self._chain.routing
            here = routing.steps["machine"] == machine
            ranks, parts = chain.ranks[here], routing.steps["part"][here]
            work = chain.shares[parts] * routing.shares[here] * routing.works["mean"][here]
            # In a long queue all are late, and only what is the same for every order ranks them.
            fixed = np.where(ranks["ages"], ranks["floor"], ranks["offset"] * (1 - ranks["placed"]))
            keys = np.unique(fixed, return_inverse=True)[1] + len(fixed) * ranks["level"]
            places = np.unique(keys, return_inverse=True)[1]
            load = self._loads.work[machine] / self._loads.capacity[machine]
            by_place = np.bincount(places, work) * load / (work.sum() or 1)
            ahead = np.zeros(len(chain.shares))
            np.maximum.at(ahead, parts, (by_place.cumsum() - by_place)[places])
            self._stretches[machine] = 1 / (1 - ahead)
        return self._stretches[machine]

    def _smaller_pool(self, machine: int, servers: int, lengths: Floats, slack: Floats) -> Floats:
        """The effects of the queue that the servers which are left have by chance."""
        chain = self._chain
        left = chain.machines[machine].servers - servers
        load = min(self._busy[machine] / chain.open_shares[machine] / left, 0.99)
        rate = chain.demand_rate * chain.shares @ self._loads.visits[:, machine]
        # About the chance of a wait, and the mean of such a wait. By chance alone, a queue grows
        # only as the root of the orders that come.
        chance = load ** (np.sqrt(2 * (left + 1)) - 1)
        queue = np.minimum(load / (1 - load), np.sqrt(rate * lengths))
        wait = queue / rate * self._stretch(machine)
        waiting = lengths * chance * np.ones(len(slack))
        beyond = waiting * np.exp(-slack / np.maximum(wait, 1e-300))
        return np.array([waiting * wait, beyond * wait, beyond, waiting])


def _triangle(lasting: Floats, peak: Floats, slack: Floats) -> Floats:
    """The effects of waits that are spread evenly up to ``peak``, for the time ``lasting``."""
    over = np.maximum(peak - slack, 0)
    late = lasting * over / np.where(peak > 0, peak, 1)
    return np.array([lasting * peak / 2, late * over / 2, late, lasting * (peak > 0)])
