"""The transforms of a block on a coarse grid: all its skies at once, through the compiled products."""

from typing import Any

import numpy as np

from ...sphere.grid import Array
from . import kernel
from .bands import Band
from .tables import Tables
from .transformer import BlockTransformer


class ByTables(BlockTransformer):
    """Transforms a block of skies with stored tables of Legendre functions, sines and cosines."""

    def __init__(self, band: Band, width: Any, tables: Tables) -> None:
        size, self._rows = band.window.size, tables.rows(band.kept)
        counts = {
            "waves": tables.rings * (4 * size + 1),
            "ring": 2 * (2 * size + kernel.SPARE),
            "parts": 4 * tables.points,
        }
        super().__init__(band, width, {name: (count, len(width)) for name, count in counts.items()})
        self._tables, self._reach = tables.for_kernel, tables.reach(band.window)
        self.nbytes = self._rows.nbytes
        kept = np.split(self._rows < np.count_nonzero(band.kept), tables.starts[1:-1])
        self._used = np.array([pair.any(axis=(0, 2)) for pair in kept])

    def _sum(self, block: Array, alm: Array, arrays: tuple[Array, ...]) -> None:
        kernel.analyse(block, self._rows, self._tables, self._reach, (alm, *arrays), self._width)

    def _fill(self, alm: Array, held: int, block: Array, arrays: tuple[Array, ...]) -> None:
        band = self._window, self._reach, self._rows, self._used
        kernel.synthesize(band, held, self._tables, (alm, *arrays), block, self._width)
