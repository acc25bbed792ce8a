"""Before a map is condemned: does it differ from its null's skies in a way that a Gaussian map could?

Uneven noise, a filter, a spin-2 field or a mask that was applied before smoothing all leave a map Gaussian,
and all fail the test. Each shows far more clearly in a measure of its own than in the test's statistics. The
map is set beside a few of its null's skies in each of those measures.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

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

_DRAWN = 4
_ERRORS, _CHANCE = 4.0, 1e-3  # how surely a difference must show
_FEWEST = 30  # pixels in a patch or a strip
_UNEVEN, _DIRECTED, _AT_EDGE = 0.06, 0.12, 0.15  # the least differences that count, in the log of a variance
_LOUDEST = 0.12  # this share of the patches may hold a real signal, and is left out
_QUIET, _FILTERED = 0.01, 0.3  # of the usual variance
_LEAKED = 3e-3  # of the strongest band's power


class Examination(NamedTuple):
    """A cause that would fail a Gaussian map, or else whether the map's hot and cold differ."""

    cause: Finding | None = None
    hot_and_cold_differ: bool = False


class _Contrasts:
    """One map's clipped contrasts on one grid, summed by patch, by strip along the mask and by direction."""

    def __init__(self, values: Array, depth: Array) -> None:
        nside = grid.nside_of(values.size)
        self.patch_nside = min(8, max(1, nside // 8))
        self.patches, self.strips = {}, {}
        self.quiet: tuple[Any, Any] = (0, 0)
        strips = contrasts.faces(depth)
        for name, contrast in contrasts.contrasts(values):
            squares = contrasts.clipped_squares(contrast)
            known = np.isfinite(squares)
            self.patches[name] = contrasts.by_patch(squares, self.patch_nside)
            self.strips[name] = [
                np.bincount(strips[known].clip(0, 8), one, 9) for one in (squares[known], None)
            ]
            if name == "peak" and known.any():
                around = ndimage.maximum_filter(np.where(known, squares, np.inf), (1, 2, 2))
                self.quiet = (
                    np.count_nonzero(around < _QUIET * squares[known].mean()),
                    np.count_nonzero(known),
                )
            if name == "saddle":  # within a cell of four siblings, and astride four cells
                self.patches["within"] = contrasts.by_patch(squares[:, 0::2, 0::2], self.patch_nside)
                self.patches["astride"] = contrasts.by_patch(squares[:, 1::2, 1::2], self.patch_nside)

    def log_power(self, name: str, nside: int) -> tuple[Array, Array]:
        """The logarithm of the mean square in each patch of a grid, and its count of pixels."""
        sums, counts = (one.reshape(12 * nside**2, -1).sum(axis=1) for one in self.patches[name])
        return np.log(sums.clip(1e-30) / counts.clip(1)), counts


def _against_drawn(found: Sequence[Array], counts: Array) -> tuple[Array, Array]:
    """The map's difference from the drawn skies in each place, and its error, from their scatter."""
    own, *drawn = found
    each = np.mean(np.var(drawn, axis=0, ddof=1) * counts)
    return own - np.mean(drawn, axis=0), np.sqrt(max(each, 1.0) * (1 + 1 / len(drawn)) / counts)


def _middle(mask: Array, nside: int, patch: int) -> Array:
    """The observed direction nearest a patch's middle, which a cut may run through."""
    size = mask.size // (12 * nside**2)
    pixels = patch * size + np.flatnonzero(mask[patch * size : (patch + 1) * size])
    directions = grid.base(grid.nside_of(mask.size)).pix2vec(pixels)
    return np.asarray(directions[np.argmax(directions @ directions.mean(axis=0))])


def _uneven(sky: Sky, maps: Sequence[_Contrasts]) -> Finding | None:
    for name, nside in ((name, one) for name in ("peak", "east") for one in (1, 2, 4, 8)):
        if nside > maps[0].patch_nside:
            continue
        logs, (counts, *_) = zip(*(one.log_power(name, nside) for one in maps), strict=True)
        used = np.flatnonzero(counts >= max(_FEWEST, counts.max() / 5))
        if used.size < 6:
            continue
        off, errors = _against_drawn([one[used] for one in logs], counts[used])
        calm = np.argsort((off - np.median(off)) / errors)[: -math.ceil(_LOUDEST * used.size)]
        off -= np.average(off[calm], weights=errors[calm] ** -2)
        misfit = np.sum((off[calm] / errors[calm]) ** 2)
        # The errors are themselves measured, from the drawn skies in these patches.
        chance = special.fdtrc(calm.size - 1, (_DRAWN - 1) * used.size, misfit / (calm.size - 1))
        if chance < _CHANCE and np.mean(off[calm] ** 2 - errors[calm] ** 2) > _UNEVEN**2:
            ends = np.array([_middle(sky.mask, nside, patch) for patch in used[[off.argmin(), off.argmax()]]])
            lon, lat = grid.lonlat(frames.convert(ends, sky.frame, "galactic"))
            return of_results.uneven_variance(
                [math.exp(off.min()), math.exp(off.max())], list(lon), list(lat)
            )
    return None


def _filled(maps: Sequence[_Contrasts]) -> Finding | None:
    (quiet, count), usual = maps[0].quiet, np.mean([one.quiet[0] for one in maps[1:]])
    if quiet <= 3 * usual + 3 * _ERRORS * math.sqrt(usual + 1):
        return None
    return of_results.holes_painted(quiet / count)


def _directed(maps: Sequence[_Contrasts]) -> Finding | None:
    nside = min(2, maps[0].patch_nside)
    for pair in (("within", "astride"), ("east", "north"), ("saddle", "peak")):
        first, second = ([one.log_power(name, nside) for one in maps] for name in pair)
        counts = np.minimum(first[0][1], second[0][1])
        if (used := counts >= _FEWEST).sum() < 3:
            continue
        off, errors = _against_drawn(
            [(a - b)[used] for (a, _), (b, _) in zip(first, second, strict=True)], counts[used]
        )
        error = 1.25 * np.sum(errors**-2) ** -0.5  # that of a median
        if abs(np.median(off)) > max(_DIRECTED, _ERRORS * error):
            kind = of_results.map_interpolated if "within" in pair else of_results.directional_structure
            return kind(math.exp(np.median(off)))
    return None


def _at_edge(maps: Sequence[_Contrasts]) -> Finding | None:
    for name in ("north", "east", "peak"):
        logs, (counts, *_) = zip(*(one.log_power(name, one.patch_nside) for one in maps), strict=True)
        if not (used := counts >= 8).any():
            continue
        errors = _against_drawn([one[used] for one in logs], counts[used])[1]
        of_one_pixel = errors[0] * counts[used][0] ** 0.5
        sums, (counts, *_) = np.array([one.strips[name] for one in maps]).swapaxes(0, 1)
        for near, far in ((slice(last + 1), slice(2 * last, None)) for last in (1, 2, 4)):
            if (fewest := min(counts[near].sum(), counts[far].sum())) < _FEWEST:
                continue
            own, *drawn = np.log(sums[:, near].sum(axis=1).clip(1e-30) / sums[:, far].sum(axis=1).clip(1e-30))
            if abs(off := own - np.mean(drawn)) > max(
                _AT_EDGE, _ERRORS * of_one_pixel * math.sqrt(1.5 / fewest)
            ):
                return of_results.mask_edge(math.exp(off))
    return None


def _filtered(maps: Sequence[Array], mask: Array, depth: Array) -> Finding | None:
    """Look for missing multipoles, in pseudo-spectra under a tapered mask.

    Those of the drawn skies leak alike.
    """
    ring, lmax = grid.to_ring(mask), min(harmonics.band_limit(grid.nside_of(mask.size)), 1500)
    taper = np.sin(np.pi / 2 * ((depth + 0.5) / max(np.quantile(depth[mask], 0.5), 1)).clip(0, 1)) ** 2
    edges = np.unique(np.geomspace(2, lmax + 1, round(math.log(lmax / 2, 1.15))).round().astype(int))
    edges = np.append(2, edges[edges >= 6])
    bins, rings = np.searchsorted(edges, harmonics.degrees_of_alm(lmax), "right"), harmonics.Rings(ring)
    own, *drawn = (
        np.bincount(
            bins, np.abs(rings.analyse(grid.to_ring(dipole.remove(one, mask) * taper)[ring], lmax)) ** 2
        )[1:]
        for one in maps
    )
    ratios, modes = own / np.mean(drawn, axis=0), np.diff(edges**2) * np.mean(taper**2 * mask)
    ratios /= min(np.median(ratios), 1)
    lacking = (ratios < _FILTERED) & (special.fdtr(modes, _DRAWN * modes, ratios) < _CHANCE / ratios.size)
    lacking &= np.mean(drawn, axis=0) > _LEAKED * np.max(drawn)  # what leaks differs widely from sky to sky
    if not lacking.any():
        return None
    first, last = edges[:-1][lacking][0], edges[1:][lacking][-1]
    power = own / modes
    high_pass = power[edges[:-1] <= first].max() < _FILTERED * power.max()
    return of_results.map_filtered(int(first), int(last), bool(high_pass))


def _contrasts_by_grid(maps: Sequence[Array], mask: Array, depth: Array) -> Iterator[list[_Contrasts]]:
    """On the map's own grid, and on the two coarser ones."""
    for nside in (grid.nside_of(mask.size) // ratio for ratio in (1, 2, 4)):
        if nside >= 8 and (whole := masks.resize_mask(mask, nside, 1)).sum() >= 4 * _FEWEST:
            nearest = depth.reshape(whole.size, -1).min(axis=1)
            yield [
                _Contrasts(np.where(whole, masks.degrade(one, mask, nside), np.nan), nearest) for one in maps
            ]


def _other_pixels(sky: Sky, model: Model) -> Finding | None:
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
    source, depth = DrawnSkies(model, sky.footprint, _DRAWN), contrasts.depth(sky.mask)
    drawn = [
        source.trial(index, generator(0, CHECK_STREAM, index))[0] for index in progress.counted(range(_DRAWN))
    ]
    maps = [sky.observed, *(dipole.remove(one, sky.mask) if sky.remove_dipole else one for one in drawn)]
    levels = list(_contrasts_by_grid(maps, sky.mask, depth))

    def first(check: Callable[[list[_Contrasts]], Finding | None]) -> Finding | None:
        return next(filter(None, map(check, levels)), None)

    # Neither a drooping edge nor a flat region may pass for a tail of the pixels' distribution.
    edge, filled = first(_at_edge), first(_filled)
    inner = depth > np.median(depth[sky.mask]) if edge else sky.mask
    if contrasts.hot_and_cold_differ(np.where(inner, sky.observed, np.nan), by_tails=not filled):
        return Examination(hot_and_cold_differ=True)
    found = edge or filled or artefacts.check_resampling(sky.values, sky.mask) or first(_directed)
    found = found or _other_pixels(sky, model)
    found = found or first(partial(_uneven, sky)) or _filtered(maps, sky.mask, depth)
    return Examination(found)
