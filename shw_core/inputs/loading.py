"""From a name, a file or an array to a Sky."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import Advice, NoVerdict, Option, ShwError
from ..checks import artefacts
from ..checks import ordering as inspection
from ..datasets import cleaned, cobe, presets
from ..datasets.archives import ARCHIVES
from ..datasets.named import ALL_NAMES
from ..families.haar.pyramid import check_coverage
from ..files import export, streams, units
from ..files.maps import read_map, reading_of
from ..files.reading import describe
from ..model import pixel_kinds
from ..sky import masking, resolution, saved
from ..sky.sky import Sky
from ..sphere import grid
from ..sphere.rotation import Axis, check_axis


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
    mask_column: str | int | None = None,
    mask_frame: str | None = None,
    mask_threshold: float | None = None,
    smooth: float | None = None,
    pixels: str | None = None,
) -> Sky:
    """Load a named sky, a file, an array or a folder of DMR files, or change a Sky.

    The names are "wmap-masked", "wmap" and "gaussian", and after `fetch` "cobe", "wmap-ilc" and "planck".
    The last two open with `nside=32` (256 at most) and `min_coverage=0.5`. A file or array is analysed as it
    is unless these options say otherwise. An angle may be an astropy Quantity.

    mask, cut
        A file, array or Sky that is 1 where the sky is kept (or "wmap" for WMAP's analysis mask), and a
        Galactic cut in degrees (or "dmr"). Either replaces the mask of a named sky or a Sky, except that a
        cut adds to the mask of "wmap-ilc" or "planck".
    column, ordering, unit, frame
        What the file does not say: a column's name or index from 0; "ring" or "nested"; "K", "mK" or
        "uK"; "galactic", "ecliptic" or "equatorial". `ordering` also serves a mask that states none.
    mask_column, mask_ordering, mask_frame, mask_threshold
        The same for the mask, and the value from which an apodised one keeps a pixel (0.5).
    nside
        Degrade: a coarse pixel is the mean of its observed pixels, kept if `min_coverage` of them are.
    smooth
        Smooth the observed pixels by a Gaussian of this FWHM in degrees.
    pixels
        "averaged" or "sampled": how the file's pixels were made. By default the map itself decides.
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
    if pixels is not None:
        steps["pixels"] = pixel_kinds.check_kind(pixels)
    smooth = 0.0 if smooth is None else resolution.check_width(smooth)
    if axis is not None:
        steps["axis"] = check_axis(axis)
    if remove_dipole is not None:
        steps["remove_dipole"] = bool(remove_dipole)

    about_mask = {
        "column": mask_column,
        "ordering": mask_ordering,
        "frame": mask_frame,
        "threshold": mask_threshold,
    }
    for fact in ("column", "frame", "threshold"):
        if mask is None and about_mask[fact] is not None:
            raise ShwError(Option(f"mask_{fact}"), " describes a mask: give one with ", Option("mask"), ".")
    if archive := ARCHIVES.get(source) if isinstance(source, str) else None:
        nside = cleaned.nside_for(archive, nside, smooth)
    ready = _ready_made(source, seed, nside, own_mask=mask is None)
    if ready is not None:
        given = {
            "column": column,
            "unit": unit,
            "frame": frame,
            "ordering": ordering if mask is None else None,
        }
        for name, value in given.items():
            if value is not None:
                raise ShwError(Option(name), " describes a file, not a named sky.")
    sky = replace(ready or _read_sky(source, column, ordering, unit, frame), **steps)
    if sky.nside > limits.MAX_NSIDE and nside is None:
        raise ShwError(
            f"{sky.name} has Nside {sky.nside}. Degrade it to {limits.MAX_NSIDE} or less with ",
            Option("nside"),
            ".",
        )
    if mask is not None or cut is not None:
        found = None if mask is None else masking.read_mask(mask, fallback=ordering, **about_mask)  # type: ignore[arg-type]
        if archive:
            sky = cleaned.masked(sky, mask, found, cut)
        else:
            sky = masking.masked(sky, mask, found, cut, fresh=ready is not None)
    sky = _inspected(presets.described(sky), nside or sky.nside)
    return _checked(resolution.lowered(sky, nside, smooth))


def _ready_made(source: Any, seed: int | None, nside: int | None, *, own_mask: bool) -> Sky | None:
    name = source if isinstance(source, str) else None
    if name == "gaussian":
        return presets.gaussian(limits.check_seed(seed or 0), nside or presets.PAPER_NSIDE)
    if seed is not None:
        raise ShwError("Only the sky 'gaussian' is drawn from a seed.")
    if isinstance(source, Sky):
        if source.uninjected:
            raise ShwError("Change the sky first, and then inject the signal.")
        return source
    if name in ARCHIVES:
        return cleaned.load(ARCHIVES[name], own_mask=own_mask)
    if name in ALL_NAMES:
        return cobe.load() if name == "cobe" else presets.wmap(masked=name == "wmap-masked")
    if isinstance(source, str | Path):
        path = Path(source).expanduser()
        try:
            if not path.exists():
                raise ShwError(f"There is no file {source}. The named skies are {', '.join(ALL_NAMES)}.")
            if path.is_dir():
                streams.refuse_known_folder(path)
                return cobe.load(path)
        except OSError as error:
            raise ShwError(f"Cannot read {source}: {error.strerror}.") from None
    return None


def _read_sky(
    source: Any, column: str | int | None, ordering: str | None, unit: str | None, frame: str | None
) -> Sky:
    """A file or array as it is. Float32 stays so until it is degraded."""
    name = describe(source)
    given_unit = None if unit is None else units.temperature_option(unit, "unit")
    found = read_map(source, column=column, ordering=ordering, frame=frame)
    notes, stated = found.notes, units.parse_unit(found.unit)
    if given_unit and stated and given_unit != stated:
        notes.append(f"The unit of {name} is stated as {stated}, but taken as {given_unit} as asked.")
    stored = given_unit or stated
    if stored is None:
        found.assumed.add("unit")
        taken = (
            f"No unit is stated for {name}. The statistics need none, but a physical spectrum, noise level "
            "or injected signal takes the values as µK (see "
        )
        notes.append(Advice(taken, Option("unit"), ")."))
    if found.antenna:
        notes.append(
            f"{name} is in antenna temperature, and is not converted; scdm and lcdm are thermodynamic."
        )
    if found.frame is None:
        found.assumed.add("frame")
    found.unit, found.frame = stored or units.MICROKELVIN, found.frame or "galactic"
    scrambled = () if found.placed else tuple(inspection.ordering_warnings(found.values, str(found.ordering)))
    spin = (inspection.spin_warning(name, found.label),) * found.spin2
    reading = reading_of(
        found, source, "map", warnings=scrambled + spin, ordering_given=bool(ordering) and not found.placed
    )
    sky = Sky(
        found.values,
        np.isfinite(found.values),
        name,
        stored or "",
        found.frame,
        notes=tuple(notes),
        inputs=(reading,),
    )
    return saved.restored(sky, source, found) if export.ABOUT in found.saved and found.index == 0 else sky


def _inspected(sky: Sky, nside: int) -> Sky:
    """Look for artefacts while the map is still as its file had it. One that was upgraded is put back."""
    if sky.steps or not sky.mask.any():
        return sky
    own = sky.nside // artefacts.repetition(sky.values, sky.mask)
    if nside <= own < sky.nside:
        note = (
            f"{sky.name} is a map of Nside {own} that was upgraded to {sky.nside}, and is taken as that map."
        )
        sky = replace(resolution.lowered(sky, own, 0), steps=(), notes=(*sky.notes, note))
    lasting = [
        one for one in sky.artefacts if isinstance(one, NoVerdict)
    ]  # no mask mends those of a saved sky
    return replace(sky, artefacts=(*lasting, *artefacts.warnings(sky.values, sky.mask)))


def _in_microkelvin(sky: Sky) -> Sky:
    """In float64. A unit that is no temperature stays."""
    factor = units.IN_MICROKELVIN.get(sky.unit, 1)
    values = (
        sky.values.astype(float, copy=False) if factor == 1 else np.multiply(sky.values, factor, dtype=float)
    )
    unit = units.MICROKELVIN if sky.unit in units.IN_MICROKELVIN else sky.unit
    return replace(
        sky, values=values, unit=unit, unsmoothed=sky.unsmoothed and _in_microkelvin(sky.unsmoothed)
    )


def _checked(sky: Sky) -> Sky:
    """Refuse a sky with nothing to test, bring it to float64 µK, and look for signs of trouble."""
    if not sky.mask.any():
        raise ShwError(f"Every pixel of {sky.name} is masked.")
    where = True if sky.mask.all() else sky.mask
    low, high = sky.values.min(where=where, initial=np.inf), sky.values.max(where=where, initial=-np.inf)
    if low == high:
        raise ShwError(f"The values of {sky.name} are constant, so there is nothing to test.")
    if max(-float(low), float(high)) > limits.MAX_VALUE:
        raise ShwError(f"{sky.name} has values beyond ±{limits.MAX_VALUE:g}, which no sky has.")
    sky = _in_microkelvin(sky)
    warnings = [*(warning for reading in sky.inputs for warning in reading.warnings), *sky.artefacts]
    warnings += [] if sky.remove_dipole else inspection.dipole_warnings(sky.values, sky.mask)
    return replace(sky, warnings=tuple(warnings))
