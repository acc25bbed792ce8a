"""Numbers that may be astropy Quantities. Astropy itself is not imported."""

import sys
from typing import Any

import numpy as np

from .advice import ShwError


def is_a(value: Any, module: str, *types: str) -> bool:
    """Test for some types of a module without importing it. If it is not loaded, no value has its types."""
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in types)


def unit_of(value: Any) -> Any:
    """Return the unit of a Quantity or a table's column, also inside a masked or xarray array; or None."""
    if is_a(value, "pandas", "Series", "DataFrame") or is_a(value, "xarray", "Dataset"):
        return None  # an attribute of that name would be one of their columns
    if is_a(value, "xarray", "DataArray"):
        value = value[(slice(1),) * value.ndim].data  # all of it might have to be loaded from a file
    unit = getattr(value, "unit", None)
    return (
        getattr(value.data, "unit", None) if unit is None and is_a(value, "numpy.ma", "MaskedArray") else unit
    )


def magnitude(value: Any, unit: str, what: str) -> Any:
    """Convert a Quantity, or a list of them, to plain numbers in `unit`. Anything else is returned as it is.

    `what` names the value in an error message.
    """
    if isinstance(value, list | tuple):
        return type(value)(magnitude(element, unit, what) for element in value)
    given_unit = unit_of(value)
    if not hasattr(given_unit, "to"):
        return value
    try:
        with np.errstate(over="ignore"):  # each caller refuses what is not finite
            return (
                value.to_value(unit) if hasattr(value, "to_value") else given_unit.to(unit, np.asarray(value))
            )
    except (TypeError, ValueError):
        wanted = f"convert to {unit}" if unit else "be a pure number"
        raise ShwError(f"{what} is in {str(given_unit) or 'no unit'}, but must {wanted}.") from None


def degrees(value: Any, what: str) -> Any:
    return magnitude(value, "deg", what)
