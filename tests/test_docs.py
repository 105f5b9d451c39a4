"""The manual's examples run, page by page in an empty folder, and its links lead somewhere."""

import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest
from surface import flags, parser_of

from cellchain.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These set up a machine, which a test must not do.
SET_UP = {"make", "pip", "python3", "source", "dask", "pytest"}
# An experiment's example is run with 1 for each of these, since it would take minutes.
SIZES = {"--sizes", "--runs", "--linearized-limit"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def shell(line):
    program, *arguments = shlex.split(line, comments=True)
    if program == "cp":
        shutil.copy(*arguments)
    elif [program, *arguments[:2]] == ["python", "-m", "cellchain"]:
        cellchain(*arguments[2:])
    elif program == "python":
        assert (ROOT / arguments[0]).parent == ROOT / "experiments", line
        experiment(Path(arguments[0]).stem, *arguments[1:])
    elif [program, *arguments[:1]] == ["cellchain", "experiment"] and arguments[1:]:
        experiment(*arguments[1:])
    elif program == "cellchain":
        cellchain(*arguments)
    else:
        assert program in SET_UP, line


def cellchain(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(arguments))
    assert not stop.value.code, arguments


def experiment(name, *given):
    """Run the quick form. Without flags tests/experiments does, and a benchmark needs its data."""
    parser_of(name).parse_args(given)
    if given and not name.startswith("benchmark"):
        smaller = [word for flag in given if flag in SIZES for word in (flag, "1")]
        cellchain("experiment", name, *given, *smaller, "--quick")


@pytest.mark.parametrize(
    "line",
    [
        "cellchain experiment table3 --no-such-flag",
        "python experiments/benchmark_run.py --no-such-flag",
        "cellchain experiment sensitivity example:no-such-plant",
    ],
)
def test_a_wrong_example_would_fail(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises((SystemExit, AssertionError)):
        shell(line)


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language in {"python", "sh", "json", "text", "csv"}
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in filter(None, code.replace("\\\n", " ").splitlines()):
                shell(line)


@each_page
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_flag_is_documented():
    manual = "".join((ROOT / "docs" / n).read_text("utf-8") for n in ("commands.md", "your-log.md"))
    taken = {flag for command in flags().values() for flag in command if flag.startswith("--")}
    assert taken - set(re.findall(r"--[a-z-]+", manual)) == set()


@pytest.mark.parametrize(
    "layer", ["model", "analytic", "optimize", "simulation", "logs", "validation", "report"]
)
def test_every_public_name_is_documented(layer):
    module = import_module(f"cellchain.{layer}")
    manual = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("python.md", "report.md")
    )
    for name in module.__all__:
        assert f"`{name}`" in manual
        assert getattr(module, name).__doc__
