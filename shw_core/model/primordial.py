r"""Primordial non-Gaussianity of the local kind: its bispectrum, skies that have it, and its least error.

The potential in the matter era is (Komatsu and Spergel 2001)

.. math:: \Phi = \Phi_G + f_\mathrm{NL} \left(\Phi_G^2 - \langle \Phi_G^2 \rangle\right)

With :math:`g_\ell(k)` the temperature's transfer function, all that follows comes from two radial functions:

.. math::
    \alpha_\ell(r) = \frac{2}{\pi} \int k^2 g_\ell(k)\, j_\ell(kr)\, dk, \quad
    \beta_\ell(r) = \frac{2}{\pi} \int k^2 P_\Phi(k)\, g_\ell(k)\, j_\ell(kr)\, dk

They ship for a few radii, with α refitted so that a sum over those stands for :math:`\int r^2 dr`.
"""

import math
from functools import cache
from typing import NamedTuple

import ducc0
import numpy as np

from ..files import shipped
from ..sphere import grid, harmonics
from ..sphere.grid import Array

TABLES = (47, 95, 191, 383)  # the highest l of each table. A shorter one needs fewer radii.
LMAX = TABLES[-1]


class Transfers(NamedTuple):
    """The radial functions of one cosmology, as (l, radius) from l = 0."""

    alpha: Array
    beta: Array


@cache
def transfers(cosmology: str, lmax: int) -> Transfers:
    """Load the radial functions of ``"lcdm"`` or ``"scdm"`` up to `lmax`, which is at most `LMAX`."""
    with np.load(shipped.path(f"transfers_{cosmology}.npz")) as tables:
        alpha, beta = grid.frozen(tables[f"lmax_{min(end for end in TABLES if end >= lmax)}"])
    return Transfers(alpha[: lmax + 1], beta[: lmax + 1])


def bispectrum(functions: Transfers, ell: int) -> Array:
    r"""Compute the reduced bispectrum of :math:`f_\mathrm{NL} = 1` (Komatsu and Spergel 2001).

    .. math::
        b_{\ell_1 \ell_2 \ell_3} = 2 \int r^2 \left(\alpha_{\ell_1} \beta_{\ell_2} \beta_{\ell_3}
        + \beta_{\ell_1} \alpha_{\ell_2} \beta_{\ell_3}
        + \beta_{\ell_1} \beta_{\ell_2} \alpha_{\ell_3}\right) dr

    Parameters
    ----------
    functions
        The radial functions.
    ell
        The first multipole.

    Returns
    -------
    numpy.ndarray
        b in µK³, by the second and the third multipole. It holds only where the three form a triangle.
    """
    alpha, beta = functions
    mixed = (alpha * beta[ell]) @ beta.T
    return np.asarray(2 * ((beta * alpha[ell]) @ beta.T + mixed + mixed.T))


def triangles(ell: int, size: int) -> Array:
    r"""Count the triangles of modes with three given multipoles.

    .. math::
        N = \frac{(2\ell_1 + 1)(2\ell_2 + 1)(2\ell_3 + 1)}{4\pi}
        \begin{pmatrix} \ell_1 & \ell_2 & \ell_3 \\ 0 & 0 & 0 \end{pmatrix}^2

    Parameters
    ----------
    ell
        The first multipole.
    size
        The number of values, from 0, of the second and the third.

    Returns
    -------
    numpy.ndarray
        N by the second and the third multipole. It is 0 unless all three are at least 2.
    """
    from scipy.special import gammaln  # every command imports this module, and few need that

    second, third = np.ogrid[:size, :size]
    half, odd = np.divmod(ell + second + third, 2)
    allowed = (odd == 0) & (half >= np.maximum(ell, np.maximum(second, third)))
    allowed &= np.minimum(ell, np.minimum(second, third)) >= 2
    count = np.arange(half.max() + 1)
    central = np.exp(gammaln(2 * count + 1) - 2 * gammaln(count + 1) - count * math.log(4))
    sides = math.prod(central[np.abs(half - side)] for side in (ell, second, third))
    wigner_squared = sides / central[half] / (2 * half + 1)
    return np.where(allowed, (2 * ell + 1) * (2 * second + 1) * (2 * third + 1) * wigner_squared, 0) / (
        4 * math.pi
    )


def least_error(functions: Transfers, window: Array, power: Array, sky_fraction: float = 1.0) -> float:
    r"""Compute the Cramér-Rao bound: the least standard deviation that any estimate of f_NL can have.

    With N from `triangles` and b from `bispectrum`,

    .. math::
        \frac{1}{\sigma^2} = \frac{f_\mathrm{sky}}{6} \sum_{\ell_1 \ell_2 \ell_3} N\, b^2\,
        \frac{W_{\ell_1}^2 W_{\ell_2}^2 W_{\ell_3}^2}{\tilde C_{\ell_1} \tilde C_{\ell_2} \tilde C_{\ell_3}}

    Parameters
    ----------
    functions
        The radial functions. The sums stop where they do.
    window
        W, the factor by which the beam and the pixels multiply each a_lm.
    power
        The map's whole spectrum, with its noise.
    sky_fraction
        The observed share of the sky.

    Returns
    -------
    float
    """
    size = len(functions.alpha)
    weights = np.divide(window[:size] ** 2, power[:size], out=np.zeros(size), where=power[:size] > 0)
    information = sum(
        weights[ell] * weights @ (triangles(ell, size) * bispectrum(functions, ell) ** 2) @ weights
        for ell in range(2, size)
    )
    return math.sqrt(6 / (sky_fraction * information)) if information else math.inf


def non_gaussian_part(functions: Transfers, alm: Array, spectrum: Array) -> Array:
    r"""Compute the term that gives a Gaussian sky the bispectrum of f_NL = 1 (Hanson et al. 2009).

    .. math::
        B_r = \sum_{\ell m} \frac{\beta_\ell(r)}{C_\ell}\, a_{\ell m} Y_{\ell m}, \quad
        a^\mathrm{NL}_{\ell m} = \int r^2 \alpha_\ell(r) \left[B_r^2\right]_{\ell m} dr

    The sky is then a + f_NL × this term. It has the right bispectrum, but not the whole trispectrum.

    Parameters
    ----------
    functions
        The radial functions, to the highest l of `alm`.
    alm
        The Gaussian sky, before any beam.
    spectrum
        The spectrum from which it was drawn, from l = 0.

    Returns
    -------
    numpy.ndarray
        The term's a_lm.
    """
    lmax = harmonics.lmax_of(alm)
    degrees, spectrum = harmonics.degrees_of_alm(lmax), spectrum[: lmax + 1]
    weighted = alm * np.divide(1, spectrum, out=np.zeros(lmax + 1), where=spectrum > 0)[degrees]
    # On this Gauss-Legendre grid the square does not alias into l ≤ lmax.
    rings = {"spin": 0, "lmax": lmax, "geometry": "GL"}
    shape = {"ntheta": 3 * lmax // 2 + 2, "nphi": ducc0.fft.good_size(3 * lmax + 1, True)}
    term = np.zeros_like(alm)
    for alpha, beta in zip(functions.alpha.T, functions.beta.T, strict=True):
        potential = ducc0.sht.synthesis_2d(alm=(weighted * beta[degrees])[None], **rings, **shape)
        term += alpha[degrees] * ducc0.sht.analysis_2d(map=np.square(potential, out=potential), **rings)[0]
    return term
