"""The isotropic wavelets: on the sphere as Ψ(θ), and in l as a window. Angles are in radians."""

import math
from collections.abc import Iterator
from functools import cache

import ducc0
import numpy as np

from ...sphere.grid import Array

B = 2  # each needlet band reaches from B^(j-1) to B^(j+1)
_HAT_REACH = 9  # in units of R; the hat is 1e-16 of its peak there
_HAT_NODES = 200
_HAT_BAND = 14  # in units of 1 / R; the windows of the hat and of its square have ended there

_quadrature = cache(np.polynomial.legendre.leggauss)


def _legendre(x: Array, size: int) -> Iterator[Array]:
    """Yield the Legendre polynomials P_l(x) for l < size, by their recurrence."""
    before, now = np.zeros(x.size), np.ones(x.size)
    for ell in range(size):
        yield now
        before, now = now, ((2 * ell + 1) * x * now - ell * before) / (ell + 1)


def legendre_transform(theta: Array, weighted: Array, size: int) -> Array:
    r"""Compute the window of a function f of the angle from its centre, by quadrature.

    .. math:: w_\ell = 2\pi \int_0^\pi f(\theta)\, P_\ell(\cos\theta) \sin\theta \, d\theta

    Parameters
    ----------
    theta
        The nodes of the quadrature.
    weighted
        The function at each node, times the solid angle that the node stands for.
    size
        The number of multipoles.

    Returns
    -------
    numpy.ndarray
        The window for l = 0 … size - 1.
    """
    return np.array([weighted @ polynomial for polynomial in _legendre(np.cos(theta), size)])


def profile_of(window: Array, theta: Array) -> Array:
    r"""Compute a wavelet from its window. This inverts `legendre_transform`.

    .. math:: \Psi(\theta) = \sum_\ell \frac{2\ell + 1}{4\pi}\, w_\ell\, P_\ell(\cos\theta)

    Parameters
    ----------
    window
        The window w, from l = 0.
    theta
        The angles from the wavelet's centre.

    Returns
    -------
    numpy.ndarray
        Ψ at each angle.
    """
    terms = window * (2 * np.arange(window.size) + 1) / (4 * math.pi)
    polynomials = _legendre(np.cos(theta), window.size)
    return np.asarray(sum(term * polynomial for term, polynomial in zip(terms, polynomials, strict=True)))


def hat_profile(theta: Array, radius: float) -> Array:
    r"""Compute the spherical Mexican hat (Martínez-González et al. 2002).

    With :math:`y = 2 \tan(\theta / 2)`,

    .. math::
        \Psi(\theta) = \frac{(1 + y^2 / 4)^2 \, (2 - y^2 / R^2) \, e^{-y^2 / 2 R^2}}
        {\sqrt{2\pi}\, R \sqrt{1 + R^2 / 2 + R^4 / 4}}

    Over the sphere, Ψ integrates to 0 and Ψ² to 1.

    Parameters
    ----------
    theta
        The angles from the wavelet's centre.
    radius
        The scale R, in radians.

    Returns
    -------
    numpy.ndarray
        Ψ at each angle.
    """
    y = 2 * np.tan(theta / 2)
    norm = math.sqrt(2 * math.pi * (1 + radius**2 / 2 + radius**4 / 4)) * radius
    return (1 + (y / 2) ** 2) ** 2 * (2 - (y / radius) ** 2) * np.exp(-((y / radius) ** 2) / 2) / norm


def hat_window(radius: float, size: int, power: int = 1) -> Array:
    r"""Compute the window of the Mexican hat Ψ, or of its square, by Gauss-Legendre quadrature.

    .. math:: w_\ell = 2\pi \int_0^\pi \Psi(\theta)^k\, P_\ell(\cos\theta) \sin\theta \, d\theta

    Parameters
    ----------
    radius
        The scale R of `hat_profile`, in radians.
    size
        The number of multipoles.
    power
        The power k: 1 for the wavelet, and 2 for its energy.

    Returns
    -------
    numpy.ndarray
        The window for l = 0 … size - 1.
    """
    nodes, weights = _quadrature(_HAT_NODES)
    reach = 2 * math.atan(_HAT_REACH * radius / 2)
    theta = reach * (nodes + 1) / 2
    weighted = math.pi * reach * weights * np.sin(theta) * hat_profile(theta, radius) ** power
    band = min(size, int(_HAT_BAND / radius) + 40)
    return np.pad(legendre_transform(theta, weighted, band), (0, size - band))


def _smooth_step(u: Array) -> Array:
    """Compute the step ψ(u) of `needlet_window`, which rises smoothly from 0 at u = -1 to 1 at u = 1."""
    nodes, weights = np.polynomial.legendre.leggauss(120)
    half = (np.append(u, 1).clip(-1, 1)[:, None] + 1) / 2
    t = half * (nodes + 1) - 1
    integrals = (half * weights * np.exp(-1 / (1 - t**2).clip(1e-300))).sum(axis=1)
    return np.where(u >= 1, 1.0, integrals[:-1] / integrals[-1])


def needlet_window(j: int, size: int) -> Array:
    r"""Compute the window of one needlet band (Marinucci et al. 2008), with B = 2.

    .. math:: w_\ell = \sqrt{\varphi(\ell / B^{j+1}) - \varphi(\ell / B^j)}

    Here φ(q) is 1 up to q = 1/B and 0 from q = 1 on. Between those it falls smoothly:

    .. math::
        \varphi(q) = \psi\left(1 - \frac{2 B (q - 1 / B)}{B - 1}\right), \quad
        \psi(u) = \frac{\int_{-1}^u e^{-1 / (1 - t^2)} dt}{\int_{-1}^1 e^{-1 / (1 - t^2)} dt}

    At each l > 0, the squares of the windows sum to 1 over j ≥ 0.

    Parameters
    ----------
    j
        The band. It reaches from l = B^(j-1) to B^(j+1), and peaks at B^j.
    size
        The number of multipoles.

    Returns
    -------
    numpy.ndarray
        The window for l = 0 … size - 1.
    """
    ell = np.arange(size)
    wide, narrow = (_smooth_step(1 - 2 * B * (ell / B**k - 1 / B) / (B - 1)) for k in (j + 1, j))
    return np.sqrt((wide - narrow).clip(0))


def squared_window(window: Array, size: int) -> Array:
    r"""Compute the window of a band-limited wavelet's square, scaled to unit integral.

    .. math:: e_\ell = \int \Psi^2 P_\ell \, d\Omega \Big/ \int \Psi^2 \, d\Omega

    Parameters
    ----------
    window
        The window of the wavelet Ψ, from l = 0.
    size
        The number of multipoles.

    Returns
    -------
    numpy.ndarray
        The window e for l = 0 … size - 1.
    """
    window = np.trim_zeros(window, "b")
    band = min(size, 2 * window.size)
    count = window.size + band // 2 + 1  # enough nodes to be exact
    theta, weights = ducc0.misc.GL_thetas(count), ducc0.misc.GL_weights(count, 1)
    squared = legendre_transform(theta, weights * profile_of(window, theta) ** 2, band)
    return np.pad(squared / squared[0], (0, size - band))
