"""The statistics of a sky, as labelled xarray objects."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import Option, ShwError
from ..base.provenance import PROVENANCE
from ..families import Family, Wanted, choose, either, is_several, moments, validation
from ..model.model import Model
from ..sphere.grid import Array
from ..sphere.orientations import UNTURNED, Orientations, Rotations
from ..sphere.rotation import POLE, Orientation, check_angles
from .sky import Sky, check_sky
from .tables import stacked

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


def statistics(
    sky: Sky | Iterable[Sky],
    angles: ArrayLike | None = None,
    *,
    orientations: "Rotations | None" = None,
    family: Wanted | None = None,
    wavelet: Wanted | None = None,
    **options: Any,
) -> xr.Dataset:
    """Measure one family's statistics of a sky, with no null.

    Parameters
    ----------
    sky
        A `Sky`, or many, such as those of `load_skies`.
    angles
        The degrees by which to turn the sky, for a family that depends on them. The default is 0, 30 and 60.
    orientations
        Any rotations, in place of the angles: as SciPy's `Rotation` objects, or a count for an even sample of
        all rotations. The table then has a dimension ``orientation``, which counts from 0, with the rotation
        vectors in degrees as its coordinates ``rotation_x``, ``rotation_y`` and ``rotation_z``.
    family, wavelet
        The family, under its present name or its older one: a `Family`, its class, or one of these names.

        ``"haar"``, the default
            Skewness, kurtosis and scale-scale correlation, by angle, statistic, j and m.
        ``"hat"`` or ``"needlet"``
            Skewness, kurtosis, coldest and hottest, by statistic and scale.
        ``"minkowski"``
            Area, boundary, genus, maxima and minima, by statistic, scale and threshold.
        ``"anomalies"``
            s_half, parity, north_variance, asymmetry and alignment.
        ``"bispectrum"``
            The mean product of three octaves of l, by the bands' first multipoles l1, l2 and l3.
        ``"bandpowers"``
            The variance in each octave of l, by the band's first multipole l1.
    **options
        The family's own. Haar has ``p`` (2), the power in its correlation. ``scales`` are in arcminutes for
        the hat and for Minkowski, and are the bands j for needlets. A coefficient of the hat or a needlet is
        kept if ``min_energy`` (0.9) of its wavelet's energy lies on observed sky.

    Returns
    -------
    xarray.Dataset
        ``value``, which is NaN where it is undefined, and the ``count`` of terms behind it. A statistic that
        has a place also has its Galactic ``lon`` and ``lat``. Many skies add a first dimension ``map``.

    Examples
    --------
    >>> table = shw.statistics(shw.load_sky("wmap-masked"))
    >>> dict(table.sizes)
    {'angle': 3, 'statistic': 3, 'j': 4, 'm': 3}
    """
    if is_several(wanted := either(family, wavelet)):
        raise ShwError(
            "Each family has a table of its own shape, so give one ", Option("family"), " at a time."
        )

    def table_for(sky: Any) -> xr.Dataset:
        chosen = choose(wanted, check_sky(sky, "statistics").nside, **options)
        return table_of(sky, chosen, orientations_for(sky, chosen, angles, orientations))

    if isinstance(sky, Sequence | Iterator) and not isinstance(sky, str):
        return stacked((member, table_for(member)) for member in sky)
    return table_for(sky)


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
