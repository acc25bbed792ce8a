"""The variances of local filters on a masked map, and what any spectrum would make of them.

A mask's edges leak large-scale power into a pseudo-spectrum's high l, where a smooth map has almost none.
These filters lie wholly on observed pixels: differences of order 1, 2 and 4 along the rings, at strides from
one pixel to a quarter turn, and differences among each four sibling pixels. The expected variance of each is
a linear function of C_l and the white noise, whatever the mask. The siblings are taken in classes of pixel
shape, because averaged and sampled pixels differ in how those classes compare.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ..base import progress
from ..sphere import grid, shapes
from ..sphere.grid import Array

_ORDERS = (1, 2, 4)
# The first ignores a gradient, which tells white noise from a smooth sky. The others are the gradient along
# the lattice's diagonals and along its sides, so that each pair repeats the other and counts half.
_STENCILS = {
    (1, -1, -1, 1): 1,
    (0, 1, -1, 0): 0.5,
    (1, 0, 0, -1): 0.5,
    (1, -1, 1, -1): 0.5,
    (1, 1, -1, -1): 0.5,
}
_CLASSES, _CLASSES_FROM = 5, 500  # cells
_MAX_RINGS = 512  # more would sharpen nothing that matters, so large maps use every few rings
_MAX_CELLS = 20_000  # whose shapes stand for those of all finest cells
_NODES = 24  # separations, whose correlations fix those of all pairs of siblings
_LOCAL_STRIDE = 4  # beyond it, averaging over pixels acts on a filter as an isotropic window does
_ROUNDING = 1e-13  # of the map's variance: below this, sums of Legendre polynomials are rounding error
_MIN_TERMS = 8
_SHAPES_ERROR = 0.001  # of a variance, from taking the sky as flat and the shapes as few
_ONE_PIXEL = ((0, 0, 1),)


@dataclass
class _Filter:
    """A filter's measured variance. For samples, it is expected to be sum(weights × correlation(cosines))."""

    variance: float
    known_noise: float  # the part of it that the given noise map explains
    gain: float  # the sum of its squared taps, which is its response to white noise
    terms: float  # that it was measured from, of which white noise is independent in each
    freedom: float  # roughly how many of them a smooth sky is independent in
    cosines: Array
    weights: Array
    taps: shapes.Taps
    shapes: Array  # how much of it lies on each shape of pixel


def _ring_filters(values: Array, noise: Array, longest: float) -> list[_Filter]:
    nside, on_shapes = grid.nside_of(values.size), shapes.sum_by_shape(np.isfinite(values))
    values, noise, spans = grid.to_ring(values), grid.to_ring(noise**2), grid.ring_spans(nside)
    step = math.ceil(len(spans) / _MAX_RINGS)
    spans, theta = spans[::step], grid.rings(nside)["theta"][::step]
    lengths = np.array([length for _, length in spans])
    strides = np.unique(np.round(np.sqrt(2) ** np.arange(2 * grid.scale_of(nside) - 1)).astype(int))
    strides = strides[strides <= longest]
    counts, squares, noises = np.zeros((3, strides.size, len(_ORDERS), len(spans)))
    noisy = noise.any()
    for ring, (start, length) in enumerate(progress.counted(spans)):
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
    for row, stride in enumerate(strides.tolist()):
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
                        count / order,
                        count / (stride * max(stride / step, 1) * order),
                        (1 - 2 * half_chords**2).ravel(),
                        (np.array(taps) * counts[row, column, used] / count).ravel(),
                        shapes.along_ring(order, stride) if stride <= _LOCAL_STRIDE else _ONE_PIXEL,
                        on_shapes,
                    )
                )
    return filters


def _separations(cells: Array, nside: int) -> tuple[Array, Array]:
    """The cosines of a few separations, and weights (cell, pair, separation) that interpolate them."""
    corners, (first, second) = (
        grid.base(nside).pix2vec(4 * cells[:, None] + np.arange(4)),
        np.triu_indices(4, 1),
    )
    gaps = ((corners[:, first] - corners[:, second]) ** 2).sum(axis=-1) / 2
    nodes = chebyshev.chebpts1(_NODES)
    weights = chebyshev.chebvander(2 * gaps / gaps.max() - 1, _NODES - 1)
    return 1 - (nodes + 1) / 2 * gaps.max(), weights @ np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))


