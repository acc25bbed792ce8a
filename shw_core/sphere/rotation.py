"""Turning a map, as a look-up of source pixels."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import ShwError
from ..base.quantities import degrees
from . import grid
from .grid import Array
from .missing import SkyLike

Axis = tuple[float, float]
Orientation = tuple[float, Axis]  # an angle in degrees, and the axis about which the sky turns by it
POLE: Axis = (0.0, 90.0)


def check_axis(axis: Iterable[float]) -> Axis:
    """Return the axis as (longitude in [0, 360), latitude). At either pole the longitude is 0."""
    try:
        lon, lat = (float(part) for part in degrees(axis, "The axis"))
    except ShwError:
        raise
    except (TypeError, ValueError):
        raise ShwError("The axis must be two numbers: longitude and latitude in degrees.") from None
    if not (math.isfinite(lon) and abs(lat) <= 90):
        raise ShwError(f"The axis needs a finite longitude and a latitude within ±90°, not {lon:g}, {lat:g}.")
    return (0.0 if abs(lat) == 90 else lon % 360, lat)


def check_angles(angles: ArrayLike) -> tuple[float, ...]:
    """Return the angles in degrees, in the order given and each once, or refuse them."""
    angles = degrees(angles, "An angle")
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
    """Return, for each NESTED pixel of the turned map, the pixel of the original that lands there."""
    build = _remembered if nside <= 64 else _source_pixels
    return build(nside, float(angle), axis)


def _source_pixels(nside: int, angle: float, axis: Axis) -> Array:
    if abs(axis[1]) == 90:
        return grid.frozen(_shift_rings(nside, angle if axis[1] > 0 else -angle))
    return grid.frozen(_nearest_pixels(nside, angle, axis))


_remembered = lru_cache(maxsize=200)(_source_pixels)


def _shift_rings(nside: int, angle: float) -> Array:
    """Return the source pixels of a turn about the north pole, which `turn_rings` defines."""
    pixels = grid.to_ring(np.arange(12 * nside**2, dtype=np.int32))
    turn_rings(pixels, 0.0, angle)
    return pixels[grid.ring_numbers(nside)]


def turn_rings(ring: Array, before: float, angle: float) -> None:
    r"""Turn a RING map about the north pole, in place, by shifting each ring cyclically.

    For a turn by α degrees, pixel i of a ring of n pixels takes the value

    .. math::
        T'_i = T_{(i - s) \bmod n}, \quad s = \left\lfloor \frac{\alpha n}{360} + \frac12 \right\rfloor

    That is a permutation, so no value is smoothed, doubled or lost.

    Parameters
    ----------
    ring
        The map, which is changed.
    before
        The angle by which it has been turned already. That shift is undone exactly.
    angle
        The angle α, counted from the unturned map.
    """
    for start, length in grid.ring_spans(grid.nside_of(ring.size)):
        old, new = (math.floor(turn * length / 360 + 0.5) for turn in (before, angle))
        cut = start + (old - new) % length
        ring[start : start + length] = np.concatenate([ring[cut : start + length], ring[start:cut]])


def _nearest_pixels(nside: int, angle: float, axis: Axis) -> Array:
    """Return the source pixels of a rotation R: the pixel at x takes the pixel that holds R⁻¹x."""
    from scipy.spatial.transform import Rotation

    back = Rotation.from_rotvec(-angle * grid.vector(*axis), degrees=True).as_matrix()
    pixels = np.empty(12 * nside**2, np.int32)
    for part, vectors in grid.vector_chunks(nside):
        pixels[part] = grid.base(nside).vec2pix(vectors @ back.T)
    return pixels


def rotate(values: ArrayLike | SkyLike, angle: float, *, axis: Axis = POLE) -> Array:
    """Turn NESTED maps along the last axis, as `shw_core.rotate` describes."""
    pixels = np.asanyarray(getattr(values, "observed", values))
    (angle,) = check_angles([angle])
    return pixels[..., source_pixels(grid.nside_of(pixels.shape[-1]), angle, check_axis(axis))]
