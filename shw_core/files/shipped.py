"""The files that ship in the package."""

from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np
import xarray as xr

from . import grid, limits
from .grid import Array
from .job import Job
from .netcdf import load_null
from .null import at_angles, holds_model, misfit
from .sky import Sky

SPECTRA = {"scdm": "standard CDM spectrum", "lcdm": "Planck 2018 ΛCDM spectrum"}
NULLS = {32: "null_wmap.nc", 64: "null_paper.nc"}


def path(name: str) -> Path:
    return Path(str(resources.files("shw_data") / name))


@cache
def spectrum(name: str) -> Array:
    """C_l in µK², from l = 0."""
    ell, power = np.loadtxt(path(f"{name}.txt"), encoding="utf-8").T
    return grid.frozen(np.concatenate([[0, 0], 2 * np.pi * power / (ell * (ell + 1))]))


@cache
def _null(nside: int) -> xr.Dataset:
    null = load_null(path(NULLS[nside]))
    for variable in null.data_vars.values():
        grid.frozen(variable.values)
    return null


def matching_null(job: Job, sky: Sky) -> xr.Dataset | None:
    """A bundled null, if simulating the job would give the same."""
    if sky.nside not in NULLS or not set(job.angles) <= set(limits.EVERY_DEGREE):
        return None
    null = _null(sky.nside)
    same_run = (null.attrs["n_simulations"], null.attrs["seed"]) == (job.n, job.seed)
    if not same_run or misfit(null, sky) or not holds_model(null, job.model):
        return None
    if not job.average:
        null = null.drop_vars([name for name in null.data_vars if str(name).startswith("average_")])
    return null.copy() if job.angles == limits.EVERY_DEGREE else at_angles(null, job.angles)
