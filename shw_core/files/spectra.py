"""Power spectra and beams, from text, FITS, .npy or an array."""

import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..errors import ShwError
from ..grid import Array
from . import files, units
from .columns import plain
from .text import read_table

_CMB_MICROKELVIN = 2.7255e6
_ELL_NAMES = ("L", "ELL", "MULTIPOLE", "LEFF")
_VALUE_NAMES = ("TT", "DLTT", "CLTT", "DL", "CL", "DELL", "CELL", "TEMPERATURE", "BL", "BEAM", "T")
_SAYS_DL = re.compile(
    r"(?<![a-z])d_?\\?(?:el)?l(?![a-su-z])|(?:el)?l\s*\*?\s*\(\s*(?:el)?l\s*\+\s*1\s*\)", re.I
)
_SAYS_CL = re.compile(r"(?<![a-z])c_?\\?(?:el)?l(?![a-su-z])", re.I)
_SQUARED_UNIT = re.compile(
    r"[\[(]?(?<![a-z])(?:micro|milli|mu|[uµμm])?K(?:_?CMB)?[\])]?(?:\^2|\*\*2|²|2)", re.I
)


@dataclass
class _Curve:
    """A function of l as it was stored."""

    name: str
    values: Array
    ell: Array | None = None
    label: str = ""  # the column's name
    text: str = ""  # comments and units
    names: tuple[str, ...] = ()
    healpix: bool = False  # an array or FITS table, where HEALPix's convention is C_l from l = 0


def _from_columns(name: str, columns: Array, names: list[str], text: str, healpix: bool) -> _Curve:
    keys = [plain(label.replace("ℓ", "l")) for label in names]
    ell = None
    at = next((index for index, key in enumerate(keys) if key in _ELL_NAMES), None)
    if at is None and len(columns) > 1:
        if columns[0][0] >= 0 and (np.diff(columns[0]) >= 1).all() and not (healpix and any(keys)):
            at = 0
        elif not healpix and not set(keys) & set(_VALUE_NAMES):
            raise ShwError(f"{name} has several columns, but the first is not a rising list of l.")
    others = [index for index in range(len(columns)) if index != at]
    if not others:
        raise ShwError(f"{name} has no values beside l.")
    if at is not None:
        ell = columns[at]
    chosen = next((keys.index(key) for key in _VALUE_NAMES if key in keys), others[0])
    return _Curve(name, columns[chosen], ell, names[chosen], text, tuple(keys), healpix)


def _from_array(name: str, source: Any) -> _Curve:
    try:
        array = np.asarray(source, dtype=float)
    except (TypeError, ValueError):
        raise ShwError(f"There is something other than numbers in {name}.") from None
    if array.ndim not in (1, 2) or array.size < 3:
        raise ShwError(f"The shape of {name} is {array.shape}; give one value for each l, from l = 0.")
    columns = np.atleast_2d(array if array.ndim == 1 or len(array) < array.shape[1] else array.T)
    return _from_columns(name, columns, [""] * len(columns), "", True)


def _from_fits(name: str, content: bytes) -> _Curve:
    from astropy.io import fits

    try:
        with warnings.catch_warnings(action="ignore"), fits.open(io.BytesIO(content)) as hdus:
            hdu = next(hdu for hdu in hdus if hdu.data is not None)
            if "NSIDE" in hdu.header and "ORDERING" in hdu.header:
                raise ShwError(f"{name} is a map, not a function of l.")
            if hdu.is_image:
                return _from_array(name, hdu.data)
            columns = np.array([np.ravel(hdu.data[column.name]) for column in hdu.columns], dtype=float)
            curve = _from_columns(name, columns, list(hdu.columns.names), "", True)
            curve.text = hdu.columns[curve.label].unit or ""
            return curve
    except ShwError:
        raise
    except (OSError, ValueError, TypeError, KeyError, StopIteration):
        raise ShwError(f"{name} is a damaged FITS file, or has no table of numbers.") from None


