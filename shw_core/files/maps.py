"""The one reader for maps, masks and noise maps, from a path or an array."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .. import grid, limits
from ..errors import ShwError
from ..frames import parse_frame
from ..grid import Array
from . import files
from .columns import INDEX_NAMES, Column, check_nside, choose, pixels_at_most, plain
from .fitsmap import read_fits_map, spread_partial
from .text import Table, read_table

UNSEEN = -1.6375e30


def parse_ordering(text: object) -> str | None:
    word = str(text).strip(" '\"").lower()
    return "ring" if word.startswith("ring") else "nested" if word.startswith("nest") else None


def describe(source: Any, role: str = "map") -> str:
    return Path(source).name if isinstance(source, str | Path) else f"the {role} array"


def read_map(
    source: Any,
    *,
    role: str = "map",
    column: str | int | None = None,
    ordering: str | None = None,
    fallback: str | None = None,
    largest: int = limits.MAX_READ_NSIDE,
) -> Column:
    """Read one map into NESTED floats with NaN for every kind of missing value.

    `ordering` overrules the file's; `fallback` serves only a file that states none. In the result,
    `ordering` is the order in which the file was taken to be.
    """
    name = describe(source, role)
    for option in (ordering, fallback):
        if option is not None and parse_ordering(option) is None:
            raise ShwError(f"The ordering must be 'ring' or 'nested', not {option!r}.")
    if isinstance(source, str | Path):
        path = Path(source).expanduser()
        with files.opened(path) as (stream, kind):
            if kind == "fits":
                found = read_fits_map(stream, path, column, role, largest)
            elif kind == "npy":
                found = _from_array(files.read_npy(stream, path, pixels_at_most(largest)), column, role, name)
            else:
                found = _from_table(read_table(files.read_small(stream, name), name), column, role, name)
    else:
        found = _from_array(source, column, role, name)
    nside = grid.nside_of(found.values.size, name)
    check_nside(nside, name, largest)
    if role == "map" and nside < limits.MIN_NSIDE:
        raise ShwError(
            f"{name} has Nside {nside}, which is too coarse: the test needs {limits.MIN_NSIDE} or more."
        )

    stated = parse_ordering(found.ordering)
    found.ordering = parse_ordering(ordering) or stated or parse_ordering(fallback)
    if found.ordering is None:
        option = "--mask-ordering" if role == "mask" else "--ordering"
        raise ShwError(f"The pixel order of {name} is unknown. Say which it is: {option} ring or nested.")
    if stated and stated != found.ordering:
        found.notes.append(f"{name} says {stated.upper()}, but is read as {found.ordering.upper()} as asked.")
    # UNSEEN is not equal to itself after a trip through float32 or text, so compare loosely.
    values = found.values
    values[np.isinf(values) | ((values > UNSEEN * 1.001) & (values < UNSEEN * 0.999))] = np.nan
    if found.ordering == "ring":
        found.values = grid.to_nested(values)
    return found


def _from_array(source: Any, column: str | int | None, role: str, name: str) -> Column:
    try:
        array = np.ma.asarray(getattr(source, "value", source))  # an astropy Quantity keeps its unit aside
    except ValueError:
        raise ShwError(f"The rows of {name} differ in length.") from None
    if array.dtype.kind not in "biuf":
        raise ShwError(f"A {role} must be a file name or an array of real numbers, not of {array.dtype}.")
    notes: list[str] = []
    if array.ndim == 2 and min(array.shape) <= 16:
        array = array if array.shape[0] <= array.shape[1] else array.T
        array = array[choose([""] * len(array), column, role, name, notes, first=False)]
    elif array.ndim != 1:
        raise ShwError(f"The shape of {name} is {array.shape}: that is an image, not a HEALPix map.")
    else:
        choose([""], column, role, name, notes, first=True)
    if array.size > pixels_at_most():
        raise ShwError(
            f"There are {array.size:,} pixels in {name}; the limit is Nside {limits.MAX_READ_NSIDE}."
        )
    kind = np.float32 if np.can_cast(array.dtype, np.float32) else np.float64
    unit = getattr(source, "unit", None)
    return Column(np.ma.filled(array.astype(kind), np.nan), unit=None if unit is None else str(unit))


def _is_index(name: str, values: Array) -> bool:
    return plain(name) in INDEX_NAMES or np.array_equal(values, np.arange(values.size))


def _keyword(key: str, preamble: str) -> str | None:
    match = re.search(rf"\b{key}\s*[=:]\s*['\"]?(\w+)", preamble, re.IGNORECASE)
    return match[1] if match else None


def _from_table(table: Table, column: str | int | None, role: str, name: str) -> Column:
    names, columns, pixels = table.names, table.columns, None
    if len(columns) > 16 and len(columns) > columns.shape[1]:  # each map is one long row
        names, columns = [""] * columns.shape[1], columns.T
    if len(columns) > 1 and _is_index(names[0], columns[0]):
        pixels, names, columns = columns[0], names[1:], columns[1:]
    notes: list[str] = []
    chosen = choose(names, column, role, name, notes, first=False)
    values = columns[chosen].copy()
    if pixels is not None:
        stated = _keyword("NSIDE", table.preamble) or ""
        nside = int(stated) if stated.isdecimal() else grid.nside_of(values.size, name)
        check_nside(nside, name, limits.MAX_NSIDE)
        from_one = pixels.min() == 1 and pixels.max() == values.size == 12 * nside**2
        values = spread_partial(values, pixels - from_one, nside, name)
    bracketed = re.search(r"[\[(](.+)[\])]", names[chosen])
    unit = bracketed[1] if bracketed else _keyword("UNITS?", table.preamble)
    frame = parse_frame(_keyword("COORDSYS", table.preamble))
    return Column(values, names[chosen], unit, _keyword("ORDERING", table.preamble), frame, notes)
