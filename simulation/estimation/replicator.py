"""Starting the samples of plans, and adding replications until they are precise enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...model import Instance, Plan
from ...model.internal import limits
from ..inputs.chain import TickChain
from ..inputs.streams import Key, Stage
from ..settings import Settings
from ..trace import write_trace
from ..workers.runner import Runner
from .lengths import FEW_REPLICATIONS, FIRST_REPLICATIONS, fitted, in_cycles, rarest_part, wanted
from .meter import Meter
from .pilot import Pilots, borrowed, ticks_in
from .plant import Plant
from .sample import KEEPING_REPLICATIONS, SLICES, Sample
from .stopping import still_to_go
from .tally import Job

# The share of the budget that a pilot may spend. Where all lengths are given it only has to
# advise, and gets a share of what they ask for, or next to nothing.
_PILOT_SHARE, _ADVISING_SHARE, _NEXT_TO_NOTHING = 0.2, 0.05, 50_000
_KEPT_ORDERS = 40_000
_STAGES = {Stage.SEARCH: "Improving plans", Stage.SELECTION: "Selecting a plan"}


class Replicator:
    """Runs replications of plans, for ``instance`` unless a method is given another.

    A ``budget`` is a number of operations, and gives the same result every time. A ``deadline`` is
    a reading of `time.monotonic`: no work is begun that would end after it, but for the two
    replications that an interval needs.
    """

    def __init__(self, instance: Instance, settings: Settings, runner: Runner) -> None:
        self.instance, self.settings, self.runner = instance, settings, runner
        self._meter = Meter(runner, settings.engine)
        self._pilots = Pilots(settings, self._meter)
        # By the id of an instance, which is slow to hash. Holding it keeps the id its own.
        self._plants: dict[int, tuple[Instance, Plant]] = {}

    @property
    def operations(self) -> int:
        """All the operations simulated so far, pilots included."""
        return self._meter.operations

    def room(self, deadline: float | None) -> float:
        """About how many operations fit before ``deadline``."""
        return self._meter.room(deadline)

    def begin(
        self,
        plans: Sequence[Plan],
        budget: float | None = None,
        deadline: float | None = None,
        instances: Sequence[Instance] | None = None,
    ) -> list[Sample]:
        """Empty samples with one run length, so that they see the same orders.

        ``budget`` is for each plan, its pilot included, and by default that of the settings. A plan
        shares the pilot of an earlier one if a short run shows it to be alike. One that does not
        settle has no say in the lengths. ``instances`` gives each plan an instance of its own.
        """
        settings = self.settings
        budget = settings.budget if budget is None else budget
        started = []
        for plan, instance in zip(plans, instances or [self.instance] * len(plans), strict=True):
            chain = TickChain.of(instance, plan)
            plant = self._plant(instance, chain)
            most = self._pilot_budget(chain, min(budget, self.room(deadline)))
            started.append((plant, chain, self._pilots.of(plant, plan, chain, most)))
        pilots = [pilot for _, _, pilot in started]
        chains = [chain for _, chain, _ in started]
        room = min(budget - max(p.operations for p in pilots), self.room(deadline) / len(plans))
        cool_down = max((pilot.lead_time for pilot in pilots if pilot.settled), default=0)
        room /= max(chain.operations_per_order for chain in chains)
        wishes = [wanted(chain, plant, pilots, settings.precision) for plant, chain, _ in started]
        warmup, orders = map(max, zip(*wishes, strict=True))
        lengths = fitted(max(chains, key=rarest_part), warmup, orders, room, cool_down)
        return [
            Sample(plan, chain, plant, pilot, in_cycles(plant.cycle, *lengths, settings), budget)
            for plan, (plant, chain, pilot) in zip(plans, started, strict=True)
        ]

    def like(
        self,
        sample: Sample,
        plan: Plan,
        orders: float | None = None,
        instance: Instance | None = None,
    ) -> Sample:
        """An empty sample of another plan, with the warm-up of ``sample`` and no pilot.

        It measures about ``orders``, or as many as ``sample``. Only its replications can show that
        it does not settle. ``instance`` is by default the replicator's.
        """
        instance = instance or self.instance
        chain = TickChain.of(instance, plan)
        plant, lengths = self._plant(instance, chain), sample.lengths
        if orders is not None or plant.cycle != sample.plant.cycle:
            given = self.settings if orders is None else replace(self.settings, orders=None)
            orders = max(orders or sample.orders, min(plant.cycle.length, sample.orders))
            lengths = in_cycles(plant.cycle, sample.warmup, orders, given)
        return Sample(plan, chain, plant, borrowed(sample.pilot, chain), lengths, sample.budget)

    def extend(
        self,
        samples: Sequence[Sample],
        count: int,
        stage: Stage = Stage.ESTIMATE,
        deadline: float | None = None,
    ) -> bool:
        """Bring each sample up to ``count`` replications, on common random numbers.

        Returns False if the ``deadline`` stopped them, all at one smaller number.
        """
        while short := [sample for sample in samples if len(sample.totals) < count]:
            done, goal = min(len(sample.totals) for sample in short), count
            if deadline is not None:
                fitting = self.room(deadline) / sum(sample.operations_each for sample in short)
                if fitting < 1 and done >= 2:
                    return False
                # Half of what fits, so that a slower pace is seen in time.
                goal = min(max(done + math.ceil(fitting / 2), 2), count)
            todo = [(s, number) for s in short for number in range(len(s.totals), goal)]
            jobs = [self.job(sample, number, stage) for sample, number in todo]
            results = self._meter.run(jobs, _STAGES.get(stage, f"Simulating {count} replications"))
            for (sample, _), totals in zip(todo, results, strict=True):
                sample.totals.append(totals)
        return True

    def job(self, sample: Sample, number: int, stage: Stage = Stage.ESTIMATE) -> Job:
        """The job for one replication of ``sample``."""
        keep = min(max(_KEPT_ORDERS // len(sample.chain.planned_parts), 50), 4000)
        return Job(
            sample.chain,
            self.settings.engine,
            Key(self.settings.seed, stage, number),
            sample.warmup,
            sample.orders,
            keep if number < KEEPING_REPLICATIONS else 0,
            weeks=sample.lengths.weeks,
            slice_ticks=ticks_in(sample.slice, sample.chain),
            slices=SLICES + 1,
        )

    def run(
        self,
        samples: Sequence[Sample],
        excess: Callable[[], float] = lambda: 0,
        deadline: float | None = None,
        trace: bool = True,
    ) -> str:
        """Replicate until the costs are precise and ``excess()`` is at most 1; say why it ended.

        ``excess`` gives the largest ratio of some other half-width to its target.
        """
        if trace and self.settings.trace is not None:
            self.settings.progress("Writing the trace", 0)
            write_trace(self.job(samples[0], 0), self.settings.trace)
        if self.settings.replications:
            in_time = self.extend(samples, self.settings.replications, deadline=deadline)
            self._settled(samples, deadline)
            return "replications" if in_time else "time"
        most, count = min(map(self.affordable, samples)), FIRST_REPLICATIONS
        # A few go first where they may show that the rest are in vain, or dearer than thought.
        if most < 2 * count or not any(sample.pilot.proven for sample in samples):
            count = FEW_REPLICATIONS
        count = max(min(count, most), *(len(sample.totals) for sample in samples))
        while True:
            in_time = self.extend(samples, count, deadline=deadline)
            settled = self._settled(samples, deadline)
            if not settled:
                return "unsettled"
            if not in_time:
                return "time"
            most, wish = min(map(self.affordable, settled)), FIRST_REPLICATIONS
            if count >= FIRST_REPLICATIONS or all(sample.identical for sample in settled):
                ratio, beyond_reach = still_to_go(settled, most, self.settings)
                if beyond_reach and ratio <= 1:
                    return "unseen"
                if (ratio := max(ratio, excess())) <= 1:
                    return "precision"
                # Short of what seems needed, since that is a guess and too many are not taken back.
                wish = math.ceil(count * max(0.8 * min(ratio, 2.3) ** 2, 1.06))
            if count >= most:
                return "budget"
            count = min(wish, most)

    def affordable(self, sample: Sample) -> int:
        """The replications that the budget allows. An interval needs two, whatever it costs."""
        count = int((sample.budget - sample.pilot.operations) / sample.operations_each)
        return min(max(count, 2), limits.REPLICATIONS)

    def _plant(self, instance: Instance, chain: TickChain) -> Plant:
        if id(instance) not in self._plants:
            self._plants[id(instance)] = instance, Plant.of(instance, chain)
        return self._plants[id(instance)][1]

    def _pilot_budget(self, chain: TickChain, budget: float) -> float:
        settings = self.settings
        if not settings.orders or settings.warmup is None:
            return _PILOT_SHARE * budget
        count = settings.replications or FIRST_REPLICATIONS
        asked = count * (settings.warmup + settings.orders) * chain.operations_per_order
        return min(_PILOT_SHARE * budget, max(_ADVISING_SHARE * asked, _NEXT_TO_NOTHING))

    def _settled(self, samples: Sequence[Sample], deadline: float | None) -> list[Sample]:
        """Those that settle. Where waits grow after a warm-up that was given, a pilot decides."""
        for sample in samples:
            if self.settings.warmup is not None and sample.pilot.settled and sample.growing:
                budget = _PILOT_SHARE * min(sample.budget, self.room(deadline))
                sample.pilot = self._pilots.of(sample.plant, sample.plan, sample.chain, budget)
        return [sample for sample in samples if sample.settled]
