"""From a name, a file or an array to a Sky."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from . import cobe, frames, grid, inspection, limits, masks, presets
from .errors import ShwError
from .grid import Array
from .haar import check_coverage
from .readers import units
from .readers.maps import describe, read_map
from .rotation import Axis, check_axis
from .sky import Origin, Sky, origin_of

NAMES = ("wmap", "cobe", "gaussian")


def load_sky(
    source: Any = "wmap",
    *,
    mask: Any = None,
    cut: float | str | None = None,
    column: str | int | None = None,
    ordering: str | None = None,
    mask_ordering: str | None = None,
    unit: str | None = None,
    frame: str | None = None,
    nside: int | None = None,
    min_coverage: float | None = None,
    remove_dipole: bool | None = None,
    axis: Axis | None = None,
    seed: int | None = None,
) -> Sky:
    """Load "wmap", "cobe" or "gaussian", a file, an array, a folder of DMR files, or change a Sky.

    A file or array is analysed as it is unless these options say otherwise.

    mask, cut
        A file or array that is 1 where the sky is kept (or "wmap" for WMAP's analysis mask), and a
        Galactic cut in degrees (or "dmr"). Either replaces the mask of a named sky or a Sky.
    column, ordering, unit, frame
        What the file does not say: a column's name or index from 0; "ring" or "nested"; "K", "mK" or
        "uK"; "galactic", "ecliptic" or "equatorial". `ordering` also serves a mask that states none.
    nside
        Degrade: a coarse pixel is the mean of its observed pixels, kept if `min_coverage` of them are.
    min_coverage
        The observed fraction that each child of a cell needs for the cell to be kept (default 1).
    remove_dipole, axis
        Remove monopole and dipole on the cut sky; turn about this (longitude, latitude), not the pole.
    seed
        Which "gaussian" sky to draw.
    """
    if nside is not None:
        nside = limits.check_whole("Nside", nside, limits.MIN_NSIDE, limits.MAX_NSIDE)
        if not grid.is_nside(nside):
            raise ShwError(f"Nside must be a power of two, not {nside}.")
    steps: dict[str, Any] = {}
    if min_coverage is not None:
        steps["min_coverage"] = check_coverage(min_coverage)
    if axis is not None:
        steps["axis"] = check_axis(axis)
    if remove_dipole is not None:
        steps["remove_dipole"] = bool(remove_dipole)

    sky = _ready_made(source, seed, nside)
    frame_known = True
    if sky is None:
        sky, frame_known = _read_sky(source, column, ordering, unit, frame)
    elif (column, unit, frame) != (None, None, None) or (ordering is not None and mask is None):
        raise ShwError("--column, --ordering, --unit and --frame describe a file, not a named sky.")
    if sky.nside > limits.MAX_NSIDE and nside is None:
        raise ShwError(
            f"{sky.name} has Nside {sky.nside}. Degrade it to {limits.MAX_NSIDE} or less with --nside."
        )
    sky = replace(sky, **steps)
    if mask is not None or cut is not None:
        sky = _masked(sky, mask, cut, mask_ordering, ordering, frame_known)
    if nside is not None and nside != sky.nside:
        sky = _degraded(sky, nside)
    return _checked(sky)


def _ready_made(source: Any, seed: int | None, nside: int | None) -> Sky | None:
    name = source if isinstance(source, str) else None
    if name == "gaussian":
        return presets.gaussian(limits.check_seed(seed or 0), nside or presets.PAPER_NSIDE)
    if seed is not None:
        raise ShwError("Only the sky 'gaussian' is drawn from a seed.")
    if isinstance(source, Sky):
        if source.injected:
            raise ShwError("Change the sky first, and then inject the signal.")
        return source
    if name in ("wmap", "cobe"):
        return presets.wmap() if name == "wmap" else cobe.load()
    if isinstance(source, str | Path):
        path = Path(source).expanduser()
        try:
            if not path.exists():
                raise ShwError(f"There is no file {source}. The named skies are {', '.join(NAMES)}.")
            if path.is_dir():
                return cobe.load(path)
        except OSError as error:
            raise ShwError(f"Cannot read {source}: {error.strerror}.") from None
    return None


def _read_sky(
    source: Any, column: str | int | None, ordering: str | None, unit: str | None, frame: str | None
) -> tuple[Sky, bool]:
    """A file or array as it is, and whether its frame is known. Float32 stays so until it is degraded."""
    name = describe(source)
    given_frame = None if frame is None else frames.parse_frame(frame)
    if frame is not None and given_frame is None:
        raise ShwError(f"The frame must be one of {', '.join(frames.FRAMES)}, not {frame!r}.")
    given_unit = None if unit is None else units.temperature_option(unit, "--unit")
    found = read_map(source, column=column, ordering=ordering)
    notes, stated = found.notes, units.parse_unit(found.unit)
    if given_unit and stated and given_unit != stated:
        notes.append(f"The unit of {name} is stated as {stated}, but taken as {given_unit} as asked.")
    stored = given_unit or stated
    if stored is None:
        notes.append(
            f"No unit is stated for {name}. The statistics need none, but a physical spectrum, noise level "
            "or injected signal takes the values as µK; --unit says otherwise."
        )
    path = Path(source).expanduser().resolve() if isinstance(source, str | Path) else None
    scrambled = tuple(inspection.ordering_warnings(found.values, str(found.ordering)))
    sky = Sky(
        found.values,
        np.isfinite(found.values),
        name,
        stored or "",
        given_frame or found.frame or "galactic",
        notes=tuple(notes),
        _origin=Origin(path, ordering, stored, scrambled),
    )
    return sky, bool(given_frame or found.frame)


def _masked(
    sky: Sky,
    mask: Any,
    cut: float | str | None,
    ordering: str | None,
    fallback: str | None,
    frame_known: bool,
) -> Sky:
    notes, keep, frame = list(sky.notes), np.isfinite(sky.values), sky.frame
    if mask is not None:
        kept, mask_frame = _read_mask(mask, ordering, fallback, notes)
        if mask_frame and not frame_known:
            notes.append(f"No frame is stated for {sky.name}; it is taken to be its mask's, {mask_frame}.")
            frame, frame_known = mask_frame, True
        elif mask_frame and mask_frame != frame:
            notes.append(f"The mask is {mask_frame}, and is converted to the map's {frame} frame.")
            finer = masks.resize_mask(kept, max(sky.nside, grid.nside_of(kept.size)), 1)
            kept = frames.convert_map(finer, mask_frame, frame)
        keep &= masks.resize_mask(kept, sky.nside, sky.min_coverage)
    if cut is not None:
        if cut and not frame_known:
            notes.append(f"No frame is stated for {sky.name}; the cut takes it as Galactic (see --frame).")
        keep &= masks.galactic_cut(sky.nside, cut, frame)
    return replace(sky, mask=keep, frame=frame, notes=tuple(notes))


def _read_mask(
    mask: Any, ordering: str | None, fallback: str | None, notes: list[str]
) -> tuple[Array, str | None]:
    if isinstance(mask, str) and mask == "wmap":
        return presets.wmap_mask(), "galactic"
    found = read_map(mask, role="mask", ordering=ordering, fallback=fallback)
    weights, name = found.values, describe(mask, "mask")
    notes.extend(found.notes)
    if (weights < -0.01).any():
        raise ShwError(
            f"There are negative values in {name}; a mask is 1 where the sky is kept, 0 elsewhere."
        )
    top = np.fmax.reduce(weights)
    if ((weights > 0) & (weights < top)).any():
        threshold = 127.5 if top == 255 else 0.5  # 8-bit masks are apodised from 0 to 255
        notes.append(f"The values of {name} are not binary; pixels at {threshold:g} or above are kept.")
        return weights >= threshold, found.frame
    return weights > 0, found.frame


def _degraded(sky: Sky, nside: int) -> Sky:
    if nside > sky.nside:
        raise ShwError(
            f"{sky.name} has Nside {sky.nside}; --nside can lower that, but not raise it to {nside}."
        )
    origin = origin_of(sky)
    model = origin.model
    if model is not None:
        model = replace(model, noise=masks.degrade_noise(model.noise, sky.nside, nside))
    note = (
        f"Degraded from Nside {sky.nside} to {nside}: each pixel is the mean of its observed parts, and is "
        f"kept if {sky.min_coverage:.0%} of it is observed."
    )
    return replace(
        sky,
        values=masks.degrade(sky.values, sky.mask, nside),
        mask=masks.resize_mask(sky.mask, nside, sky.min_coverage),
        notes=(*sky.notes, note),
        _origin=replace(origin, model=model, alm=None),
    )


def _checked(sky: Sky) -> Sky:
    """Refuse a sky with nothing to test, bring it to float64 µK, and look for signs of trouble."""
    if not sky.mask.any():
        raise ShwError(f"Every pixel of {sky.name} is masked.")
    if sky.values.min(where=sky.mask, initial=np.inf) == sky.values.max(where=sky.mask, initial=-np.inf):
        raise ShwError(f"The values of {sky.name} are constant, so there is nothing to test.")
    values, unit = sky.values.astype(float, copy=False), sky.unit
    if units.IN_MICROKELVIN.get(unit, 1) != 1:
        values, unit = values * units.IN_MICROKELVIN[unit], units.MICROKELVIN
    warnings = origin_of(sky).scrambled + tuple(inspection.map_warnings(values, sky.mask, sky.remove_dipole))
    return replace(sky, values=values, unit=unit, warnings=warnings)
