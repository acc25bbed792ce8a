"""Whether a map, a mask or a noise map was read in the wrong pixel order."""

from functools import lru_cache

import numpy as np

from ..findings import Finding, of_skies
from ..sphere import dipole, grid
from ..sphere.grid import Array

_SAMPLE = 20_000
_TELLS = 1.25  # a ratio of the median steps under the two orderings


def other_ordering(taken_as: str) -> str:
    return "ring" if taken_as == "nested" else "nested"


def renumbered(pixels: Array, nside: int, taken_as: str) -> Array:
    """Find the pixels whose present values these pixels would hold, had the map the other ordering."""
    scheme = grid.base(nside)
    return scheme.nest2ring(pixels) if taken_as == "nested" else scheme.ring2nest(pixels)


@lru_cache(maxsize=4)
def _neighbours(nside: int, taken_as: str, count: int) -> tuple[tuple[Array, Array], ...]:
    """Draw about `count` pixels, each with its neighbours: as the map was read, and in the other ordering."""
    drawn = np.sort(np.random.default_rng(0).integers(12 * nside**2, size=count))
    pixels = drawn[np.diff(drawn, prepend=-1) > 0]  # np.unique hashes, and takes ten times as long
    neighbours = grid.base(nside).neighbors(pixels)[:, 0::2]  # the four that share an edge
    return (neighbours, pixels), (
        renumbered(neighbours, nside, taken_as),
        renumbered(pixels, nside, taken_as),
    )


def _steps(values: Array, neighbours: Array, pixels: Array) -> Array:
    steps = np.abs(values[neighbours].astype(float) - values[pixels][:, None])
    return np.asarray(steps[np.isfinite(steps)])


def _is_smoother(reordered: Array, as_read: Array, role: str) -> bool:
    """Tell whether the steps between neighbours are clearly smaller under the other ordering."""
    fewest = min(reordered.size, as_read.size)
    if fewest < 200:
        return False
    if role == "map":
        # A wide band is steep as it lies, and flat along its rings. So the usual step must not disagree.
        if np.median(reordered) > _TELLS * np.median(as_read) > 0:
            return False
        ceiling = np.quantile(as_read, 0.95) or np.inf  # a bright Galaxy must not decide alone
        other, own = (np.minimum(steps, ceiling).mean() for steps in (reordered, as_read))
    else:  # a pattern in latitude is flat nearly everywhere in either ordering: only its jumps tell
        other, own = (np.mean(steps**2) for steps in (reordered, as_read))
    # Only the steps that are not zero carry evidence, and a mask has few. A band of latitude and a run of
    # base cells turn into each other, and their edges are about as long.
    margin = (0.02 if role == "map" else 0.3) + 5 / np.sqrt(max(min(fewest, int((as_read > 0).sum())), 1))
    return bool(other < own * (1 - margin))


def check_ordering(nested: Array, taken_as: str, role: str = "map") -> list[Finding]:
    """Warn if neighbouring pixels are clearly more alike under the other ordering."""
    nside, is_mask = grid.nside_of(nested.size), nested.dtype == bool
    own, other = _neighbours(nside, taken_as, _SAMPLE * (10 if is_mask else 1))
    reordered = _steps(nested, *other)
    doubted = _is_smoother(reordered, _steps(nested, *own), role)
    if doubted and role == "map":  # a dipole towards a pole is flat along the rings too
        doubted = _is_smoother(reordered, _steps_without_dipole(nested, *own), role)
        # Under a rising spectrum true neighbours differ more than strangers, so any other order is smoother.
        strangers = np.random.default_rng(0).permutation(own[0])
        doubted = doubted and _is_smoother(reordered, _steps(nested, strangers, own[1]), role)
    return (
        [of_skies.ordering_doubted(role, taken_as, other_ordering(taken_as), "smoother")] if doubted else []
    )


def _steps_without_dipole(values: Array, neighbours: Array, pixels: Array) -> Array:
    """Compute the steps of a map from which the dipole that fits these pixels is removed."""
    scheme, known = grid.base(grid.nside_of(values.size)), np.isfinite(values[pixels])
    neighbours, pixels = neighbours[known], pixels[known]
    here, there = scheme.pix2vec(pixels), scheme.pix2vec(neighbours.ravel()).reshape(*neighbours.shape, 3)
    gradient = np.linalg.lstsq(dipole.design(here), values[pixels].astype(float), rcond=None)[0][1:]
    steps = np.abs(values[neighbours] - values[pixels][:, None] - (there - here[:, None]) @ gradient)
    return np.asarray(steps[np.isfinite(steps)])
