"""The four statistics of an isotropic wavelet's coefficients."""

import numpy as np

from ...sphere.grid import Array
from .. import moments

STATISTICS = ("skewness", "kurtosis", "coldest", "hottest")


def from_sums(count: Array, sums: Array, lowest: Array, highest: Array) -> tuple[Array, Array]:
    r"""Compute the four statistics of each scale from sums over its kept coefficients W.

    The skewness, the kurtosis and the variance :math:`k_2` are those of `moments.k_statistics`, and

    .. math::
        \mathrm{coldest} = \frac{\min W - \bar W}{\sqrt{k_2}}, \quad
        \mathrm{hottest} = \frac{\max W - \bar W}{\sqrt{k_2}}

    Parameters
    ----------
    count
        The number of kept coefficients at each scale.
    sums
        The sums of their first four powers (4, …, scale).
    lowest, highest
        Their extremes (…, scale).

    Returns
    -------
    values : numpy.ndarray
        The statistics (…, statistic, scale).
    variances : numpy.ndarray
        The variance of the coefficients (…, scale).
    """
    variance, skewness, kurtosis = moments.k_statistics(count, *sums)
    mean, spread = sums[0] / np.maximum(count, 1), np.sqrt(np.where(variance > 0, variance, np.nan))
    coldest, hottest = (lowest - mean) / spread, (highest - mean) / spread
    return np.stack([skewness, kurtosis, coldest, hottest], axis=-2), variance


def summary(values: Array) -> Array:
    """Return the four power sums and the two extremes of some coefficients, in float64.

    The sums need no centring, because the coefficients have a mean near 0.
    """
    chunks = np.array_split(values, 1 + values.size // 2**15)
    sums = np.sum([moments.power_sums(chunk.astype(float), centred=False) for chunk in chunks], axis=0)
    return np.append(sums, [values.min(initial=np.inf), values.max(initial=-np.inf)])
