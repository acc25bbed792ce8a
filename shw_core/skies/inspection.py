"""Signs, in a map alone, that it was not read or prepared as its owner meant."""

import numpy as np

from . import dipole, grid, masks
from .grid import Array

_SAMPLE = 20_000


def ordering_warnings(nested: Array, taken_as: str) -> list[str]:
    """Warn if neighbouring pixels are clearly more alike under the other ordering."""
    nside = grid.nside_of(nested.size)
    scheme = grid.base(nside)
    pixels = np.unique(np.random.default_rng(0).integers(nested.size, size=_SAMPLE))
    neighbours = scheme.neighbors(pixels)[:, 0::2]  # the four that share an edge
    # Under the other ordering, each pixel would hold the value that now sits at its other number.
    renumber = scheme.nest2ring if taken_as == "nested" else scheme.ring2nest
    other = nested[renumber(neighbours)] - nested[renumber(pixels)][:, None]
    steps = [
        np.abs(step[np.isfinite(step)]) for step in (nested[neighbours] - nested[pixels][:, None], other)
    ]
    fewest = min(step.size for step in steps)
    if fewest < 200:
        return []
    ceiling = np.quantile(steps[0], 0.95)  # a bright Galaxy must not decide alone
    ours, theirs = (np.minimum(step, ceiling).mean(dtype=float) for step in steps)
    if theirs >= ours * (1 - 0.02 - 5 / np.sqrt(fewest)):
        return []
    likely = "ring" if taken_as == "nested" else "nested"
    return [
        f"The map was read as {taken_as.upper()}, but is smoother as {likely.upper()}, so its pixels are "
        f"probably scrambled. Try --ordering {likely}."
    ]


def has_dipole(values: Array, mask: Array) -> bool:
    """Whether a dipole outweighs everything else on scales above 15°. On a small patch nobody can tell."""
    if mask.mean() < 0.3:
        return False
    coarse = masks.degrade(values, mask, min(32, grid.nside_of(mask.size)))
    observed = np.isfinite(coarse)
    rest = dipole.remove(coarse, observed)
    return bool(np.nanvar(coarse - rest) > np.nanvar(masks.degrade(rest, observed, 4)))


def map_warnings(values: Array, mask: Array, remove_dipole: bool) -> list[str]:
    found = []
    if not remove_dipole and has_dipole(values, mask):
        found.append(
            "A dipole dominates the map's large scales, and is no Gaussian signal. Try --remove-dipole."
        )
    stride = 2 * (mask.size // (10 * _SAMPLE)) + 1
    distinct, counts = np.unique(values[::stride][mask[::stride]], return_counts=True)
    zeros = counts[distinct == 0].sum()
    # In counts and coarsely rounded maps, other values repeat about as often as zero does.
    if zeros > max(0.01 * counts.sum(), 10 * counts[distinct != 0].max(initial=0)):
        share = zeros / counts.sum()
        found.append(f"{share:.0%} of the pixels are exactly 0. If they are unobserved, give a --mask.")
    return found
