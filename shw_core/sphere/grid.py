"""HEALPix geometry. Every map inside shw is in NESTED order."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import ducc0
import numpy as np
from numpy.typing import NDArray

from ..base.advice import ShwError

Array = NDArray[Any]

NO_VALUES = np.empty(0)
# South + north - east - west of four siblings. Unlike any Haar detail, it ignores a gradient.
CURVATURE = (1, -1, -1, 1)
_CHUNK = 2**20
_CACHED = 2**16  # pixels whose work stays in the processor's cache
_ON_MERIDIAN = 4  # the base cell that lies across longitude 0
_REMEMBERED_NSIDE = 1024  # above this, a table of pixel numbers takes too much memory to keep


def base(nside: int, ordering: str = "nested") -> Any:
    """Return ducc0's HEALPix grid of this Nside and ordering."""
    return ducc0.healpix.Healpix_Base(int(nside), "NEST" if ordering == "nested" else "RING")


def is_nside(nside: int) -> bool:
    return nside >= 1 and nside & (nside - 1) == 0


def is_map_size(npix: int) -> bool:
    return npix >= 12 and 12 * math.isqrt(npix // 12) ** 2 == npix


def nside_of(npix: int, what: str = "The map") -> int:
    """Return the Nside of a map of `npix` pixels, or refuse that size. `what` names the map in the error."""
    nside = math.isqrt(npix // 12)
    if not is_map_size(npix):
        raise ShwError(f"{what} has {npix:,} values, but a HEALPix map has 12 × Nside² (3,072, 12,288, …).")
    if not is_nside(nside):
        raise ShwError(f"{what} has Nside {nside}; shw needs an Nside that is a power of two.")
    return nside


def scale_of(nside: int) -> int:
    """Return the scale J of a map, for which Nside = 2^(J-1)."""
    return int(nside).bit_length()


def tested_scales(nside: int) -> range:
    """Return the scales j = 2 … J - 1 whose Haar details are tested."""
    return range(2, scale_of(nside))


def cell_count(j: int) -> int:
    """Return the number of cells at scale j."""
    return 12 * 4 ** (j - 1)


def cell_area(j: int) -> float:
    """Return the area μ_j of a cell at scale j, in steradians."""
    return 4 * math.pi / cell_count(j)


def cell_degrees(j: int) -> float:
    """Return the side, in degrees, of a square with the area of a cell at scale j."""
    return math.degrees(math.sqrt(cell_area(j)))


def frozen(array: Array) -> Array:
    """Mark an array read-only, so that threads and browser tabs can share it."""
    array.flags.writeable = False
    return array


def chunks(nside: int) -> Iterator[tuple[slice, Array]]:
    """Yield all pixel numbers in chunks, each with its slice, so that no temporary array is large."""
    npix = 12 * nside**2
    for start in range(0, npix, _CHUNK):
        stop = min(start + _CHUNK, npix)
        yield slice(start, stop), np.arange(start, stop)


def vector_chunks(nside: int) -> Iterator[tuple[slice, Array]]:
    """Yield the unit vectors (n, 3) of the NESTED pixel centres in chunks, each with its slice."""
    grid = base(nside)
    for part, pixels in chunks(nside):
        yield part, grid.pix2vec(pixels)


def vector(lon: Any, lat: Any) -> Array:
    """Return the unit vectors (…, 3) of longitudes and latitudes in degrees."""
    lon, lat = np.broadcast_arrays(np.radians(lon), np.radians(lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lonlat(vectors: Array) -> tuple[Array, Array]:
    """Return the longitudes in [0, 360) and the latitudes of vectors (…, 3), in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def _ring_chunks(nside: int) -> Iterator[tuple[slice, Array]]:
    """Yield slices of the NESTED order, each with the RING numbers of its pixels.

    In a base cell, x + y is constant along a ring and the RING number rises with x. So one pixel of each ring
    fixes the others, except in the cell where the rings begin.
    """
    grid, cell, along = base(nside), nside**2, np.arange(2 * nside - 1)
    middles = (np.column_stack([along // 2, along - along // 2, 0 * along + face]) for face in range(12))
    origins = [grid.nest2ring(grid.xyf2pix(middle)) - along // 2 for middle in middles]
    for start in range(0, cell, _CACHED):
        pixels = np.arange(start, min(start + _CACHED, cell))
        x, y, _ = grid.pix2xyf(pixels).T.copy()
        ring = x + y
        for face, origin in enumerate(origins):
            numbers = grid.nest2ring(pixels + face * cell) if face == _ON_MERIDIAN else origin.take(ring) + x
            yield slice(start + face * cell, start + face * cell + pixels.size), numbers


@lru_cache(maxsize=8)
def ring_numbers(nside: int) -> Array:
    """Return the RING number of every NESTED pixel."""
    numbers = np.empty(12 * nside**2, np.int32)
    for part, chunk in _ring_chunks(nside):
        numbers[part] = chunk
    return frozen(numbers)


def to_nested(values: Array) -> Array:
    nested = np.empty_like(values)
    for part, numbers in _ring_chunks(nside_of(values.size)):
        nested[part] = values[numbers]
    return nested


def to_ring(values: Array) -> Array:
    nside, ring = nside_of(values.size), np.empty_like(values)
    if nside <= _REMEMBERED_NSIDE:
        ring[ring_numbers(nside)] = values
    else:
        for part, numbers in _ring_chunks(nside):
            ring[numbers] = values[part]
    return ring


def rings(nside: int) -> dict[str, Array]:
    """Return the ``theta``, ``phi0``, ``nphi`` and ``ringstart`` of every ring, as ducc0 takes them."""
    return dict(base(nside, "ring").sht_info())


def ring_spans(nside: int) -> list[tuple[int, int]]:
    """Return the first RING number and the length of every ring."""
    info = rings(nside)
    return list(zip(info["ringstart"].tolist(), info["nphi"].tolist(), strict=True))
