"""HEALPix maps in FITS binary tables.

Astropy parses the headers. The table is read here, in pieces, because that takes memory for one column
only, works on a compressed stream, and lets every size be checked before anything is allocated.
"""

import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .. import grid
from ..errors import ShwError
from ..frames import parse_frame
from ..grid import Array
from . import files
from .columns import INDEX_NAMES, Column, check_nside, choose, pixels_at_most, plain

_BLOCK = 2880
_MAX_HEADER_BLOCKS = 1000
_MAX_HDUS = 50
_PIECE = 2**24
_NUMBERS = {"L": "u1", "B": "u1", "I": ">i2", "J": ">i4", "K": ">i8", "E": ">f4", "D": ">f8"}
_WIDTHS = {"A": 1, "C": 8, "M": 16, "P": 8, "Q": 16, "X": 1 / 8}

Header = dict[str, Any]


def _read_header(stream: files.Stream, name: str) -> Header | None:
    """The next header, or None at the end of the file."""
    from astropy.io import fits

    text = stream.read(_BLOCK)
    if not text.startswith((b"SIMPLE", b"XTENSION")):
        return None
    text += files.read_exactly(stream, _BLOCK - len(text), name)
    while not any(text[start:].startswith(b"END     ") for start in range(-_BLOCK, 0, 80)):
        if len(text) > _MAX_HEADER_BLOCKS * _BLOCK:
            raise ShwError(f"{name} has a FITS header with no end.")
        text += files.read_exactly(stream, _BLOCK, name)
    header = {}
    with warnings.catch_warnings(action="ignore"):
        for card in fits.Header.fromstring(text.decode("latin-1")).cards:
            try:
                header[card.keyword.upper()] = None if isinstance(card.value, fits.Undefined) else card.value
            except fits.VerifyError:  # one malformed card, such as a µ in a unit, does not spoil the map
                quoted = re.search(r"'([^']*)'", card._image or "")
                header[card.keyword.upper()] = quoted[1].strip() if quoted else None
    return {key: value for key, value in header.items() if value is not None}


def _data_bytes(header: Header) -> int:
    axes = [int(header[f"NAXIS{axis + 1}"]) for axis in range(int(header["NAXIS"]))]
    if min(axes, default=0) < 0:
        raise ValueError("negative axis")
    return abs(int(header["BITPIX"])) // 8 * (math.prod(axes) + int(header.get("PCOUNT", 0))) if axes else 0


