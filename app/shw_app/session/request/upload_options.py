"""A visitor's uploaded files, with what they say about them, as a sky and its model."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import param

from shw_core import ShwError, sphere
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from shw_core.inputs.noise import KINDS as NOISE_KINDS
from shw_core.model.pixel_kinds import KINDS as PIXEL_KINDS

from ...texts import upload as texts
from .sources import OwnSky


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

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in OPTIONS}


OPTIONS = [name for name in Options.param if name != "name"]
SHARED = {"cut": "cut", "min_coverage": "min_coverage", "beam_fwhm": "beam"}  # and their names in a State


def load_upload(paths: Mapping[str, Path | None], options: dict[str, Any]) -> OwnSky:
    """Read a visitor's files. Only `paths`, which the server chose, are opened, and never typed text."""
    given = {SHARED.get(name, name): value for name, value in options.items() if value not in (None, "")}
    if "beam" in given and paths.get("beam"):
        raise ShwError(texts.TWO_BEAMS)
    given |= {"source" if role == "map" else role: path for role, path in paths.items() if path}
    of_model = {name: given.pop(name) for name in ModelRequest().keywords() if name in given}
    own_sky = OwnSky.read(SkyRequest().changed(**given), ModelRequest().changed(**of_model))
    return replace(own_sky, uploaded=True)
