"""The fitted constants. experiments/fit_refined.py finds them; docs/refined.md explains them."""

from typing import NamedTuple


class Constants(NamedTuple):
    """Pure numbers, all above 0. None of them enters a figure for which theory is exact."""

    # Time scales, as multiples of those that the formulas give.
    pause: float = 1.34
    burst_level: float = 1.73
    burst_levels: float = 3.04
    blur_service: float = 1.03
    blur_queue: float = 2.96
    blur_busy: float = 1.65
    blur_lag: float = 3.05
    blur_trip: float = 0.386
    demand_gap: float = 0.176
    revisit_own: float = 2.87
    revisit_others: float = 17.6
    revisit_correlation: float = 0.0279
    # Powers of the factor by which a wait differs from its Poisson value.
    strength_bursty: float = 0.734
    strength_steady: float = 0.692
    pause_steady: float = 0.759
    blur_steady: float = 3.26
    spread: float = 1.51
    # Powers at machines with several servers.
    pooled_source: float = 0.461
    pooled_target: float = 0.65
    pooled_service: float = 0.577
    # Other coefficients.
    smoothing: float = 0.791
    spread_others: float = 0.497
    burst_correlation: float = 0.148
    busy_onset: float = 5.16
    revisit_service: float = 0.305
    regularity: float = 0.4
