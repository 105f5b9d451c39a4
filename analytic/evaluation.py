"""The way in to the analytic models."""

from ..model import Instance, Plan
from ..model.errors import require_one_of
from . import paper
from .prediction import Prediction

MODELS = ("paper", "printed")


def evaluate(instance: Instance, plan: Plan, *, model: str = "paper") -> Prediction:
    """Predict a plan's figures without simulation.

    Parameters
    ----------
    model
        "paper" is the published model as it is meant, and "printed" is its (3.14) to the letter.
    """
    require_one_of("model", model, MODELS)
    return paper.predict(instance, plan, model)
