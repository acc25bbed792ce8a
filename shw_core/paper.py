"""The test of Barreiro et al. (2000) in plain NumPy, to be read beside the paper.

shw computes the same numbers faster, in `families/haar/`, and a test holds that code to this. A map here is a
NESTED array with NaN where it is masked. At scale j it has 12 × 4^(j-1) cells, and the children of cell l are
the cells 4l … 4l + 3 of the next scale: south, east, west and north.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FEWEST_CELLS = 4  # a statistic of fewer is undefined


def details(sky: Array) -> dict[int, Array]:
    r"""Compute the spherical Haar details of a map (the paper's section 2.1 and appendix).

    With a, b, c and d the approximations of a cell's children, and μ their area,

    .. math::
        \lambda = \frac{a + b + c + d}{4}, \quad \gamma_1 = \mu (a + c - b - d), \quad
        \gamma_2 = \mu (b - d), \quad \gamma_3 = \mu (a - c)

    A cell with any masked pixel under it loses all three details.

    Parameters
    ----------
    sky
        The map, which is the approximation at the finest scale J.

    Returns
    -------
    dict
        For each scale j = 2 … J - 1, the details by type m and cell.
    """
    approximation, by_scale = sky, {}
    finest = round(np.log(sky.size / 12) / np.log(4)) + 1
    for j in range(finest - 1, 1, -1):
        area = 4 * np.pi / approximation.size
        a, b, c, d = approximation.reshape(-1, 4).T
        approximation = (a + b + c + d) / 4
        gamma = area * np.array([a + c - b - d, b - d, a - c])
        by_scale[j] = np.where(np.isnan(approximation), np.nan, gamma)
    return by_scale


def skewness_and_kurtosis(gamma: Array) -> tuple[float, float]:
    r"""Compute the skewness and the excess kurtosis of some details (the paper's section 2.3).

    From the central moments :math:`m_r` of the n details, the unbiased cumulants (k-statistics) are

    .. math::
        k_2 = \frac{n\, m_2}{n - 1}, \quad k_3 = \frac{n^2 m_3}{(n - 1)(n - 2)}, \quad
        k_4 = \frac{n^2 \left[(n + 1) m_4 - 3 (n - 1) m_2^2\right]}{(n - 1)(n - 2)(n - 3)}

    Parameters
    ----------
    gamma
        The details of one scale and type, with NaN where they are masked.

    Returns
    -------
    skewness, kurtosis : float
        :math:`k_3 / k_2^{3/2}` and :math:`k_4 / k_2^2`.
    """
    kept = gamma[~np.isnan(gamma)]
    if (n := kept.size) < FEWEST_CELLS:
        return np.nan, np.nan
    m2, m3, m4 = (np.mean((kept - kept.mean()) ** r) for r in (2, 3, 4))
    k2 = n * m2 / (n - 1)
    k3 = n**2 * m3 / ((n - 1) * (n - 2))
    k4 = n**2 * ((n + 1) * m4 - 3 * (n - 1) * m2**2) / ((n - 1) * (n - 2) * (n - 3))
    return k3 / k2**1.5, k4 / k2**2


def correlation(parent: Array, child: Array, power: int = 2) -> float:
    r"""Compute the scale-scale correlation of two neighbouring scales (the paper's section 2.3).

    Over the N pairs of a cell and one of its children in which neither is masked,

    .. math:: C = \frac{N \sum u v}{\sum u \sum v}, \quad u = \gamma_j^p, \quad v = \gamma_{j+1}^p

    Parameters
    ----------
    parent, child
        The details of one type at the scales j and j + 1, with NaN where they are masked.
    power
        The power p. The paper's test uses 2.

    Returns
    -------
    float
        It is near 1 if the two scales are independent.
    """
    if np.count_nonzero(~np.isnan(parent)) < FEWEST_CELLS:
        return np.nan
    u, v = np.repeat(parent, 4) ** power, child**power
    kept = ~np.isnan(u + v)
    return float(kept.sum() * np.sum(u[kept] * v[kept]) / (u[kept].sum() * v[kept].sum()))


def statistics(sky: Array) -> Array:
    """Compute the paper's three statistics of a map, at one orientation.

    Parameters
    ----------
    sky
        The map, turned already.

    Returns
    -------
    numpy.ndarray
        Skewness, kurtosis and correlation, by scale j = 2 … J - 1 and type m. The finest scale has no
        correlation.
    """
    gamma = details(sky)
    table = np.full((3, len(gamma), 3), np.nan)
    for j in gamma:
        for m in range(3):
            table[:2, j - 2, m] = skewness_and_kurtosis(gamma[j][m])
            if j + 1 in gamma:
                table[2, j - 2, m] = correlation(gamma[j][m], gamma[j + 1][m])
    return table


def outliers(data: Array, simulated: Array) -> tuple[int, float]:
    """Compare the data's statistics with those of Gaussian skies, as the paper does.

    Parameters
    ----------
    data
        The `statistics` of the map at each orientation.
    simulated
        The same for each of many Gaussian skies with the data's mask, along a first axis.

    Returns
    -------
    count : int
        How many of the data's statistics are outside the central 99% of the simulated ones.
    chance : float
        The share of simulated skies that have at least one outside. For the paper's 126 it is 0.69.
    """
    lower, upper = np.quantile(simulated, [0.005, 0.995], axis=0, method="weibull")
    outside = (simulated < lower) | (simulated > upper)
    chance = outside.reshape(len(simulated), -1).any(axis=1).mean()
    return int(np.sum((data < lower) | (data > upper))), float(chance)
