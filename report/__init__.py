"""Results as tables, plots and an HTML report. Nothing is computed here."""

from .folder import save

__all__ = ["save"]
