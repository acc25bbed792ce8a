"""Variance, skewness and kurtosis from power sums, for every family."""

import numpy as np

from ..sphere.grid import Array

MIN_CELLS = 4


def k_statistics(n: Array, s1: Array, s2: Array, s3: Array, s4: Array) -> tuple[Array, Array, Array]:
    r"""Compute variance, skewness and excess kurtosis by k-statistics (Barreiro et al. 2000, section 2.3).

    The power sums :math:`s_r = \sum x^r` give the mean :math:`\bar x = s_1 / n` and the central moments

    .. math::
        m_2 = \frac{s_2}{n} - \bar x^2, \quad m_3 = \frac{s_3}{n} - 3 \bar x m_2 - \bar x^3, \quad
        m_4 = \frac{s_4}{n} - 4 \bar x m_3 - 6 \bar x^2 m_2 - \bar x^4

    The unbiased estimators of the cumulants, or k-statistics, are then

    .. math::
        k_2 = \frac{n\, m_2}{n - 1}, \quad k_3 = \frac{n^2 m_3}{(n - 1)(n - 2)}, \quad
        k_4 = \frac{n^2 \left[(n + 1) m_4 - 3 (n - 1) m_2^2\right]}{(n - 1)(n - 2)(n - 3)}

    `shw_core.paper.skewness_and_kurtosis` is the plain version, which starts from the values themselves.

    Parameters
    ----------
    n
        The number of values x in each sample.
    s1, s2, s3, s4
        The sums of their first four powers. All five arrays broadcast together.

    Returns
    -------
    variance, skewness, kurtosis : numpy.ndarray
        :math:`k_2`, :math:`k_3 / k_2^{3/2}` and :math:`k_4 / k_2^2`. All are NaN for fewer than four values,
        and the last two also where the variance is not positive.
    """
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
    """Sum the first four powers of the values along their last axis.

    If `centred`, the mean is subtracted first, which is more precise. Sums of several parts of a sample can
    be added only if they are not centred.
    """
    if centred:
        values = values - values.sum(axis=-1, keepdims=True) / max(values.shape[-1], 1)
    square = values * values
    return np.array([power.sum(axis=-1) for power in (values, square, square * values, square * square)])


def average(values: Array, axis: int = 0) -> Array:
    """Average each statistic over the angles, along `axis`, at which it is defined."""
    defined = np.isfinite(values)
    counts = defined.sum(axis=axis)
    return values.sum(axis=axis, where=defined, dtype=float) / np.where(counts > 0, counts, np.nan)
