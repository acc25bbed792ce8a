"""The scales that a user gives, and the grids that suit them."""

import math
from typing import Any

import numpy as np

from ...base.advice import ShwError
from ...base.quantities import magnitude

WIDEST = 3600  # arcminutes
_MOST_SCALES = 64


def numbers(scales: Any, unit: str) -> list[float]:
    """Return the scales as numbers in `unit`, sorted and each once, or refuse them."""
    scales = magnitude(scales, unit, "A scale")
    try:
        if np.iscomplexobj(scales):
            raise TypeError
        values = sorted({round(scale, 9) for scale in np.asarray(scales, float).ravel().tolist()})
    except (TypeError, ValueError, OverflowError):
        raise ShwError(f"Scales must be numbers, not {scales!r}.") from None
    if odd := [scale for scale in values if not math.isfinite(scale)]:
        raise ShwError(f"Scales must be finite numbers, not {odd[0]}.")
    if not 1 <= len(values) <= _MOST_SCALES:
        raise ShwError(f"Give from 1 to {_MOST_SCALES} scales, not {len(values)}.")
    return values


def grid_for(needed: float, finest: int) -> int:
    """Return the coarsest Nside of at least `needed`, but none beyond `finest`."""
    return min(finest, 2 ** max(0, math.ceil(math.log2(needed))))
