"""Draw blocks of Gaussian skies in float32 and analyse them."""

import math
import threading
from typing import Any

import ducc0
import numpy as np

from ..base.compiled import compiled
from ..skies.model import NULL_STREAM, generator, on_grid, variance_by_degree
from ..sphere import grid, harmonics
from ..sphere.grid import Array
from .analyser import Analyser
from .job import Job
from .normals import fill_normals


@compiled
def _add_signal(field: Array, maps: Array, pixels: Array, noise: Array, first: int, group: Any) -> None:
    """Turn some skies of a field, from `first` on, from unit normals into signal plus noise.

    `maps` is (sky, pixel), with a sky for each item of `group`, and `pixels` indexes it.
    """
    for row in range(pixels.size):
        pixel, sigma, skies = pixels[row], noise[row], field[row, first:]
        for sky in range(len(group)):
            skies[sky] = skies[sky] * sigma + maps[sky, pixel]


class Simulator:
    """Runs one job's batches. Threads may share it; each gets work arrays of its own."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.analyser = Analyser(job)
        self.layout = layout = self.analyser.layout
        nside = job.footprint.nside
        spectrum, noise = on_grid(job.model, nside)
        # Skies are drawn with unit variance, so a map in K is as safe in float32 as one in µK.
        self.unit = math.sqrt(variance_by_degree(spectrum).sum() + np.mean(noise**2))
        self._lmax = spectrum.size - 1
        self._sigmas = harmonics.alm_sigmas(spectrum / self.unit**2).astype(np.float32)
        noise = (noise / self.unit).astype(np.float32)
        self._noise = np.broadcast_to(noise, job.footprint.mask.shape)[layout.pixels]
        self._noisy = bool(self._noise.any())

        # Rings that lie wholly inside the cut are not synthesized.
        rings = harmonics.Rings(grid.to_ring(job.footprint.mask))
        self._theta, self._rings, synthesized = rings.theta, rings.layout, rings.wanted
        self._pixels = np.arange(synthesized.size, dtype=np.int32)[synthesized]
        # On large grids a block is synthesized a few skies at a time, to save memory.
        self._group = layout.width[: max(1, 16 * 256**2 // nside**2)]
        skies = len(self._group)
        self._shapes = (
            (skies, self._sigmas.size),
            (skies, self._theta.size, 2 * spectrum.size),
            (skies, synthesized.size),
        )
        self._local = threading.local()

    def threads_within(self, budget: int) -> int:
        """How many threads' work arrays fit in `budget` bytes beside the shared tables; at least one."""
        shared = self.analyser.shared_bytes + self._sigmas.nbytes + self._noise.nbytes + self._pixels.nbytes
        each = 4 * (sum(map(math.prod, self._shapes)) + self._pixels.size * len(self.layout.width))
        return max(1, (budget - shared) // (each + self.analyser.thread_bytes))

    def draw(self, block: int) -> Array:
        """The field of one block, in multiples of `unit`. The next call in this thread overwrites it."""
        if not hasattr(self._local, "arrays"):
            work = [np.empty(shape, np.float32) for shape in self._shapes]
            self._local.arrays = (*work, self.layout.new_field())
        alm, legendre, maps, field = self._local.arrays
        rng = generator(self.job.seed, NULL_STREAM, block)
        if self._noisy:
            fill_normals(field[:-1], rng)
        complex_alm, legendre = alm.view(np.complex64), legendre.view(np.complex64)
        for first in range(0, field.shape[1], len(alm)):
            fill_normals(alm, rng)
            alm *= self._sigmas
            for one, out in zip(complex_alm, legendre, strict=True):
                ducc0.sht.alm2leg(alm=one[None], lmax=self._lmax, theta=self._theta, leg=out[None])
            ducc0.sht.leg2map(leg=legendre, map=maps, **self._rings)
            _add_signal(field, maps, self._pixels, self._noise, first, self._group)
        return field

    def batch(self, index: int) -> Array:
        """The records of one batch. They depend on the job and the index alone."""
        skies, width = self.job.skies_of(index), len(self.layout.width)
        blocks = range(skies.start // width, math.ceil(skies.stop / width))
        return np.concatenate([self.analyser(self.draw(block), self.unit) for block in blocks])[: len(skies)]
