"""Each command's JSON, tables and exit status."""

import json
from pathlib import Path

import pytest
from plants import first_plan, part, plant

from cellchain.cli.views import cell
from cellchain.model import Estimate, generate, load_instance, load_plan, save_instance, save_plan
from cellchain.simulation import EngineMismatchError

SHORT = "--orders 2000 --replications 4"
TERMS = {"inbound", "material", "moves", "outbound", "delay"}


def test_version(cellchain):
    assert cellchain("--version").out.startswith("cellchain 1.")


def test_evaluate(cellchain):
    figures = cellchain("evaluate plant.json plan.json --json").json
    assert figures["cost"] == pytest.approx(8)
    assert figures["terms"].keys() == TERMS
    assert figures["parts"]["B"].keys() >= {"lead_time", "wait", "tardiness"}
    assert figures["machines"]["M"]["utilization"] == pytest.approx(0.8)
    assert "predicts a cost of 8." in cellchain("evaluate plant.json plan.json").out
    assert "On time" in cellchain("evaluate plant.json plan.json --model refined").out


def test_optimize(cellchain):
    found = cellchain("optimize plant.json --method exact --out best.json --json").json
    assert (found["status"], found["plan"]["priority"]) == ("optimal", ["A", "B"])
    assert [found["cost"], found["bound"]] == pytest.approx([8, 8])
    assert load_plan("best.json").to_dict() == found["plan"]
    assert cellchain("optimize plant.json --method sequential --json").json["bound"] is None
    assert "cost at 8 " in cellchain("optimize plant.json").out


def test_simulate_repeats_for_a_seed(cellchain):
    line = f"simulate plant.json plan.json {SHORT} --json"
    first = cellchain(line)
    assert first.json["cost"].keys() == {"mean", "low", "high"}
    assert first.json["replications"] == 4
    assert first.json["operations"] > 4 * (2000 + first.json["warmup"])
    assert cellchain(f"{line} --seed 0 --trace log.csv").out == first.out
    assert Path("log.csv").stat().st_size > 100_000
    assert cellchain(f"{line} --seed 1").json["cost"] != first.json["cost"]
    assert "the precision was met" in cellchain("simulate plant.json plan.json --precision 0.1").out


def test_a_budget_may_have_an_exponent(cellchain):
    assert (
        cellchain("simulate plant.json --budget 2e5 --json").json["settings"]["budget"] == 200_000
    )
    assert "whole number" in cellchain("simulate plant.json --budget 0.5").err


def test_validate_is_strict_on_request(cellchain):
    result = cellchain("validate plant.json plan.json --strict --json").json
    assert result.keys() >= {"predicted", "simulated", "verdict", "verdicts", "causes"}
    doubtful = "validate plant.json plan.json --orders 200 --replications 2"
    assert cellchain(doubtful).status == 0
    strict = cellchain(f"{doubtful} --strict")
    assert strict.status == 1
    assert "Verdict on the paper model: inconclusive" in strict.out
    assert "Warning:" in strict.err


def test_compare(cellchain):
    line = "compare plant.json reversed.json plan.json --replications 10"
    assert cellchain(f"{line} --json").json["best"] == 1
    answer = cellchain(line).out.splitlines()[-1]
    assert answer.startswith("Plan 1 is the cheapest")
    assert answer.endswith("Plan 1 is plan.json.")
    assert cellchain(f"compare plant.json plan.json plan.json {SHORT} --json").json["best"] is None
    assert cellchain("compare plant.json plan.json").status == 2


def test_run_writes_what_it_prints(cellchain):
    study = cellchain(f"run plant.json {SHORT} --out results --json").json
    assert study["plan"] == json.loads(Path("results/plan.json").read_text())
    assert study["validation"]["simulated"]["replications"] == 4
    assert Path("results/report.html").exists()
    assert "is a plan, where an instance is needed" in cellchain("check results/results.xlsx").err
    other = cellchain(f"validate plant.json reversed.json {SHORT} --out results")
    assert "not part of this result: history.csv, plan.json" in other.err


@pytest.mark.parametrize("target", ["mine.xlsx", "mine"])
def test_an_example_does_not_replace_a_filled_in_template(cellchain, target):
    assert [cellchain(f"convert example:job-shop {target}").status for _ in range(2)] == [0, 0]
    assert cellchain(f"convert plant.json {target}").status == 0
    assert "--force" in cellchain(f"convert example:job-shop {target}").err
    assert load_instance(target) == load_instance("plant.json")
    assert cellchain(f"convert example:job-shop {target} --force").status == 0


@pytest.mark.parametrize("name", ["Machines.csv", "MACHINES.CSV", "machines.csv"])
def test_an_example_does_not_replace_the_first_table_of_a_plant(cellchain, name):
    Path("mine").mkdir()
    Path("mine", name).write_text("name\nLathe\n")
    assert "--force" in cellchain("convert example:job-shop mine").err
    assert Path("mine", name).read_text() == "name\nLathe\n"


@pytest.mark.parametrize("suffix", ["", ".json"])
def test_an_example_refuses_a_name_that_is_too_long(cellchain, suffix):
    outcome = cellchain(f"convert example:job-shop {'x' * 300}{suffix}")
    assert outcome.status == 2
    assert "cannot write" in outcome.err


def test_an_example_goes_into_a_folder_of_other_files(cellchain):
    Path("notes.csv").write_text("mine")
    assert cellchain("convert example:job-shop .").status == 0
    assert Path("notes.csv").read_text() == "mine"


