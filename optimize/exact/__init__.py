"""Proofs of optimality, and lower bounds where a proof is out of reach."""

from .proof import search

__all__ = ["search"]
