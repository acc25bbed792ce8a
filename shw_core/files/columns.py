"""What every map reader returns, and choosing among columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .. import grid, limits
from ..errors import ShwError
from ..grid import Array

# Column names that hold each kind of map, best first. LAMBDA's DMR cut is its N_OBS column.
PREFERRED = {
    "map": ("TEMPERATURE", "ISTOKES", "T", "I", "TEMP", "SIGNAL", "INTENSITY", "STOKESI", "MAP", "IML"),
    "mask": ("MASK", "TMASK", "NOBS"),
    "noise": ("SIGMA", "RMS", "NOISE", "ERROR", "SERROR", "IICOV", "VARIANCE"),
}
INDEX_NAMES = ("PIXEL", "PIX", "IPIX", "PIXNUM", "INDEX", "HPXPIX", "HEALPIX")
_POLARISATION = re.compile(r"(STOKES)?[QU](STOKES|POLARI[SZ]ATION)?")


@dataclass
class Column:
    """One map as it was stored: floats in the file's order, NaN where there is no value."""

    values: Array
    name: str = ""
    unit: str | None = None
    ordering: str | None = None
    frame: str | None = None
    notes: list[str] = field(default_factory=list)


def plain(name: str) -> str:
    """A column's name without case, punctuation or a bracketed unit."""
    return re.sub(r"[\[(].*|[^A-Z0-9]", "", name.upper())


def check_nside(nside: int, source: str, largest: int) -> None:
    if nside > largest:
        raise ShwError(f"{source} has Nside {nside}; the limit is {largest}.")
    if nside < 1:
        raise ShwError(f"{source} states an Nside of {nside}.")
    grid.nside_of(12 * nside**2, source)


def pixels_at_most(nside: int = limits.MAX_READ_NSIDE) -> int:
    return 12 * nside**2


def choose(
    names: Sequence[str], wanted: str | int | None, role: str, source: str, notes: list[str], *, first: bool
) -> int:
    """The index of the column to read. `first` allows falling back on column 0, as FITS maps expect."""
    listing = ", ".join(f"{index} ({name})" if name else str(index) for index, name in enumerate(names[:20]))
    keys = [plain(name) for name in names]
    if not names:
        raise ShwError(f"{source} has no column of numbers.")
    if wanted is not None:
        text = str(wanted).strip()
        if text in names:
            return names.index(text)
        if text.isdecimal() and int(text) < len(names):
            return int(text)
        if plain(text) and plain(text) in keys:
            return keys.index(plain(text))
        raise ShwError(f"{source} has no column {text!r}. Its columns are {listing}.")
    if len(names) == 1:
        return 0
    for key in PREFERRED[role]:
        if key in keys:
            return keys.index(key)
    if first and not _POLARISATION.fullmatch(keys[0]):
        notes.append(f"{source} has columns {listing}; the first is used.")
        return 0
    problem = "no temperature column" if role == "map" and any(names) else "several columns"
    remedy = "Choose one with --column" if role == "map" else f"Save the {role} in a file of its own"
    raise ShwError(f"{source} has {problem}: {listing}. {remedy}.")
