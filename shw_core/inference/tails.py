"""How extreme a value is, under tails fitted to the simulations.

A handful of samples fixes a far tail's rank, so ranks make the global p depend on the seed. Here each tail
is a generalised Pareto curve, fitted to the outer tenth of the skies.

- Out to 1 sky in 500, a score is the logarithm of the tail's probability. Beyond, it falls by 1 for each
  width of the tail. That leans on no far extrapolation. It also favours heavy tails, such as the kurtosis's
  upper one, which is where signals show: the Pareto curve's own far tail loses power at 90 angles.
- With many angles, a statistic's tails have one shape for all of them, and each angle keeps its own mean
  and width. That is where most of the steadiness comes from.
- No sky is scored by a fit that it took part in. The skies are dealt into FOLDS folds, and each fold is
  scored, like the data, by a fit to the others. So p is calibrated however poor the fit is.
- The spread of the data's score among the folds is a jackknife, which gives p its error.
- A tail that starts on a value that many skies share, as a count's does, is a step and then an exponential.
  Its "shape" is _STEPPED plus the height of that step.

A fit has the axes (fold, angle, column, side, parameter). On the lower side, values are negated first.
"""

import math

import numpy as np

from ..sphere.grid import Array
from .ranks import in_order

FOLDS = 20
SIDES = ("lower", "upper")
PARAMETERS = ("threshold", "width", "shape")
POOLED_FROM = 10  # angles
_SHARE = 0.1  # of the skies lie beyond a threshold
_FEWEST = 100  # samples in a tail; with few skies it reaches further in, up to a third of them
_SHAPE_PRIOR = 100  # a tail of this many samples has its shape drawn half way to the exponential's, 0
_CURVED_TO = 0.002  # the tail probability at which the Pareto curve gives way to a straight line
_TIED = 0.02  # of the skies, at the value where a tail starts
_STEPPED = 10.0
_UNSEEN = 0.15  # skies: what stands for a count of none
_CHUNK = 2**16  # values that are scored at once, which then stay in the processor's cache
_STEP = 128  # scores are rounded to 1 / _STEP, so that they compress


def dealing(groups: Array) -> Array:
    """Order the skies so that those of one group, which are not independent, mostly share a fold."""
    order = np.empty(groups.size, int)
    order[np.argsort(np.arange(groups.size) % FOLDS, kind="stable")] = np.argsort(groups, kind="stable")
    return order


def _fold_sums(folds: Array, values: Array) -> Array:
    """Sum the powers 0, 1 and 2 of values (sample, column) outside each fold, as (3, fold, column)."""
    columns = values.shape[1]
    bins = (folds * columns + np.arange(columns)).ravel()
    sums = np.array(
        [np.bincount(bins, terms, FOLDS * columns) for terms in (None, values.ravel(), values.ravel() ** 2)]
    ).reshape(3, FOLDS, columns)
    return sums.sum(axis=1, keepdims=True) - sums


