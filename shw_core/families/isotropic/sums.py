"""From a scale's coefficients to its statistics."""

import numpy as np

from ...sphere.grid import Array
from .. import moments

STATISTICS = ("skewness", "kurtosis", "coldest", "hottest")


def from_sums(count: Array, sums: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    """From power sums (4, …, scale) and extremes, the values (…, statistic, scale) and the variances."""
    variance, skewness, kurtosis = moments.k_statistics(count, *sums)
    mean, spread = sums[0] / np.maximum(count, 1), np.sqrt(np.where(variance > 0, variance, np.nan))
    return np.stack(
        [skewness, kurtosis, (lowest - mean) / spread, (highest - mean) / spread], axis=-2
    ), variance


def summary(values: Array) -> Array:
    """Four power sums and the two extremes, in float64. Coefficients have a mean near 0."""
    pieces = np.array_split(values, 1 + values.size // 2**15)
    sums = np.sum([moments.power_sums(piece.astype(float), centred=False) for piece in pieces], axis=0)
    return np.append(sums, [values.min(initial=np.inf), values.max(initial=-np.inf)])
