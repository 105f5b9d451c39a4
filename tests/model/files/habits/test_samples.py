"""The external samples of typed tables."""

import pytest

from cellchain.model import InputError, load_instance


def test_the_shared_samples(shared):
    clean = load_instance(shared / "typed/clean.json")
    for path in (shared / "typed/same").iterdir():
        assert load_instance(path) == clean, path.name
    for path in (shared / "typed/same-means").iterdir():
        assert load_instance(path).loads() == clean.loads(), path.name
    assert load_instance(shared / "typed/say-so/sheet-transfers.xlsx") == clean
    for name, cause in {
        "matrix": "order of operations",
        "formulas-stored-as-0": "stored as 0",
        "unit-format-days": "hours_per_day",
        "unit-row-above": "hours_per_day",
    }.items():
        with pytest.raises(InputError, match=cause) as caught:
            load_instance(shared / f"typed/say-so/{name}.xlsx")
        assert len(caught.value.problems) == 1
