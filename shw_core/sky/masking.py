"""Reading a mask, checking it, and laying it on a sky."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.advice import Advice, Option, ShwError
from ..checks import ordering as inspection
from ..datasets import presets
from ..files import columns
from ..files.columns import Column, SeveralColumns
from ..files.maps import read_map, reading_of
from ..files.reading import Reading, describe
from ..sphere import frames, grid, masks
from ..sphere.grid import Array
from .sky import Sky

_CHECKED_NSIDE = 128
_MOST_COLUMNS = 16


def _kept(found: Column, name: str, threshold: float | None) -> Array:
    weights = found.values
    if (weights < -0.01).any():
        raise ShwError(
            f"There are negative values in {name}; a mask is 1 where the sky is kept, 0 elsewhere."
        )
    top = np.fmax.reduce(weights)
    if threshold is None:
        if not ((weights > 0) & (weights < top)).any():
            return weights > 0
        threshold = 127.5 if top == 255 else 0.5  # 8-bit masks are apodised from 0 to 255
    if not top >= threshold:
        raise ShwError(
            f"{name} keeps nothing: a pixel is kept at {threshold:g} or above, and its largest value is "
            f"{top:.3g}. Rescale it, or give ",
            Option("mask_threshold"),
            ".",
        )
    taken = f"The values of {name} are not binary; pixels at {threshold:g} or above are kept (see "
    found.notes.append(Advice(taken, Option("mask_threshold"), ")."))
    return weights >= threshold


def _only_mask(read: Callable[[int], Column], several: SeveralColumns, name: str) -> Column:
    """The one column that is a mask, in a file of several. WMAP and COBE keep theirs in N_OBS."""
    in_order = sorted(
        several.candidates[:_MOST_COLUMNS], key=lambda at: columns.plain(several.names[at]) != "NOBS"
    )
    chosen = None
    for index in in_order:
        found = read(index)
        values = np.nan_to_num(found.values)
        top = values.max()
        binary = ((values == 0) | (values == top)).all()
        if not (-0.01 <= values.min() < top and (binary or top <= 1.01 or top == 255)):
            continue  # it removes nothing, or is no mask
        if chosen is not None and not np.array_equal(chosen.values, found.values, equal_nan=True):
            raise columns.ask(several.names, several.candidates, "mask", name, "several masks")
        chosen = chosen or found
        if binary and columns.plain(found.name) == "NOBS":
            break
    if chosen is None:
        raise columns.ask(several.names, several.candidates, "mask", name, "no column that removes anything")
    chosen.assumed.add("column")
    taken = f"{name} has columns {columns.listing(several.names)}. The mask is taken from {chosen.label}"
    idle = ", since the others remove nothing, repeat it or are no masks" * (index == in_order[-1])
    chosen.notes.append(Advice(taken, idle, " (see ", Option("mask_column"), ")."))
    return chosen


def read_mask(source: Any, column: str | int | None, threshold: float | None, **options: Any) -> Column:
    """Its `values` are true where the sky is kept. `options` go to `read_map`."""
    name = describe(source, "mask")
    if isinstance(source, str) and source == "wmap":
        return Column(presets.wmap_mask(), "MASK", ordering="nested", frame="galactic")
    if isinstance(source, Sky):  # a mask that was loaded as a map, or else a sky whose mask is wanted
        binary = np.isin(source.values[source.mask], (0, 1)).all()
        return Column(source.mask & ((source.values > 0) | ~binary), ordering="nested", frame=source.frame)
    try:
        found = read_map(source, role="mask", column=column, **options)
    except SeveralColumns as several:
        if column is not None:
            raise
        found = _only_mask(lambda at: read_map(source, role="mask", column=at, **options), several, name)
    found.values, found.unit = _kept(found, name, threshold), None
    return found


def _bright_directions(sky: Sky) -> list[Array]:
    """Where the map is far brighter, and where far rougher, than a Gaussian sky gets."""
    nside = min(sky.nside, _CHECKED_NSIDE)
    values = masks.degrade(sky.values, np.isfinite(sky.values), nside)
    found = []
    for size, one in ((nside, values), (nside // 2, values.reshape(-1, 4) @ inspection.CURVATURE)):
        pixels = np.flatnonzero(np.isfinite(one))
        if pixels.size >= 2000:
            distance = np.abs(one[pixels] - np.median(one[pixels]))
            typical, far = np.quantile(distance, [0.5, 0.99])
            if far > 5.5 * typical:  # for a Gaussian it is 3.8
                found.append(grid.base(size).pix2vec(pixels[distance > far]))
    return [directions for directions in found if len(directions)]


def _missed_band(
    sky: Sky, kept: Array, own: str, readings: dict[str, Callable[[Array], Array]]
) -> tuple[tuple[str, ...], Array]:
    """The readings under which a mask covers bright directions that its `own` misses, and the directions.

    A reading takes directions on the map to the mask's pixels. The Galaxy lies only 12° apart in the ecliptic
    and the equatorial frame, so a wide mask can cover it in both.
    """
    if np.count_nonzero(kept) >= 0.35 * kept.size:  # a wider mask covers things by chance
        for directions in _bright_directions(sky):
            missed = {name: float(kept[pixels(directions)].mean()) for name, pixels in readings.items()}
            if missed[own] >= 0.25 and (better := tuple(name for name in missed if missed[name] <= 0.1)):
                return better, directions
    return (), np.empty((0, 3))


def _in_frame(nside: int, of_map: str, of_mask: str) -> Callable[[Array], Array]:
    return lambda directions: grid.base(nside).vec2pix(frames.convert(directions, of_map, of_mask))


def _is_ring_band(kept: Array) -> bool:
    """Whether the pixels, in the order of the file, are a cut in latitude as RING order lists it."""
    return np.count_nonzero(kept[1:] != kept[:-1]) == 2 and bool(kept[0]) and np.array_equal(kept, kept[::-1])


def _warnings(sky: Sky, found: Column, name: str) -> list[str]:
    kept, frame, ordering = found.values, str(found.frame), None if found.placed else found.ordering
    if kept.all():
        idle = f"The mask in {name} removes nothing: it keeps every pixel. See "
        return [Advice(idle, Option("mask_column"), " if it is in another column.")]
    if ordering and (scrambled := inspection.ordering_warnings(kept, ordering, "mask")):
        return scrambled
    nside = grid.nside_of(kept.size)
    readings = {one: _in_frame(nside, sky.frame, one) for one in frames.FRAMES}
    if ordering:
        readings["reordered"] = lambda directions: inspection.renumbered(
            readings[frame](directions), nside, ordering
        )
    better, _ = _missed_band(sky, kept, frame, readings)
    if others := tuple(one for one in better if one in frames.FRAMES):
        missed = f"The mask, taken as {frame}, misses a bright band of the map that it would cover as "
        remedy = Option("mask_frame", others if len(others) > 1 else others[0])
        return [Advice(missed, " or ".join(others), ". Try ", remedy, ", or check the map's frame.")]
    if better:
        return [inspection.ordering_advice("mask", str(ordering), "would cover the map's bright band")]
    if ordering == "nested" and _is_ring_band(kept):
        return [inspection.ordering_advice("mask", ordering, "is a plain cut in latitude")]
    return []


def _cut_warnings(sky: Sky, kept: Array) -> list[str]:
    """`kept` is a Galactic cut that was laid on a map of unknown frame as if that were Galactic."""
    readings = {one: _in_frame(sky.nside, one, "galactic") for one in frames.FRAMES}
    better, bright = _missed_band(sky, kept, "galactic", readings)
    if not better:
        return []
    best = min(better, key=lambda one: np.abs(frames.convert(bright, one, "galactic")[:, 2]).mean())
    missed = f"The cut misses a bright band that it would cover if the map were {best}. Try "
    return [Advice(missed, Option("frame", best), ".")]


def _with_mask(sky: Sky, source: Any, found: Column) -> Sky:
    notes, inputs, name = [*sky.notes, *found.notes], sky.inputs, describe(source, "mask")
    frame_known = "frame" not in sky.reading.assumed
    if found.frame is None:
        notes += inspection.assume_frame(found, sky.frame, name, "mask")
    elif not frame_known:
        notes.append(f"No frame is stated for {sky.name}; it is taken to be its mask's, {found.frame}.")
        inputs = tuple(replace(one, frame=found.frame) if one.role == "map" else one for one in inputs)
        sky = replace(sky, frame=found.frame)
    kept = found.values
    if found.frame != sky.frame:
        notes.append(f"The mask is {found.frame}, and is converted to the map's {sky.frame} frame.")
        finer = masks.resize_mask(kept, max(sky.nside, grid.nside_of(kept.size)), 1)
        kept = frames.convert_map(finer, str(found.frame), sky.frame)
    warnings = () if isinstance(source, Sky) else tuple(_warnings(sky, found, name))
    kind = f"keeps {np.count_nonzero(found.values) / found.values.size:.0%}"
    reading = reading_of(found, source, "mask", kind=kind, warnings=warnings)
    mask = sky.mask & masks.resize_mask(kept, sky.nside, sky.min_coverage)
    return replace(sky, mask=mask, notes=tuple(notes), inputs=(*inputs, reading))


def _with_cut(sky: Sky, cut: float | str, frame_known: bool) -> Sky:
    kept = masks.galactic_cut(sky.nside, cut, sky.frame)
    if not frame_known and not kept.all():
        taken = Advice(
            f"No frame is stated for {sky.name}; the cut takes it as Galactic (see ", Option("frame"), ")."
        )
        if warnings := _cut_warnings(sky, kept):
            sky = replace(sky, inputs=(*sky.inputs, Reading("cut", "Galactic", warnings=tuple(warnings))))
        sky = replace(sky, notes=(*sky.notes, taken))
    return replace(sky, mask=sky.mask & kept)


def masked(sky: Sky, mask: Any, found: Column | None, cut: float | str | None, *, fresh: bool) -> Sky:
    """The sky with a mask that `read_mask` has `found`, a cut, or both. With `fresh`, its own is dropped."""
    frame_known = "frame" not in sky.reading.assumed or bool(found and found.frame)
    if fresh:
        inputs = tuple(one for one in sky.inputs if one.role == "map")
        sky = replace(sky, mask=np.isfinite(sky.values), inputs=inputs)
    if found is not None:
        sky = _with_mask(sky, mask, found)
    return sky if cut is None else _with_cut(sky, cut, frame_known)
