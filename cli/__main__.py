"""``python -m cellchain.cli``."""

from . import main

main()
