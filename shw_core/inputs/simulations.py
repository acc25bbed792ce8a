"""Opening a set of the user's own simulations."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import Option, ShwError
from ..checks.ordering import check_ordering, other_ordering
from ..files import listing, units
from ..files.maps import reading_of
from ..files.reading import Reading
from ..findings import Finding, of_models
from ..findings.of_skies import SPIN_2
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


def _like_the_datas(sky: Sky, spin2: bool) -> tuple[str, ...]:
    """The columns that would hold what the data's does."""
    own = sky.reading.column
    letter = re.search(r"(?<![A-Z])[QU](?![A-Z])", own.upper()) if own and spin2 else None
    return (*([own] if own else []), *(name.format(letter[0]) for name in _STOKES if letter))


def _refuse_the_data(sky: Sky, members: list[listing.Member]) -> None:
    for member in members if sky.reading.path else ():
        same_row = member.row is None or str(member.row) == sky.reading.column
        with contextlib.suppress(OSError):
            if isinstance(member.source, Path) and same_row and member.source.samefile(str(sky.reading.path)):
                raise data_among_them(member.name)


def open_set(sky: Sky, files: SimulationFiles, role: str) -> OpenedSet:
    """List a set of simulations and read its first map, so that most faults show before any long work."""
    options = {name: value for name, value in vars(files).items() if value is not None}
    source = options.pop("source")
    if isinstance(source, str | Path):
        label, source = str(source), Path(source).expanduser().absolute()
    else:
        label = (
            f"the function {getattr(source, '__name__', '')}".strip()
            if callable(source)
            else f"the {role} given"
        )
        source = list(source) if hasattr(source, "__next__") else source
    if "unit" in options:
        options["unit"] = units.temperature_option(options["unit"], "simulations_unit")
    own, spin2 = sky.reading, any(finding.is_a(*SPIN_2) for finding in sky.findings)
    unit = (own.unit or sky.unit) if sky.unit else ""
    ordering = "ring" if own.ordering == "RING" else "nested"
    skies = SkySet(
        label, source, role, tuple(options.items()), _like_the_datas(sky, spin2), ordering, unit, spin2
    )
    members = skies.members()
    if role == "simulations" and not callable(source) and len(members) < limits.MIN_SKIES:
        raise ShwError(
            f"A null needs at least {limits.MIN_SKIES} simulations, and there are {len(members)} in {label}."
        )
    _refuse_the_data(sky, members)
    found = skies.read(first := members[0])
    values = Loader(sky.footprint)(skies, first, found)
    if not np.ptp(values[sky.footprint.drawn_mask]):
        raise ShwError(f"{first.name} is constant where the data are observed, so it is no simulated map.")
    if "ordering" in found.assumed:
        nested = found.values if ordering == "nested" else grid.to_nested(found.values)
        if check_ordering(nested, ordering):
            likely = other_ordering(ordering)
            seen = (
                f"No ordering is stated for the {role}, and {first.name} is smoother as "
                f"{likely.upper()} than "
            )
            raise ShwError(
                seen, f"as {ordering.upper()}, the data's. Give ", Option("simulations_ordering", likely), "."
            )

    findings, nside, stored = [], grid.nside_of(found.values.size), skies.stored_unit(found)
    found.assumed |= {"unit"} if not (units.parse_unit(found.unit) or "unit" in options) else set()
    found.assumed |= {"frame"} if found.frame is None else set()
    if stored != unit and stored in units.IN_MICROKELVIN:
        findings.append(of_models.simulations_rescaled(role, stored, unit))
    if nside > sky.footprint.file_nside:
        findings.append(of_models.simulations_averaged(role, nside))
    if found.frame and found.frame != sky.frame:
        findings.append(of_models.simulations_turned(role, found.frame, sky.frame))
    found.unit, found.frame = stored or None, found.frame or sky.frame
    count = "" if callable(source) else f"{len(members):,} map{'s' * (len(members) > 1)} of "
    reading = reading_of(
        found, first.source if isinstance(first.source, Path) else values, role, kind=f"{count}Nside {nside}"
    )
    column = None if first.row is not None else reading.column
    return OpenedSet(skies, (replace(reading, file=label, column=column, path=None),), tuple(findings))
