"""Draw blocks of Gaussian skies in float32."""

import math
import threading
from collections.abc import Callable
from typing import Any

import ducc0
import numpy as np

from ..base import progress
from ..base.compiled import compiled
from ..families.block import Layout
from ..model.drawing import SkyDrawer
from ..model.model import NULL_STREAM, generator
from ..sphere import grid, harmonics, steps
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .normals import fill_normals
from .source import Block


@compiled
def _add_signal(block: Array, maps: Array, pixels: Array, noise: Array, first: int, group: Any) -> None:
    """Turn some skies of a block, from `first` on, from unit normals into signal plus noise.

    `maps` is (sky, pixel), with a sky for each item of `group`, and `pixels` indexes it.
    """
    for row in range(pixels.size):
        pixel, sigma, skies = pixels[row], noise[row], block[row, first:]
        for sky in range(len(group)):
            skies[sky] = skies[sky] * sigma + maps[sky, pixel]


class Synthesis:
    """Draws numbered blocks of Gaussian skies. Several threads may use one, each with its own work arrays.

    The coefficients are drawn as in `draw_alm`. `added` gives further noise for the sky of a number.
    """

    def __init__(
        self, drawer: SkyDrawer, layout: Layout, seed: int, added: Callable[[int], Array] | None
    ) -> None:
        self._steps, self._layout, self._seed, self._added = drawer.steps, layout, seed, added
        self._drawn = drawn = Layout(Footprint(drawer.mask), len(layout.width)) if drawer.steps else layout
        # Skies are drawn with unit variance, so a map in K is as safe in float32 as one in µK.
        self._unit, self._lmax = drawer.spread, drawer.spectrum.size - 1
        self._sigmas = harmonics.alm_sigmas(drawer.spectrum / self._unit**2).astype(np.float32)
        self._noise = (drawer.noise(drawn.pixels) / self._unit).astype(np.float32)
        self._noisy = bool(self._noise.any())

        # Rings that lie wholly inside the cut are not synthesized.
        self._means = drawer.quadrature(drawn.pixels) if drawer.fine else None
        rings = harmonics.Rings(self._means.needed if self._means else grid.to_ring(drawer.mask))
        self._theta, self._rings, synthesized = rings.theta, rings.layout, rings.wanted.size
        self._pixels = np.arange(drawn.pixels.size if self._means else synthesized, dtype=np.int32)
        self._pixels = self._pixels if self._means else self._pixels[rings.wanted]
        # On large grids a block is synthesized a few skies at a time, to save memory.
        self._group = layout.width[: max(1, 16 * (64 if self._means else 256) ** 2 // drawer.nside**2)]
        skies = len(self._group)
        self._shapes = (
            (skies, self._sigmas.size),
            (skies, self._theta.size, 2 * drawer.spectrum.size),
            (skies, synthesized),
        )
        self._local = threading.local()
        tables = (self._sigmas, self._noise, self._pixels, self._means)
        self.shared_bytes = sum(table.nbytes for table in tables if table is not None)
        temporary_maps = (3 * skies if drawer.fine else 0) + (8 if drawer.steps else 0)
        kept = sum(map(math.prod, self._shapes)) + drawn.pixels.size * len(layout.width)
        self.thread_bytes = 4 * (kept + temporary_maps * drawer.mask.size)

    def _draw(self, number: int) -> Array:
        if not hasattr(self._local, "arrays"):
            work = [np.empty(shape, np.float32) for shape in self._shapes]
            self._local.arrays = (*work, self._drawn.new_block())
        alm, legendre, maps, block = self._local.arrays
        rng = generator(self._seed, NULL_STREAM, number)
        if self._noisy:
            fill_normals(block[:-1], rng)
        complex_alm, legendre = alm.view(np.complex64), legendre.view(np.complex64)
        for first in progress.counted(range(0, block.shape[1], len(alm))):
            fill_normals(alm, rng)
            alm *= self._sigmas
            for sky_alm, out in zip(complex_alm, legendre, strict=True):
                ducc0.sht.alm2leg(alm=sky_alm[None], lmax=self._lmax, theta=self._theta, leg=out[None])
            ducc0.sht.leg2map(leg=legendre, map=maps, **self._rings)
            signal = self._means(maps) if self._means else maps
            _add_signal(block, signal, self._pixels, self._noise, first, self._group)
        if self._added:
            for lane, sky in enumerate(block.T):
                sky[:-1] += self._added(number * block.shape[1] + lane)[self._drawn.pixels] / self._unit
        return block

    def __call__(self, number: int) -> Block:
        if not self._steps:
            return Block(self._draw(number), self._unit)
        with progress.share(0.5):
            drawn = self._draw(number)
        block = self._layout.new_block()
        with progress.share(0.5):
            for lane in progress.counted(range(block.shape[1])):
                values = steps.apply(self._steps, drawn[:, lane].take(self._drawn.row_of))
                block[:-1, lane] = values[self._layout.pixels]
        return Block(block, self._unit)
