"""Marks of earlier processing that no simulated sky has: a filled cut, or pixels that repeat."""

import numpy as np

from ..base.advice import Advice, Fault, Option
from ..sphere import grid
from ..sphere.grid import Array
from . import contrasts

_SAMPLE = 200_000
_STANDS_OUT = 10  # times as common as any ordinary value
_MOST_FILLS = 3
_FAR = 10  # standard deviations


def _sample(values: Array, mask: Array, width: int) -> Array:
    """Some runs (run, width) of NESTED pixels from all over the sky, NaN where they are masked."""
    stride = 2 * (mask.size // (2 * _SAMPLE)) + 1
    return np.where(mask.reshape(-1, width)[::stride], values.reshape(-1, width)[::stride], np.nan)


def _is_flat(runs: Array) -> Array:
    return np.asarray((runs == runs[:, :1]).all(axis=1))


def repetition(values: Array, mask: Array) -> int:
    """How many times, along each side, every pixel of a coarser map is repeated in this one."""
    ratio = 1
    while 48 * ratio**2 <= values.size:
        runs = _sample(values, mask, 4 * ratio**2)
        runs = runs[np.isfinite(runs).all(axis=1)]
        if len(runs) < 12 or not _is_flat(runs).all() or np.ptp(runs) == 0:
            break
        ratio *= 2
    return ratio


def _fill(values: Array, mask: Array) -> tuple[float, float] | None:
    """A value that was put in by hand, and its share of the observed pixels."""
    runs = _sample(values, mask, 16)
    pixels = runs[np.isfinite(runs)]
    distinct, counts = np.unique(pixels, return_counts=True)
    if distinct.size < 2:
        return None
    common = np.argsort(-counts)[: _MOST_FILLS + 1]
    ordinary = counts[common[-1]] if distinct.size > 100 else counts[common[1]]
    value, count = distinct[common[0]], counts[common[0]]
    # In counts and coarsely rounded maps every value is common, but only a fill is common in whole cells.
    flat = 16 * np.count_nonzero(_is_flat(runs) & (runs[:, 0] == value))
    if (count > _STANDS_OUT * ordinary and distinct.size > 10) or (
        flat > count / 2 and count < 0.9 * pixels.size
    ):
        return float(value), count / pixels.size
    centre, observed = np.median(pixels), values if mask.all() else values[mask]
    for end, inner in ((observed.min(), np.minimum), (observed.max(), np.maximum)):
        count = np.count_nonzero(at := observed == end)
        nearest = inner.reduce(observed, where=~at, initial=centre)
        if count > 1 and abs(end - nearest) > max(
            _FAR * contrasts.spread(pixels - centre), abs(nearest - centre)
        ):
            return float(end), count / observed.size
    return None


def _fill_warning(values: Array, mask: Array) -> Advice | None:
    if not (found := _fill(values, mask)):
        return None
    value, share = found
    others = _sample(values, mask, 1)
    others = others[np.isfinite(others) & (others != value)]
    # Zeros at the foot of a map of counts may be real, and then do not stand in the way of a verdict.
    real = value == 0 and others.size and 0 < others.min() < 0.5 * others.std() + (others.min() == 1)
    amount = f"{share:.0%}" if share >= 0.01 else f"{round(share * np.count_nonzero(mask)):,}"
    return (Advice if real else Fault)(
        f"{amount} of the pixels are exactly {value:.6g}, as where one value fills a region. If they are "
        "unobserved, leave them out with ",
        Option("mask"),
        " or ",
        Option("cut"),
        ", or set them to NaN.",
    )


def resampling_warning(values: Array, mask: Array) -> Advice | None:
    """Resampling by the nearest pixel makes some neighbours equal, where distant pixels are not."""
    cells = _sample(values, mask, 4)
    cells = cells[np.isfinite(cells).all(axis=1)]
    if len(cells) < 100 or np.unique(cells).size < 0.1 * cells.size:
        return None
    equal = np.mean((cells[:, 0] == cells[:, 1]) | (cells[:, 0] == cells[:, 2]))
    steps, resolution = np.abs(cells[:, 0] - cells[:, 1]), np.diff(np.unique(cells))
    by_rounding = np.mean((steps > 0) & (steps < 3 * np.median(resolution)))
    if equal <= 0.01 + 5 * by_rounding:
        return None
    return Advice(
        f"In {equal:.0%} of the cells two neighbouring pixels are exactly equal, as after resampling by the "
        "nearest pixel. Test the map on its first grid and in its first frame, or lower ",
        Option("nside"),
        ".",
    )


def warnings(values: Array, mask: Array) -> list[str]:
    """For a map as it is in its file."""
    own = grid.nside_of(values.size)
    if (ratio := repetition(values, mask)) > 1:
        repeated = (
            f"Each value is repeated in {ratio**2} pixels: this is a map of Nside {own // ratio} that was "
            "upgraded, and its finest scales are empty. Try "
        )
        return [Fault(repeated, Option("nside", own // ratio), ".")]
    found = _fill_warning(values, mask)
    return [found] if found else []
