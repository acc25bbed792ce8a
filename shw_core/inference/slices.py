"""Nulls that xarray has selected, transposed, thinned or joined: made whole again, or refused.

A null keeps each sky's most extreme score over all its statistics, and each statistic's order over all its
skies. A slice leaves those stale, and only the samples can renew them.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..base import limits
from ..base.advice import Option, ShwError
from ..families import Family, labels_of
from ..sphere.orientations import turn_dim
from . import ranks, tails
from .null import stored_labels, summary

_WHOLE_DIMS = ("position", "fold", "side", "parameter", "moment", "pixel")
_FIRST, _LAST = ("fold", "simulation"), ("side", "parameter", "position")
_TURNING = (
    "order",
    "score",
    "mean",
    "std",
    "tail",
    "tail_score",
    "outlier_count",
    "samples",
    "rotation_vector",
)
_KEEP_SAMPLES = Option("keep_samples", True)


def selection_of(null: xr.Dataset) -> dict[str, list[Any]]:
    """Read the labels to which a null was narrowed, by dimension. A whole null gives none."""
    return dict(json.loads(null.attrs.get("selected", "{}")))


def in_order(null: xr.Dataset, dims: Sequence[str] = ()) -> xr.Dataset:
    """Put one family's null in the layout in which it was made, with the labels' dimensions as in `dims`.

    A null of other skies than its summaries are of is summarised again from its samples.
    """
    if null["mask"].ndim != 1:
        raise ShwError(
            "This null was joined from several, whose skies cannot be matched. Simulate one with all the ",
            Option("angles"),
            " and the ",
            Option("n"),
            " that you need.",
        )
    n = int(null.attrs["n_simulations"])
    labels: dict[str, Any] = {
        "position": ranks.positions(n),
        "side": tails.SIDES,
        "parameter": tails.PARAMETERS,
    }
    sizes = {"fold": tails.FOLDS, "moment": 2, "pixel": 12 * int(null.attrs["nside"]) ** 2}
    for dim in _WHOLE_DIMS if null.attrs["scoring"] == "tails" else ("position", "moment", "pixel"):
        if dim not in null.dims or not (
            np.array_equal(null[dim], labels[dim]) if dim in labels else null.sizes[dim] == sizes[dim]
        ):
            raise ShwError(
                f"The null was cut along {dim!r}, which it needs whole. Use the null as it was made."
            )
    along = turn_dim(null)
    if along and along in null.coords and along not in null.dims:
        turning = [name for name in null.data_vars if name in _TURNING]
        null = null.assign({name: null[name].expand_dims(along) for name in turning})
    if along == "orientation":
        null = _with_whole_vectors(null)
    null = null.transpose(*_FIRST, *([along] if along else []), *dims, ..., *_LAST, missing_dims="ignore")
    null = null.assign({name: null[name].transpose(..., "simulation") for name in _scores_in(null)})
    return null if _is_of_its_skies(null) else _summarised(_thinned(null))


def _with_whole_vectors(null: xr.Dataset) -> xr.Dataset:
    """Check that the null of a set still says which rotations it has. If it lost some, its average goes."""
    if "orientation" not in null.coords or null.sizes.get("rotation_component") != 3:
        raise ShwError("The null has lost its orientations' numbers or vectors. Use the null as it was made.")
    return null if null.sizes["orientation"] == null.attrs.get("n_averaged") else _without_average(null)


def _without_average(null: xr.Dataset) -> xr.Dataset:
    return null.drop_vars([name for name in null.data_vars if str(name).startswith("average_")])


def _scores_in(null: xr.Dataset) -> list[str]:
    return [
        str(name)
        for name in null.data_vars
        if str(name).endswith("score") and "simulation" in null[name].dims
    ]


def _is_of_its_skies(null: xr.Dataset) -> bool:
    """Tell whether the summaries are of the skies that the null has now."""
    if null.sizes.get("simulation") != null.attrs["n_simulations"]:
        return False
    if "samples" not in null:
        return True
    first = {along: 0} if (along := turn_dim(null)) else {}
    now = null["samples"].isel(first).values.mean(axis=0, dtype=float)
    mean, spread = (null[name].isel(first).values for name in ("mean", "std"))
    with np.errstate(invalid="ignore"):
        return not (np.abs(now - mean) > 1e-4 * spread + 1e-6 * np.abs(mean)).any()


def _thinned(null: xr.Dataset) -> xr.Dataset:
    """Fit a null's other distributions to the number of skies that it has now. They keep their quantiles."""
    n, before = null.sizes.get("simulation", 1), int(null.attrs["n_simulations"])
    if n > before:
        raise ShwError("The null holds the same sky more than once. Simulate it with ", Option("n", n), ".")
    if "samples" not in null:
        raise ShwError(
            f"The null was cut to {n:,} of its {before:,} skies, but its envelopes are those of all. "
            "Simulate it with ",
            Option("n", n),
            ", or with ",
            _KEEP_SAMPLES,
            " so that it can be cut.",
        )
    stored, positions = null["position"].values, ranks.positions(limits.check_skies(n))
    moved = {
        name: (
            variable.dims,
            np.stack([ranks.quantile(variable.values, stored, at / (n + 1)) for at in positions], axis=-1),
        )
        for name, variable in null.data_vars.items()
        if "position" in variable.dims
    }
    null = null.drop_dims("position").assign(moved).assign_coords(position=positions)
    return null.assign_attrs(n_simulations=n, n_planned=n, stopping="complete")


