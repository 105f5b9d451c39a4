"""A tiny simulation, for a child process to run so that the simulation's code is compiled."""

from ..model import Instance, Plan
from .simulator import simulate


def rehearse() -> None:
    """All plants and rules share one set of argument types, so the plainest plant will do."""
    part = {"name": "A", "demand_rate": 0.5, "route": [{"machine": "M", "time": 1}]}
    instance = Instance.from_dict({"format": 2, "machines": [{"name": "M"}], "parts": [part]})
    simulate(instance, Plan(priority=("A",)), orders=100, warmup=10, replications=2, workers=1)
