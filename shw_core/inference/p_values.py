"""The global p of one family, the joint p of several, and their Monte-Carlo errors."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..sphere.grid import Array
from . import ranks, tails

_REACH = 3  # an error is a third of the distance that three standard errors span, on the longer side


def monte_carlo_error(fraction: float, n: int) -> float:
    r"""The binomial error :math:`\sqrt{f (1 - f) / n}` of a fraction, but at least that of one sky in n."""
    return math.sqrt(max(fraction * (1 - fraction), 1 / (n + 1)) / n)


def lowest_scores(score: xr.DataArray) -> Array:
    """Each simulation's lowest score over whatever angles the variable has."""
    return score.values.reshape(-1, score.sizes["simulation"]).min(axis=0)


def chance_from_scores(lowest: Array) -> float:
    return float(np.mean(lowest < ranks.rank_outside_99(lowest.size) + 1))


def chance_in_any(nulls: Iterable[xr.Dataset]) -> float:
    """The share of skies with a statistic outside 99% in any of some nulls of the same skies."""
    return chance_from_scores(np.min([lowest_scores(null["score"]) for null in nulls], axis=0))


def scores_of(values: Array, null: xr.Dataset, prefix: str = "") -> Array:
    """How extreme each value is, in each fold of the null (one, if it scores by ranks).

    Lower is more extreme.
    """
    if null.attrs["scoring"] == "tails":
        return tails.score(values, null[f"{prefix}tail"].values)
    return ranks.score(values, null[f"{prefix}order"].values, null["position"].values)[None]


def simulated_scores(null: xr.Dataset, prefix: str = "") -> xr.DataArray:
    return null[f"{prefix}tail_score" if null.attrs["scoring"] == "tails" else f"{prefix}score"]


def _error(p_at: Callable[[float], float], n: int) -> float:
    """`p_at` gives p with the data's score moved by so many of its standard errors.

    Near 0 and 1, and for a far tail, p errs much further one way than the other. So both parts of the
    error, the score's and that of counting skies (Wilson's interval), are taken on their longer side.
    """
    p = p_at(0)
    from_score = max(p_at(_REACH) - p, p - p_at(-_REACH))
    half = _REACH * math.sqrt(p * (1 - p) / n + (_REACH / n / 2) ** 2)
    from_count = (abs(0.5 - p) * _REACH**2 / n + half) / (1 + _REACH**2 / n)
    return math.hypot(from_score, from_count) / _REACH


def global_p(values: Array, null: xr.Dataset, prefix: str = "") -> tuple[float, float]:
    r"""Compute the global p of a sky's statistics, and its Monte-Carlo error.

    With s the lowest score among all of a sky's statistics, and n simulated skies,

    .. math:: p = \left(1 + \#\{i : s_i \le s_\mathrm{data}\}\right) / (n + 1)

    This is the usual Monte Carlo p, in which the data count as a sky (Besag and Clifford 1991).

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
    """
    scores, simulated = scores_of(values, null, prefix), lowest_scores(simulated_scores(null, prefix))
    lowest = scores.reshape(len(scores), -1).min(axis=1)

    def p_at(errors: float) -> float:
        moved = (
            lowest + errors * tails.score_error(lowest) if len(lowest) > 1 else ranks.moved(lowest, errors)
        )
        return tails.p_value(moved, simulated)

    return p_at(0), _error(p_at, simulated.size)


def p_of(scores: Array, simulated: Array) -> Array:
    """The global p of each of many fresh skies, from their lowest scores and the simulated ones."""
    return np.asarray((1 + np.searchsorted(np.sort(simulated), scores, "right")) / (simulated.size + 1))


def smallest_p(simulated: Sequence[Array], of_data: Sequence[float] | None = None) -> Array:
    """Each simulated sky's smallest global p over several families.

    Parameters
    ----------
    simulated
        For each family, the lowest score of every simulated sky.
    of_data
        The data's global p in each family. The data then count among the skies of which each p is a share.
    """
    by_family = []
    for at, scores in enumerate(simulated):
        step = 1 / (scores.size + 1)
        p = p_of(scores, scores) - step  # each sky counts itself already
        by_family.append(p if of_data is None else p + step * (p > of_data[at] - step / 2))
    return np.min(by_family, axis=0)


def joint_p(least: Any, smallest: Array) -> Array:
    r"""Compute the joint p of several families, in which each has an equal say.

    With q a sky's smallest global p, and n simulated skies,

    .. math:: p = \left(1 + \#\{i : q_i \le q_\mathrm{data}\}\right) / (n + 1)

    Parameters
    ----------
    least
        The data's q, or that of each of several skies.
    smallest
        The simulated skies', from `smallest_p`.
    """
    return p_of(least * (1 + 1e-9), smallest)  # ties may round apart
