"""The Haar statistics of a block of skies, through the compiled kernel."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...base import progress
from ...sphere import grid
from ...sphere.grid import Array
from ...sphere.rotation import source_pixels
from ..block import Layout
from ..family import Orientation
from . import kernel
from .sums import from_sums

_TABLE_BYTES = 400 * 2**20  # rotation tables beyond this are rebuilt for every block


class HaarBatch:
    """Measures a block of skies at every orientation, for p = 2. See `Family.batch`."""

    def __init__(self, layout: Layout, orientations: Sequence[Orientation]) -> None:
        self.layout, self.orientations = layout, orientations
        kept = min(len(orientations), _TABLE_BYTES // layout.row_of.nbytes)
        self._rows = np.empty((kept, layout.row_of.size), np.int32)
        for index in range(kept):
            self._rows[index] = self._table(index)
        self.shared_bytes = self._rows.nbytes
        self.effort = 0.02 * len(orientations) + (len(orientations) - kept) / len(layout.width)

    def _table(self, index: int) -> Array:
        """Return the block's row for each NESTED pixel of the map turned to one orientation."""
        return self.layout.row_of[source_pixels(self.layout.footprint.nside, *self.orientations[index])]

    def _tables(self) -> Iterator[tuple[slice, Array]]:
        yield slice(len(self._rows)), self._rows
        for index in progress.counted(range(len(self._rows), len(self.orientations))):
            yield slice(index, index + 1), self._table(index)[None]

    def __call__(self, block: Array) -> tuple[Array, Array]:
        footprint, width = self.layout.footprint, self.layout.width
        shape = (len(self.orientations), len(grid.tested_scales(footprint.nside)))
        totals, tally = np.zeros((*shape, 3, kernel.SUMS, len(width))), np.zeros((*shape, 3), np.int64)
        for part, rows in self._tables():
            kernel.analyse(block, rows, footprint.min_coverage, totals[part], tally[part], width)
        sums = totals.transpose(3, 4, 0, 1, 2)  # (sum, sky, angle, j, m)
        cells, parents, pairs = tally.transpose(2, 0, 1)[..., None]
        values, variances = from_sums([cells, *sums[:4], parents, pairs, *sums[4:]])
        return values, variances[:, 0]
