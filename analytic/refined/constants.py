"""The fitted constants. experiments/fit_refined.py finds them; docs/refined.md explains them."""

from typing import NamedTuple


class Constants(NamedTuple):
    """Pure numbers, all above 0. None of them enters a figure for which theory is exact."""

    # Time scales, as multiples of those that the formulas give.
    memory: float = 0.623
    pause: float = 1.21
    burst_level: float = 0.682
    burst_levels: float = 1.62
    blur_service: float = 0.464
    blur_queue: float = 1.17
    blur_lag: float = 0.597
    blur_trip: float = 0.393
    demand_gap: float = 0.106
    revisit_own: float = 1.84
    revisit_others: float = 11.7
    # The strength of bursts, where the theory of small disturbances has 1.
    bunching: float = 0.683
    together: float = 0.688
    displaced: float = 0.809
    compounding: float = 0.876
    smoothing: float = 0.971
    # Powers, at machines with several servers.
    pooled_source: float = 0.57
    pooled_target: float = 0.638
    pooled_service: float = 0.465
    # The spread and the tail of the waits.
    spread: float = 1.53
    spread_others: float = 0.382
    burst_correlation: float = 0.263
    revisit_correlation: float = 0.317
    tail: float = 3.5
