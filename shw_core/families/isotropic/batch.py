"""The isotropic statistics of a block of skies, in float32."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base import progress
from ...base.compiled import RUN, compiled
from ...base.lanes import larger, load, smaller, splat, store, zeros
from ...sphere.grid import Array
from ..block import Layout, add_powers, flush
from ..filtering.bands import Band
from ..filtering.transform import FLOAT32, FilteredBatch, Transformed
from .sums import from_sums


@compiled
def _summarise(kept: Array, totals: Array, extremes: Array, width: Any) -> None:
    """Put the power sums in `totals` (4, sky), and the lowest and highest value in `extremes` (2, sky)."""
    zero = zeros(width)
    lowest, highest = splat(np.inf, zero), splat(-np.inf, zero)
    for first in range(0, kept.shape[0], RUN):
        sums = (zero, zero, zero, zero)
        for row in range(first, min(first + RUN, kept.shape[0])):
            value = load(kept, row, zero)
            sums = add_powers(sums, value)
            lowest, highest = smaller(lowest, value), larger(highest, value)
        flush(totals, 0, sums)
    store(extremes, 0, lowest)
    store(extremes, 1, highest)


class IsotropicBatch(FilteredBatch):
    """Measures the Mexican hat or the needlets on a block of skies. See `Family.batch`."""

    def __init__(self, layout: Layout, bands: Sequence[Band]) -> None:
        super().__init__(layout, [band.cut(FLOAT32) for band in bands])
        self._counts = np.array([np.count_nonzero(band.kept) for band in bands])
        self.effort = 0.2 * len(bands)

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        width = skies.layout.width
        sums = np.zeros((len(self.bands), 4, len(width)))
        extremes = np.zeros((len(self.bands), 2, len(width)), np.float32)
        for at, band in enumerate(progress.counted(self.bands)):
            _summarise(skies.filtered(band), sums[at], extremes[at], width)
        values, variances = from_sums(self._counts, sums.transpose(1, 2, 0), *extremes.transpose(1, 2, 0))
        return values[:, None], variances * skies.unit**2
