"""Isotropic wavelets: the spherical Mexican hat and needlets. They share everything but their windows."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.advice import Advice, Option, ShwError
from ...findings import Finding, of_results
from ...sphere import frames, grid, harmonics
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from .. import moments
from ..family import Batch, Family, Measured, Orientation
from ..filtering import bands
from ..filtering.bands import Band
from ..filtering.scales import WIDEST, grid_for, numbers
from . import sums, windows

if TYPE_CHECKING:
    from ..block import Layout

HAT_SCALES = (13.7, 25, 50, 75, 100, 150, 200, 250, 300, 400, 500, 600, 750, 900, 1050)  # arcminutes


def pixel_arcminutes(nside: int) -> float:
    return 60 * grid.cell_degrees(grid.scale_of(nside))


@dataclass(frozen=True)
class Isotropic(Family):
    """Skewness, kurtosis, and the coldest and hottest coefficient, at each of `scales`.

    A coefficient is kept if `min_energy` of the wavelet's square lies on observed sky.
    """

    scales: Any = None
    min_energy: float = 0.9

    scale_title: ClassVar[str] = "scale"
    counted = "coefficients"
    scale_free = True

    def __post_init__(self) -> None:
        if not 0 < self.min_energy < 1:
            raise ShwError(Option("min_energy"), f" must be above 0 and below 1, not {self.min_energy:g}.")
        object.__setattr__(self, "min_energy", float(self.min_energy))
        object.__setattr__(self, "scales", self._checked(self.scales))

    @abstractmethod
    def _checked(self, scales: Any) -> tuple[Any, ...]:
        """The default scales for None."""

    @abstractmethod
    def window(self, scale: Any, size: int) -> Array:
        """w_l for l < size."""

    @abstractmethod
    def radius(self, scale: Any) -> float:
        """The R, in radians, of a Mexican hat that peaks at the same l."""

    def energy_window(self, scale: Any, size: int) -> Array:
        return windows.squared_window(self.window(scale, size), size)

    def profile(self, scale: Any, theta: Array) -> Array:
        """Ψ at these angles from its centre, in radians."""
        return windows.profile_of(self.window(scale, 3 * self.nside), theta)

    def grid_of(self, scale: Any) -> int:
        """The coarsest Nside whose pixel's side is at most R/4, but none finer than the map's."""
        return grid_for(4 * math.sqrt(math.pi / 3) / self.radius(scale), self.nside)

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": list(sums.STATISTICS), "scale": list(self.scales)}

    def axis_title(self, dim: str) -> str:
        return self.scale_title if dim == "scale" else dim

    def responses(self, size: int) -> Array:
        return np.array([self.window(scale, size) ** 2 for scale in self.scales])

    def bands_on(self, footprint: Footprint) -> tuple[Band, ...]:
        return _bands(self, bands.packed(footprint.mask))

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        own, mask = self.bands_on(footprint), footprint.mask
        summaries, places = [], np.full((2, *self.shape), np.nan)
        alm = bands.transform(bands.cleaned(values, mask), mask, max(band.window.size for band in own))
        for index, band in enumerate(own):
            summaries.append(sums.summary(kept := band.of(alm)))
            if kept.size >= moments.MIN_CELLS:
                pixels = np.flatnonzero(band.kept)[[kept.argmin(), kept.argmax()]]
                vectors = grid.base(band.nside, "ring").pix2vec(pixels)
                places[:, 2:, index] = grid.lonlat(frames.convert(vectors, footprint.frame, "galactic"))
        count, totals = np.array([np.count_nonzero(band.kept) for band in own]), np.transpose(summaries)
        value, variance = sums.from_sums(count, totals[:4], *totals[4:])
        counts = np.tile(count, (len(value), 1))
        return {"value": value, "count": counts, "lon": places[0], "lat": places[1], "variance": variance}

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        if set(labels) != {"scale"}:
            raise ShwError(f"{self.title} coefficients need a ", Option("scale"), " and nothing else.")
        one = self if np.ndim(labels["scale"]) == 0 and labels["scale"] in self.scales else None
        one = one or type(self)(self.nside, [labels["scale"]], self.min_energy)
        band = one.bands_on(footprint)[one.scales.index(labels["scale"]) if one is self else 0]
        pixels = bands.cleaned(values, footprint.mask)
        return band.on_map(band.of(bands.transform(pixels, footprint.mask, band.window.size)))

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import IsotropicBatch

        return IsotropicBatch(layout, self.bands_on(layout.footprint))

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[Finding]:
        pairs = zip(self.scales, counts, strict=True)
        empty = [self.describe("scale", scale) for scale, count in pairs if count < moments.MIN_CELLS]
        return [of_results.few_coefficients(empty, moments.MIN_CELLS)] if empty else []


@lru_cache(maxsize=4)
def _bands(family: Isotropic, packed_mask: bytes) -> tuple[Band, ...]:
    """The mask, smoothed by the wavelet's square, is the share of its energy that is observed."""
    size = harmonics.band_limit(family.nside) + 1
    energies = [bands.cut(family.energy_window(one, size), bands.EXACT) for one in family.scales]
    alm = bands.mask_transform(bands.unpacked(packed_mask, family.nside), max(map(len, energies)))
    found = []
    for scale, energy in zip(family.scales, energies, strict=True):
        kept = grid.frozen(bands.everywhere(alm, energy, family.grid_of(scale)) >= family.min_energy)
        found.append(Band(family.window(scale, size), kept).cut(bands.EXACT))
    return tuple(found)


