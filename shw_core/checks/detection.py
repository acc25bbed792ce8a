"""Checks on a detection: does the map differ from its null's skies as a Gaussian map could?

Uneven noise, a filter, a spin-2 field or a mask that was applied before smoothing all leave a map Gaussian,
and all fail the test. Each shows far more clearly in a measure of its own than in the test's statistics. The
map is set beside a few skies of its model in each of those measures. In every list here, the data come first
and the drawn skies follow.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from ..base import progress
from ..findings import Finding, of_models, of_results
from ..model import pixel_kinds
from ..model.model import CHECK_STREAM, Model, generator
from ..simulation.drawn import DrawnSkies
from ..sky.sky import Sky
from ..sphere import dipole, frames, grid, harmonics, masks
from ..sphere.grid import Array
from . import artefacts, contrasts
from .variance import check_slope

_DRAWN_SKIES = 4
_ERRORS, _CHANCE = 4.0, 1e-3  # how surely a difference must show
_FEWEST = 30  # pixels in a patch or a strip
_UNEVEN, _DIRECTED, _AT_EDGE = 0.06, 0.12, 0.15  # the least differences that count, in the log of a variance
_LOUDEST = 0.12  # this share of the patches may hold a real signal, and is left out
_QUIET, _FILTERED = 0.01, 0.3  # of the usual variance
_STEEPEST = 2.5  # the power of l, in C_l, to which a fit follows the large scales
_LEAKED = 3e-3  # of the strongest band's power


class Examination(NamedTuple):
    """A cause that would fail a Gaussian map, or else whether the map's hot and cold differ."""

    cause: Finding | None = None
    hot_and_cold_differ: bool = False


