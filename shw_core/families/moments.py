"""Moments as plain array numerics, for every family."""

import numpy as np

from ..sphere.grid import Array

MIN_CELLS = 4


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


def power_sums(values: Array, *, centred: bool = True) -> Array:
    """The first four power sums along the last axis; about the mean, unless they are to be added up."""
    if centred:
        values = values - values.sum(axis=-1, keepdims=True) / max(values.shape[-1], 1)
    square = values * values
    return np.array([x.sum(axis=-1) for x in (values, square, square * values, square * square)])


def pixel_moments(values: Array) -> Array:
    """Skewness and kurtosis of the observed pixels themselves."""
    observed = values[np.isfinite(values)]
    return np.array(k_statistics(np.array(observed.size), *power_sums(observed))[1:])


def average(values: Array, axis: int = 0) -> Array:
    """The mean over the angles at which each statistic is defined."""
    defined = np.isfinite(values)
    counts = defined.sum(axis=axis)
    return values.sum(axis=axis, where=defined, dtype=float) / np.where(counts > 0, counts, np.nan)
