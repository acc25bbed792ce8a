"""Multipole vectors (Copi et al. 2004), as the roots of a polynomial. Any leading axes are skies."""

import math
from itertools import combinations

import numpy as np

from ...sphere.grid import Array

_SIDE = np.array([0.1**0.5, 0.2**0.5, 0.7**0.5])  # a direction that no simple map singles out
_FLOOR = 1e-14  # a vector along the pole would put a root at infinity


def multipole_vectors(alm: Array) -> Array:
    """The l unit vectors (…, l, 3) of one multipole, from its a_lm for m = 0 … l. Their signs are arbitrary.

    The 2l roots of Σ sqrt(binomial(2l, l + m)) a_lm z^(l+m), seen stereographically, are the vectors and
    their opposites.
    """
    ell = alm.shape[-1] - 1
    negative = (-1.0) ** np.arange(ell, 0, -1) * alm[..., :0:-1].conj()
    terms = np.concatenate([negative, alm], axis=-1) * np.sqrt(
        [math.comb(2 * ell, k) for k in range(2 * ell + 1)]
    )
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
    """The cross product (…, pair, 3) of each pair. Its length is the sine of their angle."""
    first, second = zip(*combinations(range(vectors.shape[-2]), 2), strict=True)
    return np.cross(vectors[..., first, :], vectors[..., second, :])


def alignment(quadrupole: Array, octopole: Array) -> Array:
    """From the a_lm of l = 2 and 3."""
    one, three = (normals(multipole_vectors(alm)) for alm in (quadrupole, octopole))
    return np.asarray(np.abs(np.sum(one * three, axis=-1)).mean(axis=-1))
