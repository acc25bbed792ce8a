"""The statistics averaged over a set of orientations.

A tilt changes which cells the mask leaves, and with them a statistic's distribution. So each value is first
standardised by the null of its own orientation. About the pole no such care is needed, and the average there
is a plain mean: see `families.moments.average`.
"""

import numpy as np
import xarray as xr

from ..families import Family, moments
from ..sphere.grid import Array

_CHUNK = 2**17  # values that are standardised at once, which then stay in the processor's cache


@np.errstate(all="ignore")
def of_fresh(values: Array, null: xr.Dataset, family: Family) -> Array:
    r"""Average the statistics of skies that are not among the null's.

    With :math:`\mu_R` and :math:`\sigma_R` the mean and the standard deviation of the null at orientation R,

    .. math:: A = \left\langle f\!\left(\frac{x_R - \mu_R}{\sigma_R}\right) \right\rangle_R

    where the mean is over the orientations at which the statistic is defined, and f is `Family.invariants`.

    Parameters
    ----------
    values
        The statistics (sky, orientation, …).
    null
        The null of the same orientations.
    family
        The family of both.

    Returns
    -------
    numpy.ndarray
        The averages (sky, …).
    """
    return moments.average(family.invariants((values - null["mean"].values) / null["std"].values), axis=1)


@np.errstate(all="ignore")
def of_simulated(samples: Array, mean: Array, std: Array, family: Family) -> Array:
    r"""Average the statistics of the null's own skies, as `of_fresh` does those of the data.

    The data have no part in the mean and the standard deviation that standardise them. So a simulated sky is
    standardised by the other n − 1 alone, or it would look more usual than the data can. With z its
    standardised value among all n, that is

    .. math:: z' = \frac{n z}{n - 1} \sqrt{\frac{n - 2}{n - 1 - n z^2 / (n - 1)}}

    Parameters
    ----------
    samples
        The statistics (sky, orientation, …).
    mean, std
        Their mean and standard deviation over the skies.
    family
        The family of the statistics.

    Returns
    -------
    numpy.ndarray
        The averages (sky, …).
    """
    n, step = len(samples), max(_CHUNK // mean.size, 1)
    averages = np.empty((n, *mean.shape[1:]), np.float32)
    for first in range(0, n, step):
        z = (samples[first : first + step] - mean) / std
        left_out = z * np.sqrt(n**2 * (n - 2) / (n - 1) / ((n - 1) ** 2 - n * z * z))
        averages[first : first + step] = moments.average(family.invariants(left_out), axis=1)
    return averages
