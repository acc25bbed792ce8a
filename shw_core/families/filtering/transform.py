"""The masked transform of a field of skies in float32, made once for all the families that want it."""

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
        """What any batch returns, in the map's own unit. It must not change `skies.field`."""

    @cached_property
    def _transform(self) -> "Transform":
        return Transform(self._layout, [self])

    def __call__(self, field: Array) -> tuple[Array, ...]:
        return self._transform(field, 1.0)[0]


def _ways(bands: Sequence[Band], width: Any) -> tuple[dict[Band, Transformer], int]:
    """How to transform each band, and the bytes of the tables that they share."""
    if len(width) == 1:
        return {band: SingleSky(band) for band in bands}, 0
    tables = {}
    for nside in {band.nside for band in bands if band.nside <= TABLES_UP_TO}:
        own = [band for band in bands if band.nside == nside]
        tables[nside] = Tables(
            np.any([band.kept for band in own], axis=0), max(band.window.size for band in own)
        )
    ways: dict[Band, Transformer] = {
        band: ByTables(band, width, tables[band.nside]) if band.nside in tables else ByRecurrence(band, width)
        for band in bands
    }
    return ways, sum(one.nbytes for one in tables.values())


class Transform:
    """It runs some batches. Threads may share it, and no batch's numbers depend on the others.

    `layout` is that of the skies that are transformed together.
    """

    def __init__(self, layout: Layout, batches: Sequence[FilteredBatch]) -> None:
        self._whole, self._batches, mask = layout, batches, layout.footprint.mask
        self.layout = layout if layout.footprint.nside <= TOGETHER_UP_TO else layout.of_one_sky()
        self.size, self.effort = max(one.size for one in batches), sum(one.effort for one in batches)
        self._observed = Band(np.ones(self.size), grid.to_ring(mask))
        bands = [self._observed, *(band for one in batches for band in one.bands if band.kept.any())]
        (self.ways, tables), sizes = _ways(bands, self.layout.width), dict[str, int]()
        for way in self.ways.values():
            sizes |= {name: max(size, sizes.get(name, 0)) for name, size in way.needs.items()}
        self.work = Work(sizes)
        self.shared_bytes = tables + sum(way.nbytes for way in self.ways.values())
        self.thread_bytes = self.work.nbytes + max(way.passing_bytes for way in self.ways.values())

    def transformed(self, field: Array, unit: float) -> Iterator["Transformed"]:
        """All the skies, or one at a time. Each holds until the next. It takes the dipole out of `field`."""
        self._whole.remove_dipole(field)
        for part in np.hsplit(field, field.shape[1] // len(self.layout.width)):
            yield Transformed(self, part, self.ways[self._observed].analyse(part, self.work), unit)

    def __call__(self, field: Array, unit: float) -> list[tuple[Array, ...]]:
        """What each batch returns, for the skies `unit` × `field`."""
        found: list[list[tuple[Array, ...]]] = [[] for _ in self._batches]
        for skies in self.transformed(field, unit):
            for batch, own in zip(self._batches, found, strict=True):
                with progress.share(batch.effort / self.effort * skies.field.shape[1] / field.shape[1]):
                    own.append(batch.measure(skies))
            del skies  # so that two skies' a_lm are never held at once
        return [tuple(map(np.concatenate, zip(*own, strict=True))) for own in found]


class Transformed:
    """Skies without their monopole and dipole. `field`, and all that is made from it, are in `unit`."""

    def __init__(self, transform: Transform, field: Array, alm: Array, unit: float) -> None:
        self._transform, self._alm = transform, alm
        self.layout, self.field, self.unit = transform.layout, field, unit

    def alm(self, size: int) -> Array:
        """The complex a_lm (sky, l and m) for l < size."""
        rows = harmonics.places_within(size - 1, self._transform.size - 1)
        parts = self._alm.reshape(-1, 2, self._alm.shape[1])[rows].transpose(2, 0, 1)
        return parts.astype(float, order="C").view(complex)[..., 0]

    def filtered(self, band: Band) -> Array:
        """The kept coefficients (pixel, sky) in RING order, which the next call overwrites."""
        transform = self._transform
        if band not in transform.ways:
            return np.empty((0, self.field.shape[1]), np.float32)
        return transform.ways[band].synthesize(self._alm, transform.size, transform.work)
