"""The spherical Haar transform and its inverse, in float64 NumPy."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...base.advice import ShwError
from ...sphere import grid
from ...sphere.grid import Array
from ...sphere.missing import as_pixels

# A cell's children in NESTED order, and their signs in each type of detail m. The transform, its inverse,
# the compiled kernel, and every icon and formula that shw shows are derived from this one table.
CHILDREN = ("south", "east", "west", "north")
STENCILS = {1: (1, -1, 1, -1), 2: (0, 1, 0, -1), 3: (1, 0, -1, 0)}


def children_with(sign: int, m: int) -> tuple[int, ...]:
    """The children that enter detail m with this sign."""
    return tuple(child for child, own in enumerate(STENCILS[m]) if own == sign)


def stencil_text(m: int) -> str:
    """A detail in words, such as "east − north"."""
    plus, minus = ([CHILDREN[child] for child in children_with(sign, m)] for sign in (1, -1))
    return " − ".join([" + ".join(plus), *minus])


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Haar coefficients by scale j, each map in NESTED order.

    `approximations[j]` has shape (cells,) and is NaN where no pixel is observed.
    `details[j]` has shape (3, cells), for m = 1, 2, 3, and is NaN in dropped cells.
    """

    approximations: dict[int, Array]
    details: dict[int, Array]


def check_coverage(min_coverage: float) -> float:
    if not 0 < min_coverage <= 1:
        raise ShwError(f"The minimum coverage must be above 0 and at most 1, not {min_coverage}.")
    return float(min_coverage)


def transform(
    values: Any, mask: Any = None, *, min_coverage: float | None = None, j0: int = 1
) -> Coefficients:
    """Decompose a NESTED map, or a Sky, down to scale `j0`.

    `mask` is true where the sky is observed; UNSEEN and values that are not finite count as masked too. An
    approximation is the mean of the observed pixels under it. A cell keeps its details when each of its
    four children has at least `min_coverage` (1, or a Sky's own) of its pixels observed.
    """
    coverage = check_coverage(getattr(values, "min_coverage", 1.0) if min_coverage is None else min_coverage)
    pixels = as_pixels(values)
    if pixels.ndim != 1:
        raise ShwError(f"A map has one dimension, but this array has shape {pixels.shape}.")
    top = grid.scale_of(grid.nside_of(pixels.size))
    if not 1 <= j0 <= top:
        raise ShwError(f"j0 must be from 1 to the map's own scale, {top}, not {j0}.")
    if mask is not None:
        mask = mask.mask if hasattr(mask, "observed") else mask
        if np.shape(mask) != pixels.shape:
            raise ShwError(f"The mask has shape {np.shape(mask)}, but the map has {pixels.shape}.")
        pixels = np.where(np.asarray(mask, dtype=bool), pixels, np.nan)
    levels = list(descend(finest(pixels, top), j0, coverage))
    approximations = {top: pixels} | {level.j: level.means for level, _ in levels}
    return Coefficients(approximations, {level.j: details for level, details in levels})


class Level(NamedTuple):
    """Any run of whole cells at scale j, each `depth` scales above the pixels."""

    j: int
    depth: int
    means: Array
    sums: Array  # of the observed pixels
    counts: Array


def finest(pixels: Array, j: int) -> Level:
    observed = ~np.isnan(pixels)
    return Level(j, 0, pixels, np.where(observed, pixels, 0.0), observed.astype(np.int32))


def descend(level: Level, j0: int, min_coverage: float) -> Iterator[tuple[Level, Array]]:
    """Each coarser level down to `j0`, with its details."""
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
    return (values[..., 0::4] + values[..., 1::4]) + (values[..., 2::4] + values[..., 3::4])


def inverse(coefficients: Coefficients) -> Array:
    """Rebuild the NESTED map from the coarsest approximation and all details.

    The result is NaN under any dropped cell.
    """
    values = coefficients.approximations[min(coefficients.approximations)]
    signs = np.array(list(STENCILS.values()))
    shares = signs / (signs**2).sum(axis=1, keepdims=True)  # the stencils are orthogonal
    for j in sorted(coefficients.details):
        values = (values[:, None] + coefficients.details[j].T / grid.cell_area(j + 1) @ shares).ravel()
    return values
