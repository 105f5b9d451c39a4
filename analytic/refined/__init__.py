"""Our estimate of a plan's true expected cost. The method is in docs/refined.md."""
