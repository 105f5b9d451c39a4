"""A release's files still open, and programs written against it still work.

Each folder here was written by the release that it is named for (see support/surface.py), and holds
what that added. Nothing in one may be changed to make a test pass.
"""

import runpy
import sys

import pytest
import surface
from surface import RELEASES, pinned

from cellchain.analytic import evaluate
from cellchain.model import load_instance, load_plan, save_instance, save_plan

FORMS = [".json", ".xlsx", ""]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def breaks(before, now):
    """Whatever would fail a caller who knew only the names and arguments of ``before``."""
    for name, arguments in before.items():
        if name not in now:
            yield f"{name} is gone"
            continue
        for argument, (position, default) in arguments.items():
            if argument not in now[name]:
                yield f"{name}: {argument} is gone"
            elif position not in (None, now[name][argument][0]):
                yield f"{name}: {argument} has moved"
            elif default not in (surface.REQUIRED, now[name][argument][1]):
                yield f"{name}: {argument} has another default"
        for argument, (_, default) in now[name].items():
            if default == surface.REQUIRED and argument not in arguments:
                yield f"{name}: {argument} is new and required"


def test_each_kind_of_break_is_seen():
    before = {
        "f": {"a": [0, "1"], "b": [1, "2"], "c": [None, "3"], "d": [None, "required"]},
        "g": {},
    }
    now = {"f": {"a": [1, "1"], "b": [1, "5"], "d": [0, "4"], "e": [None, "required"]}}
    assert list(breaks(before, now)) == [
        "f: a has moved",
        "f: b has another default",
        "f: c is gone",
        "f: e is new and required",
        "g is gone",
    ]


@pytest.mark.parametrize("kind", ["python", "flags", "scripts"])
def test_names_arguments_and_defaults_are_only_added_to(release, kind):
    assert list(breaks(pinned(release, kind), getattr(surface, kind)())) == []


@pytest.mark.parametrize("command", surface.COMMANDS)
def test_json_keys_files_and_columns_are_only_added_to(command):
    now = surface.outputs(surface.COMMANDS[command], RELEASES[-1])
    promised = surface.promised_outputs(command, RELEASES)
    assert promised
    assert sorted(promised - set(now)) == []


@pytest.mark.parametrize("form", FORMS)
def test_saved_files_open_whole_and_mean_what_they_did(release, form, caplog):
    instance = load_instance(release / f"instance{form}")
    plan = load_plan(release / f"plan{form}", instance)
    assert instance.to_dict() == pinned(release, "instance")
    assert plan.to_dict() == pinned(release, "plan")
    for model, cost in pinned(release, "costs").items():
        assert evaluate(instance, plan, model=model).cost == pytest.approx(cost, rel=1e-12)
    assert not caplog.records


def test_the_plan_in_a_workbook_of_results_opens_whole(release):
    plan = load_plan(release / "results.xlsx", load_instance(release / "instance.json"))
    assert plan.to_dict() == pinned(release, "results-plan")


def test_what_the_release_could_hold_is_still_written_in_its_format(release, tmp_path):
    save_instance(load_instance(release / "instance.xlsx"), tmp_path / "instance.json")
    save_plan(load_plan(release / "plan.xlsx"), tmp_path / "plan.json")
    for name in ("instance", "plan"):
        assert pinned(tmp_path, name) == pinned(release, name)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_what_a_copy_of_a_lesson_imports_is_still_there(release):
    """The first release has its lessons themselves, which the next test runs."""
    names = pinned(release, "lesson-imports")
    assert list(breaks(names, surface.imported(names))) == []


@pytest.mark.parametrize(
    "lesson",
    [path for release in RELEASES for path in sorted(release.glob("lessons/*.py"))],
    ids=lambda path: f"{path.parents[1].name}-{path.stem}",
)
def test_a_copy_of_a_lesson_still_runs(lesson, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [lesson.name, "--quick", "--out", str(tmp_path)])
    runpy.run_path(str(lesson), run_name="__main__")
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".png"}
