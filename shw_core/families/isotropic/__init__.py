"""Isotropic wavelets: the spherical Mexican hat and needlets. They share everything but their windows."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.advice import Option, ShwError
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
    """Return the side, in arcminutes, of a square with the area of one pixel."""
    return 60 * grid.cell_degrees(grid.scale_of(nside))


@dataclass(frozen=True)
class Isotropic(Family):
    r"""The skewness, kurtosis, and coldest and hottest coefficient of an isotropic wavelet, at each scale.

    The observed pixels lose their monopole and dipole, the others are set to 0, and the a_lm of that map are
    taken to l = 3 Nside − 1. With w the wavelet's `window` at one scale, its coefficients are

    .. math:: W(\hat n) = \sum_{\ell m} w_\ell\, a_{\ell m}\, Y_{\ell m}(\hat n)

    Parameters
    ----------
    nside
        The grid of the maps.
    scales
        The scales to test. The default is those that suit the grid.
    min_energy
        A coefficient is kept if at least this share of the wavelet's square lies on observed sky.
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
        """Return the scales in order, or the default ones for None. Refuse any that do not suit the grid."""

    @abstractmethod
    def window(self, scale: Any, size: int) -> Array:
        """Return the wavelet's window w_l at one scale, for l < size."""

    @abstractmethod
    def radius(self, scale: Any) -> float:
        """Return the R, in radians, of the Mexican hat that peaks at the same l as this scale."""

    def energy_window(self, scale: Any, size: int) -> Array:
        """Return the window of the wavelet's square, scaled to unit integral, for l < size."""
        return windows.squared_window(self.window(scale, size), size)

    def profile(self, scale: Any, theta: Array) -> Array:
        """Return the wavelet Ψ at the angles `theta` from its centre, in radians."""
        return windows.profile_of(self.window(scale, 3 * self.nside), theta)

    def grid_of(self, scale: Any) -> int:
        """Return the coarsest Nside whose pixel's side is at most R/4, but none finer than the map's."""
        return grid_for(4 * math.sqrt(math.pi / 3) / self.radius(scale), self.nside)

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": list(sums.STATISTICS), "scale": list(self.scales)}

    def axis_title(self, dim: str) -> str:
        return self.scale_title if dim == "scale" else dim

    def responses(self, size: int) -> Array:
        return np.array([self.window(scale, size) ** 2 for scale in self.scales])

    def bands_on(self, footprint: Footprint) -> tuple[Band, ...]:
        """Return the window of each scale, with the coefficients that it keeps under this mask."""
        return _bands(self, bands.packed(footprint.mask))

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        all_bands, mask = self.bands_on(footprint), footprint.mask
        summaries, places = [], np.full((2, *self.shape), np.nan)
        alm = bands.transform(bands.cleaned(values, mask), mask, max(band.window.size for band in all_bands))
        for index, band in enumerate(all_bands):
            summaries.append(sums.summary(kept := band.of(alm)))
            if kept.size >= moments.MIN_CELLS:
                pixels = np.flatnonzero(band.kept)[[kept.argmin(), kept.argmax()]]
                vectors = grid.base(band.nside, "ring").pix2vec(pixels)
                places[:, 2:, index] = grid.lonlat(frames.convert(vectors, footprint.frame, "galactic"))
        count, totals = np.array([np.count_nonzero(band.kept) for band in all_bands]), np.transpose(summaries)
        value, variance = sums.from_sums(count, totals[:4], *totals[4:])
        counts = np.tile(count, (len(value), 1))
        return {"value": value, "count": counts, "lon": places[0], "lat": places[1], "variance": variance}

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        if set(labels) != {"scale"}:
            raise ShwError(f"{self.title} coefficients need a ", Option("scale"), " and nothing else.")
        if np.ndim(scale := labels["scale"]) == 0 and scale in self.scales:
            band = self.bands_on(footprint)[self.scales.index(scale)]
        else:
            band = type(self)(self.nside, [scale], self.min_energy).bands_on(footprint)[0]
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
    """Build the band of each scale.

    The mask, filtered by the wavelet's square, is the share of each coefficient's energy that is observed.
    """
    size = harmonics.band_limit(family.nside) + 1
    energies = [bands.cut(family.energy_window(scale, size), bands.EXACT) for scale in family.scales]
    alm = bands.mask_transform(bands.unpacked(packed_mask, family.nside), max(map(len, energies)))
    by_scale = []
    for scale, energy in zip(family.scales, energies, strict=True):
        kept = grid.frozen(bands.everywhere(alm, energy, family.grid_of(scale)) >= family.min_energy)
        by_scale.append(Band(family.window(scale, size), kept).cut(bands.EXACT))
    return tuple(by_scale)


@dataclass(frozen=True)
class Hat(Isotropic):
    """The spherical Mexican hat (Martínez-González et al. 2002), whose scales R are in arcminutes.

    `windows.hat_profile` has its formula.
    """

    name = "hat"
    coefficient_unit = "{unit}·rad"  # since ∫Ψ² dΩ = 1
    title = "Mexican hat"
    summary = "A round spot less the ring around it."
    scale_title = "scale R (arcminutes)"

    def _checked(self, scales: Any) -> tuple[float, ...]:
        side = pixel_arcminutes(self.nside)
        values = numbers(
            [scale for scale in HAT_SCALES if scale >= side] if scales is None else scales, "arcmin"
        )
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
    """Needlets (Marinucci et al. 2008), whose scales are the bands j that peak at l = 2^j.

    `windows.needlet_window` has their formula.
    """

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
        if not all(j >= 1 and j % 1 == 0 for j in values):
            raise ShwError(f"Needlet bands j are whole numbers from 1 to {last}.")
        return tuple(map(int, values))

    def radius(self, scale: int) -> float:
        return math.sqrt(2) / windows.B**scale

    def window(self, scale: int, size: int) -> Array:
        return windows.needlet_window(scale, size)

    def describe(self, dim: str, label: int) -> str:
        return f"j = {label}"
