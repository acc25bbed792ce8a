"""Functions of l, from a file or a Python object: finding the column of l and the column of values."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import ShwError, option_for
from ..findings import Finding, of_models
from ..sphere.grid import Array, is_map_size
from ..sphere.missing import bare
from . import columns as named
from . import hdus, lookalikes, objects, streams
from .columns import ELL_NAMES, plain
from .reading import Reading, describe, path_of
from .tables import Field
from .text import read_table

_EDGE_NAMES = ("LMIN", "LMAX", "ELLMIN", "ELLMAX", "LLO", "LHI", "LLOW", "LHIGH")
_VALUE_NAMES = {
    "spectrum": ("TT", "DLTT", "CLTT", "DL", "CL", "DELL", "CELL", "TEMPERATURE", "T", "POWER"),
    # Planck's CMB maps keep their beam as INT_BEAM, in a table of its own.
    "beam": ("BL", "BEAM", "INTBEAM", "TT", "TEMPERATURE", "T"),
}
_OTHER_SPECTRA = ("EE", "BB", "TE", "TB", "EB", "PP", "GRADIENT", "CURL", "POLBEAM")
_FAINTER = 0.6  # errors and polarisation are below this share of the temperature's column


@dataclass
class MultipoleTable:
    """A function of l, such as a spectrum or a beam, with what its source says about it."""

    reading: Reading
    values: Array
    ell: Array | None = None
    label: str = ""  # the column's name
    text: str = ""  # comments and units
    names: tuple[str, ...] = ()
    healpix: bool = False  # an array or FITS table, where HEALPix's convention is C_l from l = 0
    camb: bool = False  # an array (l, 4) with no monopole or dipole, as CAMB returns
    findings: list[Finding] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.reading.file

    def assume(self, fact: str) -> None:
        """Record that the source did not state a fact, such as "unit", so that it was assumed."""
        self.reading = replace(self.reading, assumed=(*self.reading.assumed, fact))


def _rises(column: Array) -> bool:
    return bool(column[0] >= 0 and (np.diff(column) >= 1).all())


def _ell_column(keys: Sequence[str], columns: Array, healpix: bool) -> int | None:
    """Return the index of the column of l, found by its name or by its values, or None."""
    at = next((keys.index(key) for key in ELL_NAMES if key in keys), None)
    if at is not None or len(columns) == 1:
        return at
    if (keys[0] in _EDGE_NAMES or not (healpix and any(keys))) and _rises(columns[0]):
        return 0
    counting = [index for index, column in enumerate(columns) if (np.diff(column) == 1).all()]
    return counting[0] if counting else None


def _is_edge(column: Array, ell: Array) -> bool:
    """Tell whether a column holds the lower or upper edges of bins: it rises, and stays near l."""
    if ell.size < 3 or not _rises(column):
        return False
    gaps = np.diff(ell)
    return bool(
        (np.abs(column - ell) <= 2 * np.maximum(np.append(gaps, gaps[-1]), np.append(gaps[0], gaps))).all()
    )


def _value_column(curve: MultipoleTable, names: Sequence[str], columns: Array, candidates: list[int]) -> int:
    """Choose the temperature's column among the `candidates`, or ask the user if several could be it."""
    role, keys = curve.reading.role, curve.names
    for key in _VALUE_NAMES[role]:
        same = [index for index in candidates if keys[index] == key]
        if same:
            candidates = same
            break
    first, *others = candidates
    if keys[first].removeprefix("DL").removeprefix("CL") in _OTHER_SPECTRA:
        raise named.ask(names, candidates, role, curve.name, "no column of temperature")
    if others:
        with streams.quietly():
            shares = np.nan_to_num(np.nanmedian(np.abs(columns[others] / columns[first]), axis=1))
        # healpy's own arrays begin with the temperature, also where polarisation has the same beam.
        by_convention = curve.healpix and curve.ell is None and not any(keys)
        if not by_convention and ((shares > _FAINTER) & (shares != 1)).any():
            raise named.ask(names, candidates, role, curve.name, f"several columns that could be the {role}")
        curve.assume("column")
        if not by_convention:
            listed = named.listing(names, candidates)
            curve.findings.append(of_models.strongest_column_used(curve.name, role, listed, first))
    return first


def _alm(name: str) -> ShwError:
    return ShwError(
        f"The values of {name} are complex, or harmonic coefficients a_lm, and not a real function of l. "
        "Make a spectrum of a_lm with healpy.alm2cl."
    )


