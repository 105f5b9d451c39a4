"""The exact stochastic system, simulated. It never uses the analytic models that it checks."""

from .result import Simulation
from .settings import Settings
from .simulator import simulate
from .twin import EngineMismatchError

__all__ = ["EngineMismatchError", "Settings", "Simulation", "simulate"]
