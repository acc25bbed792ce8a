"""Least-squares monopole and dipole on the cut sky."""

import numpy as np

from . import grid, masks
from .grid import Array


def design(vectors: Array) -> Array:
    """The columns 1, x, y, z."""
    return np.column_stack([np.ones(len(vectors)), vectors])


def inverse_normal_matrix(mask: Array) -> Array:
    normal = np.zeros((4, 4))
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        columns = design(vectors[mask[part]])
        normal += columns.T @ columns
    return np.linalg.pinv(normal, hermitian=True)


def fit(values: Array, mask: Array) -> Array:
    """The monopole and the three components of the dipole."""
    projections = np.zeros(4)
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        projections += values[part][mask[part]] @ design(vectors[mask[part]])
    return inverse_normal_matrix(mask) @ projections


def remove(values: Array, mask: Array) -> Array:
    coefficients = fit(values, mask)
    cleaned = np.empty(values.size)
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        cleaned[part] = values[part] - design(vectors) @ coefficients
    return cleaned


def dominates(values: Array, mask: Array) -> bool:
    """Whether a dipole outweighs everything else on scales above 15°. On a small patch nobody can tell."""
    if np.count_nonzero(mask) < 0.3 * mask.size:
        return False
    coarse = masks.degrade(values, mask, min(32, grid.nside_of(mask.size)))
    observed = np.isfinite(coarse)
    rest = remove(coarse, observed)
    return bool(np.nanvar(coarse - rest) > np.nanvar(masks.degrade(rest, observed, 4)))
