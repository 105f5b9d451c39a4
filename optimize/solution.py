"""What every method returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from ..model import Plan
from ..model.internal import UNSAVED, Result, frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Step(Result):
    """The lowest cost known after a generation, or after a step of another method."""

    step: int
    cost: float
    seconds: float = field(compare=False, metadata=UNSAVED)


@dataclass(frozen=True, kw_only=True)
class Solution(Result):
    """A plan, its cost under ``model``, and how the search went.

    Wall-clock times count neither in ``to_dict()`` nor in ``==``, so both repeat for one seed.

    Attributes
    ----------
    bound
        No strict order costs less under ``model``. None from a method that proves nothing.
    status
        "optimal" where the bound meets the cost, and otherwise "feasible".
    interrupted
        Whether Ctrl-C ended the search. The plan is then the best found until then.
    alternatives
        From ``ga``, up to eight other good plans, best first, that differ from ``plan`` and
        from each other in how long the parts stay in the factory.
    """

    cost: float
    bound: float | None
    status: Literal["optimal", "feasible"]
    plan: Plan
    method: str
    model: str
    interrupted: bool
    warnings: tuple[str, ...]
    history: tuple[Step, ...] = field(repr=False)
    seconds: float = field(compare=False, metadata=UNSAVED)
    alternatives: tuple[Plan, ...] = field(default=(), repr=False, metadata=UNSAVED)

    def to_frame(self) -> "pd.DataFrame":
        """The history, with the columns ``step``, ``cost`` and ``seconds``."""
        return frame([vars(step) for step in self.history])
