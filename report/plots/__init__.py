"""The report's plots. Each takes a result and returns a Matplotlib figure."""

from .costs import plot_causes, plot_differences
from .factory import plot_cells, plot_loads
from .runs import plot_convergence, plot_warmup
from .times import plot_due_dates, plot_lead_times

__all__ = [
    "plot_causes",
    "plot_cells",
    "plot_convergence",
    "plot_differences",
    "plot_due_dates",
    "plot_lead_times",
    "plot_loads",
    "plot_warmup",
]
