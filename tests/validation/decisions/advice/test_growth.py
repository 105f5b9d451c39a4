"""The demand at which a machine is full, against sequences of set-ups that are known."""

from math import exp

import pytest
from plants import first_plan, fixed, part, plant, unstable
from scipy import optimize

from cellchain.model import Dispatch
from cellchain.validation import advise
from cellchain.validation.decisions.advice.growth import _percents

QUICK = {"orders": 2000, "warmup": 300, "replications": 4, "workers": 1}


def test_set_ups_bring_the_limit_nearer():
    """Half of all orders follow one of the other part, and so need the set-up."""
    parts = [part(name, 0.25, [("M", 1)]) for name in "AB"]
    growth = advise(plant(*parts, machines={"M": {"setup": 0.5}}), **QUICK).growth
    assert (growth.full_at, growth.ceiling) == pytest.approx((1 / 0.625, 2))


def alternating(setup, before=()):
    """A and B come in turn, so every order needs the set-up."""
    steps = [[*before, ("M", fixed(3))], [("M", fixed(3))]]
    parts = [part(name, 0.1, route, demand_cv=0) for name, route in zip("AB", steps, strict=True)]
    return plant(*parts, machines={"M": {"setup": fixed(setup)}})


@pytest.mark.parametrize("before", [[], [("N", fixed(1))]], ids=["by formula", "by simulation"])
def test_regular_demand_fills_a_machine_sooner(before):
    advice = advise(alternating(1.5, before), **QUICK)
    assert advice.growth.full_at == pytest.approx(1 / 0.9, rel=0.002)
    assert advice.answers["growth"].startswith("M fills first, at 11% more demand, with the set")
    crowded = advise(alternating(3, before), **QUICK)
    assert crowded.growth.full_at == pytest.approx(1 / 1.2, rel=0.002)
    assert [level.settled for level in crowded.growth.levels] == [True, True, False]


@pytest.mark.parametrize("keep_family", [False, True])
def test_priorities_can_bring_more_set_ups_than_arrival_order(keep_family):
    """A full machine does a B, and then any A that came meanwhile, between two set-ups.

    It is full at a rate of 0.666 in the order of arrival, and of 1 by its work alone.
    """
    parts = [part("A", 0.4, [("M", 0)]), part("B", 0.4, [("M", fixed(1))])]
    shop = plant(*parts, machines={"M": {"setup": fixed(0.5)}})
    plan = first_plan(shop).replace(dispatch=Dispatch(keep_family=keep_family))

    def load(rate):
        # After A, the time in which the next A may come is longer by a set-up.
        first, later = 1 - exp(-rate), 1 - exp(-1.5 * rate)
        return rate * (1 + first / (1 - later + first))

    full = optimize.brentq(lambda rate: load(rate) - 1, 0.4, 1) / 0.4
    growth = advise(shop, plan, **QUICK | {"orders": 10_000}).growth
    assert growth.full_at == pytest.approx(full, rel=0.01)


def test_no_room_is_claimed_for_a_plant_that_does_not_settle():
    advice = advise(unstable(), budget=1_000_000, precision=0.1, workers=1)
    assert "no room for more demand is shown" in advice.answers["growth"]
    assert advice.growth.levels[-1].factor == 1


@pytest.mark.parametrize(
    ("room", "percents"),
    [
        (0.22, [5, 10, 15, 20]),
        (0.035, [1, 2, 3]),
        (0.015, [-10, -5, 1]),
        (-0.03, [-10, -5]),
        (-0.32, [-40, -35]),
        (-0.93, [-95]),
        (1e6, [100, 200, 300, 400]),
    ],
)
def test_levels_of_demand_are_round_and_within_the_limit(room, percents):
    assert _percents(room) == percents
