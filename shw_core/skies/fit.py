"""Estimate a smooth spectrum from a masked map, without leakage.

A mask's edges leak large-scale power into a pseudo-spectrum's high l, where a smooth map has almost
none. So no harmonic transform of the map is used. The map is summarised by the variances of local
filters that lie wholly on observed pixels: differences of order 1, 2 and 4 along the rings at strides
from one pixel to a quarter turn, and three differences within each four sibling pixels. The expected
value of each is an exact linear function of C_l and the white noise, whatever the mask. A smooth curve
times a Gaussian beam, plus white noise, is fitted to them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from ..base.advice import Option, ShwError
from ..sphere import dipole, grid, harmonics
from ..sphere.grid import Array
from .model import variance_by_degree
from .sky import Sky

_ORDERS = (1, 2, 4)
# South + north - east - west, east - west and south - north. These are not the Haar details: the first
# ignores a gradient, which tells white noise from a smooth sky.
_STENCILS = ((1, -1, -1, 1), (0, 1, -1, 0), (1, 0, 0, -1))
_MAX_RINGS = 512  # more would sharpen nothing that matters, so large maps use every few rings
_MAX_CELLS = 2000  # whose shapes stand for those of all finest cells
_ROUNDING = 1e-13  # of the map's variance: below this, sums of Legendre polynomials are rounding error
_MIN_TERMS = 8


@dataclass
class _Filter:
    """A filter's measured variance, which is expected to be sum(weights × correlation(cosines))."""

    variance: float
    known_noise: float  # the part of it that the given noise map explains
    gain: float  # the sum of its squared taps, which is its response to white noise
    freedom: float  # roughly how many independent terms it was measured from
    cosines: Array
    weights: Array


def _ring_filters(values: Array, noise: Array) -> list[_Filter]:
    nside = grid.nside_of(values.size)
    values, noise, spans = grid.to_ring(values), grid.to_ring(noise**2), grid.ring_spans(nside)
    step = math.ceil(len(spans) / _MAX_RINGS)
    spans, theta = spans[::step], grid.rings(nside)["theta"][::step]
    lengths = np.array([length for _, length in spans])
    strides = np.unique(np.round(np.sqrt(2) ** np.arange(2 * grid.scale_of(nside) - 1)).astype(int))
    counts, squares, noises = np.zeros((3, strides.size, len(_ORDERS), len(spans)))
    noisy = noise.any()
    for ring, (start, length) in enumerate(spans):
        usable = strides[4 * strides <= length]
        ahead = (np.arange(length) + usable[:, None]) % length + length * np.arange(usable.size)[:, None]
        difference = np.tile(values[start : start + length], (usable.size, 1))
        for order in range(1, _ORDERS[-1] + 1):
            difference = difference.take(ahead) - difference
            if order in _ORDERS:
                at, good = (slice(usable.size), _ORDERS.index(order), ring), np.isfinite(difference)
                good &= (2 * order * usable <= length)[:, None]  # longer filters would meet themselves
                counts[at], squares[at] = good.sum(axis=1), np.sum(difference**2, axis=1, where=good)
                for tap in range(order + 1 if noisy else 0):
                    under = noise[start + (np.arange(length) + tap * usable[:, None]) % length]
                    noises[at] += math.comb(order, tap) ** 2 * np.sum(under, axis=1, where=good)
    filters = []
    for row, stride in enumerate(strides):
        for column, order in enumerate(_ORDERS):
            count, used = counts[row, column].sum(), counts[row, column] > 0
            if count >= _MIN_TERMS:
                lags = np.arange(1, order + 1)[:, None]
                taps = [[2 * (-1) ** lag * math.comb(2 * order, order + lag)] for lag in range(1, order + 1)]
                half_chords = np.sin(theta[used]) * np.sin(math.pi * lags * stride / lengths[used])
                filters.append(
                    _Filter(
                        squares[row, column].sum() / count,
                        noises[row, column].sum() / count,
                        math.comb(2 * order, order),
                        count / (stride * max(stride / step, 1) * order),
                        (1 - 2 * half_chords**2).ravel(),
                        (np.array(taps) * counts[row, column, used] / count).ravel(),
                    )
                )
    return filters


