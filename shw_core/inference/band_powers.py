"""The band powers of a few of a null's skies, which it keeps so that a map's amplitude can be checked."""

import json

import numpy as np

from ..base import progress
from ..families.bandpowers import band_powers
from ..model.model import CHECK_STREAM, generator
from ..simulation.job import Job
from ..sphere import grid
from ..sphere.grid import Array

NSIDE = 64  # a finer map is averaged down to this first, which keeps the check cheap
_SKIES, _SKIES_IF_FINE, _FINE_ABOVE = 32, 16, 256  # skies, and the Nside above which there are fewer


def of_map(observed: Array) -> Array:
    """Compute the band powers of a NESTED map that is NaN where it is masked."""
    children = observed.reshape(12 * min(grid.nside_of(observed.size), NSIDE) ** 2, -1)
    counts = np.isfinite(children).sum(axis=1)
    mask = 2 * counts >= counts.max()
    return band_powers(np.where(mask, np.nansum(children, axis=1) / counts.clip(1), np.nan), mask)


def attribute(job: Job) -> dict[str, str]:
    """Make the null's attribute ``band_powers``. A fitted spectrum has the map's own, and so gets none."""
    if job.model.fitted:
        return {}
    count = _SKIES if job.footprint.nside <= _FINE_ABOVE else _SKIES_IF_FINE
    numbers = progress.counted(range(min(count, job.n)))
    skies = (job.source.trial(at, generator(job.seed, CHECK_STREAM, at))[0] for at in numbers)
    return {"band_powers": json.dumps([[float(f"{power:.6g}") for power in of_map(sky)] for sky in skies])}
