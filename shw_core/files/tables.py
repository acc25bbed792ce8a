"""Maps in tables of columns, whether of a FITS file or of a Python object."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.advice import ShwError
from ..sphere import grid
from ..sphere.frames import parse_frame
from ..sphere.grid import Array
from ..sphere.missing import is_unseen
from . import directions, lookalikes, spin, units
from .columns import INDEX_NAMES, Column, Header, ReadRequest, check_nside, choose, is_whole, plain


class Field(NamedTuple):
    """A numeric column of a table. `read` returns a new array of floats, with NaN where there is no value."""

    name: str
    unit: str | None
    size: int
    read: Callable[[], Array]
    is_complex: bool = False


def spread_partial(values: Array, pixels: Array, nside: int, source: str) -> Array:
    """Put values at their pixel numbers in a full map, with NaN in the pixels that are not listed."""
    npix = 12 * nside**2
    if pixels.size != values.size or not np.all((pixels >= 0) & (pixels < npix) & (pixels % 1 == 0)):
        raise ShwError(f"{source} has pixel numbers that do not fit Nside {nside} (0 to {npix - 1:,}).")
    pixels = pixels.astype(np.int64)
    seen = np.zeros(npix, bool)
    seen[pixels] = True
    if np.count_nonzero(seen) < pixels.size:
        raise ShwError(f"{source} lists some pixels more than once.")
    full = np.full(npix, np.nan, values.dtype)
    full[pixels] = values
    return full


def blank_bad_data(values: Array, header: Header) -> Array:
    """Set the values that equal the header's BAD_DATA to NaN, in place, and return the array."""
    bad = header.get("BAD_DATA")  # if it is UNSEEN, that is looked for later in any case
    if isinstance(bad, int | float) and not isinstance(bad, bool) and abs(bad) < 3e38 and not is_unseen(bad):
        values[(values == bad) | (values == np.float32(bad))] = np.nan
    return values


def described(column: Column, header: Header) -> Column:
    """Fill in a column's frame, ordering, unit and other facts from a header's keywords, and return it."""
    # WMAP and COBE name the frame in SKYCOORD.
    column.frame = parse_frame(header.get("COORDSYS")) or parse_frame(header.get("SKYCOORD")) or column.frame
    column.ordering = str(header.get("ORDERING", "")).strip() or None
    column.unit = column.unit or str(header.get("BUNIT") or "") or None
    column.antenna = units.is_antenna(header.get("TEMPTYPE")) or units.is_antenna(column.unit)
    column.saved = {key: value for key, value in header.items() if key.startswith("SHW")}
    return column


def _place(column: Column, placed: directions.Placed, name: str) -> None:
    column.values = spread_partial(column.values, placed.pixels, placed.nside, name)
    column.placed, column.frame = True, placed.frame


def from_columns(
    names: Sequence[str], columns: Any, request: ReadRequest, *, trusted: bool = False, numbered: bool = False
) -> Column:
    """Read a map from columns of floats that have no header.

    If `numbered`, the caller has their pixel numbers, and they need not be a map's length.
    """
    name = request.name
    placed = directions.place(names, columns, name)
    if len(names) > 1 and not (placed or numbered or is_whole(columns[0].size)):
        raise lookalikes.wrong_size(columns, name)
    skip = placed.columns if placed else ()
    column = choose(names, request.column, request.role, name, trusted=trusted, skip=skip)
    column.spin2 = spin.is_spin2(column.name, column.index, len(names), {}, names)
    column.values = columns[column.index]
    if placed:
        _place(column, placed, name)
    return column


