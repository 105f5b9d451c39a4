"""The paper's model against values worked out by other means."""

import pytest
from plants import first_plan, fixed, part, plant

from cellchain.analytic import evaluate
from cellchain.model import InputError, load_instance, load_plan


def test_matches_a_separate_implementation(shared, reference):
    for name, known in reference.items():
        instance = load_instance(shared / "instances" / f"{name}.json")
        plan = load_plan(shared / "instances" / f"{name}.plan.json", instance)
        paper = evaluate(instance, plan)
        assert paper.cost == pytest.approx(known["paper"], rel=1e-12)
        printed = evaluate(instance, plan, model="printed")
        assert printed.cost == pytest.approx(known["printed"], rel=1e-12)
        for part_name, lead_time in known.get("paper_lead_time", {}).items():
            assert paper.parts[part_name].lead_time == pytest.approx(lead_time, rel=1e-12)


@pytest.mark.parametrize(("priority", "times"), [(["A", "B"], [2, 6]), ([["A", "B"]], [5, 5])])
def test_cobham_and_first_come_first_served(priority, times):
    instance = plant(part("A", 0.2, [("M", 1)]), part("B", 0.6, [("M", 1)]))
    figures = evaluate(instance, first_plan(instance, priority))
    assert [p.lead_time for p in figures.parts.values()] == pytest.approx(times)
    assert figures.machines["M"].utilization == pytest.approx(0.8)


def test_two_servers():
    parts = part("A", 2, [("M", 1 / 3)]), part("B", 3, [("M", 1 / 3)])
    instance = plant(*parts, machines={"M": {"servers": 2}})
    figures = evaluate(instance, first_plan(instance))
    assert [p.wait for p in figures.parts.values()] == pytest.approx([25 / 132, 25 / 22])


@pytest.mark.parametrize(("weighting", "weight"), [("part", 1), ("demand", 0.25)])
def test_every_time_and_term_of_one_order(weighting, weight):
    # M waits 0.25 * 2 / (1 - 0.5) = 1 at each of two visits; N waits 0.25 * 4 / 0.5 = 2.
    route = [("M", 1), ("N", 2), ("M", 1)]
    shaft = part("A", 0.25, route, due=10, delay_cost=5, price=100, lead_time=4, delivery=2)
    instance = plant(shaft, trip=3, cost_rate=10, move_time=0.5, move_cost=7, weighting=weighting)
    figures = evaluate(instance, first_plan(instance))
    a = figures.parts["A"]
    assert (a.picked_up, a.arrived, a.produced, a.lead_time) == (4, 7, 16, 18)
    assert a.waits == {"M": 2, "N": 2}
    terms = {"inbound": 70, "material": 100, "moves": 14, "outbound": 20, "delay": 40}
    assert figures.terms == {term: weight * cost for term, cost in terms.items()}
    assert figures.cost == weight * 244
    assert figures.warnings == ()


def test_printed_charges_every_machine_once():
    instance = plant(part("A", 0.25, [("M", 1), ("M", 1)]), part("B", 0.5, [("N", 1)]))
    figures = evaluate(instance, first_plan(instance), model="printed")
    assert figures.parts["A"].waits == {"M": 1, "N": 0.5}
    assert figures.parts["B"].waits == {"M": 2, "N": 1}


def test_says_what_it_ignored():
    machines = {"M": {"breakdowns": {"uptime": 10, "repair": 1}}}
    instance = plant(part("A", 0.5, [("M", fixed(1))], demand_cv=2), machines=machines)
    figures = evaluate(instance, first_plan(instance))
    assert figures.parts["A"].wait == pytest.approx(1)
    for field in ("operation times", "demand_cv", "breakdowns"):
        assert field in figures.warnings[0]


def test_refuses_an_unknown_model():
    instance = plant(part("A", 0.5, [("M", 1)]))
    with pytest.raises(InputError, match="unknown model 'papr'"):
        evaluate(instance, first_plan(instance), model="papr")
