"""Minkowski functionals and counts of peaks, by smoothing scale and threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...base.advice import Advice, Option, ShwError
from ...findings import Finding, of_results
from ...sphere import harmonics
from ...sphere.footprint import Footprint
from ...sphere.grid import Array
from ..family import Batch, Curve, Family, Measured, Orientation
from ..filtering import bands, scales
from ..moments import MIN_CELLS
from .shapes import STATISTICS, THRESHOLDS, Scale, standardised

if TYPE_CHECKING:
    from ..block import Layout

SCALES: tuple[float, ...] = (20, 40, 80, 160, 320, 640)  # arcminutes
_FINEST = 10240  # arcminutes over Nside: about three pixels


@dataclass(frozen=True)
class Minkowski(Family):
    """The shape of the sky above each threshold, once it is smoothed to each FWHM of `scales` (arcminutes).

    Its curve "mu" is half the mean squared gradient of the standardised map, by scale.
    """

    scales: Any = None

    name = "minkowski"
    title = "Minkowski"
    summary = "Flood the smoothed map to each level, and measure the land, its coast and its islands."
    explanations: ClassVar = {
        "area": "The share of the sky that lies above the threshold.",
        "boundary": "A quarter of the length of the threshold's contour, per steradian.",
        "genus": "The islands above the threshold less the lakes below it, per steradian.",
        "maxima": "The hot peaks above the threshold, per steradian.",
        "minima": "The cold troughs below the threshold, per steradian.",
    }
    units: ClassVar = {"area": "", "boundary": "rad⁻¹", "genus": "sr⁻¹", "maxima": "sr⁻¹", "minima": "sr⁻¹"}
    counted = "pixels (squares of four for the boundary and the genus)"
    coefficient_unit = "σ"
    scale_free = True

    def __post_init__(self) -> None:
        finest = _FINEST / self.nside
        usual = [one for one in SCALES if one >= finest] or [finest]
        values = scales.numbers(usual if self.scales is None else self.scales, "arcmin")
        if values[0] < finest:
            finer = f"The scale {values[0]:g}′ is too fine for the map: at Nside {self.nside}, "
            raise ShwError(finer, Option("scales"), f" are widths in arcminutes, from {finest:g}.")
        if values[-1] > scales.WIDEST:
            raise ShwError(f"The Minkowski scales go up to {scales.WIDEST}′, not {values[-1]:g}′.")
        object.__setattr__(self, "scales", tuple(values))

    @property
    def labels(self) -> dict[str, list[Any]]:
        return {"statistic": list(STATISTICS), "scale": list(self.scales), "threshold": list(THRESHOLDS)}

    @property
    def curves(self) -> dict[str, Curve]:
        return {"mu": Curve("scale", self.scales)}

    def describe(self, dim: str, label: Any) -> str:
        return f"FWHM = {label:g}′" if dim == "scale" else f"u = {label:g}"

    def axis_title(self, dim: str) -> str:
        titles = {"scale": "smoothing FWHM (arcminutes)", "threshold": "threshold u (standard deviations)"}
        return titles.get(dim, dim)

    def grid_of(self, scale: float) -> int:
        """The coarsest Nside with about six pixels across the FWHM, but none finer than the map's."""
        return scales.grid_for(2 * _FINEST / scale, self.nside)

    def _squared_windows(self, size: int) -> Array:
        return np.array([harmonics.gaussian_beam(scale / 60, size) ** 2 for scale in self.scales])

    def responses(self, size: int) -> Array:
        """Its variance is that of a second difference."""
        return np.asarray(self._squared_windows(size) * np.arange(size, dtype=float) ** 4)

    def _on(self, footprint: Footprint) -> tuple[Scale, ...]:
        return _scales(self, bands.packed(footprint.mask))

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        own, mask = self._on(footprint), footprint.mask
        alm = bands.transform(bands.cleaned(values, mask), mask, own[0].smoothing.band.window.size)
        value, variance, mu = zip(
            *(scale.statistics(scale.tally(scale.smoothing.of(alm))) for scale in own), strict=True
        )
        counts = np.transpose([scale.counts for scale in own])[..., None]
        return {
            "value": np.stack(value, axis=1),
            "count": np.broadcast_to(counts, self.shape),
            "variance": np.array(variance),
            "mu": np.array(mu),
        }

    def batch(self, layout: "Layout", orientations: Sequence[Orientation]) -> Batch:
        from .batch import MinkowskiBatch

        return MinkowskiBatch(layout, self._on(layout.footprint))

    def coefficients(self, values: Array, footprint: Footprint, **labels: Any) -> Array:
        """The standardised map f of a `scale`, which the thresholds cut: NESTED, on that scale's grid.

        It has mean 0 and standard deviation 1, and is NaN where it is not kept. A `threshold` is ignored.
        """
        scale, mask = labels.get("scale"), footprint.mask
        if scale is None or np.ndim(scale) or set(labels) - {"scale", "threshold"}:
            raise ShwError("The Minkowski family's map needs one ", Option("scale"), ", in arcminutes.")
        if scale in self.scales:
            smoothing = self._on(footprint)[self.scales.index(scale)].smoothing
        else:
            smoothing = Minkowski(self.nside, [scale])._on(footprint)[0].smoothing
        alm = bands.transform(bands.cleaned(values, mask), mask, smoothing.band.window.size)
        return smoothing.band.on_map(standardised(smoothing.of(alm)))

    def picture(self, values: Array, footprint: Footprint, **case: Any) -> Array:
        """The sky above the case's threshold. The rest is flooded to that level."""
        return np.maximum(self.coefficients(values, footprint, scale=case["scale"]), case["threshold"])

    def mu_of(self, spectrum: Array) -> Array:
        """μ at each scale, for a map whose C_l, from l = 0 and with its beam and noise, are `spectrum`."""
        ell = np.arange(len(spectrum))
        variances = self._squared_windows(ell.size) * (2 * ell + 1) * spectrum * (ell > 1)
        return np.asarray(variances @ (ell * (ell + 1)) / (2 * variances.sum(axis=1)))

    def gaussian(self, mu: ArrayLike, thresholds: ArrayLike = THRESHOLDS) -> xr.DataArray:
        """The mean area, boundary and genus of a Gaussian sky, by (statistic, scale, threshold).

        `mu` has a number for each scale: for a map, the "mu" of `measure`; for a model, the `median` of
        `envelopes(null, curve="mu")`, or `mu_of` its spectrum. The peaks have no formula here.
        """
        from scipy.special import ndtr

        mu, u = np.broadcast_arrays(np.reshape(mu, (-1, 1)), np.ravel(thresholds).astype(float))
        bell = np.exp(-(u**2) / 2)
        return xr.DataArray(
            [ndtr(-u), np.sqrt(mu) / 8 * bell, mu * u * bell / (2 * math.pi) ** 1.5],
            {"statistic": list(STATISTICS[:3]), "scale": list(self.scales), "threshold": u[0]},
        )

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[Finding]:
        own = zip(self.scales, self._on(footprint), strict=True)
        empty = [self.describe("scale", label) for label, scale in own if scale.counts.min() < MIN_CELLS]
        return [of_results.few_pixels(empty)] if empty else []


@lru_cache(maxsize=2)
def _scales(family: Minkowski, mask: bytes) -> tuple[Scale, ...]:
    windows = [bands.gaussian_window(one, harmonics.band_limit(family.nside) + 1) for one in family.scales]
    alm = bands.mask_transform(bands.unpacked(mask, family.nside), windows[0].size)
    return tuple(
        Scale(bands.smoothing(alm, window, family.grid_of(scale)))
        for scale, window in zip(family.scales, windows, strict=True)
    )
