"""Closed-form predictions of a plan's delays and costs."""

from .evaluation import evaluate
from .prediction import Prediction

__all__ = ["Prediction", "evaluate"]
