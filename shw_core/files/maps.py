"""The one reader for maps, masks and noise maps, from a path, a Python object or a Sky."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import ShwError
from ..findings import of_skies
from ..sphere import frames, grid
from ..sphere.missing import as_floats, blank_markers
from . import fitsmap, hdus, lookalikes, objects, stacks, streams
from .columns import Column, ReadRequest, check_nside, is_whole, pixels_at_most, split_table
from .reading import Reading, describe, path_of
from .textmap import read_text_map


def parse_ordering(text: object) -> str | None:
    word = str(text).strip(" '\"").lower()
    return "ring" if word.startswith("ring") else "nested" if word.startswith("nest") else None


def reading_of(stored: Column, source: Any, role: str, **facts: Any) -> Reading:
    """Build the record of how a map was read, from the result of `read_map` and any further facts."""
    path = path_of(source)
    ordering = "by direction" if stored.placed else str(stored.ordering).upper()
    column = stored.label if path or stored.index or stored.name else None
    reading = Reading(
        role, describe(source, role), stored.table, column, stored.unit, ordering, stored.frame, path=path
    )
    return replace(reading, assumed=tuple(sorted(stored.assumed)), **facts)


def assume_frame(column: Column, frame: str, name: str, role: str) -> None:
    """Give a mask or noise map the map's frame, with a note unless that is the usual one."""
    column.frame = frame
    column.assumed.add("frame")
    if frame != "galactic":
        column.findings.append(of_skies.frame_from_map(name, role, frame))


def _from_npy(stream: streams.Stream, path: Path, request: ReadRequest) -> Column:
    header = streams.read_npy_header(stream, path)
    if header.dtype.names:
        return objects.read_object(
            streams.read_npy(stream, path, header, pixels_at_most(request.largest)), request
        )
    read = stacks.on_disk(
        stream, path, stream.tell(), header.dtype, partial(as_floats, copy=False), header.fortran
    )
    return stacks.read_stack(header.shape, read, request)


def _stored(source: Any, request: ReadRequest) -> Column:
    if hasattr(source, "observed"):  # a Sky
        return Column(source.observed.copy(), unit=source.unit or None, ordering="nested", frame=source.frame)
    if not isinstance(source, str | Path):
        return objects.read_object(source, replace(request, ordered=True))
    path = Path(source).expanduser()
    with streams.opened(path) as (stream, kind):
        if kind == "fits":
            table = split_table(request.column)[0] or ""
            first = int(table) if table.isdecimal() else 1
            return fitsmap.read_fits_map(hdus.stored(stream, path, first), request)
        if kind == "npy":
            return _from_npy(stream, path, request)
        return read_text_map(streams.read_small(stream, request.name), request)


@np.errstate(all="ignore")
def read_map(
    source: Any,
    *,
    role: str = "map",
    column: str | int | None = None,
    ordering: str | None = None,
    fallback: str | None = None,
    frame: str | None = None,
    largest: int = limits.MAX_READ_NSIDE,
    reorder: bool = True,
) -> Column:
    """Read one map into NESTED floats with NaN for every kind of missing value.

    `ordering` and `frame` overrule the file's; `fallback` serves only a file that states no ordering. In the
    result, `ordering` is the order in which the file was taken to be. Without `reorder`, the values
    are left in that order.
    """
    name = describe(source, role)
    for given in (ordering, fallback):
        if given is not None and parse_ordering(given) is None:
            raise ShwError(f"The ordering must be 'ring' or 'nested', not {given!r}.")
    if frame is not None and frames.parse_frame(frame) is None:
        raise ShwError(f"The frame must be one of {', '.join(frames.FRAMES)}, not {frame!r}.")
    request = ReadRequest(name, role, column, largest, ordered=bool(ordering or fallback))
    stored = _stored(source, request)
    if not is_whole(stored.values.size):
        raise lookalikes.wrong_size([stored.values], name)
    nside = grid.nside_of(stored.values.size, name)
    check_nside(nside, name, largest)
    if role == "map" and nside < limits.MIN_NSIDE:
        raise ShwError(
            f"{name} has Nside {nside}, which is too coarse: the test needs {limits.MIN_NSIDE} or more."
        )

    stated = parse_ordering(stored.ordering)
    if role == "map" and not (stated or stored.placed):
        lookalikes.check_values(stored.values, name)
    stored.ordering = (
        "nested" if stored.placed else parse_ordering(ordering) or stated or parse_ordering(fallback)
    )
    if stored.ordering is None:
        raise request.unknown_order()
    if not (stated or ordering or stored.placed):
        stored.assumed.add("ordering")
    if stated and stated != stored.ordering and not stored.placed:
        stored.findings.append(of_skies.header_overruled(name, stated.upper(), stored.ordering.upper()))
    if frame is not None and (frame := frames.parse_frame(frame)):
        if stored.frame and stored.frame != frame:
            stored.findings.append(of_skies.header_overruled(name, stored.frame, frame))
        stored.frame = frame
    if rescaled := blank_markers(stored.values):
        stored.findings.append(of_skies.unseen_rescaled(name, rescaled))
    if reorder and stored.ordering == "ring":
        stored.values = grid.to_nested(stored.values)
    return stored


def rows_in(source: Any) -> stacks.Rows | None:
    """List the skies of a stack, from its headers alone. Return None for a lone map or anything else.

    A stack is an array or a FITS image with an axis for the skies, a list of arrays, or a FITS file with one
    table or image for each sky.
    """
    name = describe(source)
    if not isinstance(source, str | Path):
        return None if hasattr(source, "observed") else objects.rows_in_object(source, name)
    path = Path(source).expanduser()
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return None
    with streams.opened(path) as (stream, kind):
        if kind == "npy":
            header = streams.read_npy_header(stream, path)
            return None if header.dtype.names else stacks.rows_of(header.shape)
        if kind == "fits":
            return fitsmap.rows_in_fits(hdus.stored(stream, path, most=limits.MAX_SKIES + 2), name)
    return None
