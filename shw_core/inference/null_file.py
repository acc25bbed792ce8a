"""Nulls as netCDF files. Older formats are upgraded here, so that all other code knows only one."""

import json
from pathlib import Path

import numpy as np
import xarray as xr

from ..base import limits
from ..base.advice import ShwError
from ..files import check_output, storage
from ..findings.finding import other_note, other_warning
from ..model.model import WINDOWED, noise_checksum
from ..sphere import steps
from ..sphere.orientations import Orientations
from . import joint_null
from .null import FORMAT, FORMAT_VERSION, model_of, rotation_vectors, steps_of

_VARIABLES = (
    *("order", "score", "mean", "std", "variance_order", "pixel_order", "pixel_score"),
    *("spectrum", "beam", "noise", "mask"),
)
_TAILS = ("tail", "tail_score", "pixel_tail", "pixel_tail_score")
_ATTRIBUTES = (
    *("n_simulations", "seed", "nside", "min_coverage", "remove_dipole", "axis_lon", "axis_lat"),
    *("variance_angle", "fitted", "spectrum_source", "beam_source", "noise_source"),
)
_ATTRIBUTES_SINCE = {2: ("wavelet",), 3: ("steps", "skies"), 4: ("n_planned", "stopping", "scoring")}


def _from_format_1(null: xr.Dataset) -> xr.Dataset:
    """Upgrade format 1, which is always Haar's. It has no fitted tails, so its skies stay scored by rank."""
    return null.assign_attrs(wavelet="haar", wavelet_settings="{}", scoring="ranks")


def _from_format_2(null: xr.Dataset) -> xr.Dataset:
    """Upgrade format 2, which kept no steps. Its skies were drawn on the analysed grid, with the window."""
    return null.assign_attrs(steps="null", skies="{}")


def _from_format_3(null: xr.Dataset) -> xr.Dataset:
    """Upgrade format 3, which told only in sentences its findings and whether a fit was given any noise."""
    attrs, skies = null.attrs, json.loads(null.attrs["skies"])
    findings = [*map(other_note, skies.pop("notes", ())), *map(other_warning, skies.pop("doubts", ()))]
    no_noise = attrs["noise_source"] == "fitted white noise"
    skies = {"pixels": WINDOWED._asdict(), "fitted_to": "", "set_sizes": {}} | skies
    skies["fitted_noise"] = noise_checksum(np.zeros(())) if no_noise else ""
    skies["findings"] = [finding.as_record() for finding in findings]
    axis = attrs["axis_lon"], attrs["axis_lat"]
    rotations = {
        dim.removesuffix("angle") + "rotation_vector": rotation_vectors(
            Orientations.about(axis, null[dim].values), dim
        )
        for dim in map(str, null.dims)
        if dim.rpartition(".")[2] == "angle"
    }
    null = null.assign(rotations).assign_attrs(n_planned=attrs["n_simulations"], stopping="complete")
    scoring = attrs.get("scoring", "tails")
    return null.assign_attrs(scoring=scoring, skies=json.dumps(skies), format_version=FORMAT_VERSION)


def _missing(null: xr.Dataset, version: int) -> list[str]:
    """List the variables and attributes of its format that one family's null lacks."""
    ranked = version == 1 or null.attrs.get("scoring") == "ranks"
    later = (name for since, names in _ATTRIBUTES_SINCE.items() if version >= since for name in names)
    variables = [name for name in (_VARIABLES if ranked else _VARIABLES + _TAILS) if name not in null]
    return variables + [name for name in (*_ATTRIBUTES, *later) if name not in null.attrs]


def as_null(null: xr.Dataset, name: str = "The dataset") -> xr.Dataset:
    """Check that a dataset is a whole null, and return it in the present format."""
    if not isinstance(null, xr.Dataset) or null.attrs.get("format") != FORMAT:
        raise ShwError(f"{name} is not a null made by shw.")
    version = null.attrs.get("format_version", 0)
    if version not in range(1, FORMAT_VERSION + 1):
        raise ShwError(
            f"{name} has format version {version}; this shw reads up to {FORMAT_VERSION}. Upgrade shw."
        )
    try:
        for part in joint_null.split(null).values() if joint_null.is_joint(null) else [null]:
            if missing := _missing(part, version):
                raise ShwError(f"{name} is an incomplete null: it lacks {', '.join(missing)}.")
        for upgrade in (_from_format_1, _from_format_2, _from_format_3)[int(version) - 1 :]:
            null = upgrade(null)
        model_of(null)
        joint_null.left_out_of(null)
        steps.in_words(steps_of(null) or ())
    except ShwError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise ShwError(
            f"{name} is damaged: the record of its skies, steps and families cannot be read."
        ) from None
    return null


def to_bytes(null: xr.Dataset) -> bytes:
    """Build a null's file in memory, since HDF5 does not recover well from a full disk."""
    packed = {"zlib": True, "complevel": 1, "shuffle": True, "fletcher32": True}
    encoding = {name: packed for name, variable in null.data_vars.items() if variable.ndim}
    return bytes(null.drop_encoding().to_netcdf(engine="h5netcdf", encoding=encoding))


def save_null(null: xr.Dataset, path: str | Path) -> None:
    """Write a null as netCDF.

    Parameters
    ----------
    null
        From `simulate`, or a result's ``null``.
    path
        The file. One that exists is replaced only once the new one is whole, and never if it holds a map.

    Examples
    --------
    >>> shw.save_null(shw.analyse(shw.load_sky("wmap-masked")).null, "null.nc")
    >>> int(shw.load_null("null.nc").attrs["n_simulations"])
    10000
    """
    null = as_null(null)
    check_output(path)
    storage.write_output(path, to_bytes(null))


def load_null(path: str | Path) -> xr.Dataset:
    """Read a null that any release of shw stored.

    Parameters
    ----------
    path
        The netCDF file, which is left as it is.

    Returns
    -------
    xarray.Dataset
        The null, in memory and in the present format.
    """
    file = Path(path).expanduser()
    if not file.is_file():
        raise ShwError(f"There is no file {path}.")
    try:
        with xr.open_dataset(file, engine="h5netcdf", phony_dims="access") as stored:
            limits.check_bytes(f"{file.name}, unpacked,", stored.nbytes, limits.MAX_FILE_BYTES)
            return as_null(stored, file.name).load().drop_encoding()
    except ShwError:
        raise
    except (OSError, ValueError, KeyError, RuntimeError):
        raise ShwError(f"{file.name} is damaged, or is not a netCDF file made by shw.") from None
