"""What every map reader returns, and choosing among columns."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..base import limits
from ..base.advice import ShwError, option_for
from ..findings import Finding, of_skies
from ..sphere import grid
from ..sphere.grid import Array

ORDERINGS = ("ring", "nested")
TEMPERATURE_NAMES = tuple("TEMPERATURE ISTOKES T I TEMP SIGNAL INTENSITY STOKESI MAP IML".split())  # noqa: SIM905
# Column names that hold each kind of map, best first.
PREFERRED = {
    "map": TEMPERATURE_NAMES,
    "mask": ("MASK", "TMASK"),
    "noise": ("SIGMA", "RMS", "NOISE", "ERROR", "SERROR", "IICOV", "VARIANCE", "IVAR", "NOBS", "HITS"),
}
INDEX_NAMES = ("PIXEL", "PIX", "IPIX", "PIXNUM", "INDEX", "HPXPIX", "HEALPIX")
ELL_NAMES = ("L", "ELL", "MULTIPOLE", "LEFF", "LMEAN", "LCENTRE", "LCENTER")
_POLARISATION = re.compile(r"(STOKES)?[QU](STOKES|POLARI[SZ]ATION)?")

Header = dict[str, Any]


@dataclass(frozen=True)
class ReadRequest:
    """What to read from the source that messages call `name`: a map, mask or noise map, and which column."""

    name: str
    role: str
    column: str | int | None
    largest: int  # Nside
    ordered: bool = True  # unless it is known that neither the user nor a header gives the ordering

    def check_size(self, size: int) -> None:
        if size > pixels_at_most(self.largest):
            error = TooFine(f"{self.name} has {size:,} pixels; the limit is Nside {self.largest}.")
            error.nside = math.isqrt(size // 12) if is_whole(size) else None
            raise error

    def unknown_order(self) -> ShwError:
        ordering = option_for(self.role, "ordering", ORDERINGS)
        return ShwError(f"The pixel order of {self.name} is unknown. Give ", ordering, ".")

    def check_ordered(self, size: int) -> None:
        """Refuse a large map of unknown ordering before it is read. A small one may yet be a spectrum."""
        if not self.ordered and size > limits.MAX_ELL + 1:
            raise self.unknown_order()


@dataclass
class Column:
    """One map as it was stored: floats in the file's order, NaN where there is no value."""

    values: Array
    name: str = ""
    unit: str | None = None
    ordering: str | None = None
    frame: str | None = None
    findings: list[Finding] = field(default_factory=list)
    index: int = 0
    table: str | None = None
    assumed: set[str] = field(default_factory=set)
    antenna: bool = False  # antenna, not thermodynamic, temperature
    spin2: bool = False  # one part of a spin-2 field, such as Stokes Q
    placed: bool = False  # by the pixels' directions, so that there is no ordering to choose
    saved: dict[str, object] = field(default_factory=dict)  # the keywords that `Sky.save` wrote

    @property
    def label(self) -> str:
        return self.name or str(self.index)


class TooFine(ShwError):
    """The header states a finer grid than may be read. `nside` is that grid's, if it is one."""

    nside: int | None


class NoSuchColumn(ShwError):
    """The column that was asked for does not exist."""


class SeveralColumns(ShwError):
    """More than one column could be meant. `names` are all of them, and `candidates` their indices."""

    names: Sequence[str]
    candidates: Sequence[int]


def plain(name: str) -> str:
    """Reduce a column's name to capitals and digits, without punctuation or a bracketed unit."""
    return re.sub(r"[\[(].*|[^A-Z0-9]", "", name.upper().replace("ℓ".upper(), "L"))


def check_nside(nside: int, source: str, largest: int) -> None:
    if nside > largest:
        error = TooFine(f"{source} has Nside {nside}; the limit is {largest}.")
        error.nside = nside if grid.is_nside(nside) else None
        raise error
    if nside < 1:
        raise ShwError(f"{source} states an Nside of {nside}.")
    grid.nside_of(12 * nside**2, source)


