"""What averaging over pixels does to a wave, for each shape of pixel.

HEALPix pixels have one area but many shapes, so their mean is no isotropic window. Locally the grid is a
lattice of parallelograms on a flat sky, and nothing here depends on Nside: a wavenumber is l / Nside.
A shape is one of the pixels at Nside 16 of a northern, an equatorial and a southern base cell.
"""

import math
from functools import cache

import numpy as np

from . import grid
from .grid import Array

NSIDE = 16
SHAPES = 3 * NSIDE**2
WHOLE = 64  # the mean of so many samples along each side stands for the mean over the whole pixel
WAVENUMBERS = np.linspace(0.05, 6.25, 32)
_DIRECTIONS = 12

# A local filter: the weight of the pixel at each (x, y) of the lattice. East is (1, 0), and west (0, 1).
Taps = tuple[tuple[int, int, int], ...]


def of_siblings(stencil: tuple[int, ...]) -> Taps:
    """Return the taps of a filter that weights a cell's four children, in NESTED order, by `stencil`."""
    return tuple((child % 2, child // 2, sign) for child, sign in enumerate(stencil) if sign)


def along_ring(order: int, stride: int) -> Taps:
    """Return the taps of a finite difference of some `order`, between pixels `stride` apart in one ring."""
    return tuple((k * stride, -k * stride, (-1) ** k * math.comb(order, k)) for k in range(order + 1))


def shape_of(pixels: Array, nside: int) -> Array:
    """Return the index of the shape of each of some NESTED pixels."""
    patches = pixels * NSIDE**2 // nside**2
    return patches // (4 * NSIDE**2) * NSIDE**2 + patches % NSIDE**2


def sum_by_shape(values: Array) -> Array:
    """Sum a NESTED map over the pixels of each shape."""
    if values.size < 4 * SHAPES:
        values = np.repeat(values, 4 * SHAPES // values.size) * values.size / (4 * SHAPES)
    return values.reshape(3, 4, NSIDE**2, -1).sum(axis=(1, 3), dtype=float).ravel()


@cache
def _phases() -> tuple[Array, Array]:
    """Return the phase (shape, direction) that a wave of wavenumber 1 gains along each side of a pixel."""
    nside, fine = 16 * NSIDE, grid.base(16 * NSIDE)
    patches = (np.arange(NSIDE**2) + 4 * NSIDE**2 * np.arange(3)[:, None]).ravel()
    where = grid.base(NSIDE).pix2xyf(patches) * [16, 16, 1] + [8, 7, 0]

    def centres(dx: int, dy: int) -> Array:
        return fine.pix2vec(fine.xyf2pix(where + np.array([dx, dy, 0])))

    sides = [(centres(1, 0) - centres(-1, 0)) * nside / 2, (centres(0, 1) - centres(0, -1)) * nside / 2]
    first = sides[0] / np.linalg.norm(sides[0], axis=1, keepdims=True)
    second = np.cross(centres(0, 0), first)
    # Each shape starts at a direction of its own, so that sums over shapes see many.
    turns = (np.arange(_DIRECTIONS) + np.arange(SHAPES)[:, None] * 0.618 % 1) * math.pi / _DIRECTIONS
    directions = np.cos(turns)[..., None] * first[:, None] + np.sin(turns)[..., None] * second[:, None]
    u, v = (np.einsum("sdk,sk->sd", directions, side).astype(np.float32) for side in sides)
    return u, v


def side_mean(phase: Array, parts: int) -> Array:
    r"""Compute the share of a wave's amplitude that survives in the mean of n evenly spaced samples.

    .. math:: \frac{\sin(\phi / 2)}{n \sin(\phi / 2n)}

    Parameters
    ----------
    phase
        The phase φ that the wave gains along one side of a pixel, in radians.
    parts
        The number n of samples along that side.

    Returns
    -------
    numpy.ndarray
        The share for each phase, from -1 to 1.
    """
    return (np.sinc(phase / (2 * math.pi)) / np.sinc(phase / (2 * math.pi * parts))).clip(-1, 1)


def _kept(wavenumbers: Array, parts: int) -> Array:
    """Return the share (shape, direction, wavenumber) of a wave's power in the mean of parts² samples."""
    u, v = (side[..., None] * wavenumbers.astype(np.float32) for side in _phases())
    return (side_mean(u, parts) * side_mean(v, parts)) ** 2


@cache
def _kept_table(parts: int) -> Array:
    return _kept(WAVENUMBERS, parts)


@cache
def _gains(taps: Taps) -> Array:
    """Return the factor (shape, direction, wavenumber) by which a filter multiplies a wave's power."""
    u, v = (side[..., None] * WAVENUMBERS.astype(np.float32) for side in _phases())
    real, imaginary = (sum(w * wave(x * u + y * v) for x, y, w in taps) for wave in (np.cos, np.sin))
    return np.asarray(real**2 + imaginary**2)


@cache
def response(taps: Taps, parts: int) -> Array:
    """Return the variance (shape, wavenumber) of a filter's output, for waves of unit variance.

    The filter acts on pixels that are each the mean of parts² samples.
    """
    return grid.frozen((_gains(taps) * _kept_table(parts)).mean(axis=1, dtype=float))


def wavenumbers(nside: int, size: int) -> Array:
    """Return the wavenumber sqrt(l (l + 1)) / Nside of each l < size."""
    ell = np.arange(size)
    return np.sqrt(ell * (ell + 1.0)) / nside


def over_degrees(table: Array, nside: int, size: int) -> Array:
    """Interpolate a table (…, wavenumber) to each l < size. The size must not exceed 6 Nside."""
    from scipy.interpolate import CubicSpline

    return CubicSpline(WAVENUMBERS, table, axis=-1)(wavenumbers(nside, size)).clip(0)


def weigh(table: Array, variance: Array, nside: int) -> Array:
    """Sum over l a table (…, wavenumber) times the variance in each multipole."""
    at = wavenumbers(nside, variance.size)
    return table @ [variance @ np.interp(at, WAVENUMBERS, basis) for basis in np.eye(WAVENUMBERS.size)]


@cache
def _mean_window(parts: int) -> tuple[Array, Array]:
    at = np.concatenate([np.linspace(0, 6, 60, endpoint=False), np.geomspace(6, 300, 60)])
    return at, _kept(at, parts).mean(axis=(0, 1), dtype=float)


def mean_window(nside: int, size: int, parts: int) -> Array:
    """Return the share of the power at each l < size in the mean of parts² samples, over all shapes."""
    return np.ones(size) if parts == 1 else np.interp(wavenumbers(nside, size), *_mean_window(parts))
