"""Nulls as netCDF files. Each format only adds to the one before, so an old file needs no change."""

import json
from pathlib import Path

import xarray as xr

from ..base import limits
from ..base.advice import ShwError
from ..files import check_output, storage
from ..sphere import steps
from . import joint_null
from .null import FORMAT, FORMAT_VERSION, has_steps, model_of

_VARIABLES = ("order", "score", "mean", "std", "variance_order", "pixel_order", "pixel_score")
_TAILS = ("tail", "tail_score", "pixel_tail", "pixel_tail_score")  # from format 2
_MODEL = ("spectrum", "beam", "noise", "mask")
_ATTRIBUTES = (
    *("n_simulations", "seed", "nside", "min_coverage", "remove_dipole", "axis_lon", "axis_lat"),
    *("variance_angle", "fitted", "spectrum_source", "beam_source", "noise_source"),
)


def check_null(null: xr.Dataset, name: str = "The dataset") -> None:
    if not isinstance(null, xr.Dataset) or null.attrs.get("format") != FORMAT:
        raise ShwError(f"{name} is not a null made by shw.")
    version = null.attrs.get("format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise ShwError(
            f"{name} has format version {version}; this shw reads up to {FORMAT_VERSION}. Upgrade shw."
        )
    try:
        for one in joint_null.split(null).values():
            missing = [
                key for key in _VARIABLES + _MODEL + (_TAILS if version != 1 else ()) if key not in one
            ]
            missing += [
                key for key in _ATTRIBUTES + ("steps", "skies") * has_steps(one) if key not in one.attrs
            ]
            if missing:
                raise ShwError(f"{name} is an incomplete null: it lacks {', '.join(missing)}.")
        model_of(null)
        joint_null.left_out_of(null)
        steps.in_words(json.loads(null.attrs.get("steps", "[]")))
    except ShwError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise ShwError(
            f"{name} is damaged: the record of its skies, steps and families cannot be read."
        ) from None


def to_bytes(null: xr.Dataset) -> bytes:
    """Build the file in memory: HDF5 does not recover well from a full disk."""
    packed = {"zlib": True, "complevel": 1, "shuffle": True, "fletcher32": True}
    encoding = {name: packed for name, variable in null.data_vars.items() if variable.ndim}
    return bytes(null.drop_encoding().to_netcdf(engine="h5netcdf", encoding=encoding))


def save_null(null: xr.Dataset, path: str | Path) -> None:
    """Write a null as netCDF. An existing file is replaced only once the new one is whole."""
    check_null(null)
    check_output(path)
    storage.write_output(path, to_bytes(null))


def load_null(path: str | Path) -> xr.Dataset:
    """Read a null into memory, checking its format version."""
    file = Path(path).expanduser()
    if not file.is_file():
        raise ShwError(f"There is no file {path}.")
    try:
        with xr.open_dataset(file, engine="h5netcdf", phony_dims="access") as null:
            check_null(null, file.name)
            limits.check_bytes(f"{file.name}, unpacked,", null.nbytes, limits.MAX_FILE_BYTES)
            return null.load().drop_encoding()
    except ShwError:
        raise
    except (OSError, ValueError, KeyError, RuntimeError):
        raise ShwError(f"{file.name} is damaged, or is not a netCDF file made by shw.") from None
