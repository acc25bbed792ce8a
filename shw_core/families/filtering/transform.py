"""The a_lm of a block of masked skies in float32, computed once for all the families that filter them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...base import progress
from ...sphere import grid, harmonics
from ...sphere.grid import Array
from ..block import Layout, Work
from .bands import Band
from .by_recurrence import ByRecurrence
from .by_tables import ByTables
from .tables import Tables
from .transformer import SingleSky, Transformer

TABLES_UP_TO = 128  # Nside; the tables grow as its cube, and take 90 MB there
# Nside. Beyond it the recurrence would underflow, and a block's a_lm and bands would take too much memory.
TOGETHER_UP_TO = 512
FLOAT32 = 1e-6  # of a window's peak: where a band may be cut


class FilteredBatch(ABC):
    """A family's batch that starts from the a_lm for l < `size`, and filters them into `bands`."""

    effort: float

    def __init__(self, layout: Layout, bands: Sequence[Band], size: int = 0) -> None:
        self._layout, self.bands = layout, bands
        self.size = max(size, *(band.window.size for band in bands))

    @abstractmethod
    def measure(self, skies: "Transformed") -> tuple[Array, ...]:
        """Return what `Family.batch` describes, in the map's own unit. It must not change `skies.block`."""

    @cached_property
    def _transform(self) -> "Transform":
        return Transform(self._layout, [self])

    def __call__(self, block: Array) -> tuple[Array, ...]:
        return self._transform(block, 1.0)[0]


def _transformers(bands: Sequence[Band], width: Any) -> tuple[dict[Band, Transformer], int]:
    """Choose a transformer for each band. Also return the bytes of the tables that they share."""
    if len(width) == 1:
        return {band: SingleSky(band) for band in bands}, 0
    tables = {}
    for nside in {band.nside for band in bands if band.nside <= TABLES_UP_TO}:
        on_grid = [band for band in bands if band.nside == nside]
        wanted = np.any([band.kept for band in on_grid], axis=0)
        tables[nside] = Tables(wanted, max(band.window.size for band in on_grid))
    transformers: dict[Band, Transformer] = {
        band: ByTables(band, width, tables[band.nside]) if band.nside in tables else ByRecurrence(band, width)
        for band in bands
    }
    return transformers, sum(table.nbytes for table in tables.values())


class Transform:
    """Computes the a_lm of a block once, and runs several families' batches on them.

    No batch's numbers depend on which others run beside it, and threads may share one instance. Its `layout`
    is that of the skies that are transformed together: all of a block, or one on a very fine grid.
    """

    def __init__(self, layout: Layout, batches: Sequence[FilteredBatch]) -> None:
        self._whole, self._batches, mask = layout, batches, layout.footprint.mask
        self.layout = layout if layout.footprint.nside <= TOGETHER_UP_TO else layout.of_one_sky()
        self.size, self.effort = max(batch.size for batch in batches), sum(batch.effort for batch in batches)
        self._observed = Band(np.ones(self.size), grid.to_ring(mask))
        bands = [self._observed, *(band for batch in batches for band in batch.bands if band.kept.any())]
        self.transformers, table_bytes = _transformers(bands, self.layout.width)
        sizes, transformers = dict[str, int](), self.transformers.values()
        for transformer in transformers:
            sizes |= {name: max(size, sizes.get(name, 0)) for name, size in transformer.needs.items()}
        self.work = Work(sizes)
        self.shared_bytes = table_bytes + sum(transformer.nbytes for transformer in transformers)
        self.thread_bytes = self.work.nbytes + max(transformer.passing_bytes for transformer in transformers)

    def transformed(self, block: Array, unit: float) -> Iterator["Transformed"]:
        """Remove each sky's monopole and dipole in place, and yield the skies with their a_lm.

        They come all at once, or one at a time. The next may overwrite the arrays of the last.
        """
        self._whole.remove_dipole(block)
        for part in np.hsplit(block, block.shape[1] // len(self.layout.width)):
            yield Transformed(self, part, self.transformers[self._observed].analyse(part, self.work), unit)

    def __call__(self, block: Array, unit: float) -> list[tuple[Array, ...]]:
        """Return the result of each batch, for the skies `unit` × `block`."""
        by_batch: list[list[tuple[Array, ...]]] = [[] for _ in self._batches]
        for skies in self.transformed(block, unit):
            for batch, results in zip(self._batches, by_batch, strict=True):
                with progress.share(batch.effort / self.effort * skies.block.shape[1] / block.shape[1]):
                    results.append(batch.measure(skies))
            del skies  # so that two skies' a_lm are never held at once
        return [tuple(map(np.concatenate, zip(*results, strict=True))) for results in by_batch]


class Transformed:
    """Skies without their monopole and dipole, with their a_lm.

    Multiply `block`, and all that is made from it, by `unit` to get the map's own unit.
    """

    def __init__(self, transform: Transform, block: Array, alm: Array, unit: float) -> None:
        self._transform, self._alm = transform, alm
        self.layout, self.block, self.unit = transform.layout, block, unit

    def alm(self, size: int) -> Array:
        """Return the complex a_lm (sky, l and m) for l < size."""
        rows = harmonics.places_within(size - 1, self._transform.size - 1)
        parts = self._alm.reshape(-1, 2, self._alm.shape[1])[rows].transpose(2, 0, 1)
        return parts.astype(float, order="C").view(complex)[..., 0]

    def filtered(self, band: Band) -> Array:
        """Return a band's kept coefficients (pixel, sky) in RING order. The next call overwrites them."""
        transform = self._transform
        if band not in transform.transformers:
            return np.empty((0, self.block.shape[1]), np.float32)
        return transform.transformers[band].synthesize(self._alm, transform.size, transform.work)
