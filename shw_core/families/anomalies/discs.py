"""The variance of a map within discs, and the dipole of those variances."""

import math

import numpy as np

from ...sphere import dipole, grid
from ...sphere.grid import Array

NSIDE = 16  # of the discs' centres
RADIUS = 8.0  # degrees
_OBSERVED = 0.1  # a disc counts if more than this share of it is observed


class Discs:
    """The discs of 8° radius about the Nside 16 pixel centres, under one NESTED mask.

    Among the observed pixels in RING order, a disc is about one run of pixels in each ring that it meets.

    Attributes
    ----------
    used
        Whether each disc counts, by the NESTED pixel at its centre. Over 10% of it must be observed.
    runs, disc
        The start and the end of each run, and the number of its disc among the used ones.
    counts
        The number of observed pixels in each used disc.
    fix_a_dipole
        Whether the used discs are enough to fit a monopole and a dipole.
    """

    def __init__(self, mask: Array) -> None:
        scheme, centres = grid.base(grid.nside_of(mask.size), "ring"), np.arange(12 * NSIDE**2)
        runs = [scheme.query_disc(at, math.radians(RADIUS)) for at in grid.base(NSIDE).pix2ang(centres)]
        disc, ends = np.repeat(centres, list(map(len, runs))), np.concatenate(runs)
        before = np.zeros(mask.size + 1, np.int32)  # the observed pixels before each RING number
        np.cumsum(grid.to_ring(mask), out=before[1:])
        whole, seen = (np.bincount(disc, np.diff(span)[:, 0], centres.size) for span in (ends, before[ends]))
        self.used = grid.frozen(seen > _OBSERVED * whole)
        self.runs, self.disc = before[ends[self.used[disc]]], (self.used.cumsum() - 1)[disc[self.used[disc]]]
        self.counts = seen[self.used]
        design = dipole.design(grid.base(NSIDE).pix2vec(centres[self.used]))
        self.fix_a_dipole = len(design) > 4 and bool(np.linalg.matrix_rank(design) == 4)
        self._fit = np.linalg.pinv(design) if self.fix_a_dipole else np.full(design.T.shape, np.nan)

    def _sums(self, pixels: Array) -> Array:
        start, end = np.append(0, pixels.cumsum())[self.runs.T]
        return np.bincount(self.disc, end - start, self.counts.size)

    def variances(self, pixels: Array) -> Array:
        """Return the variance within each used disc, from the observed pixels in RING order."""
        return self.from_sums(self._sums(pixels), self._sums(pixels**2))

    def from_sums(self, first: Array, second: Array) -> Array:
        """Return the variances, dividing by n, from the first two power sums (…, used disc)."""
        return np.asarray(second / self.counts - (first / self.counts) ** 2)

    def dipole(self, variances: Array) -> tuple[Array, Array]:
        r"""Fit a dipole to the discs' variances. The statistic ``asymmetry`` is its relative length.

        With :math:`v_i` the variance in the disc centred on :math:`\hat n_i`, and :math:`\bar v` their mean,

        .. math::
            \min_{a, \mathbf d} \sum_i (v_i - a - \mathbf d \cdot \hat n_i)^2, \qquad
            \mathrm{asymmetry} = |\mathbf d| / \bar v

        Parameters
        ----------
        variances
            The variances (…, used disc).

        Returns
        -------
        mean, dipole : numpy.ndarray
            :math:`\bar v`, and the vector :math:`\mathbf d / \bar v` (…, 3). Both are NaN if the discs do not
            fix a dipole.
        """
        if not self.fix_a_dipole:
            return np.full(variances.shape[:-1], np.nan), np.full((*variances.shape[:-1], 3), np.nan)
        mean = variances.mean(axis=-1)
        return mean, variances @ self._fit[1:].T / np.where(mean > 0, mean, np.nan)[..., None]
