"""Rotate, transform and sum the moments of several skies at once.

A `field` has one row for each observed pixel and one column for each sky, and ends in a row of zeros
that stands for every masked pixel. Float32 sums run over at most RUN terms before they are added into
float64, so they do not drift at high Nside.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ..grid import Array
from .lanes import add_into, load, splat, store, zeros

RUN = 256
SUMS = 7  # for each scale and type: four power sums, then the correlation's sums of u, v and uv
_TILE_LEVELS = 5  # a tile of 4^5 pixels is transformed while it is in the processor's cache


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return numba.njit(nogil=True, error_model="numpy")(function)


_inner = numba.njit(nogil=True, error_model="numpy", forceinline=True)


@_inner
def _add_powers(sums: Any, value: Any) -> Any:
    square = value * value
    return sums[0] + value, sums[1] + square, sums[2] + square * value, sums[3] + square * square


@_inner
def _add_pairs(sums: Any, u: Any, v: Any, pairs: Any) -> Any:
    return sums[0] + u * pairs, sums[1] + v, sums[2] + u * v


@_inner
def _flush(totals: Array, row: int, sums: Any) -> None:
    for k in range(len(sums)):
        add_into(totals, row + k, sums[k])


@_inner
def _keep(cells: Array, cell: int, g1: Any, g2: Any, g3: Any) -> None:
    store(cells, 4 * cell + 1, g1 * g1)
    store(cells, 4 * cell + 2, g2 * g2)
    store(cells, 4 * cell + 3, g3 * g3)


@_inner
def _children_squares(cells: Array, child: int, m: int, zero: Any) -> Any:
    row = 4 * child + m
    first = load(cells, row, zero) + load(cells, row + 4, zero)
    return first + (load(cells, row + 8, zero) + load(cells, row + 12, zero))


# A work table has, for each cell, four rows in `cells` (the approximation, then the three squared details,
# zero if dropped) and two numbers in `cover` (observed pixels, and 1 if kept).


@_inner
def _finest(
    field: Array, rows: Array, n: int, cells: Array, cover: Array, totals: Array, tally: Array, zero: Any
) -> None:
    """Fill the first n cells of a work table from the pixels that `rows` names."""
    masked = field.shape[0] - 1
    s1 = s2 = s3 = (zero, zero, zero, zero)
    quarter, kept = splat(0.25, zero), 0
    for cell in range(n):
        ia, ib, ic, id_ = rows[4 * cell], rows[4 * cell + 1], rows[4 * cell + 2], rows[4 * cell + 3]
        observed = (ia != masked) + (ib != masked) + (ic != masked) + (id_ != masked)
        a, b = load(field, ia, zero), load(field, ib, zero)
        c, d = load(field, ic, zero), load(field, id_, zero)
        cover[cell, 0], cover[cell, 1] = observed, observed == 4
        if observed == 4:
            g1, g2, g3 = (a - b) + (c - d), b - d, a - c
            s1, s2, s3 = _add_powers(s1, g1), _add_powers(s2, g2), _add_powers(s3, g3)
            store(cells, 4 * cell, ((a + c) + (b + d)) * quarter)
            _keep(cells, cell, g1, g2, g3)
            kept += 1
        else:
            store(cells, 4 * cell, ((a + c) + (b + d)) * splat(1 / max(observed, 1), zero))
            _keep(cells, cell, zero, zero, zero)
    _flush(totals, 0, s1)
    _flush(totals, SUMS, s2)
    _flush(totals, 2 * SUMS, s3)
    tally[0] += kept


@_inner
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
            g1, g2, g3 = (a - b) + (c - d), b - d, a - c
            s1, s2, s3 = _add_powers(s1, g1), _add_powers(s2, g2), _add_powers(s3, g3)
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
        _flush(totals, m * SUMS, powers)
        _flush(totals, m * SUMS + 4, products)


@_compiled
def analyse(field: Array, rows: Array, coverage: float, totals: Array, tally: Array, width: Any) -> None:
    """Add the sums of each orientation to `totals` (angle, j, m, SUMS, sky).

    `rows` (angle, pixel) gives the field's row for each NESTED pixel of the turned map. `tally`
    (angle, j, 3) receives the kept cells, the parents with kept children, and the pairs.
    """
    zero = zeros(width)
    levels = totals.shape[1]
    inside = min(levels, _TILE_LEVELS)
    tile = 4**inside
    tiles = rows.shape[1] // tile
    cells, cover = np.empty((tile, len(width)), np.float32), np.empty((tile // 4, 2), np.int64)
    top_cells, top_cover = np.empty((4 * tiles, len(width)), np.float32), np.empty((tiles, 2), np.int64)
    for angle in range(rows.shape[0]):
        sums, counts = totals[angle], tally[angle]
        for t in range(tiles):
            pixels = rows[angle, t * tile : (t + 1) * tile]
            _finest(field, pixels, tile // 4, cells, cover, sums[-1], counts[-1], zero)
            for level in range(1, inside):
                n, need = tile // 4 ** (level + 1), coverage * 4**level
                _coarser(cells, cover, 0, n, need, sums[-1 - level], counts[-1 - level], zero)
            for k in range(4):
                store(top_cells, 4 * t + k, load(cells, k, zero))
            top_cover[t, 0], top_cover[t, 1] = cover[0, 0], cover[0, 1]
        for level in range(inside, levels):
            n, need = rows.shape[1] // 4 ** (level + 1), coverage * 4**level
            for first in range(0, n, RUN):
                last = min(first + RUN, n)
                _coarser(top_cells, top_cover, first, last, need, sums[-1 - level], counts[-1 - level], zero)


@_compiled
def pixel_sums(field: Array, totals: Array, width: Any) -> None:
    """Add the first four power sums of the pixels to `totals` (4, sky)."""
    zero = zeros(width)
    for first in range(0, field.shape[0], RUN):
        sums = (zero, zero, zero, zero)
        for row in range(first, min(first + RUN, field.shape[0])):
            sums = _add_powers(sums, load(field, row, zero))
        _flush(totals, 0, sums)


@_compiled
def add_signal(field: Array, maps: Array, pixels: Array, noise: Array, first: int, group: Any) -> None:
    """Turn some skies of a field, from `first` on, from unit normals into signal plus noise.

    `maps` is (sky, pixel), with a sky for each item of `group`, and `pixels` indexes it.
    """
    for row in range(pixels.size):
        pixel, sigma, skies = pixels[row], noise[row], field[row, first:]
        for sky in range(len(group)):
            skies[sky] = skies[sky] * sigma + maps[sky, pixel]


@_compiled
def remove_dipole(field: Array, design: Array, inverse_normal: Array, width: Any) -> None:
    """Subtract each sky's least-squares fit of the four columns of `design` (row, 4)."""
    zero = zeros(width)
    projections = np.zeros((4, len(width)))
    for first in range(0, design.shape[0], RUN):
        for k in range(4):
            total = zero
            for row in range(first, min(first + RUN, design.shape[0])):
                total = total + load(field, row, zero) * splat(design[row, k], zero)
            add_into(projections, k, total)
    fit = np.empty((4, len(width)), np.float32)
    for k in range(4):
        for sky in range(len(width)):
            amplitude = 0.0
            for other in range(4):
                amplitude += inverse_normal[k, other] * projections[other, sky]
            fit[k, sky] = amplitude
    for row in range(design.shape[0]):
        value = load(field, row, zero)
        for k in range(4):
            value = value - load(fit, k, zero) * splat(design[row, k], zero)
        store(field, row, value)
