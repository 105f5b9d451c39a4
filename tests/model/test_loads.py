"""Loads with route variants and with set-ups, against sequences that can be written down."""

import pytest
from plants import fixed, part, plant

from cellchain.model import InputError, Instance
from cellchain.model.internal import fcfs_loads, setup_warnings


@pytest.mark.parametrize("shares", [[0.333333] * 3, [1.000005], [0.999995], [0.500004] * 2])
def test_shares_that_are_rounded_count_as_a_whole(shares):
    def shop(time):
        routes = [{"share": share, "steps": [{"machine": "M", "time": time}]} for share in shares]
        return Instance(
            machines=[{"name": "M"}], parts=[{"name": "A", "demand_rate": 1, "routes": routes}]
        )

    with pytest.raises(InputError, match="'M' is overloaded"):
        shop(1)
    assert shop(0.999999).loads()["M"] == pytest.approx(0.999999, abs=1e-12)


def regular(name, rate=0.1, before=(), **more):
    return part(name, rate, [*before, ("M", fixed(1))], **{"demand_cv": 0} | more)


def changes(*parts, servers=1, **more):
    """The changes of family at M in a unit of time."""
    shop = plant(*parts, machines={"M": {"setup": 1, "servers": servers}}, **more)
    return (fcfs_loads(shop)["M"] - shop.loads()["M"]) * servers


@pytest.mark.parametrize(
    ("parts", "rate"),
    [
        ([regular("A"), regular("B")], 0.2),
        ([regular("A"), regular("B", 0.3)], 0.2),
        ([regular("A", before=[("N", 2)]), regular("B", before=[("N", 1)])], 0.2),
        ([regular(name, family=family) for name, family in zip("ACBD", "xxyy", strict=True)], 0.4),
        ([regular(name, family=family) for name, family in zip("ABCD", "xxyy", strict=True)], 0.2),
        # A gap of A holds an order of B with probability 1 - 1/e, and then two changes.
        ([regular("A"), regular("B", demand_cv=1)], 0.2 * 0.63212),
    ],
)
def test_families_come_as_their_orders_were_placed(parts, rate):
    assert changes(*parts) == pytest.approx(rate, rel=0.015)


def test_orders_that_are_shuffled_on_their_way_come_at_random():
    assert changes(regular("A"), regular("B"), trip=30) == pytest.approx(0.1)
    assert changes(regular("A"), regular("B"), servers=2) == pytest.approx(0.1)
    assert changes(regular("A", before=[("N", 9)]), regular("B")) == pytest.approx(0.1)


def test_the_warning_follows_regular_demand_and_bursts():
    def warnings(cv, setup):
        parts = [part(name, 0.1, [("M", fixed(3))], demand_cv=cv) for name in "AB"]
        return setup_warnings(plant(*parts, machines={"M": {"setup": setup}}))

    assert "'M' at 120%" in warnings(0, 3)[0]
    assert "'M' at 110%" in warnings(1, 5)[0]
    assert warnings(1, 3) == warnings(3, 5) == ()
