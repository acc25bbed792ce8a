"""All that the anomalies need of one mask, and the five numbers from the parts of some skies."""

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
_LMAX = 100
_ON_THE_ECLIPTIC = 1e-9  # in the ecliptic frame a ring of centres is, and rounding must not choose its side


class Found(NamedTuple):
    """Each has the skies as its first axis."""

    values: Array
    variance: Array  # the mean of the local ones
    curves: dict[str, Array]
    dipole: Array


def of_degree(alm: Array, ell: int) -> Array:
    """The a_lm (…, m) of one l."""
    lmax = harmonics.lmax_of(alm)
    return alm[..., [m * (2 * lmax + 1 - m) // 2 + ell for m in range(ell + 1)]]


class Survey:
    """It takes the a_lm for l < `size`. `north` marks the northern ones among the smoothed map's pixels."""

    def __init__(self, mask: Array, frame: str) -> None:
        self.size = min(_LMAX, harmonics.band_limit(grid.nside_of(mask.size))) + 1
        alm = bands.mask_transform(mask, self.size)
        self.pairs, self.discs = pairs.Pairs(harmonics.spectrum_of(alm)), Discs(mask)
        self.smoothing = bands.smoothing(alm, bands.gaussian_window(SMOOTHING, self.size), NSIDE)
        self.pole = grid.frozen(frames.convert(np.array([0.0, 0.0, 1.0]), "ecliptic", frame))
        centres = grid.base(NSIDE, "ring").pix2vec(np.flatnonzero(self.smoothing.band.kept))
        self.north = centres @ self.pole > _ON_THE_ECLIPTIC
        self.has_north = np.count_nonzero(self.north) >= MIN_CELLS

    def found(self, alm: Array, smoothed: Array, variances: Array) -> Found:
        """From the a_lm, the smoothed map's kept pixels and the discs' variances, each (sky, …)."""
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
        return Found(np.stack(values, axis=-1), mean, curves, dipole)