def pixels_at_most(nside: int = limits.MAX_READ_NSIDE) -> int:
    return 12 * nside**2


def is_whole(size: int) -> bool:
    """Tell whether so many values make a whole map, with an Nside that is a power of two."""
    return size % 12 == 0 and grid.is_map_size(size) and grid.is_nside(size // 12)


def listing(names: Sequence[str], indices: Sequence[int] | None = None) -> str:
    """List up to 20 columns by index and name, for a message."""
    chosen = range(len(names)) if indices is None else indices
    return ", ".join(f"{index} ({names[index]})" if names[index] else str(index) for index in chosen[:20])


def ask(
    names: Sequence[str], candidates: Sequence[int], role: str, source: str, problem: str
) -> SeveralColumns:
    """Return the error that asks the user to choose among the `candidates`."""
    error = SeveralColumns(
        f"{source} has {problem}: {listing(names, candidates)}. Choose one with ",
        option_for(role, "column"),
        ".",
    )
    error.names, error.candidates = names, candidates
    return error


def split_table(wanted: str | int | None) -> tuple[str | None, str | int | None]:
    """Split a column given as TABLE:COLUMN. Each part is a name or a number, and is None if it is empty."""
    if not isinstance(wanted, str) or ":" not in wanted:
        return None, wanted
    table, column = wanted.split(":", 1)
    return table.strip().upper() or None, column.strip() or None


def find(names: Sequence[str], wanted: str | int, role: str, source: str) -> int:
    """Return the index of the column that a user asked for, by name or by index."""
    text = str(wanted).strip()
    if text not in names and text.isdecimal() and int(text) < len(names):
        return int(text)
    matches = [index for index, name in enumerate(names) if name == text]
    matches = matches or [
        index for index, name in enumerate(names) if plain(text) and plain(name) == plain(text)
    ]
    if not matches:
        raise NoSuchColumn(f"{source} has no column {text!r}. Its columns are {listing(names)}.")
    if len(matches) > 1:
        raise ask(names, matches, role, source, f"the name {text!r} more than once, so give an index")
    return matches[0]


def choose(
    names: Sequence[str],
    wanted: str | int | None,
    role: str,
    source: str,
    *,
    first: bool = False,
    trusted: bool = True,
    skip: Sequence[int] = (),
) -> Column:
    """Choose the column to read, and return it without its values.

    `first` allows falling back on column 0, as FITS maps expect. Names that are not `trusted` may be a
    title's words, and choose nothing. The columns in `skip` are coordinates.
    """
    candidates = [index for index in range(len(names)) if index not in skip]
    keys = [plain(name) if trusted and index in candidates else "" for index, name in enumerate(names)]

    def column(index: int) -> Column:
        return Column(grid.NO_VALUES, names[index], index=index)

    if not candidates:
        raise ShwError(f"{source} has no column of values.")
    if wanted is not None:
        return column(find(names, wanted, role, source))
    if len(candidates) == 1:
        return column(candidates[0])
    for key in PREFERRED[role]:
        if keys.count(key) > 1:
            same = [index for index in candidates if keys[index] == key]
            raise ask(names, same, role, source, "several columns of one name")
        if key in keys:
            return column(keys.index(key))
    leading = keys[candidates[0]]
    other = _POLARISATION.fullmatch(leading) or leading in (*PREFERRED["mask"], *PREFERRED["noise"])
    if first and not other and (role == "map" or (role == "noise" and leading in TEMPERATURE_NAMES)):
        chosen = column(candidates[0])
        chosen.assumed.add("column")
        chosen.findings.append(of_skies.first_column_used(source, role, listing(names)))
        return chosen
    problem = "no temperature column" if role == "map" and any(keys) else "several columns"
    raise ask(names, candidates, role, source, problem)
