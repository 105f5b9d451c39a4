"""Whoever follows the report's words and numbers takes the order that the simulation takes."""

import pytest
from stories import job, one_level, shop, story

from cellchain.model import Plan
from cellchain.report.instructions import feeding_factors, halvings, how_to_follow


@pytest.mark.parametrize("rule", ["atc", "atc-feed"])
@pytest.mark.parametrize("margin", [0.99, 1.01])
def test_a_score_by_hand_picks_as_the_simulation_does(rule, margin):
    """At hour 4, "Late" has a slack of -13, and "Early" one of 30 - 4 - 2 - 0.2 * 100 = 4."""

    def plant(delay_cost):
        return shop(
            job("First", ("M", 4), due=1),
            job("Late", ("M", 13), at=1, due=4),
            job("Early", ("M", 2), ("N", 100), at=2, due=30, delay_cost=delay_cost),
        )

    plan = one_level(plant(1), rule=rule, lookahead=1, allowance=0.2)
    falls_from, halves_every = halvings(plant(1), plan)["M"]
    feed = feeding_factors(plant(1), plan).get("N", [1])[0]
    late, early = 1 / 13, 1 / 2 * 0.5 ** ((4 - falls_from) / halves_every) * feed
    started = story(plant(margin * late / early), plan, "simpy", "started")
    assert started["Early" if margin > 1 else "Late"][0] == 4


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({"priority": [["A", "B", "C"]]}, "take the order that has waited longest."),
        ({"priority": ["A", "B", "C"]}, "take A first, then B, then C."),
        (
            {"priority": [["A", "B"], "C"]},
            "take A or B first, then C. Among equals, take the one that has waited longest.",
        ),
        (
            {"priority": ["A", ["B", "C"]], "dispatch": {"rule": "edd", "keep_family": True}},
            "take A first, then B or C. Among those, prefer orders that need no set-up. "
            "Among those, take the order that is due first.",
        ),
    ],
)
def test_levels_come_before_families_and_the_rule(plan, words):
    instance = shop(*(job(name, ("M", 1)) for name in "ABC"))
    assert how_to_follow(instance, Plan(**plan)) == f"At each machine, {words}"
