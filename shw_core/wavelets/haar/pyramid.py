"""The spherical Haar transform and its inverse, in float64 NumPy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import grid
from .errors import ShwError
from .grid import Array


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
    values: ArrayLike, mask: ArrayLike | None = None, *, min_coverage: float = 1.0, j0: int = 1
) -> Coefficients:
    """Decompose a NESTED map down to scale `j0`.

    `mask` is true where the sky is observed; values that are not finite count as masked too. An
    approximation is the mean of the observed pixels under it. A cell keeps its details when each of its
    four children has at least `min_coverage` of its pixels observed.
    """
    pixels: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    if pixels.ndim != 1:
        raise ShwError(f"A map has one dimension, but this array has shape {pixels.shape}.")
    top = grid.scale_of(grid.nside_of(pixels.size))
    check_coverage(min_coverage)
    if not 1 <= j0 <= top:
        raise ShwError(f"j0 must be from 1 to the map's own scale, {top}, not {j0}.")
    observed = np.isfinite(pixels)
    if mask is not None:
        if np.shape(mask) != pixels.shape:
            raise ShwError(f"The mask has shape {np.shape(mask)}, but the map has {pixels.shape}.")
        observed &= np.asarray(mask, dtype=bool)

    sums, counts = np.where(observed, pixels, 0.0), observed.astype(np.int32)
    approximations, details = {top: np.where(observed, pixels, np.nan)}, {}
    for j in range(top - 1, j0 - 1, -1):
        a, b, c, d = approximations[j + 1].reshape(-1, 4).T
        enough = (counts >= min_coverage * 4 ** (top - j - 1)).reshape(-1, 4).T
        weight = np.where(enough[0] & enough[1] & enough[2] & enough[3], grid.cell_area(j + 1), np.nan)
        details[j] = weight * np.array([(a + c) - (b + d), b - d, a - c])
        sums, counts = _sum_children(sums), _sum_children(counts)
        approximations[j] = sums / np.where(counts > 0, counts, np.nan)
    return Coefficients(approximations, details)


def _sum_children(values: Array) -> Array:
    return (values[0::4] + values[1::4]) + (values[2::4] + values[3::4])


def inverse(coefficients: Coefficients) -> Array:
    """Rebuild the NESTED map from the coarsest approximation and all details.

    The result is NaN under any dropped cell.
    """
    values = coefficients.approximations[min(coefficients.approximations)]
    for j in sorted(coefficients.details):
        cross, east_west, south_north = coefficients.details[j] / grid.cell_area(j + 1)
        upright, sideways = values + cross / 4, values - cross / 4
        children = [
            upright + south_north / 2,
            sideways + east_west / 2,
            upright - south_north / 2,
            sideways - east_west / 2,
        ]
        values = np.stack(children, axis=1).ravel()
    return values
