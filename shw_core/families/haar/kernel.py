"""The compiled kernel that turns a block of skies, transforms it and sums its moments, in one pass.

It computes in float32 what `shw_core.paper` sets out in plain NumPy. Its details lack the factor μ, which
cancels in every statistic.
"""

from typing import Any

import numpy as np

from ...base.compiled import RUN, compiled, inner
from ...base.lanes import load, splat, store, zeros
from ...sphere.grid import Array
from ..block import add_powers, flush
from .pyramid import STENCILS, children_with

SUMS = 7  # for each scale and type: four power sums, then the correlation's sums of u, v and uv
_TILE_LEVELS = 5  # a tile of 4^5 pixels is transformed while it is in the processor's cache
_TOGETHER = 10  # angles take each tile in turn, because neighbouring ones read nearly the same pixels


# Each detail as differences between pairs of children: two pairs for m = 1, and one for m = 2 and m = 3.
(_P1, _M1), (_P2, _M2), (_P3, _M3), (_P4, _M4) = (
    pair for m in STENCILS for pair in zip(children_with(1, m), children_with(-1, m), strict=True)
)


@inner
def _details(x: Any) -> Any:
    """Return the three details, without the factor μ, of the approximations of four children."""
    return (x[_P1] - x[_M1]) + (x[_P2] - x[_M2]), x[_P3] - x[_M3], x[_P4] - x[_M4]


@inner
def _add_pairs(sums: Any, u: Any, v: Any, pairs: Any) -> Any:
    """Add one parent to the correlation's sums of u, v and uv. `v` is summed over its kept children."""
    return sums[0] + u * pairs, sums[1] + v, sums[2] + u * v


@inner
def _keep(cells: Array, cell: int, g1: Any, g2: Any, g3: Any) -> None:
    """Store a cell's squared details in the work table, for the correlation with its parent."""
    store(cells, 4 * cell + 1, g1 * g1)
    store(cells, 4 * cell + 2, g2 * g2)
    store(cells, 4 * cell + 3, g3 * g3)


@inner
def _children_squares(cells: Array, child: int, m: int, zero: Any) -> Any:
    """Sum the squared details of type m over four siblings, of which `child` is the first."""
    row = 4 * child + m
    first = load(cells, row, zero) + load(cells, row + 4, zero)
    return first + (load(cells, row + 8, zero) + load(cells, row + 12, zero))


# A work table has, for each cell, four rows in `cells` (the approximation, then the three squared details,
# zero if dropped) and two numbers in `cover` (observed pixels, and 1 if kept).


@inner
def _finest(
    block: Array, rows: Array, n: int, cells: Array, cover: Array, totals: Array, tally: Array, zero: Any
) -> None:
    """Fill the first n cells of a work table from the pixels that `rows` names."""
    masked = block.shape[0] - 1
    s1 = s2 = s3 = (zero, zero, zero, zero)
    quarter, kept = splat(0.25, zero), 0
    for cell in range(n):
        ia, ib, ic, id_ = rows[4 * cell], rows[4 * cell + 1], rows[4 * cell + 2], rows[4 * cell + 3]
        observed = (ia != masked) + (ib != masked) + (ic != masked) + (id_ != masked)
        a, b = load(block, ia, zero), load(block, ib, zero)
        c, d = load(block, ic, zero), load(block, id_, zero)
        cover[cell, 0], cover[cell, 1] = observed, observed == 4
        if observed == 4:
            g1, g2, g3 = _details((a, b, c, d))
            s1, s2, s3 = add_powers(s1, g1), add_powers(s2, g2), add_powers(s3, g3)
            store(cells, 4 * cell, ((a + c) + (b + d)) * quarter)
            _keep(cells, cell, g1, g2, g3)
            kept += 1
        else:
            store(cells, 4 * cell, ((a + c) + (b + d)) * splat(1 / max(observed, 1), zero))
            _keep(cells, cell, zero, zero, zero)
    flush(totals, 0, s1)
    flush(totals, SUMS, s2)
    flush(totals, 2 * SUMS, s3)
    tally[0] += kept


