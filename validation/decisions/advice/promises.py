"""The shortest promises that are kept, found on one set of orders and confirmed on another."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ....model import Estimate, Instance
from ....runtime.arrays import Floats
from ....runtime.errors import quote
from ....simulation.internal import (
    FIRST_REPLICATIONS,
    Job,
    Replicator,
    Sample,
    Stage,
    estimate,
    leave_one_out,
    summarize,
)

_BLIND_TO_DUE_DATES = ("fcfs", "spt")
_FIRST_COUNT, _MOST_COUNT, _MOST_ROUNDS = 5, 400, 40
_CONFIRMATION_SHARE = 0.3
_ROUNDING = 1.005
# Single lead times: the most held in all, and the most and the least for a part and replication.
_MOST_HELD, _MOST_KEPT, _LEAST_KEPT = 4_000_000, 4000, 50
# A share is off once it misses by this many times the half-width that was wanted.
_OFF = 3
_UNSETTLED = "With the promises in force the run does not settle, so none is given."


@dataclass(frozen=True)
class Promises:
    """By part, the promise and the share of fresh orders that kept it."""

    due_dates: Mapping[str, float]
    kept: Mapping[str, Estimate]
    warnings: tuple[str, ...] = ()


class PromiseSearch(Replicator):
    """Looks for the promises of the ``base`` sample's plan, with that sample's run length."""

    def __init__(self, replicator: Replicator, base: Sample, service: float, budget: float) -> None:
        super().__init__(replicator.instance, replicator.settings, replicator.runner)
        self._base, self._service = base, service
        affordable = budget / base.operations_each
        self._for_search = max(int((1 - _CONFIRMATION_SHARE) * affordable), 2)
        self._for_confirmation = max(int(_CONFIRMATION_SHARE * affordable), 2)
        if count := self.settings.replications:
            self._for_search, self._for_confirmation = _MOST_ROUNDS * count, count
        # At 95% and the default precision, a share is wanted to a third of a percentage point.
        self._reach = self.settings.precision / 3 * min((1 - service) / 0.05, 1)

    def job(self, sample: Sample, number: int, stage: Stage = Stage.ESTIMATE) -> Job:
        """Every replication of the search keeps single orders, as many as the memory allows."""
        count = self.settings.replications or min(self._for_search, _MOST_COUNT)
        room = _MOST_HELD // count // len(sample.chain.planned_parts)
        keep = min(max(room, _LEAST_KEPT), _MOST_KEPT) if stage is Stage.SEARCH else 0
        return replace(super().job(sample, number, stage), keep=keep)

    def promises(self) -> Promises:
        """Find the promises, and simulate fresh orders with all of them in force."""
        due_dates, count = self._search()
        if due_dates:
            sample = self._sample(due_dates)
            self.extend([sample], min(count, self._for_confirmation), Stage.SELECTION)
            if sample.settled:
                parts = summarize(
                    self._with(due_dates), sample, self.settings, "replications"
                ).parts
                kept = {name: share for name in due_dates if (share := parts[name].on_time)}
                return Promises(due_dates, kept, self._doubts(kept))
        return Promises({}, {}, (_UNSETTLED,))

    def _search(self) -> tuple[dict[str, float], int]:
        """The promises, and the replications that they took. Empty if a run does not settle.

        A rule that reads due dates changes the lead times with every new promise. So the promises
        are set to the lead times' quantiles, round after round, until they reproduce themselves.
        The rounds start with few replications, and get more each time that they come to rest.
        """
        rule, fixed = self._base.plan.dispatch, self.settings.replications
        feedback = rule is not None and rule.rule not in _BLIND_TO_DUE_DATES
        due_dates: dict[str, float] = {}
        sample, left = self._sample(due_dates), self._for_search
        count = fixed or min(_FIRST_COUNT, max(left // 8, 1) if feedback else left)
        for _ in range(_MOST_ROUNDS):
            left -= count - len(sample.totals)
            self.extend([sample], count, Stage.SEARCH)
            if not sample.settled:
                return {}, count
            times, before = self._lead_times(sample), due_dates
            due_dates = {name: self._quantile(rows[:, 1]) for name, rows in times.items()}
            needed = fixed or self._needed(times, due_dates, count)
            # Rest is judged more loosely while the quantiles are still rough.
            calm = self._reach / 2 * min(math.sqrt(max(needed / count, 1)), 2)
            resting = not feedback or _moved(times, before, due_dates) <= calm
            room = left if feedback else left + count
            if (resting and count >= needed) or room < count + (not feedback):
                break
            if resting:
                count = min(needed, 4 * count, room)
            if feedback:
                sample = self._sample(due_dates)
                if room < 3 * count:  # the last round gets all that it can use
                    count = min(max(needed, count), room)
        order = (part.name for part in self.instance.parts if part.name in times)
        return {name: self._rounded(times[name][:, 1]) for name in order}, max(needed, count)

    def _sample(self, due_dates: Mapping[str, float]) -> Sample:
        return self.like(self._base, self._base.plan, instance=self._with(due_dates))

    def _with(self, due_dates: Mapping[str, float]) -> Instance:
        parts = tuple(p.replace(due=due_dates.get(p.name, p.due)) for p in self.instance.parts)
        # Due times cannot make an instance invalid, and checking a large one is slow.
        return self.instance.model_copy(update={"parts": parts})

    def _lead_times(self, sample: Sample) -> dict[str, Floats]:
        """By part, rows that start with a replication's number and an order's lead time."""
        names = [planned.part.name for planned in sample.chain.planned_parts]
        return {name: rows for name, rows in zip(names, sample.kept(), strict=True) if len(rows)}

    def _needed(
        self, times: Mapping[str, Floats], due_dates: Mapping[str, float], count: int
    ) -> int:
        """The replications after which every part's share on time is known well enough."""
        if count < FIRST_REPLICATIONS:
            return FIRST_REPLICATIONS
        widest = 0.0
        for name, rows in times.items():
            origins, on_time = rows[:, 0].astype(int), rows[:, 1] <= due_dates[name]
            sums = [np.bincount(origins, weights, count) for weights in (on_time, None)]
            kept, orders = leave_one_out(np.column_stack(sums).astype(float)).T
            share = estimate(kept / np.maximum(orders, 1), self.settings.confidence)
            widest = max(widest, share.half_width)
        # Asking for a little more than the estimate spares a round for each few that are missing.
        more = 1.2 * (widest / self._reach) ** 2 if widest > self._reach else 1
        return min(math.ceil(count * more), _MOST_COUNT)

    def _quantile(self, lead_times: Floats) -> float:
        return float(np.quantile(lead_times, self._service, method="higher"))

    def _rounded(self, lead_times: Floats) -> float:
        """The quantile, rounded up to as few digits as leave it and its share about the same."""
        least = self._quantile(lead_times)
        share = np.mean(lead_times <= least) + min(self._reach / 4, (1 - self._service) / 50)
        for digits in range(3, 10):
            places = digits - 1 - math.floor(math.log10(least or 1))
            rounded = round(math.ceil(round(least * 10**places, 6)) / 10**places, places)
            if least <= rounded <= _ROUNDING * least and np.mean(lead_times <= rounded) <= share:
                return float(rounded)
        return least

    def _doubts(self, kept: Mapping[str, Estimate]) -> tuple[str, ...]:
        """Warnings for the promises that fresh orders do not bear out."""
        floor = self._service - _OFF * self._reach
        unseen = [part.name for part in self.instance.parts if part.name not in kept]
        missed = [name for name, share in kept.items() if share.high < floor]
        vague = [name for name, share in kept.items() if share.low < floor <= share.high]
        warnings = []
        for names, finding in (
            (unseen, "too few orders were simulated to make a promise"),
            (missed, f"fresh orders kept the promise less than {floor:.1%} of the time"),
            (vague, f"fresh orders do not show that the promise is kept {floor:.1%} of the time"),
        ):
            if names:
                more = f" and {len(names) - 1} more" if len(names) > 1 else ""
                warnings.append(f"For {quote(names[0])}{more}, {finding}. Try a larger budget.")
        return tuple(warnings)


def _moved(
    times: Mapping[str, Floats], before: Mapping[str, float], after: Mapping[str, float]
) -> float:
    """The largest share of a part's orders that lie between its old promise and its new one."""
    return max(
        float(np.mean((rows[:, 1] <= before.get(name, -1)) != (rows[:, 1] <= after[name])))
        for name, rows in times.items()
    )
