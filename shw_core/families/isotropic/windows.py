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
    before, now = np.zeros(x.size), np.ones(x.size)
    for ell in range(size):
        yield now
        before, now = now, ((2 * ell + 1) * x * now - ell * before) / (ell + 1)


def legendre_transform(theta: Array, weighted: Array, size: int) -> Array:
    """∫ f P_l dΩ for l < size, from f times its quadrature weights."""
    return np.array([weighted @ polynomial for polynomial in _legendre(np.cos(theta), size)])


def profile_of(window: Array, theta: Array) -> Array:
    terms = window * (2 * np.arange(window.size) + 1) / (4 * math.pi)
    return np.asarray(
        sum(term * one for term, one in zip(terms, _legendre(np.cos(theta), window.size), strict=True))
    )


def hat_profile(theta: Array, radius: float) -> Array:
    """The spherical Mexican hat of Martínez-González et al. (2002), with ∫Ψ = 0 and ∫Ψ² = 1."""
    y = 2 * np.tan(theta / 2)
    norm = math.sqrt(2 * math.pi * (1 + radius**2 / 2 + radius**4 / 4)) * radius
    return (1 + (y / 2) ** 2) ** 2 * (2 - (y / radius) ** 2) * np.exp(-((y / radius) ** 2) / 2) / norm


def hat_window(radius: float, size: int, power: int = 1) -> Array:
    """The Legendre transform of the hat, or of its square."""
    nodes, weights = _quadrature(_HAT_NODES)
    reach = 2 * math.atan(_HAT_REACH * radius / 2)
    theta = reach * (nodes + 1) / 2
    weighted = math.pi * reach * weights * np.sin(theta) * hat_profile(theta, radius) ** power
    band = min(size, int(_HAT_BAND / radius) + 40)
    return np.pad(legendre_transform(theta, weighted, band), (0, size - band))


def _smooth_step(u: Array) -> Array:
    """The integral of exp(-1 / (1 - t²)) from -1 to u, over its whole integral."""
    nodes, weights = np.polynomial.legendre.leggauss(120)
    half = (np.append(u, 1).clip(-1, 1)[:, None] + 1) / 2
    t = half * (nodes + 1) - 1
    integrals = (half * weights * np.exp(-1 / (1 - t**2).clip(1e-300))).sum(axis=1)
    return np.where(u >= 1, 1.0, integrals[:-1] / integrals[-1])


def needlet_window(j: int, size: int) -> Array:
    """The needlet band of Marinucci et al. (2008). The squares sum to 1 over j."""
    ell = np.arange(size)
    wide, narrow = (_smooth_step(1 - 2 * B * (ell / B**k - 1 / B) / (B - 1)) for k in (j + 1, j))
    return np.sqrt((wide - narrow).clip(0))


def squared_window(window: Array, size: int) -> Array:
    """The Legendre transform of a band-limited wavelet's square, scaled to unit integral."""
    window = np.trim_zeros(window, "b")
    band = min(size, 2 * window.size)
    count = window.size + band // 2 + 1  # enough nodes to be exact
    theta, weights = ducc0.misc.GL_thetas(count), ducc0.misc.GL_weights(count, 1)
    found = legendre_transform(theta, weights * profile_of(window, theta) ** 2, band)
    return np.pad(found / found[0], (0, size - band))
