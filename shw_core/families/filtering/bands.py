"""Filtering one map in float64."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...sphere import dipole, grid, harmonics
from ...sphere.grid import Array
from ...sphere.steps import KEPT_FROM

EXACT = 1e-11  # of a window's peak: the rounding error of its quadrature


@dataclass(frozen=True, eq=False)
class Band:
    """One scale: its window, and which coefficients of its grid are kept, in RING order."""

    window: Array
    kept: Array

    @property
    def nside(self) -> int:
        return grid.nside_of(self.kept.size)

    def cut(self, tolerance: float) -> "Band":
        """The band, stopped at the l where its window has fallen to this share of its peak."""
        return Band(cut(self.window, tolerance), self.kept)

    def of(self, alm: Array) -> Array:
        """The kept coefficients."""
        return harmonics.Rings(self.kept).synthesize(alm, self.window)

    def on_map(self, kept: Array) -> Array:
        """A NESTED map of the kept coefficients, with NaN for the others."""
        ring = np.full(self.kept.size, np.nan)
        ring[self.kept] = kept
        return grid.to_nested(ring)


class Smoothing(NamedTuple):
    """A Gaussian's band, whose coefficients are to be divided by `share`: the mask, smoothed alike."""

    band: Band
    share: Array

    def of(self, alm: Array) -> Array:
        return self.band.of(alm) / self.share


def cut(window: Array, tolerance: float) -> Array:
    size = np.abs(window)
    return window[: np.flatnonzero(size > tolerance * size.max())[-1] + 1]


def cleaned(values: Array, mask: Array) -> Array:
    """The observed pixels of a NESTED map, less their monopole and dipole, in RING order."""
    return grid.to_ring(dipole.remove(values, mask))[grid.to_ring(mask)]


def transform(pixels: Array, mask: Array, size: int) -> Array:
    """The a_lm, for l < size, of the observed pixels in RING order. The others count as 0."""
    return harmonics.Rings(grid.to_ring(mask)).analyse(pixels, size - 1)


def mask_transform(mask: Array, size: int) -> Array:
    return transform(np.ones(np.count_nonzero(mask)), mask, size)


def everywhere(alm: Array, window: Array, nside: int) -> Array:
    """The whole filtered map, in RING order."""
    return Band(window, np.ones(12 * nside**2, bool)).of(alm)


def gaussian_window(arcminutes: float, size: int) -> Array:
    return cut(harmonics.gaussian_beam(arcminutes / 60, size), EXACT)


def smoothing(mask_alm: Array, window: Array, nside: int) -> Smoothing:
    share = everywhere(mask_alm, window, nside)
    kept = grid.frozen(share >= KEPT_FROM)
    return Smoothing(Band(window, kept), grid.frozen(share[kept]))


def packed(mask: Array) -> bytes:
    """A mask as the key of a cache."""
    return np.packbits(mask).tobytes()


def unpacked(mask: bytes, nside: int) -> Array:
    return np.unpackbits(np.frombuffer(mask, np.uint8), count=12 * nside**2).astype(bool)
