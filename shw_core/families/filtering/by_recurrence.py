"""The transforms of a block on a grid too fine for tables, with its skies still side by side.

The Legendre functions of one m are made once for all the skies, and go through the same products as a table
would. Row 4 r + 2 p + c of `waves` is then of the r-th pair of rings, as in `kernel`. ducc0 takes each ring's
FFT, in place in `pixels`, where a ring of n is the real amplitude of m = 0, the real and imaginary ones of
each m below n/2, and the real one of n/2. A higher m is an alias of one of those.
"""

import math
from typing import Any

import ducc0
import numpy as np

from ...base.compiled import compiled, inner
from ...base.lanes import load, splat, store, zeros
from ...sphere import grid
from ...sphere.grid import Array
from .bands import Band
from .kernel import NEGLIGIBLE, ROWS, SPARE, first_of, product
from .transformer import BlockTransformer

# Up to l = 1536, a Legendre function is negligible so far beyond m = l sin θ, and none nearer starts from a
# number too small for float64.
_MARGIN = 80


@inner
def _legendre(m: int, size: int, theta: Array, table: Array) -> Any:
    """Fill `table` (l - m, ring) for the rings that m reaches. Returns how many polar ones it does not."""
    polar = np.searchsorted(size * np.sin(theta) + _MARGIN, m)
    norm = (2 * m + 1) / (4 * math.pi)
    for k in range(1, m + 1):
        norm *= 1 - 0.5 / k
    cosines, now = np.cos(theta[polar:]), math.sqrt(norm) * (-np.sin(theta[polar:])) ** m
    before, back = np.zeros(now.size), 0.0
    for ell in range(m, size):
        step, row = math.sqrt((4 * (ell + 1) ** 2 - 1) / ((ell + 1) ** 2 - m**2)), table[ell - m, polar:]
        for r in range(now.size):
            value = now[r]
            row[r] = value if abs(value) > NEGLIGIBLE else 0.0
            before[r], now[r] = value, step * (cosines[r] * value - back * before[r])
        back = 1 / step
    return polar


@inner
def _alias(m: int, n: int) -> Any:
    """Return the rows of m's real and imaginary parts in a ring of n, and the latter's sign (0 if none)."""
    k = min(m % n, -m % n)
    if k == 0 or 2 * k == n:
        return max(2 * k - 1, 0), 0, 0
    return 2 * k - 1, 2 * k, 1 if k == m % n else -1


