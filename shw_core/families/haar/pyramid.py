"""The spherical Haar transform and its inverse, in float64 NumPy.

`shw_core.paper.details` is the plain version of the transform, without partly observed cells.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...base.advice import ShwError
from ...sphere import grid
from ...sphere.grid import Array
from ...sphere.missing import SkyLike, as_pixels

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


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The spherical Haar coefficients of a map, as `transform` returns them.

    At scale j there are 12 × 4^(j-1) cells, in NESTED order. The map itself is at scale J, and the coarsest
    scale is j0.

    Attributes
    ----------
    approximations : dict of int to numpy.ndarray
        For each j = j0 … J, the mean λ of the observed pixels under each cell, or NaN if there are none.
    details : dict of int to numpy.ndarray
        For each j = j0 … J - 1, the details γ with shape (3, cells), for the types m = 1, 2, 3. They are in
        the map's unit times steradians, and are NaN in dropped cells.

    Examples
    --------
    >>> coefficients = shw.transform(shw.load_sky("wmap"))
    >>> sorted(coefficients.details), coefficients.details[2].shape
    ([1, 2, 3, 4, 5], (3, 48))
    """

    approximations: dict[int, Array]
    details: dict[int, Array]


def check_coverage(min_coverage: float) -> float:
    if not 0 < min_coverage <= 1:
        raise ShwError(f"The minimum coverage must be above 0 and at most 1, not {min_coverage}.")
    return float(min_coverage)


def transform(
    values: ArrayLike | SkyLike,
    mask: ArrayLike | SkyLike | None = None,
    *,
    min_coverage: float | None = None,
    j0: int = 1,
) -> Coefficients:
    r"""Compute the spherical Haar transform of a map (Barreiro et al. 2000, section 2.1 and appendix).

    The map is the approximation at its own scale J, where Nside = 2^(J-1). Each cell at scale j has four
    children at scale j + 1: south, east, west and north. With a, b, c and d their approximations and μ their
    area, the cell's approximation and its three details are

    .. math::
        \lambda = \frac{a + b + c + d}{4}, \quad \gamma_1 = \mu (a + c - b - d), \quad
        \gamma_2 = \mu (b - d), \quad \gamma_3 = \mu (a - c)

    Under a mask, an approximation is the mean of the observed pixels under the cell. `shw_core.paper.details`
    is the plain version of this function.

    Parameters
    ----------
    values
        A NESTED map, or a `Sky`. UNSEEN and values that are not finite count as masked.
    mask
        A NESTED map that is true where the sky is observed, or a `Sky` whose mask to use.
    min_coverage
        The observed fraction that each of a cell's four children needs for the cell to keep its details. The
        default is a sky's own, or else 1: a cell with any masked pixel under it loses all three.
    j0
        The coarsest scale, from 1 to J.

    Returns
    -------
    Coefficients
        The approximations and the details, by scale.

    See Also
    --------
    inverse

    Examples
    --------
    The first cell of this map has the children a, b, c, d = 0, 1, 2, 3.

    >>> coefficients = shw.transform(np.arange(48.0))
    >>> float(coefficients.approximations[1][0])
    1.5
    >>> (coefficients.details[1][:, 0] / (4 * np.pi / 48)).tolist()
    [-2.0, -2.0, -2.0]
    """
    coverage = check_coverage(getattr(values, "min_coverage", 1.0) if min_coverage is None else min_coverage)
    pixels = as_pixels(values)
    if pixels.ndim != 1:
        raise ShwError(f"A map has one dimension, but this array has shape {pixels.shape}.")
    top = grid.scale_of(grid.nside_of(pixels.size))
    if not 1 <= j0 <= top:
        raise ShwError(f"j0 must be from 1 to the map's own scale, {top}, not {j0}.")
    if mask is not None:
        kept = np.asarray(mask.mask if isinstance(mask, SkyLike) else mask)
        if kept.shape != pixels.shape:
            raise ShwError(f"The mask has shape {kept.shape}, but the map has {pixels.shape}.")
        pixels = np.where(kept.astype(bool), pixels, np.nan)
    levels = list(descend(finest(pixels, top), j0, coverage))
    approximations = {top: pixels} | {level.j: level.means for level, _ in levels}
    return Coefficients(approximations, {level.j: details for level, details in levels})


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
    """Yield each coarser level down to `j0`, with its details (m, cell) as `transform` defines them."""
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


def inverse(coefficients: Coefficients) -> Array:
    r"""Rebuild a map from its spherical Haar coefficients (Barreiro et al. 2000, appendix).

    From the coarsest approximation on, each cell's λ and details γ give its south, east, west and north
    children, whose area is μ:

    .. math::
        a, c = \lambda + \frac{\gamma_1}{4 \mu} \pm \frac{\gamma_3}{2 \mu}, \qquad
        b, d = \lambda - \frac{\gamma_1}{4 \mu} \pm \frac{\gamma_2}{2 \mu}

    Parameters
    ----------
    coefficients
        From `transform`. Only the coarsest approximation and the details are used.

    Returns
    -------
    numpy.ndarray
        The NESTED map, with NaN under any dropped cell. It is the original map under each coarsest cell that
        is wholly observed.

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(size=768)
    >>> np.allclose(shw.inverse(shw.transform(values)), values)
    True
    """
    values = coefficients.approximations[min(coefficients.approximations)]
    signs = np.array(list(STENCILS.values()))
    shares = signs / (signs**2).sum(axis=1, keepdims=True)  # the stencils are orthogonal
    for j in sorted(coefficients.details):
        values = (values[:, None] + coefficients.details[j].T / grid.cell_area(j + 1) @ shares).ravel()
    return values
