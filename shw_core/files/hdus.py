"""The headers and data of a FITS file, on a stream or as astropy's objects.

Astropy parses the headers. A stream's data are read here, in chunks, because that takes memory for one
column only, works on a compressed stream, and lets every size be checked before anything is allocated.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.advice import ShwError
from ..sphere.grid import Array
from ..sphere.missing import as_floats
from . import stacks, streams
from .columns import Header
from .tables import Field

_BLOCK = 2880
_MAX_HEADER_BLOCKS = 1000
_MAX_HDUS = 50  # that are searched for a map
_FACT = re.compile(r"ORDERING|NSIDE|COORDSYS|SKYCOORD|INDXSCHM|BAD_DATA|BUNIT|(?:TUNIT|TTYPE)\d+")
REPEATED = "repeated facts"  # no FITS keyword has small letters
_INTEGERS = {"L": "u1", "B": "u1", "I": ">i2", "J": ">i4", "K": ">i8"}
_NUMBERS = _INTEGERS | {"E": ">f4", "D": ">f8", "C": ">c8", "M": ">c16"}
_WIDTHS = {"A": 1, "P": 8, "Q": 16, "X": 1 / 8}
_PIXELS = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}


class Hdu(NamedTuple):
    """One header of a FITS file, with functions that give its table's fields or its image's reader.

    No data are read until a field or the reader is asked for them.
    """

    number: int
    header: Header
    fields: Callable[[], list[Field]]
    reader: Callable[[], stacks.Reader]

    @property
    def title(self) -> str:
        return str(self.header.get("EXTNAME", "")).strip()

    @property
    def kind(self) -> str:
        """BINTABLE, TABLE, IMAGE, or COMPRESSED for an image in tiles."""
        stated = str(self.header.get("XTENSION", "IMAGE")).strip()
        return "COMPRESSED" if self.header.get("ZIMAGE") else stated

    @property
    def shape(self) -> tuple[int, ...]:
        return _shape(self.header, "ZNAXIS" if self.kind == "COMPRESSED" else "NAXIS")

    @property
    def names(self) -> list[str]:
        return [_name(self.header, number + 1) for number in range(min(int(self.header["TFIELDS"]), 999))]


def _shape(header: Header, key: str = "NAXIS") -> tuple[int, ...]:
    shape = tuple(int(header[f"{key}{axis}"]) for axis in range(int(header[key]), 0, -1))
    if min(shape, default=0) < 0:
        raise ValueError("negative axis")
    return shape


def _name(header: Header, number: int) -> str:
    return str(header.get(f"TTYPE{number}", "")).strip()


def _field(header: Header, number: int, size: int, read: Callable[[], Array], is_complex: bool) -> Field:
    unit = str(header.get(f"TUNIT{number}") or "") or None
    return Field(_name(header, number), unit, size, read, is_complex)


def keywords(cards: Any) -> Header:
    """Convert an astropy header to a dictionary, without the cards that have no value.

    Of a repeated keyword the first counts, as in astropy and healpy. If a later one contradicts a fact about
    the map, its value is kept under `REPEATED`.
    """
    from astropy.io import fits

    header: Header = {}
    with streams.quietly():
        for card in cards.cards:
            try:
                value = None if isinstance(card.value, fits.Undefined) else card.value
            except fits.VerifyError:  # one malformed card, such as a µ in a unit, does not spoil the map
                quoted = re.search(r"'([^']*)'", card._image or "")
                value = quoted[1].strip() if quoted else None
            key = card.keyword.upper()
            if value is not None and header.setdefault(key, value) != value and _FACT.fullmatch(key):
                header.setdefault(REPEATED, {})[key] = value
    return header


def _read_header(stream: streams.Stream, name: str) -> Header | None:
    """Read the next header, or return None at the end of the file."""
    from astropy.io import fits

    text = stream.read(_BLOCK)
    if not text.startswith((b"SIMPLE", b"XTENSION")):
        return None
    text += streams.read_exactly(stream, _BLOCK - len(text), name)
    while not any(text[start:].startswith(b"END     ") for start in range(-_BLOCK, 0, 80)):
        if len(text) > _MAX_HEADER_BLOCKS * _BLOCK:
            raise ShwError(f"{name} has a FITS header with no end.")
        text += streams.read_exactly(stream, _BLOCK, name)
    with streams.quietly():
        return keywords(fits.Header.fromstring(text.decode("latin-1")))


def _physical(raw: Array, scale: Any, zero: Any, null: Any) -> Array:
    """Convert stored numbers to the floats scale × raw + zero, with NaN where they equal `null`.

    `raw` is in the machine's byte order, and may be overwritten.
    """
    missing = None if null is None else raw == null
    if raw.dtype == np.int64 and zero == 2**63:  # unsigned: adding as floats would lose the low bits
        values = (raw.view(np.uint64) ^ np.uint64(zero)) * float(scale)
    elif (scale, zero) != (1, 0):
        values = raw.astype(float) * scale + zero
    else:
        values = raw.astype(np.result_type(raw, np.float32), copy=False)
    if missing is not None:
        values[missing] = np.nan
    return values


def _column_scaling(header: Header, number: int) -> tuple[Any, Any, Any]:
    return header.get(f"TSCAL{number}", 1), header.get(f"TZERO{number}", 0), header.get(f"TNULL{number}")


def _physical_image(header: Header, raw: Array) -> Array:
    blank = header.get("BLANK") if raw.dtype.kind in "iu" else None
    return _physical(raw, header.get("BSCALE", 1), header.get("BZERO", 0), blank)


def _stored_fields(stream: streams.Stream, path: Path, start: int, header: Header) -> list[Field]:
    rows, width = int(header["NAXIS2"]), int(header["NAXIS1"])

    def read(number: int, letter: str, offset: int, repeat: int) -> Array:
        stream.seek(start)
        raw = streams.read_rows(stream, path, np.dtype(_NUMBERS[letter]), rows, width, offset, repeat)
        if letter == "L":
            return (raw == ord("T")).astype(np.float32)
        return _physical(raw, *_column_scaling(header, number))

    fields, offset = [], 0
    for number in range(1, int(header["TFIELDS"]) + 1):
        digits, letter = re.findall(r"^\s*(\d*)([A-Z])", str(header[f"TFORM{number}"]).upper())[0]
        repeat = int(digits or 1)
        if letter in _NUMBERS and repeat:
            reader = partial(read, number, letter, offset, repeat)
            fields.append(_field(header, number, rows * repeat, reader, letter in "CM"))
        offset += math.ceil(repeat * (_WIDTHS.get(letter) or np.dtype(_NUMBERS[letter]).itemsize))
    if offset != width or not width:
        raise ValueError("columns do not fill the row")
    return fields


def _stored_image(stream: streams.Stream, path: Path, start: int, header: Header) -> stacks.Reader:
    dtype = np.dtype(_PIXELS[header["BITPIX"]])
    return stacks.on_disk(stream, path, start, dtype, partial(_physical_image, header))


@lru_cache(maxsize=8)
def _starts(*file: Any) -> dict[int, int]:
    """Get the record, for one state of one file, of the bytes at which its HDUs have been found to start."""
    return {}


def stored(stream: streams.Stream, path: Path, first: int = 1, most: int = _MAX_HDUS) -> Iterator[Hdu]:
    """Yield the first two HDUs of a FITS file on a stream, and at `most` so many from number `first` on.

    Where each starts is remembered, or reading each table of a file in turn would parse all before it.
    """
    file, number = path.stat(), 0
    starts = _starts(path.absolute(), file.st_size, file.st_mtime_ns, file.st_ctime_ns)
    while number < first + most - 1:
        starts[number] = stream.tell()
        header = _read_header(stream, path.name)
        if header is None:
            return
        start, shape = stream.tell(), _shape(header)
        size = 0
        if shape:
            size = abs(int(header["BITPIX"])) // 8 * (math.prod(shape) + int(header.get("PCOUNT", 0)))
        where = stream, path, start, header
        if not 1 < number < first:
            yield Hdu(number, header, partial(_stored_fields, *where), partial(_stored_image, *where))
        number += 1
        if 1 < number < first and first in starts:
            stream.seek(starts[number := first])
            continue
        stream.seek(start)
        streams.check_room(stream, size, path)
        stream.seek(-(-size // _BLOCK) * _BLOCK, 1)


def data_of(hdu: Any, name: str) -> Any:
    try:
        with streams.quietly():
            return hdu.data
    except (OSError, ValueError, TypeError) as error:
        raise ShwError(
            f"The data of {name} cannot be read; its file may be closed or cut short ({error})."
        ) from None


def loaded_fields(hdu: Any, name: str) -> list[Field]:
    """Return the numeric columns of an astropy table HDU. Astropy has scaled them, but not blanked nulls."""
    data, header = data_of(hdu, name), keywords(hdu.header)

    def read(number: int) -> Array:
        column, (scale, zero, null) = data.field(number - 1), _column_scaling(header, number)
        values = as_floats(column)
        if isinstance(null, int):
            values[column == null * scale + zero] = np.nan
        return values.reshape(-1)

    return [
        _field(header, number, column.size, partial(read, number), column.dtype.kind == "c")
        for number in range(1, len(hdu.columns) + 1)
        if (column := data.field(number - 1)).dtype.kind in "biufc"
    ]


def _loaded_image(hdu: Any, name: str) -> stacks.Reader:
    """Return the reader of an astropy image HDU.

    Astropy scales an image as it loads it, unless it was told not to. Then the integers are as they were
    stored, and are scaled here.
    """
    data, header = data_of(hdu, name), keywords(hdu.header)
    native = data.dtype.newbyteorder("=")
    if native.kind in "iu" and native == np.dtype(_PIXELS[header["BITPIX"]]).newbyteorder("="):
        return stacks.in_memory(data, lambda raw: _physical_image(header, np.array(raw, native)))
    return stacks.in_memory(data, as_floats)


def loaded(hdus: Any, name: str) -> Iterator[Hdu]:
    """Yield the HDUs of a sequence of astropy's HDU objects."""
    for number, hdu in enumerate(hdus):
        header = keywords(hdu.header)
        yield Hdu(number, header, partial(loaded_fields, hdu, name), partial(_loaded_image, hdu, name))
