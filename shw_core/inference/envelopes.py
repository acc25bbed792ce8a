"""What a null says with no data: its envelopes, and the chance that a sky leaves them."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base.advice import Option, ShwError
from ..sky import measure
from ..sphere.orientations import turn_dim
from ..sphere.rotation import check_angles
from . import joint_null, ranks, slices
from .null import family_of, labels_in, level_dim
from .null_file import as_null
from .p_values import chance_in_any


def at_angles(null: xr.Dataset, angles: ArrayLike | None) -> xr.Dataset:
    """Select some of a null's angles, or all of them for None."""
    if angles is None:
        return null
    if turn_dim(null) == "orientation":
        raise ShwError(
            "The null is of a set of orientations, so leave out ",
            Option("angles"),
            ". In Python, null.sel(orientation=[…]) takes some of them.",
        )
    if "angle" not in null.dims:
        raise measure.refuse_turning(family_of(null), "angles")
    wanted, stored = list(check_angles(angles)), null["angle"].values
    if missing := [angle for angle in wanted if angle not in stored]:
        has = ", ".join(f"{angle:g}" for angle in stored[:8]) + (", …" if stored.size > 8 else "")
        raise ShwError(f"The null has no skies at {missing[0]:g}°. Its angles are {has}.")
    return null if wanted == stored.tolist() else null.sel(angle=wanted)


def bounds(order: xr.DataArray) -> xr.Dataset:
    """Compute the central 68, 95 and 99% intervals from any of a null's ``order`` variables."""
    stored, labels = order["position"].values, labels_in(order)
    coords = {level_dim(labels): list(ranks.LEVELS), **labels}
    shares = [ranks.tail(level) for level in ranks.LEVELS]
    return xr.Dataset(
        {
            "lower": (tuple(coords), [ranks.quantile(order.values, stored, share) for share in shares]),
            "upper": (tuple(coords), [ranks.quantile(order.values, stored, 1 - share) for share in shares]),
        },
        coords,
    )


def _curve_bounds(null: xr.Dataset, curve: str) -> xr.Dataset:
    held = tuple(str(name).removesuffix("_curve") for name in null.data_vars if str(name).endswith("_curve"))
    if curve not in held:
        others = (" Give ", Option("curve", held), ".") if held else ()
        raise ShwError(f"The null has no curve {curve!r}.", *others)
    order = null[f"{curve}_curve"]
    dim = str(order.dims[0]).removeprefix(f"{curve}_curve_")
    order = order.rename({order.dims[0]: dim})
    return bounds(order).assign(median=(dim, ranks.quantile(order.values, order["position"].values, 0.5)))


def envelopes(
    null: xr.Dataset, angles: ArrayLike | None = None, *, family: str | None = None, curve: str | None = None
) -> xr.Dataset:
    """Read the central 68, 95 and 99% intervals of every statistic from a null.

    Parameters
    ----------
    null
        From `simulate` or `load_null`.
    angles
        Some of its angles. The default is all of them.
    family
        The name of a family, in a null of several.
    curve
        One of the family's curves, such as the anomalies' ``"correlation"``, in place of its statistics.

    Returns
    -------
    xarray.Dataset
        ``lower`` and ``upper``, by ``level`` and the family's labels; for a curve, also its ``median``. If
        the family has a dimension ``level`` itself, that of the intervals is called ``envelope``.

    Examples
    --------
    >>> null = shw.analyse(shw.load_sky("wmap-masked")).null
    >>> shw.envelopes(null, [0])["upper"].dims
    ('level', 'angle', 'statistic', 'j', 'm')
    """
    chosen = at_angles(slices.in_order(joint_null.one_of(as_null(null), family)), angles)
    return bounds(chosen["order"]) if curve is None else _curve_bounds(chosen, curve)


def each_at_angles(nulls: Mapping[str, xr.Dataset], angles: ArrayLike | None) -> dict[str, xr.Dataset]:
    """Select angles in each of several nulls. One with no orientation is left whole, if another has one."""
    any_turns = any(turn_dim(null) for null in nulls.values())
    return {
        name: null if any_turns and not turn_dim(null) else at_angles(null, angles)
        for name, null in nulls.items()
    }


def chance_of_any_outside_99(null: xr.Dataset, angles: ArrayLike | None = None) -> float:
    """Compute how often a simulated sky has some statistic outside its 99% envelope.

    This is the figure that Barreiro et al. (2000) give as 69%, for 126 statistics.

    Parameters
    ----------
    null
        From `simulate` or `load_null`. One that has its samples may be a selection of statistics or skies.
    angles
        Some of its angles. The default is all of them.

    Returns
    -------
    float
        The fraction of the null's skies.

    Examples
    --------
    >>> null = shw.analyse(shw.load_sky("gaussian")).null
    >>> round(shw.chance_of_any_outside_99(null), 2)
    0.68
    """
    nulls = {name: _whole(part) for name, part in joint_null.split(as_null(null)).items()}
    return chance_in_any(each_at_angles(nulls, angles).values())


def _whole(null: xr.Dataset) -> xr.Dataset:
    """Mend a sliced null. Without its family's code, there is no telling which labels it once had."""
    try:
        family = family_of(null)
    except ShwError:
        return slices.in_order(null)
    return slices.whole(null, family)


def count_statistics(null: xr.Dataset) -> int:
    return sum(
        int(np.isfinite(part["order"].values[..., 0]).sum()) for part in joint_null.split(null).values()
    )
