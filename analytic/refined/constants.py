"""The fitted constants. experiments/fit_refined.py finds them; docs/refined.md explains them."""

from typing import NamedTuple


class Constants(NamedTuple):
    """Pure numbers, all above 0. None of them enters a figure for which theory is exact."""

    # Time scales, as multiples of those that the formulas give.
    memory: float = 0.825
    pause: float = 1.42
    burst_level: float = 1.23
    burst_levels: float = 2.2
    blur_service: float = 0.588
    blur_queue: float = 1.8
    blur_lag: float = 0.758
    blur_trip: float = 0.478
    demand_gap: float = 0.141
    revisit_own: float = 1.6
    revisit_others: float = 15.3
    # The strength of bursts, where the theory of small disturbances has 1.
    bunching: float = 0.895
    together: float = 0.884
    displaced: float = 1.03
    compounding: float = 0.875
    smoothing: float = 0.976
    # Powers, at machines with several servers.
    pooled_source: float = 0.6
    pooled_target: float = 0.602
    pooled_service: float = 0.477
    # The spread and the tail of the waits.
    spread: float = 1.53
    spread_others: float = 0.366
    burst_correlation: float = 0.309
    revisit_correlation: float = 0.377
    tail: float = 3.55
