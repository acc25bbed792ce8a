"""The variances of local filters on a masked map, and what any spectrum would make of them.

A mask's edges leak large-scale power into a pseudo-spectrum's high l, where a smooth map has almost none.
These filters lie wholly on observed pixels: differences of order 1, 2 and 4 along the rings, at strides from
one pixel to a quarter turn, and differences among each four sibling pixels. The expected variance of each is
a linear function of C_l and the white noise, whatever the mask. The siblings are taken in classes of pixel
shape, because averaged and sampled pixels differ in how those classes compare.
"""

import math
from dataclasses import dataclass
from operator import attrgetter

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
    """One filter's measured variance, and the geometry from which its expected variance follows."""

    variance: float
    known_noise: float  # the part of it that the given noise map explains
    gain: float  # the sum of its squared taps, which is its response to white noise
    terms: float  # that it was measured from, of which white noise is independent in each
    freedom: float  # roughly how many of them a smooth sky is independent in
    cosines: Array  # of the angles between its taps
    weights: Array  # of the sky's correlation at those angles
    taps: shapes.Taps
    shapes: Array  # how much of it lies on each shape of pixel


def _ring_filters(values: Array, noise: Array, longest: float) -> list[_Filter]:
    """Measure the differences of each order along the rings, at strides of up to `longest` pixels."""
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
                        variance=squares[row, column].sum() / count,
                        known_noise=noises[row, column].sum() / count,
                        gain=math.comb(2 * order, order),
                        terms=count / order,
                        freedom=count / (stride * max(stride / step, 1) * order),
                        cosines=(1 - 2 * half_chords**2).ravel(),
                        weights=(np.array(taps) * counts[row, column, used] / count).ravel(),
                        taps=shapes.along_ring(order, stride) if stride <= _LOCAL_STRIDE else _ONE_PIXEL,
                        shapes=on_shapes,
                    )
                )
    return filters


def _separations(cells: Array, nside: int) -> tuple[Array, Array]:
    """Choose the cosines of a few angles, and weights (cell, pair, angle) that interpolate between them."""
    corners = grid.base(nside).pix2vec(4 * cells[:, None] + np.arange(4))
    first, second = np.triu_indices(4, 1)
    gaps = ((corners[:, first] - corners[:, second]) ** 2).sum(axis=-1) / 2
    nodes = chebyshev.chebpts1(_NODES)
    weights = chebyshev.chebvander(2 * gaps / gaps.max() - 1, _NODES - 1)
    return 1 - (nodes + 1) / 2 * gaps.max(), weights @ np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1))


