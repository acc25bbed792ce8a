"""Arrays of one map or many: telling them from images, and reading one map without the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import ShwError, option_for
from ..findings import of_skies
from ..sphere import grid
from ..sphere.grid import Array
from . import directions, streams
from .columns import (
    Column,
    NoSuchColumn,
    ReadRequest,
    SeveralColumns,
    choose,
    is_whole,
    pixels_at_most,
    split_table,
)
from .tables import from_columns

FEW = 16  # so few columns may be a list of directions, and are never an image
_GLANCE = 64
_STOKES = ("I", "Q", "U")

# For each sky of a stack, the `column` that reads it: an index, or "N:" if a sky has columns of its own.
Rows = Sequence[int | str]


@dataclass(frozen=True)
class StackShape:
    """The shape of a stack: `count` maps of `size` pixels, each a row if `by_row` and else a column."""

    count: int
    size: int
    by_row: bool
    lead: tuple[int, ...] = ()  # the two axes over which the rows run, if the array has three


# Takes (layout, index, size). Returns the first `size` pixels of that map as new floats, with NaN if missing.
Reader = Callable[[StackShape, int, int], Array]


def _could_be_map(size: int) -> bool:
    return is_whole(size) and size >= pixels_at_most(limits.MIN_NSIDE)


def layout_of(shape: Sequence[int], nside: Any = None) -> StackShape | None:
    """Find how an array of this shape holds maps, or return None for an image.

    Axes of length 1 are passed over. If both axes could be the pixels and `nside` does not say, the longer
    is.
    """
    axes = [length for length in shape if length != 1] or [1]
    if len(axes) != 2:
        return StackShape(1, axes[0], True) if len(axes) == 1 else None
    layouts = [StackShape(axes[0], axes[1], True), StackShape(axes[1], axes[0], False)]
    stated = pixels_at_most(nside) if isinstance(nside, int) else None
    layouts.sort(key=lambda layout: (layout.size != stated, -layout.size))
    return next(
        (layout for layout in layouts if _could_be_map(layout.size) or layout.count <= min(FEW, layout.size)),
        None,
    )


def count_in(shape: Sequence[int], nside: Any = None) -> int | None:
    """Count the whole maps in an array of this shape. Return None if it has one axis or is no stack."""
    layout = layout_of(shape, nside) if len(shape) > 1 else None
    return layout.count if layout and is_whole(layout.size) else None


def _cube(shape: Sequence[int]) -> StackShape | None:
    """Find the layout of an array (sky, field, pixel) or (field, sky, pixel), or else return None."""
    *lead, size = [length for length in shape if length != 1] or [1]
    is_cube = len(lead) == 2 and 0 < min(lead) <= FEW and _could_be_map(size)
    return StackShape(lead[0] * lead[1], size, True, tuple(lead)) if is_cube else None


def _sky_axis(cube: StackShape) -> int:
    """Tell which axis of a cube runs over the skies: the first, unless that is plainly the fields'."""
    return int(cube.lead[1] > FEW or cube.lead[0] == len(_STOKES) < cube.lead[1])


def rows_of(shape: Sequence[int], nside: Any = None) -> Rows | None:
    """List the skies in an array of this shape. Return None if it has one axis or is no stack."""
    cube = _cube(shape)
    count = cube.lead[_sky_axis(cube)] if cube else count_in(shape, nside)
    if count is None:
        return None
    limits.check_whole("The number of maps in a stack", count, 1, limits.MAX_SKIES)
    return [f"{sky}:" for sky in range(count)] if cube else range(count)


def on_disk(
    stream: streams.Stream,
    path: Path,
    start: int,
    dtype: np.dtype,
    physical: Callable[[Array], Array],
    fortran: bool = False,
) -> Reader:
    """Return the reader of an array that is stored in a file from byte `start` on."""

    def read(layout: StackShape, index: int, size: int) -> Array:
        stream.seek(start)
        streams.check_room(stream, layout.count * layout.size * dtype.itemsize, path)
        if layout.lead and fortran:
            index = index // layout.lead[1] + index % layout.lead[1] * layout.lead[0]
        if layout.by_row != fortran:
            stream.seek(start + index * layout.size * dtype.itemsize)
            return physical(streams.read_rows(stream, path, dtype, size, dtype.itemsize))
        width, offset = layout.count * dtype.itemsize, index * dtype.itemsize
        return physical(streams.read_rows(stream, path, dtype, size, width, offset))

    return read