def _summarised(null: xr.Dataset) -> xr.Dataset:
    """Summarise a null's samples afresh. The orientation averages have no samples, so they go."""
    if "noise_simulations" in json.loads(null.attrs["skies"]):
        raise ShwError(
            "A null with your own noise maps cannot be narrowed, since its skies may share a noise map. "
            "Test all its statistics and skies."
        )
    along, samples = turn_dim(null), null["samples"]
    dims = tuple(str(dim) for dim in samples.dims if dim not in (*_FIRST, along))
    values = samples.values if along else samples.values[:, None]
    null = _without_average(null).assign(summary(values, dims, len(values), "", along, slice(None)))
    null = null.assign_coords(side=list(tails.SIDES), parameter=list(tails.PARAMETERS))
    return null.assign_attrs(scoring="tails", n_tail_simulations=len(values))


def whole(null: xr.Dataset, family: Family) -> xr.Dataset:
    """Give a null all its family's labels again, in order. Those that were cut away become undefined."""
    labels = stored_labels(family)
    for dim in (dim for dim in labels if dim in null.coords and dim not in null.dims):
        having = [*_TURNING, "variance_order", *(f"average_{name}" for name in _TURNING)]
        lost = [name for name in having if name in null and _runs_along(name, dim)]
        null = null.assign({name: null[name].expand_dims(dim) for name in lost})
    if family.turns != bool(along := turn_dim(null)) or any(dim not in null.dims for dim in labels):
        raise _other_labels(family)
    null = in_order(null, list(labels))
    present = {dim: null[dim].values.tolist() for dim in (*labels, *([along] if along else []))}
    if any(len(set(known)) != len(known) or not known for known in present.values()):
        raise ShwError("The null has a label twice, or none along some dimension. Select each label once.")
    if any(not set(present[dim]) <= set(labels[dim]) for dim in labels):
        raise _other_labels(family)
    if all(present[dim] == labels[dim] for dim in labels):
        return null
    chosen = {name: present[dim] for name, dim in zip(family.labels, labels, strict=True)}
    return narrowed(null.reindex(labels), family, chosen)


def _runs_along(variable: str, dim: str) -> bool:
    if variable.endswith(("score", "outlier_count", "rotation_vector")):
        return False
    return variable != "variance_order" or dim != "statistic"


def _other_labels(family: Family) -> ShwError:
    return ShwError(
        f"The family {family.name} has other labels than it had when the null was made, or the null has lost "
        "some of its coordinates. Simulate again."
    )


def narrowed(null: xr.Dataset, family: Family, chosen: Mapping[str, Sequence[Any]]) -> xr.Dataset:
    """Make the null of the statistics with the `chosen` labels. In it, all others are undefined."""
    before = selection_of(null)
    kept = {
        dim: [
            label for label in labels if label in chosen.get(dim, labels) and label in before.get(dim, labels)
        ]
        for dim, labels in labels_of(family).items()
    }
    selection = {dim: labels for dim, labels in kept.items() if len(labels) < len(family.labels[dim])}
    if selection == before:
        return null
    if not all(selection.values()):
        raise ShwError("The null was narrowed to other statistics than those that are selected.")
    if "samples" not in null:
        raise ShwError(
            "This null has only each sky's most extreme score over all its statistics, so it cannot test "
            "some of them. Simulate it with ",
            _KEEP_SAMPLES,
            ", or give ",
            Option("select"),
            " with no stored null.",
        )
    samples = null["samples"].copy(
        data=np.where(is_selected(family, selection), null["samples"].values, np.nan)
    )
    return _summarised(null.assign(samples=samples)).assign_attrs(selected=json.dumps(selection))


def is_selected(family: Family, selection: Mapping[str, Sequence[Any]]) -> np.ndarray:
    """Mark the selected statistics, in the shape of the family's table."""
    labels = labels_of(family).items()
    along = [[label in selection.get(dim, known) for label in known] for dim, known in labels]
    return np.logical_and.reduce(np.meshgrid(*along, indexing="ij"))
