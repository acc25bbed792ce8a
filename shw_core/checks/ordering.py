"""Signs, in a map alone, that it was not read or prepared as its owner meant."""

import numpy as np

from ..base.advice import Advice, NoVerdict, Option
from ..files.columns import Column
from ..files.reading import option
from ..sphere import dipole, grid, masks
from ..sphere.grid import Array

# South + north - east - west of four siblings. Unlike any Haar detail, it ignores a gradient.
CURVATURE = (1, -1, -1, 1)
_SAMPLE = 20_000


def assume_frame(found: Column, frame: str, name: str, role: str) -> list[Advice]:
    """Give a mask or noise map the map's frame, with a note unless that is the usual one."""
    found.frame = frame
    found.assumed.add("frame")
    taken = f"No frame is stated for {name}; it is taken to be the map's, {frame} (see "
    return [] if frame == "galactic" else [Advice(taken, option(role, "frame"), ").")]


def other_ordering(taken_as: str) -> str:
    return "ring" if taken_as == "nested" else "nested"


def renumbered(pixels: Array, nside: int, taken_as: str) -> Array:
    """Under the other ordering, each pixel would hold the value that now sits at this one."""
    scheme = grid.base(nside)
    return scheme.nest2ring(pixels) if taken_as == "nested" else scheme.ring2nest(pixels)


def ordering_advice(role: str, taken_as: str, evidence: str) -> Advice:
    likely = other_ordering(taken_as)
    return Advice(
        f"The {role} was read as {taken_as.upper()}, but {evidence} as {likely.upper()}, so its pixels are "
        "probably scrambled. Try ",
        option(role, "ordering", likely),
        ".",
    )


def ordering_warnings(nested: Array, taken_as: str, role: str = "map") -> list[str]:
    """Warn if neighbouring pixels are clearly more alike under the other ordering."""
    nside, is_mask = grid.nside_of(nested.size), nested.dtype == bool
    drawn = np.sort(np.random.default_rng(0).integers(nested.size, size=_SAMPLE * (10 if is_mask else 1)))
    pixels = drawn[np.diff(drawn, prepend=-1) > 0]  # np.unique hashes, and takes ten times as long
    neighbours = grid.base(nside).neighbors(pixels)[:, 0::2]  # the four that share an edge
    pairs = (
        (neighbours, pixels),
        (renumbered(neighbours, nside, taken_as), renumbered(pixels, nside, taken_as)),
    )
    steps = [np.abs(nested[there].astype(float) - nested[here][:, None]) for there, here in pairs]
    steps = [step[np.isfinite(step)] for step in steps]
    fewest = min(step.size for step in steps)
    if fewest < 200:
        return []
    if role == "map":
        ceiling = np.quantile(steps[0], 0.95) or np.inf  # a bright Galaxy must not decide alone
        ours, theirs = (np.minimum(step, ceiling).mean() for step in steps)
    else:  # a pattern in latitude is flat nearly everywhere in either ordering: only its jumps tell
        ours, theirs = (np.mean(step**2) for step in steps)
    # Only the steps that are not zero carry evidence, and a mask has few. A band of latitude and a run of
    # base cells turn into each other, and their edges are about as long.
    margin = (0.02 if role == "map" else 0.3) + 5 / np.sqrt(max(min(fewest, np.count_nonzero(steps[0])), 1))
    return [ordering_advice(role, taken_as, "is smoother")] if theirs < ours * (1 - margin) else []


def has_dipole(values: Array, mask: Array) -> bool:
    """Whether a dipole outweighs everything else on scales above 15°. On a small patch nobody can tell."""
    if np.count_nonzero(mask) < 0.3 * mask.size:
        return False
    coarse = masks.degrade(values, mask, min(32, grid.nside_of(mask.size)))
    observed = np.isfinite(coarse)
    rest = dipole.remove(coarse, observed)
    return bool(np.nanvar(coarse - rest) > np.nanvar(masks.degrade(rest, observed, 4)))


def dipole_warnings(values: Array, mask: Array) -> list[str]:
    dominates = "A dipole dominates the map's large scales, and is no Gaussian signal. Try "
    return [Advice(dominates, Option("remove_dipole", True), ".")] * has_dipole(values, mask)


def spin_warning(name: str, column: str) -> Advice:
    return NoVerdict(
        f"The column {column} of {name} is one part of a spin-2 field, as Stokes Q and U are. Neither "
        "part is an "
        "isotropic map, so no null drawn from a spectrum fits it. Simulations of your own would serve: see ",
        Option("simulations"),
        ".",
    )
