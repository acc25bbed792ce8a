"""Which triples of bands have a bispectrum, and where they stand in the family's table."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from ...sphere import grid
from ...sphere.grid import Array
from ..bandpowers import octaves

DIMS = ("l1", "l2", "l3")


@cache
def triples(nside: int) -> Array:
    """List the places (triple, 3) among the `octaves` of the bands a ≤ b ≤ c that hold a triangle.

    They do if c's first l is at most a's last plus b's last. On a whole sky, any other product has mean 0.
    """
    firsts, lasts = zip(*octaves(nside).items(), strict=True)
    ordered = combinations_with_replacement(range(len(firsts)), 3)
    return grid.frozen(np.array([(a, b, c) for a, b, c in ordered if firsts[c] <= lasts[a] + lasts[b]]))


def tabulated(nside: int, products: Array, variances: Array) -> tuple[Array, Array]:
    """Lay out the products (…, triple) and the variances (…, band) as `Family.measure` returns them."""
    skies, cube = products.shape[:-1], (variances.shape[-1],) * 3
    values = np.full((*skies, 1, *cube), np.nan)
    a, b, c = triples(nside).T
    values[..., 0, a, b, c] = products
    return values, np.broadcast_to(variances[..., None, None], (*skies, *cube))
