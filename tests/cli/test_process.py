"""The command as a process: a quick start, a progress bar in a terminal, and Ctrl-C."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cellchain.model import generate, load_plan, save_instance

COMMAND = [sys.executable, "-m", "cellchain.cli"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.mark.parametrize(
    "arguments", [["--help"], ["run", "--help"], ["--version"], ["experiment"]]
)
def test_help_loads_no_numeric_library(arguments):
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    loaded = {row.split("|")[-1].strip() for row in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "numba", "matplotlib", "cellchain.model"}


def interrupt(line, sign):
    """Press Ctrl-C once the terminal shows ``sign``. Returns the status and all that it showed."""
    ours, theirs = os.openpty()
    environment = {k: v for k, v in os.environ.items() if k != "CI"} | {"TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=environment,
        start_new_session=True,
    ) as process:
        os.close(theirs)
        shown, pressed = b"", False
        with open(ours, "rb", buffering=0) as terminal:  # noqa: PTH123
            try:
                while more := terminal.read(4096):
                    shown += more
                    if re.search(sign, shown) and not pressed:
                        os.killpg(process.pid, signal.SIGINT)
                        pressed = True
            except OSError:  # the last process has closed the terminal
                pass
    return process.returncode, shown.decode()


@posix
@pytest.mark.parametrize("flags", ["--workers 2", "--workers 1", "--trace log.csv"])
@pytest.mark.usefixtures("cellchain")
def test_ctrl_c_in_a_simulation_leaves_no_traceback_and_no_half_file(flags):
    before = set(Path().iterdir())
    line = f"simulate plant.json plan.json --orders 20000000 --replications 100 {flags}"
    status, shown = interrupt(line, b"trace" if "trace" in flags else b"Simulating")
    assert status == 130
    assert shown.rstrip().endswith("Interrupted.")
    assert "Traceback" not in shown
    assert set(Path().iterdir()) == before


@posix
@pytest.mark.usefixtures("cellchain")
def test_ctrl_c_in_a_search_saves_the_best_plan_so_far():
    instance = generate(parts=100, machines=30)
    save_instance(instance, "large.json")
    line = "optimize large.json --method paper-ga --out best.json"
    status, shown = interrupt(line, rb" [1-9]%")
    assert status == 130
    assert "Traceback" not in shown
    assert len(load_plan("best.json", instance).priority) == 100


@posix
@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.usefixtures("cellchain")
def test_a_reader_that_stops_early_loses_no_file(flags):
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMMAND, "optimize", "plant.json", "--out", "best.json", *flags]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr.strip()) == (0, "Wrote best.json")
    assert load_plan("best.json").priority == ("A", "B")
