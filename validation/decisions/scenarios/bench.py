"""Plants simulated side by side, on common random numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....model import Estimate, InputError, Instance, Plan
from ....simulation import Settings, Simulation
from ....simulation.internal import (
    Job,
    Replicator,
    Runner,
    Sample,
    Stage,
    TickChain,
    cost_of,
    difference,
    estimates,
    summarize,
)

# A plant near its limit, or with a rare part, needs far longer runs. Past this factor it runs
# apart, or the others would spend their budget on a length that they do not need.
_MOST_STRETCH = 4
_LEAST_KEPT = 20
BASE = "base"


class Trial(NamedTuple):
    """A plant to simulate, and what warnings call it."""

    name: str
    instance: Instance
    plan: Plan


class Outcome(NamedTuple):
    """A plant's figures and its saving, as far as they settle; or why it cannot be measured."""

    simulated: Simulation | None = None
    saving: Estimate | None = None
    refusal: str = ""


@dataclass(frozen=True)
class SideBySide:
    """The base's figures and its sample, and what became of each other plant."""

    base: Simulation
    sample: Sample
    others: list[Outcome]


class Bench(Replicator):
    """A replicator for many plants, which gathers the warnings of all their runs."""

    def __init__(self, instance: Instance, settings: Settings, runner: Runner) -> None:
        super().__init__(instance, settings, runner)
        self._kept_share = 1.0
        self._warnings: dict[str, list[tuple[str, str]]] = {}

    def job(self, sample: Sample, number: int, stage: Stage = Stage.ESTIMATE) -> Job:
        job = super().job(sample, number, stage)
        return replace(job, keep=job.keep and max(int(job.keep * self._kept_share), _LEAST_KEPT))

    def side_by_side(
        self, base: Trial, others: Sequence[Trial], budget: float | None = None
    ) -> SideBySide:
        """Simulate all, for at most ``budget`` operations each. The savings hold together."""
        # The orders kept for percentiles would fill the memory in a long sweep.
        self._kept_share = min(2 / max(len(others), 1), 1)
        refusals = [refusal(trial.instance, trial.plan) for trial in others]
        trials = [base, *(t for t, refused in zip(others, refusals, strict=True) if not refused)]
        samples = [self._begin([trial], budget)[0] for trial in trials]
        near = [i for i, sample in enumerate(samples) if not i or self._pairs(samples[0], sample)]
        paired = self._begin([trials[index] for index in near], budget)
        stopped = self.run(paired, lambda: self._excess(paired, len(others)))
        for index, sample in zip(near, paired, strict=True):
            samples[index] = sample

        first, found = samples[0], []
        simulated = self._summary(base, first, stopped)
        for index, (trial, sample) in enumerate(zip(trials[1:], samples[1:], strict=True), 1):
            outcome = self._finished(trial, sample, stopped if index in near else None)
            if outcome.simulated and first.settled:
                compare = difference if index in near else _unpaired_difference
                saving = compare(first, sample, self.settings.confidence, len(others))
                outcome = Outcome(outcome.simulated, saving)
            found.append(outcome)
            sample.totals = []
        coming = iter(found)
        outcomes = [Outcome(refusal=refused) if refused else next(coming) for refused in refusals]
        return SideBySide(simulated, first, outcomes)

    def alone(self, trial: Trial, budget: float) -> Simulation | None:
        """One plant's figures, with a run length of its own. None if it does not settle."""
        return self._finished(trial, self._begin([trial], budget)[0], None).simulated

    def warnings(self) -> list[str]:
        """One warning of each kind, under the name of the first run that it concerns."""
        found = []
        for (name, text), *more in self._warnings.values():
            found.append(f"{name}{f' (and {len(more)} more)' if more else ''}: {text}")
        return found

    def _begin(self, trials: Sequence[Trial], budget: float | None) -> list[Sample]:
        plans, instances = [t.plan for t in trials], [t.instance for t in trials]
        return self.begin(plans, budget, instances=instances)

    def _pairs(self, base: Sample, other: Sample) -> bool:
        """Whether both can have one run length. A replication should span ten warm-ups or so."""
        longest = _MOST_STRETCH * max(base.pilot.warmup, base.orders / 10)
        alike = other.pilot.warmup <= longest and other.orders <= _MOST_STRETCH * base.orders
        return base.settled and other.settled and (alike or self.settings.orders is not None)

    def _finished(self, trial: Trial, sample: Sample, stopped: str | None) -> Outcome:
        """The figures of a sample, which is run first unless it has ``stopped``."""
        if stopped is None and sample.settled:
            stopped = self.run([sample], trace=False)
        if not (stopped and sample.settled):
            return Outcome()
        try:
            return Outcome(self._summary(trial, sample, stopped))
        except InputError as error:  # the orders that were given hold none of a rare part
            return Outcome(refusal=error.problems[0])

    def _summary(self, trial: Trial, sample: Sample, stopped: str) -> Simulation:
        simulated = summarize(trial.instance, sample, self.settings, stopped)
        for text in simulated.warnings:
            self._warnings.setdefault(re.sub(r"[\d,.]", "", text), []).append((trial.name, text))
        return simulated

    def _excess(self, samples: Sequence[Sample], together: int) -> float:
        """The widest saving, over the precision times the larger of its two costs.

        What the runs may have missed is left out here, as `run` attends to that by itself.
        """
        base, settings, ratios = samples[0], self.settings, [0.0]
        for sample in samples[1:] if base.settled else ():
            if sample.settled and (scale := max(base.cost()[0], sample.cost()[0])):
                rows = (base.cost() - sample.cost())[:, None]
                [saving] = estimates(rows, settings.confidence, together)
                ratios.append(saving.half_width / scale / settings.precision)
        return float(max(ratios))


def refusal(instance: Instance, plan: Plan) -> str:
    """Why the simulation cannot take a plant, as when a part is too rare for its clock, or ""."""
    try:
        TickChain.of(instance, plan)
    except InputError as error:
        return error.problems[0]
    return ""


def _unpaired_difference(
    first: Sample, second: Sample, confidence: float, together: int
) -> Estimate:
    """The difference between samples of other lengths, taken as independent.

    What random numbers they still share makes the true error smaller.
    """
    one, other = cost_of(first, confidence, together), cost_of(second, confidence, together)
    mean = one.mean - other.mean
    below = math.hypot(one.mean - one.low, other.high - other.mean)
    above = math.hypot(one.high - one.mean, other.mean - other.low)
    return Estimate(mean, mean - below, mean + above)
