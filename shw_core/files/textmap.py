"""Maps in text tables."""

import re

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..sphere import frames, grid
from ..sphere.grid import Array
from . import lookalikes
from .columns import INDEX_NAMES, PREFERRED, Column, ReadRequest, check_nside, is_whole, plain
from .stacks import FEW
from .tables import from_columns, spread_partial
from .text import empty_column, read_table


def _is_index(name: str, values: Array) -> bool:
    counts = any(np.array_equal(values, np.arange(values.size) + first) for first in (0, 1))
    return plain(name) in INDEX_NAMES or counts


def _keyword(key: str, preamble: str) -> str | None:
    match = re.search(rf"\b{key}\s*[=:]\s*['\"]?([\w^*/-]+)", preamble, re.IGNORECASE)
    return match[1] if match else None


def read_text_map(content: bytes, request: ReadRequest) -> Column:
    """Read a map from a text table. Lines such as ``# ORDERING = RING`` above it serve as its header."""
    name = request.name
    table = read_table(content, name)
    names, columns, pixels = table.names, table.columns, None
    if len(columns) > FEW and len(columns) > columns.shape[1]:  # each map is one long row
        names, columns = [""] * columns.shape[1], columns.T
    table.refuse_empty(name, request.column, PREFERRED[request.role])
    if len(columns) == 1 and _is_index(names[0], columns[0]):
        if table.empty:
            raise empty_column(max(table.empty, key=bool), name)
        if plain(names[0]) in INDEX_NAMES:
            raise ShwError(f"{name} has no column of values beside its pixel numbers.")
    ordering = _keyword("ORDERING", table.preamble)
    if table.trusted:
        lookalikes.check_names(names, columns.shape[1], {"ORDERING": ordering} if ordering else {}, name)
    if len(columns) > 1 and _is_index(names[0], columns[0]):
        lookalikes.check_index(columns[0], name)
        if plain(names[0]) not in INDEX_NAMES and not (ordering or is_whole(columns.shape[1])):
            lookalikes.check_values(columns[1], name)  # the numbers may be l
        pixels, names, columns = columns[0], names[1:], columns[1:]
    column = from_columns(names, columns, request, trusted=table.trusted, numbered=pixels is not None)
    column.values = column.values.copy()
    if pixels is not None and not column.placed:
        stated = _keyword("NSIDE", table.preamble) or ""
        if not stated.isdecimal() and not grid.is_map_size(pixels.size):
            raise ShwError(
                f"{name} lists {pixels.size:,} pixels by number. State its grid in a line '# NSIDE = …'."
            )
        nside = int(stated) if stated.isdecimal() else grid.nside_of(pixels.size, name)
        check_nside(nside, name, limits.MAX_NSIDE)
        from_one = pixels.min() == 1 and pixels.max() == pixels.size == 12 * nside**2
        column.values = spread_partial(column.values, pixels - from_one, nside, name)
    bracketed = re.search(r"[\[(](.+)[\])]", column.name)
    column.unit = bracketed[1] if bracketed else _keyword("UNITS?", table.preamble)
    column.frame = frames.parse_frame(_keyword("COORDSYS", table.preamble)) or column.frame
    column.ordering = ordering
    column.findings.extend(table.findings)
    return column
