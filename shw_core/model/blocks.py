"""Filters on block means of a map, in which noise has averaged down.

Every tap of a filter on single pixels carries a pixel's whole noise. On a noisy map those filters say little
about the large scales, and a fit to them alone can put several times too much or too little power there.
"""

import numpy as np
from scipy.linalg import block_diag

from ..sphere import harmonics, masks
from ..sphere.grid import Array
from .filters import Filters
from .pixel_kinds import Standardised

_NOISY = 0.5  # of the map's variance that may be white
_NSIDES, _SIDE = (4, 8, 16, 32, 64), 4  # of the blocks, and the least of their sides in pixels
_COVERAGE = 0.5
_WINDOW_ERROR = 0.03  # of a variance, from taking each block as round and wholly observed


def is_noisy(filters: Filters) -> bool:
    """Tell whether white noise could make up more than half of a map's variance."""
    return bool(np.min(filters.measured / filters.gain) > _NOISY)


class _Blocks:
    """The blocks of one Nside that are mostly observed."""

    def __init__(self, observed: Array, nside: int) -> None:
        self._observed, self.nside = observed, nside
        counts = observed.reshape(12 * nside**2, -1).sum(axis=1)
        self._counts = np.where(counts >= _COVERAGE * observed.size / counts.size, counts, np.nan)
        # The share of a pixel's white variance that is left in a block.
        self.white = np.nansum(1 / self._counts) / max(np.isfinite(self._counts).sum(), 1)

    def _means(self, values: Array) -> Array:
        means = masks.degrade(np.broadcast_to(values, self._observed.shape), self._observed, self.nside)
        return np.where(np.isnan(self._counts), np.nan, means)

    def filters(self, values: Array, noise: Array, size: int) -> Filters:
        sigma = np.sqrt(np.nan_to_num(self._means(noise**2) / self._counts))
        return Filters(self._means(values), sigma, size)


class WithBlocks:
    """A map's filters on single pixels and those on its block means, with the interface of `Filters`."""

    def __init__(self, on_pixels: Filters, sky: Standardised, size: int) -> None:
        self.nside, self._on_pixels = on_pixels.nside, on_pixels
        observed = np.isfinite(sky.values)
        grids = [_Blocks(observed, nside) for nside in _NSIDES if _SIDE * nside <= self.nside]
        by_grid = {
            blocks: filters for blocks in grids if (filters := blocks.filters(sky.values, sky.noise, size))
        }
        noises = [
            [blocks.filters(noise, np.zeros(()), 1).measured for blocks in by_grid]
            for noise in (sky.noise_maps() if by_grid else ())
        ]
        self._on_blocks = list(by_grid.values())
        for filters, *measured in zip(self._on_blocks, *noises, strict=True):
            filters.known += np.mean(measured, axis=0) if measured else 0
        self.measured = np.concatenate([filters.measured for filters in (on_pixels, *self._on_blocks)])
        self.known = np.concatenate([filters.known for filters in (on_pixels, *self._on_blocks)])
        gains = (filters.gain * blocks.white for blocks, filters in by_grid.items())
        self.gain = np.concatenate([on_pixels.gain, *gains])
        self._responses = [
            filters.responses(1) * harmonics.pixel_window(filters.nside, size) ** 2
            for filters in self._on_blocks
        ]

    def whitening(self, model_error: float) -> Array:
        blocks = (filters.whitening(_WINDOW_ERROR) for filters in self._on_blocks)
        return np.asarray(block_diag(self._on_pixels.whitening(model_error), *blocks))

    def responses(self, parts: int) -> Array:
        return np.vstack([self._on_pixels.responses(parts), *self._responses])
