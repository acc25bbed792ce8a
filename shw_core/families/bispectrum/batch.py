"""The bispectrum of a block of skies, in float32."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base import progress
from ...base.compiled import RUN, compiled
from ...base.lanes import add_into, load, store, zeros
from ...sphere.grid import Array
from ..block import Layout, Work
from ..filtering.bands import Band
from ..filtering.transform import TOGETHER_UP_TO, FilteredBatch, Transformed
from .triples import tabulated, triples


@compiled
def _centre(band: Array, means: Array, centred: Array, squares: Array, width: Any) -> None:
    """Copy a band (pixel, sky) less its `means` to `centred`, and add up its `squares` (sky)."""
    zero = zeros(width)
    mean = load(means, 0, zero)
    for first in range(0, band.shape[0], RUN):
        total = zero
        for row in range(first, min(first + RUN, band.shape[0])):
            value = load(band, row, zero) - mean
            store(centred, row, value)
            total = total + value * value
        add_into(squares, 0, total)


@compiled
def _multiply(bands: Array, places: Array, totals: Array, width: Any) -> None:
    """Add up in `totals` (triple, sky) the product of each triple of `bands` (band, pixel, sky).

    A run of pixels stays in the processor's cache while every triple reads it.
    """
    zero, pixels = zeros(width), bands.shape[1]
    for first in range(0, pixels, RUN):
        for at in range(len(places)):
            a, b, c = places[at, 0] * pixels, places[at, 1] * pixels, places[at, 2] * pixels
            total = zero
            for row in range(first, min(first + RUN, pixels)):
                pair = load(bands, a + row, zero) * load(bands, b + row, zero)
                total = total + pair * load(bands, c + row, zero)
            add_into(totals, at, total)


class BispectrumBatch(FilteredBatch):
    """Measures the bispectrum of a block of skies. See `Family.batch`."""

    effort = 2.0

    def __init__(self, layout: Layout, bands: Sequence[Band]) -> None:
        super().__init__(layout, bands)
        self._nside = layout.footprint.nside
        skies = len(layout.width) if self._nside <= TOGETHER_UP_TO else 1
        self._work = Work({"bands": len(bands) * layout.pixels.size * skies})
        self.thread_bytes = self._work.nbytes

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        places, width, pixels = triples(self._nside), skies.layout.width, skies.layout.pixels.size
        centred = self._work("bands", len(self.bands), pixels, len(width))
        squares, totals = np.zeros((len(self.bands), len(width))), np.zeros((len(places), len(width)))
        for at, band in enumerate(progress.counted(self.bands)):
            kept = skies.filtered(band)
            means = (skies.layout.power_sums(kept)[0] / pixels).astype(np.float32)
            _centre(kept, means, centred[at], squares[at], width)
        _multiply(centred, places, totals, width)
        variances = squares / pixels
        spreads = np.sqrt(np.where(variances > 0, variances, np.nan))
        products = totals / pixels / spreads[places].prod(axis=1)
        values, variances = tabulated(self._nside, products.T, variances.T * skies.unit**2)
        return values[:, None], variances
