"""Numbers that may be astropy Quantities. Astropy itself is not imported."""

from typing import Any

from .advice import ShwError


def magnitude(value: Any, unit: str, what: str) -> Any:
    """A Quantity, or a list of them, as plain numbers in `unit`. Anything else comes back as it is."""
    if isinstance(value, list | tuple):
        return type(value)(magnitude(item, unit, what) for item in value)
    if not hasattr(value, "to_value"):
        return value
    try:
        return value.to_value(unit)
    except (TypeError, ValueError):
        wanted = f"convert to {unit}" if unit else "be a pure number"
        raise ShwError(f"{what} is in {str(value.unit) or 'no unit'}, but must {wanted}.") from None


def degrees(value: Any, what: str) -> Any:
    return magnitude(value, "deg", what)
