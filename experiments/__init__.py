"""Scripts on the public API. Each runs by itself, and as ``cellchain experiment NAME``."""
