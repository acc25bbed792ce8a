"""Minkowski functionals and counts of peaks, by smoothing scale and threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...base.advice import Option, ShwError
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
    """The area, boundary and genus of the sky above each threshold, and the counts of its peaks.

    The observed pixels lose their monopole and dipole, and are smoothed by a Gaussian. That map, less its
    mean and over its standard deviation, is cut at the thresholds u = −2.5, −2, … 2.5.
    `shapes.Scale.statistics` defines the statistics, and `gaussian` gives their means for a Gaussian sky. The
    family's curve "mu" is half the mean squared gradient of the standardised map, by scale.

    Parameters
    ----------
    nside
        The grid of the maps.
    scales
        The FWHM of each smoothing, in arcminutes. The default is those of 20, 40, … 640 that are at least
        10240 / Nside, or that width itself if none is.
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
        usual = [scale for scale in SCALES if scale >= finest] or [finest]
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
        """Return the coarsest Nside with about six pixels across the FWHM, but none finer than the map's."""
        return scales.grid_for(2 * _FINEST / scale, self.nside)

    def _squared_windows(self, size: int) -> Array:
        return np.array([harmonics.gaussian_beam(scale / 60, size) ** 2 for scale in self.scales])

    def responses(self, size: int) -> Array:
        """Return the squared windows times l⁴, since the family's variance is that of a second difference."""
        return np.asarray(self._squared_windows(size) * np.arange(size, dtype=float) ** 4)

    def _on(self, footprint: Footprint) -> tuple[Scale, ...]:
        return _scales(self, bands.packed(footprint.mask))

    def measure(self, values: Array, footprint: Footprint) -> Measured:
        by_scale, mask = self._on(footprint), footprint.mask
        alm = bands.transform(bands.cleaned(values, mask), mask, by_scale[0].smoothing.band.window.size)
        value, variance, mu = zip(
            *(scale.statistics(scale.tally(scale.smoothing.of(alm))) for scale in by_scale), strict=True
        )
        counts = np.transpose([scale.counts for scale in by_scale])[..., None]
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
        """Return the standardised map f of one ``scale``, which the thresholds cut, on that scale's grid.

        It has mean 0 and standard deviation 1, and is NaN where it is not kept. A ``threshold`` is ignored.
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
        """Return the standardised map, with everything below the case's threshold raised to that level."""
        return np.maximum(self.coefficients(values, footprint, scale=case["scale"]), case["threshold"])

    def mu_of(self, spectrum: Array) -> Array:
        r"""Compute μ, half the mean squared gradient of the standardised map, from a power spectrum.

        With g the window of the smoothing, and sums from l = 2,

        .. math::
            \mu = \frac{\sum_\ell (2\ell + 1)\, \ell (\ell + 1)\, C_\ell\, g_\ell^2}
            {2 \sum_\ell (2\ell + 1)\, C_\ell\, g_\ell^2}

        Parameters
        ----------
        spectrum
            The map's C_l from l = 0, with its beam and its noise.

        Returns
        -------
        numpy.ndarray
            μ at each scale, in rad⁻².
        """
        ell = np.arange(len(spectrum))
        variances = self._squared_windows(ell.size) * (2 * ell + 1) * spectrum * (ell > 1)
        return np.asarray(variances @ (ell * (ell + 1)) / (2 * variances.sum(axis=1)))

    def gaussian(self, mu: ArrayLike, thresholds: ArrayLike = THRESHOLDS) -> xr.DataArray:
        r"""Compute the mean area, boundary and genus of a Gaussian sky.

        With Φ the cumulative normal distribution,

        .. math::
            \mathrm{area} = 1 - \Phi(u), \quad
            \mathrm{boundary} = \frac{\sqrt\mu}{8}\, e^{-u^2 / 2}, \quad
            \mathrm{genus} = \frac{\mu\, u}{(2\pi)^{3/2}}\, e^{-u^2 / 2}

        Parameters
        ----------
        mu
            μ at each scale. For a map, it is the "mu" of `measure`. For a model, it is the ``median`` of
            ``envelopes(null, curve="mu")``, or `mu_of` the model's spectrum.
        thresholds
            The thresholds u, in standard deviations.

        Returns
        -------
        xarray.DataArray
            The means by statistic, scale and threshold. The counts of peaks are not among them.
        """
        from scipy.special import ndtr

        mu, u = np.broadcast_arrays(np.reshape(mu, (-1, 1)), np.ravel(thresholds).astype(float))
        bell = np.exp(-(u**2) / 2)
        return xr.DataArray(
            [ndtr(-u), np.sqrt(mu) / 8 * bell, mu * u * bell / (2 * math.pi) ** 1.5],
            {"statistic": list(STATISTICS[:3]), "scale": list(self.scales), "threshold": u[0]},
        )

    def notes(self, counts: Array, footprint: Footprint) -> Sequence[Finding]:
        labelled = zip(self.scales, self._on(footprint), strict=True)
        empty = [self.describe("scale", label) for label, scale in labelled if scale.counts.min() < MIN_CELLS]
        return [of_results.few_pixels(empty)] if empty else []


@lru_cache(maxsize=2)
def _scales(family: Minkowski, mask: bytes) -> tuple[Scale, ...]:
    windows = [bands.gaussian_window(fwhm, harmonics.band_limit(family.nside) + 1) for fwhm in family.scales]
    alm = bands.mask_transform(bands.unpacked(mask, family.nside), windows[0].size)
    return tuple(
        Scale(bands.smoothing(alm, window, family.grid_of(scale)))
        for scale, window in zip(family.scales, windows, strict=True)
    )
