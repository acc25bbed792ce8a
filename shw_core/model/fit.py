"""Estimate a smooth spectrum from a masked map, without leakage.

A smooth curve times a Gaussian beam, plus white noise, is fitted to the variances of local filters, once for
each kind of pixels that the file may have. Where finer power hides the large scales from those filters, the
fit also takes means over blocks if that power is white, and bands of a pseudo-spectrum if it is not.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from ..base.advice import Option, ShwError
from ..sphere import grid, shapes
from ..sphere.grid import Array
from . import pixel_kinds
from .bands import WithBands, rises
from .blocks import WithBlocks, is_noisy
from .filters import Filters
from .model import ObservedMap, Pixels, variance_by_degree
from .sets import SkySet

_MODEL_ERROR = 0.005  # of a filter's variance
_MOSTLY = 0.5  # of the map's variance, below l = 3 Nside
_NO_WHITE = -40  # the logarithm of a variance
_WORTH_IT = 3.0  # the fall in chi-square for which a fit takes on a part that it could do without


class Fit(NamedTuple):
    """The model that was fitted to a map."""

    spectrum: Array  # C_l with the beam and any isotropic window in it
    white: float  # the noise beyond what was given
    pixels: Pixels
    misfits: dict[Pixels, float]  # a chi-square for each kind of pixels that was tried


class _SmoothSpectrum:
    """The smooth curve that `fit_spectrum` fits.

    Its parameters x are the spline's values at the knots, and then the logarithms of the beam's taper and of
    the white variance.
    """

    def __init__(self, filters: Filters | WithBands | WithBlocks) -> None:
        self.filters, self.size = filters, 3 * filters.nside
        knots = np.linspace(math.log(2), math.log(self.size - 1), 2 * grid.scale_of(filters.nside))
        self.knots = np.append(knots, knots[-1] + (knots[1] - knots[0]) * np.arange(1, 3))  # to 6 Nside
        ell, count = np.arange(2, 2 * self.size), self.knots.size
        self.spline = CubicSpline(self.knots, np.eye(count), bc_type="natural")(np.log(ell))
        self.taper = ell * (ell + 1.0) / self.size**2
        self.bending = np.pad(np.diff(np.eye(count), 2, axis=0) / 0.5, ((0, 0), (0, 2)))
        self.bounds = ([-100] * count + [-5, _NO_WHITE], [100] * count + [2 * math.log(self.size), 2])
        self.whitening = filters.whitening(_MODEL_ERROR)

    def starts(self) -> list[Array]:
        floor = min(math.log(np.min(self.filters.measured / self.filters.gain) / 2), 1)
        widths = np.linspace(0, 2 * math.log(self.size / 6), 4)
        return [np.array([*(-1 - self.knots), width, floor]) for width in widths]

    def variances(self, x: Array) -> tuple[Array, float]:
        """Compute the variance in each multipole from l = 2, and the white variance."""
        return np.exp((self.spline @ x[:-2] - self.taper * math.exp(x[-2])).clip(-200, 30)), math.exp(x[-1])

    def fit(self, responses: Array, starts: list[Array]) -> tuple[float, Array]:
        """Minimise the chi-square from each of the `starts`, and give the least with its parameters."""
        filters = self.filters

        def expected(x: Array) -> Array:
            variance, white = self.variances(x)
            return responses @ variance + filters.gain * white + filters.known

        def residuals(x: Array) -> Array:
            return np.concatenate([self.whitening @ np.log(expected(x) / filters.measured), self.bending @ x])

        def jacobian(x: Array) -> Array:
            variance, white = self.variances(x)
            weighted = responses * variance
            of_beam = -weighted @ self.taper * math.exp(x[-2])
            slopes = np.column_stack([weighted @ self.spline, of_beam, filters.gain * white])
            return np.vstack([self.whitening @ (slopes / expected(x)[:, None]), self.bending])

        fits = [
            least_squares(residuals, start, jacobian, self.bounds, ftol=1e-5, max_nfev=150)
            for start in starts
        ]
        best = min(fits, key=lambda fit: fit.cost)
        return 2 * best.cost, best.x


def fit_spectrum(sky: ObservedMap, noise: Array, noise_maps: SkySet | None) -> Fit:
    r"""Fit a smooth spectrum and white noise to the variances of local filters on a masked map.

    The variance in each multipole is a cubic spline S in ln l, tapered by a Gaussian beam:

    .. math::
        v_\ell = \frac{2\ell + 1}{4\pi} C_\ell
        = \exp\left[S(\ln\ell) - \beta \frac{\ell (\ell + 1)}{(3 N_\mathrm{side})^2}\right]

    With the white variance, that predicts each filter's variance V, as `Filters` describes. The fit minimises

    .. math::
        \chi^2 = \left\| W \ln\frac{V}{V_\mathrm{measured}} \right\|^2
        + \sum_k \left(\frac{S_{k-1} - 2 S_k + S_{k+1}}{0.5}\right)^2

    where W whitens the errors, and the sum over the knots keeps the spline smooth.

    Parameters
    ----------
    sky
        The map before any smoothing. Its dipole is left out, so that one left in it shows as a misfit.
    noise
        The standard deviation of the noise that is known: a number or a NESTED map.
    noise_maps
        The user's simulations of further noise, if there are any.

    Returns
    -------
    Fit
        The spectrum, the white noise beyond what is known, and the kind of pixels that fits best.
    """
    size, ratio = 6 * sky.nside, pixel_kinds.ratio_of(sky)
    standardised = pixel_kinds.Standardised(sky, noise, noise_maps)
    filters, unit = standardised.filters(size), standardised.unit
    if len(filters) < 3:
        raise ShwError(
            f"Too little of {sky.name} is observed to fit a spectrum. Give one with ", Option("spectrum"), "."
        )
    curve, fits = _SmoothSpectrum(filters), dict[Pixels, tuple[float, Array]]()
    starts = curve.starts()

    def responses(curve: _SmoothSpectrum, pixels: Pixels) -> Array:
        reached = np.arange(2, size) < (pixels.band * ratio * sky.nside or size)
        return np.asarray(curve.filters.responses(pixels.parts_after(ratio))[:, 2:] * reached)

    for pixels in pixel_kinds.candidates(sky):
        # The curve itself takes up an isotropic window, and a band limit beyond its reach.
        if not pixels.window and pixels.band != 2 and not (ratio > 1 and pixels.band == 3):
            fits[pixels] = curve.fit(responses(curve, pixels), starts)
            starts = [min(fits.values(), key=lambda fit: fit[0])[1], curve.starts()[0]]
    # Power beyond 3 Nside is much like white noise, which is simpler and quicker to draw.
    costs = {pixels: fit[0] + (0 if pixels.band == 3 else _WORTH_IT) for pixels, fit in fits.items()}
    pixels = pixel_kinds.choose(sky, costs)
    misfit, x = fits[pixels]
    # Bands and blocks say nothing of the pixels, so they join only now.
    seen = curve.variances(x)[0] * shapes.mean_window(sky.nside, size, pixels.parts_after(ratio))[2:]
    if seen[: 3 * sky.nside - 2].sum() > _MOSTLY and rises(standardised.values):
        curve = _SmoothSpectrum(WithBands(filters, standardised, size))
    elif is_noisy(filters):
        curve = _SmoothSpectrum(WithBlocks(filters, standardised, size))
    if curve.filters is not filters:
        misfit, x = curve.fit(responses(curve, pixels), [x, *curve.starts()])
    if noise.any() or noise_maps:  # a fit that starts with next to no white noise has no slope towards any
        without = curve.fit(responses(curve, pixels), [np.append(x[:-1], _NO_WHITE + 1)])
        x = without[1] if without[0] < misfit + _WORTH_IT else x
    variance, white = curve.variances(x)
    spectrum = np.concatenate([[0, 0], variance]) / variance_by_degree(np.ones(size)) * unit**2
    return Fit(spectrum[: pixels.band * ratio * sky.nside or size], math.sqrt(white) * unit, pixels, costs)
