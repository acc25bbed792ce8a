"""Spherical harmonic transforms (by ducc0), beams and the pixel window."""

import math
from functools import cache

import ducc0
import numpy as np

from . import grid
from .grid import Array


def band_limit(nside: int) -> int:
    """Return 3 Nside − 1, the highest l that is taken from a map."""
    return 3 * nside - 1


def degrees_of_alm(lmax: int) -> Array:
    """Return the l of each a_lm, in HEALPix's order: all l for m = 0, then for m = 1, and so on."""
    return np.concatenate([np.arange(m, lmax + 1, dtype=np.int32) for m in range(lmax + 1)])


def places_within(lmax: int, held: int) -> Array:
    """Return the indices of the a_lm up to `lmax`, in an array that holds those up to l = `held`."""
    m, ell = np.triu_indices(lmax + 1)
    return np.asarray(m * (2 * held + 1 - m) // 2 + ell)


def lmax_of(alm: Array) -> int:
    return (math.isqrt(8 * alm.shape[-1] + 1) - 3) // 2


def spectrum_of(alm: Array) -> Array:
    r"""Compute the raw power spectrum of a real map, with no correction for a mask or a beam.

    .. math:: C_\ell = \frac{1}{2\ell + 1} \Bigl(|a_{\ell 0}|^2 + 2 \sum_{m=1}^{\ell} |a_{\ell m}|^2\Bigr)

    Parameters
    ----------
    alm
        The coefficients for m ≥ 0 along the last axis, in HEALPix's order.

    Returns
    -------
    numpy.ndarray
        The spectrum along the last axis, from l = 0.
    """
    size, power = lmax_of(alm) + 1, alm.real**2 + alm.imag**2
    sums, start = power[..., :size].astype(float), size
    for m in range(1, size):
        sums[..., m:] += 2 * power[..., start : start + size - m]
        start += size - m
    return np.asarray(sums / (2 * np.arange(size) + 1))


def alm_sigmas(spectrum: Array) -> Array:
    r"""Compute the standard deviations with which to draw the a_lm of a Gaussian sky.

    The coefficients with m = 0 are real. For m > 0 the real and imaginary parts share the power:

    .. math::
        \langle a_{\ell 0}^2 \rangle = C_\ell, \quad
        \langle (\mathrm{Re}\, a_{\ell m})^2 \rangle = \langle (\mathrm{Im}\, a_{\ell m})^2 \rangle
        = C_\ell / 2

    Parameters
    ----------
    spectrum
        The power spectrum, from l = 0.

    Returns
    -------
    numpy.ndarray
        The deviations of the real and the imaginary part of each coefficient, interleaved.
    """
    sigmas = np.repeat(np.sqrt(spectrum / 2)[degrees_of_alm(spectrum.size - 1)], 2)
    sigmas[: 2 * spectrum.size : 2] *= math.sqrt(2)  # m = 0 is real and carries all of C_l
    sigmas[1 : 2 * spectrum.size : 2] = 0
    return sigmas


def filtered(alm: Array, window: Array) -> Array:
    """Multiply each a_lm by the window at its l."""
    return alm * window[degrees_of_alm(lmax_of(alm))]


def synthesize(alm: Array, nside: int) -> Array:
    """Return the NESTED map whose value at each pixel's centre is Σ a_lm Y_lm."""
    ring = ducc0.sht.synthesis(alm=alm[None], lmax=lmax_of(alm), spin=0, **grid.rings(nside))[0]
    return ring[grid.ring_numbers(nside)]


class Rings:
    """Spherical harmonic transforms of the pixels that a RING mask keeps.

    They work in the precision of their input, and skip the rings that have no kept pixel.
    """

    def __init__(self, mask: Array) -> None:
        info, self.npix = grid.rings(grid.nside_of(mask.size)), mask.size
        used = np.logical_or.reduceat(mask, info["ringstart"].astype(int))
        lengths = info["nphi"][used]
        self.theta = info["theta"][used]
        self.layout = {"nphi": lengths, "phi0": info["phi0"][used], "ringstart": lengths.cumsum() - lengths}
        self.wanted = mask[np.repeat(used, info["nphi"].astype(int))]  # among the pixels of the used rings

    def analyse(self, pixels: Array, lmax: int) -> Array:
        r"""Compute the a_lm of the kept pixels by plain quadrature, with no ring weights and no iteration.

        .. math:: a_{\ell m} = \frac{4\pi}{N_\mathrm{pix}} \sum_p T_p\, Y^*_{\ell m}(\hat n_p)

        Parameters
        ----------
        pixels
            The values T of the kept pixels p, in RING order. The other pixels count as 0.
        lmax
            The highest l.

        Returns
        -------
        numpy.ndarray
            The coefficients for m ≥ 0, in HEALPix's order.
        """
        filled = np.zeros((1, self.wanted.size), pixels.dtype)
        filled[0][self.wanted] = pixels
        alm = ducc0.sht.adjoint_synthesis(map=filled, lmax=lmax, spin=0, theta=self.theta, **self.layout)[0]
        alm *= 4 * math.pi / self.npix
        return alm

    def synthesize(self, alm: Array, window: Array) -> Array:
        r"""Compute a filtered map at the kept pixels.

        .. math:: T_p = \sum_{\ell m} w_\ell\, a_{\ell m}\, Y_{\ell m}(\hat n_p)

        Parameters
        ----------
        alm
            The coefficients, to at least as high an l as the window.
        window
            The window w, from l = 0. The sum stops where it ends.

        Returns
        -------
        numpy.ndarray
            The kept pixels, in RING order.
        """
        if not self.theta.size:
            return np.empty(0, alm.real.dtype)
        size, held, weights = window.size, lmax_of(alm) + 1, window.astype(alm.real.dtype)
        part, at = np.empty(size * (size + 1) // 2, alm.dtype), 0
        for m in range(size):
            start = m * held - m * (m - 1) // 2
            np.multiply(alm[start : start + size - m], weights[m:], out=part[at : at + size - m])
            at += size - m
        pixels = ducc0.sht.synthesis(alm=part[None], lmax=size - 1, spin=0, theta=self.theta, **self.layout)[
            0
        ]
        return pixels if self.wanted.all() else pixels[self.wanted]


def smooth(values: Array, window: Array) -> Array:
    """Filter a whole NESTED map by a window that starts at l = 0. The map's mean is left as it is."""
    nside, mean = grid.nside_of(values.size), values.mean()
    alm = ducc0.sht.adjoint_synthesis(
        map=grid.to_ring(values - mean)[None], lmax=window.size - 1, spin=0, **grid.rings(nside)
    )[0]
    return mean + synthesize(filtered(alm * 4 * math.pi / values.size, window), nside)


def gaussian_beam(fwhm: float, size: int) -> Array:
    r"""Compute the window of a Gaussian beam.

    .. math:: b_\ell = e^{-\ell (\ell + 1) \sigma^2 / 2}, \quad \sigma = \mathrm{FWHM} / \sqrt{8 \ln 2}

    Parameters
    ----------
    fwhm
        The full width at half maximum, in degrees.
    size
        The number of multipoles.

    Returns
    -------
    numpy.ndarray
        The window for l = 0 … size - 1. It multiplies the a_lm, and its square multiplies C_l.
    """
    ell = np.arange(size)
    return np.exp(-ell * (ell + 1) * math.radians(fwhm) ** 2 / (16 * math.log(2)))


def pixel_window(nside: int, size: int) -> Array:
    r"""Compute the HEALPix pixel window, which healpy would have to download.

    A pixel is nearly a flat parallelogram with sides :math:`\mathbf e_1` and :math:`\mathbf e_2`, whose
    Fourier transform is a product of two factors :math:`\mathrm{sinc}\, x = \sin x / x`. Averaged over the
    pixels' shapes and over the directions of the wave vector k,

    .. math::
        w_\ell^2 = \left\langle \mathrm{sinc}^2 \frac{\mathbf k \cdot \mathbf e_1}{2} \;
        \mathrm{sinc}^2 \frac{\mathbf k \cdot \mathbf e_2}{2} \right\rangle, \quad
        |\mathbf k| = \sqrt{\ell (\ell + 1)}

    Parameters
    ----------
    nside
        The grid.
    size
        The number of multipoles.

    Returns
    -------
    numpy.ndarray
        The window for l = 0 … size - 1. It multiplies the a_lm, and its square multiplies C_l.
    """
    ell = np.arange(size)
    return np.sqrt(np.interp(np.sqrt(ell * (ell + 1.0)) / nside, *_window_table(), right=0.0))


@cache
def _window_table() -> tuple[Array, Array]:
    """Tabulate the squared `pixel_window` against l / Nside, in which form it serves every Nside."""
    nside, samples = 256, 8
    fine = grid.base(nside)
    steps = (2 * np.arange(samples) + 1) * nside // (2 * samples)
    x, y, face = (part.ravel() for part in np.meshgrid(steps, steps, [0, 0, 4]))  # 8 polar faces to 4 others

    def centres(dx: int, dy: int) -> Array:
        return fine.pix2vec(fine.xyf2pix(np.column_stack([x + dx, y + dy, face])))

    edges = [(centres(1, 0) - centres(-1, 0)) * nside / 2, (centres(0, 1) - centres(0, -1)) * nside / 2]
    first = edges[0] / np.linalg.norm(edges[0], axis=1, keepdims=True)
    second = np.cross(centres(0, 0), first)
    turns = (np.arange(12)[:, None, None] + 0.5) * math.pi / 12
    directions = np.cos(turns) * first + np.sin(turns) * second
    u, v = ((directions * edge).sum(axis=-1).ravel() / (2 * math.pi) for edge in edges)
    wavenumbers = np.concatenate([np.linspace(0, 6, 120, endpoint=False), np.geomspace(6, 200, 80)])
    return wavenumbers, np.array([np.mean((np.sinc(k * u) * np.sinc(k * v)) ** 2) for k in wavenumbers])
