"""The KSW estimates of a block of skies, in float32."""

import math

import numpy as np

from ...base import progress
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..block import Layout
from ..filtering.bands import Band
from ..filtering.transform import FilteredBatch, Transform, Transformed
from ..tuned import Tuning
from .estimator import inner_product, relative_power
from .filling import Filling


class _OfFilled(FilteredBatch):
    """Measures skies whose cut is filled already, and which so cover the whole sphere."""

    effort = 2.0

    def __init__(self, layout: Layout, tuning: Tuning) -> None:
        self._linear, self._power = tuning["linear"], tuning["power"]
        peaks = np.abs(tuning["windows"]).max(axis=2)  # float32 could not hold the windows' own sizes
        windows = (tuning["windows"] / peaks[..., None]).reshape(peaks.size, -1)
        self._factors = 4 * math.pi * peaks[:, 0] * peaks[:, 1] ** 2
        super().__init__(layout, [Band(window, layout.footprint.mask) for window in windows])

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        cubic, radii = 0.0, list(zip(self._factors, self.bands[::2], self.bands[1::2], strict=True))
        for factor, of_a, of_b in progress.counted(radii):
            product = np.square(skies.filtered(of_b))
            product *= skies.filtered(of_a)
            cubic = cubic + factor * product.mean(axis=0, dtype=float)
        alm = skies.alm(self.size) * skies.unit
        estimates = cubic * skies.unit**3 - inner_product(alm, self._linear)
        return estimates[:, None, None], relative_power(alm, self._power)


class KSWBatch:
    """Measures the KSW estimates of a block of skies. See `Family.batch`."""

    effort = 3.0

    def __init__(self, layout: Layout, tuning: Tuning) -> None:
        self._layout, self._fill = layout, Filling(layout.footprint.mask)
        self._whole = Layout(Footprint(np.ones_like(layout.footprint.mask)), len(layout.width))
        self._transform = Transform(self._whole, [_OfFilled(self._whole, tuning)])
        self.shared_bytes = self._transform.shared_bytes
        self.thread_bytes = self._transform.thread_bytes + 16 * self._whole.pixels.size * len(layout.width)

    def __call__(self, block: Array) -> tuple[Array, ...]:
        self._layout.remove_dipole(block)
        filled = self._whole.new_block()
        filled[:-1] = self._fill(block[:-1])
        return self._transform(filled, 1.0)[0]
