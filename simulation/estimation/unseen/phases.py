"""The error of measuring part of a cycle, which is the same in every replication."""

from dataclasses import dataclass

import numpy as np

from ....runtime.arrays import Floats
from ...inputs.orders import ARRIVED, PRODUCED
from ..sample import Sample

# Fixed gaps that never meet again still come near ratios that no run evens out.
_LEAST_SHARE = 1e-3


@dataclass(frozen=True)
class Blur:
    """What part of a cycle does to a sample.

    Attributes
    ----------
    times, reach
        By part: how far its mean times may be off either way, and how much longer than the slowest
        order seen another may take.
    share
        The share of the orders that fall in the unfinished cycle.
    why
        The cause, in words.
    """

    times: Floats
    reach: Floats
    share: float = 0
    why: str = ""

    @classmethod
    def of(cls, sample: Sample) -> "Blur":
        chain, cycle, orders = sample.chain, sample.plant.cycle, sample.orders
        error, reach = np.zeros((2, len(chain.planned_parts)))
        if not cycle.length and not cycle.beat:
            return cls(error, reach)
        swing, share, why = sample.plant.workloads.swings(), 0.0, ""
        if cycle.beat:
            share = min(max(cycle.beat / orders, _LEAST_SHARE), 1)
            error += swing * share
            why = (
                "Demand at fixed gaps drifts through a pattern of about "
                f"{cycle.beat:,.0f} orders, for which replications of {orders:,} are too short."
            )
        turns = orders / (cycle.length or orders)
        if abs(turns - round(turns)) * cycle.length > 0.5 or turns < 0.5:
            closed, unfinished = _closed_in_a_week(sample), min(1, 0.5 / turns)
            if cycle.weeks:
                # A run that meets no weekend does not show what that adds.
                in_factory = (sample.means(PRODUCED) - sample.means(ARRIVED))[0]
                swing = np.maximum(swing, np.maximum(in_factory, closed / 4))
            error, share = error + swing * unfinished, share + unfinished
            reach = np.maximum(swing, closed) * (turns < 1)
            why = (
                f"The {'week' if cycle.weeks == 1 else 'pattern of demand'} repeats every "
                f"{cycle.length:,.0f} orders, and replications of {orders:,} end partway through."
            )
        elif sample.identical and not cycle.beat:
            # Nothing is random: the mean is exact, to the clock's rounding, once the waits repeat.
            waits = sample.measured_waits()[0]
            ticks = 4 + 2 * sample.plant.workloads.visits.sum(axis=1)
            error += (ticks + (np.ptp(waits) if len(waits) else 0)) / chain.ticks_per_unit
            why = "Nothing in this plant is random, but its waits did not repeat within the run."
        return cls(error, np.maximum(reach, error), share, why)


def _closed_in_a_week(sample: Sample) -> Floats:
    """By part, the longest that a machine on its way is closed in all."""
    chain = sample.chain
    shares = ((sample.plant.workloads.visits > 0) * (1 - chain.open_shares)).max(axis=1)
    closed: Floats = shares * chain.week / chain.ticks_per_unit
    return closed