def _sibling_filters(values: Array, noise: Array) -> list[_Filter]:
    """Measure the differences within each four sibling pixels, for each stencil and class of shapes."""
    nside, cells = grid.nside_of(values.size), np.flatnonzero(np.isfinite(values).reshape(-1, 4).all(axis=1))
    if cells.size < _MIN_TERMS:
        return []
    every, shape_of = 2 * (cells.size // (2 * _MAX_CELLS)) + 1, shapes.shape_of(cells, nside // 2)
    cosines, interpolation = _separations(cells[::every], nside)
    first, second = np.triu_indices(4, 1)
    counts, classes = (
        np.bincount(shape_of, None, shapes.SHAPES),
        _CLASSES if cells.size >= _CLASSES_FROM else 1,
    )
    filters = []
    for signs, share in _STENCILS.items():
        stencil, taps = np.array(signs), shapes.of_siblings(signs)
        squares, noises = (
            np.bincount(shape_of, terms[cells], shapes.SHAPES)
            for terms in ((values.reshape(-1, 4) @ stencil) ** 2, noise.reshape(-1, 4) ** 2 @ stencil**2)
        )
        ranked = np.argsort(shapes.response(taps, 1)[:, shapes.WAVENUMBERS < 2.5].sum(axis=1))
        class_of = np.empty(shapes.SHAPES, int)
        class_of[ranked] = (counts[ranked].cumsum() - 1).clip(0) * classes // cells.size
        for members in class_of == np.unique(class_of[shape_of[::every]])[:, None]:
            count, pairs = counts[members].sum(), interpolation[members[shape_of[::every]]].mean(axis=0)
            filters.append(
                _Filter(
                    variance=squares[members].sum() / count,
                    known_noise=noises[members].sum() / count,
                    gain=stencil @ stencil,
                    terms=share * count,
                    freedom=share * count,
                    cosines=cosines,
                    weights=2.0 * stencil[first] * stencil[second] @ pairs,
                    taps=taps,
                    shapes=counts * members,
                )
            )
    return filters


def _sampled_responses(filters: list[_Filter], size: int) -> Array:
    r"""Compute each filter's variance for a sky with unit variance in one multipole, sampled at points.

    For a filter with taps :math:`t_a` that sum to zero, at angles :math:`\theta_{ab}` from each other,

    .. math:: R_\ell = \sum_{a \ne b} t_a t_b \left[P_\ell(\cos\theta_{ab}) - 1\right]

    Parameters
    ----------
    filters
        The filters. Their weights hold the products of the taps, averaged over where each was laid.
    size
        The number of multipoles, from l = 0.

    Returns
    -------
    numpy.ndarray
        The responses, by filter and l.
    """
    x = np.concatenate([filter_.cosines for filter_ in filters])
    weights = np.concatenate([filter_.weights for filter_ in filters])
    starts = np.cumsum([0] + [filter_.cosines.size for filter_ in filters[:-1]])
    responses = np.zeros((len(filters), size))
    # A recurrence for P_l - 1 itself keeps small angles precise.
    before, now, gap = np.zeros(x.size), x - 1, x - 1
    for ell in progress.counted(range(1, size)):
        responses[:, ell] = np.add.reduceat(weights * now, starts)
        before, now = now, ((2 * ell + 1) * (x * now + gap) - ell * before) / (ell + 1)
    return responses.clip(0)


class Filters:
    r"""The variances of local filters on one map.

    For a sky with the variance :math:`v_\ell` in each multipole, and unknown white noise of variance w,
    the variance of the filter f is expected to be

    .. math:: V_f = \sum_\ell R_{f\ell}\, v_\ell + g_f\, w + k_f

    Parameters
    ----------
    values
        A NESTED map of unit variance, with NaN where it is not to be used.
    noise
        The standard deviation of the noise that is known: a number or a map.
    size
        The number of multipoles for which `responses` gives R.
    local
        Whether to take only the filters that span a few pixels.

    Attributes
    ----------
    measured, gain, known : numpy.ndarray
        Each filter's measured variance, its response g to white noise, and the known noise's part k.
    """

    def __init__(self, values: Array, noise: Array, size: int, *, local: bool = False) -> None:
        self.nside, noise = grid.nside_of(values.size), np.broadcast_to(noise, values.shape)
        with progress.share(0.4):
            self._filters = _ring_filters(values, noise, _LOCAL_STRIDE if local else math.inf)
        with progress.share(0.1):
            self._filters += _sibling_filters(values, noise)
        rows = list(map(attrgetter("variance", "known_noise", "gain", "terms", "freedom"), self._filters))
        measured, known, self.gain, terms, freedom = np.reshape(rows, (-1, 5)).T
        self.measured, self.known = measured + _ROUNDING * self.gain, known + _ROUNDING * self.gain
        # No more of a filter's variance can be white than the least that any filter has.
        smooth = (1 - np.min(self.measured / self.gain, initial=np.inf) * self.gain / self.measured) ** 2
        self._errors = np.sqrt(2 * smooth / freedom.clip(2) + 2 * (1 - smooth) / terms)
        with progress.share(0.4):
            self._sampled = _sampled_responses(self._filters, size) if self._filters else np.empty((0, size))

    def __len__(self) -> int:
        return len(self._filters)

    def whitening(self, model_error: float) -> Array:
        """Compute the matrix that makes the errors of the variances' logarithms independent and of size 1.

        A model's own error is nearly the same for the filters that differ only in their class of shapes.
        """
        all_taps = [filter_.taps for filter_ in self._filters]
        kinds = np.array(
            [at if taps == _ONE_PIXEL else all_taps.index(taps) for at, taps in enumerate(all_taps)]
        )
        independent = np.diag(self._errors**2 + _SHAPES_ERROR**2)
        return np.linalg.inv(np.linalg.cholesky(independent + model_error**2 * (kinds == kinds[:, None])))

    def responses(self, parts: int) -> Array:
        """Compute R (filter, l), for pixels that are each the mean of `parts` × `parts` samples."""
        if parts == 1:
            return self._sampled
        kept = [
            (filter_.shapes @ shapes.response(filter_.taps, parts))
            / (filter_.shapes @ shapes.response(filter_.taps, 1))
            for filter_ in self._filters
        ]
        return self._sampled * shapes.over_degrees(np.array(kept), self.nside, self._sampled.shape[1])