def _scheme(header: Header, keys: Sequence[str], size: int, name: str) -> str:
    """Return the table's indexing scheme, or refuse one that does not number the sphere's own pixels."""
    if str(header.get("ORDERING", "")).strip().upper() in ("NUNIQ", "RANGE") or "UNIQ" in keys:
        raise ShwError(
            f"{name} is a multi-order map, and shw needs a single Nside. Flatten it first, for example "
            "with ligo-skymap-flatten."
        )
    scheme = str(header.get("INDXSCHM", "")).strip().upper()
    if "SPARSE" in str(header.get("HPX_CONV")).upper() or (not scheme and {"KEY", "VALUE"} == set(keys)):
        scheme = "SPARSE"
    if scheme in ("", "UNKNOWN", "IMPLICIT", "EXPLICIT"):
        return scheme
    # Over the whole sphere, a region's own numbers are the sphere's.
    whole = is_whole(size) and size == 12 * int(header.get("NSIDE", 0)) ** 2
    if whole and "HPX_REG" not in header and not {"CHANNEL", "KEY"} & set(keys):
        return scheme
    meaning = {
        "LOCAL": "numbers its pixels within a region, and not on the sphere",
        "SPARSE": "leaves out the pixels that are 0, and may mix bands",
    }.get(scheme, "shw does not know")
    raise ShwError(
        f"{name} has the indexing scheme INDXSCHM = {scheme}, which {meaning}. Save one band of it as "
        "IMPLICIT or EXPLICIT first, for example after reading it with gammapy.maps.Map.read."
    )


def _real(fields: Sequence[Field], name: str) -> list[Field]:
    real = [field for field in fields if not field.is_complex]
    if len(real) < len(fields) and {plain(field.name) for field in real} <= {*INDEX_NAMES, "L", "ELL", "M"}:
        raise lookalikes.complex_values(name)
    return real


def _nside(header: Header, size: int, request: ReadRequest) -> int:
    nside = int(header["NSIDE"]) if "NSIDE" in header else grid.nside_of(size, request.name)
    check_nside(nside, request.name, request.largest)
    return nside


def check_stated_size(header: Header, size: int, request: ReadRequest) -> None:
    nside = _nside(header, size, request)
    if size != 12 * nside**2:
        raise ShwError(
            f"{request.name} states Nside {nside}, which needs {12 * nside**2:,} values, not {size:,}."
        )


def from_fields(
    fields: Sequence[Field], header: Header, request: ReadRequest, *, first: bool, count_index: bool = False
) -> Column:
    """Read a map from a table's fields: whole, listed by pixel number, or listed by direction.

    `first` allows falling back on the first column. With `count_index`, the column of pixel numbers counts
    when a user gives a column by its index.
    """
    name, fields = request.name, _real(fields, request.name)
    names, size = [field.name for field in fields], max((field.size for field in fields), default=0)
    keys = list(map(plain, names))
    lookalikes.check_names(names, size, header, name)
    explicit = _scheme(header, keys, size, name) == "EXPLICIT"
    at = next((at for at, key in enumerate(keys) if key in INDEX_NAMES), 0 if explicit and fields else None)
    index = None if at is None else fields[at]
    if at is not None and not count_index:
        del fields[at], names[at]
    coordinates = directions.named(names)[1]
    has_grid = coordinates or "NSIDE" in header or any(is_whole(field.size) for field in fields)
    if fields and index is None and not has_grid:
        request.check_size(size)
        longest = [field.read() for field in fields[:2] if field.size == size]
        raise lookalikes.wrong_size(longest or [fields[0].read()], name)
    skip = (*coordinates, at) if count_index and at is not None else coordinates
    column = choose(names, request.column, request.role, name, first=first, skip=skip)
    field = fields[column.index]
    column.unit = field.unit
    column.spin2 = spin.is_spin2(column.name, column.index, len(names), header, names)
    request.check_size(field.size)

    if index is not None:
        if index.size != field.size:
            raise ShwError(f"{name} does not have one pixel number for each value.")
        if isinstance(stated := header.get("NSIDE"), int) and stated > request.largest:
            check_nside(stated, name, request.largest)
        lookalikes.check_index(pixels := index.read(), name)
        if "NSIDE" not in header and (explicit or not grid.is_map_size(field.size)):
            raise ShwError(f"{name} lists its pixels by number but has no NSIDE keyword.")
        nside = _nside(header, field.size, request)
        column.values = spread_partial(blank_bad_data(field.read(), header), pixels, nside, name)
    elif coordinates and not (grid.is_map_size(field.size) and "ORDERING" in header):
        column.values, where = blank_bad_data(field.read(), header), [fields[at].read() for at in coordinates]
        if placed := directions.place([*(names[at] for at in coordinates), ""], where, name):
            _place(column, placed, name)
    else:
        check_stated_size(header, field.size, request)
        request.check_ordered(field.size)
        column.values = blank_bad_data(field.read(), header)
    return described(column, header)
