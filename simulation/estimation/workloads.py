"""What the inputs alone say of each machine's queue."""

from dataclasses import dataclass

import numpy as np

from ...model import Instance
from ...model.internal import (
    change_rates,
    distribution_of,
    family_of,
    mean_of,
    stretch_of,
    visits_of,
)
from ...runtime.arrays import Floats
from ..inputs.chain import TickChain


@dataclass(frozen=True)
class Workloads:
    """By machine. Rates are per unit of clock time, and work is in open time.

    Attributes
    ----------
    visits, work_by_part
        By part and machine: the mean operations of an order, and the part's share of ``work``.
    work, variance
        The mean and the variance of the work that arrives, repairs included.
    onward
        By machine and other machine: the other's work on orders that have been at the first.
    capacity
        The servers times the share of the week that is open.
    changes, families
        The rate of set-ups under first come, first served, and the number of families.
    setup
        The mean set-up time.
    longest
        The longest mean operation.
    """

    visits: Floats
    work_by_part: Floats
    work: Floats
    variance: Floats
    onward: Floats
    capacity: Floats
    changes: Floats
    families: Floats
    setup: Floats
    longest: Floats

    @classmethod
    def of(cls, instance: Instance, chain: TickChain) -> "Workloads":
        machines = chain.machines
        index = {machine.name: number for number, machine in enumerate(machines)}
        visits, by_part = np.zeros((2, len(chain.planned_parts), len(machines)))
        variance, longest = np.zeros((2, len(machines)))
        onward = np.zeros((len(machines), len(machines)))
        families: list[set[str]] = [set() for _ in machines]
        for row, planned_part in enumerate(chain.planned_parts):
            part = planned_part.part
            means, squares = np.zeros((2, len(machines)))
            for route in planned_part.routes:
                sums = np.zeros(len(machines))
                backwards = [(index[step.machine], step) for step in reversed(route.operations)]
                first_visits = {at: place for place, (at, _) in enumerate(backwards)}
                for place, (at, operation) in enumerate(backwards):
                    if first_visits[at] == place:
                        onward[at] += part.demand_rate * route.share * sums
                    sums[at] += mean_of(operation.time)
                means += route.share * sums
                squares += route.share * sums**2
            for share, operation in visits_of(part):
                at, time = index[operation.machine], distribution_of(operation.time)
                visits[row, at] += share
                squares[at] += share * (time.cv * time.mean) ** 2
                longest[at] = max(longest[at], time.mean)
                families[at].add(family_of(part))
            by_part[row] = part.demand_rate * means
            variance += part.demand_rate * (squares + (part.demand_cv**2 - 1) * means**2)
        work = by_part.sum(axis=0)
        stretch = np.array([stretch_of(machine) for machine in machines])
        repair = np.array([m.breakdowns.repair if m.breakdowns else 0 for m in machines])
        changes = change_rates(machines, instance.parts, instance.suppliers)
        np.fill_diagonal(onward, 0)
        return cls(
            visits=visits,
            work_by_part=by_part * stretch,
            work=work * stretch,
            variance=np.maximum(variance, 0) * stretch**2 + 2 * work * (stretch - 1) * repair,
            onward=onward * stretch,
            capacity=np.array([machine.servers for machine in machines]) * chain.open_shares,
            changes=np.array([changes.get(machine.name, 0.0) for machine in machines]),
            families=np.array([len(names) for names in families], float),
            setup=np.array([mean_of(machine.setup or 0.0) for machine in machines]),
            longest=longest,
        )

    def swings(self) -> Floats:
        """By part, about the longest that another order holds it up at one machine."""
        swings: Floats = ((self.visits > 0) * self.longest / self.capacity).max(axis=1)
        return swings

    @property
    def fcfs_loads(self) -> Floats:
        """The loads, with the set-ups of first come, first served."""
        loads: Floats = (self.work + self.changes * self.setup) / self.capacity
        return loads

    def busy(self, unsorted: bool) -> Floats:
        """The work; and if orders are served ``unsorted``, the set-ups where there is the time."""
        busy: Floats = self.work + unsorted * (self.fcfs_loads < 1) * self.changes * self.setup
        return busy

    def memory(self, unsorted: bool) -> float:
        """The time over which the slowest machine forgets its backlog.

        A pilot can miss that, above all where a rare part has long operations. In heavy traffic
        the backlog is a reflected Brownian motion, whose memory is its variance over its drift
        squared. Dividing by the load keeps that right for an idle machine, which forgets in one
        operation.

        Set-ups add to the load where orders are served ``unsorted``. Otherwise their number
        is up to the plan, and all that is known is the time of one round of the families.
        """
        work = self.busy(unsorted)
        variance = self.variance + (work - self.work) * (self.setup + 2 * self.longest)
        idle, used = self.capacity - work, work > 0
        backlog = (variance * self.capacity)[used] / (work * idle**2)[used]
        one_round = (self.families > 1) * self.families * self.setup / idle
        return float(max(backlog.max(initial=0), one_round[work == self.work].max(initial=0)))
