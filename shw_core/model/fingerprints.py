"""A few numbers that tell one map from another, whatever its unit, offset or ordering was."""

from collections.abc import Sequence

import numpy as np

from ..base.advice import Option, ShwError
from ..sphere import dipole, grid
from ..sphere.grid import Array

SIZE = 13  # the means of twelve regions, and the spread
_SAME = 1e-3  # of the scatter within a set
_ODD = 100  # times the usual spread, or that much less


def of(values: Array, mask: Array) -> Array:
    """Compute a map's fingerprint: the standardised sums of twelve runs of its pixels, and its spread."""
    observed = values[mask]
    observed = observed - observed.mean()
    spread = observed.std()
    return np.append(
        np.add.reduceat(observed, _starts(observed.size)) / (spread or 1) / observed.size, spread
    )


def _starts(pixels: int) -> Array:
    return np.linspace(0, pixels, SIZE - 1, endpoint=False).astype(int)


def patterns(prints: Array, mask: Array) -> Array:
    """Recover from each fingerprint its map's regional sums, less all that a dipole could have put there."""
    starts, of_dipoles, seen = _starts(int(mask.sum())), np.zeros((SIZE - 1, 4)), 0
    for part, vectors in grid.vector_chunks(grid.nside_of(mask.size)):
        design = dipole.design(vectors[mask[part]])
        regions = np.searchsorted(starts, seen + np.arange(len(design)), side="right") - 1
        of_dipoles += np.transpose([np.bincount(regions, column, SIZE - 1) for column in design.T])
        seen += len(design)
    sums = prints[:, :-1] * prints[:, -1:]
    return np.asarray(sums - sums @ np.linalg.pinv(of_dipoles.T) @ of_dipoles.T)


def _scatter(prints: Array) -> float:
    return float(np.linalg.norm(prints[:, :-1].std(axis=0)))


def find(fingerprint: Array, prints: Array) -> int | None:
    """Find a fingerprint among those of a set, and give its index, or None if it is not there."""
    distances = np.linalg.norm(prints[:, :-1] - fingerprint[:-1], axis=1)
    return int(distances.argmin()) if distances.min() <= _SAME * _scatter(prints) else None


def check_set(prints: Array, names: Sequence[str], role: str) -> None:
    """Refuse a set that holds one map twice, or one that is far from all the others in size."""
    from scipy.spatial import KDTree

    ratios = prints[:, -1] / (np.median(prints[:, -1]) or 1)
    if (odd := np.flatnonzero((ratios > _ODD) | (ratios < 1 / _ODD))).size:
        more = f", as do {odd.size - 1:,} more" if odd.size > 1 else ""
        raise ShwError(
            f"{names[odd[0]]} varies {ratios[odd[0]]:.2g} times as much as the other {role}{more}. It may "
            "be in another unit, or be another kind of map. Mend it, or take it out of the set; see also ",
            Option("simulations_unit"),
            ".",
        )
    if len(prints) > 1:
        distances, nearest = KDTree(prints[:, :-1]).query(prints[:, :-1], 2)
        if (twice := np.flatnonzero(distances[:, 1] <= _SAME * _scatter(prints))).size:
            first = twice[0]
            second = next(index for index in nearest[first] if index != first)
            more = f", and {twice.size - 2:,} more have a double" if twice.size > 2 else ""
            raise ShwError(
                f"The {role} hold duplicates: {names[first]} and {names[second]} are the same map{more}. "
                "A map that counts twice makes p wrong, so keep one of each."
            )


def data_among_them(name: str) -> ShwError:
    return ShwError(
        f"The data are themselves among the simulations, as {name}. Take that one out of the set."
    )
