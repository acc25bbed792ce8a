"""The band powers of a block of skies, in float32."""

import numpy as np

from ...base import progress
from ...sphere.grid import Array
from ..filtering.transform import FilteredBatch, Transformed


class BandPowersBatch(FilteredBatch):
    """Measures the band powers of a block of skies. See `Family.batch`."""

    effort = 1.5

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        by_band = [skies.filtered(band).var(axis=0, dtype=float) for band in progress.counted(self.bands)]
        values = np.transpose(by_band) * skies.unit**2
        return values[:, None, None], np.full(values.shape, np.nan)
