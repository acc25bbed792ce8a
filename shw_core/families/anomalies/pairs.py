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
    r"""The angular correlation function of maps under one mask, and the statistics made from it.

    With :math:`T_\ell` and :math:`M_\ell` the raw spectra of the masked map and of the mask, the mean product
    of the observed pairs of points an angle θ apart is

    .. math::
        C(\theta) = \frac{\sum_\ell (2\ell + 1)\, T_\ell\, P_\ell(\cos\theta)}
        {\sum_\ell (2\ell + 1)\, M_\ell\, P_\ell(\cos\theta)}

    It is NaN where the denominator, which counts the pairs, is below 1% of its value at θ = 0.

    Parameters
    ----------
    mask_spectrum
        :math:`M_\ell`, from l = 0.
    """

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
        """Return the matrix (l, angle) that takes a masked map's raw spectrum to C(θ) at these cosines."""
        weights = 2 * np.arange(self._mask.size) + 1
        terms = (weights * legvander(cosines, self._mask.size - 1)).T
        pairs = self._mask @ terms
        return np.asarray(terms / np.where(pairs > _FEWEST_PAIRS * (self._mask @ weights), pairs, np.nan))

    def correlation(self, spectrum: Array) -> Array:
        """Return C(θ) at `ANGLES`, from the raw spectrum (…, l) of the masked map."""
        return np.asarray(spectrum @ self._curve)

    def s_half(self, spectrum: Array) -> Array:
        r"""Compute the statistic ``s_half``, which measures the correlation beyond 60°.

        .. math:: S_{1/2} = \int_{-1}^{1/2} C(\theta)^2 \, d\cos\theta

        Parameters
        ----------
        spectrum
            The raw spectrum (…, l) of the masked map.

        Returns
        -------
        numpy.ndarray
            The statistic, in the fourth power of the map's unit.
        """
        return np.asarray((spectrum @ self._wide) ** 2 @ self._weights)

    def multipoles(self, spectrum: Array) -> Array:
        r"""Compute the power spectrum, corrected for the mask, as the Legendre transform of C(θ).

        .. math:: C_\ell = 2\pi \int_{-1}^{1} C(\theta)\, P_\ell(\cos\theta) \, d\cos\theta

        Parameters
        ----------
        spectrum
            The raw spectrum (…, l) of the masked map.

        Returns
        -------
        numpy.ndarray
            :math:`\ell (\ell + 1) C_\ell` for l = 2 … 27, along the last axis.
        """
        return np.asarray(spectrum @ self._multipoles)


def parity(multipoles: Array) -> Array:
    r"""Compute the statistic ``parity``: the mean power in even multipoles over that in odd ones.

    .. math::
        \frac{\langle \ell (\ell + 1) C_\ell \rangle_{\ell = 2, 4, \dots, 26}}
        {\langle \ell (\ell + 1) C_\ell \rangle_{\ell = 3, 5, \dots, 27}}

    Parameters
    ----------
    multipoles
        From `Pairs.multipoles`.

    Returns
    -------
    numpy.ndarray
        The ratio for each sky.
    """
    even, odd = (multipoles[..., first::2].mean(axis=-1) for first in (0, 1))
    return np.asarray(even / np.where(odd != 0, odd, np.nan))
