"""The Mollweide projection as astronomers draw it: longitude 0 in the middle, rising to the left.

The plane runs from -2 to 2 in x and from -1 to 1 in y.
"""

from functools import cache

import numpy as np

from shw_core import grid
from shw_core.grid import Array

Line = tuple[Array, Array]

_THETA = np.linspace(-np.pi / 2, np.pi / 2, 2001)
_LATITUDE = np.degrees(np.arcsin(((2 * _THETA + np.sin(2 * _THETA)) / np.pi).clip(-1, 1)))


def project(lon: Array, lat: Array) -> Line:
    """Longitudes are from -180 to 180."""
    theta = np.interp(lat, _LATITUDE, _THETA)
    return -lon / 90 * np.cos(theta), np.sin(theta)


def unproject(x: Array, y: Array) -> tuple[Array, Array]:
    """Longitude (beyond ±180 outside the ellipse) and latitude."""
    theta = np.arcsin(y)
    return -90 * x / np.cos(theta), np.interp(theta, _THETA, _LATITUDE)


def cell_at(x: float, y: float, j: int) -> int | None:
    if (x / 2) ** 2 + y**2 >= 1:
        return None
    return int(grid.base(2 ** (j - 1)).vec2pix(grid.vector(*unproject(np.array(x), np.array(y)))))


@cache
def lookup(nside: int, ordering: str, width: int) -> Array:
    """The pixel at each point of an image (width/2, width), bottom row first; too high outside the sky."""
    x, y = np.meshgrid(
        (np.arange(width) + 0.5) * 4 / width - 2, (np.arange(width // 2) + 0.5) * 4 / width - 1
    )
    lon, lat = unproject(x, y)
    kind = np.uint16 if nside <= 64 else np.uint32
    pixels = grid.base(nside, ordering).vec2pix(grid.vector(lon, lat)).astype(kind)
    pixels[np.abs(lon) > 180] = np.iinfo(kind).max
    return grid.frozen(pixels)


def _joined(lines: list[Line]) -> Line:
    x, y = (np.concatenate([np.append(line[axis], np.nan) for line in lines]) for axis in (0, 1))
    return x.astype(np.float32), y.astype(np.float32)


def outline() -> Line:
    turn = np.linspace(0, 2 * np.pi, 121)
    return 2 * np.cos(turn), np.sin(turn)


@cache
def graticule() -> Line:
    """Meridians every 60° and parallels every 30°."""
    up, across = np.linspace(-90, 90, 61), np.array([-180.0, 180.0])
    meridians = [project(np.full_like(up, lon), up) for lon in range(-120, 121, 60)]
    return _joined(meridians + [project(across, np.full(2, lat)) for lat in range(-60, 61, 30)])


def cell_outline(j: int, cell: int, steps: int = 24) -> Line:
    """The edge of a cell, traced through the centres of very small pixels just inside it."""
    side, nside = 4096, 2 ** (j - 1)
    x, y, face = grid.base(nside).pix2xyf(np.array(cell))
    along = np.linspace(0, side - 1, steps).astype(int)
    low, high = np.zeros(steps, int), np.full(steps, side - 1)
    dx, dy = np.concatenate([along, high, along[::-1], low]), np.concatenate([low, along, high, along[::-1]])
    fine = grid.base(nside * side)
    pixels = fine.xyf2pix(np.column_stack([x * side + dx, y * side + dy, np.full(dx.size, face)]))
    lon, lat = grid.lonlat(fine.pix2vec(pixels))
    lon = (lon + 180) % 360 - 180
    seams = np.flatnonzero(np.abs(np.diff(lon)) > 180) + 1
    return _joined([project(*part) for part in zip(np.split(lon, seams), np.split(lat, seams), strict=True)])


@cache
def base_cells() -> Line:
    return _joined([cell_outline(1, cell) for cell in range(12)])
