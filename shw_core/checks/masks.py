"""Signs that a mask or a cut does not lie where its owner meant."""

from collections.abc import Callable

import numpy as np

from ..files.columns import Column
from ..findings import Finding, of_skies
from ..sky.sky import Sky
from ..sphere import frames, grid, masks
from ..sphere.grid import Array
from .ordering import check_ordering, other_ordering, renumbered

_CHECKED_NSIDE = 128


def _bright_directions(sky: Sky) -> list[Array]:
    """Find where the map is far brighter, and where it is far rougher, than a Gaussian sky gets."""
    nside = min(sky.nside, _CHECKED_NSIDE)
    values = masks.degrade(sky.values, np.isfinite(sky.values), nside)
    outliers = []
    for grid_nside, contrast in ((nside, values), (nside // 2, values.reshape(-1, 4) @ grid.CURVATURE)):
        pixels = np.flatnonzero(np.isfinite(contrast))
        if pixels.size >= 2000:
            distance = np.abs(contrast[pixels] - np.median(contrast[pixels]))
            typical, far = np.quantile(distance, [0.5, 0.99])
            if far > 5.5 * typical:  # for a Gaussian it is 3.8
                outliers.append(grid.base(grid_nside).pix2vec(pixels[distance > far]))
    return [directions for directions in outliers if len(directions)]


def _missed_band(
    sky: Sky, kept: Array, taken_as: str, readings: dict[str, Callable[[Array], Array]]
) -> tuple[tuple[str, ...], Array]:
    """Find other readings of a mask that cover bright directions which the reading `taken_as` misses.

    A reading takes directions on the map to the mask's pixels. The directions are returned too. The Galaxy
    lies only 12° apart in the ecliptic and the equatorial frame, so a wide mask can cover it in both.
    """
    if np.count_nonzero(kept) >= 0.35 * kept.size:  # a wider mask covers things by chance
        for directions in _bright_directions(sky):
            missed = {name: float(kept[pixels(directions)].mean()) for name, pixels in readings.items()}
            if missed[taken_as] >= 0.25 and (better := tuple(name for name in missed if missed[name] <= 0.1)):
                return better, directions
    return (), np.empty((0, 3))


def _in_frame(nside: int, of_map: str, of_mask: str) -> Callable[[Array], Array]:
    return lambda directions: grid.base(nside).vec2pix(frames.convert(directions, of_map, of_mask))


def _is_ring_band(kept: Array) -> bool:
    """Tell whether the pixels, in the order of the file, are a cut in latitude as RING order lists it."""
    return np.count_nonzero(kept[1:] != kept[:-1]) == 2 and bool(kept[0]) and np.array_equal(kept, kept[::-1])


def _check_inverted(sky: Sky, mask: Column, name: str) -> list[Finding]:
    """Warn of a mask that keeps the smaller part of a map, and with it nearly all that is bright."""
    if 2 * np.count_nonzero(mask.values) >= mask.values.size:
        return []
    pixels = _in_frame(grid.nside_of(mask.values.size), sky.frame, str(mask.frame))
    sample = np.arange(0, sky.values.size, 2 * (sky.values.size // 100_000) + 1)
    sample = sample[np.isfinite(sky.values[sample])]
    kept = mask.values[pixels(grid.base(sky.nside).pix2vec(sample))]
    hidden = sky.values[sample[~kept]]
    # Beyond the footprint of a survey there is no sky to keep, but a blank or one value.
    if 2 * hidden.size <= sample.size or 2 * np.count_nonzero(hidden == np.median(hidden)) > hidden.size:
        return []
    if any(mask.values[pixels(directions)].mean() >= 0.9 for directions in _bright_directions(sky)):
        return [of_skies.mask_seems_inverted(name, float(kept.mean()))]
    return []


def check_not_mask(sky: Sky) -> list[Finding]:
    """Warn of a map that is mostly 0 or 1, in whole regions. In sparse counts, the ones stand alone."""
    cells = sky.values.reshape(-1, 4)[:: 2 * (sky.values.size // 1_000_000) + 1]
    cells = cells[np.isfinite(cells).all(axis=1)]
    if not cells.size or cells.min() != 0 or (top := cells.max()) not in (1, 255):
        return []
    at_top = cells == top
    share, in_regions = np.mean(at_top | (cells == 0)), 8 * at_top.all(axis=1).sum() > at_top.sum()
    return [of_skies.map_seems_a_mask(sky.name, float(share), top)] if share > 0.5 and in_regions else []


def check_mask(sky: Sky, mask: Column, name: str, *, sense_given: bool) -> list[Finding]:
    """Find out whether a mask is idle or inverted, or would suit the map better in another ordering or frame.

    `sense_given` tells that the user said whether to invert it.
    """
    kept, frame, ordering = mask.values, str(mask.frame), None if mask.placed else mask.ordering
    if kept.all():
        return [of_skies.mask_removes_nothing(name)]
    if not sense_given and (inverted := _check_inverted(sky, mask, name)):
        return inverted
    if ordering and (scrambled := check_ordering(kept, ordering, "mask")):
        return scrambled
    nside = grid.nside_of(kept.size)
    readings = {other: _in_frame(nside, sky.frame, other) for other in frames.FRAMES}
    if ordering:
        readings["reordered"] = lambda directions: renumbered(readings[frame](directions), nside, ordering)
    better, _ = _missed_band(sky, kept, frame, readings)
    if likely := [reading for reading in better if reading in frames.FRAMES]:
        return [of_skies.mask_frame_doubted(frame, likely)]
    if ordering and (better or (ordering == "nested" and _is_ring_band(kept))):
        evidence = "bright-band" if better else "latitude-cut"
        return [of_skies.ordering_doubted("mask", ordering, other_ordering(ordering), evidence)]
    return []


def check_cut(sky: Sky, kept: Array) -> list[Finding]:
    """Find out whether a map that states no frame, and was cut as if it were Galactic, is in another."""
    readings = {frame: _in_frame(sky.nside, frame, "galactic") for frame in frames.FRAMES}
    better, bright = _missed_band(sky, kept, "galactic", readings)
    if not better:
        return []
    best = min(better, key=lambda frame: np.abs(frames.convert(bright, frame, "galactic")[:, 2]).mean())
    return [of_skies.map_frame_doubted(best)]
