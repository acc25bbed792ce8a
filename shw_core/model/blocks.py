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
    """A map's `own` filters, and those of its block means. It is used as they are."""

    def __init__(self, own: Filters, sky: Standardised, size: int) -> None:
        self.nside, self._own = own.nside, own
        observed = np.isfinite(sky.values)
        grids = [_Blocks(observed, one) for one in _NSIDES if _SIDE * one <= own.nside]
        found = {blocks: one for blocks in grids if (one := blocks.filters(sky.values, sky.noise, size))}
        noises = [
            [blocks.filters(one, np.zeros(()), 1).measured for blocks in found]
            for one in (sky.noise_maps() if found else ())
        ]
        self._blocks = list(found.values())
        for one, *measured in zip(self._blocks, *noises, strict=True):
            one.known += np.mean(measured, axis=0) if measured else 0
        self.measured = np.concatenate([one.measured for one in (own, *self._blocks)])
        self.known = np.concatenate([one.known for one in (own, *self._blocks)])
        self.gain = np.concatenate([own.gain, *(one.gain * blocks.white for blocks, one in found.items())])
        self._responses = [
            one.responses(1) * harmonics.pixel_window(one.nside, size) ** 2 for one in self._blocks
        ]

    def whitening(self, model_error: float) -> Array:
        blocks = (one.whitening(_WINDOW_ERROR) for one in self._blocks)
        return np.asarray(block_diag(self._own.whitening(model_error), *blocks))

    def responses(self, parts: int) -> Array:
        return np.vstack([self._own.responses(parts), *self._responses])
