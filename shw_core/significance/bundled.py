"""The nulls that ship in the package."""

from functools import cache

import xarray as xr

from ..base import limits
from ..files import shipped
from ..simulation.job import Job
from ..sphere import grid
from .netcdf import load_null
from .null import at_angles, holds_model, mismatch, wavelet_of

# Each sky's Nside and number of observed pixels, which spare reading a null that cannot match.
SKIES = {"wmap-masked": (32, 7821), "wmap": (32, 7844), "gaussian": (64, 31_616)}
TAIL_SKIES = 50_000


def file_name(sky: str, wavelet: str) -> str:
    return f"null_{sky}_{wavelet}.nc"


@cache
def _null(name: str) -> xr.Dataset:
    null = load_null(shipped.path(name))
    for variable in null.data_vars.values():
        grid.frozen(variable.values)
    return null


def matching_null(job: Job) -> xr.Dataset | None:
    """A bundled null, if simulating the job would give the same skies."""
    if (job.n, job.seed) != (limits.DEFAULT_SKIES, 0) or not set(job.angles) <= set(limits.EVERY_DEGREE):
        return None
    size = (job.footprint.nside, job.footprint.mask.sum())
    names = [file_name(sky, job.wavelet.name) for sky, own in SKIES.items() if own == size]
    for null in (_null(name) for name in names if shipped.path(name).is_file()):
        if (
            wavelet_of(null) == job.wavelet
            and not mismatch(null, job.footprint)
            and holds_model(null, job.model)
        ):
            if not job.average:
                null = null.drop_vars([name for name in null.data_vars if str(name).startswith("average_")])
            return at_angles(null.copy(), job.angles if job.wavelet.turns else None)
    return None
