"""What a map looks like locally: its contrasts, its edges, and whether hot and cold differ."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..sphere import grid, masks
from ..sphere.grid import Array

_CLIP = 2.5  # standard deviations; a few bright pixels then add little to a mean square
_SAMPLE = 100_000
_DEPTH_NSIDE, _DEEPEST = 128, 60
_SKEWNESS_ERRORS, _LEAST_SKEWNESS, _FEWEST_REGIONS = 6.0, 0.05, 20
_FAR, _FEWEST_FAR, _MOST_FAR = 5.5, 4, 0.05  # standard deviations, pixels, and their share
_FEWEST_PEAKS = 12


@lru_cache(maxsize=4)
def _square(nside: int) -> Array:
    x, y = np.divmod(np.arange(nside**2), nside)
    return grid.base(nside).xyf2pix(np.column_stack([x, y, 0 * x])).astype(np.int32).reshape(nside, nside)


def faces(values: Array) -> Array:
    """Arrange a NESTED map as twelve square images, one for each base pixel."""
    return values.reshape(12, -1)[:, _square(grid.nside_of(values.size))]


def contrasts(values: Array) -> Iterator[tuple[str, Array]]:
    """Yield four named differences around each pixel of a standardised map, as images like those of `faces`.

    "peak" is the pixel less its four neighbours, "saddle" is the mixed second difference, and "east" and
    "north" are the gradients. Each is NaN where it reaches the mask or a face's border.
    """
    image = faces(((values - np.nanmean(values)) / np.nanstd(values)).astype(np.float32))
    padded, side = np.pad(image, ((0, 0), (1, 1), (1, 1)), constant_values=np.nan), image.shape[1]

    def at(x: int, y: int) -> Array:
        return padded[:, 1 + x : 1 + x + side, 1 + y : 1 + y + side]

    yield "peak", 4 * image - at(1, 0) - at(-1, 0) - at(0, 1) - at(0, -1)
    yield "saddle", image + at(1, 1) - at(1, 0) - at(0, 1)
    yield "east", at(1, 0) - at(0, 1)
    yield "north", at(1, 1) - image


def spread(values: Array) -> float:
    r"""Estimate the standard deviation of values about 0 robustly, as :math:`\mathrm{median}|x| / 0.6745`."""
    sample = np.abs(values.ravel()[:: 2 * (values.size // (2 * _SAMPLE)) + 1])
    sample = sample[np.isfinite(sample)]
    return float(np.median(sample)) / 0.6745 if sample.size else math.nan


def clipped_squares(contrast: Array) -> Array:
    return np.minimum(contrast**2, (_CLIP * spread(contrast)) ** 2)


def by_patch(image: Array, nside: int) -> tuple[Array, Array]:
    """Sum and count the known values of `faces`, over each NESTED pixel of a coarser grid."""
    side = image.shape[1] // nside
    parts = image.reshape(12, nside, side, nside, side)
    known, totals = np.isfinite(parts), np.empty((2, 12, nside**2))
    totals[:, :, _square(nside)] = parts.sum(axis=(2, 4), where=known, dtype=float), known.sum(axis=(2, 4))
    return totals[0].ravel(), totals[1].ravel()


def depth(mask: Array) -> Array:
    """Measure each pixel's distance from the mask, in pixels of at most Nside 128. It is 1 at the edge."""
    nside = min(grid.nside_of(mask.size), _DEPTH_NSIDE)
    inside = masks.resize_mask(mask, nside, 1)
    neighbours = grid.base(nside).neighbors(np.arange(inside.size))[:, 0::2]
    distance = np.zeros(inside.size, np.int8)
    for _ in range(_DEEPEST):
        distance += inside
        inside = inside & inside[neighbours].all(axis=1)
    return np.repeat(distance, mask.size // distance.size)


def _skewed_everywhere(values: Array) -> bool:
    """Tell whether patches all over the sky are skewed to the same side, judged by their own scatter."""
    nside = grid.nside_of(values.size)
    for patch_nside in (coarse for coarse in (2, 4, 8, 16, 32, 64) if 4 * coarse <= nside):
        parts = np.ma.masked_invalid(values.reshape(12 * patch_nside**2, -1))
        parts = parts - parts.mean(axis=1, keepdims=True)
        skewness = ((parts**3).mean(axis=1) / (parts**2).mean(axis=1) ** 1.5).filled(np.nan)
        usable = np.isfinite(skewness) & (parts.count(axis=1) >= max(12, parts.shape[1] / 4))
        # Neighbouring patches may be alike, so take the scatter of the largest regions that are still many.
        for region_nside in (coarse for coarse in (2, 4, 8, 16, 32) if coarse <= patch_nside):
            means = masks.degrade(skewness, usable, region_nside)
            if (means := means[np.isfinite(means)]).size >= _FEWEST_REGIONS:
                if abs(means.mean()) > max(_LEAST_SKEWNESS, _SKEWNESS_ERRORS * means.std() / means.size**0.5):
                    return True
                break
    return False


def _has_one_far_tail(values: Array) -> bool:
    """Tell whether a few pixels lie far out, nearly all of them on one side."""
    observed = values[np.isfinite(values)]
    observed = observed - np.median(observed)
    low, high = (int(np.sum(sign * observed > _FAR * spread(observed))) for sign in (-1, 1))
    return max(_FEWEST_FAR, 10 * min(low, high)) <= max(low, high) <= _MOST_FAR * observed.size


def _has_one_kind_of_peak(values: Array) -> bool:
    """Tell whether nearly all the sharpest peaks have one sign, as faint point sources make them."""
    peaks = next(contrasts(values))[1]
    peaks = peaks[np.abs(peaks) > _FAR * spread(peaks)]
    sharpest = peaks[np.argsort(-np.abs(peaks))[: max(_FEWEST_PEAKS, peaks.size // 5)]]
    return sharpest.size >= _FEWEST_PEAKS and abs(np.sign(sharpest).mean()) > 0.9


def hot_and_cold_differ(values: Array, *, by_tails: bool = True) -> bool:
    """Tell whether a map differs from its negative: in its skewness, or with `by_tails` in its extremes.

    A Gaussian map is as likely as its negative, whatever its spectrum, filter or noise. So this is evidence
    that needs no model.
    """
    if grid.nside_of(values.size) > 512:
        values = masks.degrade(values, np.isfinite(values), 512)
    if not (np.isfinite(values).any() and np.nanstd(values)):
        return False
    in_extremes = by_tails and (_has_one_far_tail(values) or _has_one_kind_of_peak(values))
    return in_extremes or _skewed_everywhere(values)
