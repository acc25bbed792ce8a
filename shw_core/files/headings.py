"""Telling a row of column names from a title that happens to have as many words."""

import re
from collections.abc import Sequence

from .columns import INDEX_NAMES, PREFERRED, plain

# Words that titles have and columns do not.
_PROSE = frozenset(
    """THE OF IN FOR FROM AND WITH AT ON MY OUR THIS IS SIMULATED SIMULATION SPECTRUM SPECTRA MAPS SKY
    DATA FILE TABLE FUNCTION""".split()  # noqa: SIM905
)
_KNOWN = frozenset(
    [
        *INDEX_NAMES,
        *(name for names in PREFERRED.values() for name in names if name != "MAP"),
        *"ELL MULTIPOLE LEFF LMIN LMAX DLTT CLTT DELL CELL BEAM POWER WEIGHT THETA GLON GLAT".split(),  # noqa: SIM905
        *("LONG", "LONGITUDE", "LATITUDE"),
    ]
)


def _looks_like_name(word: str) -> bool:
    key = plain(word)
    return (
        key in _KNOWN or (len(key) <= 3 and key not in ("MAP", "CMB")) or bool(re.search(r"[\d_\[(]", word))
    )


def is_title(cells: Sequence[str], spaced: bool) -> bool:
    """Tell whether a row of cells is a title. `spaced` says that only spaces parted them, as in prose."""
    words = [plain(word) for cell in cells if spaced or " " in cell for word in cell.split()]
    named = any(plain(cell) in (*INDEX_NAMES, "L", "ELL", "MULTIPOLE") for cell in cells)
    return bool(_PROSE.intersection(words)) and not named


def are_names(cells: Sequence[str], spaced: bool) -> bool:
    """Tell whether cells that are no obvious title look enough like names to choose a column by."""
    likely = list(map(_looks_like_name, cells))
    return not spaced or plain(cells[0]) in _KNOWN or 2 * sum(likely) > len(likely)
