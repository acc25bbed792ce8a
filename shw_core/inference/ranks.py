"""Order statistics and extremeness scores, as plain array numerics.

A distribution is stored as its sorted samples at chosen 1-based `positions`, along the last axis. The
sample at position k of n has a fraction k / (n + 1) of fresh skies below it.

Null format 1 judged extremeness by a score: a two-sided tail rank (1 for the most extreme sky) plus a
fraction that shrinks with distance from the median, in units of the envelope's own distance. `score` gives
the data theirs, so that those files keep their p. Later formats keep the ranks only to count outliers.
"""

import numpy as np

from ..sphere.grid import Array

LEVELS = (68, 95, 99)
_FAR_BEYOND = 0.25  # the fraction at three times the envelope's distance, where no other run would reach


def tail(level: float) -> float:
    return (100 - level) / 200


def rank_outside_99(n: int) -> int:
    """The highest tail rank that lies outside the 99% envelope."""
    return max(1, (n + 1) // 200)


def _yardstick(n: int) -> int:
    """The rank that sets the unit of distance: the 99% envelope, or one further in if few skies fix it."""
    return max(rank_outside_99(n), min(10, n // 5))


def positions(n: int) -> Array:
    """Every position in the far tails and beside the envelopes, and enough others to interpolate."""
    half = (n + 1) / 2
    exact = [half, _yardstick(n), _yardstick(n) - 1, *(tail(level) * (n + 1) for level in LEVELS)]
    spread = [*range(1, 17), *np.geomspace(16, max(n / 10, 16), 26), *np.linspace(n / 10, half, 21)]
    lower = np.concatenate([np.floor(exact), np.ceil(exact), np.round(spread)]).clip(1, n).astype(np.int32)
    return np.union1d(lower, n + 1 - lower)


def at_position(order: Array, stored: Array, position: float) -> Array:
    position = min(max(position, stored[0]), stored[-1])
    right = max(int(np.searchsorted(stored, position)), 1)
    weight = (position - stored[right - 1]) / (stored[right] - stored[right - 1])
    low = order[..., right - 1].astype(float)
    return low + weight * (order[..., right] - low)  # exact between equal samples


def quantile(order: Array, stored: Array, fraction: float) -> Array:
    return at_position(order, stored, fraction * (stored[-1] + 1))


def position_of(values: Array, order: Array, stored: Array) -> Array:
    """Where fresh values fall: 0.5 below every sample, n + 0.5 above them all, NaN if undefined.

    One that ties with several samples falls in the middle of them.
    """
    below = (order <= values[..., None]).sum(axis=-1)
    right = below.clip(1, stored.size - 1)
    low, high = (np.take_along_axis(order, index[..., None], -1)[..., 0] for index in (right - 1, right))
    weight = (values - low) / np.where(high > low, high - low, np.inf)
    position = stored[right - 1] + weight * (stored[right] - stored[right - 1])
    position = np.where(below == 0, 0.5, np.where(below == stored.size, stored[-1] + 0.5, position))
    first = (order < values[..., None]).sum(axis=-1)
    position = np.where(
        below > first + 1, (stored[first.clip(0, stored.size - 1)] + stored[below - 1]) / 2, position
    )
    return np.where(np.isfinite(values) & np.isfinite(low), position, np.nan)


def _scores(values: Array, rank: Array, median: Array, lower: Array, upper: Array) -> Array:
    unit = np.where(values > median, upper - median, median - lower)
    with np.errstate(invalid="ignore"):
        return (rank + np.nan_to_num(unit / (unit + np.abs(values - median)))).astype(np.float32)


def score(values: Array, order: Array, stored: Array) -> Array:
    """The scores of fresh values, as if each had been ranked among the samples. Undefined ones are inf."""
    n, k = int(stored[-1]), _yardstick(int(stored[-1]))
    below = np.floor(position_of(values, order, stored))
    # Among the samples, a value beyond the yardstick would itself push the yardstick one place outwards.
    lower = np.clip(values, at_position(order, stored, k - 1), at_position(order, stored, k))
    upper = np.clip(values, at_position(order, stored, n + 1 - k), at_position(order, stored, n + 2 - k))
    scores = _scores(values, 1 + np.minimum(below, n - below), quantile(order, stored, 0.5), lower, upper)
    return np.where(np.isnan(below), np.inf, scores)


def moved(scores: Array, errors: float) -> Array:
    """Scores moved by so many standard errors of their rank, which is a Poisson count."""
    rank = np.floor(scores)
    if not errors or not np.isfinite(scores).all() or scores < 1 + _FAR_BEYOND:
        return scores
    return np.maximum(np.sqrt(rank) + errors / 2, 0) ** 2 + (scores - rank)


def in_order(columns: Array) -> Array:
    """The skies of each of some columns (column, sky), from the lowest value up, and ties by their number."""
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


def _tied_ranks(ordered: Array) -> Array:
    """Each sorted sample's count of those that are at least as extreme, on its nearer side."""
    return np.minimum(
        np.searchsorted(ordered, ordered, "right"), ordered.size - np.searchsorted(ordered, ordered)
    )


def summarise(samples: Array) -> tuple[Array, Array]:
    """From samples (sky, ...): the order statistics (..., position), and each sky's lowest tail rank."""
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
