"""Correcting holds and demand for what a short log cannot show.

A long hold is less likely to fit into a log than a short one, and a long order more likely to
appear in it. So the draft is simulated and seen through the log's window, and its holds and demand
are scaled until it shows as many orders, and as much of their holds, as the log. Flow times are
not matched, so a wrong amount of queueing stays wrong, for the back-test to find.
"""

import math

import numpy as np

from ...model import Instance, Plan
from ...model.internal import holds_of
from ...runtime.arrays import Floats
from ..window import WindowRuns
from .document import document_of
from .draft import Draft

_ROUNDS, _ROUNDS_BY_PART = 6, 3
# The orders seen in a round set its noise, of about 1%, unless the operations run out first.
_ORDERS_A_ROUND, _OPERATIONS_A_ROUND, _MOST_RUNS = 10_000, 1_000_000, 60
# A part's own figures count as much as those of all parts once it has this many orders.
_PART_WEIGHT = 15
_MOST_FACTOR = 3
_FEWEST_ORDERS = 30
# Not the default seed, which a back-test would then meet again.
_SEED = 2**31 - 1


def is_censored(draft: Draft) -> bool:
    """Whether the holds are long enough, beside the log, for its ends to hide some."""
    long = draft.hold_share * draft.log.flow.mean() > 0.02 * draft.window.length
    return bool(long) and len(draft.log.part) >= _FEWEST_ORDERS


def correct_for_window(draft: Draft) -> None:
    log = draft.log
    orders = np.bincount(log.part).astype(float)
    held = np.bincount(draft.visits.part, draft.net_holds).clip(0)
    factors = np.ones((2, len(orders)))
    for round_ in range(_ROUNDS):
        seen, seen_held = _seen(draft)
        trust = orders / (orders + _PART_WEIGHT) * (round_ < _ROUNDS_BY_PART)
        more = _ratios(orders, seen, trust)
        # A part that can be scaled no further must not pass what it lacks on to the others.
        free = factors[1] < _MOST_FACTOR
        longer = np.where(free, _ratios(held * free, seen_held * free, trust) / more, 1)
        wanted = (factors * [more, longer]).clip(1 / _MOST_FACTOR, _MOST_FACTOR)
        draft.scale(*(wanted / factors))
        factors = wanted


def _seen(draft: Draft) -> Floats:
    """By part, the mean number of orders in a simulated log, and their hours in holds."""
    instance = Instance.from_dict(document_of(draft, "", "hour", 1))
    plan = Plan(priority=(tuple(part.name for part in instance.parts),))
    # Only the holds have to fill up, which takes a few lead times.
    ahead = 3 * max(holds_of(part) for part in instance.parts)
    runs = WindowRuns(instance, plan, draft.window, 0, warmup=math.ceil(ahead * draft.rates.sum()))
    wanted = min(_ORDERS_A_ROUND / len(draft.log.part), _OPERATIONS_A_ROUND / runs.operations)
    logs = int(np.clip(wanted, 1, _MOST_RUNS))
    shown = [runs.holds_seen(runs.run(_SEED, run)) for run in range(logs)]
    parts, holds = map(np.concatenate, zip(*shown, strict=True))
    count = len(instance.parts)
    return np.array([np.bincount(parts, None, count), np.bincount(parts, holds, count)]) / logs


def _ratios(real: Floats, simulated: Floats, trust: Floats) -> Floats:
    """The ratio of the sums, moved by ``trust`` towards each part's own."""
    if not (real.any() and simulated.any()):
        return np.ones(len(real))
    whole = real.sum() / simulated.sum()
    own = np.divide(real, simulated, out=np.full(len(real), whole), where=real * simulated > 0)
    return np.asarray(whole * (own / whole) ** trust)
