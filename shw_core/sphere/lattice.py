"""Which pixels of a mask lie side by side.

Each of the 12 base cells is a square array of pixels. With a border of its neighbours' pixels, and all 12
laid end to end, every neighbour of a pixel is a fixed number of places away from it.
"""

import numpy as np

from . import grid
from .grid import Array

# The steps in x and y to a pixel's neighbours, in HEALPix's order: from the south-west, clockwise.
_AROUND = ((-1, 0), (-1, 1), (0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1))


def _bordered(nside: int, face: int) -> Array:
    """Return the RING numbers (x, y) of a base cell and its border; -1 where only three pixels meet."""
    scheme, table = grid.base(nside, "ring"), np.empty((nside + 2, nside + 2), np.int32)
    x, y = np.divmod(np.arange(nside**2), nside)
    pixels = scheme.xyf2pix(np.column_stack([x, y, np.full_like(x, face)]))
    rim = (np.minimum(x, y) == 0) | (np.maximum(x, y) == nside - 1)
    for (dx, dy), neighbours in zip(_AROUND, scheme.neighbors(pixels[rim]).T, strict=True):
        table[x[rim] + 1 + dx, y[rim] + 1 + dy] = neighbours
    table[1:-1, 1:-1] = pixels.reshape(nside, nside)
    return table


class Lattice:
    """The squares and the neighbours of the pixels that a RING mask keeps.

    A *place* is a position in the 12 bordered base cells, laid end to end. Each array is indexed by place.

    Attributes
    ----------
    cell
        The number of places in one base cell with its border.
    rows
        The pixel's number among the kept ones, if it is kept.
    squares, corners
        Whether a square of four kept pixels round a corner starts at the place, and the steps to those four,
        in turn. The eight corners where three pixels meet have no square.
    inner, neighbours
        Whether the pixel is kept with all its neighbours, and the steps to them. Where there are only seven,
        one comes twice. `inner` is false on a border, so that each pixel counts once.
    """

    def __init__(self, kept: Array) -> None:
        self.nside = nside = grid.nside_of(kept.size)
        side = nside + 2
        self.cell, self.corners = side**2, (0, side, side + 1, 1)
        self.neighbours = tuple(dx * side + dy for dx, dy in _AROUND)

        pixels = np.array([_bordered(nside, face) for face in range(12)])
        squares, inner = np.zeros((2, *pixels.shape), bool)
        # Every corner but the poles is the eastern one of exactly one pixel.
        squares[:, 1:-1, :-2] = squares[0, -2, -2] = squares[8, 0, 0] = True
        known = kept[pixels] & (pixels >= 0)
        squares[:, :-1, :-1] &= known[:, :-1, :-1] & known[:, 1:, :-1] & known[:, 1:, 1:] & known[:, :-1, 1:]

        faces, x, y = np.nonzero(pixels < 0)
        pixels[faces, x, y] = pixels[faces, x, y.clip(1, nside)]
        known = kept[pixels]
        inner[:, 1:-1, 1:-1] = known[:, 1:-1, 1:-1]
        for dx, dy in _AROUND:
            inner[:, 1:-1, 1:-1] &= known[:, 1 + dx : side - 1 + dx, 1 + dy : side - 1 + dy]
        self.squares, self.inner = squares.ravel(), inner.ravel()
        self._pixels = pixels[::4].reshape(3, -1).copy()
        self.rows = (kept.cumsum(dtype=np.int32) - 1).clip(0)[pixels.ravel()]

    def centres(self, places: Array) -> Array:
        """Return the unit vectors (…, 3) of some places, for measuring distances within a base cell.

        The four base cells at one latitude have the same shape, and all get the vectors of the first.
        """
        face, place = np.divmod(places, self.cell)
        return grid.base(self.nside, "ring").pix2vec(self._pixels[face // 4, place])
