"""The three statistics as plain array numerics."""

from typing import NamedTuple

import numpy as np

from . import grid
from .grid import Array
from .haar import Coefficients

STATISTICS = ("skewness", "kurtosis", "correlation")
TYPES = (1, 2, 3)
MIN_CELLS = 4


class Spectra(NamedTuple):
    """The statistics of one orientation, for j = 2 … J-1. Undefined values are NaN."""

    values: Array  # (statistic, j, m)
    counts: Array  # (statistic, j): cells, or parent-child pairs for the correlation
    variances: Array  # (j, m), of the details divided by mu_{j+1}, in the map's unit squared


def k_statistics(n: Array, s1: Array, s2: Array, s3: Array, s4: Array) -> tuple[Array, Array, Array]:
    """Variance, skewness and excess kurtosis from the count and the first four power sums."""
    with np.errstate(divide="ignore", invalid="ignore"):
        n = np.where(n >= MIN_CELLS, n, np.nan)
        mean = s1 / n
        square = mean * mean
        m2 = s2 / n - square
        m3 = s3 / n - mean * (3 * m2 + square)
        m4 = s4 / n - 4 * mean * m3 - square * (6 * m2 + square)
        k2 = n * m2 / (n - 1)
        k3 = n**2 * m3 / ((n - 1) * (n - 2))
        k4 = n**2 * ((n + 1) * m4 - 3 * (n - 1) * m2**2) / ((n - 1) * (n - 2) * (n - 3))
        spread = np.where(k2 > 0, k2, np.nan)
        return k2, k3 / (spread * np.sqrt(spread)), k4 / spread**2


def correlation(parents: Array, pairs: Array, su: Array, sv: Array, suv: Array) -> Array:
    """The scale-scale correlation from sums over pairs. It needs four parents: one alone always gives 1."""
    product = su * sv
    return pairs * suv / np.where((parents >= MIN_CELLS) & (product != 0), product, np.nan)


def power_sums(values: Array) -> Array:
    """The first four power sums along the last axis, about the mean so that no precision is lost."""
    centred = values - values.sum(axis=-1, keepdims=True) / max(values.shape[-1], 1)
    square = centred * centred
    return np.array([x.sum(axis=-1) for x in (centred, square, square * centred, square * square)])


def spectra(coefficients: Coefficients, p: int = 2) -> Spectra:
    details = coefficients.details
    scales = range(2, max(details) + 1)
    kept = {j: ~np.isnan(details[j][0]) for j in scales}
    cells, parents, pairs = np.zeros((3, len(scales), 1), int)
    sums, products = np.zeros((4, len(scales), 3)), np.zeros((3, len(scales), 3))
    for row, j in enumerate(scales):
        cells[row] = np.count_nonzero(kept[j])
        sums[:, row] = power_sums(details[j].compress(kept[j], axis=1) / grid.cell_area(j + 1))
        if j + 1 in kept:
            both = kept[j + 1].reshape(-1, 4) & kept[j][:, None]
            children = np.flatnonzero(both)
            u, v = details[j].take(children // 4, axis=1) ** p, details[j + 1].take(children, axis=1) ** p
            parents[row], pairs[row] = np.count_nonzero(both.any(axis=1)), children.size
            products[:, row] = u.sum(axis=1), v.sum(axis=1), (u * v).sum(axis=1)
    variances, skewness, kurtosis = k_statistics(cells, *sums)
    values = np.array([skewness, kurtosis, correlation(parents, pairs, *products)])
    return Spectra(values, np.array([cells, cells, pairs])[..., 0], variances)


def pixel_moments(values: Array) -> Array:
    """Skewness and kurtosis of the observed pixels themselves."""
    observed = values[np.isfinite(values)]
    return np.array(k_statistics(np.array(observed.size), *power_sums(observed))[1:])


def average(values: Array, axis: int = 0) -> Array:
    """The mean over the angles at which each statistic is defined."""
    defined = np.isfinite(values)
    counts = defined.sum(axis=axis)
    return values.sum(axis=axis, where=defined, dtype=float) / np.where(counts > 0, counts, np.nan)
