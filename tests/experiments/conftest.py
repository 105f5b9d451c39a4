from functools import cache
from importlib import import_module

import pandas as pd
import pytest


class Output:
    """The folder that a script wrote to. ``output["name"]`` is its table name.csv."""

    def __init__(self, folder):
        self.folder = folder

    def __getitem__(self, name):
        return pd.read_csv(self.folder / f"{name}.csv", encoding="utf-8-sig")


@pytest.fixture(scope="session")
def script():
    """Runs a script's quick form in this process."""

    def run(name, out, *flags):
        main = import_module(f"cellchain.experiments.{name}").main
        main([*map(str, flags), "--quick", "--out", str(out)])
        return Output(out)

    return run


@pytest.fixture(scope="session")
def quick(script, tmp_path_factory):
    """The output of a script's plain quick form, which all tests share."""
    return cache(lambda name: script(name, tmp_path_factory.mktemp(name)))