@inner
def _coarser(
    cells: Array, cover: Array, first: int, last: int, need: float, totals: Array, tally: Array, zero: Any
) -> None:
    """Replace cells first … last-1 of a work table by the parents of the next finer scale, in place."""
    s1 = s2 = s3 = (zero, zero, zero, zero)
    p1 = p2 = p3 = (zero, zero, zero)
    for cell in range(first, last):
        child = 4 * cell
        na, nb, nc, nd = cover[child, 0], cover[child + 1, 0], cover[child + 2, 0], cover[child + 3, 0]
        pairs = cover[child, 1] + cover[child + 1, 1] + cover[child + 2, 1] + cover[child + 3, 1]
        a, b = load(cells, 4 * child, zero), load(cells, 4 * child + 4, zero)
        c, d = load(cells, 4 * child + 8, zero), load(cells, 4 * child + 12, zero)
        kept = min(min(na, nb), min(nc, nd)) >= need
        if kept:
            g1, g2, g3 = _details((a, b, c, d))
            s1, s2, s3 = add_powers(s1, g1), add_powers(s2, g2), add_powers(s3, g3)
            weight = splat(pairs, zero)
            p1 = _add_pairs(p1, g1 * g1, _children_squares(cells, child, 1, zero), weight)
            p2 = _add_pairs(p2, g2 * g2, _children_squares(cells, child, 2, zero), weight)
            p3 = _add_pairs(p3, g3 * g3, _children_squares(cells, child, 3, zero), weight)
            _keep(cells, cell, g1, g2, g3)
            tally[0] += 1
            tally[1] += pairs > 0
            tally[2] += pairs
        else:
            _keep(cells, cell, zero, zero, zero)
        observed = na + nb + nc + nd
        total = (a * splat(na, zero) + b * splat(nb, zero)) + (c * splat(nc, zero) + d * splat(nd, zero))
        store(cells, 4 * cell, total * splat(1 / max(observed, 1), zero))
        cover[cell, 0], cover[cell, 1] = observed, kept
    for m, (powers, products) in enumerate(((s1, p1), (s2, p2), (s3, p3))):
        flush(totals, m * SUMS, powers)
        flush(totals, m * SUMS + 4, products)


@compiled
def analyse(block: Array, rows: Array, coverage: float, totals: Array, tally: Array, width: Any) -> None:
    """Add the sums of each orientation to `totals` (angle, j, m, SUMS, sky).

    `rows` (angle, pixel) gives the block's row for each NESTED pixel of the turned map. `tally` (angle, j, 3)
    receives the numbers of kept cells, of parents with kept children, and of pairs.
    """
    zero = zeros(width)
    levels = totals.shape[1]
    inside = min(levels, _TILE_LEVELS)
    tile = 4**inside
    tiles = rows.shape[1] // tile
    cells, cover = np.empty((tile, len(width)), np.float32), np.empty((tile // 4, 2), np.int64)
    together = min(_TOGETHER, rows.shape[0])
    tops = np.empty((together, 4 * tiles, len(width)), np.float32)
    top_covers = np.empty((together, tiles, 2), np.int64)
    for start in range(0, rows.shape[0], _TOGETHER):
        angles = range(start, min(start + _TOGETHER, rows.shape[0]))
        for t in range(tiles):
            for angle in angles:
                sums, counts, pixels = totals[angle], tally[angle], rows[angle, t * tile : (t + 1) * tile]
                _finest(block, pixels, tile // 4, cells, cover, sums[-1], counts[-1], zero)
                for level in range(1, inside):
                    n, need = tile // 4 ** (level + 1), coverage * 4**level
                    _coarser(cells, cover, 0, n, need, sums[-1 - level], counts[-1 - level], zero)
                top, top_cover = tops[angle - start], top_covers[angle - start]
                for k in range(4):
                    store(top, 4 * t + k, load(cells, k, zero))
                top_cover[t, 0], top_cover[t, 1] = cover[0, 0], cover[0, 1]
        for angle in angles:
            sums, counts = totals[angle], tally[angle]
            top, top_cover = tops[angle - start], top_covers[angle - start]
            for level in range(inside, levels):
                n, need = rows.shape[1] // 4 ** (level + 1), coverage * 4**level
                for first in range(0, n, RUN):
                    last = min(first + RUN, n)
                    _coarser(top, top_cover, first, last, need, sums[-1 - level], counts[-1 - level], zero)
