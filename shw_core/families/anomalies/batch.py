"""The anomalies of a block of skies. Only the transforms and the discs' shortest sums are in float32."""

from typing import Any

import numpy as np

from ...base.compiled import compiled
from ...base.lanes import load, zeros
from ...sphere.grid import Array
from ..block import Layout, flush
from ..filtering.transform import FLOAT32, FilteredBatch, Transformed
from .survey import Survey


@compiled
def _disc_sums(block: Array, runs: Array, disc: Array, totals: Array, width: Any) -> None:
    """Add the first two power sums of the pixels in each disc to `totals` (disc, 2, sky)."""
    zero = zeros(width)
    for run in range(disc.size):
        first = second = zero
        for row in range(runs[run, 0], runs[run, 1]):
            value = load(block, row, zero)
            first, second = first + value, second + value * value
        flush(totals, 2 * disc[run], (first, second))


class AnomaliesBatch(FilteredBatch):
    """Measures the five anomalies on a block of skies. See `Family.batch`."""

    effort = 1.0

    def __init__(self, layout: Layout, survey: Survey) -> None:
        super().__init__(layout, [survey.smoothing.band.cut(FLOAT32)], survey.size)
        self._survey = survey

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        survey, discs, unit, width = self._survey, self._survey.discs, skies.unit, skies.layout.width
        totals = np.zeros((discs.counts.size, 2, len(width)))
        _disc_sums(np.ascontiguousarray(skies.block), discs.runs, discs.disc, totals, width)
        values, variances, curves, _ = survey.statistics(
            unit * skies.alm(survey.size),
            unit * (skies.filtered(self.bands[0]).T / survey.smoothing.share),
            unit**2 * discs.from_sums(*totals.transpose(1, 2, 0)),
        )
        return values[:, None], variances, *curves.values()