def _moments(samples: Array) -> tuple[Array, Array, Array, Array]:
    """Sum what the fit needs of samples (sky, column), leaving out each fold in turn.

    The results are the mean, the standard deviation, where each tail starts, and four sums for each tail:
    its count, its excesses, their squares, and the count of all skies. Starts and excesses are in standard
    deviations.
    """
    n = len(samples)
    samples = np.ascontiguousarray(samples)
    count, centre = max(round(_SHARE * n), min(_FEWEST, n // 3)), samples.mean(axis=0, dtype=float)
    sums = np.zeros((3, FOLDS, samples.shape[1]))
    for fold in range(FOLDS):
        part = samples[fold::FOLDS] - centre
        sums[0, fold], sums[1, fold], sums[2, fold] = len(part), part.sum(axis=0), (part * part).sum(axis=0)
    kept, first, second = sums.sum(axis=1, keepdims=True) - sums
    mean, width = centre + first / kept, np.sqrt(second / kept - (first / kept) ** 2)
    skies = in_order(samples.T).T
    starts, tails = [], []
    for sign, outer in ((-1, skies[: count + 1]), (1, skies[: -count - 2 : -1])):
        values = sign * np.take_along_axis(samples, outer, axis=0).astype(float)
        number, excess, square = _fold_sums(outer[:-1] % FOLDS, values[:-1] - values[-1])
        starts.append((values[-1] - sign * mean) / width)
        tails.append([number, excess / width, square / width**2, kept])
    return mean, width, np.stack(starts, axis=-1), np.stack(tails, axis=-1)


def _stepped(values: Array, start: float) -> Array:
    """Fit the upper tail (fold, parameter) of one column, beyond a value `start` that many skies share."""
    beyond, tails = np.flatnonzero(values > start), np.empty((FOLDS, len(PARAMETERS)))
    kept = values.size * (1 - 1 / FOLDS)
    for fold in range(FOLDS):
        excess = values[beyond[beyond % FOLDS != fold]] - start
        share = (excess.size or _UNSEEN) / kept
        if excess.size:  # a geometric series, in steps of the least excess
            fall = -math.log(max(1 - excess.min() / excess.mean(), share))
            tails[fold] = start, excess.min() / fall, _STEPPED + math.log(_SHARE / share) - fall
        else:  # nothing gives the size of a step, except that a count's is 1
            tails[fold] = start, abs(start) if start % 1 else 1, _STEPPED + math.log(_SHARE / share)
    return tails


def _with_ties(samples: Array, tails: Array) -> Array:
    """Replace the tails (fold, angle, column, side, parameter) that start on a common value."""
    count = max(round(_SHARE * len(samples)), 1)
    glance = np.sort(samples[:: 1 + len(samples) // 500], axis=0)  # it shows which columns have any ties
    for angle, column in np.argwhere((glance[1:] == glance[:-1]).mean(axis=0) > _TIED / 4):
        for side, values in enumerate(samples[:, angle, column] * np.array([[-1.0], [1.0]])):
            start = np.partition(values, -count)[-count]
            common = np.count_nonzero(values == start) > max(_TIED * values.size, 1)
            if np.isfinite(values).all() and (common or np.isnan(tails[:, angle, column, side]).any()):
                tails[:, angle, column, side] = _stepped(values, start)
    return tails


@np.errstate(all="ignore")
def fit(samples: Array) -> Array:
    r"""Fit a generalised Pareto curve to both tails of every statistic, once without each fold.

    Beyond a threshold u, a tail of width σ and shape ξ has

    .. math:: P(X > x) = P(X > u) \left(1 + \xi\, \frac{x - u}{\sigma}\right)^{-1/\xi}

    The fit is by moments. With e and v the mean and the variance of the k excesses over u,

    .. math:: \xi = \frac{1}{2} \left(1 - \frac{e^2}{v}\right) \frac{k}{k + 100}, \quad \sigma = e\, (1 - \xi)

    The factor in k draws a shape that few skies fix towards the exponential's 0. Before that factor, ξ is
    clipped to ±1/2. The threshold is then moved along the curve to where P(X > u) is 0.1.

    Parameters
    ----------
    samples
        The simulated statistics, by sky, angle and column.

    Returns
    -------
    numpy.ndarray
        u, σ and ξ, along the last of the axes (fold, angle, column, side, parameter). They are NaN for a
        column that is undefined in any sky.
    """
    by_angle = zip(*(_moments(samples[:, angle]) for angle in range(samples.shape[1])), strict=True)
    mean, width, start, sums = map(np.stack, by_angle, (1, 1, 1, 2))
    usable = np.isfinite(start) & np.isfinite(sums).all(axis=0)
    if samples.shape[1] >= POOLED_FROM:
        start = np.sum(start, axis=1, where=usable, keepdims=True) / usable.sum(axis=1, keepdims=True)
        sums = np.sum(sums, axis=2, where=usable, keepdims=True)
    number, first, second, kept = sums
    excess = first / number
    shape = 0.5 * (1 - excess**2 / (second / number - excess**2))
    shape = np.nan_to_num(shape).clip(-0.5, 0.5) * number / (number + _SHAPE_PRIOR)
    shape = np.where(np.abs(shape) < 1e-3, 1e-3, shape)
    # Move the threshold to where exactly _SHARE of the skies lie beyond it.
    stretch = (number / kept / _SHARE) ** shape
    scale = excess * (1 - shape)
    start = start + scale * (stretch - 1) / shape
    mean, width = mean[..., None] * [-1, 1], width[..., None]
    tails = np.stack(np.broadcast_arrays(mean + start * width, scale * stretch * width, shape), axis=-1)
    tails = np.where((usable & (tails[..., 1] > 0))[..., None], tails, np.nan).astype(np.float32)
    return _with_ties(samples, tails)


def _pareto(excess: Array, shape: Array) -> Array:
    curved = np.minimum(excess.clip(0), np.expm1(shape * np.float32(math.log(_SHARE / _CURVED_TO))) / shape)
    return np.log1p(shape * curved) / shape + (excess - curved)


def _either_kind(excess: Array, shape: Array) -> Array:
    stepped = np.where(excess <= 0, np.float32(math.log(_SHARE)), shape - np.float32(_STEPPED) + excess)
    return np.where(shape > 1, stepped, _pareto(excess, shape))


@np.errstate(all="ignore")
def _depth(values: Array, tails: Array) -> Array:
    """Compute how far each value's score lies below the threshold's, or NaN where it is undefined."""
    values = values.astype(np.float32, copy=False)
    (low, low_width, low_shape), (high, high_width, high_shape) = np.moveaxis(tails, (-2, -1), (0, 1)).copy()
    below, above = (-values - low) / low_width, (values - high) / high_width
    if (low_shape > 1).any() or (high_shape > 1).any():
        return np.fmax(_either_kind(below, low_shape), _either_kind(above, high_shape))
    return _pareto(np.fmax(below, above), np.where(below > above, low_shape, high_shape))


def _scored(depth: Array) -> Array:
    scores = np.round((np.float32(math.log(_SHARE)) - depth) * _STEP) / _STEP
    return np.where(np.isnan(scores), np.inf, scores)


def score(values: Array, tails: Array) -> Array:
    r"""Score values by how far into the fitted tails they lie.

    With y = (x − u) / σ the excess of x over the threshold of its nearer tail,

    .. math:: s = \ln 0.1 - \frac{\ln(1 + \xi c)}{\xi} - (y - c)

    Here c is y, clipped to lie between 0 and the excess at which the tail's probability is 1/500. Within that
    range s is the logarithm of that probability, and outside it s is a straight line.

    Parameters
    ----------
    values
        The statistics of a sky.
    tails
        Their tails (…, side, parameter), from `fit`.

    Returns
    -------
    numpy.ndarray
        The scores. Lower is more extreme, and an undefined value scores infinity.
    """
    return _scored(_depth(values, tails))


def score_skies(samples: Array, tails: Array) -> Array:
    """Find the lowest score (angle, sky) of the skies that the tails were fitted to, or of the first few."""
    deepest, step = np.empty(samples.shape[:2], np.float32), FOLDS * (1 + _CHUNK // samples[0].size)
    for fold in range(FOLDS):
        for first in range(fold, len(samples), step):
            skies = slice(first, first + step, FOLDS)
            deepest[skies] = np.fmax.reduce(_depth(samples[skies], tails[fold]), axis=-1)
    return _scored(np.ascontiguousarray(deepest.T))


def p_value(lowest: Array, simulated: Array) -> float:
    """Compute the share of skies, the data among them, whose lowest score is at most the data's.

    `lowest` is the data's lowest score in each fold. Each `simulated` sky is set beside that of its own fold.
    """
    as_extreme = simulated <= np.resize(lowest, simulated.size)
    return (1 + int(np.count_nonzero(as_extreme))) / (simulated.size + 1)


def score_error(lowest: Array) -> float:
    r"""Compute the jackknife's standard error of the data's score.

    With :math:`s_i` the score under the fit that leaves out the i-th of F folds,

    .. math:: \sigma_s = \sqrt{\frac{F - 1}{F} \sum_i (s_i - \bar s)^2}

    Parameters
    ----------
    lowest
        The data's lowest score in each fold.

    Returns
    -------
    float
        The error, or 0 if the score is undefined.
    """
    return math.sqrt((FOLDS - 1) * lowest.var(dtype=float)) if np.isfinite(lowest).all() else 0.0
