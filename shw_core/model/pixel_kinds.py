"""Whether a file's pixels are samples of the sky or means over it. A file does not say, but its map does.

The two differ in how the finest variances change with the pixels' shapes. That pattern shows about five
times more clearly than its effect on any statistic, so where the map leaves the choice open, it matters
little.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.advice import Option, ShwError
from ..sphere import dipole, shapes
from ..sphere.grid import Array
from .filters import Filters
from .model import AVERAGED, WINDOWED, Model, ObservedMap, Pixels, in_file, resized, variance_by_degree
from .sets import Loader, SkySet

KINDS = ("averaged", "sampled")
# The cheapest to draw come first. healpy's synfast stops at 3 Nside, with or without the pixel window.
_CANDIDATES = (
    *(WINDOWED, Pixels(1, False, 3), Pixels(1, True, 3), Pixels(1, False), Pixels(1, False, 2)),
    *(AVERAGED, Pixels(4, False), Pixels(2, False, 6)),
)
_NEARLY_WHOLE = 0.95  # of a pixel
_MODEL_ERROR = 0.03  # of a given model's variances
_NOISE_MAPS = 8  # whose mean stands for a set of noise simulations
_HOPELESS = 2.0  # a factor in variance
_AS_GOOD, _CONTRARY = 1.0, 25.0  # differences in chi-square


def check_kind(pixels: str) -> str:
    if pixels not in KINDS:
        raise ShwError(f"There are no {pixels!r} pixels. Give ", Option("pixels", KINDS), ".")
    return pixels


def ratio_of(sky: ObservedMap) -> int:
    """Tell how many times coarser than its file an unsmoothed sky is."""
    return sky.footprint.file_nside // sky.nside


def _usable(sky: ObservedMap, values: Array) -> Array:
    """Remove the dipole from a map, and blank the pixels that are far from wholly observed."""
    values = dipole.remove(np.where(sky.mask, values, np.nan), sky.mask)
    if average := sky.footprint.first_average:
        least = min(_NEARLY_WHOLE, np.median(average.coverage[sky.mask]))
        return np.where(average.coverage >= least, values, np.nan)
    return values


class Standardised:
    """An unsmoothed sky's usable pixels and their noise, divided by its standard deviation, the `unit`."""

    def __init__(self, sky: ObservedMap, noise: Array, noise_maps: SkySet | None) -> None:
        values, self._sky, self._noise_maps = _usable(sky, sky.values), sky, noise_maps
        self.unit = float(np.nanstd(values))
        if not self.unit > 1e-10 * sky.values.std(where=sky.mask):
            raise ShwError(f"There is nothing but a dipole in {sky.name}, so no spectrum can be fitted.")
        if average := sky.footprint.first_average:
            noise = noise / np.sqrt(np.where(sky.mask, average.coverage, 1))
        self.values, self.noise = values / self.unit, noise / self.unit

    def noise_maps(self) -> Iterator[Array]:
        """Yield the usable pixels of a few of the user's noise maps, in the same unit."""
        if (maps := self._noise_maps) and maps.source is not None:
            load = Loader(self._sky.footprint)
            for member in maps.members(_NOISE_MAPS)[:_NOISE_MAPS]:
                yield _usable(self._sky, load(maps, member)) / self.unit

    def filters(self, size: int, *, local: bool = False) -> Filters:
        """Measure the map's filters. What the user's noise maps put into each counts as known noise."""
        filters = Filters(self.values, self.noise, size, local=local)
        if noises := [Filters(noise, np.zeros(()), 1, local=local).measured for noise in self.noise_maps()]:
            filters.known += np.mean(noises, axis=0)
        return filters


def candidates(sky: ObservedMap) -> Sequence[Pixels]:
    """List the kinds of pixels to try. After much averaging by shw, the file's own kind no longer shows."""
    if ratio_of(sky) >= 8:
        return (AVERAGED if sky.pixels == "averaged" else Pixels(1, False),)
    return _CANDIDATES


def is_contrary(pixels: Pixels, misfits: dict[Pixels, float]) -> bool:
    """Tell whether the other kind of pixels fits clearly better than any of this kind."""
    this = min((misfits[tried] for tried in misfits if tried.kind == pixels.kind), default=np.inf)
    other = min((misfits[tried] for tried in misfits if tried.kind != pixels.kind), default=np.inf)
    return this > max(other + _CONTRARY, 1.5 * other)


def choose(sky: ObservedMap, misfits: dict[Pixels, float]) -> Pixels:
    """Choose the pixels that fit best, or cheaper ones that fit as well, within any kind that was stated."""
    allowed = {pixels: misfit for pixels, misfit in misfits.items() if sky.pixels in (None, pixels.kind)}
    chosen = next(pixels for pixels, misfit in allowed.items() if misfit <= min(allowed.values()) + _AS_GOOD)
    if chosen.kind == "averaged":  # they all cost the same
        return min((pixels for pixels in allowed if pixels.kind == "averaged"), key=allowed.__getitem__)
    return chosen


def misfits(sky: ObservedMap, model: Model, tried: Sequence[Pixels]) -> dict[Pixels, float]:
    r"""Measure how badly a given model fits a map's finest variances, for each of several kinds of pixels.

    With V the variances that the model predicts for the `Filters`, and W the whitening of their errors,

    .. math:: \chi^2 = \left\| W \ln\frac{V_\mathrm{measured}}{V} \right\|^2

    Parameters
    ----------
    sky, model
        The map before any smoothing, and the model.
    tried
        The kinds of pixels, each of which takes the place of the model's own.

    Returns
    -------
    dict
        The chi-square of each. They are all 0 if the model is far from the map whatever its pixels.
    """
    ratio, seen = ratio_of(sky), model.spectrum * model.beam**2
    size = min(6 * sky.nside, np.flatnonzero(seen >= 1e-20 * seen.max())[-1] + 2)
    try:
        standardised = Standardised(sky, model.noise, model.noise_simulations)
        filters, unit = standardised.filters(size, local=True), standardised.unit
    except ShwError:
        return dict.fromkeys(tried, 0.0)
    chi_squares, nearest, whitening = {}, np.inf, filters.whitening(_MODEL_ERROR)
    for pixels in tried:
        parts = pixels.parts_after(ratio)
        spectrum = in_file(replace(model, pixels=pixels), sky.nside * ratio) * model.beam**2
        variance = variance_by_degree(spectrum) / unit**2
        reach = min(size, 3 * sky.nside) if parts == 1 and pixels.window else size  # as it would be drawn
        white = (variance * shapes.mean_window(sky.nside, variance.size, parts))[reach:].sum()
        expected = filters.responses(parts)[:, :reach] @ resized(variance, reach) + filters.gain * white
        log_ratios = np.log(filters.measured / (expected + filters.known))
        chi_squares[pixels] = float(np.sum((whitening @ log_ratios) ** 2))
        nearest = min(nearest, np.median(np.abs(log_ratios)) if log_ratios.size else np.inf)
    return chi_squares if nearest < np.log(_HOPELESS) else dict.fromkeys(tried, 0.0)
