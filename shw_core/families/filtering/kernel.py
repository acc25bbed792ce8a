"""Spherical harmonic transforms of a block of skies, as small matrix products with tables.

One sky's transform spends its time making Legendre functions and on short FFTs. A block of skies can share
tables of both. Symmetry leaves an eighth of the sphere to tabulate: north against south, and four mirror
images within each ring.

Row 2 i + c of `alm` is the real (c = 0) or imaginary (c = 1) part of the i-th (l, m), in order of m. Row
4 m + 2 p + c of a ring's `waves` is that of the l with l - m even (p = 0) or odd (p = 1). A ring's `parts`
are its sums over even and odd m, of cosines and sines, in one quadrant.
"""

from typing import Any

import numpy as np

from ...base.compiled import compiled, inner
from ...base.lanes import load, splat, store, zeros
from ...sphere.grid import Array

ROWS = 4  # a product makes this many rows at once, and so reads and writes up to three too many
SPARE = 4 * (ROWS + 1)  # rows beyond the end of an array, which that may reach
# Smaller Legendre functions are taken as exactly 0. So no sum depends on how many of them it includes, and
# none is slowed down by subnormal numbers.
NEGLIGIBLE = 1e-7


@inner
def product(table: Array, at: Any, x: Array, source: Any, out: Array, target: Any, zero: Any) -> None:
    """Multiply rows of skies by a matrix: out[i] = Σ table[i, k] x[k].

    `at` is the table's start and its steps in i and k. `source` and `target` are each a start, a step and a
    count, for the rows of `x` and of `out`.
    """
    for i in range(0, target[2], ROWS):
        a = b = c = d = zero
        t, step, row = np.uint64(at[0] + i * at[1]), np.uint64(at[1]), source[0]
        for _ in range(source[2]):
            value = load(x, row, zero)
            a, b = a + value * splat(table[t], zero), b + value * splat(table[t + step], zero)
            c = c + value * splat(table[t + step + step], zero)
            d = d + value * splat(table[t + step + step + step], zero)
            t, row = t + np.uint64(at[2]), row + source[1]
        row = target[0] + i * target[1]
        store(out, row, a)
        store(out, row + target[1], b)
        store(out, row + 2 * target[1], c)
        store(out, row + 3 * target[1], d)


@inner
def _mirrored(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Turn a ring's four parts into its values at φ, -φ, π + φ and π - φ, or those values into the parts."""
    return (a + b) + (c + d), (a - b) + (c - d), (a + b) - (c + d), (a - b) - (c - d)


@inner
def first_of(m: int, size: int) -> int:
    """Return the index of the coefficient with l = m, among the a_lm for l < size."""
    return m * size - m * (m - 1) // 2


@compiled
def analyse(block: Array, rows: Array, tables: Any, reach: Array, work: Any, width: Any) -> None:
    """Fill `alm` with the sums over pixels. `rows` gives the block's row for each slot of the tables."""
    legendre, fourier, starts, size = tables
    alm, waves, ring, parts = work
    zero, rings = zeros(width), reach.size
    stride, south = waves.shape[0] // rings, ring.shape[0] // 2
    for r in range(rings):
        points = starts[r + 1] - starts[r]
        for side in range(2):
            for q in range(points):
                s = rows[starts[r] + q, side]
                a, b = load(block, s[0], zero), load(block, s[1], zero)
                sums = _mirrored(a, b, load(block, s[2], zero), load(block, s[3], zero))
                for part in range(4):
                    store(parts, part * points + q, sums[part])
            for part in range(4):
                at = (2 * size * starts[r] + part * points, 4 * points, 1)
                target = (side * south + part, 4, (reach[r] + 1) // 2)
                product(fourier, at, parts, (part * points, 1, points), ring, target, zero)
        for m in range(reach[r]):
            for c in range(2):
                n, s = load(ring, 2 * m + c, zero), load(ring, south + 2 * m + c, zero)
                store(waves, r * stride + 4 * m + c, n + s)
                store(waves, r * stride + 4 * m + 2 + c, n - s)
    polar = 0
    for m in range(size):
        while polar < rings and reach[polar] <= m:
            polar += 1
        for p in range(2):
            for c in range(2):
                at = ((first_of(m, size) + p) * rings + polar, 2 * rings, 1)
                source = (polar * stride + 4 * m + 2 * p + c, stride, rings - polar)
                target = (2 * (first_of(m, size) + p) + c, 4, (size - m - p + 1) // 2)
                product(legendre, at, waves, source, alm, target, zero)


@compiled
def synthesize(band: Any, held: int, tables: Any, work: Any, block: Array, width: Any) -> None:
    """Fill a block with one band of `alm`, which has l < held. Its last row takes what is not kept."""
    window, reach, rows, used = band
    legendre, fourier, starts, size = tables
    alm, waves, ring, parts = work
    zero, rings, polar = zeros(width), reach.size, 0
    stride = 4 * window.size + 1
    for m in range(window.size):
        while polar < rings and reach[polar] <= m:
            polar += 1
        first = polar - polar % ROWS
        for ell in range(m, window.size):
            weight = splat(window[ell] * (2 if m else 1), zero)
            for c in range(2):
                value = load(alm, 2 * (first_of(m, held) + ell - m) + c, zero)
                store(ring, 2 * (ell - m) + c, weight * value)
        for p in range(2):
            for c in range(2):
                at = ((first_of(m, size) + p) * rings + first, 1, 2 * rings)
                source = (2 * p + c, 4, (window.size - m - p + 1) // 2)
                target = (first * stride + 4 * m + 2 * p + c, stride, rings - first)
                product(legendre, at, ring, source, waves, target, zero)
    for r in range(rings):
        points = starts[r + 1] - starts[r]
        for side in range(2):
            if not used[r, side]:
                continue
            sign = splat(1 - 2 * side, zero)
            for m in range(reach[r]):
                for c in range(2):
                    row = r * stride + 4 * m + c
                    store(ring, 2 * m + c, load(waves, row, zero) + sign * load(waves, row + 2, zero))
            for part in range(4):
                at = (2 * size * starts[r] + part * points, 1, 4 * points)
                source = (part, 4, (reach[r] + 1 - part // 2) // 2)
                product(fourier, at, ring, source, parts, (part * points, 1, points), zero)
            for q in range(points):
                a, b = load(parts, q, zero), load(parts, points + q, zero)
                values = _mirrored(a, b, load(parts, 2 * points + q, zero), load(parts, 3 * points + q, zero))
                for image in range(4):
                    store(block, rows[starts[r] + q, side, image], values[image])
