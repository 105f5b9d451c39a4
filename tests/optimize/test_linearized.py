"""The paper's linearisation has the optimum of the model that it linearises."""

import subprocess

import pytest
from brute_force import optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import milp
from strategies import instances

from cellchain.analytic import evaluate
from cellchain.model import InputError, generate
from cellchain.optimize import optimize
from cellchain.optimize.linearized.formulation import Formulation, variables
from cellchain.optimize.objective import Objective


def check_programme(instance, model):
    """The programme's own objective value is checked, not only the cost of its plan."""
    formulation = Formulation(Objective(instance, model), model)
    result = milp(**formulation.lp.arguments(1.0), options={"mip_rel_gap": 0})
    best = pytest.approx(optimum(instance, model), rel=1e-5, abs=1e-3)
    assert result.fun == best
    assert evaluate(instance, formulation.plan(result.x), model=model).cost == best


@settings(max_examples=25)
@given(instances(max_parts=3, max_machines=3, optional=True), st.sampled_from(["paper", "printed"]))
def test_programme_equals_brute_force_on_awkward_instances(instance, model):
    check_programme(instance, model)


@pytest.mark.parametrize("model", ["paper", "printed"])
def test_programme_equals_brute_force_where_the_two_models_differ(model):
    instance = generate(parts=3, machines=5, vehicles=2, cells=2, slack=0.6, seed=3)
    assert optimum(instance, "printed") > 1.05 * optimum(instance, "paper")
    check_programme(instance, model)


def test_proves_the_optimum_and_prints_nothing(capfd):
    instance = generate(parts=3, machines=3, cells=2, vehicles=2)
    solution = optimize(instance, method="linearized")
    assert (solution.status, solution.warnings) == ("optimal", ())
    assert solution.bound == solution.cost == pytest.approx(optimum(instance))
    assert capfd.readouterr() == ("", "")


def test_refuses_a_model_that_would_not_fit_and_states_its_size():
    with pytest.raises(InputError, match=r"20 parts on 8 machines .* about [\d,]{7,} variables"):
        optimize(generate(10), method="linearized")
    objective = Objective(generate(5), "paper")
    built = Formulation(objective, "paper").lp.arguments(1.0)["constraints"].A.shape
    assert (4 * variables(objective), variables(objective)) == pytest.approx(built, rel=0.3)


@pytest.mark.parametrize("ending", ["interrupt", "kill"])
def test_a_solver_that_is_stopped_leaves_a_plan_and_no_process(monkeypatch, ending):
    children, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: children.append(popen(*a, **k)) or children[0]
    )

    def stop(stage, done):
        if ending == "interrupt":
            raise KeyboardInterrupt
        children[0].kill()

    solution = optimize(generate(3), method="linearized", progress=stop)
    assert children[0].poll() is not None
    assert (solution.status, solution.interrupted) == ("feasible", ending == "interrupt")
    assert "HiGHS found no plan" in solution.warnings[0]
