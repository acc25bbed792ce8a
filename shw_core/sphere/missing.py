"""Pixels that hold no value."""

from typing import Any

import numpy as np

from .grid import Array

UNSEEN = -1.6375e30
_VAST, _GAP = 1e15, 1e6


def blank_markers(values: Array) -> int:
    """Set infinities and UNSEEN to NaN in place. Returns how many were an UNSEEN that had been rescaled."""
    if not values.size or max(-np.fmin.reduce(values), np.fmax.reduce(values)) < _VAST:
        return 0
    # UNSEEN is not equal to itself after a trip through float32 or text, so compare loosely.
    values[np.isinf(values) | ((values > UNSEEN * 1.001) & (values < UNSEEN * 0.999))] = np.nan
    # After a change of unit or sign it is any vast number, far from all the others.
    size = np.abs(values)
    vast, others = size > _VAST, size.max(where=size <= _VAST, initial=0)
    if not (others > 0 and size.min(where=vast, initial=np.inf) > _GAP * others):
        return 0
    values[vast] = np.nan
    return int(np.count_nonzero(vast))


def as_pixels(values: Any) -> Array:
    """A Sky, a Quantity or any array as float64, with NaN for every kind of missing value."""
    if hasattr(values, "observed"):
        return values.observed
    pixels: Array = np.ma.filled(
        np.ma.array(getattr(values, "value", values), dtype=float, copy=True), np.nan
    )
    blank_markers(pixels.reshape(-1))
    return pixels
