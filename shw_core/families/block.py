"""A block of skies side by side, as the compiled kernels take them.

A block is a float32 array with one row for each observed pixel and one column for each sky. It ends in a row
of zeros that stands for every masked pixel. Its rows are in RING order, the order in which they are drawn.
"""

import copy
import math
import threading
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..base.compiled import RUN, compiled, inner
from ..base.lanes import add_into, load, splat, store, zeros
from ..sphere import dipole, grid
from ..sphere.footprint import Footprint
from ..sphere.grid import Array


def aligned(rows: int, skies: int) -> Array:
    """Return float32 zeros (rows, skies), placed in memory so that no row straddles two cache lines."""
    memory = np.zeros(rows * skies + 16, np.float32)
    skip = -memory.ctypes.data % 64 // 4
    return memory[skip : skip + rows * skies].reshape(rows, skies)


class Work(threading.local):
    """Float32 work arrays of at most these sizes, by name. Each thread has its own."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._memory = {name: aligned(size, 1).ravel() for name, size in sizes.items()}
        self.nbytes = 4 * sum(sizes.values())

    def __call__(self, name: str, *shape: int) -> Array:
        """Return the work array of this name in some shape. It still holds whatever was last put there."""
        return self._memory[name][: math.prod(shape)].reshape(shape)


class Layout:
    """Where the observed pixels of one mask lie in a block of skies. Threads may share a layout.

    Attributes
    ----------
    footprint
        The mask, and the other steps that the skies take.
    width
        A tuple with one item for each sky. A kernel is compiled for its length.
    pixels
        The NESTED pixel of each row.
    row_of
        The row of each NESTED pixel. A masked pixel has the last row, which is zero.
    """

    def __init__(self, footprint: Footprint, skies: int) -> None:
        self.footprint, mask = footprint, footprint.mask
        self.width = (0,) * skies
        self.pixels = grid.to_ring(np.arange(mask.size, dtype=np.int32))[grid.to_ring(mask)]
        self.row_of = np.full(mask.size, self.pixels.size, np.int32)
        self.row_of[self.pixels] = np.arange(self.pixels.size, dtype=np.int32)

    def new_block(self) -> Array:
        return aligned(self.pixels.size + 1, len(self.width))

    def of_one_sky(self) -> "Layout":
        """Return the layout of the same mask for a block that is one sky wide."""
        narrow = copy.copy(self)
        narrow.width = (0,)
        return narrow

    def maps(self, block: Array) -> Iterator[Array]:
        """Yield each sky of a block as a float64 NESTED map, with NaN where it is masked."""
        for sky in block.T:
            yield np.where(self.footprint.mask, sky[self.row_of], np.nan).astype(float)

    @cached_property
    def _dipole(self) -> tuple[Array, Array]:
        centres, mask = np.empty((self.pixels.size, 3), np.float32), self.footprint.mask
        for part, vectors in grid.vector_chunks(self.footprint.nside):
            centres[self.row_of[part][mask[part]]] = vectors[mask[part]]
        return centres, dipole.inverse_normal_matrix(mask)

    def remove_dipole(self, block: Array) -> None:
        """Subtract each sky's least-squares monopole and dipole, in place."""
        _remove_dipole(block, *self._dipole, self.width)

    def power_sums(self, block: Array) -> Array:
        """Sum the first four powers of each sky's pixels. The result is (4, sky)."""
        totals = np.zeros((4, len(self.width)))
        _power_sums(block, totals, self.width)
        return totals


@inner
def add_powers(sums: Any, value: Any) -> Any:
    """Add the first four powers of a value to four running sums."""
    square = value * value
    return sums[0] + value, sums[1] + square, sums[2] + square * value, sums[3] + square * square


@inner
def flush(totals: Array, row: int, sums: Any) -> None:
    """Add some float32 running sums to the rows of the float64 `totals`, from `row` on."""
    for k in range(len(sums)):
        add_into(totals, row + k, sums[k])


@compiled
def _power_sums(block: Array, totals: Array, width: Any) -> None:
    zero = zeros(width)
    for first in range(0, block.shape[0], RUN):
        sums = (zero, zero, zero, zero)
        for row in range(first, min(first + RUN, block.shape[0])):
            sums = add_powers(sums, load(block, row, zero))
        flush(totals, 0, sums)


@compiled
def _remove_dipole(block: Array, centres: Array, inverse_normal: Array, width: Any) -> None:
    """Subtract each sky's least-squares fit of a constant and the three columns of `centres` (row, 3)."""
    zero = zeros(width)
    projections = np.zeros((4, len(width)))
    for first in range(0, centres.shape[0], RUN):
        total = x = y = z = zero
        for row in range(first, min(first + RUN, centres.shape[0])):
            value = load(block, row, zero)
            total, x = total + value, x + value * splat(centres[row, 0], zero)
            y, z = y + value * splat(centres[row, 1], zero), z + value * splat(centres[row, 2], zero)
        flush(projections, 0, (total, x, y, z))
    fit = np.empty((4, len(width)), np.float32)
    for k in range(4):
        for sky in range(len(width)):
            amplitude = 0.0
            for other in range(4):
                amplitude += inverse_normal[k, other] * projections[other, sky]
            fit[k, sky] = amplitude
    for row in range(centres.shape[0]):
        value = load(block, row, zero) - load(fit, 0, zero)
        for k in range(3):
            value = value - load(fit, k + 1, zero) * splat(centres[row, k], zero)
        store(block, row, value)