def _sibling_filters(values: Array, noise: Array) -> list[_Filter]:
    cells = np.flatnonzero(np.isfinite(values).reshape(-1, 4).all(axis=1))
    if cells.size < _MIN_TERMS:
        return []
    sample = np.random.default_rng(0).choice(cells, min(cells.size, _MAX_CELLS), replace=False)
    corners = grid.base(grid.nside_of(values.size)).pix2vec(4 * sample[:, None] + np.arange(4))
    first, second = np.triu_indices(4, 1)
    cosines = (corners[:, first] * corners[:, second]).sum(axis=-1)
    filters = []
    for stencil in np.array(_STENCILS):
        taps = 2.0 * stencil[first] * stencil[second] / sample.size
        filters.append(
            _Filter(
                np.mean((values.reshape(-1, 4) @ stencil)[cells] ** 2),
                np.mean((noise.reshape(-1, 4) ** 2 @ stencil**2)[cells]),
                stencil @ stencil,
                cells.size,
                cosines[:, taps != 0].ravel(),
                np.tile(taps[taps != 0], sample.size),
            )
        )
    return filters


def _responses(filters: list[_Filter], size: int) -> Array:
    """Each filter's variance (filter, l) for a field with unit variance in one multipole."""
    x = np.concatenate([one.cosines for one in filters])
    weights = np.concatenate([one.weights for one in filters])
    starts = np.cumsum([0] + [one.cosines.size for one in filters[:-1]])
    responses = np.zeros((len(filters), size))
    # The taps sum to zero, so P_l - 1 may stand for P_l. Its own recurrence keeps small angles precise.
    before, now = np.zeros(x.size), x - 1
    for ell in range(1, size):
        responses[:, ell] = np.add.reduceat(weights * now, starts)
        before, now = now, ((2 * ell + 1) * (x * now + (x - 1)) - ell * before) / (ell + 1)
    return responses.clip(0)


def fit_spectrum(sky: Sky, noise: Array) -> tuple[Array, float]:
    """C_l up to 3 Nside - 1 with beam and pixel window in it, and the white noise beyond `noise`.

    The dipole is left out, so that one left in the map shows as a misfit and is not absorbed.
    """
    values = sky.observed if sky.remove_dipole else dipole.remove(sky.observed, sky.mask)
    unit = float(np.nanstd(values))
    if not unit > 1e-10 * np.nanstd(sky.observed):
        raise ShwError(f"There is nothing but a dipole in {sky.name}, so no spectrum can be fitted.")
    values, noise = values / unit, np.broadcast_to(noise / unit, values.shape)
    filters = _ring_filters(values, noise) + _sibling_filters(values, noise)
    if len(filters) < 3:
        raise ShwError(
            f"Too little of {sky.name} is observed to fit a spectrum. Give one with ", Option("spectrum"), "."
        )
    size = harmonics.band_limit(sky.nside) + 1
    responses = _responses(filters, size)[:, 2:]
    measured, known, gain, freedom = np.array(
        [(f.variance, f.known_noise, f.gain, f.freedom) for f in filters]
    ).T
    measured, known = measured + _ROUNDING * gain, known + _ROUNDING * gain
    errors = np.sqrt(2 / freedom.clip(2) + 0.005**2)

    # The logarithm of the variance in each multipole: a spline in log l, less a Gaussian beam.
    ell = np.arange(2, size)
    knots = np.linspace(math.log(2), math.log(size - 1), 2 * grid.scale_of(sky.nside))
    spline = CubicSpline(knots, np.eye(knots.size), bc_type="natural")(np.log(ell))
    taper = ell * (ell + 1.0) / size**2
    bending = np.pad(np.diff(np.eye(knots.size), 2, axis=0) / 0.5, ((0, 0), (0, 2)))

    def parts(x: Array) -> tuple[Array, float]:
        logarithms = spline @ x[:-2] - taper * math.exp(x[-2])
        return np.exp(logarithms.clip(-200, 30)), math.exp(x[-1])

    def expected(x: Array) -> Array:
        variance, white = parts(x)
        return responses @ variance + gain * white + known

    def residuals(x: Array) -> Array:
        return np.concatenate([np.log(expected(x) / measured) / errors, bending @ x])

    def jacobian(x: Array) -> Array:
        variance, white = parts(x)
        weighted = responses * variance
        slopes = np.column_stack([weighted @ spline, -weighted @ taper * math.exp(x[-2]), gain * white])
        return np.vstack([slopes / (expected(x) * errors)[:, None], bending])

    bounds = ([-100] * knots.size + [-5, -40], [100] * knots.size + [2 * math.log(size), 2])
    floor = math.log(np.min(measured / gain) / 2)
    starts = ([*(-1 - knots), width, min(floor, 1)] for width in np.linspace(0, 2 * math.log(size / 6), 4))
    fits = [least_squares(residuals, start, jacobian, bounds, max_nfev=150) for start in starts]
    variance, white = parts(min(fits, key=lambda fit: fit.cost).x)
    spectrum = np.concatenate([[0, 0], variance]) / variance_by_degree(np.ones(size))
    return spectrum * unit**2, math.sqrt(white) * unit
