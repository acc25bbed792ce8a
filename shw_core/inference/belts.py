"""From the statistics of skies with a known signal to an interval for the signal in a map."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..sphere.grid import Array
from .p_values import p_of

LEVELS = (68, 95)
SHARES = {68: math.erf(0.5**0.5), 95: 0.95}  # "68%" is the share within one standard deviation
_STEPS = 32  # of the belt, between two simulated amplitudes
# A map counts as no quieter than this share of the skies with no signal, or than this many if that is more.
_QUIETEST, _FEWEST_QUIET = 0.2, 30

Interval = tuple[float | None, float | None]  # an end is None where the belt does not close


def holds(interval: Interval | None, amplitude: float) -> bool:
    """Tell whether an amplitude lies in an interval. An open end holds all beyond it, and None holds none."""
    if interval is None:
        return False
    low, high = interval
    return (low is None or low <= amplitude) and (high is None or amplitude <= high)


class Weights(NamedTuple):
    """A linear estimator: the ``weights`` of some statistics, and their ``mean`` in skies with no signal."""

    weights: Array
    mean: Array

    def __call__(self, values: Array) -> Array:
        """Weigh statistics (…, statistic). One that is undefined counts as its mean."""
        return np.asarray(np.nan_to_num(values - self.mean) @ self.weights)


def weights_for(gaussian: Array, response: Array) -> Weights:
    r"""Find the weighted sum of some statistics that best measures a signal which shifts their means.

    With C their covariance in skies with no signal, and D the shift of their means for a unit amplitude,

    .. math:: \hat f = \frac{w \cdot (s - \bar s)}{w \cdot D}, \quad w = C^{-1} D

    Few skies give a poor C, so its correlations are shrunk as Ledoit and Wolf (2004) prescribe.

    Parameters
    ----------
    gaussian
        The statistics (sky, statistic) of skies with no signal.
    response
        D. A statistic that is ever undefined, or that never varies, gets no weight.

    Returns
    -------
    Weights
        They are w, not yet divided by w · D, which must be measured on other skies.
    """
    n, mean, spread = len(gaussian), gaussian.mean(axis=0), gaussian.std(axis=0)
    weights, used = np.zeros(mean.size), (spread > 0) & np.isfinite(response)
    if not used.any():
        return Weights(weights, np.nan_to_num(mean))
    standard, shift = (gaussian - mean)[:, used] / spread[used], response[used] / spread[used]
    _, singular, axes = np.linalg.svd(standard / math.sqrt(n), full_matrices=False)
    squares = np.sum(singular**4)
    scatter = (np.mean(np.sum(standard**2, axis=1) ** 2) - squares) / n
    shrinkage = np.clip(scatter / max(squares - used.sum(), 1e-12), 1e-6, 1)
    along = axes @ shift
    solved = axes.T @ (along / ((1 - shrinkage) * singular**2 + shrinkage))
    weights[used] = (solved + (shift - axes.T @ along) / shrinkage) / spread[used]
    return Weights(weights, np.nan_to_num(mean))


@dataclass(frozen=True, eq=False)
class NeymanBelt:
    """The estimates (amplitude, sky) of the same skies at several amplitudes, of which one is 0.

    The interval for a map is the amplitudes at which its estimate lies within the central 68% or 95% of the
    simulated ones (Neyman 1937). Between the amplitudes, each sky's estimate follows a cubic spline.
    """

    amplitudes: Array
    estimates: Array

    @property
    def sigma(self) -> float:
        """The standard deviation of the estimates of skies with no signal."""
        return float(self.estimates[self.amplitudes == 0].std(ddof=1))

    @cached_property
    def fine(self) -> Array:
        """The amplitudes at which the belt's `edges` are given."""
        count = self.amplitudes.size
        return np.interp(np.arange((count - 1) * _STEPS + 1) / _STEPS, np.arange(count), self.amplitudes)

    @cached_property
    def edges(self) -> dict[int, Array]:
        """The belt's lower and upper edge (side, amplitude) for each level. Level 0 has the median twice."""
        from scipy.interpolate import CubicSpline

        curves = CubicSpline(self.amplitudes, self.estimates)(self.fine)
        return {
            level: np.quantile(curves, [(1 - share) / 2, (1 + share) / 2], axis=1, method="weibull")
            for level, share in {0: 0.0, **SHARES}.items()
        }

    def interval(self, estimate: float, level: int) -> Interval | None:
        """Find the interval of a map with this estimate, or None if no simulated amplitude fits it."""
        lower, upper = self.edges[level]
        return _span(self.fine, np.minimum(estimate - lower, upper - estimate))


@dataclass(frozen=True, eq=False)
class UpperBelt:
    r"""The global scores (amplitude, sky) of the same skies at several amplitudes, the first of which is 0.

    A lower score is more extreme. With s the map's, an amplitude A is excluded where (Read 2002)

    .. math:: \mathrm{CL}_s = \frac{P(\mathrm{score} \ge s \mid A)}{P(\mathrm{score} \ge s \mid 0)}

    falls below 32% or 5%. That is 1 at A = 0, so the interval is never empty, and it covers at least as
    often as it says. Few skies are as quiet as a very quiet map, so its score is capped, which only widens
    the limit.
    """

    amplitudes: Array
    scores: Array

    def ratios(self, score: float) -> Array:
        """Compute CL_s at each amplitude."""
        quietest = max(round(_QUIETEST * self.scores.shape[1]), _FEWEST_QUIET)
        capped = min(score, np.sort(self.scores[0])[-quietest])
        as_quiet = np.count_nonzero(self.scores >= capped, axis=1) + 1
        return np.asarray(as_quiet / as_quiet[0])

    def p(self, score: float) -> float:
        """Compute the share of skies with no signal, the map among them, that are at least as extreme."""
        return float(p_of(np.array(score), self.scores[0]))

    def interval(self, score: float, level: int) -> Interval:
        """Find the interval, from 0, of a map with this score."""
        span = _span(self.amplitudes, self.ratios(score) - (1 - SHARES[level]))
        assert span
        return 0.0, span[1]


def _span(amplitudes: Array, margin: Array) -> Interval | None:
    """Find where a margin first rises to 0 and last falls below it, or None if it is negative throughout."""
    if not (inside := np.flatnonzero(margin >= 0)).size:
        return None

    def crossing(within: int, beyond: int) -> float | None:
        if not 0 <= beyond < margin.size:
            return None
        return float(np.interp(0, margin[[beyond, within]], amplitudes[[beyond, within]]))

    return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)
