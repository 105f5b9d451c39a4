"""The estimates from which an instance is written."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...runtime.arrays import Floats, Ints
from ..log import SECOND, WEEK, EventLog, Flags, groups, numbered
from ..window import Window
from .holds import nights_added
from .pooling import pooled
from .routes import variants_of, whole_orders
from .stations import opening_hours, stations_of
from .visits import visit_numbers, visits_of

_HIGHEST_LOAD = 0.98
_BATCHES = 20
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

    @property
    def load_errors(self) -> Floats:
        """By machine, how far its load may be off by chance, as a share of it, with 95% confidence.

        The means of batches allow for bursts and swings in demand. Work counts when its order
        arrives, since a queue evens out the times at which it is done.
        """
        log, count = self.log, len(self.openings)
        steady = log.arrived >= min(self.steady_from, float(np.median(log.arrived)))
        clock = self.demand_hours.clock(log.arrived)
        passed = (clock - clock[steady].min()) / max(float(np.ptp(clock[steady])), SECOND)
        batch = (passed * _BATCHES).astype(np.int64).clip(0, _BATCHES - 1)[log.order]
        work = np.bincount(
            batch * count + log.machine, self._done * steady[log.order], _BATCHES * count
        ).reshape(_BATCHES, count)
        spread = work.std(axis=0, ddof=1) / np.maximum(work.mean(axis=0), 1e-300)
        return np.asarray(stdtrit(_BATCHES - 1, 0.975) * spread / np.sqrt(_BATCHES))

    def _demand_rates(self) -> Floats:
        log, window, begin = self.log, self.window, self.steady_from
        # Where orders come in opening hours, a window may hold more than its share of those.
        hours = self.demand_hours.between(begin, window.last) * WEEK / self.demand_hours.hours
        rate = max(int(np.sum(log.arrived >= begin)) - 1, 1) / (hours or window.length)
        return np.asarray(rate * np.bincount(log.part) / len(log.part))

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
        hourly = self._done / self.window.length if self.window.cut else self._logged(self._done)
        done, brought = (
            np.bincount(machine, hourly),
            np.bincount(machine, self._fitted(self._work.mean)),
        )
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
