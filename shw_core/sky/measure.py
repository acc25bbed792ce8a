"""The statistics of a sky, as labelled xarray objects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import Option, ShwError
from ..base.provenance import PROVENANCE
from ..families import Family, moments, validation
from ..model.model import Model
from ..sphere.grid import Array
from ..sphere.orientations import UNTURNED, Orientations, Rotations
from ..sphere.rotation import POLE, Orientation, check_angles
from .sky import Sky

ABOUT_THE_POLE = [(angle, POLE) for angle in limits.EVERY_DEGREE]  # the turns of the plain average


class Measurement(NamedTuple):
    """One family's statistics of a sky, which are to be tested against a model."""

    sky: Sky
    model: Model
    family: Family
    table: xr.Dataset
    averaged: xr.DataArray | None  # over all angles about the pole. That over a set needs the null.


def refuse_turning(family: Family | type[Family], option: str) -> ShwError:
    return ShwError(f"The family {family.name} has no orientation, so leave out ", Option(option), ".")


def orientations_for(
    sky: Sky,
    family: Family,
    angles: ArrayLike | None = None,
    rotations: "Rotations | None" = None,
    average: bool = False,
) -> Orientations:
    """Choose the orientations: the paper's angles by default, and only 0° for a family that has none."""
    tilted, has_set = sky.axis != POLE, rotations is not None
    if not family.turns:
        turned = angles is not None and check_angles(angles) != UNTURNED.labels
        for option, given in {
            "angles": turned,
            "orientations": has_set,
            "average": average,
            "axis": tilted,
        }.items():
            if given:
                raise refuse_turning(family, option)
        return UNTURNED
    if rotations is None:
        return Orientations.about(sky.axis, limits.PAPER_ANGLES if angles is None else angles)
    if angles is not None or tilted:
        raise ShwError(
            "Each of the ",
            Option("orientations"),
            " has an angle and an axis of its own, so leave out ",
            Option("axis" if angles is None else "angles"),
            ".",
        )
    if "orientation" in family.labels:
        raise ShwError(
            f"The family {family.name} has a dimension 'orientation' of its own. Rename it, or leave out ",
            Option("orientations"),
            ".",
        )
    return Orientations.asked(rotations)


def averages(orientations: Orientations, asked: bool) -> bool:
    """Tell whether a test has the orientation average, which is free with every degree about the pole."""
    return asked or (not orientations.is_set and set(ABOUT_THE_POLE) <= set(orientations.turns))


def _measure(sky: Sky, family: Family, orientations: Sequence[Orientation]) -> list[dict[str, Array]]:
    values = sky.observed if family.is_built_in() else sky.observed.copy()  # an outside family may change it
    turned = family.measure_turned(values, sky.footprint, orientations)
    return [validation.measured(family, measured) for measured in turned]


def table_of(sky: Sky, family: Family, orientations: Orientations) -> xr.Dataset:
    """Measure a family's statistics of one sky, at some orientations."""
    turned, dims = _measure(sky, family, orientations.turns), (orientations.dim, *family.labels)
    columns = [name for name in turned[0] if name not in ("variance", *family.curves)]
    table = xr.Dataset(
        {name: (dims, np.array([measured[name] for measured in turned])) for name in columns},
        coords=orientations.coords | {dim: list(labels) for dim, labels in family.labels.items()},
        attrs={"sky": sky.label, "nside": sky.nside, "wavelet": family.name},
    ).assign_attrs(min_coverage=sky.min_coverage, **PROVENANCE)
    if not family.turns:
        return table.isel(angle=0, drop=True)
    return table if orientations.is_set else table.assign_attrs(axis_lon=sky.axis[0], axis_lat=sky.axis[1])


def averaged(sky: Sky, family: Family, known: xr.Dataset | None = None) -> xr.DataArray:
    """Average the statistics over every degree about the pole. A table that is `known` is not made again."""
    every = list(limits.EVERY_DEGREE)
    values: Array
    if known is not None and sky.axis == POLE and np.isin(every, known["angle"]).all():
        values = known["value"].sel(angle=every).values
    else:
        by_angle = _measure(sky, family, ABOUT_THE_POLE)
        values = np.array([measured["value"] for measured in by_angle])
    coords = {dim: list(labels) for dim, labels in family.labels.items()}
    return xr.DataArray(moments.average(values), dims=list(coords), coords=coords)


def variances(sky: Sky, family: Family, turn: Orientation = (0.0, POLE)) -> Array:
    """Compute the variance of what is measured at each scale. It is NaN if the family does not give it."""
    (measured,) = _measure(sky, family, [turn])
    return measured.get("variance", np.full(family.shape[1:], np.nan))
