"""The statistics of a block of skies, through the compiled kernel."""

from collections.abc import Iterator

import numpy as np

from .. import dipole, grid, moments
from ..grid import Array
from ..job import Job, block_size
from ..rotation import source_pixels
from . import kernel

_TABLE_BYTES = 400 * 2**20  # rotation tables beyond this are rebuilt for every block


class Analyser:
    """Tables for one job's mask and orientations. Threads may share it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        footprint = job.footprint
        self.nside = footprint.nside
        self.width = (0,) * block_size(self.nside)
        # A field's rows are the observed pixels in RING order, the order in which they are synthesized.
        self.pixels = grid.to_ring(np.arange(footprint.mask.size, dtype=np.int32))[
            grid.to_ring(footprint.mask)
        ]
        self._row_of = np.full(footprint.mask.size, self.pixels.size, np.int32)
        self._row_of[self.pixels] = np.arange(self.pixels.size, dtype=np.int32)
        kept = min(len(job.orientations), _TABLE_BYTES // self._row_of.nbytes)
        self._rows = np.empty((kept, footprint.mask.size), np.int32)
        for index in range(kept):
            self._rows[index] = self._table(index)
        if footprint.remove_dipole:
            self._inverse_normal = dipole.inverse_normal_matrix(footprint.mask)
            self._design = np.empty((self.pixels.size, 4), np.float32)
            for part, vectors in grid.vector_chunks(self.nside):
                observed = footprint.mask[part]
                self._design[self._row_of[part][observed]] = dipole.design(vectors[observed])

    @property
    def nbytes(self) -> int:
        return sum(value.nbytes for value in vars(self).values() if isinstance(value, np.ndarray))

    def _table(self, index: int) -> Array:
        return self._row_of[source_pixels(self.nside, *self.job.orientations[index])]

    def _tables(self) -> Iterator[tuple[slice, Array]]:
        yield slice(len(self._rows)), self._rows
        for index in range(len(self._rows), len(self.job.orientations)):
            yield slice(index, index + 1), self._table(index)[None]

    def new_field(self) -> Array:
        """Zeros (observed pixels + 1, skies), aligned so that no row straddles two cache lines."""
        size = (self.pixels.size + 1) * len(self.width)
        memory = np.zeros(size + 16, np.float32)
        skip = -memory.ctypes.data % 64 // 4
        return memory[skip : skip + size].reshape(-1, len(self.width))

    def __call__(self, field: Array, unit: float) -> Array:
        """One record of `job.record` for each sky of a field, whose values are in multiples of `unit`.

        Removing the dipole changes the field.
        """
        job, skies = self.job, len(self.width)
        if job.footprint.remove_dipole:
            kernel.remove_dipole(field, self._design, self._inverse_normal, self.width)
        shape = (len(job.orientations), len(grid.tested_scales(self.nside)))
        totals, tally = np.zeros((*shape, 3, kernel.SUMS, skies)), np.zeros((*shape, 3), np.int64)
        for part, rows in self._tables():
            kernel.analyse(field, rows, job.footprint.min_coverage, totals[part], tally[part], self.width)
        pixel_totals = np.zeros((4, skies))
        kernel.pixel_sums(field, pixel_totals, self.width)

        sums = totals.transpose(3, 4, 0, 1, 2)  # (sum, sky, angle, j, m)
        cells, parents, pairs = tally.transpose(2, 0, 1)[..., None]
        variance, skewness, kurtosis = moments.k_statistics(cells, *sums[:4])
        values = np.stack([skewness, kurtosis, moments.correlation(parents, pairs, *sums[4:])], axis=2)

        records = np.empty(skies, job.record)
        records["value"] = values[:, : len(job.angles)]
        records["variance"] = variance[:, 0] * unit**2
        records["pixel"] = np.transpose(moments.k_statistics(np.array(self.pixels.size), *pixel_totals)[1:])
        if job.average:
            records["average"] = moments.average(values[:, job.averaged_orientations], axis=1)
        return records
