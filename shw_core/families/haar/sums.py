"""The Haar statistics of one map in float64, through sums that can be added tile by tile."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from ...base import progress
from ...base.limits import cores
from ...sphere import grid
from ...sphere.grid import Array
from ...sphere.rotation import source_pixels, turn_rings
from .. import moments
from ..family import Measured, Orientation
from .pyramid import Level, descend, finest, sum_children

STATISTICS = ("skewness", "kurtosis", "correlation")
TILED_FROM = 512  # Nside. Larger maps go in tiles, so that no temporary is as large as the map.
_TILE = 4**9
_TILE_DEPTH = 4
# A table of sums is (sum, j, m): kept cells, four power sums, parents, pairs, and the sums of u, v and uv.
_MOMENTS, _PAIRS = slice(0, 5), slice(5, 10)


def from_sums(sums: Sequence[Array] | Array) -> tuple[Array, Array]:
    r"""Compute the paper's three statistics from sums over the details (Barreiro et al. 2000, section 2.3).

    The skewness and the kurtosis are those of `moments.k_statistics`. Over the N pairs of a cell and one of
    its children in which both are kept, the scale-scale correlation is

    .. math:: C = \frac{N \sum u v}{\sum u \sum v}, \quad u = \gamma_j^p, \quad v = \gamma_{j+1}^p

    `shw_core.paper.statistics` is the plain version, which starts from the map.

    Parameters
    ----------
    sums
        Ten arrays (…, j, m): the number of kept cells, the four power sums of their details, the number of
        parents that have a kept child, N, and the sums of u, v and uv.

    Returns
    -------
    values : numpy.ndarray
        The skewness, kurtosis and correlation (…, statistic, j, m). Each is NaN if it has fewer than four
        cells, or parents.
    variances : numpy.ndarray
        The variance of the details (…, j, m).
    """
    variance, skewness, kurtosis = moments.k_statistics(*sums[_MOMENTS])
    parents, pairs, su, sv, suv = sums[_PAIRS]
    product = su * sv  # one parent alone always gives 1, so the correlation too needs four
    correlation = pairs * suv / np.where((parents >= moments.MIN_CELLS) & (product != 0), product, np.nan)
    return np.stack([skewness, kurtosis, correlation], axis=-3), variance


def _measured(sums: Array) -> Measured:
    values, variances = from_sums(sums)
    return {"value": values, "count": sums[[0, 0, 6]].astype(int), "variance": variances}


def _sums(levels: Sequence[tuple[Level, Array]], top: int, p: int, *, centred: bool = True) -> Array:
    """Compute the table of sums of some neighbouring levels, finest first, of a map at scale `top`."""
    sums, finer = np.zeros((10, top - 2, 3)), None
    for level, details in levels:
        row, kept = sums[:, level.j - 2], ~np.isnan(details[0])
        row[0] = cells = np.count_nonzero(kept)
        chosen = details if cells == kept.size else details.compress(kept, axis=1)
        row[1:5] = moments.power_sums(chosen / grid.cell_area(level.j + 1), centred=centred)
        powers = details**p if cells == kept.size else np.where(kept, details, 0.0) ** p
        if finer is not None:
            pairs = np.where(kept, sum_children(finer[0].astype(int)), 0)
            v = sum_children(finer[1]) * kept
            row[5], row[6] = np.count_nonzero(pairs), pairs.sum()
            row[7:] = (powers * pairs).sum(axis=1), v.sum(axis=1), (powers * v).sum(axis=1)
        finer = kept, powers
    return sums


def measure(values: Array, min_coverage: float, p: int) -> Measured:
    """Compute the Haar statistics of a NESTED map, as `Family.measure` returns them."""
    top = grid.scale_of(grid.nside_of(values.size))
    return _measured(_sums(list(descend(finest(values, top), 2, min_coverage)), top, p))


def _each_tile(work: Callable[[slice], Any], nside: int) -> list[Any]:
    with ThreadPoolExecutor(min(cores(), 4)) as pool:
        return list(pool.map(work, (slice(at, at + _TILE) for at in range(0, 12 * nside**2, _TILE))))


def _measure_tiles(read: Callable[[slice], Array], nside: int, min_coverage: float, p: int) -> Measured:
    """Measure the finest scales of a map tile by tile, and then the others from the tiles' means."""
    top = grid.scale_of(nside)

    def tile(part: slice) -> tuple[Array, Level]:
        levels = list(descend(finest(read(part), top), top - _TILE_DEPTH, min_coverage))
        return _sums(levels, top, p, centred=False), levels[-2][0]

    fine, parts = zip(*_each_tile(tile, nside), strict=True)
    joined = Level(*parts[0][:2], *map(np.concatenate, zip(*(part[2:] for part in parts), strict=True)))
    sums = _sums(list(descend(joined, 2, min_coverage)), top, p)
    sums[:, -_TILE_DEPTH:] = np.sum(fine, axis=0)[:, -_TILE_DEPTH:]
    return _measured(sums)


def measure_large(
    values: Array, orientations: Sequence[Orientation], min_coverage: float, p: int
) -> Iterator[Measured]:
    """Yield the Haar statistics of a large map at each orientation, in little memory.

    For turns about the pole, one RING copy of the map is turned in place.
    """
    nside, standing = grid.nside_of(values.size), 0.0

    @cache
    def in_rings() -> tuple[Array, Array]:
        """Return the RING copy, and each NESTED pixel's place in it."""
        ring, places = np.empty_like(values), np.empty(values.size, np.int32)

        def fill(part: slice) -> None:
            places[part] = numbers = grid.base(nside).nest2ring(np.arange(part.start, part.stop))
            ring[numbers] = values[part]

        _each_tile(fill, nside)
        return ring, places

    def through(source: Array, table: Array) -> Callable[[slice], Array]:
        return lambda part: source.take(table[part])

    for angle, axis in progress.counted(orientations):
        read: Callable[[slice], Array] = values.__getitem__
        if angle and abs(axis[1]) == 90:
            turn_rings(in_rings()[0], standing, standing := angle * axis[1] / 90)
            read = through(*in_rings())
        elif angle:
            read = through(values, source_pixels(nside, angle, axis))
        yield _measure_tiles(read, nside, min_coverage, p)
