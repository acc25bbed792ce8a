"""The variance of a map within discs, and the dipole of those variances."""

import math

import numpy as np

from ...sphere import dipole, grid
from ...sphere.grid import Array

NSIDE = 16  # of the discs' centres
RADIUS = 8.0  # degrees
_OBSERVED = 0.1  # a disc counts if more than this share of it is observed


class Discs:
    """For one NESTED mask. `used` marks the discs that count, by the NESTED pixel at their centre.

    Among the observed pixels in RING order, a disc is about one run in each ring that it meets. `runs` has
    the start and the end of each, and `disc` its number among the used discs.
    """

    def __init__(self, mask: Array) -> None:
        scheme, centres = grid.base(grid.nside_of(mask.size), "ring"), np.arange(12 * NSIDE**2)
        runs = [scheme.query_disc(one, math.radians(RADIUS)) for one in grid.base(NSIDE).pix2ang(centres)]
        disc, ends = np.repeat(centres, [len(one) for one in runs]), np.concatenate(runs)
        before = np.zeros(mask.size + 1, np.int32)  # the observed pixels before each RING number
        np.cumsum(grid.to_ring(mask), out=before[1:])
        whole, seen = (np.bincount(disc, np.diff(one)[:, 0], centres.size) for one in (ends, before[ends]))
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
        """Of each used disc, from the observed pixels in RING order."""
        return self.from_sums(self._sums(pixels), self._sums(pixels**2))

    def from_sums(self, first: Array, second: Array) -> Array:
        """The same from the power sums (…, used disc)."""
        return np.asarray(second / self.counts - (first / self.counts) ** 2)

    def dipole(self, variances: Array) -> tuple[Array, Array]:
        """The mean variance, and the dipole (…, 3) as a share of that."""
        if not self.fix_a_dipole:
            return np.full(variances.shape[:-1], np.nan), np.full((*variances.shape[:-1], 3), np.nan)
        mean = variances.mean(axis=-1)
        return mean, variances @ self._fit[1:].T / np.where(mean > 0, mean, np.nan)[..., None]
