"""Comparing an estimate with a value that is known exactly."""

from scipy import stats


def standard_error(estimate, replications):
    return estimate.half_width / stats.t.ppf(0.975, replications - 1)


def assert_near(estimate, truth, within):
    """The truth lies within two half-widths (four standard errors) of the estimate.

    That reach must itself be below the share ``within`` of the truth, or a wrong model could pass.
    """
    reach = 2 * estimate.half_width
    assert reach < within * truth, f"{estimate} is too wide to test {truth}"
    assert abs(estimate.mean - truth) <= reach, f"{estimate} misses {truth}"
