"""A whole wavelet family, outside the package: differences between pixels that are `lag` apart."""

from dataclasses import dataclass

import numpy as np

import shw_core as shw


@dataclass(frozen=True)
class Lags(shw.Wavelet):
    scales: tuple = (1, 4)

    name = "lags"

    @property
    def labels(self):
        return {"statistic": ["peakedness", "largest"], "lag": list(self.scales)}

    def measure(self, values, footprint):
        steps = np.abs([values - np.roll(values, lag) for lag in self.scales])
        spread = np.sqrt(np.nanmean(steps**2, axis=1))
        value = [spread / np.nanmean(steps, axis=1), np.nanmax(steps, axis=1) / spread]
        return {"value": np.array(value), "count": np.tile(np.isfinite(steps).sum(axis=1), (2, 1))}