def _from_columns(
    curve: MultipoleTable, columns: Array, names: Sequence[str], wanted: str | int | None
) -> MultipoleTable:
    """Fill in a curve's l and values from some columns.

    `names` holds every column's name as it was written, and ``curve.names`` only those that can be trusted.
    """
    role, keys = curve.reading.role, curve.names
    if lookalikes.names_alm(names) or (len(columns) > 2 and lookalikes.numbers_alm(*columns[:2])):
        raise _alm(curve.name)
    at = _ell_column(keys, columns, curve.healpix)
    unlabelled = wanted is None and not curve.healpix and not set(keys) & set(_VALUE_NAMES[role])
    if at is None and len(columns) > 1 and unlabelled:
        raise ShwError(f"{curve.name} has several columns, but none is a rising list of l.")
    of_ell = {index for index, key in enumerate(keys) if index == at or key in _EDGE_NAMES}
    if at is not None:
        curve.ell = columns[at]
        unnamed = [index for index, key in enumerate(keys) if key not in _VALUE_NAMES[role]]
        of_ell |= {index for index in unnamed if _is_edge(columns[index], columns[at])}
        edges = sorted(of_ell)
        if len(edges) == 2 and keys[at] not in ELL_NAMES:  # bins with no centre
            curve.ell = columns[edges].mean(axis=0)
    elif len(columns) == 1 and (np.diff(columns[0]) == 1).all():
        of_ell = {0}
    candidates = [index for index in range(len(columns)) if index not in of_ell]
    if not candidates:
        raise ShwError(f"{curve.name} has no values beside l.")
    if wanted is None:
        chosen = _value_column(curve, names, columns, candidates)
    elif (chosen := named.find(names, wanted, role, curve.name)) in of_ell:
        raise named.ask(names, candidates, role, curve.name, f"l in column {chosen}. Its other columns are")
    curve.values, curve.label = columns[chosen], names[chosen] if keys[chosen] else ""
    if len(columns) > 1 or curve.label:
        curve.reading = replace(curve.reading, column=curve.label or str(chosen))
    return curve


def _from_array(reading: Reading, source: Any, wanted: str | int | None) -> MultipoleTable:
    try:
        if np.iscomplexobj(values := bare(source)):
            raise _alm(reading.file)
        array = np.ma.filled(values.astype(float), np.nan)
    except ShwError:
        raise
    except (TypeError, ValueError):
        kind = type(source).__name__
        raise ShwError(f"There is something other than numbers in {reading.file}, of type {kind}.") from None
    if array.ndim not in (1, 2) or array.size < 3:
        raise ShwError(
            f"The shape of {reading.file} is {array.shape}; give one value for each l, from l = 0."
        )
    columns = np.atleast_2d(array if array.ndim == 1 or len(array) < array.shape[1] else array.T)
    names = ("",) * len(columns)
    curve = MultipoleTable(reading, array, text=objects.stated_unit(source) or "", names=names, healpix=True)
    curve.camb = array.ndim == 2 and array.shape[1] == 4 < len(array) and not array[:2].any()
    return replace(_from_columns(curve, columns, names, wanted), label=objects.label_of(source))


def _is_map(header: Any) -> bool:
    repeat = "".join(filter(str.isdecimal, str(header.get("TFORM1", ""))[:-1])) or 1
    whole = header.get("XTENSION") == "BINTABLE" and is_map_size(header.get("NAXIS2", 0) * int(repeat))
    return "NSIDE" in header and "ORDERING" in header and (whole or header.get("INDXSCHM") == "EXPLICIT")


def _names(hdu: Any) -> list[str]:
    return [str(hdu.header.get(f"TTYPE{at + 1}", "")) for at in range(hdu.header.get("TFIELDS", 0))]


def _choose_hdu(hdu_list: Any, reading: Reading, table: str | None, wanted: str | int | None) -> int:
    filled = [at for at, hdu in enumerate(hdu_list) if hdu.size]
    curves = [at for at in filled if not _is_map(hdu_list[at].header)]
    if filled and not curves:
        raise ShwError(f"{reading.file} is a map, not a function of l.")
    keys = _VALUE_NAMES[reading.role] if wanted is None else (plain(str(wanted)),)
    if table is not None:
        likely = [at for at in curves if table in (str(at), hdu_list[at].name)]
    else:
        likely = [at for at in curves if set(keys) & set(map(plain, _names(hdu_list[at])))] or curves
    if len(likely) == 1 or not curves:
        return likely[0]
    tables = ", ".join(f"{at} ({hdu_list[at].name})" for at in (likely or curves)[:30])
    choice = option_for(reading.role, "column", f"{(likely or curves)[0]}:")
    raise ShwError(f"{reading.file} has the tables {tables}. Put one before a colon, as in ", choice, ".")