def test_check_generate_and_convert(cellchain):
    assert cellchain("check plant.json --json").json["loads"] == pytest.approx({"M": 0.8})
    assert "the plan fits" in cellchain("check plant.json plan.json").out
    assert cellchain("generate --size 2 --seed 5").json == generate(2, seed=5).to_dict()
    assert cellchain("generate --parts 3 --load 0.6 --out new.xlsx").status == 0
    assert cellchain("convert new.xlsx tables").status == 0
    assert cellchain("convert tables new.json").status == 0
    assert load_instance("new.json") == generate(parts=3, load=0.6)


def test_experiments_are_listed_and_run(cellchain):
    assert "lesson_1_cobham" in cellchain("experiment").out
    assert cellchain("experiment lesson-2 --quick --out lesson").status == 0
    assert list(Path("lesson").glob("*.csv"))
    assert cellchain("experiment nothing").status == 2


def test_names_print_as_typed(cellchain, monkeypatch):
    monkeypatch.setattr("cellchain.report.save", lambda *_: None)
    names = ["[red]", "[/bold]", ":smile:", "x" * 150]
    instance = plant(*(part(name, 0.1, [(name, 1)]) for name in names), name="[blue]")
    save_instance(instance, "odd.json")
    save_plan(first_plan(instance), "odd plan.json")
    for line in ("check odd.json", "optimize odd.json", f"run odd.json {SHORT}"):
        assert all(name in cellchain(line).out for name in names)
    for line in ("evaluate odd.json", f"simulate {SHORT} odd.json", f"validate {SHORT} odd.json"):
        assert all(name in cellchain(line, "odd plan.json").out for name in names)
    assert "\x1b" not in cellchain("check", "\x1b[2J.json").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check missing.json", "missing.json"),
        ("check example:nothing", "car-parts"),
        ("evaluate plant.json plan.json --model best", "unknown model"),
        ("evaluate example:car-parts plan.json", "is missing"),
        ("optimize plant.json --method magic", "unknown method"),
        ("optimize plant.json --time-limit 0", "time limit"),
        ("simulate plant.json plan.json --orders 0 --confidence 2", "confidence"),
        ("simulate plant.json plan.json --orders many", "--orders"),
        ("simulate plant.json plan.json --seed -1", "seed"),
        ("validate plant.json plan.json --tolerance nan", "tolerance"),
        ("generate --load 1", "load"),
        ("run plant.json --out plan.json", "not a folder"),
    ],
)
def test_bad_input_ends_with_status_2_and_its_cause(cellchain, line, cause):
    outcome = cellchain(line)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_problems_of_all_files_come_at_once(cellchain):
    Path("bad.json").write_text("{")
    errors = cellchain("compare plant.json bad.json missing.json").err
    assert "bad.json" in errors
    assert "missing.json" in errors


@pytest.mark.parametrize(
    "line",
    [
        "optimize plant.json --out plant.json",
        "simulate plant.json plan.json --trace plan.json",
        "convert plant.json new/../plant.json",
        "run tables --out tables",
        "run inputs/result.json --out inputs",
        "validate plant.json inputs/../inputs/plan.json --trace inputs/plan.json",
    ],
)
def test_no_input_is_written_over(cellchain, line):
    cellchain("convert plant.json tables")
    cellchain("convert plant.json inputs/result.json")
    save_plan(load_plan("plan.json"), "inputs/plan.json")

    def files():
        return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    before = files()
    outcome = cellchain(line)
    assert outcome.status == 2
    assert "would write over the input" in outcome.err
    assert files() == before


def test_results_do_not_replace_the_tables_of_another_plant(cellchain):
    cellchain("convert example:plain-shop shop")
    outcome = cellchain("validate plant.json plan.json --out shop")
    assert (outcome.status, "holds the tables of a plant" in outcome.err) == (2, True)
    assert load_instance("shop") == load_instance("example:plain-shop")


def test_a_trace_is_not_written_over_by_the_results(cellchain):
    outcome = cellchain("validate plant.json plan.json --out results --trace results/causes.csv")
    assert (outcome.status, Path("results").exists()) == (2, False)


def test_engines_that_differ_fail_loudly(cellchain, monkeypatch):
    def differ(*_):
        raise EngineMismatchError("the engines differ")

    monkeypatch.setattr("cellchain.validation.validator.check_engines", differ)
    outcome = cellchain("validate plant.json plan.json --json")
    assert (outcome.status, outcome.out, outcome.err.strip()) == (
        3,
        "",
        "Error: the engines differ",
    )


def test_a_lopsided_interval_is_printed_with_its_ends():
    assert cell(Estimate(0.03, 0.01, 0.087)) == "0.03 (0.01 to 0.087)"
    assert cell(Estimate(0.996, 0.991, 0.997), share=True) == "99.6% (99.1% to 99.7%)"
    assert cell(Estimate(2719, 2698.7, 2739.3)) == "2,719 ± 20"


def test_nearly_all_on_time_is_not_printed_as_all(cellchain):
    # One order in 22,000 is late.
    instance = plant(part("A", 0.5, [("M", 1)], due=20))
    save_instance(instance, "safe.json")
    save_plan(first_plan(instance), "safe.plan.json")
    assert ">99.9%" in cellchain("evaluate safe.json safe.plan.json --model refined").out
