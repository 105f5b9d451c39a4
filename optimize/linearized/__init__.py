"""The paper's own mixed-integer linear programme, (3.18) to (3.55)."""

from .solving import search

__all__ = ["search"]