@compiled
def _analyse(
    pixels: Array, size: int, pairs: Any, table: Array, waves: Array, alm: Array, width: Any
) -> None:
    theta, phi0, lengths, starts = pairs
    zero, rings, flat = zeros(width), theta.size, table.ravel()
    for m in range(size):
        polar = _legendre(m, size, theta, table)
        for r in range(polar, rings):
            (real, imaginary, sign), (north, south) = _alias(m, lengths[r]), starts[r]
            cos, sin = splat(math.cos(m * phi0[r]), zero), splat(math.sin(m * phi0[r]), zero)
            for p in range(2):
                mirror = splat(1 - 2 * p, zero)
                x = load(pixels, north + real, zero) + mirror * load(pixels, south + real, zero)
                y = load(pixels, north + imaginary, zero) + mirror * load(pixels, south + imaginary, zero)
                y = y * splat(sign, zero)
                store(waves, 4 * r + 2 * p, x * cos + y * sin)
                store(waves, 4 * r + 2 * p + 1, y * cos - x * sin)
        for p in range(2):
            for c in range(2):
                source = (4 * polar + 2 * p + c, 4, rings - polar)
                target = (2 * (first_of(m, size) + p) + c, 4, (size - m - p + 1) // 2)
                product(flat, (p * rings + polar, 2 * rings, 1), waves, source, alm, target, zero)


@compiled
def _synthesize(alm: Array, held: int, window: Array, pairs: Any, work: Any, width: Any) -> None:
    (theta, phi0, lengths, starts), (pixels, table, waves, filtered) = pairs, work
    zero, size, rings, flat = zeros(width), window.size, theta.size, table.ravel()
    for m in range(size):
        polar = _legendre(m, size, theta, table)
        for row in range(2 * (size - m)):
            weight = splat(window[m + row // 2], zero)
            store(filtered, row, weight * load(alm, 2 * first_of(m, held) + row, zero))
        for p in range(2):
            for c in range(2):
                source = (2 * p + c, 4, (size - m - p + 1) // 2)
                target = (4 * polar + 2 * p + c, 4, rings - polar)
                product(flat, (p * rings + polar, 1, 2 * rings), filtered, source, waves, target, zero)
        for r in range(polar, rings):
            real, imaginary, sign = _alias(m, lengths[r])
            cos, sin = splat(math.cos(m * phi0[r]), zero), splat(math.sin(m * phi0[r]), zero)
            both = splat(2 if m and not sign else 1, zero)  # m and -m then fall on one amplitude
            for side in range(2):
                start, mirror = starts[r, side], splat(1 - 2 * side, zero)
                x = load(waves, 4 * r, zero) + mirror * load(waves, 4 * r + 2, zero)
                y = load(waves, 4 * r + 1, zero) + mirror * load(waves, 4 * r + 3, zero)
                x, y = both * (x * cos - y * sin), splat(sign, zero) * (y * cos + x * sin)
                store(pixels, start + real, load(pixels, start + real, zero) + x)
                store(pixels, start + imaginary, load(pixels, start + imaginary, zero) + y)


@compiled
def _copy(source: Array, rows: Array, target: Array, places: Array, width: Any) -> None:
    zero = zeros(width)
    for at in range(rows.size):
        store(target, places[at], load(source, rows[at], zero))


class ByRecurrence(BlockTransformer):
    """Transforms a block of skies with Legendre functions that it computes afresh for each m."""

    def __init__(self, band: Band, width: Any) -> None:
        wanted, size, info = band.kept, band.window.size, grid.rings(band.nside)
        lengths = info["nphi"].astype(int)
        used = np.logical_or.reduceat(wanted, info["ringstart"].astype(int))
        self._places = np.flatnonzero(wanted[np.repeat(used, lengths)]).astype(np.int32)
        self._rows = np.arange(self._places.size, dtype=np.int32)
        # A spare ring, after the others, stands for those with no pixel and for the equator's partner.
        spare = lengths[used].sum()
        starts = np.where(used, np.cumsum(lengths * used) - lengths, spare)
        pairs = np.column_stack([starts, starts[::-1]])[: used.size // 2 + 1]
        pairs[-1, 1] = spare
        (north,) = np.nonzero(pairs.min(axis=1) < spare)
        self._pairs = info["theta"][north], info["phi0"][north], lengths[north], pairs[north]
        # Rings of one length come in a row, so that ducc0 plans their FFT once.
        self._rings = [slice(at, at + lengths[r]) for r in north for at in pairs[r] if at < spare]
        self.nbytes = 2 * self._places.nbytes
        shapes = {
            "pixels": (spare + lengths.max(), len(width)),
            "table": (size + 2 * ROWS, north.size),
            "waves": (4 * north.size + SPARE, len(width)),
            "filtered": (2 * size, len(width)),
        }
        super().__init__(band, width, shapes)

    def _fourier(self, pixels: Array, forward: bool) -> None:
        for ring in self._rings:
            ducc0.fft.r2r_fftpack(pixels[ring], (0,), forward, forward, out=pixels[ring])

    def _sum(self, block: Array, alm: Array, arrays: tuple[Array, ...]) -> None:
        pixels, table, waves, _ = arrays
        pixels.fill(0)
        _copy(block, self._rows, pixels, self._places, self._width)
        self._fourier(pixels, forward=True)
        _analyse(pixels, self._window.size, self._pairs, table, waves, alm, self._width)

    def _fill(self, alm: Array, held: int, block: Array, arrays: tuple[Array, ...]) -> None:
        (pixels := arrays[0]).fill(0)
        _synthesize(alm, held, self._window, self._pairs, arrays, self._width)
        self._fourier(pixels, forward=False)
        _copy(pixels, self._places, block, self._rows, self._width)
