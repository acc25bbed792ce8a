"""Reading a mask, and laying it on a sky."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import Option, ShwError
from ..files import columns
from ..files.columns import Column, SeveralColumns
from ..files.maps import assume_frame, read_map, reading_of
from ..files.reading import describe
from ..findings import Finding, of_skies
from ..sphere import frames, grid, masks
from ..sphere.grid import Array
from .sky import Sky, with_findings, with_origin

_MOST_COLUMNS = 16


def _kept(mask: Column, name: str, threshold: float | None) -> Array:
    """Tell which pixels a mask keeps. One that is not binary is cut at `threshold`, and gets a note."""
    weights = mask.values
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
    mask.findings.append(of_skies.mask_thresholded(name, threshold))
    return weights >= threshold


def _only_mask(read: Callable[[int], Column], several: SeveralColumns, name: str) -> Column:
    """Find the one column that is a mask, in a file of several. WMAP and COBE keep theirs in N_OBS."""
    in_order = sorted(
        several.candidates[:_MOST_COLUMNS], key=lambda at: columns.plain(several.names[at]) != "NOBS"
    )
    chosen = None
    for index in in_order:
        column = read(index)
        values = np.nan_to_num(column.values)
        top = values.max()
        binary = ((values == 0) | (values == top)).all()
        if not (-0.01 <= values.min() < top and (binary or top <= 1.01 or top == 255)):
            continue  # it removes nothing, or is no mask
        if chosen is not None and not np.array_equal(chosen.values, column.values, equal_nan=True):
            raise columns.ask(several.names, several.candidates, "mask", name, "several masks")
        chosen = chosen or column
        if binary and columns.plain(column.name) == "NOBS":
            break
    if chosen is None:
        raise columns.ask(several.names, several.candidates, "mask", name, "no column that removes anything")
    chosen.assumed.add("column")
    listed = columns.listing(several.names)
    chosen.findings.append(of_skies.mask_column_chosen(name, listed, chosen.label, index == in_order[-1]))
    return chosen


def masks_in(source: Any, column: str | int | None) -> list[Any]:
    """Split a list of masks into them. A list of other arrays is a stack, of which one row is the mask."""
    if not isinstance(source, list | tuple):
        return [] if source is None else [source]
    named = any(isinstance(part, str | Path | Sky) for part in source)
    of_arrays = source and column is None and all(map(_is_binary, source))
    return list(source) if named or of_arrays else [source]


def _is_binary(row: Any) -> bool:
    return np.ndim(row) == 1 and grid.is_map_size(len(row)) and np.unique(row).tolist() == [0, 1]


def read_mask(
    source: Any, column: str | int | None, threshold: float | None, invert: bool, **options: Any
) -> Column:
    """Read a mask, whose `values` are then true where the sky is kept. `options` go to `read_map`."""
    name = describe(source, "mask")
    if isinstance(source, Sky):  # a mask that was loaded as a map, or else a sky whose mask is wanted
        binary = np.isin(source.values[source.mask], (0, 1)).all()
        kept = source.mask & ((source.values > 0) != invert) if binary else source.mask != invert
        return Column(kept, ordering="nested", frame=source.frame)
    try:
        mask = read_map(source, role="mask", column=column, **options)
    except SeveralColumns as several:
        if column is not None:
            raise
        mask = _only_mask(lambda at: read_map(source, role="mask", column=at, **options), several, name)
    kept = _kept(mask, name, threshold)
    mask.values, mask.unit = np.isfinite(mask.values) & ~kept if invert else kept, None
    return mask


def in_known_frames(sky: Sky, mask: Column, name: str) -> Sky:
    """Give the frame of a map or its mask to whichever of them states none. The mask is changed in place."""
    if mask.frame is None:
        assume_frame(mask, sky.frame, name, "mask")
    elif "frame" in sky.reading.assumed:
        inputs = (replace(read, frame=mask.frame) if read.role == "map" else read for read in sky.inputs)
        sky = with_origin(replace(sky, frame=mask.frame), inputs=tuple(inputs))
        mask.findings.append(of_skies.frame_from_mask(sky.name, mask.frame))
    return sky


def with_mask(sky: Sky, mask: Column, source: Any, doubts: Sequence[Finding], inverted: bool) -> Sky:
    """Lay on a sky the mask that `read_mask` read from `source`, and keep the `doubts` about it."""
    kept, sky = mask.values, with_findings(sky, *mask.findings, *doubts)
    if mask.frame != sky.frame:
        sky = with_findings(sky, of_skies.frame_converted("mask", str(mask.frame), sky.frame))
        finer = masks.resize_mask(kept, max(sky.nside, grid.nside_of(kept.size)), 1)
        kept = frames.convert_map(finer, str(mask.frame), sky.frame)
    kind = f"{'inverted, ' if inverted else ''}keeps {np.count_nonzero(mask.values) / mask.values.size:.0%}"
    reading = reading_of(mask, source, "mask", kind=kind, findings=tuple(doubts))
    sky = with_origin(sky, inputs=(*sky.inputs, reading))
    return replace(sky, mask=sky.mask & masks.resize_mask(kept, sky.nside, sky.min_coverage))


def unmasked(sky: Sky) -> Sky:
    """Give a sky back every pixel that has a value, and drop the warnings about its mask and cut."""
    stale = {finding for reading in sky.inputs if reading.role != "map" for finding in reading.findings}
    findings = tuple(finding for finding in sky.findings if finding not in stale)
    sky = with_origin(sky, inputs=tuple(reading for reading in sky.inputs if reading.role == "map"))
    return replace(sky, mask=np.isfinite(sky.values), findings=findings)
