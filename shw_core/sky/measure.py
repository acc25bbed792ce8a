"""The statistics of a sky, as labelled xarray objects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import families
from ..base import limits
from ..base.advice import Advice, Option, ShwError
from ..families import Family, choose, moments, validation
from ..inputs import many
from ..sphere.grid import Array
from ..sphere.rotation import POLE, Axis, check_angles
from .sky import Sky, check_sky

UNTURNED = (0.0,)  # the angles of a family that has no orientation


def refuse_turning(family: Family, option: str) -> ShwError:
    return ShwError(f"The family {family.name} has no orientation, so leave out ", Option(option), ".")


def angles_for(
    sky: Sky, family: Family, angles: ArrayLike | None, average: bool = False
) -> tuple[float, ...]:
    """The angles to measure at: the paper's by default, and none for a family with no orientation."""
    if family.turns:
        return check_angles(limits.PAPER_ANGLES if angles is None else angles)
    turned = angles is not None and check_angles(angles) != UNTURNED
    for option, given in (("angles", turned), ("average", average), ("axis", sky.axis != POLE)):
        if given:
            raise refuse_turning(family, option)
    return UNTURNED


def none_can_run(left_out: Mapping[str, str]) -> ShwError:
    return ShwError(
        "No family can run.", *(Advice(f" For {name}: ", reason) for name, reason in left_out.items())
    )


def families_for(
    sky: Sky, wanted: Any, options: Mapping[str, Any], angles: ArrayLike | None = None, average: bool = False
) -> tuple[bool, list[Family], dict[str, str]]:
    """Whether several are wanted; those that exist on this sky's grid; and why each other is left out.

    A name that is wrong is an error. So is a bad option, since nobody gives one to a family to leave it out.
    """
    if not families.is_several(wanted):
        return False, [choose(wanted, sky.nside, **options)], {}
    kinds, left_out, found = [], dict[str, str](), dict[str, Family]()
    for one in families.listed(wanted):
        try:
            kinds.append((one, families.kind_of(one)))
        except ShwError as error:
            if one not in families.names():
                raise
            left_out[str(one)] = error.advice
    for (one, kind), own in zip(kinds, families.share_out([kind for _, kind in kinds], options), strict=True):
        if kind.name in found:
            raise ShwError(f"The family {kind.name} is given twice.")
        try:
            found[kind.name] = choose(one, sky.nside, **own)
        except ShwError as error:
            if own:
                raise
            left_out[kind.name] = error.advice
    if not found:
        raise none_can_run(left_out)
    if not any(family.turns for family in found.values()):
        angles_for(sky, next(iter(found.values())), angles, average)
    return True, list(found.values()), left_out


def _measure(sky: Sky, family: Family, orientations: Sequence[tuple[float, Axis]]) -> list[dict[str, Array]]:
    values = (
        sky.observed if family.is_built_in() else sky.observed.copy()
    )  # as a simulated sky, it may be changed
    return [
        validation.measured(family, one) for one in family.measure_turned(values, sky.footprint, orientations)
    ]


def table_of(sky: Sky, family: Family, angles: Sequence[float]) -> xr.Dataset:
    found, dims = _measure(sky, family, [(angle, sky.axis) for angle in angles]), ("angle", *family.labels)
    columns = [name for name in found[0] if name not in ("variance", *family.curves)]
    table = xr.Dataset(
        {name: (dims, np.array([one[name] for one in found])) for name in columns},
        coords={"angle": list(angles), **{dim: list(labels) for dim, labels in family.labels.items()}},
        attrs={"sky": sky.label, "nside": sky.nside, "wavelet": family.name},
    )
    return table if family.turns else table.isel(angle=0, drop=True)


def statistics(
    sky: Sky | Iterable[Sky],
    angles: ArrayLike | None = None,
    *,
    family: Any = None,
    wavelet: Any = None,
    **options: Any,
) -> xr.Dataset:
    """A sky's `value` of each statistic, NaN where it is undefined, and its `count` of terms.

    Many skies, such as those of `load_skies`, give one table with a first dimension `map`. `family` (or, by
    its older name, `wavelet`) is a name, a `Family` or its class. Any other keyword is an option of it.

    "haar", the default
        Skewness, kurtosis and scale-scale correlation (of power `p`, 2) by (angle, statistic, j, m).
        `angles` are in degrees, by default 0, 30 and 60. The correlation counts parent-child pairs.
    "hat" or "needlet"
        Skewness, kurtosis, coldest and hottest by (statistic, scale), with the Galactic `lon` and `lat` of
        the last two. `scales` are in arcminutes for the Mexican hat, and are the bands j for needlets. A
        coefficient is kept if `min_energy` (0.9) of its wavelet's energy lies on observed sky.
    "minkowski"
        Area, boundary, genus, maxima and minima by (statistic, scale, threshold). `scales` are the FWHM of
        the smoothing, in arcminutes.
    "anomalies"
        s_half, parity, north_variance, asymmetry (with its Galactic `lon` and `lat`) and alignment.
    """
    if families.is_several(wanted := families.either(family, wavelet)):
        raise ShwError(
            "Each family has a table of its own shape, so give one ", Option("family"), " at a time."
        )

    def of(one: Any) -> xr.Dataset:
        chosen = choose(wanted, check_sky(one, "statistics").nside, **options)
        return table_of(one, chosen, angles_for(one, chosen, angles))

    if isinstance(sky, Sequence | Iterator) and not isinstance(sky, str):
        return many.stacked((one, of(one)) for one in sky)
    return of(sky)


def testable(sky: Sky, angles: ArrayLike | None, family: Family) -> xr.Dataset:
    """The sky's statistics, if any is defined."""
    table = table_of(sky, family, angles_for(sky, family, angles))
    if table["value"].isnull().all():
        cause = (
            f"No statistic of {sky.name} is defined: too little is observed, or the map does not vary there."
        )
        raise ShwError(cause, *(Advice(" ", note) for note in coverage_notes(sky, table, family)))
    return table


def averaged(sky: Sky, known: xr.Dataset | None = None, family: Family | str = "haar") -> xr.DataArray:
    """The statistics averaged over every degree about the pole. `known` saves measuring them again."""
    every, family = list(limits.EVERY_DEGREE), choose(family, sky.nside)
    values: Array
    if known is not None and sky.axis == POLE and np.isin(every, known["angle"]).all():
        values = known["value"].sel(angle=every).values
    else:
        values = np.array([one["value"] for one in _measure(sky, family, [(angle, POLE) for angle in every])])
    coords = {dim: list(labels) for dim, labels in family.labels.items()}
    return xr.DataArray(moments.average(values), dims=list(coords), coords=coords)


def variances(sky: Sky, family: Family, angle: float = 0.0) -> Array:
    """The variance of what is measured at each scale, NaN if the family does not give it."""
    (found,) = _measure(sky, family, [(angle, sky.axis)])
    return found.get("variance", np.full(family.shape[1:], np.nan))


def coverage_notes(sky: Sky, table: xr.Dataset, family: Family | str = "haar") -> list[str]:
    """Say which scales the mask empties, and what to do about it."""
    family = choose(family, sky.nside)
    counts = table["count"] if "count" in table else table["value"].notnull()
    counts = counts.isel(statistic=0) if len(family.labels) > 1 else counts
    return family.notes(
        counts.min([dim for dim in counts.dims if dim != family.scale_dim]).values, sky.footprint
    )
