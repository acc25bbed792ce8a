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
_PIECE = 2**16  # places at a time, so that a large grid needs no large temporaries


class Tally(NamedTuple):
    """What is summed over a map. Any leading axes are skies.

    `sums` (…, statistic, threshold) are the pixels above, the contour's length, the squares with one pixel
    above less those with three, and the two counts of peaks. `steps` (…, 2) are sums of squares over the
    squares, whose corners are a, b, c, d: of b - a and d - a, and of a - b + c - d. `variance` is the map's
    before it was standardised.
    """

    sums: Array
    steps: Array
    variance: Array


def _pieces(marked: Array) -> Iterator[Array]:
    return (start + np.flatnonzero(marked[start : start + _PIECE]) for start in range(0, marked.size, _PIECE))


def standardised(smoothed: Array) -> Array:
    if smoothed.size < MIN_CELLS or not smoothed.std():
        return np.full(smoothed.size, np.nan)
    return np.asarray((smoothed - smoothed.mean()) / smoothed.std())


def _contours(f: Array, centres: Array, thresholds: Array) -> Array:
    """The contour's length in each of some squares that it crosses, from their corners (square, 4, …)."""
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
        """The sum of the squared chords along which `steps` are taken."""
        total, corners = 0.0, self.lattice.corners
        for squares in _pieces(self.lattice.squares):
            first, *others = (self.lattice.centres(squares + corners[at]) for at in (0, 1, 3))
            total += np.sum((np.array(others) - first) ** 2)
        return total

    def tally(self, smoothed: Array) -> Tally:
        """Of the smoothed map's kept pixels, in RING order."""
        lattice, thresholds, kept = self.lattice, np.array(THRESHOLDS), standardised(smoothed)
        sums, steps = np.zeros((len(STATISTICS), thresholds.size)), np.zeros(2)
        if np.isnan(kept).all():
            return Tally(sums, steps + np.nan, np.array(np.nan))
        area, boundary, genus, maxima, minima = sums
        area += [np.count_nonzero(kept > one) for one in thresholds]
        for squares in _pieces(lattice.squares):
            places = np.add.outer(squares, lattice.corners)
            f = kept[lattice.rows[places]]
            above = np.sum(f.T[..., None] > thresholds, axis=0, dtype=np.int8)
            genus += np.sum(above == 1, axis=0) - np.sum(above == 3, axis=0)
            square, level = np.nonzero(above % 4)
            lengths = _contours(f[square], lattice.centres(places[square]), thresholds[level])
            boundary += np.bincount(level, lengths, thresholds.size)
            steps += np.sum((f[:, 1::2] - f[:, :1]) ** 2), np.sum((f @ [1, -1, 1, -1]) ** 2)
        for inner in _pieces(lattice.inner):
            f, around = kept[lattice.rows[inner]], kept[lattice.rows[np.add.outer(lattice.neighbours, inner)]]
            maxima += np.sum(f[f > around.max(axis=0), None] > thresholds, axis=0)
            minima += np.sum(f[f < around.min(axis=0), None] < thresholds, axis=0)
        return Tally(sums, steps, np.array(smoothed.var()))

    def statistics(self, tally: Tally) -> tuple[Array, Array, Array]:
        """The values (…, statistic, threshold), the variance (…, threshold) that checks the model, and μ.

        The counts of peaks follow the finest structure that smoothing leaves. A wrong beam or noise changes
        that long before the map's own variance, so the variance is that of (a - b + c - d) / 4.
        """
        pixel = 4 * math.pi / self.smoothing.band.kept.size
        terms = np.where(self.counts >= MIN_CELLS, self.counts, np.nan)
        per = terms * [1, 4 * pixel, 4 * pixel, pixel, pixel]
        values = np.where((tally.variance > 0)[..., None, None], tally.sums / per[:, None], np.nan)
        fine = tally.variance * tally.steps[..., 1] / (16 * terms[1])
        mu = tally.steps[..., 0] / (self._squared_sides or np.nan)
        return values, np.repeat(fine[..., None], len(THRESHOLDS), axis=-1), mu