def _from_fields(reading: Reading, fields: list[Field], wanted: str | int | None) -> MultipoleTable:
    if any(field.is_complex for field in fields):
        raise _alm(reading.file)
    if len({field.size for field in fields}) != 1 or fields[0].size < 3:
        raise ShwError(f"{reading.file} has no columns of three or more numbers, all of one length.")
    names, columns = [field.name for field in fields], np.array([field.read() for field in fields], float)
    curve = MultipoleTable(reading, columns, names=tuple(map(plain, names)), healpix=True)
    curve = _from_columns(curve, columns, names, wanted)
    chosen = next(at for at, column in enumerate(columns) if np.shares_memory(column, curve.values))
    curve.text = fields[chosen].unit or ""
    return curve


@contextmanager
def _sound_fits(name: str) -> Iterator[None]:
    try:
        with streams.quietly():
            yield
    except ShwError:
        raise
    except Exception:  # astropy raises many kinds for a damaged header, assertions among them
        raise ShwError(f"{name} is a damaged FITS file, or has no table of numbers.") from None


def _from_hdus(
    reading: Reading, hdu_list: Any, wanted: str | int | None, editable: bool = False
) -> MultipoleTable:
    """Read a curve from FITS HDUs. Their headers are changed only if `editable`, so never a user's own."""
    table, wanted = named.split_table(wanted)
    at = _choose_hdu(hdu_list, reading, table, wanted)
    hdu, reading = hdu_list[at], replace(reading, table=f"{at} {hdu_list[at].name}".strip())
    limits.check_bytes(f"That table of {reading.file}", hdu.size, limits.MAX_TEXT_BYTES)
    if hdu.is_image:
        return replace(_from_array(reading, hdu.data, wanted), text=str(hdu.header.get("BUNIT", "")))
    names = {f"c{index}": name for index, name in enumerate(_names(hdu))} if editable else {}
    for number, name in enumerate(names, 1):  # astropy refuses a name that is repeated or missing
        hdu.header[f"TTYPE{number}"] = name
    fields = hdus.loaded_fields(hdu, reading.file)
    fields = [field._replace(name=names.get(field.name, field.name)) for field in fields]
    return _from_fields(reading, fields, wanted)


def _from_fits(reading: Reading, stream: streams.Stream, wanted: str | int | None) -> MultipoleTable:
    from astropy.io import fits

    with _sound_fits(reading.file), fits.open(stream, memmap=False) as hdu_list:
        return _from_hdus(reading, hdu_list, wanted, editable=True)


def _from_object(reading: Reading, source: Any, wanted: str | int | None) -> MultipoleTable:
    if isinstance(source, Mapping) and "total" in source:  # CAMB's get_cmb_power_spectra
        return _from_array(replace(reading, table="total"), source["total"], wanted)
    if (hdu_list := objects.hdus_of(source)) is not None:
        with _sound_fits(reading.file):
            return _from_hdus(reading, hdu_list, wanted)
    fields = objects.fields_of(source, reading.file)
    return _from_fields(reading, fields, wanted) if fields else _from_array(reading, source, wanted)


def _from_file(reading: Reading, path: Path, wanted: str | int | None) -> MultipoleTable:
    with streams.opened(path) as (stream, kind):
        if kind == "npy":
            header = streams.read_npy_header(stream, path)
            return _from_object(reading, streams.read_npy(stream, path, header, limits.MAX_ELL + 1), wanted)
        if kind == "fits":
            return _from_fits(reading, stream, wanted)
        table = read_table(streams.read_small(stream, path.name), path.name)
    table.refuse_empty(path.name, wanted, _VALUE_NAMES[reading.role])
    keys = tuple(plain(name) if table.trusted else "" for name in table.names)
    curve = MultipoleTable(
        reading, table.columns, text=table.preamble, names=keys, findings=list(table.findings)
    )
    return _from_columns(curve, table.columns, table.names, wanted)


def read_curve(source: Any, role: str, column: str | int | None) -> MultipoleTable:
    """Read a function of l from a file or an object, sorted by l. `role` is "spectrum" or "beam"."""
    reading = Reading(role, describe(source, role), path=path_of(source))
    if isinstance(source, str | Path):
        curve = _from_file(reading, Path(source).expanduser(), column)
    else:
        curve = _from_object(reading, source, column)
    if curve.values.size < 3:
        raise ShwError(f"There are fewer than three values in {curve.name}.")
    if curve.ell is not None:
        rows = np.argsort(curve.ell)
        curve.ell, curve.values = curve.ell[rows], curve.values[rows]
        if not (curve.ell[0] >= 0 and np.isfinite(curve.ell).all() and (np.diff(curve.ell) > 0).all()):
            raise ShwError(f"The l column of {curve.name} has a negative, missing or repeated value.")
    if not 1 <= (curve.values.size - 1 if curve.ell is None else curve.ell[-1]) <= limits.MAX_ELL:
        raise ShwError(f"The limit for a {role} is l = {limits.MAX_ELL:,}, and {curve.name} goes beyond.")
    return curve
