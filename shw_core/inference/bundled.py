"""The nulls that ship in the package."""

from functools import cache

import numpy as np
import xarray as xr

from ..base import limits
from ..datasets import presets
from ..files import shipped
from ..model.model import Model
from ..simulation.job import Job
from ..sphere import grid
from ..sphere.footprint import Footprint
from ..sphere.steps import digest
from . import band_powers
from .envelopes import at_angles
from .matching import holds_model, mismatch
from .null import family_of, model_of
from .null_file import load_null

SKIES = ("wmap-masked", "wmap", "gaussian")
TAIL_SKIES = 50_000

_band_powers: dict[str, dict[str, str]] = {}  # by the mask, which tells the bundled skies apart


def file_name(sky: str, family: str) -> str:
    return f"null_{sky}_{family}.nc"


@cache
def _null(name: str) -> xr.Dataset:
    null = load_null(shipped.path(name))
    for variable in null.data_vars.values():
        grid.frozen(variable.values)
    return null.assign_attrs(steps="[]")  # the bundled skies take none, though an older file does not say


def _candidates(model: Model, footprint: Footprint) -> list[str]:
    """List the bundled skies that have this mask. None has a step, or any maps of the user's."""
    if footprint.steps or model.simulations or model.noise_simulations:
        return []
    return [sky for sky in SKIES if np.array_equal(presets.own_mask(sky), footprint.mask)]


def _fits(null: xr.Dataset, model: Model, footprint: Footprint) -> bool:
    return (
        not mismatch(null, footprint) and holds_model(null, model) and model_of(null).pixels == model.pixels
    )


def sky_of(model: Model, footprint: Footprint) -> str | None:
    """Name the bundled sky that has this model and these steps, if there is one."""
    skies = _candidates(model, footprint)
    return next((sky for sky in skies if _fits(_null(file_name(sky, "haar")), model, footprint)), None)


def matching_null(job: Job) -> xr.Dataset | None:
    """Find the bundled null of the skies that simulating the job would give, if there is one."""
    if (job.n, job.seed) != (limits.DEFAULT_SKIES, 0) or job.orientations.is_set:
        return None
    if not set(angles := job.orientations.labels) <= set(limits.EVERY_DEGREE):
        return None
    names = [file_name(sky, job.family.name) for sky in _candidates(job.model, job.footprint)]
    for null in (_null(name) for name in names if shipped.path(name).is_file()):
        if family_of(null).same_as(job.family) and _fits(null, job.model, job.footprint):
            if not job.average:
                null = null.drop_vars([name for name in null.data_vars if str(name).startswith("average_")])
            if (mask := digest(job.footprint.mask)) not in _band_powers:
                _band_powers[mask] = band_powers.attribute(job)
            return at_angles(null.assign_attrs(_band_powers[mask]), angles if job.family.turns else None)
    return None
