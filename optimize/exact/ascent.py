"""Subgradient ascent on a Lagrangian dual."""

from collections.abc import Callable

import numpy as np

from ...analytic.queues import Floats


def ascend(
    dual: Callable[[Floats], tuple[float, Floats]], limits: Floats, target: float, rounds: int
) -> Floats:
    """Multipliers from 0 to ``limits`` at which ``dual``, a value and a subgradient, is high.

    The steps are Polyak's towards ``target``, a plan's cost, and shrink as the rounds go by.
    """
    shares = np.full(len(limits), 0.3)
    for damping in np.geomspace(1.5, 0.03, rounds):
        value, gradient = dual(shares * limits)
        gradient = gradient * limits
        gradient[((shares == 0) & (gradient < 0)) | ((shares == 1) & (gradient > 0))] = 0
        if value >= target or not (norm := gradient @ gradient) > 0:
            break
        shares = np.clip(shares + damping * (target - value) / norm * gradient, 0, 1)
    return shares * limits
