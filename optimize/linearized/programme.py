"""A mixed-integer linear programme, written row by row."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

Terms = Iterable[tuple[float, int]]
"""A sum of coefficients times variables."""


class Programme:
    """Variables are numbers, and each has finite bounds: those are its big-M values."""

    def __init__(self) -> None:
        self.low: list[float] = []
        self.high: list[float] = []
        self.cost: list[float] = []
        self._whole: list[bool] = []
        self._entries: list[tuple[float, int, int]] = []
        self._sides: list[tuple[float, float]] = []
        self._products: dict[tuple[int, int], int] = {}

    def variable(self, low: float, high: float, *, whole: bool = False) -> int:
        self.low.append(low)
        self.high.append(high)
        self.cost.append(0.0)
        self._whole.append(whole)
        return len(self.cost) - 1

    def binary(self) -> int:
        return self.variable(0, 1, whole=True)

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self._entries += [(value, len(self._sides), column) for value, column in terms if value]
        self._sides.append((low, high))

    def exactly_one(self, binaries: Iterable[int]) -> None:
        self.require(((1, binary) for binary in binaries), 1, 1)

    def both(self, first: int, second: int) -> int:
        """The product of two binaries, as in (3.21) and (3.22)."""
        if first == second:
            return first
        key = min(first, second), max(first, second)
        if key not in self._products:
            product = self._products[key] = self.binary()
            self.require([(1, product), (-1, first), (-1, second)], low=-1.5)
            self.require([(1.5, product), (-1, first), (-1, second)], high=0)
        return self._products[key]

    def times(self, amount: int, binary: int) -> int:
        """The product of a variable and a binary, as in (3.18) to (3.20).

        The variable's own bounds stand in for the paper's L, and for its lower bound of 0.
        """
        if (amount, binary) not in self._products:
            low, high = self.low[amount], self.high[amount]
            product = self._products[amount, binary] = self.variable(0, high)
            self.require([(1, product), (-high, binary)], high=0)
            self.require([(1, product), (-1, amount), (-low, binary)], high=-low)
            self.require([(1, product), (-1, amount), (-high, binary)], low=-high)
            self.require([(1, product), (-low, binary)], low=0)
        return self._products[amount, binary]

    def arguments(self, unit: float) -> dict[str, Any]:
        """The arguments of `scipy.optimize.milp`, with costs in multiples of ``unit``."""
        values, rows, columns = zip(*self._entries, strict=True)
        matrix = csr_array((values, (rows, columns)), (len(self._sides), len(self.cost)), float)
        return {
            "c": np.array(self.cost) / unit,
            "integrality": np.array(self._whole, int),
            "bounds": Bounds(self.low, self.high),
            "constraints": LinearConstraint(matrix, *np.transpose(self._sides)),
        }
