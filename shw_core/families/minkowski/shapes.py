"""The shapes that thresholds cut out of one smoothed map, in float64."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...sphere.grid import Array
from ...sphere.lattice import Lattice
from ..filtering.bands import Smoothing
from ..moments import MIN_CELLS

STATISTICS = ("area", "boundary", "genus", "maxima", "minima")
THRESHOLDS = tuple(step / 2 for step in range(-5, 6))
_CHUNK = 2**16  # places at a time, so that a large grid needs no large temporaries


class Tally(NamedTuple):
    """The sums over a map from which its statistics follow. Any leading axes are skies.

    Attributes
    ----------
    sums
        By (…, statistic, threshold): the pixels above the threshold, the contour's length, the squares with
        one pixel above less those with three, the maxima above, and the minima below.
    steps
        Two sums (…, 2) over the squares, whose corners are a, b, c, d in turn: of (b - a)² + (d - a)², and of
        (a - b + c - d)².
    variance
        The variance of the map before it was standardised.
    """

    sums: Array
    steps: Array
    variance: Array


def _chunks(marked: Array) -> Iterator[Array]:
    """Yield the places that are marked true, a chunk at a time."""
    return (start + np.flatnonzero(marked[start : start + _CHUNK]) for start in range(0, marked.size, _CHUNK))


def standardised(smoothed: Array) -> Array:
    """Return the pixels less their mean, over their standard deviation; NaN if they are too few or equal."""
    if smoothed.size < MIN_CELLS or not smoothed.std():
        return np.full(smoothed.size, np.nan)
    return np.asarray((smoothed - smoothed.mean()) / smoothed.std())


def _contours(f: Array, centres: Array, thresholds: Array) -> Array:
    """Return the contour's length in each of some squares that it crosses.

    `f` (square, 4) and `centres` (square, 4, 3) are the values and positions of the corners. Each crossing is
    interpolated linearly along the chord between two of them.
    """
    above = f > thresholds[:, None]
    crossed = above != np.roll(above, -1, axis=1)
    lengths, crossings = np.empty(len(f)), crossed.sum(axis=1)
    for count in (2, 4):
        square, start = np.nonzero(crossed & (crossings == count)[:, None])
        end = (start + 1) % 4
        along = (thresholds[square] - f[square, start]) / (f[square, end] - f[square, start])
        points = centres[square, start] + along[:, None] * (centres[square, end] - centres[square, start])
        points = points.reshape(-1, count, 3)
        # Half the perimeter of the crossings' polygon, which for two is the line between them.
        sides = np.linalg.norm(points - np.roll(points, 1, axis=1), axis=-1)
        lengths[crossings == count] = sides.sum(axis=1) / 2
    return lengths


class Scale:
    """One smoothing under one mask, with the squares and neighbours of its kept pixels."""

    def __init__(self, smoothing: Smoothing) -> None:
        self.smoothing, self.lattice = smoothing, Lattice(smoothing.band.kept)
        squares, inner = map(np.count_nonzero, (self.lattice.squares, self.lattice.inner))
        self.counts = np.array([smoothing.share.size, squares, squares, inner, inner])

    @cached_property
    def _squared_sides(self) -> float:
        """The sum of the squared chords along which the first of a tally's `steps` is taken."""
        total, corners = 0.0, self.lattice.corners
        for squares in _chunks(self.lattice.squares):
            first, *others = (self.lattice.centres(squares + corners[at]) for at in (0, 1, 3))
            total += np.sum((np.array(others) - first) ** 2)
        return total

    def tally(self, smoothed: Array) -> Tally:
        """Standardise a smoothed map's kept pixels, in RING order, and take the sums at each threshold."""
        lattice, thresholds, kept = self.lattice, np.array(THRESHOLDS), standardised(smoothed)
        sums, steps = np.zeros((len(STATISTICS), thresholds.size)), np.zeros(2)
        if np.isnan(kept).all():
            return Tally(sums, steps + np.nan, np.array(np.nan))
        area, boundary, genus, maxima, minima = sums
        area += [np.count_nonzero(kept > u) for u in thresholds]
        for squares in _chunks(lattice.squares):
            places = np.add.outer(squares, lattice.corners)
            f = kept[lattice.rows[places]]
            above = np.sum(f.T[..., None] > thresholds, axis=0, dtype=np.int8)
            genus += np.sum(above == 1, axis=0) - np.sum(above == 3, axis=0)
            square, level = np.nonzero(above % 4)
            lengths = _contours(f[square], lattice.centres(places[square]), thresholds[level])
            boundary += np.bincount(level, lengths, thresholds.size)
            steps += np.sum((f[:, 1::2] - f[:, :1]) ** 2), np.sum((f @ [1, -1, 1, -1]) ** 2)
        for inner in _chunks(lattice.inner):
            f, around = kept[lattice.rows[inner]], kept[lattice.rows[np.add.outer(lattice.neighbours, inner)]]
            maxima += np.sum(f[f > around.max(axis=0), None] > thresholds, axis=0)
            minima += np.sum(f[f < around.min(axis=0), None] < thresholds, axis=0)
        return Tally(sums, steps, np.array(smoothed.var()))

    def statistics(self, tally: Tally) -> tuple[Array, Array, Array]:
        r"""Compute the Minkowski functionals and the densities of peaks from a tally.

        A *square* is four kept pixels round a corner, and A is the number of squares times a pixel's area. At
        the threshold u, let L be the contour's length, and :math:`n_k` the number of squares with k pixels
        above u. Of the N kept pixels, :math:`N_{>u}` are above u. Then

        .. math::
            \mathrm{area} = \frac{N_{>u}}{N}, \quad \mathrm{boundary} = \frac{L}{4 A}, \quad
            \mathrm{genus} = \frac{n_1 - n_3}{4 A}

        ``maxima`` counts the pixels above u and above all their neighbours, and ``minima`` those below u and
        below them all. Both are per steradian of the pixels that are kept with all their neighbours.

        Parameters
        ----------
        tally
            The sums over one map, or over several skies.

        Returns
        -------
        values : numpy.ndarray
            The statistics (…, statistic, threshold).
        variance : numpy.ndarray
            The mean square of (a - b + c - d) / 4 over the squares, in the map's unit squared, repeated for
            each threshold. It checks the model: the counts of peaks follow the finest structure that
            smoothing leaves, and a wrong beam or noise changes that long before the map's own variance.
        mu : numpy.ndarray
            Half the mean squared gradient of the standardised map.
        """
        pixel = 4 * math.pi / self.smoothing.band.kept.size
        terms = np.where(self.counts >= MIN_CELLS, self.counts, np.nan)
        per = terms * [1, 4 * pixel, 4 * pixel, pixel, pixel]
        values = np.where((tally.variance > 0)[..., None, None], tally.sums / per[:, None], np.nan)
        fine = tally.variance * tally.steps[..., 1] / (16 * terms[1])
        mu = tally.steps[..., 0] / (self._squared_sides or np.nan)
        return values, np.repeat(fine[..., None], len(THRESHOLDS), axis=-1), mu
