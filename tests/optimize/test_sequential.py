"""The baseline makes each decision by its own rule, and breaks ties by name."""

import pytest
from brute_force import layouts, move_cost
from hypothesis import given, settings
from plants import part, plant
from strategies import instances

from cellchain.model import Choice, Instance, generate
from cellchain.optimize import optimize, sequential


def test_follows_the_rules_of_the_case_study():
    """The cheapest supplier has no vehicle, and the cheapest vehicle does not deliver."""
    offers = [
        {"supplier": name, "price": price, "lead_time": 0}
        for name, price in [("dear", 9), ("tie-b", 5), ("tie-a", 5), ("cut-off", 1)]
    ]
    trips = {"van": 1, "cart": 50, "truck": 1}
    data = plant(*(part(n, 0.1, [("M", 1)], due=d) for n, d in zip("CBA", (3, 9, 9), strict=True)))
    data = data.to_dict() | {
        "vehicles": [{"name": n, "cost_rate": r} for n, r in zip(trips, (2, 1, 2), strict=True)],
        "suppliers": [
            {"name": o["supplier"], "travel_time": trips if o["price"] > 1 else {}} for o in offers
        ],
    }
    for entry in data["parts"]:
        entry |= {"offers": offers, "delivery_time": {"van": 1, "truck": 9}}
    plan = optimize(Instance.from_dict(data), method="sequential").plan
    assert plan.priority == ("C", "A", "B")
    assert set(plan.parts.values()) == {Choice(supplier="tie-a", inbound="cart", outbound="truck")}


@settings(max_examples=30)
@given(instances(max_machines=6))
def test_cells_have_the_least_move_cost(instance):
    cells = optimize(instance, method="sequential").plan.cells
    least = min(move_cost(instance, layout) for layout in layouts(instance))
    assert move_cost(instance, cells) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(6))
def test_of_equal_layouts_the_first_by_name_is_taken(seed):
    instance = generate(parts=3, machines=6, cells=4, max_machines=2, seed=seed)
    first = min(layouts(instance), key=lambda layout: move_cost(instance, layout))
    backwards = instance.model_copy(update={"machines": instance.machines[::-1]})
    assert optimize(backwards, method="sequential", seed=seed).plan.cells == first


def test_says_when_its_cells_are_not_proved(monkeypatch):
    monkeypatch.setattr(sequential, "_PROOF_WORK", 1)
    assert "not proved" in optimize(generate(4), method="sequential").warnings[0]
