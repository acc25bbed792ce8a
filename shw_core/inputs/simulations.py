"""Opening a set of the user's own simulations."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..base import limits
from ..base.advice import Option, ShwError
from ..checks.ordering import check_ordering, other_ordering
from ..checks.sets import examine, refuse_several_series
from ..files import listing, units
from ..files.maps import reading_of
from ..files.reading import Reading
from ..findings import Finding, distinct, of_models
from ..findings.of_skies import SPIN_2, antenna_temperature
from ..model.fingerprints import data_among_them
from ..model.sets import Loader, SkySet
from ..sky.sky import Sky
from ..sphere import grid
from .keywords import SimulationFiles

_STOKES = ("{}_STOKES", "{}_POLARISATION", "{}_POLARIZATION", "STOKES_{}", "{}")


class OpenedSet(NamedTuple):
    """A set of simulations, with what was read and assumed of its first map."""

    skies: SkySet
    inputs: tuple[Reading, ...]
    findings: tuple[Finding, ...]


def _likely_columns(sky: Sky, spin2: bool) -> tuple[str, ...]:
    """Name the columns of a simulation that would hold what the data's column does."""
    column = sky.reading.column
    letter = re.search(r"(?<![A-Z])[QU](?![A-Z])", column.upper()) if column and spin2 else None
    return (*([column] if column else []), *(name.format(letter[0]) for name in _STOKES if letter))


def _refuse_the_data(sky: Sky, members: list[listing.Member]) -> None:
    for member in members if sky.reading.path else ():
        same_row = member.row is None or str(member.row) == sky.reading.column
        with contextlib.suppress(OSError):
            if isinstance(member.source, Path) and same_row and member.source.samefile(str(sky.reading.path)):
                raise data_among_them(member.name)


def open_set(sky: Sky, files: SimulationFiles, role: str) -> OpenedSet:
    """Open a set of simulations. Of noise there may be several sets, which are summed."""
    if role == "simulations":
        return _open_one(sky, files, role)
    sources = listing.sets_in(files.source, of_columns=files.column is not None)
    terms = [_open_one(sky, replace(files, source=source), role) for source in sources]
    summed = SkySet.sum_of([term.skies for term in terms])
    if summed.terms:
        _refuse_twice(summed)
    inputs = tuple(reading for term in terms for reading in term.inputs)
    return OpenedSet(summed, inputs, distinct(*(term.findings for term in terms)))


def _refuse_twice(summed: SkySet) -> None:
    seen: dict[object, SkySet] = {}
    for term in summed.terms:
        for member in term.members():
            if isinstance(member.source, Path) and seen.setdefault(member.source.resolve(), term) is not term:
                raise ShwError(f"{member.name} is in two sets of {summed.role}, and would be added twice.")


def _open_one(sky: Sky, files: SimulationFiles, role: str) -> OpenedSet:
    """List a set of simulations and read its first map, so that most faults show before any long work."""
    options = {name: value for name, value in vars(files).items() if value is not None}
    source = options.pop("source")
    if isinstance(source, str | Path):
        label, source = str(source), Path(source).expanduser().absolute()
    else:
        function = f"the function {getattr(source, '__name__', '')}".strip()
        label = function if callable(source) else f"the {role} given"
        source = list(source) if hasattr(source, "__next__") else source
    if "unit" in options:
        options["unit"] = units.temperature_option(options["unit"], "simulations_unit")
    of_data, spin2 = sky.reading, any(finding.is_a(*SPIN_2) for finding in sky.findings)
    unit = (of_data.unit or sky.unit) if sky.unit else ""
    ordering = "ring" if of_data.ordering == "RING" else "nested"
    antenna = any(finding.is_a(antenna_temperature) for finding in sky.findings)
    given, columns = tuple(options.items()), _likely_columns(sky, spin2)
    skies = SkySet(label, source, role, given, columns, ordering, unit, spin2, antenna, examine=examine)
    members = skies.members()
    if role == "simulations" and not callable(source) and len(members) < limits.MIN_SKIES:
        raise ShwError(
            f"A null needs at least {limits.MIN_SKIES} simulations, and there are {len(members)} in {label}."
        )
    _refuse_the_data(sky, members)
    column, load = skies.read(first := members[0]), Loader(sky.footprint)
    values = load(skies, first, column)
    load.refuse_constant(values, first.name)
    if "ordering" in column.assumed:
        nested = column.values if ordering == "nested" else grid.to_nested(column.values)
        if check_ordering(nested, ordering):
            likely = other_ordering(ordering)
            seen = f"No ordering is stated for the {role}, and {first.name} is smoother as {likely.upper()} "
            remedy = Option("simulations_ordering", likely)
            raise ShwError(seen, f"than as {ordering.upper()}, the data's. Give ", remedy, ".")
    refuse_several_series(skies, members, sky.footprint)

    findings, nside, stored = [], grid.nside_of(column.values.size), skies.stored_unit(column)
    if not (units.parse_unit(column.unit) or "unit" in options):
        column.assumed.add("unit")
    if column.frame is None:
        column.assumed.add("frame")
    if stored != unit and stored in units.IN_MICROKELVIN:
        findings.append(of_models.simulations_rescaled(role, stored, unit))
    if nside > sky.footprint.file_nside:
        findings.append(of_models.simulations_averaged(role, nside))
    if column.frame and column.frame != sky.frame:
        findings.append(of_models.simulations_turned(role, column.frame, sky.frame))
    column.unit, column.frame = stored or None, column.frame or sky.frame
    count = "" if callable(source) else f"{len(members):,} {'maps' if len(members) > 1 else 'map'} of "
    origin = first.source if isinstance(first.source, Path) else values
    reading = reading_of(column, origin, role, kind=f"{count}Nside {nside}")
    table, name = reading.table if first.row is None else None, None if first.row == 0 else reading.column
    reading = replace(reading, file=label, table=table, column=name, path=None)
    return OpenedSet(skies, (reading,), tuple(findings))
