"""What programs can see of the installed cellchain: names, arguments, flags, scripts and keys.

To pin a release, make tests/release/VERSION with an instance.json and a plan.json that use every
new field, on a plant where a dispatching rule clearly pays. Then install that version, and run
``python tests/support/surface.py tests/release/VERSION``. That saves its files there, and what it
adds to the releases before it. Later versions are held to all of them.
"""

import argparse
import ast
import csv
import inspect
import io
import json
import sys
import tempfile
from collections.abc import Mapping
from contextlib import chdir, redirect_stdout
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from unittest import mock

import openpyxl
from typer.main import get_command

from cellchain import experiments
from cellchain.analytic import evaluate
from cellchain.cli import main
from cellchain.cli.commands import app
from cellchain.model import load_instance, load_plan, save_instance, save_plan

LAYERS = ["model", "analytic", "optimize", "simulation", "logs", "validation", "report", "cli"]
REQUIRED = "required"
RELEASES = sorted(
    (Path(__file__).resolve().parents[1] / "release").glob("[0-9]*"),
    key=lambda folder: [int(number) for number in folder.name.split(".")],
)
# Classes of which the manual promises only these attributes.
PARTLY_PUBLIC = {"logs.EventLog": ["machines", "parts", "reading", "to_frame"]}
WORKSHOP = load_instance("example:workshop")
# The parts and machines of the pinned instances, and of the packaged log.
NAMES = {"A", "B", "C", "007", "Mill", "=Saw"}
NAMES |= {each.name for each in (*WORKSHOP.parts, *WORKSHOP.machines)}
SHORT = "--orders 2016 --warmup 504 --budget 2000000 --workers 1"
BOTH = "{0}/instance.json {0}/plan.json"
# They are run on the newest release's files.
COMMANDS = {
    "check": "check {0}/instance.xlsx",
    "evaluate paper": f"evaluate {BOTH}",
    "evaluate refined": f"evaluate {BOTH} --model refined",
    "optimize": "optimize {0}/instance.json",
    "simulate": f"simulate {BOTH} {SHORT} --trace trace.csv",
    "validate": f"validate {BOTH} {SHORT} --out .",
    "compare": f"compare {BOTH} {{0}}/results.xlsx {SHORT} --out .",
    "run": f"run {{0}}/instance.json --current {{0}}/plan.json {SHORT} --out .",
    "run paper": f"run {{0}}/instance.json {SHORT} --model paper",
    "what-if": f"what-if {BOTH} --try machines.Mill.servers=3,4 {SHORT} --replications 4 --out .",
    "advise": f"advise {BOTH} {SHORT} --replications 4 --out .",
    "watch": f"watch {BOTH} --orders 20",
    "fit": "fit example:workshop-log",
    "backtest": "backtest example:workshop example:workshop-log --replications 10 --out .",
    "experiment": "experiment",
}


def shown(default):
    return default.__name__ if callable(default) else repr(default)


def arguments(function):
    """Each argument's default, after its position if it can be given by one."""
    found = {}
    for position, item in enumerate(inspect.signature(function).parameters.values()):
        if item.kind is item.VAR_KEYWORD:
            found["**"] = [None, "{}"]
        else:
            default = REQUIRED if item.default is item.empty else shown(item.default)
            found[item.name] = [None if item.kind is item.KEYWORD_ONLY else position, default]
    return found


def members(kind):
    """The public attributes that are ours, and not those of a library's base class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("cellchain")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_config")))


def python():
    found = {}
    for layer in LAYERS:
        module = import_module(f"cellchain.{layer}")
        for name in module.__all__:
            thing, path = getattr(module, name), f"{layer}.{name}"
            if not isinstance(thing, type):
                found[path] = arguments(thing)
                continue
            is_built = path not in PARTLY_PUBLIC and not issubclass(thing, Exception)
            found[path] = arguments(thing) if is_built else {}
            found[path].pop("**", None)  # a record refuses unknown keys
            for member in members(thing):
                value = getattr(thing, member, None)
                is_method = inspect.isroutine(value) and callable(value)
                if member in PARTLY_PUBLIC.get(path, [member]):
                    is_method = is_method and member not in found[path]
                    found[f"{path}.{member}"] = arguments(value) if is_method else {}
    return found


def lesson_imports():
    """The private names that the lessons import, and so do their users' copies."""
    public = {f"cellchain.{layer}" for layer in LAYERS}
    return sorted(
        {
            f"{node.module}:{alias.name}"
            for path in Path(experiments.__file__).parent.glob("lesson_*.py")
            for node in ast.parse(path.read_bytes()).body
            if isinstance(node, ast.ImportFrom)
            and node.module.startswith("cellchain")
            and node.module not in public
            for alias in node.names
        }
    )


