"""Finding the plots through an entry point, so that the core imports no plotting."""

from functools import cache
from typing import Any

from .advice import ShwError


@cache
def plots() -> Any:
    from importlib.metadata import entry_points

    for found in entry_points(group="shw.plotting", name="default"):
        return found.load()
    raise ShwError("The plots are not installed. Install shw itself with pip, or install it again.")
