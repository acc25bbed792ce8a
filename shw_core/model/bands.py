"""The power in bands of low l, for a map whose spectrum is flat or rises.

The filters on single pixels see such a map's finest scales and little else, so a fit to them alone misplaces
the large scales, which the Minkowski functionals measure. A pseudo-spectrum has the opposite strength: what
a mask leaks from the large scales is harmless here, and what it leaks into them can be predicted.
"""

import math

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import block_diag
from scipy.special import roots_legendre

from ..sphere import grid, harmonics, masks, shapes
from ..sphere.grid import Array
from .filters import Filters
from .model import variance_by_degree
from .pixel_kinds import Standardised

_NSIDES, _SIDE = (4, 8, 16, 32, 64), 4  # of the blocks that show a rise, and their side in pixels
_KEPT, _FEWEST = 0.25, 30  # the share of the variance that blocks keep, and how many it takes to tell
_HIGHEST, _REACH = 256, 1536  # the l below which the bands end, and that to which their coupling is exact
_WIDTH, _FEWEST_MODES = 1.2, 16  # of a band: the ratio of its ends, and its modes on the observed sky
_BAND_ERROR = 0.02  # of a band's power, from taking the pixels as round


def rises(values: Array) -> bool:
    """Tell whether a map's variance lies at its finer scales as that of noise does. NaN is unobserved.

    It does if, on some grid, the means of 4 × 4 pixels keep less than a quarter of those pixels' variance.
    They keep about a twelfth for a flat spectrum, and over a third for ΛCDM.
    """
    observed = np.isfinite(values)

    def variance(nside: int) -> float:
        means = masks.degrade(values, observed, nside)[masks.resize_mask(observed, nside, 0.5)]
        return float(means.var()) if means.size >= _FEWEST else math.nan

    coarse = (nside for nside in _NSIDES if _SIDE * nside <= grid.nside_of(values.size))
    return any(variance(nside) < _KEPT * variance(_SIDE * nside) for nside in coarse)


def _bands(size: int, observed_share: float) -> Array:
    """Divide the multipoles 2 ≤ l < size into bands, and tell (band, l) which each holds."""
    edges = [size]
    while (squared := edges[-1] ** 2 - _FEWEST_MODES / observed_share) >= 4:
        edges.append(max(2, int(min(edges[-1] / _WIDTH, math.sqrt(squared)))))
    ell, ends = np.arange(size), np.array(edges)[:, None]
    return np.asarray((ell >= ends[1:]) & (ell < ends[:-1]))


def _coupling(mask_spectrum: Array, bands: Array, size: int) -> Array:
    r"""Compute the variance in each band of a masked map, for a sky with unit variance in one multipole.

    With :math:`M_L` the raw spectrum of the mask, it is the coupling of Hivon et al. (2002), here as an
    integral that Gauss-Legendre quadrature gives exactly:

    .. math::
        R_{b\ell'} = \sum_{\ell \in b} \frac{2\ell + 1}{2} \int_{-1}^{1} P_\ell(x)\, P_{\ell'}(x)
        \sum_L \frac{2L + 1}{4\pi} M_L\, P_L(x)\, dx

    Parameters
    ----------
    mask_spectrum
        M, as far as the highest l of the bands and the highest l' together.
    bands
        Whether each band holds each l.
    size
        The number of multipoles l', from 0.

    Returns
    -------
    numpy.ndarray
        R, by band and l'.
    """
    x, weights = roots_legendre(mask_spectrum.size)
    legendre, ell = legvander(x, mask_spectrum.size - 1), np.arange(bands.shape[1])
    kernels = (bands * (ell + 0.5)) @ legendre[:, : ell.size].T
    return (kernels * weights * (legendre @ variance_by_degree(mask_spectrum)) @ legendre[:, :size]).clip(0)


class WithBands:
    """A map's filters on single pixels and its bands below l = 1.5 Nside, with the interface of `Filters`."""

    def __init__(self, on_pixels: Filters, sky: Standardised, size: int) -> None:
        self.nside, self._on_pixels = on_pixels.nside, on_pixels
        ring = grid.to_ring(observed := np.isfinite(sky.values))
        rings, share = harmonics.Rings(ring), float(observed.mean())
        bands = _bands(min(3 * self.nside // 2, _HIGHEST), share)

        def spectrum(values: Array, size: int) -> Array:
            return harmonics.spectrum_of(rings.analyse(grid.to_ring(values)[ring], size - 1))

        def power(values: Array) -> Array:
            return np.asarray(bands @ variance_by_degree(spectrum(values, bands.shape[1])))

        self._modes = share * (bands @ (2 * np.arange(bands.shape[1]) + 1))
        self._gain = self._modes / observed.size
        known = self._gain * np.broadcast_to(sky.noise**2, observed.shape)[observed].mean()
        if noises := [power(noise) for noise in sky.noise_maps()]:
            known += np.mean(noises, axis=0)
        # The logarithm of a mean of n squares is too low by 1 / n.
        self.measured = np.concatenate([on_pixels.measured, power(sky.values) * np.exp(1 / self._modes)])
        self.known = np.concatenate([on_pixels.known, known])
        self.gain = np.concatenate([on_pixels.gain, self._gain])
        reach = min(size, _REACH)
        self._coupling = _coupling(spectrum(observed.astype(float), reach + bands.shape[1]), bands, reach)

    def whitening(self, model_error: float) -> Array:
        errors = np.sqrt(2 / self._modes + _BAND_ERROR**2)
        return np.asarray(block_diag(self._on_pixels.whitening(model_error), np.diag(1 / errors)))

    def responses(self, parts: int) -> Array:
        on_pixels = self._on_pixels.responses(parts)
        size, reach = on_pixels.shape[1], self._coupling.shape[1]
        on_bands = np.pad(self._coupling, ((0, 0), (0, size - reach)))
        # Samples fold the modes that outnumber them into the bands, about as white noise. Means do not.
        if parts == 1:
            on_bands[:, max(reach, math.isqrt(12 * self.nside**2)) :] = self._gain[:, None]
        else:
            on_bands[:, 3 * self.nside :] = 0
        return np.vstack([on_pixels, on_bands * shapes.mean_window(self.nside, size, parts)])