def in_memory(array: Any, physical: Callable[[Any], Array]) -> Reader:
    """Return the reader of anything that is indexed as NumPy's arrays are."""

    def read(layout: StackShape, index: int, size: int) -> Array:
        pixels = slice(size)
        row = divmod(index, layout.lead[1]) if layout.lead else (index,)
        parts = iter([pixels] if layout.count == 1 else [*row, pixels] if layout.by_row else [pixels, index])
        return physical(array[tuple(0 if length == 1 else next(parts) for length in array.shape)]).reshape(-1)

    return read


@dataclass(frozen=True)
class _Maps:
    """The first `size` pixels of each map, read when they are asked for."""

    layout: StackShape
    read: Reader
    size: int

    def __len__(self) -> int:
        return self.layout.count

    def __getitem__(self, index: int) -> Array:
        return self.read(self.layout, index, self.size)


def _no_stack(shape: Sequence[int], name: str) -> ShwError:
    if len(shape) > 2 and any(map(_could_be_map, (shape[0], shape[-1]))):
        return ShwError(
            f"The shape of {name} is {tuple(shape)}, but a stack of maps has the axes (sky, pixel) or "
            "(sky, field, pixel). Take one field of it first."
        )
    return ShwError(
        f"The shape of {name} is {tuple(shape)}: that is an image, not a HEALPix map. Nor is it a stack of "
        "maps, which has 12 × Nside² values along one axis, with an Nside that is a power of two."
    )


def _index(layout: StackShape, request: ReadRequest) -> int:
    name, count, text = request.name, layout.count, str(request.column).strip()
    if text.isdecimal() and int(text) < count:
        return int(text)
    stack = f"a stack of {count:,} maps of Nside {grid.nside_of(layout.size)}"
    choose = "Choose one with ", option_for(request.role, "column"), f", from 0 to {count - 1}."
    if request.column is not None:
        raise NoSuchColumn(f"{name} has no column {text!r}: it is {stack}. ", *choose)
    if count > FEW:
        squarish = layout.size <= 2 * count <= 4 * layout.size
        doubt = " If it is an image, reproject it to HEALPix first." if squarish else ""
        raise ShwError(f"{name} is {stack}. ", *choose, doubt)
    error = SeveralColumns(f"{name} is {stack}. ", *choose)
    error.names, error.candidates = [""] * count, range(count)
    raise error


def _from_cube(cube: StackShape, read: Reader, request: ReadRequest) -> Column:
    """Read one field of one sky, which are asked for as SKY:FIELD. Three fields are taken as I, Q and U."""
    axis, (sky, field) = _sky_axis(cube), split_table(request.column)
    skies, fields = cube.lead[axis], cube.lead[1 - axis]
    if sky is None or not sky.isdecimal() or int(sky) >= skies:
        stack = f"{request.name} is a stack of {skies:,} skies with {fields} fields each. "
        example = option_for(request.role, "column", "0:0")
        raise ShwError(stack, "Choose a sky and its field, both counted from 0, as in ", example, ".")
    is_stokes = fields == len(_STOKES)
    column = choose(_STOKES if is_stokes else [""] * fields, field, request.role, request.name)
    if field is None:
        column.assumed.add("column")
    first, second = (column.index, int(sky)) if axis else (int(sky), column.index)
    column.values, column.table = read(cube, first * cube.lead[1] + second, cube.size), sky
    column.spin2 = is_stokes and column.index > 0
    return column


def read_stack(
    shape: Sequence[int], read: Reader, request: ReadRequest, label: str = "", nside: Any = None
) -> Column:
    """Read the wanted map of an array. `label` is the map's name, if the array holds only one."""
    name, layout = request.name, layout_of(shape, nside)
    if cube := _cube(shape):
        request.check_size(cube.size)
        return _from_cube(cube, read, request)
    if layout is None:
        raise _no_stack(shape, name)
    request.check_size(layout.size)
    if layout.count == 1 and is_whole(layout.size):
        request.check_ordered(layout.size)
    maps = _Maps(layout, read, layout.size)
    if layout.count <= 1 or not is_whole(layout.size):
        return from_columns([label if layout.count == 1 else ""] * layout.count, maps, request)
    if layout.count <= FEW and directions.could_list(replace(maps, size=min(_GLANCE, layout.size))):
        return from_columns([""] * layout.count, maps, request)
    index = _index(layout, request)
    column = Column(maps[index], index=index)
    if _could_be_map(layout.count) and (nside is None or layout.count == layout.size):
        column.findings.append(of_skies.stack_axis_assumed(name, layout.by_row))
    return column
