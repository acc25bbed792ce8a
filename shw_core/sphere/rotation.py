"""Turning a map, as a look-up of source pixels."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from . import grid, limits
from .errors import ShwError
from .grid import Array

Axis = tuple[float, float]
POLE: Axis = (0.0, 90.0)


def check_axis(axis: Iterable[float]) -> Axis:
    """The axis as (longitude in [0, 360), latitude), with one spelling for each pole."""
    try:
        lon, lat = (float(part) for part in axis)
    except (TypeError, ValueError):
        raise ShwError("The axis must be two numbers: longitude and latitude in degrees.") from None
    if not (math.isfinite(lon) and abs(lat) <= 90):
        raise ShwError(f"The axis needs a finite longitude and a latitude within ±90°, not {lon:g}, {lat:g}.")
    return (0.0 if abs(lat) == 90 else lon % 360, lat)


def check_angles(angles: ArrayLike) -> tuple[float, ...]:
    try:
        values = np.asarray(angles, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ShwError(f"Angles must be numbers in degrees, not {angles!r}.") from None
    if not 1 <= values.size <= limits.MAX_ANGLES:
        raise ShwError(f"Give from 1 to {limits.MAX_ANGLES} angles, not {values.size:,}.")
    if not (np.abs(values) <= 360).all():
        raise ShwError("Every angle must be a number from -360 to 360 degrees.")
    return tuple(dict.fromkeys((values.round(9) + 0.0).tolist()))


def source_pixels(nside: int, angle: float, axis: Axis = POLE) -> Array:
    """For each pixel of the turned map, the pixel of the original that lands there."""
    build = _remembered if nside <= 64 else _source_pixels
    return build(nside, float(angle), axis)


def _source_pixels(nside: int, angle: float, axis: Axis) -> Array:
    if abs(axis[1]) == 90:
        return grid.frozen(_shift_rings(nside, angle if axis[1] > 0 else -angle))
    return grid.frozen(_nearest_pixels(nside, angle, axis))


_remembered = lru_cache(maxsize=200)(_source_pixels)


def _shift_rings(nside: int, angle: float) -> Array:
    """A cyclic shift of each ring is a permutation, so nothing is smoothed, doubled or lost."""
    pixels = grid.to_ring(np.arange(12 * nside**2, dtype=np.int32))
    for start, length in grid.ring_spans(nside):
        cut = start + -math.floor(angle * length / 360 + 0.5) % length
        pixels[start : start + length] = np.concatenate([pixels[cut : start + length], pixels[start:cut]])
    return pixels[grid.ring_numbers(nside)]


def _nearest_pixels(nside: int, angle: float, axis: Axis) -> Array:
    from scipy.spatial.transform import Rotation

    back = Rotation.from_rotvec(-angle * grid.vector(*axis), degrees=True).as_matrix()
    pixels = np.empty(12 * nside**2, np.int32)
    for part, vectors in grid.vector_chunks(nside):
        pixels[part] = grid.base(nside).vec2pix(vectors @ back.T)
    return pixels


def rotate(values: ArrayLike, angle: float, *, axis: Axis = POLE) -> Array:
    """Turn a NESTED map by `angle` degrees, right-handed about `axis` (longitude, latitude).

    About the pole, a positive angle moves features to higher longitude and each ring shifts by a whole
    number of pixels. About any other axis, each pixel takes the value of the nearest one.
    """
    pixels = np.asanyarray(values)
    (angle,) = check_angles([angle])
    return pixels[..., source_pixels(grid.nside_of(pixels.shape[-1]), angle, check_axis(axis))]