@dataclass(frozen=True)
class Hat(Isotropic):
    """The spherical Mexican hat. Its scales R are in arcminutes."""

    name = "hat"
    coefficient_unit = "{unit}·rad"  # since ∫Ψ² dΩ = 1
    title = "Mexican hat"
    summary = "A round spot less the ring around it."
    scale_title = "scale R (arcminutes)"

    def _checked(self, scales: Any) -> tuple[float, ...]:
        side = pixel_arcminutes(self.nside)
        values = numbers([one for one in HAT_SCALES if one >= side] if scales is None else scales, "arcmin")
        if values[0] < side:
            finer = f"The scale {values[0]:g}′ is finer than the map, whose pixels are {side:.1f}′ wide. "
            raise ShwError(finer, Option("scales"), " is in arcminutes.")
        if not values[-1] <= WIDEST:
            raise ShwError(f"The Mexican hat's scales go up to {WIDEST}′, not {values[-1]:g}′.")
        return tuple(values)

    def radius(self, scale: float) -> float:
        return math.radians(scale / 60)

    def window(self, scale: float, size: int) -> Array:
        return windows.hat_window(self.radius(scale), size)

    def energy_window(self, scale: float, size: int) -> Array:
        return windows.hat_window(self.radius(scale), size, 2)

    def profile(self, scale: float, theta: Array) -> Array:
        return windows.hat_profile(theta, self.radius(scale))

    def describe(self, dim: str, label: float) -> str:
        return f"R = {label:g}′"


@dataclass(frozen=True)
class Needlet(Isotropic):
    """Needlets. Their scales are the bands j, which peak at l = 2^j."""

    name = "needlet"
    title = "needlet"
    summary = "Round wavelets that each keep one band of angular sizes."
    scale_title = "band j"

    def _checked(self, scales: Any) -> tuple[int, ...]:
        last = int(math.log(3 * self.nside, windows.B)) - 1
        values = numbers(range(2, last + 1) if scales is None else scales, "")
        if values[-1] > last:
            finer = f"The band j = {values[-1]:g} is finer than the map: at Nside {self.nside}, "
            raise ShwError(finer, Option("scales"), f" are the needlet bands j up to {last}.")
        if not all(one >= 1 and one % 1 == 0 for one in values):
            raise ShwError(f"Needlet bands j are whole numbers from 1 to {last}.")
        return tuple(map(int, values))

    def radius(self, scale: int) -> float:
        return math.sqrt(2) / windows.B**scale

    def window(self, scale: int, size: int) -> Array:
        return windows.needlet_window(scale, size)

    def describe(self, dim: str, label: int) -> str:
        return f"j = {label}"
