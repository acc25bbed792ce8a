"""The equations of the KSW estimator, for one map in float64."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...base import progress
from ...sphere import grid, harmonics
from ...sphere.grid import Array
from ..filtering import bands
from .filling import Filling


def filled_alm(values: Array, mask: Array, fill: Filling, size: int) -> Array:
    """Compute the a_lm, for l < size, of a NESTED map that has lost its dipole and had its cut filled."""
    filled, everywhere = grid.to_nested(fill(bands.cleaned(values, mask))), np.ones(mask.size, bool)
    return bands.transform(bands.cleaned(filled, everywhere), everywhere, size)


def _filtered(alm: Array, windows: Array, nside: int) -> Iterator[tuple[Array, Array]]:
    """Yield the RING maps A and B of each radius. `windows` is (radius, A or B, l)."""
    for of_a, of_b in windows:
        yield bands.everywhere(alm, of_a, nside), bands.everywhere(alm, of_b, nside)


def inner_product(first: Array, second: Array) -> Array:
    """Integrate the product of two real maps over the sphere, from their a_lm along the last axis."""
    products, size = (first * second.conj()).real, harmonics.lmax_of(second) + 1
    return np.asarray(2 * products.sum(axis=-1) - products[..., :size].sum(axis=-1))


def ksw(alm: Array, windows: Array, linear: Array, nside: int) -> float:
    r"""Compute the statistic of Komatsu, Spergel and Wandelt (2005), with its linear term.

    With W the beam and pixel window, and :math:`\tilde C` the whole spectrum of the simulated maps,

    .. math::
        A_r = \sum_{\ell m} \alpha_\ell(r) \frac{W_\ell}{\tilde C_\ell} a_{\ell m} Y_{\ell m}, \quad
        B_r = \sum_{\ell m} \beta_\ell(r) \frac{W_\ell}{\tilde C_\ell} a_{\ell m} Y_{\ell m}

    .. math::
        S = \int r^2 dr \int d\Omega \left(A_r B_r^2 - A_r \langle B_r^2 \rangle
        - 2 B_r \langle A_r B_r \rangle\right)

    The means are over Gaussian skies that took the same steps. They take out the scatter that the mask and
    uneven noise would add (Creminelli et al. 2006). S over its response to f_NL is the estimate.

    Parameters
    ----------
    alm
        The a_lm of the map, with its cut filled.
    windows
        The filters (radius, A or B, l) that make A and B.
    linear
        The a_lm of the map whose integral with the sky is the two terms with means.
    nside
        The grid on which to integrate.

    Returns
    -------
    float
    """
    cubic = sum(np.mean(a * b**2) for a, b in _filtered(alm, windows, nside))
    return float(4 * math.pi * cubic - inner_product(alm, linear))


def linear_term(skies: Sequence[Array], windows: Array, nside: int) -> Array:
    """Compute the `linear` of `ksw` from the a_lm of some Gaussian skies."""
    size, everywhere = windows.shape[-1], np.ones(12 * nside**2, bool)
    means = np.zeros((len(windows), 2, everywhere.size))
    for alm in progress.counted(skies):
        for of_radius, (a, b) in zip(means, _filtered(alm.astype(complex), windows, nside), strict=True):
            of_radius += np.array([b * b, 2 * a * b]) / len(skies)
    pairs = zip(means.reshape(-1, everywhere.size), windows.reshape(-1, size), strict=True)
    terms = [harmonics.filtered(bands.transform(mean, everywhere, size), window) for mean, window in pairs]
    return np.asarray(np.sum(terms, axis=0))


def relative_power(alm: Array, power: Array) -> Array:
    """Average the power of a_lm (…, l and m) over a spectrum. Every mode from l = 2 counts alike."""
    modes = 2 * np.arange(2, power.size) + 1
    return np.asarray((harmonics.spectrum_of(alm)[..., 2:] / power[2:]) @ modes / modes.sum())
