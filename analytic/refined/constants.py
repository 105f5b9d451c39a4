"""The fitted constants. experiments/fit_refined.py finds them; docs/refined.md explains them."""

from typing import NamedTuple


class Constants(NamedTuple):
    """Pure numbers, all above 0. None of them enters a figure for which theory is exact."""

    # Time scales, as multiples of those that the formulas give.
    memory: float = 1.47
    recovery: float = 1.56
    burst_two_levels: float = 1.96
    lag_one_level: float = 4.1
    spacing_queue: float = 2.18
    spacing_demand: float = 7.01
    overtaking: float = 2.94
    demand_gap: float = 0.101
    scatter: float = 0.577
    revisit_own: float = 1.7
    revisit_lower: float = 3.67
    # Powers.
    memory_factor: float = 0.389
    displacement: float = 0.912
    recovery_skew: float = 4.18
    strength_steady: float = 0.342
    strength_skewed: float = 1.57
    pooled_source: float = 0.635
    chance_bursty: float = 2.48
    spread: float = 0.39
    crowding: float = 0.11
    # Other coefficients.
    correlation_higher: float = 2.05
