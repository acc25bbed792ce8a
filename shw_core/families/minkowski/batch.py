"""The Minkowski statistics of a block of skies, in float32."""

from collections.abc import Sequence

import numpy as np

from ...base import progress
from ...sphere.grid import Array
from ..block import Layout, Work
from ..filtering.transform import FLOAT32, FilteredBatch, Transformed
from ..moments import MIN_CELLS
from . import kernel
from .shapes import STATISTICS, THRESHOLDS, Scale, Tally


def _above(counts: Array) -> Array:
    """Turn the counts at each level (sky, level) into the counts above each threshold."""
    return counts[:, :0:-1].cumsum(axis=1)[:, ::-1]


class _Tables:
    """The lattice and the smoothed mask of one scale, in the form that the kernel takes."""

    def __init__(self, scale: Scale) -> None:
        self.share, self.lattice = scale.smoothing.share, scale.lattice
        self.corners, places = np.array(self.lattice.corners, np.uint32), np.arange(self.lattice.cell)
        self.centres = [
            self.lattice.centres(face * places.size + places).astype(np.float32) for face in (0, 4, 8)
        ]
        self.nbytes = self.share.nbytes + 6 * self.lattice.rows.size + 3 * self.centres[0].nbytes

    def tally(self, kept: Array, layout: Layout, work: Work) -> Tally:
        """Sum over each sky what `Scale.tally` sums over one.

        `kept` (pixel, sky) holds the smoothed skies, not yet divided by the smoothed mask. It is overwritten.
        """
        lattice, skies = self.lattice, len(layout.width)
        sums, steps = np.zeros((skies, len(STATISTICS), len(THRESHOLDS))), np.zeros((skies, 2))
        if len(kept) < MIN_CELLS:
            return Tally(sums, steps + np.nan, np.full(skies, np.nan))
        kernel.divide(kept, self.share, layout.width)
        mean, square = layout.power_sums(kept)[:2] / len(kept)
        variance, maps = square - mean**2, work("maps", skies, lattice.cell)
        shift, scale = np.array([mean, np.where(variance > 0, variance, np.inf) ** -0.5], np.float32)
        pixels, maxima, minima = np.zeros((3, skies, kernel.LEVELS), np.int64)
        kernel.standardise(kept, shift, scale, pixels, layout.width)
        by_face = (table.reshape(12, -1) for table in (lattice.rows, lattice.squares, lattice.inner))
        for face, (rows, squares, inner) in enumerate(zip(*by_face, strict=True)):
            kernel.lay_out(kept, rows, maps, layout.width)
            kernel.contours(maps, squares, self.corners, self.centres[face // 4], sums, steps)
            kernel.peaks(maps, inner, lattice.neighbours, maxima, minima)
        # The thresholds are symmetric about 0, so a minimum below u is one of -f above -u.
        sums[:, 0], sums[:, 3], sums[:, 4] = _above(pixels), _above(maxima), _above(minima)[:, ::-1]
        return Tally(sums, steps, variance)


class MinkowskiBatch(FilteredBatch):
    """Measures the Minkowski functionals and the peaks on a block of skies. See `Family.batch`."""

    effort = 5.0

    def __init__(self, layout: Layout, scales: Sequence[Scale]) -> None:
        super().__init__(layout, [scale.smoothing.band.cut(FLOAT32) for scale in scales])
        self._scales, self._tables = scales, [_Tables(scale) for scale in scales]
        self._work = Work({"maps": len(layout.width) * max(scale.lattice.cell for scale in scales)})
        self.shared_bytes = sum(tables.nbytes for tables in self._tables)
        self.thread_bytes = self._work.nbytes

    def measure(self, skies: Transformed) -> tuple[Array, ...]:
        by_scale = []
        for at in progress.counted(range(len(self.bands))):
            tally = self._tables[at].tally(skies.filtered(self.bands[at]), skies.layout, self._work)
            by_scale.append(self._scales[at].statistics(tally))
        values, variances, mu = (np.stack(part, axis=1) for part in zip(*by_scale, strict=True))
        return values.swapaxes(1, 2)[:, None], variances * skies.unit**2, mu
