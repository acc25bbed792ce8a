"""How a map's fine scatter follows a noise map."""

import math

import numpy as np

from ..sphere import grid
from ..sphere.grid import Array

_MOST_CELLS = 500_000  # that a fit looks at


def scatter_slope(values: Array, variance: Array) -> tuple[float, float]:
    r"""Fit how the scatter within cells of four pixels grows with their stated noise variance.

    For siblings a, b, c and d, the sky adds only a constant to

    .. math:: \langle (a - b - c + d)^2 \rangle = \mathrm{const} + s \sum \sigma^2

    Parameters
    ----------
    values, variance
        NESTED maps of the sky, with NaN where it is masked, and of its noise variance in any unit.

    Returns
    -------
    slope, error : float
        The slope s and its standard error, which is infinite if the variance is even.
    """
    step = 1 + values.size // (4 * _MOST_CELLS)
    scatter = (values.reshape(-1, 4)[::step] @ grid.CURVATURE) ** 2
    variance = variance.reshape(-1, 4)[::step].sum(axis=1)
    usable = np.isfinite(scatter) & np.isfinite(variance)
    scatter, variance = scatter[usable], variance[usable]
    if scatter.size < 50 or np.ptp(variance) <= 1e-6 * variance.mean() or not scatter.any():
        return 0.0, math.inf
    scatter, unit = scatter / scatter.mean(), scatter.mean() / variance.mean()
    design = np.column_stack([np.ones(scatter.size), variance / variance.mean()])
    expected = np.ones(scatter.size)
    for _ in range(4):  # a squared Gaussian's error is proportional to its mean
        weighted = design / expected[:, None]
        fit = np.linalg.lstsq(weighted, scatter / expected, rcond=None)[0]
        expected = (design @ fit).clip(0.02)
    spread = np.var((scatter - design @ fit) / expected)
    return fit[1] * unit, math.sqrt(spread * np.linalg.pinv(weighted.T @ weighted)[1, 1]) * unit
