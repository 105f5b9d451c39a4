"""The estimates from which an instance is written."""

from dataclasses import dataclass

import numpy as np

from ...runtime.arrays import Floats, Ints
from ..log import WEEK, EventLog, Flags, groups, numbered
from ..opening import Opening
from ..window import Window
from .demand import load_errors
from .holds import nights_added
from .pooling import pooled
from .routes import variants_of, whole_orders
from .stations import opening_hours, stations_of
from .visits import visit_numbers, visits_of

_HIGHEST_LOAD = 0.98
# A hold below this share of the mean flow time is left out.
_SHORTEST_HOLD = 0.001


@dataclass(frozen=True)
class Times:
    """For each visit, the mean and the cv of its step."""

    mean: Floats
    cv: Floats


class Draft:
    """A plant being fitted to the ``rows`` of a log, of which some are not ``timed``.

    Attributes
    ----------
    log
        The log with a row for each visit. A route is written from the visits of one order.
    work, holds, net_holds
        By visit: its step's time and hold, and the hold that this one order had.
    rates, variants
        By part: its orders in an hour, and its routes.
    openings, servers, work_factors
        By machine. Its times were scaled by the last, to keep its load.
    load_errors
        By machine, how far its load may be off by chance, as a share of it.
    demand_factor
        The share of the log's demand that the machines can take.
    """

    def __init__(self, rows: EventLog, window: Window, timed: Flags) -> None:
        self.window = window
        self.timed_counts = np.bincount(rows.machine, timed)
        self.openings, self.demand_hours = opening_hours(rows, timed, window.first)
        self.visits = visits = visits_of(rows, self.openings, timed, window.first)
        self.log = log = visits.log
        number, before = visit_numbers(log), np.roll(log.machine, 1)
        before[log.firsts] = -1
        leg = numbered(log.machine, before)
        leg_of_part = numbered(leg, visits.part, number)
        self.stations = stations_of(visits, self.openings, leg_of_part)

        self.weights, margin = whole_orders(visits, window)
        self.variants, self.route_count = variants_of(visits, self.weights)
        self._shares = np.zeros(len(log.part))
        for variant in (variant for variants in self.variants for variant in variants):
            self._shares[variant.order] = variant.share
        # Until then, orders that were under way pass for new ones.
        self.steady_from = window.first + (margin if window.cut and not window.releases else 0)
        self._demand = self._demand_rates()

        self._done = visits.work + self.stations.changeover
        self.load_errors = load_errors(log, self._done, self.demand_hours, self.steady_from)
        of_part = numbered(log.machine, visits.part)
        self._work = Times(*pooled(self._done, [log.machine, of_part, numbered(of_part, number)]))
        spent = self.stations.hold + visits.idle
        # Operations that ran side by side follow each other here, so the holds give up that time.
        overlap = np.nan_to_num(np.minimum(visits.ready, log.end) - log.start).clip(0)
        self.net_holds = np.nan_to_num(spent) - overlap
        self.hold_share = max(float(self.net_holds.sum() / log.flow.sum()), 0.0)
        self.holds = self._holds(spent, [leg, leg_of_part])
        self._balance()

    def scale(self, demand: Floats, holds: Floats) -> None:
        """Multiply each part's demand and holds."""
        self._demand = self._demand * demand
        self.holds = Times(self.holds.mean * holds[self.visits.part], self.holds.cv)
        self._balance()

    def _demand_rates(self) -> Floats:
        log, begin = self.log, self.steady_from
        last = max(float(log.arrived.max()), begin)
        orders = max(int(np.sum((log.arrived >= begin) & (log.arrived < last))), 1)
        rate = orders / self._worth(self.demand_hours, begin, last)
        return np.asarray(rate * np.bincount(log.part) / len(log.part))

    def _worth(self, opening: Opening, start: float, end: float) -> float:
        """The hours that a period stands for. From a Monday to its Friday may be a whole week."""
        return opening.between(start, end) * WEEK / opening.hours or self.window.length

    def _fitted(self, values: Floats) -> Floats:
        """Values by visit, weighted by how often an hour the fitted routes repeat that visit."""
        return values * (self._demand[self.log.part] * self._shares)[self.log.order]

    def _logged(self, values: Floats) -> Floats:
        """Values by visit, weighted so that all whole orders stand for an hour's."""
        return (
            values * self.weights[self.log.order] * float(self._demand.sum() / self.weights.sum())
        )

    def _holds(self, spent: Floats, levels: list[Ints]) -> Times:
        mean, cv = pooled(spent, levels)
        # No part inherits a hold that its own orders rule out.
        never = np.bincount(levels[-1], np.nan_to_num(spent)) == 0
        seen = np.bincount(levels[-1], np.isfinite(spent))
        mean[(never & (seen >= 5))[levels[-1]]] = 0
        mean[mean < _SHORTEST_HOLD * self.log.flow.mean()] = 0
        if not self.window.releases:
            mean[self.log.firsts] = 0
        held = np.flatnonzero((mean > 0) & np.isfinite(spent))
        by_machine = groups(self.log.machine[held], len(self.openings))
        for opening, at in zip(self.openings, by_machine, strict=True):
            columns = (self.visits.ready, spent, mean, cv)
            added = nights_added(opening, *(column[held[at]] for column in columns))
            self.net_holds[held[at]] -= added
        if fitted := self._fitted(mean).sum():
            mean *= np.clip(self._logged(self.net_holds).sum() / fitted, 0, 2)
        return Times(mean, cv)

    def _balance(self) -> None:
        """Give each machine the work that it did, and no more than it can do."""
        machine = self.log.machine
        if self.window.cut:
            # A machine that never closes gets its work in the hours of demand, more or less.
            paces = [self.demand_hours if own.always else own for own in self.openings]
            hours = [self._worth(pace, self.window.first, self.window.end) for pace in paces]
            done = np.bincount(machine, self._done) / hours
        else:
            done = np.bincount(machine, self._logged(self._done)).astype(float)
        brought = np.bincount(machine, self._fitted(self._work.mean))
        factors = np.divide(done, brought, out=np.ones(len(done)), where=done * brought > 0)
        self.work_factors = factors.clip(0.5, 2)
        self.work = Times(self._work.mean * self.work_factors[machine], self._work.cv)

        # An instance has no overloaded machine: use the overlaps seen, and then cut the demand.
        busy = brought * self.work_factors * WEEK / [opening.hours for opening in self.openings]
        needed = np.ceil(busy / _HIGHEST_LOAD).astype(np.int64)
        self.servers = needed.clip(self.stations.servers, self.stations.most)
        self.bottleneck = int(np.argmax(busy / self.servers))
        self.demand_factor = _HIGHEST_LOAD / max(float(np.max(busy / self.servers)), _HIGHEST_LOAD)
        self.rates = self._demand * self.demand_factor
        self.used = np.bincount(machine, self._shares[self.log.order]) > 0
