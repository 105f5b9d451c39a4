"""Pieces of sentences that several layers write."""

from collections.abc import Sequence


def joined(items: Sequence[str], last: str = "and") -> str:
    """``items`` as in "a, b and c"."""
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
