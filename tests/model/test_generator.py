"""Generated instances have the size and load asked for, and a seed repeats them."""

import pytest

from cellchain.model import Distribution, generate
from cellchain.model.generator import SIZES


def dimensions(instance):
    lists = (instance.parts, instance.machines, instance.vehicles, instance.suppliers)
    parts, machines, vehicles, suppliers = map(len, lists)
    return parts, machines, instance.cells.count, instance.cells.max_machines, vehicles, suppliers


@pytest.mark.parametrize("size", SIZES)
def test_a_preset_has_its_dimensions_and_no_idle_machine(size):
    instance = generate(size)
    assert dimensions(instance) == SIZES[size]
    assert min(instance.loads().values()) > 0


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("load", [0.3, 0.85, 0.98])
@pytest.mark.parametrize(("parts", "machines"), [(1, 1), (1, 9), (12, 1), (8, 14)])
def test_the_bottleneck_has_the_load_asked_for(parts, machines, load, mixed):
    instance = generate(parts=parts, machines=machines, load=load, mixed=mixed, seed=3)
    assert dimensions(instance)[:2] == (parts, machines)
    assert max(instance.loads().values()) == pytest.approx(load, rel=1e-4)


def test_a_seed_repeats_and_another_differs():
    assert generate(4, seed=1) == generate(4, seed=1)
    assert generate(4, seed=1).parts != generate(4, seed=2).parts


def test_slack_scales_the_due_dates_and_cv_reaches_every_operation():
    usual, changed = generate(3), generate(3, slack=2, cv=0.5)
    for before, after in zip(usual.parts, changed.parts, strict=True):
        assert after.due == pytest.approx(2 * before.due, rel=1e-3)
        assert [step.time for step in after.route] == [
            Distribution(mean=step.time, cv=0.5) for step in before.route
        ]


def test_mixed_uses_every_optional_field():
    instance = generate(12, mixed=True)
    assert any(machine.servers > 1 for machine in instance.machines)
    assert any(machine.breakdowns for machine in instance.machines)
    assert any(part.demand_cv != 1 for part in instance.parts)
    shapes = {step.time.shape for part in instance.parts for step in part.route}
    assert shapes == {"gamma", "lognormal"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 13}, "size must be from 1 to 12"),
        ({"parts": 0}, "parts must be from 1"),
        ({"parts": 2.5}, "parts must be from 1"),
        ({"machines": 10**9}, "machines must be from 1 to the limit of 2000"),
        ({"load": 1}, "load must be above 0 and below 1"),
        ({"load": float("nan")}, "load must be"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"machines": 9, "cells": 2, "max_machines": 4}, "too few places for 9 machines"),
    ],
)
def test_impossible_requests_are_refused(refused, options, message):
    [problem] = refused(generate, **options)
    assert message in problem
