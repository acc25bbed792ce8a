"""A set of the user's simulated maps, and bringing each through the data's first step."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import Option, ShwError
from ..files import listing, units
from ..files.columns import Column, NoSuchColumn, SeveralColumns
from ..files.listing import Member
from ..files.maps import read_map
from ..findings import Finding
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
    antenna: bool = False  # whether the data are in antenna temperature
    terms: tuple["SkySet", ...] = ()  # the sets of which this one is the sum
    # What doubts a few of its maps raise, under the data's steps. The checks lie above the simulation.
    examine: Callable[["SkySet", Sequence[Member], Footprint], Sequence[Finding]] | None = None
    _doubts: dict[str, tuple[Finding, ...]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def sum_of(cls, terms: Sequence["SkySet"]) -> "SkySet":
        """Make the set whose every map is the sum of one map from each of several sets."""
        if len(terms) == 1:
            return terms[0]
        label, sources = " + ".join(term.label for term in terms), [term.source for term in terms]
        return replace(terms[0], label=label, source=sources, terms=tuple(terms))

    @property
    def is_endless(self) -> bool:
        """Whether a function gives the maps, or a term of them, as many as it is asked for."""
        return any(callable(term.source) for term in self.terms or (self,))

    @property
    def size(self) -> int | None:
        """The number of maps, or None if it is endless."""
        return None if self.is_endless else len(self.members())

    def doubts(self, members: Sequence[Member], footprint: Footprint, state: str) -> tuple[Finding, ...]:
        """Examine some members. The answer is kept for as long as `state` names them and the steps."""
        if self.examine and state not in self._doubts:
            self._doubts[state] = tuple(self.examine(self, members, footprint))
        return self._doubts.get(state, ())

    def terms_of(self, member: Member) -> list[tuple["SkySet", Member]]:
        """List the maps that are added to make a member, each with its set."""
        return list(zip(self.terms, member.source, strict=True)) if self.terms else [(self, member)]

    def _sums(self, count: int) -> list[Member]:
        """Pair each map of the longest term with one of every other, by number. A function is the longest."""
        listed = {term: term.members() for term in self.terms if not term.is_endless}
        functions = [term for term in self.terms if term.is_endless]
        leading = functions[0].members(count) if functions else max(listed.values(), key=len)
        numbers, columns = [member.number for member in leading], []
        for term in self.terms:
            members = listed.get(term) or term.members(count)
            columns.append([members[at] for at in listing.pair(numbers, [each.number for each in members])])
        return [
            Member(
                " + ".join(each.name for each in row), number, row, None, all(each.numbered for each in row)
            )
            for number, row in zip(numbers, zip(*columns, strict=True), strict=True)
        ]

    def members(self, count: int = 1) -> list[Member]:
        """List all the maps, or the first `count` if the source is a function."""
        if self.source is None:
            option = Option(self.role.replace(" ", "_"))
            raise ShwError(f"A stored null does not hold its {self.role}. Give them again with ", option, ".")
        if self.terms:
            return self._sums(count)
        if callable(self.source):
            return [Member(f"sky {at} of {self.label}", at, self.source, None, True) for at in range(count)]
        return listing.members_of(self.source, self.label)

    def _read(self, member: Member, source: Any) -> Column:
        given = dict(self.given)
        ordering, frame = given.get("ordering"), given.get("frame")
        read = partial(
            read_map, source, ordering=ordering, frame=frame, fallback=self.ordering, reorder=False
        )
        if isinstance(member.row, int):
            return read(column=member.row)
        table = member.row or ""
        if (column := given.get("column")) is not None:
            return read(column=f"{table}{column}" if table else column)
        for column in (name for name in self.columns if not name.isdecimal()):
            with suppress(NoSuchColumn):
                return read(column=table + column)
        try:
            return read(column=member.row)
        except SeveralColumns:
            if not (self.columns and self.columns[0].isdecimal()):
                raise
            return read(column=table + self.columns[0])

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
        if self.terms:
            return " + ".join(term.stamp(part) for term, part in self.terms_of(member))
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
        if (ratio := units.ratio(unit, self.unit)) is not None:
            return ratio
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
        self.footprint, self._averages = footprint, dict[int, Average]()
        self.mask, self.nside = footprint.drawn_mask, grid.nside_of(footprint.drawn_mask.size)

    def _average(self, nside: int) -> Average:
        """Get the step that averages from `nside`. A map finer than the data's file gets the same mask."""
        with _BUILDING:
            if nside not in self._averages:
                average = self.footprint.first_average or Average(self.mask, self.nside)
                if nside > average.takes:
                    average = Average(masks.resize_mask(average.observed, nside, 1), self.nside)
                self._averages[nside] = average
            return self._averages[nside]

    def __call__(self, skies: SkySet, member: Member, column: Column | None = None) -> Array:
        """Load a map as NESTED float64, known in all of `mask`. Give `column` if it is read already."""
        if skies.terms:
            return np.sum([self(*term) for term in skies.terms_of(member)], axis=0)
        taken = [step.record for step in getattr(member.source, "steps", ())]
        if taken and taken == [step.record for step in self.footprint.steps]:  # it is a Sky like the data
            return np.asarray(member.source.without_smoothing.values)
        column, frame = column or skies.read(member), self.footprint.frame
        values, nside, nested = column.values, grid.nside_of(column.values.size), column.ordering == "nested"
        if nside < self.footprint.file_nside:
            raise ShwError(
                f"{member.name} has Nside {nside}, coarser than the data's file "
                f"({self.footprint.file_nside}), so it cannot take the data's steps. Give finer maps, or a "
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
