"""What a map holds that no simulated sky does: a dipole, a fill, rounding, repeated pixels or spin 2."""

import numpy as np

from ..files.columns import Column
from ..findings import Finding, of_results, of_skies
from ..sky.sky import Sky
from ..sphere import dipole, grid
from ..sphere.grid import Array
from . import contrasts
from .ordering import check_ordering

_SAMPLE = 200_000
_STANDS_OUT = 10  # times as common as any ordinary value
_MOST_FILLS = 3
_FAR = 10  # standard deviations
_NEARLY_ALL = 0.9
_COARSE = 0.25  # rounding's share of the finest variance, from which most neighbours are equal


def _sample(values: Array, mask: Array, width: int) -> Array:
    """Take some runs (run, width) of NESTED pixels from all over the sky, with NaN where they are masked."""
    stride = 2 * (mask.size // (2 * _SAMPLE)) + 1
    return np.where(mask.reshape(-1, width)[::stride], values.reshape(-1, width)[::stride], np.nan)


def _is_flat(runs: Array) -> Array:
    return np.asarray((runs == runs[:, :1]).all(axis=1))


def repetition(values: Array, mask: Array) -> int:
    """Count how many times, along each side, every pixel of a coarser map is repeated in this one."""
    ratio = 1
    while 48 * ratio**2 <= values.size:
        runs = _sample(values, mask, 4 * ratio**2)
        runs = runs[np.isfinite(runs).all(axis=1)]
        if len(runs) < 12 or not _is_flat(runs).all() or np.ptp(runs) == 0:
            break
        ratio *= 2
    return ratio


def _step(pixels: Array) -> float | None:
    """Find the step between a map's values, if they are evenly spaced."""
    gaps = np.diff(np.unique(pixels))
    if gaps.size < 2:
        return None
    step = float(np.median(gaps))
    return step if np.mean(np.abs(gaps / step - 1) < 0.05) >= 0.6 else None


def check_rounding(values: Array, mask: Array) -> Finding | None:
    r"""Look for values that were rounded so coarsely that the finest differences show it.

    Rounding to a step Δ adds uniform noise, whose variance is Δ² / 12 and whose kurtosis is −1.2. If that is
    the share s of the variance within N cells of four pixels, their kurtosis and its standard error are

    .. math:: K = -0.3\, s^2, \quad \sigma_K = \sqrt{24 / N}

    Parameters
    ----------
    values, mask
        The NESTED map, and its observed pixels.

    Returns
    -------
    Finding or None
        A finding if K exceeds its error, or s exceeds a quarter.
    """
    cells = _sample(values, mask, 4)
    cells = cells[np.isfinite(cells).all(axis=1)]
    if not (step := _step(cells)):
        return None
    share = min(_COARSE, ((24 / (np.count_nonzero(mask) / 4)) ** 0.5 / 0.3) ** 0.5)
    coarse = step**2 / 12 > share * np.mean((cells @ grid.CURVATURE) ** 2) / 4
    return of_results.map_rounded(step) if coarse else None


def _is_terrace(values: Array, mask: Array, value: float) -> bool:
    """Tell whether a value's regions are one level of a rounded map, like the levels next to it.

    They are if those levels lie in flat regions too, or if the map has hardly any others.
    """
    runs = _sample(values, mask, 16)
    pixels = runs[np.isfinite(runs)]
    if not (step := _step(pixels)):
        return False
    levels = np.round(np.abs(runs - value) / step)
    own, next_to_it = (np.count_nonzero(levels == level) for level in (0, 1))
    own_flat, next_flat = (np.count_nonzero(_is_flat(runs) & (levels[:, 0] == level)) for level in (0, 1))
    alike = own_flat > 0 and next_flat * own > own_flat * next_to_it / 2
    return bool(alike or next_to_it > _NEARLY_ALL * (pixels.size - own))


def _fill(values: Array, mask: Array) -> tuple[float, float] | None:
    """Look for a value that fills a region, and give it with its share of the observed pixels."""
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
    stands_out = count > _STANDS_OUT * ordinary and distinct.size > 10
    if stands_out or (flat > count / 2 and count < 0.9 * pixels.size):
        return float(value), count / pixels.size
    centre, observed = np.median(pixels), values if mask.all() else values[mask]
    for end, inner in ((observed.min(), np.minimum), (observed.max(), np.maximum)):
        count = np.count_nonzero(at := observed == end)
        nearest = inner.reduce(observed, where=~at, initial=centre)
        gap = abs(end - nearest)
        if count > 1 and gap > max(_FAR * contrasts.spread(pixels - centre), abs(nearest - centre)):
            return float(end), count / observed.size
    return None


def _check_fill(values: Array, mask: Array) -> list[Finding]:
    if not (fill := _fill(values, mask)):
        return []
    value, share = fill
    if _is_terrace(values, mask, value) and (rounded := check_rounding(values, mask)):
        return [rounded]
    others = _sample(values, mask, 1)
    others = others[np.isfinite(others) & (others != value)]
    # Zeros at the foot of a map of counts may be real, and then do not prevent a verdict.
    real = (
        value == 0 and others.size and 0 < others.min() < 0.5 * others.std() + (1 if others.min() == 1 else 0)
    )
    count = round(share * np.count_nonzero(mask))
    return [of_skies.many_zeros(share, count) if real else of_skies.region_filled(value, share, count)]


def check_resampling(values: Array, mask: Array) -> Finding | None:
    """Look for resampling by the nearest pixel, which makes some neighbours exactly equal."""
    cells = _sample(values, mask, 4)
    cells = cells[np.isfinite(cells).all(axis=1)]
    if len(cells) < 100 or np.unique(cells).size < 0.1 * cells.size:
        return None
    equal = np.mean((cells[:, 0] == cells[:, 1]) | (cells[:, 0] == cells[:, 2]))
    steps, resolution = np.abs(cells[:, 0] - cells[:, 1]), np.diff(np.unique(cells))
    by_rounding = np.mean((steps > 0) & (steps < 3 * np.median(resolution)))
    return of_results.map_resampled(float(equal)) if equal > 0.01 + 5 * by_rounding else None


def check_column(column: Column, name: str) -> list[Finding]:
    """Check the ordering and the spin of a map that has just been read."""
    findings = [] if column.placed else check_ordering(column.values, str(column.ordering))
    return [*findings, of_skies.spin_2(name, column.label)] if column.spin2 else findings


def check_artefacts(sky: Sky) -> list[Finding]:
    """Look for repeated pixels and filled regions, in a masked map that is still on its file's grid."""
    if (ratio := repetition(sky.values, sky.mask)) > 1:
        return [of_skies.pixels_repeated(ratio**2, sky.nside // ratio)]
    return _check_fill(sky.values, sky.mask)


def check_dipole(sky: Sky) -> list[Finding]:
    """Warn of a dipole that dominates the map and is not to be removed."""
    left_in = not sky.remove_dipole and dipole.dominates(sky.values, sky.mask)
    return [of_skies.dipole_left_in()] if left_in else []