def _read(source: Any, what: str) -> _Curve:
    if not isinstance(source, str | Path):
        curve = _from_array(f"the {what} array", source)
    else:
        path = Path(source).expanduser()
        with files.opened(path) as (stream, kind):
            if kind == "npy":
                curve = _from_array(path.name, files.read_npy(stream, path, limits.MAX_ELL + 1))
            elif kind == "fits":
                curve = _from_fits(path.name, files.read_small(stream, path.name))
            else:
                table = read_table(files.read_small(stream, path.name), path.name)
                curve = _from_columns(path.name, table.columns, table.names, table.preamble, False)
    if curve.values.size < 3:
        raise ShwError(f"There are fewer than three values in {curve.name}.")
    if curve.ell is not None:
        rows = np.argsort(curve.ell)
        curve.ell, curve.values = curve.ell[rows], curve.values[rows]
        if not (curve.ell[0] >= 0 and (np.diff(curve.ell) > 0).all()):
            raise ShwError(f"The l column of {curve.name} has a negative, missing or repeated value.")
    if (curve.values.size - 1 if curve.ell is None else curve.ell[-1]) > limits.MAX_ELL:
        raise ShwError(f"The limit for a {what} is l = {limits.MAX_ELL:,}, and {curve.name} goes beyond.")
    return curve


def _kind_of(curve: _Curve) -> str:
    for text in (curve.label, curve.text):
        if _SAYS_DL.search(text):
            return "dl"
        if _SAYS_CL.search(text) and not _SAYS_DL.search(curve.text):
            return "cl"
    if curve.names[:3] in (("L", "TT", "EE"), ("L", "TT", "TE")):  # CAMB's output files, and Planck's theory
        return "dl"
    if curve.healpix and curve.ell is None:
        return "cl"
    raise ShwError(
        f"It is not stated whether {curve.name} holds C_l or D_l = l(l+1)C_l/2π. "
        "Say which: --spectrum-kind cl or dl."
    )


def _scale_of(curve: _Curve, unit: str | None, notes: list[str]) -> float:
    """The factor that takes the values to µK²."""
    if unit is not None:
        return units.IN_MICROKELVIN[units.temperature_option(unit, "--spectrum-unit")] ** 2
    if "dimensionless" in curve.text.lower():  # CLASS's own format gives (ΔT/T)²
        return _CMB_MICROKELVIN**2
    stated = _SQUARED_UNIT.search(f"{curve.label} {curve.text}")
    root = units.parse_squared(stated[0]) if stated else None
    if root is None:
        notes.append(f"No unit is stated in {curve.name}; it is taken as µK² (see --spectrum-unit).")
    return units.IN_MICROKELVIN[root or units.MICROKELVIN] ** 2


def read_spectrum(
    source: Any,
    notes: list[str],
    *,
    kind: str | None = None,
    lmin: int | None = None,
    unit: str | None = None,
) -> Array:
    """C_l in µK² from l = 0, with no monopole."""
    if kind not in (None, "cl", "dl"):
        raise ShwError(f"The spectrum kind must be 'cl' or 'dl', not {kind!r}.")
    curve = _read(source, "spectrum")
    kind, values, ell = kind or _kind_of(curve), curve.values, curve.ell
    if ell is None:
        if lmin is None and not curve.healpix and values[0] != 0:
            raise ShwError(f"{curve.name} has no l column. Say where it starts: --spectrum-lmin 0 or 2.")
        ell = np.arange(values.size) + limits.check_whole("--spectrum-lmin", lmin or 0, 0, 2)
    values = np.where((ell == 0) | ((ell < 2) & ~np.isfinite(values)), 0.0, values)  # 1/l² formulas give inf
    if (bad := ~(np.isfinite(values) & (values >= 0))).any():
        raise ShwError(
            f"The power in {curve.name} is {values[bad][0]:g} at l = {ell[bad][0]:g}; it must be ≥ 0."
        )
    power = values if kind == "dl" else values * ell * (ell + 1) / (2 * np.pi)
    every = np.arange(1, int(ell[-1]) + 1)
    if ell[0] > 2 or (np.diff(ell) != 1).any():
        notes.append(f"Some l are missing from {curve.name}; D_l is interpolated, and flat below the first.")
    power = np.where((every >= 2) | (ell[0] <= 1), np.interp(every, ell, power), 0.0)
    return np.concatenate([[0], power * 2 * np.pi / (every * (every + 1))]) * _scale_of(curve, unit, notes)


def read_beam(source: Any) -> Array:
    """b_l from l = 0."""
    curve = _read(source, "beam")
    ell = np.arange(curve.values.size) if curve.ell is None else curve.ell
    beam = np.interp(np.arange(int(ell[-1]) + 1), ell, curve.values)
    if not np.isfinite(beam).all() or not 0.5 <= np.abs(beam[:5]).max() <= 1.5:
        raise ShwError(f"A beam window b_l is finite and near 1 at low l, but {curve.name} is not.")
    return beam
