"""The angular correlation C(θ) on a cut sky, and what follows from it. Any leading axes are skies."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from ...sphere.grid import Array

ANGLES = tuple(range(0, 181, 2))  # degrees, at which the curve is given
DEGREES = tuple(range(2, 28))  # the l that the parity takes
_NODES = 256
# Of the pairs at small angles. Where a mask has no pairs, its truncated series rings well below this.
_FEWEST_PAIRS = 0.01


class Pairs:
    """For a mask of this raw spectrum. Each method takes the raw spectrum of the masked map."""

    def __init__(self, mask_spectrum: Array) -> None:
        self._mask = mask_spectrum
        (x, weights), ell = leggauss(_NODES), np.array(DEGREES)
        self._curve = self._matrix(np.cos(np.radians(ANGLES)))
        self._wide, self._weights = self._matrix(0.75 * x - 0.25), 0.75 * weights
        to_degrees = 2 * math.pi * weights[:, None] * legvander(x, ell[-1])[:, ell]
        self._multipoles = self._matrix(x) @ to_degrees * ell * (ell + 1)
        self.has_wide_pairs = bool(np.isfinite(self._wide).all())
        self.has_all_pairs = bool(np.isfinite(self._multipoles).all())

    def _matrix(self, cosines: Array) -> Array:
        """From the spectrum to C at these angles: (l, angle), with NaN where the mask leaves no pairs."""
        weights = 2 * np.arange(self._mask.size) + 1
        terms = (weights * legvander(cosines, self._mask.size - 1)).T
        pairs = self._mask @ terms
        return np.asarray(terms / np.where(pairs > _FEWEST_PAIRS * (self._mask @ weights), pairs, np.nan))

    def correlation(self, spectrum: Array) -> Array:
        """C(θ) at ANGLES."""
        return np.asarray(spectrum @ self._curve)

    def s_half(self, spectrum: Array) -> Array:
        return np.asarray((spectrum @ self._wide) ** 2 @ self._weights)

    def multipoles(self, spectrum: Array) -> Array:
        """l(l+1)C_l at DEGREES."""
        return np.asarray(spectrum @ self._multipoles)


def parity(multipoles: Array) -> Array:
    even, odd = (multipoles[..., first::2].mean(axis=-1) for first in (0, 1))
    return np.asarray(even / np.where(odd != 0, odd, np.nan))
