"""Order statistics, quantiles and tail ranks, as plain array numerics.

A distribution is stored as its sorted samples at chosen 1-based `positions`, along the last axis. Here those
samples are called ``order``, and their positions ``stored``. The sample at position k of n has a fraction
k / (n + 1) of fresh skies below it.

A sky's tail rank is its place from the nearer end, so the most extreme sky has rank 1. Ranks count the
outliers of every null. A null of format 1 has no fitted tails, so its global p comes from ranks too, by
`score`.
"""

import numpy as np

from ..sphere.grid import Array

LEVELS = (68, 95, 99)
_FAR_BEYOND = 0.25  # the fraction at three times the envelope's distance, where no other run would reach


def tail(level: float) -> float:
    """Give the share of skies in each tail beyond a central interval of `level` percent."""
    return (100 - level) / 200


def rank_outside_99(n: int) -> int:
    """Give the highest tail rank that lies outside the 99% envelope of n skies."""
    return max(1, (n + 1) // 200)


def _yardstick(n: int) -> int:
    """Choose the rank that sets the unit of distance: the 99% envelope's, or a higher one for few skies."""
    return max(rank_outside_99(n), min(10, n // 5))


def positions(n: int) -> Array:
    """Choose the positions to store: the far tails, the envelopes, and enough to interpolate."""
    half = (n + 1) / 2
    exact = [half, _yardstick(n), _yardstick(n) - 1, *(tail(level) * (n + 1) for level in LEVELS)]
    spread = [*range(1, 17), *np.geomspace(16, max(n / 10, 16), 26), *np.linspace(n / 10, half, 21)]
    lower = np.concatenate([np.floor(exact), np.ceil(exact), np.round(spread)]).clip(1, n).astype(np.int32)
    return np.union1d(lower, n + 1 - lower)


def at_position(order: Array, stored: Array, position: float) -> Array:
    """Interpolate the sorted samples linearly, at a position that need not be whole or stored."""
    position = min(max(position, stored[0]), stored[-1])
    right = max(int(np.searchsorted(stored, position)), 1)
    weight = (position - stored[right - 1]) / (stored[right] - stored[right - 1])
    low = order[..., right - 1].astype(float)
    return low + weight * (order[..., right] - low)  # exact between equal samples


def quantile(order: Array, stored: Array, fraction: float) -> Array:
    r"""Compute a quantile of a stored distribution.

    With :math:`x_{(k)}` the k-th smallest of n samples, interpolated linearly between stored positions,

    .. math:: Q(f) = x_{(k)}, \quad k = f\, (n + 1)

    Parameters
    ----------
    order, stored
        The sorted samples along a last axis, and their positions.
    fraction
        The fraction f of skies that are to lie below the quantile.

    Returns
    -------
    numpy.ndarray
        The quantile. It is never beyond the least or the greatest sample.
    """
    return at_position(order, stored, fraction * (stored[-1] + 1))


def position_of(values: Array, order: Array, stored: Array) -> Array:
    r"""Find where fresh values fall among n samples. This is the inverse of `at_position`.

    Between the stored samples :math:`x_{(a)}` and :math:`x_{(b)}`, the position of x is

    .. math:: k = a + (b - a)\, \frac{x - x_{(a)}}{x_{(b)} - x_{(a)}}

    and its percentile is 100 k / (n + 1). A value that ties with several samples falls in the middle of them.

    Parameters
    ----------
    values
        One value for each distribution.
    order, stored
        The sorted samples along a last axis, and their positions.

    Returns
    -------
    numpy.ndarray
        The positions: 0.5 below every sample, n + 0.5 above them all, and NaN where undefined.
    """
    below = (order <= values[..., None]).sum(axis=-1)
    right = below.clip(1, stored.size - 1)
    low, high = (np.take_along_axis(order, index[..., None], -1)[..., 0] for index in (right - 1, right))
    weight = (values - low) / np.where(high > low, high - low, np.inf)
    position = stored[right - 1] + weight * (stored[right] - stored[right - 1])
    position = np.where(below == 0, 0.5, np.where(below == stored.size, stored[-1] + 0.5, position))
    first = (order < values[..., None]).sum(axis=-1)
    middle_of_tie = (stored[first.clip(0, stored.size - 1)] + stored[below - 1]) / 2
    position = np.where(below > first + 1, middle_of_tie, position)
    return np.where(np.isfinite(values) & np.isfinite(low), position, np.nan)


def score(values: Array, order: Array, stored: Array) -> Array:
    r"""Score fresh values by rank, as if each had been one of the samples.

    With r the tail rank of x, m the median, and d the distance from m to the envelope on the side of x,

    .. math:: s = r + \frac{d}{d + |x - m|}

    The fraction only breaks ties between equal ranks.

    Parameters
    ----------
    values
        One value for each distribution.
    order, stored
        The sorted samples along a last axis, and their positions.

    Returns
    -------
    numpy.ndarray
        The scores. Lower is more extreme, and an undefined value scores infinity.
    """
    n, k = int(stored[-1]), _yardstick(int(stored[-1]))
    below = np.floor(position_of(values, order, stored))
    # Among the samples, a value beyond the yardstick would itself push the yardstick one place outwards.
    lower = np.clip(values, at_position(order, stored, k - 1), at_position(order, stored, k))
    upper = np.clip(values, at_position(order, stored, n + 1 - k), at_position(order, stored, n + 2 - k))
    rank, median = 1 + np.minimum(below, n - below), quantile(order, stored, 0.5)
    unit = np.where(values > median, upper - median, median - lower)
    with np.errstate(invalid="ignore"):
        scores = (rank + np.nan_to_num(unit / (unit + np.abs(values - median)))).astype(np.float32)
    return np.where(np.isnan(below), np.inf, scores)


def moved(scores: Array, errors: float) -> Array:
    r"""Move scores by z = `errors` standard errors of their rank r, to :math:`(\sqrt{r} + z / 2)^2`.

    A rank is a Poisson count, whose square root has a standard error of 1/2.
    """
    rank = np.floor(scores)
    if not errors or not np.isfinite(scores).all() or scores < 1 + _FAR_BEYOND:
        return scores
    return np.maximum(np.sqrt(rank) + errors / 2, 0) ** 2 + (scores - rank)


def in_order(columns: Array) -> Array:
    """Sort the skies of each column (column, sky) from the lowest value up, and ties by their number."""
    if columns.dtype != np.float32:
        return np.argsort(columns, kind="stable")
    # Integers that hold the value's bits above the sky's number sort twice as fast as argsort does.
    bits = np.add(columns, np.float32(0), order="C").view(np.int32)  # adding 0 makes -0 a tie with it
    bits ^= (bits >> 31) & 0x7FFFFFFF  # the bits of negative numbers run backwards
    keys = bits.astype(np.int64)
    keys <<= 32
    keys |= np.arange(columns.shape[1])
    keys.sort()
    keys &= 0xFFFFFFFF
    return keys


def count_outliers(samples: Array, order: Array) -> Array:
    """Count the statistics outside 99% (orientation, sky) in samples (sky, orientation, …)."""
    stored, share = positions(len(samples)), tail(99)
    lower, upper = (quantile(order, stored, end).astype(samples.dtype) for end in (share, 1 - share))
    counts = np.empty(samples.shape[:2], np.int32)
    for first in range(0, len(samples), 32):  # so that no temporary is as large as the samples
        some = samples[first : first + 32]
        counts[first : first + 32] = (
            ((some < lower) | (some > upper)).reshape(*some.shape[:2], -1).sum(axis=2)
        )
    return counts.T


def _tied_ranks(ordered: Array) -> Array:
    """Count, for each sorted sample, those that are at least as extreme on its nearer side."""
    at_most = np.searchsorted(ordered, ordered, "right")
    return np.minimum(at_most, ordered.size - np.searchsorted(ordered, ordered))


def summarise(samples: Array) -> tuple[Array, Array]:
    """Reduce samples (sky, …) to their order statistics (…, position) and each sky's lowest tail rank."""
    n, stored = len(samples), positions(len(samples))
    columns = samples.reshape(n, -1).T
    order = np.full((len(columns), stored.size), np.nan, samples.dtype)
    lowest = np.full(n, np.inf, np.float32)
    tail_rank = np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1)).astype(np.float32)
    defined = np.flatnonzero(np.isfinite(columns).all(axis=1))
    skies = in_order(columns[defined])
    order[defined] = columns[defined[:, None], skies[:, stored - 1]]
    tied = (np.diff(order[defined]) == 0).any(axis=1)
    for column, ranked, has_ties in zip(defined, skies, tied, strict=True):
        np.minimum.at(lowest, ranked, _tied_ranks(columns[column, ranked]) if has_ties else tail_rank)
    return order.reshape(*samples.shape[1:], stored.size), lowest
