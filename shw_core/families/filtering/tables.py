"""The tables of Legendre functions, sines and cosines with which the kernel transforms one grid."""

import ducc0
import numpy as np

from ...sphere import grid, harmonics
from ...sphere.grid import Array
from .kernel import NEGLIGIBLE, ROWS


def _padded(count: Array | int) -> Array:
    return np.asarray(-(-count // ROWS) * ROWS)


class Tables:
    """The kernel's tables for l < size, on the pairs of rings that hold a pixel of the RING mask `wanted`.

    The pairs run from the poles to the equator. `slots` (point, hemisphere, mirror image) holds RING pixel
    numbers, and the number of pixels where a slot is empty.
    """

    def __init__(self, wanted: Array, size: int) -> None:
        nside = grid.nside_of(wanted.size)
        info = grid.rings(nside)
        start, length = info["ringstart"].astype(int), info["nphi"].astype(int)
        used = np.logical_or.reduceat(wanted, start)
        north = np.flatnonzero((used | used[::-1])[: 2 * nside])
        self.rings, self.size = int(_padded(north.size)), size

        slots, waves = [], []
        for ring in north:
            n, half = length[ring], int(info["phi0"][ring] > 0)
            q = np.arange(n // 4 + 1 - half)
            images = np.column_stack([q, (n - half - q) % n, n // 2 + q, n // 2 - half - q])
            pixels = np.full((_padded(q.size), 2, 4), wanted.size)
            pixels[: q.size, 0] = start[ring] + images
            if ring < 2 * nside - 1:  # the equator has no partner
                pixels[: q.size, 1] = start[-1 - ring] + images
            if not half:  # a pixel on a mirror is its own image
                pixels[[0, q.size - 1], :, 1::2] = wanted.size
            phases = np.outer(np.arange(size), (np.arange(len(pixels)) + half / 2) * 2 * np.pi / n)
            slots.append(pixels)
            waves.append(np.stack([np.cos(phases), -np.sin(phases)], axis=1).astype(np.float32).ravel())
        self.slots = np.concatenate(slots)
        counts = np.pad(list(map(len, slots)), (1, self.rings - north.size))
        self.starts, self.points = counts.cumsum(), int(counts.max())
        fourier = np.concatenate([*waves, np.zeros(4 * (ROWS + 1) * self.points, np.float32)])

        self._degrees = harmonics.degrees_of_alm(size - 1)
        legendre = np.zeros((self._degrees.size + 2 * ROWS + 1, self.rings), np.float32)
        for ell in range(size):
            unit = (harmonics.degrees_of_alm(ell) == ell).astype(complex)
            values = ducc0.sht.alm2leg(alm=unit[None], lmax=ell, theta=info["theta"][north])[0].real.T
            legendre[np.flatnonzero(self._degrees == ell), : north.size] = np.where(
                np.abs(values) > NEGLIGIBLE, values, 0
            )
        self._legendre = legendre[: self._degrees.size]
        self.for_kernel = (legendre.ravel(), fourier, self.starts, size)
        self.nbytes = legendre.nbytes + fourier.nbytes

    def rows(self, wanted: Array) -> Array:
        """Return each slot's row in a block of the pixels of a RING mask, or the last row if it has none."""
        count = np.count_nonzero(wanted)
        return np.append(np.where(wanted, wanted.cumsum() - 1, count), count).astype(np.int32)[self.slots]

    def reach(self, window: Array) -> Array:
        """Return how many m each ring needs for a band with this window. Near the poles it is few."""
        weights = np.pad(np.abs(window) / np.abs(window).max(), (0, self.size - window.size))
        weights = weights[self._degrees].astype(np.float32)
        by_order = np.maximum.reduceat(
            np.abs(self._legendre) * weights[:, None],
            np.flatnonzero(np.diff(self._degrees, prepend=self.size) <= 0),
        )
        needed = by_order >= np.float32(NEGLIGIBLE)
        return np.maximum.accumulate((needed * np.arange(1, self.size + 1)[:, None]).max(axis=0))
