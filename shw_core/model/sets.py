"""A set of the user's simulated maps, and bringing each through the data's first step."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import Option, ShwError
from ..files import listing, units
from ..files.columns import Column, NoSuchColumn, SeveralColumns
from ..files.listing import Member
from ..files.maps import read_map
from ..sphere import frames, grid, masks
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from ..sphere.steps import Average, digest

_SET_OPTIONS = ("column", "ordering", "unit", "frame")
_BY_NEAREST_FROM = 8  # a map that is averaged down this far shows nothing of how it changed frame
_USERS_CODE = threading.Lock()  # a function may well seed NumPy's global generator
_BUILDING = threading.Lock()  # so that threads share one step, and with it its tables


@dataclass(frozen=True, eq=False)
class SkySet:
    """A set of the user's maps: where they are, and what to assume where a map's file is silent.

    The maps are listed afresh whenever they are asked for, so a changed or added file is noticed. The model
    of a stored null has a set with no `source`.
    """

    label: str
    source: Any = None
    role: str = "simulations"
    given: tuple[tuple[str, Any], ...] = ()  # the options of `read_map` that overrule every file
    columns: tuple[str, ...] = ()  # to try, if none is given: those that are like the data's
    ordering: str = "nested"
    unit: str = ""  # of the data's file
    spin2: bool = False

    @property
    def size(self) -> int | None:
        """The number of maps, or None for a function, which gives as many as it is asked for."""
        return None if callable(self.source) else len(self.members())

    def members(self, count: int = 1) -> list[Member]:
        """List all the maps, or the first `count` if the source is a function."""
        if self.source is None:
            option = Option(self.role.replace(" ", "_"))
            raise ShwError(f"A stored null does not hold its {self.role}. Give them again with ", option, ".")
        if callable(self.source):
            return [Member(f"sky {at} of {self.label}", at, self.source) for at in range(count)]
        return listing.members_of(self.source, self.label)

    def _read(self, member: Member, source: Any) -> Column:
        given = dict(self.given)
        ordering, frame = given.get("ordering"), given.get("frame")
        read = partial(
            read_map, source, ordering=ordering, frame=frame, fallback=self.ordering, reorder=False
        )
        if member.row is not None or given.get("column") is not None:
            return read(column=given["column"] if member.row is None else member.row)
        for column in (name for name in self.columns if not name.isdecimal()):
            with suppress(NoSuchColumn):
                return read(column=column)
        try:
            return read()
        except SeveralColumns:
            if not (self.columns and self.columns[0].isdecimal()):
                raise
            return read(column=self.columns[0])

    def read(self, member: Member) -> Column:
        """Read one map, and leave its pixels in the order of its file. Any error names the map."""
        source = member.source
        if callable(source):
            with _USERS_CODE:
                source = source(member.number)
        try:
            return self._read(member, source)
        except ShwError as error:
            parts = [
                replace(part, name=f"simulations_{part.name}")
                if isinstance(part, Option) and part.name in _SET_OPTIONS
                else part
                for part in error.advice.parts
            ]
            raise ShwError(f"In {member.name}, among the {self.role}: ", *parts) from None

    def stamp(self, member: Member) -> str:
        """Make a text that changes whenever the map does."""
        if not isinstance(member.source, Path):
            column = self.read(member)
            return f"{digest(column.values)} {column.unit} {column.frame} {column.ordering}"
        try:
            file = member.source.stat()
        except OSError as error:
            raise ShwError(f"Cannot read {member.name}: {error.strerror}.") from None
        return f"{member.source} {member.row} {file.st_size} {file.st_mtime_ns} {file.st_ctime_ns}"

    def stored_unit(self, column: Column) -> str:
        """Tell a map's unit: the one that the user gave, or else its file's, or else the data's."""
        return dict(self.given).get("unit") or units.parse_unit(column.unit) or self.unit

    def factor(self, column: Column, name: str) -> float:
        """Find the factor that brings a map to the unit in which the data are analysed."""
        unit = self.stored_unit(column)
        if unit in units.IN_MICROKELVIN and (self.unit in units.IN_MICROKELVIN or not self.unit):
            return units.IN_MICROKELVIN[unit]
        if unit == self.unit or not self.unit:
            return 1.0
        raise ShwError(
            f"{name} is in {unit}, which does not convert to the data's {self.unit}. If a header is wrong, "
            "give ",
            Option("unit"),
            " and ",
            Option("simulations_unit"),
            ".",
        )


class Loader:
    """Brings maps to the grid, the frame and the unit that the data had after their first averaging.

    Several threads may use one loader at once.
    """

    def __init__(self, footprint: Footprint) -> None:
        self._footprint, self._averages = footprint, dict[int, Average]()
        self.mask, self.nside = footprint.drawn_mask, grid.nside_of(footprint.drawn_mask.size)

    def _average(self, nside: int) -> Average:
        """Get the step that averages from `nside`. A map finer than the data's file gets the same mask."""
        with _BUILDING:
            if nside not in self._averages:
                average = self._footprint.first_average or Average(self.mask, self.nside)
                if nside > average.takes:
                    average = Average(masks.resize_mask(average.observed, nside, 1), self.nside)
                self._averages[nside] = average
            return self._averages[nside]

    def __call__(self, skies: SkySet, member: Member, column: Column | None = None) -> Array:
        """Load a map as NESTED float64, known in all of `mask`. Give `column` if it is read already."""
        taken = [step.record for step in getattr(member.source, "steps", ())]
        if taken and taken == [step.record for step in self._footprint.steps]:  # it is a Sky like the data
            return np.asarray(member.source.without_smoothing.values)
        column, frame = column or skies.read(member), self._footprint.frame
        values, nside, nested = column.values, grid.nside_of(column.values.size), column.ordering == "nested"
        if nside < self._footprint.file_nside:
            raise ShwError(
                f"{member.name} has Nside {nside}, coarser than the data's file "
                f"({self._footprint.file_nside}), so it cannot take the data's steps. Give finer maps, or a "
                "file of the data that was lowered in the same way."
            )
        if column.frame not in (None, frame):
            if skies.spin2:
                raise ShwError(
                    f"{member.name} is {column.frame}, and one part of a spin-2 field cannot be made {frame}."
                )
            convert = frames.convert_map if nside >= _BY_NEAREST_FROM * self.nside else frames.convert_sky
            values = convert(values if nested else grid.to_nested(values), str(column.frame), frame)
            nested = True
        if nside > self.nside:
            values = self._average(nside)(values) if nested else self._average(nside).of_ring(values)
        elif not nested:
            values = values[grid.ring_numbers(nside)]
        values = np.multiply(values, skies.factor(column, member.name), dtype=float)
        if missing := np.count_nonzero(self.mask & ~np.isfinite(values)):
            raise ShwError(
                f"{member.name} has no value in {missing:,} of the pixels that the data use. Mask the "
                "data there too, with ",
                Option("mask"),
                ".",
            )
        return values

    def refuse_constant(self, values: Array, name: str) -> None:
        if not np.ptp(values[self.mask]):
            raise ShwError(f"{name} is constant where the data are observed, so it is no simulated map.")