class _Contrasts:
    """One map's squared contrasts on one grid: summed by patch, and by strip along the mask."""

    def __init__(self, values: Array, depth: Array) -> None:
        nside = grid.nside_of(values.size)
        self.patch_nside = min(8, max(1, nside // 8))
        self.patches, self.strips = {}, {}
        self.quiet_pixels = self.known_pixels = 0
        strips = contrasts.faces(depth)
        for name, contrast in contrasts.contrasts(values):
            squares = contrasts.clipped_squares(contrast)
            known = np.isfinite(squares)
            self.patches[name] = contrasts.by_patch(squares, self.patch_nside)
            strip = strips[known].clip(0, 8)
            self.strips[name] = np.bincount(strip, squares[known], 9), np.bincount(strip, minlength=9)
            if name == "peak" and known.any():
                around = ndimage.maximum_filter(np.where(known, squares, np.inf), (1, 2, 2))
                self.quiet_pixels = int(np.count_nonzero(around < _QUIET * squares[known].mean()))
                self.known_pixels = int(np.count_nonzero(known))
            if name == "saddle":  # within a cell of four siblings, and astride four cells
                self.patches["within"] = contrasts.by_patch(squares[:, 0::2, 0::2], self.patch_nside)
                self.patches["astride"] = contrasts.by_patch(squares[:, 1::2, 1::2], self.patch_nside)

    def log_power(self, name: str, nside: int) -> tuple[Array, Array]:
        """Give the logarithm of a contrast's mean square in each patch of a grid, and its count of pixels."""
        sums, counts = (totals.reshape(12 * nside**2, -1).sum(axis=1) for totals in self.patches[name])
        return np.log(sums.clip(1e-30) / counts.clip(1)), counts


def _log_powers(skies: Sequence[_Contrasts], name: str, nside: int) -> tuple[Array, Array]:
    """Give `log_power` by sky and patch, and the data's count of pixels in each patch."""
    logs, counts = zip(*(sky.log_power(name, nside) for sky in skies), strict=True)
    return np.array(logs), counts[0]


def _against_drawn(logs: Array, counts: Array) -> tuple[Array, Array]:
    r"""Compute the data's excess over the K drawn skies in each patch, and its error.

    A patch of n pixels has the variance v / n, where v comes from the drawn skies' scatter in all patches and
    is at least 1. So

    .. math::
        \Delta = x_\mathrm{data} - \bar x_\mathrm{drawn}, \quad \sigma_\Delta = \sqrt{v\, (1 + 1 / K) / n}

    Parameters
    ----------
    logs
        The logarithm x of a variance, by sky and patch.
    counts
        The pixels in each patch.

    Returns
    -------
    excess, error : numpy.ndarray
    """
    data, *drawn = logs
    per_pixel = np.mean(np.var(drawn, axis=0, ddof=1) * counts)
    return data - np.mean(drawn, axis=0), np.sqrt(max(per_pixel, 1.0) * (1 + 1 / len(drawn)) / counts)


def _middle(mask: Array, nside: int, patch: int) -> Array:
    """Find the observed direction nearest a patch's middle, which a cut may run through."""
    size = mask.size // (12 * nside**2)
    pixels = patch * size + np.flatnonzero(mask[patch * size : (patch + 1) * size])
    directions = grid.base(grid.nside_of(mask.size)).pix2vec(pixels)
    return np.asarray(directions[np.argmax(directions @ directions.mean(axis=0))])


def _check_evenness(sky: Sky, skies: Sequence[_Contrasts]) -> Finding | None:
    """Look for fine variance that changes over the sky more than the model's does, as uneven noise makes."""
    for name, nside in product(("peak", "east"), (1, 2, 4, 8)):
        if nside > skies[0].patch_nside:
            continue
        logs, counts = _log_powers(skies, name, nside)
        used = np.flatnonzero(counts >= max(_FEWEST, counts.max() / 5))
        if used.size < 6:
            continue
        excess, errors = _against_drawn(logs[:, used], counts[used])
        calm = np.argsort((excess - np.median(excess)) / errors)[: -math.ceil(_LOUDEST * used.size)]
        excess -= np.average(excess[calm], weights=errors[calm] ** -2)
        misfit = np.sum((excess[calm] / errors[calm]) ** 2)
        # An F-test, since the errors are themselves measured, from the drawn skies in these patches.
        chance = special.fdtrc(calm.size - 1, (_DRAWN_SKIES - 1) * used.size, misfit / (calm.size - 1))
        if chance < _CHANCE and np.mean(excess[calm] ** 2 - errors[calm] ** 2) > _UNEVEN**2:
            ends = [excess.argmin(), excess.argmax()]
            directions = np.array([_middle(sky.mask, nside, patch) for patch in used[ends]])
            lon, lat = grid.lonlat(frames.convert(directions, sky.frame, "galactic"))
            return of_results.uneven_variance([math.exp(excess[end]) for end in ends], list(lon), list(lat))
    return None


def _check_painted_holes(skies: Sequence[_Contrasts]) -> Finding | None:
    """Look for more very smooth places than the drawn skies have."""
    data, *drawn = skies
    usual = np.mean([sky.quiet_pixels for sky in drawn])
    if data.quiet_pixels <= 3 * usual + 3 * _ERRORS * math.sqrt(usual + 1):
        return None
    return of_results.holes_painted(data.quiet_pixels / data.known_pixels)


def _check_directions(skies: Sequence[_Contrasts]) -> Finding | None:
    """Look for two contrasts whose ratio is unlike the drawn skies', as interpolation or stripes make."""
    nside = min(2, skies[0].patch_nside)
    for pair in (("within", "astride"), ("east", "north"), ("saddle", "peak")):
        (first, first_counts), (second, second_counts) = (_log_powers(skies, name, nside) for name in pair)
        counts = np.minimum(first_counts, second_counts)
        if (used := counts >= _FEWEST).sum() < 3:
            continue
        excess, errors = _against_drawn((first - second)[:, used], counts[used])
        error = 1.25 * np.sum(errors**-2) ** -0.5  # that of a median
        if abs(np.median(excess)) > max(_DIRECTED, _ERRORS * error):
            kind = of_results.map_interpolated if "within" in pair else of_results.directional_structure
            return kind(math.exp(np.median(excess)))
    return None


def _check_edge(skies: Sequence[_Contrasts]) -> Finding | None:
    """Look for contrasts that are too strong or too weak beside the mask, against those far from it."""
    for name in ("north", "east", "peak"):
        logs, counts = _log_powers(skies, name, skies[0].patch_nside)
        if not (used := counts >= 8).any():
            continue
        errors = _against_drawn(logs[:, used], counts[used])[1]
        pixel_error = errors[0] * counts[used][0] ** 0.5
        sums, (counts, *_) = np.array([sky.strips[name] for sky in skies]).swapaxes(0, 1)
        for near, far in ((slice(last + 1), slice(2 * last, None)) for last in (1, 2, 4)):
            if (fewest := min(counts[near].sum(), counts[far].sum())) < _FEWEST:
                continue
            data, *drawn = np.log(
                sums[:, near].sum(axis=1).clip(1e-30) / sums[:, far].sum(axis=1).clip(1e-30)
            )
            excess = data - np.mean(drawn)
            if abs(excess) > max(_AT_EDGE, _ERRORS * pixel_error * math.sqrt(1.5 / fewest)):
                return of_results.mask_edge(math.exp(excess))
    return None


def _check_filter(maps: Sequence[Array], mask: Array, depth: Array) -> Finding | None:
    """Look for missing multipoles, in pseudo-spectra under a tapered mask that leaks alike for every sky."""
    ring, lmax = grid.to_ring(mask), min(harmonics.band_limit(grid.nside_of(mask.size)), 1500)
    taper = np.sin(np.pi / 2 * ((depth + 0.5) / max(np.quantile(depth[mask], 0.5), 1)).clip(0, 1)) ** 2
    edges = np.unique(np.geomspace(2, lmax + 1, round(math.log(lmax / 2, 1.15))).round().astype(int))
    edges = np.append(2, edges[edges >= 6])
    bins, rings = np.searchsorted(edges, harmonics.degrees_of_alm(lmax), "right"), harmonics.Rings(ring)
    tapered = (grid.to_ring(dipole.remove(values, mask) * taper)[ring] for values in maps)
    data, *drawn = (np.bincount(bins, np.abs(rings.analyse(pixels, lmax)) ** 2)[1:] for pixels in tapered)
    ratios, modes = data / np.mean(drawn, axis=0), np.diff(edges**2) * np.mean(taper**2 * mask)
    ratios /= min(np.median(ratios), 1)
    lacking = (ratios < _FILTERED) & (
        special.fdtr(modes, _DRAWN_SKIES * modes, ratios) < _CHANCE / ratios.size
    )
    lacking &= np.mean(drawn, axis=0) > _LEAKED * np.max(drawn)  # what leaks differs widely from sky to sky
    if not lacking.any():
        return None
    first, last = edges[:-1][lacking][0], edges[1:][lacking][-1]
    power = data / modes
    high_pass = power[edges[:-1] <= first].max() < _FILTERED * power.max()
    return of_results.map_filtered(int(first), int(last), bool(high_pass))


def _contrasts_by_grid(maps: Sequence[Array], mask: Array, depth: Array) -> Iterator[list[_Contrasts]]:
    """Yield the contrasts of every map on the maps' own grid, and then on the next two coarser ones."""
    for nside in (grid.nside_of(mask.size) // ratio for ratio in (1, 2, 4)):
        if nside >= 8 and (whole := masks.resize_mask(mask, nside, 1)).sum() >= 4 * _FEWEST:
            nearest = depth.reshape(whole.size, -1).min(axis=1)
            degraded = (np.where(whole, masks.degrade(values, mask, nside), np.nan) for values in maps)
            yield [_Contrasts(values, nearest) for values in degraded]


def _check_pixel_kind(sky: Sky, model: Model) -> Finding | None:
    """Check that the model's pixels are of this map's kind. A model for another map may have others."""
    if any(finding.is_a(of_models.pixels_doubted) for finding in model.findings):
        return None
    plain = sky.without_smoothing
    misfits = pixel_kinds.misfits(plain, model, [model.pixels, *pixel_kinds.candidates(plain)])
    if not pixel_kinds.is_contrary(model.pixels, misfits):
        return None
    return of_results.null_of_other_pixels(model.pixels.kind)


@lru_cache(maxsize=2)
def examine(sky: Sky, model: Model) -> Examination:
    """Set a map beside a few skies of its model, and look for a cause that would fail a Gaussian map.

    If hot and cold differ in the map, no cause is looked for. A Gaussian map is as likely as its negative,
    whatever its noise or filter, so no such cause could explain that.
    """
    source, depth = DrawnSkies(model, sky.footprint, _DRAWN_SKIES), contrasts.depth(sky.mask)
    maps = [sky.observed]
    for index in progress.counted(range(_DRAWN_SKIES)):
        drawn = source.trial(index, generator(0, CHECK_STREAM, index))[0]
        maps.append(dipole.remove(drawn, sky.mask) if sky.remove_dipole else drawn)
    grids = list(_contrasts_by_grid(maps, sky.mask, depth))

    def on_any_grid(check: Callable[[list[_Contrasts]], Finding | None]) -> Finding | None:
        return next(filter(None, map(check, grids)), None)

    # Rounding makes most contrasts 0, which every measure of them would take for something else.
    rounded = artefacts.check_rounding(sky.values, sky.mask)
    # Neither a drooping edge nor a flat region may pass for a tail of the pixels' distribution.
    edge, painted = (None if rounded else on_any_grid(check) for check in (_check_edge, _check_painted_holes))
    inner = depth > np.median(depth[sky.mask]) if edge else sky.mask
    if contrasts.hot_and_cold_differ(np.where(inner, sky.observed, np.nan), by_tails=not painted):
        return Examination(hot_and_cold_differ=True)
    cause = rounded or edge or painted or artefacts.check_resampling(sky.values, sky.mask)
    cause = cause or on_any_grid(_check_directions) or _check_pixel_kind(sky, model)
    cause = cause or on_any_grid(partial(_check_evenness, sky)) or _check_filter(maps, sky.mask, depth)
    return Examination(cause or check_slope(sky, model, _STEEPEST))
