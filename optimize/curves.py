"""Each part's cost as a piecewise linear function of its delay: its waits and its move time."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..analytic.queues import Floats
from ..model.compiling import compiled
from .shop import Ints

Knot = Sequence[float]
"""Where a straight piece starts, the cost there, and its slope."""


class Curves(NamedTuple):
    """The knots of all parts, and for each part the row last read, where the next look starts."""

    knots: Floats
    cursor: Ints


def curves_of(parts: Iterable[Sequence[Knot]]) -> Curves:
    """Join the parts' knots, which start at a delay of 0, with a guard row at either end."""
    rows: list[Knot] = []
    cursor = []
    for knots in parts:
        cursor.append(len(rows))
        rows += [(-1e300, knots[0][1], 0.0), *knots, (np.inf, 0.0, 0.0)]
    return Curves(np.array(rows, float), np.array(cursor, np.int64))


def straight(slopes: Floats) -> Curves:
    """Costs in proportion to the delays."""
    return curves_of([(0.0, 0.0, slope)] for slope in slopes)


def through(delays: Floats, costs: Floats) -> Curves:
    """Curves through points, a row of them for each part, that go on straight past the last."""
    slopes = np.diff(costs) / np.diff(delays)
    return curves_of(np.stack([delays[:, :-1], costs[:, :-1], slopes], axis=2).tolist())


@compiled
def cost_at(knots: Floats, cursor: Ints, part: int, delay: float) -> float:
    """The cost of ``part`` at ``delay``. Leaves its cursor on the piece that holds it."""
    row = cursor[part]
    while delay < knots[row, 0]:
        row -= 1
    while delay > knots[row + 1, 0]:
        row += 1
    cursor[part] = row
    cost: float = knots[row, 1] + knots[row, 2] * (delay - knots[row, 0])
    return cost
