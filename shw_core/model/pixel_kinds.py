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
    """How many times coarser than its file an unsmoothed sky is."""
    return sky.footprint.file_nside // sky.nside


def _usable(sky: ObservedMap, values: Array) -> Array:
    """Without the dipole, and without pixels that are far from wholly observed."""
    values = dipole.remove(np.where(sky.mask, values, np.nan), sky.mask)
    if average := sky.footprint.first_average:
        return np.where(
            average.coverage >= min(_NEARLY_WHOLE, np.median(average.coverage[sky.mask])), values, np.nan
        )
    return values


class Standardised:
    """An unsmoothed sky's usable pixels and their noise, in a `unit` of its spread."""

    def __init__(self, sky: ObservedMap, noise: Array, noise_maps: SkySet | None) -> None:
        values, self._sky, self._noise_maps = _usable(sky, sky.values), sky, noise_maps
        self.unit = float(np.nanstd(values))
        if not self.unit > 1e-10 * sky.values.std(where=sky.mask):
            raise ShwError(f"There is nothing but a dipole in {sky.name}, so no spectrum can be fitted.")
        if average := sky.footprint.first_average:
            noise = noise / np.sqrt(np.where(sky.mask, average.coverage, 1))
        self.values, self.noise = values / self.unit, noise / self.unit

    def noise_maps(self) -> Iterator[Array]:
        """A few of the user's own, likewise."""
        if (maps := self._noise_maps) and maps.source is not None:
            load = Loader(self._sky.footprint)
            for member in maps.members(_NOISE_MAPS)[:_NOISE_MAPS]:
                yield _usable(self._sky, load(maps, member)) / self.unit

    def filters(self, size: int, *, local: bool = False) -> Filters:
        found = Filters(self.values, self.noise, size, local=local)
        if noises := [Filters(one, np.zeros(()), 1, local=local).measured for one in self.noise_maps()]:
            found.known += np.mean(noises, axis=0)
        return found


def candidates(sky: ObservedMap) -> Sequence[Pixels]:
    """The histories to weigh. After much averaging of our own, the file's no longer shows."""
    if ratio_of(sky) >= 8:
        return (AVERAGED if sky.pixels == "averaged" else Pixels(1, False),)
    return _CANDIDATES


def is_contrary(pixels: Pixels, misfits: dict[Pixels, float]) -> bool:
    """Whether the other kind of pixels fits clearly better than any of this kind."""
    own, other = (
        min((misfit for one, misfit in misfits.items() if (one.kind == pixels.kind) == same), default=np.inf)
        for same in (True, False)
    )
    return own > max(other + _CONTRARY, 1.5 * other)


def choose(sky: ObservedMap, misfits: dict[Pixels, float]) -> Pixels:
    """Choose the pixels that fit best, or cheaper ones that fit as well.

    A kind that the user stated stands.
    """
    allowed = {pixels: misfit for pixels, misfit in misfits.items() if sky.pixels in (None, pixels.kind)}
    chosen = next(pixels for pixels, misfit in allowed.items() if misfit <= min(allowed.values()) + _AS_GOOD)
    if chosen.kind == "averaged":  # they all cost the same
        return min((pixels for pixels in allowed if pixels.kind == "averaged"), key=allowed.__getitem__)
    return chosen


def misfits(sky: ObservedMap, model: Model, histories: Sequence[Pixels]) -> dict[Pixels, float]:
    """A chi-square for each history. They are all 0 if the model is far from the map whatever its pixels."""
    ratio, seen = ratio_of(sky), model.spectrum * model.beam**2
    size = min(6 * sky.nside, np.flatnonzero(seen >= 1e-20 * seen.max())[-1] + 2)
    try:
        standardised = Standardised(sky, model.noise, model.noise_simulations)
        filters, unit = standardised.filters(size, local=True), standardised.unit
    except ShwError:
        return dict.fromkeys(histories, 0.0)
    found, nearest, whitening = {}, np.inf, filters.whitening(_MODEL_ERROR)
    for pixels in histories:
        parts = pixels.parts_after(ratio)
        spectrum = in_file(replace(model, pixels=pixels), sky.nside * ratio) * model.beam**2
        variance = variance_by_degree(spectrum) / unit**2
        reach = min(size, 3 * sky.nside) if parts == 1 and pixels.window else size  # as it would be drawn
        white = (variance * shapes.mean_window(sky.nside, variance.size, parts))[reach:].sum()
        expected = filters.responses(parts)[:, :reach] @ resized(variance, reach) + filters.gain * white
        off = np.log(filters.measured / (expected + filters.known))
        found[pixels] = float(np.sum((whitening @ off) ** 2))
        nearest = min(nearest, np.median(np.abs(off)) if off.size else np.inf)
    return found if nearest < np.log(_HOPELESS) else dict.fromkeys(histories, 0.0)
