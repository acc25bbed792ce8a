"""One dataset for the nulls of several families on the same skies.

Each family's own variables and dimensions have its name and a dot before theirs. Its own attributes are in
the attribute `families`.
"""

import json
from collections.abc import Mapping, Sequence

import xarray as xr

from ..base.advice import Option, ShwError

_SHARED = ("spectrum", "beam", "noise", "mask", "fingerprint", "noise_fingerprint")
_SHARED_DIMS = (
    *(*_SHARED, "position", "moment", "side", "parameter", "ell", "pixel", "noise_pixel", "simulation"),
    *("fold", "part", "region", "noise_map", "rotation_component"),
)
_OWN_ATTRIBUTES = (
    *("wavelet", "wavelet_settings", "probe", "frame", "revision"),
    *("variance_angle", "variance_axis", "n_averaged", "n_tail_simulations", "selected"),
)


def is_joint(null: xr.Dataset) -> bool:
    return "families" in null.attrs


def joined(nulls: Sequence[xr.Dataset], left_out: Mapping[str, str]) -> xr.Dataset:
    """Join the nulls of several families on the same skies. What they share is taken from the first."""
    parts: list[xr.Dataset] = []
    for null in nulls:
        prefixed = {name for name in (*null.variables, *null.dims) if name not in _SHARED_DIMS}
        shared = [name for name in _SHARED if name in null and parts]
        parts.append(
            null.drop_vars(shared).rename({name: f"{null.attrs['wavelet']}.{name}" for name in prefixed})
        )
    attrs = {name: value for name, value in nulls[0].attrs.items() if name not in _OWN_ATTRIBUTES}
    about = [{name: null.attrs[name] for name in _OWN_ATTRIBUTES if name in null.attrs} for null in nulls]
    attrs |= {
        "families": json.dumps(about, default=lambda number: number.item()),
        "left_out": json.dumps(left_out),
    }
    return xr.merge(parts, compat="override", join="exact").drop_attrs().assign_attrs(attrs)


def split(null: xr.Dataset) -> dict[str, xr.Dataset]:
    """Split a null into each family's own, by name. A null of one family gives itself."""
    if not is_joint(null):
        return {str(null.attrs["wavelet"]): null}
    attrs = {name: value for name, value in null.attrs.items() if name not in ("families", "left_out")}
    nulls = {}
    for about in json.loads(null.attrs["families"]):
        prefix = f"{about['wavelet']}."
        part = null[[name for name in null.data_vars if name in _SHARED or str(name).startswith(prefix)]]
        prefixed = (name for name in (*part.variables, *part.dims) if name not in _SHARED_DIMS)
        part = part.rename({name: str(name).removeprefix(prefix) for name in prefixed})
        nulls[about["wavelet"]] = part.drop_attrs().assign_attrs(attrs | about)
    return nulls


def left_out_of(null: xr.Dataset) -> dict[str, str]:
    return {str(name): str(reason) for name, reason in json.loads(null.attrs.get("left_out", "{}")).items()}


def select(null: xr.Dataset, names: Sequence[str]) -> dict[str, xr.Dataset]:
    nulls = split(null)
    if missing := [name for name in names if name not in nulls]:
        raise ShwError(f"The null is of another wavelet or family ({', '.join(nulls)}) than {missing[0]}.")
    return {name: nulls[name] for name in names}


def one_of(null: xr.Dataset, name: str | None) -> xr.Dataset:
    """Take one family's null from a dataset. The family need not be named if it is the only one."""
    nulls = split(null) if name is None else select(null, [name])
    if len(nulls) > 1:
        raise ShwError(
            "The null is of several families. Choose one with ", Option("family", tuple(nulls)), "."
        )
    return next(iter(nulls.values()))