def _could_be_map(header: Header) -> bool:
    if "NSIDE" in header or "ORDERING" in header:
        return True
    count = int(header["NAXIS2"]) * _fields(header)[0][2]
    return count >= 12 and 12 * math.isqrt(count // 12) ** 2 == count


def _find_table(stream: files.Stream, path: Path) -> Header:
    """Move to the data of the first table that can be a map. Its header inherits the primary's keywords."""
    primary: Header = {}
    found, image = None, False
    for _ in range(_MAX_HDUS):
        header = _read_header(stream, path.name)
        if header is None:
            break
        primary = primary or header
        size = _data_bytes(header)
        if str(header.get("XTENSION")).strip() == "BINTABLE" and not header.get("ZIMAGE"):
            if _could_be_map(header):
                return primary | header
            found = found or (stream.tell(), primary | header)
        else:
            image |= size > 0 and str(header.get("XTENSION")).strip() != "TABLE"
        files.check_room(stream, size, path)
        stream.seek(-(-size // _BLOCK) * _BLOCK, 1)
    if found:
        stream.seek(found[0])
        return found[1]
    if image:
        raise ShwError(f"{path.name} is a FITS image, not a HEALPix table. Reproject it to HEALPix first.")
    raise ShwError(f"{path.name} has no binary table, which is where a HEALPix map is kept.")


def _fields(header: Header) -> list[tuple[int, str, int, int]]:
    """The number, type letter, repeat count and byte offset of each column."""
    fields, offset = [], 0
    for number in range(1, int(header["TFIELDS"]) + 1):
        digits, letter = re.findall(r"^\s*(\d*)([A-Z])", str(header[f"TFORM{number}"]).upper())[0]
        repeat = int(digits or 1)
        fields.append((number, letter, repeat, offset))
        offset += math.ceil(repeat * (_WIDTHS.get(letter) or np.dtype(_NUMBERS[letter]).itemsize))
    if offset != header["NAXIS1"] or not fields:
        raise ValueError("columns do not fill the row")
    return fields


def _read_fields(stream: files.Stream, path: Path, header: Header, fields: list[Any]) -> list[Array]:
    rows, width, start = int(header["NAXIS2"]), int(header["NAXIS1"]), stream.tell()
    files.check_room(stream, rows * width, path)
    types = [np.dtype(_NUMBERS[letter]) for _, letter, _, _ in fields]
    arrays = [np.empty((rows, f[2]), kind.newbyteorder("=")) for f, kind in zip(fields, types, strict=True)]
    wanted = list(zip(fields, types, arrays, strict=True))
    step = _PIECE // width
    for row in range(0, rows, max(step, 1)):
        if step:
            count = min(step, rows - row)
            piece = files.read_exactly(stream, count * width, path.name)
            for (_, _, repeat, offset), kind, array in wanted:
                array[row : row + count] = np.ndarray(
                    (count, repeat), kind, piece, offset, (width, kind.itemsize)
                )
        else:  # some writers put a whole map in one row
            for (_, _, repeat, offset), kind, array in wanted:
                stream.seek(start + row * width + offset)
                array[row] = np.frombuffer(
                    files.read_exactly(stream, repeat * kind.itemsize, path.name), kind
                )
    stream.read(_BLOCK)  # reaching the end makes gzip verify its checksum
    return [array.ravel() for array in arrays]


def _physical(raw: Array, field: Any, header: Header) -> Array:
    number, letter = field[:2]
    if letter == "L":
        return (raw == ord("T")).astype(np.float32)
    scale, zero = header.get(f"TSCAL{number}", 1), header.get(f"TZERO{number}", 0)
    missing = raw == header[f"TNULL{number}"] if f"TNULL{number}" in header else False
    if letter == "K" and zero == 2**63:  # unsigned, where adding in floating point would lose the low bits
        values = (raw.view(np.uint64) ^ np.uint64(zero)) * float(scale)
    elif (scale, zero) != (1, 0):
        values = raw.astype(float) * scale + zero
    else:
        values = raw.astype(np.result_type(raw, np.float32), copy=False)
    bad = header.get("BAD_DATA")
    if isinstance(bad, int | float) and not isinstance(bad, bool) and abs(bad) < 3e38:
        missing = missing | (values == bad) | (values == np.float32(bad))
    values[missing] = np.nan
    return values


def spread_partial(values: Array, pixels: Array, nside: int, source: str) -> Array:
    """A full map from explicit pixel numbers."""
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


def read_fits_map(
    stream: files.Stream, path: Path, column: str | int | None, role: str, largest: int
) -> Column:
    try:
        return _read(stream, path, _find_table(stream, path), column, role, largest)
    except ShwError:
        raise
    except (KeyError, IndexError, ValueError, TypeError, OverflowError, ZeroDivisionError):
        raise ShwError(f"{path.name} has a damaged FITS header.") from None


def _read(
    stream: files.Stream, path: Path, header: Header, column: str | int | None, role: str, largest: int
) -> Column:
    source, notes = path.name, list[str]()
    fields = [field for field in _fields(header) if field[1] in _NUMBERS and field[2]]
    names = [str(header.get(f"TTYPE{field[0]}", "")).strip() for field in fields]
    keys = [plain(name) for name in names]
    ordering = str(header.get("ORDERING", "")).strip()
    if ordering.upper() in ("NUNIQ", "RANGE") or "UNIQ" in keys:
        raise ShwError(
            f"{source} is a multi-order map, and shw needs a single Nside. Flatten it first, for example "
            "with ligo-skymap-flatten."
        )
    indexed = str(header.get("INDXSCHM", "")).strip().upper() == "EXPLICIT"
    index = next((i for i, key in enumerate(keys) if key in INDEX_NAMES), 0 if indexed else None)
    if index is not None:
        index_field, _ = fields.pop(index), names.pop(index)
    chosen = choose(names, column, role, source, notes, first=True)
    field = fields[chosen]
    count = int(header["NAXIS2"]) * field[2]
    if count > pixels_at_most(largest):
        raise ShwError(f"{source} has {count:,} pixels; the limit is Nside {largest}.")

    if index is not None and "NSIDE" not in header and indexed:
        raise ShwError(f"{source} lists its pixels by number but has no NSIDE keyword.")
    nside = int(header["NSIDE"]) if "NSIDE" in header else grid.nside_of(count, source)
    check_nside(nside, source, largest)
    if index is None:
        if count != 12 * nside**2:
            raise ShwError(
                f"{source} states Nside {nside}, which needs {12 * nside**2:,} values, not {count:,}."
            )
        values = _physical(_read_fields(stream, path, header, [field])[0], field, header)
    else:
        if index_field[2] != field[2]:
            raise ShwError(f"{source} does not have one pixel number for each value.")
        pixels, raw = _read_fields(stream, path, header, [index_field, field])
        pixels = _physical(pixels, index_field, header)
        values = spread_partial(_physical(raw, field, header), pixels, nside, source)

    # WMAP and COBE name the frame in SKYCOORD.
    frame = parse_frame(header.get("COORDSYS")) or parse_frame(header.get("SKYCOORD"))
    unit = header.get(f"TUNIT{field[0]}") or header.get("BUNIT")
    return Column(values, names[chosen], unit, ordering or None, frame, notes)
