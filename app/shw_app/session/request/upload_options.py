"""A visitor's uploaded files, with what they say about them, as a sky and its model."""

from functools import partial
from pathlib import Path
from typing import Any

import param

import shw_core as shw
from shw_core import sphere
from shw_core.inputs.noise import KINDS as NOISE_KINDS
from shw_core.inputs.noise import read_noise
from shw_core.model.pixel_kinds import KINDS as PIXEL_KINDS

from ...texts import upload as texts
from .sources import Source, read_file


def _one_of(*options: Any) -> param.Selector:
    return param.Selector(objects=["", *options])


class Options(param.Parameterized):
    """What the files do not say. Each is a keyword of `load_sky` or `make_model`; empty is not given."""

    column, mask_column, noise_column, spectrum_column, beam_column = (param.String() for _ in range(5))
    ordering, mask_ordering, noise_ordering = (_one_of("ring", "nested") for _ in range(3))
    frame, mask_frame, noise_frame = (_one_of(*sphere.frames.FRAMES) for _ in range(3))
    unit, noise_unit = (_one_of("K", "mK", "µK") for _ in range(2))
    spectrum_unit = _one_of("K", "mK", "µK", "dimensionless")
    nside = _one_of(16, 32, 64, 128, 256)
    smooth = param.Number(None, bounds=(0.3, 60))  # a narrower one would have skies drawn above Nside 512
    pixels = _one_of(*PIXEL_KINDS)
    cut = param.Number(None, bounds=(0, 80))
    min_coverage = param.Number(1.0, bounds=(0.05, 1))
    mask_threshold = param.Number(None, bounds=(0, 255))
    noise_kind = _one_of(*NOISE_KINDS)
    noise_sigma0 = param.Number(None, bounds=(0, 1e9))
    spectrum_kind = _one_of("cl", "dl")
    spectrum_lmin = _one_of(0, 2)
    beam_fwhm = param.Number(None, bounds=(0, 30))


OPTIONS = [name for name in Options.param if name != "name"]


def _read(paths: dict[str, Path | None], options: dict[str, Any], changes: Any) -> tuple[shw.Sky, Any]:
    if not all(path.exists() for path in paths.values() if path):
        raise shw.ShwError(texts.REPLACED)
    noise = {name.removeprefix("noise_"): one for name, one in options.items() if name.startswith("noise_")}
    model = {name: one for name, one in options.items() if name.startswith(("spectrum_", "beam_"))}
    own = {name: one for name, one in options.items() if name not in model and not name.startswith("noise_")}
    sky = read_file(paths["map"], own | {"mask": paths.get("mask")}, changes)
    fwhm = model.pop("beam_fwhm", None)
    model |= {"spectrum": paths.get("spectrum"), "beam": paths.get("beam") or fwhm}
    if paths.get("noise") or "column" in noise:
        model["noise"] = read_noise(sky.without_smoothing, paths.get("noise"), **noise)
    else:
        model |= {f"noise_{name}": one for name, one in noise.items()}
    return sky, {name: one for name, one in model.items() if one is not None}


def load_upload(paths: dict[str, Path | None], options: dict[str, Any]) -> Source:
    """Only `paths`, which the server chose, are ever opened. Nothing that a visitor typed is a path."""
    return Source.read(partial(_read, paths, options))