def imported(names):
    things = {name: resolve_name(name) for name in names}
    return {name: arguments(thing) if callable(thing) else {} for name, thing in things.items()}


def flags():
    group = get_command(app)
    found = {}
    for name, command in {"": group, **group.commands}.items():
        found[name] = {}
        positional = [item for item in command.params if item.param_type_name == "argument"]
        for item in command.params:
            default = REQUIRED if item.required else str(item.default)
            if item in positional:
                found[name][f"argument {positional.index(item) + 1}"] = [None, default]
            else:
                found[name] |= {flag: [None, default] for flag in item.opts + item.secondary_opts}
    return found


class Parsed(Exception):
    """Stops a script when it is about to read its flags."""


def parser_of(script):
    def stop(parser, *_):
        raise Parsed(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            import_module(f"cellchain.experiments.{script}").main([])
    except Parsed as parsed:
        return parsed.args[0]
    raise AssertionError(f"{script} reads no flags")


def scripts():
    found = {}
    for path in sorted(Path(experiments.__file__).parent.glob("[!_]*.py")):
        found[path.stem] = {}
        # argparse has no public list of a parser's flags.
        for action in parser_of(path.stem)._actions:
            for flag in action.option_strings or [action.dest]:
                needed = action.required and action.nargs not in ("*", "?")
                default = REQUIRED if needed else str(action.default).replace("\\", "/")
                found[path.stem][flag] = [None, default]
    return found


def keys(value, path=""):
    """The path and the type of each value. The entries of a list share a path, as do names."""
    if isinstance(value, Mapping):
        for key, entry in value.items():
            yield from keys(entry, f"{path}.{'*' if key in NAMES else key}")
    elif isinstance(value, list):
        for entry in value:
            yield from keys(entry, f"{path}[]")
    kinds = {bool: "bool", int: "number", float: "number", str: "text", list: "list"}
    yield path
    if type(value) in kinds and not path.endswith("[]"):
        yield f"{path}: {kinds[type(value)]}"


def call(line, *given):
    with redirect_stdout(io.StringIO()) as printed:
        try:
            main([word.format(*given) for word in line.split()])
        except SystemExit as stop:
            status = stop.code
    assert not status, line
    return printed.getvalue()


def outputs(line, folder):
    """A command's JSON keys, and its files with their columns, sheets and settings."""
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        found = set(keys(json.loads(call(f"{line} --json", folder))))
        for path in Path().glob("*.*"):
            found.add(path.name)
            if path.suffix == ".csv":
                header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
                names = header + [row[0] for row in rows if path.stem == "settings"]
                found |= {f"{path}: {name}" for name in names}
            elif path.suffix == ".xlsx":
                found |= {f"{path}: {name}" for name in openpyxl.load_workbook(path).sheetnames}
    return sorted(found)


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_bytes())


def is_named(key):
    """Whether a list has entries, such as warnings, depends on the sample and is no promise."""
    return not key.endswith("[]")


def promised_outputs(command, releases):
    found = (key for release in releases for key in pinned(release, "outputs").get(command, ()))
    return set(filter(is_named, found))


def pin(folder):
    """``folder`` holds an instance.json and a plan.json, which are written anew in every form."""
    instance, plan = load_instance(folder / "instance.json"), load_plan(folder / "plan.json")
    for suffix in (".json", ".xlsx", ""):
        save_instance(instance, folder / f"instance{suffix}")
        save_plan(plan, folder / f"plan{suffix}")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        call(COMMANDS["run"], folder)
        (folder / "results.xlsx").write_bytes(Path("results.xlsx").read_bytes())
        (folder / "results-plan.json").write_bytes(Path("plan.json").read_bytes())

    earlier = RELEASES[: RELEASES.index(folder)]
    surface = {
        "costs": {m: evaluate(instance, plan, model=m).cost for m in ("paper", "printed")},
        "lesson-imports": imported(lesson_imports()),
        "outputs": {},
    }
    for kind, now in {"python": python(), "flags": flags(), "scripts": scripts()}.items():
        known = {key: entry for release in earlier for key, entry in pinned(release, kind).items()}
        surface[kind] = {key: entry for key, entry in now.items() if entry != known.get(key)}
    for name, line in COMMANDS.items():
        found = outputs(line, folder)
        implied = {key.partition(": ")[0] for key in found if ": " in key}
        new = {*found} - implied - promised_outputs(name, earlier)
        surface["outputs"][name] = sorted(filter(is_named, new))
    for name, entries in surface.items():
        lines = [f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items()]
        text = (
            json.dumps(entries, indent=1)
            if name == "outputs"
            else "{\n" + ",\n".join(lines) + "\n}"
        )
        (folder / f"{name}.json").write_text(text + "\n")


if __name__ == "__main__":
    pin(Path(sys.argv[1]).resolve())
