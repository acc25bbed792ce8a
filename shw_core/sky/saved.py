"""A Sky as a FITS file that healpy reads as a plain map, and that `load_sky` gives back whole."""

import contextlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import Fault, NoVerdict
from ..families.haar.pyramid import check_coverage
from ..files import export, units
from ..files.columns import Column, NoSuchColumn
from ..files.maps import read_map
from ..model import pixel_kinds
from ..sphere import frames, grid
from ..sphere.grid import Array
from ..sphere.rotation import check_axis
from ..sphere.steps import Average, Smooth, Step
from . import resolution
from .sky import SAVED, Sky

_UNSMOOTHED = "SHWBEFORE"


def save(sky: Sky, path: str | Path) -> None:
    about = {key: getattr(sky, key) for key in SAVED}
    faults = [[one, isinstance(one, NoVerdict)] for one in sky.warnings if isinstance(one, Fault)]
    about |= {
        "unit": sky.unit,
        "pixels": sky.pixels,
        "steps": [step.record for step in sky.steps],
        "faults": faults,
    }
    about |= {"turned": sky.turned, "unturned": sky.frame} if sky.turned else {}
    arrays = {
        f"SHWSTEP{at}": np.packbits(step.observed) if isinstance(step, Average) else step.weights
        for at, step in enumerate(sky.steps)
    }
    arrays |= {_UNSMOOTHED: sky.unsmoothed.values} if sky.unsmoothed else {}
    export.write_map(path, sky.values, sky.mask, sky.unit, sky.frame, about, arrays)


def _turned(sky: Sky, angle: float, frame: str) -> Sky:
    """Such a file states no frame, since it is in none."""
    frame = frames.FRAMES[frames.FRAMES.index(frame)]
    said = f"turned by {angle:g}° from {frame}"
    inputs = tuple(
        replace(one, frame=said, assumed=tuple(fact for fact in one.assumed if fact != "frame"))
        for one in sky.inputs
    )
    note = f"This map was {said} coordinates, so its longitudes and latitudes are not {frame}."
    return replace(sky, turned=angle, frame=frame, inputs=inputs, notes=(*sky.notes, note))


def _step(record: dict[str, Any], stored: Array) -> Step:
    step: Step
    if record["step"] == "average":
        step = Average(grid.frozen(np.unpackbits(stored).view(bool)), int(record["to"]))
    else:
        step = Smooth(grid.frozen(stored), resolution.check_width(record["fwhm"]))
    if step.record != record or not (grid.is_nside(step.nside) and step.nside <= step.takes):
        raise ValueError("the step is not the one that was saved")
    return step


def _with_steps(sky: Sky, source: Any, records: list[dict[str, Any]]) -> Sky:
    arrays = export.read_arrays(source)
    steps = tuple(_step(record, arrays[f"SHWSTEP{at}"]) for at, record in enumerate(records))
    if [step.nside for step in steps] != [*(step.takes for step in steps[1:]), sky.nside]:
        raise ValueError("the steps do not lead to this grid")
    sky = replace(sky, steps=steps)
    for at, step in enumerate(steps):
        if isinstance(step, Smooth):
            values, mask = arrays[_UNSMOOTHED].reshape(step.weights.shape), step.weights > 0
            before = replace(sky, values=values, mask=mask, steps=steps[:at], remove_dipole=False)
            return replace(sky, unsmoothed=before)
    return sky


def restored(sky: Sky, source: Any, found: Column) -> Sky:
    """The sky that was read from a file, with what `save` kept beside the map."""
    try:
        about = json.loads(str(found.saved[export.ABOUT]))
        kept = {key: type(getattr(sky, key))(about[key]) for key in SAVED}
        kept |= {"axis": check_axis(about["axis"]), "min_coverage": check_coverage(about["min_coverage"])}
        if sky.unit not in units.IN_MICROKELVIN:  # the header has it only in ASCII
            kept["unit"] = str(about.get("unit", sky.unit))
        kept["pixels"] = about.get("pixels") and pixel_kinds.check_kind(about["pixels"])
        kept["artefacts"] = tuple(
            (NoVerdict if bars else Fault)(str(text)) for text, bars in about.get("faults", ())
        )
        if not sky.mask.all():
            with contextlib.suppress(NoSuchColumn):
                under = read_map(source, column=export.UNMASKED, ordering=found.ordering).values
                kept["values"] = np.where(sky.mask, sky.values, under)
        whole = replace(sky, **kept)
        if about.get("turned"):
            whole = _turned(whole, float(about["turned"]), about["unturned"])
        return _with_steps(whole, source, about["steps"]) if about.get("steps") else whole
    except (ValueError, KeyError, TypeError, AttributeError, OSError):
        damaged = f"The keyword {export.ABOUT} of {sky.name} is damaged, and is not used."
        return replace(sky, notes=(*sky.notes, damaged))
