"""One step of the spherical Haar transform, and of its inverse, in float64 NumPy.

`shw_core.paper.details` is the plain version of the transform, without partly observed cells.
"""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...base.advice import ShwError
from ...sphere import grid
from ...sphere.grid import Array

# A cell's children in NESTED order, and their signs in each type of detail m. The transform, its inverse,
# the compiled kernel, and every icon and formula that shw shows are derived from this one table.
CHILDREN = ("south", "east", "west", "north")
STENCILS = {1: (1, -1, 1, -1), 2: (0, 1, 0, -1), 3: (1, 0, -1, 0)}


def children_with(sign: int, m: int) -> tuple[int, ...]:
    """Return the indices of the children that enter detail m with this sign."""
    return tuple(child for child, weight in enumerate(STENCILS[m]) if weight == sign)


def stencil_text(m: int) -> str:
    """Put detail m into words, such as "east − north"."""
    plus, minus = ([CHILDREN[child] for child in children_with(sign, m)] for sign in (1, -1))
    return " − ".join([" + ".join(plus), *minus])


def check_coverage(min_coverage: float) -> float:
    if not 0 < min_coverage <= 1:
        raise ShwError(f"The minimum coverage must be above 0 and at most 1, not {min_coverage}.")
    return float(min_coverage)


class Level(NamedTuple):
    """The approximations of a run of whole cells at scale j, which is `depth` scales above the pixels.

    `means`, `sums` and `counts` are those of the observed pixels under each cell.
    """

    j: int
    depth: int
    means: Array
    sums: Array
    counts: Array


def finest(pixels: Array, j: int) -> Level:
    """Return the level of the pixels themselves, which are at scale j and are NaN where masked."""
    observed = ~np.isnan(pixels)
    return Level(j, 0, pixels, np.where(observed, pixels, 0.0), observed.astype(np.int32))


def descend(level: Level, j0: int, min_coverage: float) -> Iterator[tuple[Level, Array]]:
    """Yield each coarser level down to `j0` with its details (m, cell), as in `shw_core.transform`."""
    while level.j > j0:
        enough = (level.counts >= min_coverage * 4**level.depth).reshape(-1, 4).T
        weight = np.where(enough[0] & enough[1] & enough[2] & enough[3], grid.cell_area(level.j), np.nan)
        children = level.means.reshape(-1, 4).T
        details = np.empty((len(STENCILS), weight.size))
        for row, m in zip(details, STENCILS, strict=True):
            np.multiply(weight, _detail(children, m), out=row)
        sums, counts = sum_children(level.sums), sum_children(level.counts)
        level = Level(level.j - 1, level.depth + 1, sums / np.where(counts > 0, counts, np.nan), sums, counts)
        yield level, details


def _detail(children: Array, m: int) -> Array:
    plus, minus = (reduce(np.add, (children[child] for child in children_with(sign, m))) for sign in (1, -1))
    return plus - minus


def sum_children(values: Array) -> Array:
    """Sum each four siblings along the last axis of NESTED values."""
    return (values[..., 0::4] + values[..., 1::4]) + (values[..., 2::4] + values[..., 3::4])


def refine(means: Array, details: Array, kept: Array, cells: Level, children: Level) -> Array:
    r"""Compute the approximations of the children from those of their cells, and the cells' details.

    The details give each child's offset d from the plain mean of the four, as `shw_core.inverse` describes. A
    cell's approximation λ is the mean of its observed pixels, of which a child has the share w. So a child's
    approximation is

    .. math:: \lambda + d - \sum_\mathrm{children} w\, d

    Parameters
    ----------
    means, details
        The approximations (cell) and the details (m, cell), perhaps edited.
    kept
        Whether each detail (m, cell) is to be used. In place of the others stand those of the original map.
    cells, children
        The two levels of the original map.

    Returns
    -------
    numpy.ndarray
        The children's approximations, with NaN where a child has no observed pixel.
    """
    counts, signs = children.counts.reshape(-1, 4), np.array(list(STENCILS.values()))
    original = np.where(counts > 0, children.means.reshape(-1, 4), cells.means[:, None]) @ signs.T
    differences = np.where(kept.T, details.T / grid.cell_area(children.j), original)
    offsets = differences @ (signs / (signs**2).sum(axis=1, keepdims=True))  # the stencils are orthogonal
    shares = counts / np.maximum(cells.counts, 1)[:, None]
    values = means[:, None] + offsets - (shares * offsets).sum(axis=1, keepdims=True)
    return np.where(counts > 0, values, np.nan).ravel()
