"""The mean of a sky over each pixel, from samples on a grid only twice as fine.

The plain mean of four samples misses a quarter of what the pixels' shapes do, and a grid four times as fine
costs six times as much again. But a sky that stops at l = 6 Nside is fixed by these samples. Within a base
cell they form a square array, and three weights to either side of a pixel's centre, along each axis, give
its mean over any number of finer samples to about 0.1% in variance.
"""

from functools import cache

import numpy as np

from . import grid, shapes
from .grid import Array
from .steps import Average

_REACH = 6  # rings of the finer grid, beyond a pixel's own, that its mean may need
_FITTED_TO = 5.0  # radians of phase along a pixel's side
_CHUNK = 2**22


@cache
def _weights(parts: int) -> tuple[float, ...]:
    """Fit the weights of the samples at 1/4, 3/4 and 5/4 of a side from a pixel's centre.

    They reproduce the mean of `parts` samples along the side: exactly for a constant, and by least squares
    for waves.
    """
    phase = np.linspace(0, _FITTED_TO, 200)
    waves = 2 * np.cos(phase[:, None] * np.array([0.25, 0.75, 1.25]))
    stress = 1 / (phase + 0.3)  # skies have most of their power in long waves
    wanted = (shapes.side_mean(phase, parts) - waves[:, 0] / 2) * stress
    outer = np.linalg.lstsq((waves[:, 1:] - waves[:, :1]) * stress[:, None], wanted, rcond=None)[0]
    return (0.5 - float(outer.sum()), *outer.tolist())


def _halved(samples: Array, weights: tuple[float, ...]) -> Array:
    """Turn samples into pixel means along the last axis but one, which halves its length.

    The pixels at a base cell's edge take the plain mean of their two samples.
    """
    even, odd = samples[..., 0::2, :], samples[..., 1::2, :]
    means = even + odd
    inside = means[..., 1:-1, :]
    inside *= weights[0]
    inside += weights[1] * (odd[..., :-2, :] + even[..., 2:, :])
    inside += weights[2] * (even[..., :-2, :] + odd[..., 2:, :])
    means[..., [0, -1], :] *= 0.5
    return means


def _centroid_weights(average: Average, pixels: Array) -> Array:
    """Return what to add to the weights (pixel, child) of partly observed pixels, for a bilinear sky."""
    ratio = average.takes // average.nside
    x, y = (
        (grid.base(ratio).pix2xyf(np.arange(ratio**2))[:, axis] + 0.5) / ratio * 2 - 0.5 for axis in (0, 1)
    )
    basis = np.column_stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y]).astype(np.float32)
    parts, shifts = average.observed.reshape(-1, ratio**2), np.empty((pixels.size, 4), np.float32)
    for start in range(0, pixels.size, step := max(1, _CHUNK // ratio**2)):
        seen = parts[pixels[start : start + step]]
        shifts[start : start + step] = seen @ basis / seen.sum(axis=1, keepdims=True) - 0.25
    return shifts


class Quadrature:
    """Computes the means of a sky over some NESTED `pixels`, from samples on the grid of twice their Nside.

    A mean stands for that of `parts`² samples. With an `average`, it covers only the observed part of the
    pixel. The samples are the fine pixels that `needed` marks, in RING order.
    """

    def __init__(self, nside: int, pixels: Array, parts: int, average: Average | None) -> None:
        coarse, fine, spans = grid.base(nside), grid.base(2 * nside), np.array(grid.ring_spans(2 * nside))
        self._weights, lengths = _weights(parts), spans[:, 1]
        central = np.zeros(len(spans), bool)
        central[
            2 * np.searchsorted(grid.rings(nside)["ringstart"], coarse.nest2ring(pixels), "right") - 1
        ] = True
        used = np.convolve(central, np.ones(2 * _REACH + 1))[_REACH:-_REACH] > 0
        self.needed = np.repeat(used, lengths)
        place = (np.cumsum(self.needed, dtype=np.int32) - 1).clip(0)
        x, y = np.divmod(np.arange(4 * nside**2), 2 * nside)
        self._faces = np.empty((12, 2 * nside, 2 * nside), np.int32)
        for face, table in enumerate(self._faces):
            table.flat[:] = place[
                fine.nest2ring(fine.xyf2pix(np.column_stack([x, y, np.full_like(x, face)])))
            ]
        x, y, faces = coarse.pix2xyf(pixels).T
        self._wanted = ((faces * nside + y) * nside + x).astype(np.int32)
        self._partial = np.flatnonzero(average.coverage[pixels] < 1) if average else np.empty(0, int)
        if average and self._partial.size:
            self._children = place[fine.nest2ring(4 * pixels[self._partial, None] + np.arange(4))]
            self._shifts = _centroid_weights(average, pixels[self._partial])
        self.nbytes = self._faces.nbytes + self._wanted.nbytes

    def __call__(self, samples: Array) -> Array:
        """Return the means (…, pixel) of the samples (…, sample). Any leading axes are skies."""
        side = self._faces.shape[1] // 2
        means = np.empty((*samples.shape[:-1], 12, side, side), samples.dtype)
        for face, table in enumerate(self._faces):
            rows = _halved(samples.take(table, axis=-1), self._weights)
            means[..., face, :, :] = _halved(np.ascontiguousarray(rows.swapaxes(-1, -2)), self._weights)
        wanted = means.reshape(*samples.shape[:-1], -1).take(self._wanted, axis=-1)
        if self._partial.size:
            wanted[..., self._partial] += (samples[..., self._children] * self._shifts).sum(axis=-1)
        return wanted
