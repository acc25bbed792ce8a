"""Maps that are Python objects: arrays of any library, tables, and astropy's HDUs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.advice import ShwError
from ..base.quantities import is_a, unit_of
from ..sphere.grid import Array
from ..sphere.missing import as_floats, bare
from . import fitsmap, hdus, lookalikes, spin, stacks, tables
from .columns import ELL_NAMES, INDEX_NAMES, Column, Header, ReadRequest, is_whole, plain
from .tables import Field

_PIXEL_AXES = (*INDEX_NAMES, "CELL", "CELLS", "CELLID", "CELLIDS")
# The attributes of netCDF files and of xarray's HEALPix grids, as FITS keywords.
_SYNONYMS = {
    "UNITS": "BUNIT",
    "UNIT": "BUNIT",
    "HEALPIX_ORDER": "ORDERING",
    "INDEXING_SCHEME": "ORDERING",
    "HEALPIX_NSIDE": "NSIDE",
    "_FILLVALUE": "BAD_DATA",
    "MISSING_VALUE": "BAD_DATA",
    "FRAME": "COORDSYS",
}


def hdus_of(source: Any) -> Any:
    """Return an astropy HDUList or a lone HDU as a sequence, or None for anything else."""
    if is_a(source, "astropy.io.fits", "HDUList"):
        return source
    kinds = "PrimaryHDU", "ImageHDU", "CompImageHDU", "BinTableHDU", "TableHDU"
    return [source] if is_a(source, "astropy.io.fits", *kinds) else None


def _keywords(source: Any) -> Header:
    attrs = getattr(source, "attrs", None)
    metadata = attrs if isinstance(attrs, Mapping) else getattr(source, "meta", None)
    if is_a(metadata, "astropy.io.fits", "Header"):
        return hdus.keywords(metadata)
    return {
        _SYNONYMS.get(str(key).upper(), str(key).upper()): np.asarray(value).item()
        for key, value in (metadata.items() if isinstance(metadata, Mapping) else ())
        if isinstance(value, str | int | float | np.generic)
    }


def header_of(source: Any) -> Header:
    """Return an object's metadata, under the names of FITS keywords."""
    header: Header = {}
    for coordinate in source.coords.values() if is_a(source, "xarray", "DataArray", "Dataset") else ():
        if "ORDERING" in (keywords := _keywords(coordinate)):
            level = keywords.get("REFINEMENT_LEVEL", keywords.get("LEVEL"))
            nside = 2**level if isinstance(level, int) and 0 <= level < 30 else keywords.get("NSIDE")
            header = {"ORDERING": keywords["ORDERING"], "NSIDE": nside}
    header |= _keywords(source)
    nside = str(header.pop("NSIDE", ""))
    return header | ({"NSIDE": int(nside)} if nside.isdecimal() else {})


def stated_unit(source: Any) -> str | None:
    return str(unit_of(source) or "") or str(header_of(source).get("BUNIT", "")) or None


def _kind(values: Any) -> str:
    kind = getattr(getattr(values, "dtype", None), "kind", None)
    return kind if isinstance(kind, str) else "O"


def _arraylike(source: Any, name: str) -> Any:
    """Return the source as something with a shape and a dtype, indexed by position.

    An array is neither copied nor computed.
    """
    wrapped = is_a(source, "pandas", "Series", "DataFrame") or is_a(source, "astropy.nddata", "NDData")
    if _kind(source) != "O" and hasattr(source, "shape") and not wrapped:
        return source
    try:
        return bare(source)
    except ValueError:
        raise ShwError(f"The rows of {name} differ in length.") from None
    except TypeError:
        return np.empty((), object)


def _field(name: str, values: Any, source: str, of_fits: bool) -> Field | None:
    """Return one column of a table as a `Field`, or None if it does not hold numbers.

    Only a FITS table may spread one map over rows of several values.
    """
    array = _arraylike(values, source)
    if _kind(array) not in "biufc" or not array.shape:
        return None

    size = math.prod(array.shape) if of_fits else max(array.shape)

    def read() -> Array:
        if size != math.prod(array.shape):
            raise ShwError(f"{name!r} in {source} has shape {array.shape}. Give it by itself, as a stack.")
        return tables.blank_bad_data(as_floats(array).reshape(-1), header_of(values))

    return Field(name, stated_unit(values), size, read, _kind(array) == "c")


def _axis(source: Any) -> dict[str, Any]:
    """Return the pixel numbers or multipoles that label a pandas or xarray object, unless implied."""
    if is_a(source, "pandas", "Series", "DataFrame"):
        labels = {source.index.name: source.index}
    else:
        labels = dict(source.coords) if is_a(source, "xarray", "DataArray", "Dataset") else {}
    for name, values in labels.items():
        key = plain(str(name))
        if values.ndim == 1 and _kind(values) in "iuf" and key in (*ELL_NAMES, *_PIXEL_AXES):
            numbers = np.asarray(values)
            steps, first = np.diff(numbers), numbers[:1].tolist()
            if key in ELL_NAMES:  # if it does not rise, l is a longitude
                implied = first == [0] and (steps == 1).all()
                return {"ell": numbers} if (steps >= 1).all() and not implied else {}
            implied = is_whole(numbers.size) and first in ([0], [1]) and (steps == 1).all()
            return {} if implied else {"PIXEL": numbers}
    return {}


