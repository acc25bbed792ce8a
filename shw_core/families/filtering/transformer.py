"""The interface of a transformer of blocks, and the plainest one: ducc0's, for a block of one sky."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...sphere import harmonics
from ...sphere.grid import Array
from ..block import Work
from .bands import Band
from .kernel import SPARE


class Transformer(ABC):
    """Transforms between the kept pixels (row, sky) of a band and the a_lm, as `kernel` lays them out.

    `needs` gives the sizes of its work arrays. It holds `nbytes`, and each call takes `passing_bytes` more.
    """

    needs: dict[str, int]
    nbytes = passing_bytes = 0

    @abstractmethod
    def analyse(self, block: Array, work: Work) -> Array:
        """Compute the a_lm (2 i + c, sky) of a block, as far in l as the band's window goes."""

    @abstractmethod
    def synthesize(self, alm: Array, held: int, work: Work) -> Array:
        """Compute the band's kept pixels from `alm`, which has l < held. The next call may overwrite them."""


class SingleSky(Transformer):
    """Transforms a block that is one sky wide, with ducc0."""

    def __init__(self, band: Band) -> None:
        self._band, self.needs, size = band, {}, band.window.size
        self.passing_bytes = 8 * (size * (size + 4 * band.nside) + band.kept.size)

    def analyse(self, block: Array, work: Work) -> Array:
        alm = harmonics.Rings(self._band.kept).analyse(block[:-1, 0], self._band.window.size - 1)
        return alm.view(np.float32)[:, None]

    def synthesize(self, alm: Array, held: int, work: Work) -> Array:
        return self._band.of(alm[:, 0].view(np.complex64))[:, None]


class BlockTransformer(Transformer):
    """Transforms all the skies of a block at once, in work arrays of the given `shapes`."""

    def __init__(self, band: Band, width: Any, shapes: dict[str, tuple[int, int]]) -> None:
        self._window, self._width, self._shapes, size = band.window, width, shapes, band.window.size
        self._weight = np.float32(4 * math.pi / band.kept.size)
        self._alm, self._band = size * (size + 1) + SPARE, int(np.count_nonzero(band.kept)) + 1
        self.needs = {name: math.prod(shape) for name, shape in shapes.items()}
        self.needs |= {"alm": self._alm * len(width), "band": self._band * len(width)}

    @abstractmethod
    def _sum(self, block: Array, alm: Array, arrays: tuple[Array, ...]) -> None:
        """Fill `alm` with the plain sums over pixels."""

    @abstractmethod
    def _fill(self, alm: Array, held: int, block: Array, arrays: tuple[Array, ...]) -> None:
        """Fill a block with the band. Its last row is spare."""

    def _arrays(self, work: Work) -> tuple[Array, ...]:
        return tuple(work(name, *shape) for name, shape in self._shapes.items())

    def analyse(self, block: Array, work: Work) -> Array:
        self._sum(block, alm := work("alm", self._alm, len(self._width)), self._arrays(work))
        alm[:-SPARE] *= self._weight
        return alm[:-SPARE]

    def synthesize(self, alm: Array, held: int, work: Work) -> Array:
        self._fill(alm, held, block := work("band", self._band, len(self._width)), self._arrays(work))
        return block[:-1]
