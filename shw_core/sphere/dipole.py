"""Least-squares monopole and dipole on the cut sky."""

import numpy as np

from . import grid, masks
from .grid import Array


def design(vectors: Array) -> Array:
    """Return the design matrix of the fit: a row (1, x, y, z) for each unit vector."""
    return np.column_stack([np.ones(len(vectors)), vectors])


def inverse_normal_matrix(mask: Array) -> Array:
    """Return the pseudo-inverse of DᵀD, with D the `design` matrix of the pixels that a NESTED mask keeps."""
    normal = np.zeros((4, 4))
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        columns = design(vectors[mask[part]])
        normal += columns.T @ columns
    return np.linalg.pinv(normal, hermitian=True)


def fit(values: Array, mask: Array) -> Array:
    r"""Fit a monopole and a dipole to the observed pixels, by unweighted least squares.

    .. math:: \min_{a, \mathbf d} \sum_p \left(T_p - a - \mathbf d \cdot \hat n_p\right)^2

    Parameters
    ----------
    values
        The NESTED map T.
    mask
        True at the observed pixels p, whose centres are :math:`\hat n_p`.

    Returns
    -------
    numpy.ndarray
        The monopole a, and then the three components of the dipole d.
    """
    projections = np.zeros(4)
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        projections += values[part][mask[part]] @ design(vectors[mask[part]])
    return inverse_normal_matrix(mask) @ projections


def remove(values: Array, mask: Array) -> Array:
    """Subtract from a whole NESTED map the monopole and dipole that `fit` finds in its observed pixels."""
    coefficients = fit(values, mask)
    cleaned = np.empty(values.size)
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        cleaned[part] = values[part] - design(vectors) @ coefficients
    return cleaned


def dominates(values: Array, mask: Array) -> bool:
    """Tell whether a map's dipole has more variance than all else in it on scales above 15°.

    The answer is false if less than 30% of the sky is observed, since a small patch does not fix a dipole.
    """
    if np.count_nonzero(mask) < 0.3 * mask.size:
        return False
    coarse = masks.degrade(values, mask, min(32, grid.nside_of(mask.size)))
    observed = np.isfinite(coarse)
    rest = remove(coarse, observed)
    return bool(np.nanvar(coarse - rest) > np.nanvar(masks.degrade(rest, observed, 4)))
