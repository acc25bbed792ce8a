"""Filtering a map at each scale with ducc0: in float64 for one sky, and in float32 for large simulations."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...sphere import grid, harmonics
from ...sphere.grid import Array
from .. import moments

STATISTICS = ("skewness", "kurtosis", "coldest", "hottest")


class Band(NamedTuple):
    """One scale: its window, and which coefficients of its grid are kept, in RING order."""

    window: Array
    kept: Array

    @property
    def nside(self) -> int:
        return grid.nside_of(self.kept.size)

    def cut(self, tolerance: float) -> "Band":
        """The band, stopped at the l where its window has fallen to this share of its peak."""
        size = np.abs(self.window)
        return self._replace(window=self.window[: np.flatnonzero(size > tolerance * size.max())[-1] + 1])


class Filters:
    """From the observed pixels of a map, in RING order, to the kept coefficients of each band."""

    def __init__(self, mask: Array, bands: Sequence[Band]) -> None:
        self.bands, self._observed = bands, harmonics.Rings(grid.to_ring(mask))
        self._rings = [harmonics.Rings(band.kept) for band in bands]

    @property
    def nbytes(self) -> int:
        return sum(rings.wanted.nbytes for rings in (self._observed, *self._rings))

    def __call__(self, pixels: Array) -> Iterator[Array]:
        alm = self._observed.analyse(pixels, max(band.window.size for band in self.bands) - 1)
        for band, rings in zip(self.bands, self._rings, strict=True):
            yield rings.synthesize(alm, band.window)


def from_sums(count: Array, sums: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """From power sums (4, …, scale) and extremes, the values (…, statistic, scale) and the variances."""
    variance, skewness, kurtosis = moments.k_statistics(count, *sums)
    mean, spread = sums[0] / np.maximum(count, 1), np.sqrt(np.where(variance > 0, variance, np.nan))
    return np.stack(
        [skewness, kurtosis, (lowest - mean) / spread, (highest - mean) / spread], axis=-2
    ), variance


def summary(values: Array) -> Array:
    """Four power sums and the two extremes, in float64. Coefficients have a mean near 0."""
    pieces = np.array_split(values, 1 + values.size // 2**15)
    sums = np.sum([moments.power_sums(piece.astype(float), centred=False) for piece in pieces], axis=0)
    return np.append(sums, [values.min(initial=np.inf), values.max(initial=-np.inf)])
