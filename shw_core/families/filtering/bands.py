"""Filtering one masked map by a window in l, in float64."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...sphere import dipole, grid, harmonics
from ...sphere.grid import Array
from ...sphere.steps import KEPT_FROM

EXACT = 1e-11  # of a window's peak: the rounding error of its quadrature


@dataclass(frozen=True, eq=False)
class Band:
    """One scale of a filter: its window from l = 0, and a RING mask of the coefficients that are kept."""

    window: Array
    kept: Array

    @property
    def nside(self) -> int:
        return grid.nside_of(self.kept.size)

    def cut(self, tolerance: float) -> "Band":
        """Return the band with its window ended where it has fallen to `tolerance` of its peak."""
        return Band(cut(self.window, tolerance), self.kept)

    def of(self, alm: Array) -> Array:
        """Filter the a_lm by the window, and return the kept coefficients in RING order."""
        return harmonics.Rings(self.kept).synthesize(alm, self.window)

    def on_map(self, kept: Array) -> Array:
        """Put the kept coefficients on a NESTED map, with NaN for the others."""
        ring = np.full(self.kept.size, np.nan)
        ring[self.kept] = kept
        return grid.to_nested(ring)


class Smoothing(NamedTuple):
    """A Gaussian smoothing of the observed sky: its band, and the smoothed mask at the kept pixels."""

    band: Band
    share: Array

    def of(self, alm: Array) -> Array:
        """Return the smoothed masked map over the smoothed mask, at the kept pixels in RING order."""
        return self.band.of(alm) / self.share


def cut(window: Array, tolerance: float) -> Array:
    """End a window at the last l where it exceeds `tolerance` of its peak."""
    size = np.abs(window)
    return window[: np.flatnonzero(size > tolerance * size.max())[-1] + 1]


def cleaned(values: Array, mask: Array) -> Array:
    """Return the observed pixels of a NESTED map, less their monopole and dipole, in RING order."""
    return grid.to_ring(dipole.remove(values, mask))[grid.to_ring(mask)]


def transform(pixels: Array, mask: Array, size: int) -> Array:
    """Compute the a_lm, for l < size, of the observed pixels in RING order. The others count as 0."""
    return harmonics.Rings(grid.to_ring(mask)).analyse(pixels, size - 1)


def mask_transform(mask: Array, size: int) -> Array:
    """Compute the a_lm of a NESTED mask itself, for l < size."""
    return transform(np.ones(np.count_nonzero(mask)), mask, size)


def everywhere(alm: Array, window: Array, nside: int) -> Array:
    """Filter the a_lm by a window, and return the whole map in RING order."""
    return Band(window, np.ones(12 * nside**2, bool)).of(alm)


def gaussian_window(arcminutes: float, size: int) -> Array:
    """Return the window of a Gaussian of this FWHM, for l < size or until it is negligible."""
    return cut(harmonics.gaussian_beam(arcminutes / 60, size), EXACT)


def smoothing(mask_alm: Array, window: Array, nside: int) -> Smoothing:
    """Build the smoothing by a window on the grid `nside`.

    It keeps the pixels where the smoothed mask is at least 0.9, as the step `Smooth` does.
    """
    share = everywhere(mask_alm, window, nside)
    kept = grid.frozen(share >= KEPT_FROM)
    return Smoothing(Band(window, kept), grid.frozen(share[kept]))


def packed(mask: Array) -> bytes:
    """Pack a mask into bytes, which can be the key of a cache."""
    return np.packbits(mask).tobytes()


def unpacked(mask: bytes, nside: int) -> Array:
    return np.unpackbits(np.frombuffer(mask, np.uint8), count=12 * nside**2).astype(bool)
