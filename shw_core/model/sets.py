"""A set of the user's simulated maps, and bringing each through the data's first step."""

import threading
from dataclasses import dataclass, replace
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

_OWN_OPTIONS = ("column", "ordering", "unit", "frame")
_BY_NEAREST_FROM = 8  # a map that is averaged down this far shows nothing of how it changed frame
_USERS_CODE = threading.Lock()  # a function may well seed NumPy's global generator
_BUILDING = threading.Lock()  # so that threads share one step, and with it its tables


@dataclass(frozen=True, eq=False)
class SkySet:
    """Where some maps are, and what stands for the facts that one does not state.

    It lists them afresh whenever it is asked, so a changed or added file is noticed. The model of a stored
    null has a set with no `source`.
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
        """None for a function, which has as many skies as it is asked for."""
        return None if callable(self.source) else len(self.members())

    def members(self, count: int = 1) -> list[Member]:
        """All of them; or `count`, of a function."""
        if self.source is None:
            raise ShwError(
                f"A stored null does not hold its {self.role}. Give them again with ", self.option, "."
            )
        if callable(self.source):
            return [Member(f"sky {at} of {self.label}", at, self.source) for at in range(count)]
        return listing.members_of(self.source, self.label)

    @property
    def option(self) -> Option:
        return Option(self.role.replace(" ", "_"))

    def _read(self, member: Member, source: Any) -> Column:
        given = dict(self.given)
        options: dict[str, Any] = {
            "ordering": given.get("ordering"),
            "frame": given.get("frame"),
            "fallback": self.ordering,
        }
        if member.row is not None or given.get("column") is not None:
            column = given["column"] if member.row is None else member.row
            return read_map(source, column=column, reorder=False, **options)
        for column in (one for one in self.columns if not one.isdecimal()):
            try:
                return read_map(source, column=column, reorder=False, **options)
            except NoSuchColumn:
                continue
        try:
            return read_map(source, reorder=False, **options)
        except SeveralColumns:
            if not (self.columns and self.columns[0].isdecimal()):
                raise
            return read_map(source, column=self.columns[0], reorder=False, **options)

    def read(self, member: Member) -> Column:
        """In the order of its file. Any error names the map."""
        source = member.source
        if callable(source):
            with _USERS_CODE:
                source = source(member.number)
        try:
            return self._read(member, source)
        except ShwError as error:
            parts = [
                replace(part, name=f"simulations_{part.name}")
                if isinstance(part, Option) and part.name in _OWN_OPTIONS
                else part
                for part in error.advice.parts
            ]
            raise ShwError(f"In {member.name}, among the {self.role}: ", *parts) from None

    def stamp(self, member: Member) -> str:
        """It changes when the map does."""
        if not isinstance(member.source, Path):
            found = self.read(member)
            return f"{digest(found.values)} {found.unit} {found.frame} {found.ordering}"
        try:
            file = member.source.stat()
        except OSError as error:
            raise ShwError(f"Cannot read {member.name}: {error.strerror}.") from None
        return f"{member.source} {member.row} {file.st_size} {file.st_mtime_ns} {file.st_ctime_ns}"

    def stored_unit(self, found: Column) -> str:
        return dict(self.given).get("unit") or units.parse_unit(found.unit) or self.unit

    def factor(self, found: Column, name: str) -> float:
        """What brings a map to the unit in which the data are analysed."""
        own = self.stored_unit(found)
        if own in units.IN_MICROKELVIN and (self.unit in units.IN_MICROKELVIN or not self.unit):
            return units.IN_MICROKELVIN[own]
        if own == self.unit or not self.unit:
            return 1.0
        raise ShwError(
            f"{name} is in {own}, which does not convert to the data's {self.unit}. If a header is wrong, "
            "give ",
            Option("unit"),
            " and ",
            Option("simulations_unit"),
            ".",
        )


class Loader:
    """Brings maps to the grid, the frame and the unit that the data had after their first averaging.

    Threads may share it.
    """

    def __init__(self, footprint: Footprint) -> None:
        self._footprint, self._averages = footprint, dict[int, Average]()
        self.mask, self.nside = footprint.drawn_mask, grid.nside_of(footprint.drawn_mask.size)

    def _average(self, nside: int) -> Average:
        """A map that is finer than the data's file is averaged under the same mask."""
        with _BUILDING:
            if nside not in self._averages:
                own = self._footprint.first_average or Average(self.mask, self.nside)
                if nside > own.takes:
                    own = Average(masks.resize_mask(own.observed, nside, 1), self.nside)
                self._averages[nside] = own
            return self._averages[nside]

    def __call__(self, skies: SkySet, member: Member, found: Column | None = None) -> Array:
        """A NESTED map in float64, with every pixel of `mask` known."""
        own, first = getattr(member.source, "steps", ()), self._footprint.steps
        if own and [step.record for step in own] == [
            step.record for step in first
        ]:  # a Sky that has taken them
            return np.asarray(member.source.without_smoothing.values)
        found, frame = found or skies.read(member), self._footprint.frame
        values, nside, nested = found.values, grid.nside_of(found.values.size), found.ordering == "nested"
        if nside < self._footprint.file_nside:
            raise ShwError(
                f"{member.name} has Nside {nside}, coarser than the data's file "
                f"({self._footprint.file_nside}), "
                "so it cannot take the data's steps. Give finer maps, or a file of the data that was "
                "lowered in "
                "the same way."
            )
        if found.frame not in (None, frame):
            if skies.spin2:
                raise ShwError(
                    f"{member.name} is {found.frame}, and one part of a spin-2 field cannot be made {frame}."
                )
            convert = frames.convert_map if nside >= _BY_NEAREST_FROM * self.nside else frames.convert_sky
            values, nested = (
                convert(values if nested else grid.to_nested(values), str(found.frame), frame),
                True,
            )
        if nside > self.nside:
            values = self._average(nside)(values) if nested else self._average(nside).of_ring(values)
        elif not nested:
            values = values[grid.ring_numbers(nside)]
        values = np.multiply(values, skies.factor(found, member.name), dtype=float)
        if missing := np.count_nonzero(self.mask & ~np.isfinite(values)):
            raise ShwError(
                f"{member.name} has no value in {missing:,} of the pixels that the data use. Mask the "
                "data there too, with ",
                Option("mask"),
                ".",
            )
        return values
