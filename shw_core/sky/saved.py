"""Reading back what `Sky.save` keeps beside a map."""

import contextlib
import json
from dataclasses import replace
from typing import Any

import numpy as np

from ..families.haar.pyramid import check_coverage
from ..files import export, units
from ..files.columns import Column, NoSuchColumn
from ..files.maps import read_map
from ..findings import Finding, of_skies
from ..model import pixel_kinds
from ..sphere import frames, grid
from ..sphere.grid import Array
from ..sphere.rotation import check_axis
from ..sphere.steps import Average, Smooth, Step
from . import resolution
from .sky import SAVED, SAVED_STEP, SAVED_UNSMOOTHED, Sky, with_findings, with_origin


def _turned(sky: Sky, angle: float, frame: str) -> Sky:
    """Mark a sky as turned away from a frame. Its file states no frame, since it is in none."""
    frame = frames.FRAMES[frames.FRAMES.index(frame)]
    assumed = tuple(fact for fact in sky.reading.assumed if fact != "frame")
    reading = replace(sky.reading, frame=f"turned by {angle:g}° from {frame}", assumed=assumed)
    sky = with_origin(sky, inputs=(reading,)) if sky.inputs else sky
    return with_findings(replace(sky, turned=angle, frame=frame), of_skies.map_turned(angle, frame))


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
    steps = tuple(_step(record, arrays[SAVED_STEP.format(at)]) for at, record in enumerate(records))
    if [step.nside for step in steps] != [*(step.takes for step in steps[1:]), sky.nside]:
        raise ValueError("the steps do not lead to this grid")
    smooth = next((step for step in steps if isinstance(step, Smooth)), None)
    unsmoothed = arrays[SAVED_UNSMOOTHED].reshape(smooth.weights.shape) if smooth else None
    return replace(sky, steps=steps, unsmoothed=unsmoothed)


def _findings(about: dict[str, Any]) -> list[Finding]:
    """Read the defects that were known when the sky was saved. Older files have only their sentences."""
    older = [
        of_skies.saved_spin_2(str(text)) if bars_verdict else of_skies.saved_defect(str(text))
        for text, bars_verdict in about.get("faults", ())
    ]
    return [*older, *map(Finding.from_record, about.get("findings", ()))]


def restored(sky: Sky, source: Any, column: Column) -> Sky:
    """Add to a sky that was read from a file what `Sky.save` kept beside the map."""
    try:
        about = json.loads(str(column.saved[export.ABOUT]))
        kept = {key: type(getattr(sky, key))(about[key]) for key in SAVED}
        kept |= {"axis": check_axis(about["axis"]), "min_coverage": check_coverage(about["min_coverage"])}
        if sky.unit not in units.IN_MICROKELVIN:  # the header has it only in ASCII
            kept["unit"] = str(about.get("unit", sky.unit))
        if not sky.mask.all():
            with contextlib.suppress(NoSuchColumn):
                under = read_map(source, column=export.UNMASKED, ordering=column.ordering).values
                kept["values"] = np.where(sky.mask, sky.values, under)
        whole = with_findings(replace(sky, **kept), *_findings(about))
        if about.get("pixels"):
            whole = with_origin(whole, pixels=pixel_kinds.check_kind(about["pixels"]))
        if about.get("turned"):
            whole = _turned(whole, float(about["turned"]), about["unturned"])
        return _with_steps(whole, source, about["steps"]) if about.get("steps") else whole
    except (ValueError, KeyError, TypeError, AttributeError, OSError):
        return with_findings(sky, of_skies.saved_record_damaged(sky.name, export.ABOUT))
