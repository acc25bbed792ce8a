"""All that the anomalies need to know of one mask, and the five statistics of skies under it."""

import math
from typing import NamedTuple

import numpy as np

from ...sphere import frames, grid, harmonics
from ...sphere.grid import Array
from ..filtering import bands
from ..moments import MIN_CELLS
from . import pairs, vectors
from .discs import Discs

STATISTICS = ("s_half", "parity", "north_variance", "asymmetry", "alignment")
NSIDE, SMOOTHING = 16, 640  # the grid and the FWHM, in arcminutes, of the northern variance
LEAST_SKY = 0.15  # a smaller patch holds fewer than two of the 12 modes of l = 2 and 3
_LMAX = 100
_ON_THE_ECLIPTIC = 1e-9  # in the ecliptic frame a ring of centres is, and rounding must not choose its side


class Measures(NamedTuple):
    """What is measured of some skies. The first axis of every array is the sky."""

    values: Array
    variance: Array  # the mean of the discs' variances
    curves: dict[str, Array]
    dipole: Array


def of_degree(alm: Array, ell: int) -> Array:
    """Return the a_lm (…, m) of one l, for m = 0 … l."""
    lmax = harmonics.lmax_of(alm)
    return alm[..., [m * (2 * lmax + 1 - m) // 2 + ell for m in range(ell + 1)]]


class Survey:
    """The tables with which the five anomalies are measured under one NESTED mask, in one frame.

    The maps have been `smoothed` already by that FWHM, in arcminutes. Gaussians add in quadrature, so the
    northern variance smooths them only by what is left of its 640′, if anything is.

    Attributes
    ----------
    size
        The a_lm are taken for l < size.
    pairs, discs, smoothing
        The mask's correlation function, its 8° discs, and its smoothing to 640′ on Nside 16.
    pole
        The unit vector of the north ecliptic pole, in the map's frame.
    north, has_north
        Which kept pixels of the smoothed map lie north of the ecliptic, and whether at least four do.
    observed
        The share of the sky that the mask keeps. Below 15%, no statistic is defined.
    """

    def __init__(self, mask: Array, frame: str, smoothed: float) -> None:
        self.observed, left = float(mask.mean()), math.sqrt(max(SMOOTHING**2 - smoothed**2, 0))
        self.size = min(_LMAX, harmonics.band_limit(grid.nside_of(mask.size))) + 1
        alm = bands.mask_transform(mask, self.size)
        self.pairs, self.discs = pairs.Pairs(harmonics.spectrum_of(alm)), Discs(mask)
        self.smoothing = bands.smoothing(alm, bands.gaussian_window(left, self.size), NSIDE)
        self.pole = grid.frozen(frames.convert(np.array([0.0, 0.0, 1.0]), "ecliptic", frame))
        centres = grid.base(NSIDE, "ring").pix2vec(np.flatnonzero(self.smoothing.band.kept))
        self.north = centres @ self.pole > _ON_THE_ECLIPTIC
        self.has_north = np.count_nonzero(self.north) >= MIN_CELLS

    def statistics(self, alm: Array, smoothed: Array, variances: Array) -> Measures:
        r"""Compute the five anomalies of some skies.

        Four have functions of their own. The fifth, ``north_variance``, is the variance of the smoothed map
        over its n kept pixels p whose centres lie north of the ecliptic:

        .. math:: \frac1n \sum_p \left(T_p - \bar T\right)^2, \quad \bar T = \frac1n \sum_p T_p

        Parameters
        ----------
        alm
            The a_lm of each masked sky (sky, l and m).
        smoothed
            The kept pixels T of each smoothed sky (sky, pixel).
        variances
            The variance in each used disc (sky, disc).

        Returns
        -------
        Measures
            Its values are in the order of `STATISTICS`.
        """
        spectrum = harmonics.spectrum_of(alm)
        multipoles, (mean, dipole) = self.pairs.multipoles(spectrum), self.discs.dipole(variances)
        values = [
            self.pairs.s_half(spectrum),
            pairs.parity(multipoles),
            smoothed[:, self.north].var(axis=1) if self.has_north else np.full(len(alm), np.nan),
            np.linalg.norm(dipole, axis=-1),
            vectors.alignment(of_degree(alm, 2), of_degree(alm, 3)),
        ]
        curves = {"correlation": self.pairs.correlation(spectrum), "multipoles": multipoles}
        stacked = np.where(self.observed < LEAST_SKY, np.nan, np.stack(values, axis=-1))
        return Measures(stacked, mean, curves, dipole)
