"""From the user's options to the sets of a model, with what was read and what was paired."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import Advice, NoVerdict, Option, ShwError
from ..checks import ordering as inspection
from ..files import listing, units
from ..files.maps import reading_of
from ..files.reading import Reading
from ..model.sets import Loader, SkySet
from ..sky.sky import Sky
from ..sphere import grid

_STOKES = ("{}_STOKES", "{}_POLARISATION", "{}_POLARIZATION", "STOKES_{}", "{}")
_FEW_NOISES = 20


class Opened(NamedTuple):
    skies: SkySet
    inputs: tuple[Reading, ...]
    notes: tuple[str, ...]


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


def data_among_them(name: str) -> ShwError:
    return ShwError(
        f"The data are themselves among the simulations, as {name}. Take that one out of the set."
    )


def open_set(sky: Sky, source: Any, role: str, options: dict[str, Any]) -> Opened:
    """Its first map is read, so that most faults show before any long work."""
    if isinstance(source, str | Path):
        label, source = str(source), Path(source).expanduser().absolute()
    else:
        label = (
            f"the function {getattr(source, '__name__', '')}".strip()
            if callable(source)
            else f"the {role} given"
        )
        source = list(source) if hasattr(source, "__next__") else source
    options = {name: value for name, value in options.items() if value is not None}
    if "unit" in options:
        options["unit"] = units.temperature_option(options["unit"], "simulations_unit")
    own, spin2 = sky.reading, any(isinstance(one, NoVerdict) for one in sky.warnings)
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
        if inspection.ordering_warnings(nested, ordering):
            likely = inspection.other_ordering(ordering)
            seen = (
                f"No ordering is stated for the {role}, and {first.name} is smoother as "
                f"{likely.upper()} than "
            )
            raise ShwError(
                seen, f"as {ordering.upper()}, the data's. Give ", Option("simulations_ordering", likely), "."
            )

    notes, nside, stored = [], grid.nside_of(found.values.size), skies.stored_unit(found)
    found.assumed |= {"unit"} if not (units.parse_unit(found.unit) or "unit" in options) else set()
    found.assumed |= {"frame"} if found.frame is None else set()
    if stored != unit and stored in units.IN_MICROKELVIN:
        notes.append(
            f"The {role} are in {stored} and the data {f'in {unit}' if unit else 'are taken as µK'}; both "
            "are tested in µK."
        )
    if nside > sky.footprint.file_nside:
        notes.append(
            f"The {role} have Nside {nside}, and are averaged down, as the data are taken to have been."
        )
    if found.frame not in (None, sky.frame):
        notes.append(
            f"The {role} are {found.frame}, and are turned into the data's {sky.frame} frame. The data "
            "took no "
            "such step, so do not trust a result that rests on the finest scale alone."
        )
    found.unit, found.frame = stored or None, found.frame or sky.frame
    count = "" if callable(source) else f"{len(members):,} map{'s' * (len(members) > 1)} of "
    reading = reading_of(
        found, first.source if isinstance(first.source, Path) else values, role, kind=f"{count}Nside {nside}"
    )
    column = None if first.row is not None else reading.column
    return Opened(skies, (replace(reading, file=label, column=column, path=None),), tuple(notes))


def pairing_notes(skies: list[listing.Member] | int, noises: list[listing.Member]) -> tuple[str, ...]:
    """What noise goes with which sky, and what using one twice does. A number stands for drawn skies."""
    numbers = range(skies) if isinstance(skies, int) else [one.number for one in skies]
    places = listing.pair(numbers, [one.number for one in noises])
    names = (lambda at: f"sky {at}") if isinstance(skies, int) else (lambda at: skies[at].name)
    examples = ", and ".join(f"{names(at)} takes {noises[places[at]].name}" for at in (0, len(places) - 1))
    notes, used = [f"Noise is paired with the skies by number: {examples}."], len(set(places))
    if used < len(places):
        notes.append(
            Advice(
                f"{used:,} noise map{'s' * (used > 1)} serve{'s' * (used == 1)} {len(places):,} skies in "
                "turn, so the "
                "skies are not independent. Where noise dominates, p is only as sure as that many skies "
                "make it: "
                f"its error is larger than is quoted, and it means little below {1 / (used + 1):.2g}.",
            )
        )
    return tuple(notes)


def few_noises_warning(count: int | None) -> tuple[str, ...]:
    if count is None or count >= _FEW_NOISES:
        return ()
    few = (
        f"{count} noise map{'s' * (count > 1)} cannot show how noise varies, so noise alone may "
        "fail this test. "
    )
    return (f"{few}Give at least {_FEW_NOISES}, and better 100.",)
