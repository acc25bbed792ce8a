"""Filling a map's cut by diffusion, so that its edge leaks less power between multipoles."""

import numpy as np

from ...sphere import grid
from ...sphere.grid import Array

ROUNDS = 40


class Filling:
    """Fills the cut of a NESTED mask. Each masked pixel takes its neighbours' mean, `ROUNDS` times over."""

    def __init__(self, mask: Array) -> None:
        from scipy.sparse import csr_array

        self.kept = kept = grid.to_ring(mask)
        neighbours = grid.base(grid.nside_of(mask.size), "ring").neighbors(np.flatnonzero(~kept))
        exists = neighbours >= 0
        shares = (exists / exists.sum(axis=1, keepdims=True)).astype(np.float32)
        places = np.nonzero(exists)[0], neighbours[exists]
        means = csr_array((shares[exists], places), shape=(len(neighbours), mask.size))
        self._of_observed, self._of_masked = means[:, kept], means[:, ~kept]

    def __call__(self, observed: Array) -> Array:
        """Make the whole RING map from its observed pixels in RING order. A second axis holds more skies."""
        filled = from_edge = self._of_observed @ observed
        for _ in range(ROUNDS - 1):
            filled = self._of_masked @ filled + from_edge
        whole = np.empty((self.kept.size, *observed.shape[1:]), observed.dtype)
        whole[self.kept], whole[~self.kept] = observed, filled
        return whole
