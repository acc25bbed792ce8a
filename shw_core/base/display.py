"""Finding the plots through an entry point, so that the core imports no plotting."""

from functools import cache
from typing import Any

from .advice import ShwError


@cache
def plots() -> Any:
    """Load the plotting package that is installed as the entry point ``shw.plotting``."""
    from importlib.metadata import entry_points

    for entry_point in entry_points(group="shw.plotting", name="default"):
        return entry_point.load()
    raise ShwError("The plots are not installed. Install shw itself with pip, or install it again.")
