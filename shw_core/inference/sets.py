"""The test of a whole set of maps against the skies of a null."""

import math
from typing import NamedTuple

import numpy as np

from ..sphere.grid import Array

SHUFFLES = 9999
_AT_ONCE = 250  # shuffles


class SetTest(NamedTuple):
    """The p of a set, and the column that differs most: in its ``"mean"`` or in its ``"scatter"``."""

    p: float
    column: int
    moment: str


def _standardised(scores: Array) -> Array:
    spread = scores.std(axis=0)
    return (scores - scores.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)


def _moment(of_set: Array, of_null: Array) -> str:
    """Name the moment of one statistic that is further off, in units of its Gaussian standard error."""
    tiny = np.finfo(float).tiny
    spread, own = max(of_null.std(ddof=1), tiny), max(of_set.std(ddof=1), tiny)
    in_scatter = abs(math.log(own) - math.log(spread)) * math.sqrt(2 * (of_set.size - 1))
    return (
        "mean" if abs(of_set.mean() - of_null.mean()) * of_set.size**0.5 >= in_scatter * spread else "scatter"
    )


def set_test(of_set: Array, of_null: Array, seed: int) -> SetTest | None:
    r"""Compare a set's mean and scatter of each statistic with the null's, by shuffling.

    All N maps and skies are ranked together, and the rank r becomes the normal score
    :math:`z = \Phi^{-1}(r / (N + 1))`. That gives every statistic the same say, however heavy its tails. The
    sum of z over the set measures its mean (van der Waerden's test), and that of z² its scatter (Klotz's).
    With each standardised over all N, and T the largest size of any of those sums,

    .. math:: p = \left(1 + \#\{b : T_b \ge T\}\right) / (B + 1)

    over B = 9,999 random choices of which ones count as the set. That is exact if the maps are independent
    draws of the null's model, and needs no covariance.

    Parameters
    ----------
    of_set, of_null
        The statistics (map, column) and (sky, column). A column that is undefined anywhere is left out.
    seed
        The seed of the shuffles.

    Returns
    -------
    SetTest or None
        None if no column is defined in all.
    """
    from scipy.special import ndtri
    from scipy.stats import rankdata

    pooled = np.concatenate([of_set, of_null]).astype(np.float32)  # the null's precision, so that ties stay
    if not (defined := np.flatnonzero(np.isfinite(pooled).all(axis=0))).size:
        return None
    normal = ndtri(rankdata(pooled[:, defined], axis=0) / (len(pooled) + 1))
    scores = np.hstack([_standardised(normal), _standardised(normal**2)]).astype(np.float32)
    in_set = (np.arange(len(pooled)) < len(of_set)).astype(np.float32)
    observed, rng, as_extreme = np.abs(in_set @ scores), np.random.default_rng(seed), 0
    for first in range(0, SHUFFLES, _AT_ONCE):
        shuffled = rng.permuted(np.tile(in_set, (min(_AT_ONCE, SHUFFLES - first), 1)), axis=1)
        as_extreme += int(np.sum(np.abs(shuffled @ scores).max(axis=1) >= observed.max() * (1 - 1e-5)))
    column = int(defined[observed.argmax() % defined.size])
    moment = _moment(of_set[:, column].astype(float), of_null[:, column].astype(float))
    return SetTest((1 + as_extreme) / (SHUFFLES + 1), column, moment)
