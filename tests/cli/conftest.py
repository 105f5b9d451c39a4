import json
from dataclasses import dataclass

import pytest
from plants import first_plan, two_parts

from cellchain.cli import main
from cellchain.model import save_instance, save_plan


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cellchain(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds plant.json, plan.json and reversed.json."""
    monkeypatch.chdir(tmp_path)
    save_instance(two_parts(), "plant.json")
    save_plan(first_plan(two_parts()), "plan.json")
    save_plan(first_plan(two_parts(), ["B", "A"]), "reversed.json")

    def call(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return call
