"""Whether a map, a mask or a noise map was read in the wrong pixel order."""

from functools import lru_cache

import numpy as np

from ..findings import Finding, of_skies
from ..sphere import grid
from ..sphere.grid import Array

_SAMPLE = 20_000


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


def check_ordering(nested: Array, taken_as: str, role: str = "map") -> list[Finding]:
    """Warn if neighbouring pixels are clearly more alike under the other ordering."""
    nside, is_mask = grid.nside_of(nested.size), nested.dtype == bool
    pairs = _neighbours(nside, taken_as, _SAMPLE * (10 if is_mask else 1))
    steps = [np.abs(nested[there].astype(float) - nested[here][:, None]) for there, here in pairs]
    steps = [step[np.isfinite(step)] for step in steps]
    fewest = min(step.size for step in steps)
    if fewest < 200:
        return []
    if role == "map":
        ceiling = np.quantile(steps[0], 0.95) or np.inf  # a bright Galaxy must not decide alone
        as_read, reordered = (np.minimum(step, ceiling).mean() for step in steps)
    else:  # a pattern in latitude is flat nearly everywhere in either ordering: only its jumps tell
        as_read, reordered = (np.mean(step**2) for step in steps)
    # Only the steps that are not zero carry evidence, and a mask has few. A band of latitude and a run of
    # base cells turn into each other, and their edges are about as long.
    margin = (0.02 if role == "map" else 0.3) + 5 / np.sqrt(max(min(fewest, np.count_nonzero(steps[0])), 1))
    if reordered < as_read * (1 - margin):
        return [of_skies.ordering_doubted(role, taken_as, other_ordering(taken_as), "smoother")]
    return []
