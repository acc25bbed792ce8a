"""Multipole vectors (Copi et al. 2004), as the roots of a polynomial. Any leading axes are skies."""

import math
from itertools import combinations

import numpy as np

from ...sphere.grid import Array

_SIDE = np.array([0.1**0.5, 0.2**0.5, 0.7**0.5])  # a direction that no simple map singles out
_FLOOR = 1e-14  # a vector along the pole would put a root at infinity


def multipole_vectors(alm: Array) -> Array:
    r"""Compute the l multipole vectors of one multipole (Copi et al. 2004).

    The vectors and their opposites are the 2l roots z of a polynomial, projected stereographically:

    .. math::
        \sum_{m=-\ell}^{\ell} \binom{2\ell}{\ell + m}^{1/2} a_{\ell m}\, z^{\ell + m} = 0, \qquad
        \hat v = \frac{(2\, \mathrm{Re}\, z,\; 2\, \mathrm{Im}\, z,\; |z|^2 - 1)}{|z|^2 + 1}

    Parameters
    ----------
    alm
        The a_lm (…, m) of one l of a real map, for m = 0 … l.

    Returns
    -------
    numpy.ndarray
        The unit vectors (…, l, 3), whose signs are arbitrary. They are NaN if every a_lm is 0.
    """
    ell = alm.shape[-1] - 1
    negative = (-1.0) ** np.arange(ell, 0, -1) * alm[..., :0:-1].conj()
    binomials = [math.comb(2 * ell, k) for k in range(2 * ell + 1)]
    terms = np.concatenate([negative, alm], axis=-1) * np.sqrt(binomials)
    size = np.abs(terms).max(axis=-1, keepdims=True)
    terms = terms / np.where(size > 0, size, 1)
    top = np.where(np.abs(terms[..., -1:]) > _FLOOR, terms[..., -1:], _FLOOR)
    companion = np.zeros((*alm.shape[:-1], 2 * ell, 2 * ell), complex) + np.eye(2 * ell, k=-1)
    companion[..., 0, :] = -terms[..., -2::-1] / top
    roots = np.linalg.eigvals(companion)
    square = np.abs(roots) ** 2
    both = np.stack([2 * roots.real, 2 * roots.imag, square - 1], axis=-1) / (square + 1)[..., None]
    nearer = np.argsort(both @ _SIDE, axis=-1)[..., ell:, None]
    return np.where(size[..., None] > 0, np.take_along_axis(both, nearer, axis=-2), np.nan)


def normals(vectors: Array) -> Array:
    """Return the cross product (…, pair, 3) of each pair of vectors. Its length is their angle's sine."""
    first, second = zip(*combinations(range(vectors.shape[-2]), 2), strict=True)
    return np.cross(vectors[..., first, :], vectors[..., second, :])


def alignment(quadrupole: Array, octopole: Array) -> Array:
    r"""Compute the statistic ``alignment``: how nearly the quadrupole and the octopole lie in one plane.

    With q and o the unit multipole vectors of l = 2 and l = 3 (Copi et al. 2004), it is

    .. math::
        \frac13 \sum_{i < j} \left| (\hat q_1 \times \hat q_2) \cdot (\hat o_i \times \hat o_j) \right|

    Parameters
    ----------
    quadrupole, octopole
        The a_lm (…, m) of l = 2 and of l = 3, for m ≥ 0.

    Returns
    -------
    numpy.ndarray
        The statistic for each sky, from 0 to 1.
    """
    of_quadrupole, of_octopole = (normals(multipole_vectors(alm)) for alm in (quadrupole, octopole))
    return np.asarray(np.abs(np.sum(of_quadrupole * of_octopole, axis=-1)).mean(axis=-1))
