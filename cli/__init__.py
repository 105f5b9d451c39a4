"""The ``cellchain`` command: argument parsing and printing."""

from .entry import main

__all__ = ["main"]
