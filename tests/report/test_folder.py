"""An output folder is complete, true to its result, repeatable, and never half written."""

import csv
import json
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import version

import openpyxl
import pytest

from cellchain.model import InputError, load_instance, load_plan, save_instance
from cellchain.report import folder as folders
from cellchain.report import save
from cellchain.report.record import settings_of
from cellchain.runtime.output import unguard
from cellchain.validation import validate

COMMANDS = {"Study": "run", "Validation": "validate", "Comparison": "compare"}


def table(folder, name, **where):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.DictReader(file) if where.items() <= row.items()]


def settings(folder):
    return {row["setting"]: row["value"] for row in table(folder, "settings")}


def interval(row, column):
    return [float(row[column + end]) for end in ("", "_low", "_high")]


def ends(estimate):
    return [estimate.mean, estimate.low, estimate.high]


def contents(folder):
    """A workbook is a zip file, which holds the time of day."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".xlsx"}


def test_exactly_the_announced_files_are_written(kind, result, folder):
    """The command line protects its inputs by that list."""
    command = COMMANDS[type(result(kind)).__name__]
    absent = {"plan-unvalidated.json"}
    absent |= set() if getattr(result(kind), "dispatch", None) else {"plan-dispatch.json"}
    announced = [p for p in folders.paths_of(command, folder(kind)) if p.name not in absent]
    assert sorted(folder(kind).iterdir()) == sorted(announced)
    saved = json.loads((folder(kind) / "result.json").read_bytes())
    assert saved == {"version": version("cellchain"), **result(kind).to_dict()}


def test_the_list_of_files_loads_nothing_slow():
    code = "import sys, cellchain.report.folder; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "cellchain.report" in loaded
    assert not {"matplotlib", "pandas", "numba", "scipy", "jinja2"} & set(loaded)


def test_a_study_s_tables_hold_its_figures_to_the_last_bit(result, folder):
    study, out = result("study"), folder("study")
    simulated = study.validation.simulated
    [total] = table(out, "terms", source="simulation", term="total")
    assert interval(total, "cost") == ends(simulated.cost)
    for name, part in simulated.parts.items():
        [row] = table(out, "parts", source="simulation", part=name)
        assert interval(row, "lead_time") == ends(part.lead_time)
        for test in (study.validation, study.refined_validation):
            model, predicted = test.predicted.model, test.predicted.parts[name]
            [row] = table(out, "parts", source=model, part=name)
            assert (float(row["lead_time"]), row["lead_time_low"]) == (predicted.lead_time, "")
            [row] = table(out, "verdicts", model=model, part=name)
            assert row["verdict"] == test.verdicts.lead_time[name]
            for machine, wait in part.waits.items():
                [row] = table(out, "waits", model=model, part=name, machine=machine)
                assert interval(row, "simulated") == ends(wait)
                assert float(row["predicted"]) == predicted.waits[machine]
                assert float(row["arrival_cv"]) == simulated.machines[machine].arrival_cv.mean
    gap = sum(float(row["cost"]) for row in table(out, "causes"))
    assert gap == pytest.approx(simulated.cost.mean - study.validation.paper_cost)
    [row] = table(out, "savings", plan="sequential")
    assert interval(row, "saving") == ends(study.baselines["sequential"].saving)
    costs = [float(row["cost"]) for row in table(out, "history")]
    assert costs == [step.cost for step in study.solution.history]


def test_a_comparison_s_tables_hold_every_plan(result, folder):
    comparison, out = result("comparison"), folder("comparison")
    for index, run in enumerate(comparison.simulated):
        [row] = table(out, "parts", plan=str(index), part="A")
        assert interval(row, "wait") == ends(run.parts["A"].wait)
    rows = table(out, "differences")
    assert [interval(row, "difference") for row in rows] == list(map(ends, comparison.differences))


def test_each_table_says_when_its_figures_are_no_long_run_means(folder):
    for name in ("savings", "verdicts", "causes", "terms", "parts", "machines", "waits"):
        assert {row["settled"] for row in table(folder("unsettled"), name)} == {"False"}
        assert {row["settled"] for row in table(folder("study"), name)} == {"True"}
    out = folder("half_settled")
    assert {row["plan"] for row in table(out, "parts", settled="False")} == {"1"}
    assert [row["settled"] for row in table(out, "differences")] == ["False", "True", "False"]


def test_the_recorded_command_repeats_the_run_byte_for_byte(folder, tmp_path):
    """In a new process, with its own hash seed, and from a workbook of the same instance."""
    save_instance(load_instance("example:two-parts"), tmp_path / "plant.xlsx")
    command = settings(folder("study"))["command"].replace("INSTANCE", "plant.xlsx")
    _, *words = shlex.split(command)
    again = [sys.executable, "-m", "cellchain.cli", *words, "--workers", "1", "--out", "again"]
    subprocess.run(again, cwd=tmp_path, check=True, capture_output=True)
    assert contents(tmp_path / "again") == contents(folder("study"))


def test_settings_name_the_seed_the_limits_and_the_versions(folder):
    found = settings(folder("validation"))
    assert (found["seed"], found["model"]) == (str(2**62 + 1), "printed")
    assert (found["tolerance"], found["warmup"]) == ("0.1", "automatic")
    for package in ("cellchain", "numpy", "scipy", "numba", "deap"):
        assert found[f"{package}_version"] == version(package)
    assert sys.version.startswith(found["python_version"])
    assert settings(folder("odd"))["command"].endswith("--time-limit 60")
    assert "INSTANCE PLAN_0 PLAN_1 PLAN_2 --seed 0" in settings(folder("comparison"))["command"]


def test_fingerprints_tell_inputs_apart(result):
    first = result("validation")
    parts = [part.replace(due=part.due + 1) for part in first.instance.parts]
    other = validate(first.instance.replace(parts=parts), first.plan, replications=2, orders=200)
    before, after = settings_of(first), settings_of(other)
    assert before["instance_sha256"] != after["instance_sha256"]
    assert before["plan_sha256"] == after["plan_sha256"]
    plans = settings_of(result("comparison"))
    assert plans["plan_2_sha256"] == before["plan_sha256"] != plans["plan_0_sha256"]


def test_a_plan_edited_in_the_workbook_reads_back(result, folder, tmp_path, caplog):
    study = result("study")
    book = openpyxl.load_workbook(folder("study") / "results.xlsx")
    assert book.sheetnames[:3] == ["plan parts", "plan cells", "summary"]
    book["plan parts"]["B2"] = 9
    book.save(tmp_path / "edited.xlsx")
    edited = load_plan(tmp_path / "edited.xlsx", study.validation.instance)
    assert edited == study.plan.replace(priority=study.plan.priority[::-1]) != study.plan
    assert not caplog.records


def test_names_stay_text_in_tables_and_plans(result, folder):
    study, out = result("odd"), folder("odd")
    names = [row["part"] for row in table(out, "parts", source="simulation")]
    assert {"'=1+1", "'-2", "007"} <= set(names)
    assert list(map(unguard, names)) == list(study.validation.simulated.parts)
    book = openpyxl.load_workbook(out / "results.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "-2", "007")} == {"s"}
    assert load_plan(out / "results.xlsx") == load_plan(out / "plan.json") == study.plan


def test_a_table_too_long_for_the_workbook_points_to_its_file(result, tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "_MOST_SHEET_ROWS", 5)
    save(result("unsettled"), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert "terms.csv" in book["terms"]["A1"].value
    assert book["causes"].max_row == 4
    assert len(table(tmp_path, "terms")) == 12


def test_a_failure_leaves_an_earlier_run_as_it_was(result, folder, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    out = shutil.copytree(folder("study"), tmp_path / "out")
    monkeypatch.setattr(openpyxl.Workbook, "save", fail)
    with pytest.raises(InputError, match="No space left"):
        save(result("unsettled"), out)
    assert contents(out) == contents(folder("study"))
    assert len(list(out.iterdir())) == len(list(folder("study").iterdir()))


def test_another_kind_of_result_is_refused(result, tmp_path):
    with pytest.raises(InputError, match="Advice or Backtest, not Simulation"):
        save(result("validation").simulated, tmp_path)
    assert not list(tmp_path.iterdir())
