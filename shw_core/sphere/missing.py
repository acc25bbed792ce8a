"""Turning any library's array into plain floats, with NaN in the pixels that hold no value."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from ..base.advice import ShwError
from ..base.quantities import is_a
from .grid import Array

UNSEEN = -1.6375e30
_VAST, _GAP = 1e15, 1e6
_CHUNK = 2**17  # values, which stay in the cache for the several looks that they get


@runtime_checkable
class SkyLike(Protocol):
    """A `Sky`, as the functions of plain maps see it. They lie below that class and cannot import it."""

    @property
    def observed(self) -> Array: ...

    @property
    def mask(self) -> Array: ...


def is_unseen(values: Any) -> Any:
    """Test for HEALPix's marker UNSEEN. The test is loose, since float32 or text changes its last digits."""
    return (values > UNSEEN * 1.001) & (values < UNSEEN * 0.999)


def _any_vast(values: Array) -> bool:
    return bool(np.fmin.reduce(values) <= -_VAST or np.fmax.reduce(values) >= _VAST)


def _blank_plain_markers(values: Array) -> bool:
    """Set infinities and UNSEEN to NaN in place, and tell whether any vast value is left."""
    for is_marker in (is_unseen, np.isinf):
        if not _any_vast(values):
            return False
        np.copyto(values, np.nan, where=is_marker(values))
    return _any_vast(values)


def blank_markers(values: Array) -> int:
    """Set infinities and UNSEEN to NaN in place. Returns how many were an UNSEEN that had been rescaled."""
    left = [_blank_plain_markers(values[start : start + _CHUNK]) for start in range(0, values.size, _CHUNK)]
    if not any(left):
        return 0
    # After a change of unit or sign it is any vast number, far from all the others.
    size = np.abs(values)
    vast, others = size > _VAST, size.max(where=size <= _VAST, initial=0)
    if not (others > 0 and size.min(where=vast, initial=np.inf) > _GAP * others):
        return 0
    values[vast] = np.nan
    return int(np.count_nonzero(vast))


def bare(values: Any) -> Array:
    """Convert any library's array to NumPy's, without its unit. Values with a mask give a masked array."""
    if is_a(values, "pandas", "Series", "DataFrame"):  # their own missing value is no float
        plain, types = np.asarray(values), values.dtypes if values.ndim == 2 else [values.dtype]
        nullable = plain.dtype == object and all(dtype.kind in "biuf" for dtype in types)
        return values.to_numpy(float, na_value=np.nan) if nullable else plain
    if is_a(values, "astropy.nddata", "NDData"):
        return np.ma.array(bare(values.data), mask=np.ma.nomask if values.mask is None else values.mask)
    if is_a(values, "xarray", "DataArray", "Variable"):
        values = values.data
    if is_a(values, "dask.array", "Array"):
        return bare(values.compute())
    if is_a(values, "astropy.utils.masked", "Masked"):
        return np.ma.array(np.asarray(values.unmasked), mask=values.mask)
    if isinstance(values, list | tuple):
        values = np.ma.asarray(values)
    plain = np.asarray(values)
    return np.ma.array(plain, mask=values.mask) if np.ma.isMaskedArray(values) else plain


def as_floats(values: Any, copy: bool = True) -> Array:
    """Convert an array to float32 if that holds its values, and else to float64, with NaN where masked."""
    array = bare(values)
    dtype = np.float32 if np.can_cast(array.dtype, np.float32) else float
    floats = np.asarray(array).astype(dtype, order="C", copy=copy or np.ma.is_masked(array))
    if np.ma.is_masked(array):
        floats[np.ma.getmaskarray(array)] = np.nan
    return floats


def as_pixels(values: Any) -> Array:
    """Convert a Sky, a Quantity or any array to float64, with NaN for every kind of missing value."""
    if hasattr(values, "observed"):
        return values.observed
    array = bare(values)
    if array.dtype.kind == "c":
        raise ShwError(
            "A map holds real numbers, and these are complex. Make a map of a_lm with healpy.alm2map."
        )
    try:
        pixels = as_floats(array).astype(float, copy=False)
    except (TypeError, ValueError):
        raise ShwError(
            f"A map must be a Sky or an array of real numbers. This is of type {type(values).__name__}."
        ) from None
    blank_markers(pixels.reshape(-1))
    return pixels