def _sibling_filters(values: Array, noise: Array) -> list[_Filter]:
    nside, cells = grid.nside_of(values.size), np.flatnonzero(np.isfinite(values).reshape(-1, 4).all(axis=1))
    if cells.size < _MIN_TERMS:
        return []
    every, own = 2 * (cells.size // (2 * _MAX_CELLS)) + 1, shapes.shape_of(cells, nside // 2)
    (cosines, interpolation), (first, second) = _separations(cells[::every], nside), np.triu_indices(4, 1)
    counts, classes, filters = np.bincount(own, None, shapes.SHAPES), cells.size // _CLASSES_FROM, []
    for signs, share in _STENCILS.items():
        stencil, taps = np.array(signs), shapes.of_siblings(signs)
        squares, noises = (
            np.bincount(own, terms[cells], shapes.SHAPES)
            for terms in ((values.reshape(-1, 4) @ stencil) ** 2, noise.reshape(-1, 4) ** 2 @ stencil**2)
        )
        ranked = np.argsort(shapes.response(taps, 1)[:, shapes.WAVENUMBERS < 2.5].sum(axis=1))
        class_of = np.empty(shapes.SHAPES, int)
        class_of[ranked] = (counts[ranked].cumsum() - 1).clip(0) * (_CLASSES if classes else 1) // cells.size
        for members in class_of == np.unique(class_of[own[::every]])[:, None]:
            count, pairs = counts[members].sum(), interpolation[members[own[::every]]].mean(axis=0)
            weights = 2.0 * stencil[first] * stencil[second] @ pairs
            measured, known = squares[members].sum() / count, noises[members].sum() / count
            filters.append(
                _Filter(
                    measured,
                    known,
                    stencil @ stencil,
                    share * count,
                    share * count,
                    cosines,
                    weights,
                    taps,
                    counts * members,
                )
            )
    return filters


def _sampled_responses(filters: list[_Filter], size: int) -> Array:
    x = np.concatenate([one.cosines for one in filters])
    weights = np.concatenate([one.weights for one in filters])
    starts = np.cumsum([0] + [one.cosines.size for one in filters[:-1]])
    responses = np.zeros((len(filters), size))
    # The taps sum to zero, so P_l - 1 may stand for P_l. Its own recurrence keeps small angles precise.
    before, now, gap = np.zeros(x.size), x - 1, x - 1
    for ell in progress.counted(range(1, size)):
        responses[:, ell] = np.add.reduceat(weights * now, starts)
        before, now = now, ((2 * ell + 1) * (x * now + gap) - ell * before) / (ell + 1)
    return responses.clip(0)


class Filters:
    """Of a NESTED map of unit variance, NaN where it is not to be used, with the noise that is known.

    `measured`, `known` and `gain` have one number for each filter. With `local`, only the finest
    are taken.
    """

    def __init__(self, values: Array, noise: Array, size: int, *, local: bool = False) -> None:
        self.nside, noise = grid.nside_of(values.size), np.broadcast_to(noise, values.shape)
        with progress.share(0.4):
            self._filters = _ring_filters(values, noise, _LOCAL_STRIDE if local else math.inf)
        with progress.share(0.1):
            self._filters += _sibling_filters(values, noise)
        columns = [(one.variance, one.known_noise, one.gain, one.terms, one.freedom) for one in self._filters]
        measured, known, self.gain, terms, freedom = np.reshape(columns, (-1, 5)).T
        self.measured, self.known = measured + _ROUNDING * self.gain, known + _ROUNDING * self.gain
        # No more of a filter's variance can be white than the least that any filter has.
        smooth = (1 - np.min(self.measured / self.gain, initial=np.inf) * self.gain / self.measured) ** 2
        self._errors = np.sqrt(2 * smooth / freedom.clip(2) + 2 * (1 - smooth) / terms)
        with progress.share(0.4):
            self._sampled = _sampled_responses(self._filters, size) if self._filters else np.empty((0, size))

    def __len__(self) -> int:
        return len(self._filters)

    def whitening(self, model_error: float) -> Array:
        """The matrix that makes errors in the logarithms of the variances independent and of size 1.

        A model's own error is nearly the same for the filters that differ only in their class of shapes.
        """
        taps = [one.taps for one in self._filters]
        kinds = np.array([at if one == _ONE_PIXEL else taps.index(one) for at, one in enumerate(taps)])
        own = np.diag(self._errors**2 + _SHAPES_ERROR**2)
        return np.linalg.inv(np.linalg.cholesky(own + model_error**2 * (kinds == kinds[:, None])))

    def responses(self, parts: int) -> Array:
        """Each variance (filter, l) for unit variance in one multipole, in pixels that average parts²."""
        if parts == 1:
            return self._sampled
        kept = [
            (one.shapes @ shapes.response(one.taps, parts)) / (one.shapes @ shapes.response(one.taps, 1))
            for one in self._filters
        ]
        return self._sampled * shapes.over_degrees(np.array(kept), self.nside, self._sampled.shape[1])
