"""The Mollweide projection as astronomers draw it: longitude 0 in the middle, rising to the left.

The plane runs from -2 to 2 in x and from -1 to 1 in y.
"""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from shw_core import sphere
from shw_core.sphere import Array, Axis

Line = tuple[Array, Array]

_THETA = np.linspace(-np.pi / 2, np.pi / 2, 2001)
_LATITUDE = np.degrees(np.arcsin(((2 * _THETA + np.sin(2 * _THETA)) / np.pi).clip(-1, 1)))


def project(lon: Array, lat: Array) -> Line:
    r"""Project points of the sphere onto the plane.

    .. math:: x = -\frac{2 l}{\pi} \cos\theta, \quad y = \sin\theta, \quad 2\theta + \sin 2\theta = \pi \sin b

    Parameters
    ----------
    lon, lat
        The longitude :math:`l`, from -180 to 180, and the latitude :math:`b`, in degrees.

    Returns
    -------
    x, y
    """
    theta = np.interp(lat, _LATITUDE, _THETA)
    return -lon / 90 * np.cos(theta), np.sin(theta)


@lru_cache(maxsize=8)
def lookup(nside: int, width: int) -> Array:
    """The NESTED pixel at each point of an image (width/2, width), top row first; -1 outside the sky."""
    x, y = np.meshgrid(
        (np.arange(width) + 0.5) * 4 / width - 2, 1 - (np.arange(width // 2) + 0.5) * 4 / width
    )
    theta = np.arcsin(y)
    lon, lat = -90 * x / np.cos(theta), np.interp(theta, _THETA, _LATITUDE)
    return sphere.frozen(np.where(np.abs(lon) > 180, -1, sphere.base(nside).vec2pix(sphere.vector(lon, lat))))


def _joined(lines: list[Line]) -> Line:
    x, y = (np.concatenate([np.append(line[axis], np.nan) for line in lines]) for axis in (0, 1))
    return x, y


def outline() -> Line:
    turn = np.linspace(0, 2 * np.pi, 121)
    return 2 * np.cos(turn), np.sin(turn)


def graticule() -> Line:
    """Meridians every 60° and parallels every 30°."""
    up, across = np.linspace(-90, 90, 61), np.array([-180.0, 180.0])
    meridians = [project(np.full_like(up, lon), up) for lon in range(-120, 121, 60)]
    return _joined(meridians + [project(across, np.full(2, lat)) for lat in range(-60, 61, 30)])


def turned(lon: float, lat: float, angle: float, axis: Axis) -> tuple[Array, Array]:
    """The longitude and latitude at which a point lands when the sky turns by `angle` about `axis`."""
    point, about, turn = sphere.vector(lon, lat), sphere.vector(*axis), math.radians(angle)
    along = about * (about @ point)
    return sphere.lonlat(along + (point - along) * math.cos(turn) + np.cross(about, point) * math.sin(turn))


def circles(places: Iterable[tuple[float, float, float]]) -> Line:
    """The projected outlines of circles, each given by its longitude, latitude and radius in degrees."""
    lines = []
    for lon, lat, radius in places:
        turns = range(0, 361, 10 if radius < 30 else 1)
        lons, lats = np.transpose([turned(lon, lat + radius, turn, (lon, lat)) for turn in turns])
        lons = (lons + 180) % 360 - 180
        seams = np.flatnonzero(np.abs(np.diff(lons)) > 180) + 1
        lines += [project(*part) for part in zip(np.split(lons, seams), np.split(lats, seams), strict=True)]
    return _joined(lines)
