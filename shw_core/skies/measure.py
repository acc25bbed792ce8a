"""The statistics of a sky, as labelled xarray objects."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import grid, haar, limits, moments
from .errors import ShwError
from .grid import Array
from .rotation import POLE, Axis, check_angles, source_pixels
from .sky import Sky

DIMS = ("angle", "statistic", "j", "m")


def coordinates(nside: int) -> dict[str, Any]:
    return {
        "statistic": list(moments.STATISTICS),
        "j": list(grid.tested_scales(nside)),
        "m": list(moments.TYPES),
    }


def turned(sky: Sky, angle: float, axis: Axis | None = None) -> haar.Coefficients:
    """The Haar coefficients of the sky at one orientation."""
    values = sky.observed.take(source_pixels(sky.nside, angle, axis or sky.axis))
    return haar.transform(values, min_coverage=sky.min_coverage, j0=2)


def statistics(sky: Sky, angles: ArrayLike = limits.PAPER_ANGLES, *, p: int = 2) -> xr.Dataset:
    """Skewness, kurtosis and scale-scale correlation (of power `p`) at each angle, in degrees.

    `value` and `count` have dimensions (angle, statistic, j, m). `value` is NaN where a statistic is
    undefined. `count` is the number of kept cells, or of parent-child pairs for the correlation.
    """
    angles = check_angles(angles)
    limits.check_whole("The power p", p, 1, 8)
    spectra = [moments.spectra(turned(sky, angle), p) for angle in angles]
    counts = np.array([one.counts for one in spectra])
    return xr.Dataset(
        {
            "value": (DIMS, np.array([one.values for one in spectra])),
            "count": (DIMS, np.repeat(counts[..., None], 3, axis=-1)),
        },
        coords={"angle": list(angles), **coordinates(sky.nside)},
        attrs={"sky": sky.label, "nside": sky.nside},
    )


def testable(sky: Sky, angles: ArrayLike) -> xr.Dataset:
    """The sky's statistics, if any is defined."""
    table = statistics(sky, angles)
    if table["value"].isnull().all():
        raise ShwError(
            f"No statistic of {sky.name} is defined: the mask leaves too few whole cells, or the map does "
            "not vary within them. If the mask has small holes, try a lower --min-coverage."
        )
    return table


def averaged(sky: Sky, known: xr.Dataset | None = None) -> xr.DataArray:
    """The statistics averaged over every degree about the pole. `known` saves measuring them again."""
    every = list(limits.EVERY_DEGREE)
    values: Array
    if known is not None and sky.axis == POLE and np.isin(every, known["angle"]).all():
        values = known["value"].sel(angle=every).values
    else:
        values = np.array([moments.spectra(turned(sky, angle, POLE)).values for angle in every])
    return xr.DataArray(moments.average(values), dims=DIMS[1:], coords=coordinates(sky.nside))


def coverage_notes(sky: Sky, table: xr.Dataset) -> list[str]:
    """Say which scales the mask empties, and what to do about it."""
    cells = table["count"].sel(statistic="skewness").min(["angle", "m"])
    empty = cells["j"].values[cells.values < moments.MIN_CELLS]
    if not empty.size:
        return []
    return [
        f"The mask leaves fewer than {moments.MIN_CELLS} cells at j = {', '.join(map(str, empty))} at some "
        "or all angles, so those statistics are undefined and left out. If the mask has small holes, a "
        f"lower --min-coverage (such as {sky.min_coverage / 2:g}) keeps partly observed cells."
    ]
