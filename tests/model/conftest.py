import csv
import json

import openpyxl
import pytest

from cellchain.model import InputError, Instance, load_instance, save_instance


@pytest.fixture
def document():
    """The data of a small instance, free to be spoilt. Lathe is loaded at 70%."""
    shaft = {
        "name": "Shaft",
        "demand_rate": 0.5,
        "due": 14,
        "delay_cost": 40,
        "route": [{"machine": "Lathe", "time": 1.25}, {"machine": "Mill", "time": 0.8}],
        "offers": [{"supplier": "North", "price": 1250, "lead_time": 4}],
        "delivery_time": {"van": 2.5},
    }
    hub = {
        "name": "Hub",
        "demand_rate": 0.15,
        "due": 20,
        "delay_cost": 10,
        "route": [{"machine": "Lathe", "time": 0.5}],
        "offers": [{"supplier": "South", "price": 80, "lead_time": 0}],
        "delivery_time": {"van": 1, "truck": 2},
    }
    return {
        "format": 1,
        "cells": {"count": 2, "max_machines": 1, "move_time": 0.2, "move_cost": 15},
        "machines": [{"name": "Lathe"}, {"name": "Mill"}],
        "vehicles": [{"name": "van", "cost_rate": 12}, {"name": "truck", "cost_rate": 7}],
        "suppliers": [
            {"name": "North", "travel_time": {"van": 3}},
            {"name": "South", "travel_time": {"van": 4, "truck": 6}},
        ],
        "parts": [shaft, hub],
    }


@pytest.fixture
def instance(document):
    return Instance.from_dict(document)


@pytest.fixture
def renamed(document):
    """The instance with one name changed wherever it stands."""

    def rename(old, new):
        return Instance.from_dict(
            json.loads(json.dumps(document).replace(json.dumps(old), json.dumps(new)))
        )

    return rename


@pytest.fixture
def refused(tmp_path):
    """The problems that a call raises, without the temporary folder in their paths."""

    def problems(call, *args, **options):
        with pytest.raises(InputError) as caught:
            call(*args, **options)
        prefix = f"{tmp_path.as_posix()}/"
        return [line.replace(prefix, "") for line in caught.value.problems]

    return problems


class CsvFolder:
    """An instance saved as CSV files, to be edited as a planner would."""

    def __init__(self, instance, path):
        self.path = path
        save_instance(instance, path)

    def write(self, table, text, encoding="utf-8"):
        (self.path / f"{table}.csv").write_bytes(text.encode(encoding))

    def text(self, table):
        return (self.path / f"{table}.csv").read_text("utf-8-sig")

    def replace(self, table, old, new):
        assert old in self.text(table)
        self.write(table, self.text(table).replace(old, new))

    def tables(self):
        return {
            file.stem: list(csv.reader(self.text(file.stem).splitlines()))
            for file in self.path.iterdir()
        }

    def load(self, **options):
        return load_instance(self.path, **options)


@pytest.fixture
def folder(instance, tmp_path):
    return CsvFolder(instance, tmp_path / "plant")


@pytest.fixture
def book(instance, tmp_path):
    """The instance's workbook, open in openpyxl. ``load`` saves it and reads it back."""
    path = tmp_path / "plant.xlsx"
    save_instance(instance, path)
    opened = openpyxl.load_workbook(path)

    def load():
        opened.save(path)
        return load_instance(path)

    opened.load, opened.file = load, path
    return opened