def label_of(source: Any) -> str:
    """Return the name of a lone array, or "". A Dask array's name is a checksum, and does not count."""
    named = (
        is_a(source, "pandas", "Series")
        or is_a(source, "xarray", "DataArray")
        or is_a(source, "astropy.table", "Column")
    )
    return source.name if named and isinstance(source.name, str) else ""


def _columns(source: Any) -> Mapping[Any, Any] | None:
    if is_a(source, "astropy.table", "Table"):
        return source.columns
    if is_a(source, "xarray", "Dataset"):
        return _axis(source) | dict(source.data_vars)
    if is_a(source, "pandas", "DataFrame"):
        named = all(isinstance(name, str) for name in source.columns) and source.columns.is_unique
        return dict(source.items()) | _axis(source) if named and len(source) > source.shape[1] else None
    if is_a(source, "pandas", "Series") or (is_a(source, "xarray", "DataArray") and source.ndim == 1):
        return {label_of(source): source} | axis if (axis := _axis(source)) else None
    if isinstance(source, np.ndarray) and source.dtype.names:
        return {name: source[name] for name in source.dtype.names}
    return source if isinstance(source, Mapping) else None


def _is_of_fits(source: Any) -> bool:
    return is_a(source, "astropy.table", "Table") or is_a(source, "astropy.io.fits", "FITS_rec")


def fields_of(source: Any, name: str) -> list[Field] | None:
    """Return the numeric columns of an object, or None if it is not a table."""
    if (columns := _columns(source)) is None:
        return None
    of_fits = _is_of_fits(source)
    fields = [field for key, values in columns.items() if (field := _field(str(key), values, name, of_fits))]
    if is_a(source, "astropy.io.fits", "FITS_rec"):
        return [field._replace(unit=source.columns[field.name].unit) for field in fields]
    return fields


def _is_list_of_maps(source: Any) -> bool:
    """Tell whether the source is a list of long arrays, of which only one need be read."""
    if not (isinstance(source, list | tuple) and source):
        return False
    return all(len(getattr(row, "shape", ())) == 1 and row.shape[0] > stacks.FEW for row in source)


def _wrong_type(source: Any, array: Any, role: str) -> ShwError:
    kind = type(source).__name__
    if isinstance(source, list | tuple) and source:
        kind += f" of {type(source[0]).__name__}"
    elif hasattr(source, "dtype") and array.shape:
        kind += f" of {source.dtype}"
    return ShwError(
        f"A {role} must be a file name, a Sky, or an array or table of real numbers. This is of type {kind}."
    )


def _checked(source: Any, request: ReadRequest) -> Any:
    array = _arraylike(source, request.name)
    if _kind(array) == "c":
        raise lookalikes.complex_values(request.name)
    if _kind(array) not in "biuf" or not array.shape or not (hasattr(source, "shape") or len(array)):
        raise _wrong_type(source, array, request.role)
    if not all(isinstance(length, int | np.integer) for length in array.shape):
        return bare(array)  # Dask does not know the length of a selection
    return array


def _from_list(source: Any, request: ReadRequest) -> Column:
    if len({row.shape for row in source}) > 1:
        raise ShwError(f"The rows of {request.name} differ in length.")

    def read(layout: stacks.StackShape, index: int, size: int) -> Array:
        if layout.by_row:
            return as_floats(_checked(source[index], request)[:size])
        return as_floats([_checked(row, request)[index] for row in source[:size]])

    shape = len(source), len(source[0])
    column = stacks.read_stack(shape, read, request)
    layout = stacks.layout_of(shape)
    return _with_metadata(column, source[column.index if layout and layout.by_row else 0], 1)


def _with_metadata(column: Column, source: Any, count: int) -> Column:
    """Fill in a column's unit, frame and ordering from the object that held it among `count` maps."""
    header = header_of(source)
    column.unit = stated_unit(source)
    column.spin2 |= spin.is_spin2(label_of(source), column.index, count, header)
    tables.blank_bad_data(column.values, header)
    return tables.described(column, header)


def read_object(source: Any, request: ReadRequest) -> Column:
    """Read one map from a Python object, in the order in which the object holds it."""
    name = request.name
    if (loaded := hdus_of(source)) is not None:
        column = fitsmap.read_fits_map(hdus.loaded(loaded, name), request)
        column.table = column.table if loaded is source else None
        return column
    if fields := fields_of(source, name):
        by_position = is_a(source, "pandas", "DataFrame")
        return tables.from_fields(
            fields, header_of(source), request, first=_is_of_fits(source), count_index=by_position
        )
    if _is_list_of_maps(source):
        return _from_list(source, request)
    if "PIXEL" in _axis(source):
        raise ShwError(
            f"This {type(source).__name__} lists the pixels of several maps by number. Select one map first."
        )
    array = _checked(source, request)
    read = stacks.in_memory(array, as_floats)
    column = stacks.read_stack(array.shape, read, request, label_of(source), header_of(source).get("NSIDE"))
    return _with_metadata(column, source, stacks.count_in(array.shape) or 1)


def rows_in_object(source: Any, name: str) -> stacks.Rows | None:
    """List the skies of an object that is a stack of them. Return None for any other object."""
    if (loaded := hdus_of(source)) is not None:
        return fitsmap.rows_in_fits(hdus.loaded(loaded, name), name)
    if _columns(source) is not None:
        return None
    listed = isinstance(source, list | tuple) and source and len(getattr(source[0], "shape", ())) == 1
    shape = (len(source), len(source[0])) if listed else getattr(source, "shape", ())
    return stacks.rows_of(shape, header_of(source).get("NSIDE"))
