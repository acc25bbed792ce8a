"""The global p of one family, the joint p of several, and their Monte-Carlo errors."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import xarray as xr

from ..sphere.grid import Array
from . import ranks, tails

Interval = tuple[float, float]

# How many standard errors hold 68% and 95%: of a count, and of a jackknife of 20 folds, by Student's t.
_REACH = {68: (1.0, 1.03), 95: (1.96, 2.09)}


def monte_carlo_error(fraction: float, n: int) -> float:
    r"""Give a fraction's binomial error :math:`\sqrt{f (1 - f) / n}`, but at least that of one sky in n."""
    return math.sqrt(max(fraction * (1 - fraction), 1 / (n + 1)) / n)


def lowest_scores(score: xr.DataArray) -> Array:
    """Find each simulation's lowest score, over whatever angles the variable has."""
    return score.values.reshape(-1, score.sizes["simulation"]).min(axis=0)


def chance_from_scores(lowest: Array) -> float:
    """Compute the share of skies with a statistic outside 99%, from each sky's lowest tail rank."""
    return float(np.mean(lowest < ranks.rank_outside_99(lowest.size) + 1))


def chance_in_any(nulls: Iterable[xr.Dataset]) -> float:
    """Compute the share of skies with a statistic outside 99% in any of several nulls of the same skies."""
    return chance_from_scores(np.min([lowest_scores(null["score"]) for null in nulls], axis=0))


def expected_outliers(null: xr.Dataset) -> tuple[float, float]:
    """Compute the mean and the standard deviation of a fresh sky's number of statistics outside 99%.

    They are those of the null's own skies, scaled a little. A whole number of those lies beyond each end of
    an envelope, which is not quite the share of fresh skies that does.
    """
    counts, n = null["outlier_count"].sum("orientation").values, null.sizes["simulation"]
    scale = max(ranks.tail(99), 1 / (n + 1)) / (ranks.rank_outside_99(n) / n)
    return float(scale * counts.mean()), float(scale * counts.std(ddof=1))


def scores_of(values: Array, null: xr.Dataset, prefix: str = "") -> Array:
    """Score each value in each fold of the null, which is one if it scores by rank. Lower is more extreme."""
    if null.attrs["scoring"] == "tails":
        return tails.score(values, null[f"{prefix}tail"].values)
    return ranks.score(values, null[f"{prefix}order"].values, null["position"].values)[None]


def simulated_scores(null: xr.Dataset, prefix: str = "") -> xr.DataArray:
    return null[f"{prefix}tail_score" if null.attrs["scoring"] == "tails" else f"{prefix}score"]


def wilson(p: float, n: int, level: int) -> Interval:
    r"""Compute Wilson's interval for a share p of n skies, at a `level` of 68 or 95 percent.

    .. math:: p_\pm = \frac{p + z^2 / 2n \pm z \sqrt{p (1 - p) / n + z^2 / 4 n^2}}{1 + z^2 / n}

    Parameters
    ----------
    p, n
        The share, and the number of skies.
    level
        The interval's level, which sets the number z of standard errors.

    Returns
    -------
    low, high : float
    """
    z = _REACH[level][0]
    middle, half = p + z * z / (2 * n), z * math.sqrt(p * (1 - p) / n + (z / n / 2) ** 2)
    return (middle - half) / (1 + z * z / n), (middle + half) / (1 + z * z / n)


def _interval(p_at: Callable[[float], float], n: int, level: int) -> Interval:
    """Compute an interval for the p that a global p from n skies scatters about.

    Two things are uncertain: the data's score, which `p_at` moves by so many of its standard errors, and the
    count of skies beyond it. Near 0 and 1 each reaches much further to one side than to the other, so they
    are added in quadrature on each side apart.
    """
    p, errors = p_at(0), _REACH[level][1]
    low, high = wilson(p, n, level)
    below, above = math.hypot(p - p_at(-errors), p - low), math.hypot(p_at(errors) - p, high - p)
    return max(p - below, 0.0), min(p + above, 1.0)


def global_p(values: Array, null: xr.Dataset, prefix: str = "") -> tuple[float, float, Interval]:
    r"""Compute the global p of a sky's statistics, with its Monte-Carlo error and interval.

    With s the lowest score among all of a sky's statistics, and n simulated skies,

    .. math:: p = \left(1 + \#\{i : s_i \le s_\mathrm{data}\}\right) / (n + 1)

    This is the usual Monte Carlo p, in which the data count as a sky.

    Parameters
    ----------
    values
        The statistics, in the shape of the null's.
    null
        One family's null.
    prefix
        Which of its sets of statistics to use, such as ``"average_"``.

    Returns
    -------
    p, error : float
        The error is half the width of the 68% interval.
    interval : tuple of float
        The 95% interval.
    """
    scores, simulated = scores_of(values, null, prefix), lowest_scores(simulated_scores(null, prefix))
    lowest = scores.reshape(len(scores), -1).min(axis=1)

    def p_at(errors: float) -> float:
        if len(lowest) == 1:
            return tails.p_value(ranks.moved(lowest, errors), simulated)
        return tails.p_value(lowest + errors * tails.score_error(lowest), simulated)

    low, high = _interval(p_at, simulated.size, 68)
    return p_at(0), (high - low) / 2, _interval(p_at, simulated.size, 95)


def p_of(scores: Array, simulated: Array) -> Array:
    """Compute the global p of each of many fresh skies, from their lowest scores and the simulated ones."""
    return np.asarray((1 + np.searchsorted(np.sort(simulated), scores, "right")) / (simulated.size + 1))


def smallest_p(simulated: Sequence[Array], of_data: Sequence[float] | None = None) -> Array:
    """Compute each simulated sky's smallest global p over several families.

    Parameters
    ----------
    simulated
        For each family, the lowest score of every simulated sky.
    of_data
        The data's global p in each family. The data then count among the skies of which each p is a share.

    Returns
    -------
    numpy.ndarray
        One p for each simulated sky.
    """
    by_family = []
    for at, scores in enumerate(simulated):
        step = 1 / (scores.size + 1)
        p = p_of(scores, scores) - step  # each sky counts itself already
        by_family.append(p if of_data is None else np.where(p > of_data[at] - step / 2, p + step, p))
    return np.min(by_family, axis=0)


def joint_p(least: Array | float, smallest: Array) -> Array:
    r"""Compute the joint p of several families, in which each has an equal say.

    With q a sky's smallest global p, and n simulated skies,

    .. math:: p = \left(1 + \#\{i : q_i \le q_\mathrm{data}\}\right) / (n + 1)

    Parameters
    ----------
    least
        The data's q, or that of each of several skies.
    smallest
        The q of each simulated sky, from `smallest_p`.

    Returns
    -------
    numpy.ndarray
        The joint p, in the shape of `least`.
    """
    return p_of(np.asarray(least) * (1 + 1e-9), smallest)  # ties may round apart
