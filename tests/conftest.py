import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no timed checks.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of external reference material beside the checkout, where there is one."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "instances" / "reference.json").exists():
        pytest.skip("no external reference set beside the checkout")
    return folder


@pytest.fixture(scope="session")
def reference(shared):
    """Figures from a separate implementation, by instance name."""
    return json.loads((shared / "instances" / "reference.json").read_text())
