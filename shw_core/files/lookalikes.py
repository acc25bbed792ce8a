"""What is given in place of a map by mistake: harmonic coefficients, power spectra and beams.

Their lengths do not give them away. A spectrum up to l = 3 Nside − 1 has the size of a smaller map.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..base import limits
from ..base.advice import Option, ShwError
from ..sphere import grid
from ..sphere.grid import Array
from . import directions
from .columns import ELL_NAMES, INDEX_NAMES, is_whole, plain

_CURVES = {
    "spectrum": ("a power spectrum", Option("spectrum")),
    "beam": ("a beam window", Option("beam")),
    "either": ("a power spectrum or a beam window", Option("spectrum"), " or ", Option("beam")),
}
# Names that no map's column has; and those that tell only in a table that is no map's size.
_SURE = {
    "spectrum": "[CD](?:EL)?L(?:TT)?|POWERSPECTRUM",
    "beam": "B(?:EL)?L|INTBEAM",
    "either": "GRADIENT|CURL",
}
_LIKELY = {"spectrum": "TT", "beam": "BEAM|WINDOW"}
_TITLES = {"spectrum": "POWER.?SPECTRUM", "beam": "WINDOW|BEAM.?TRANSFER|BEAMTF"}
_TO_MAP = "Make a map of them with healpy.alm2map, and save it with healpy.write_map."


class NotAMap(ShwError):
    """The values are harmonic coefficients, a spectrum or a beam, and not the pixels of a map."""


def complex_values(name: str) -> NotAMap:
    return NotAMap(
        f"The values of {name} are complex, as harmonic coefficients a_lm are; a map holds real numbers. "
        "Make a map of a_lm with healpy.alm2map. Of a field such as Q + iU, give one part."
    )


def _alm(name: str) -> NotAMap:
    return NotAMap(f"The values of {name} are harmonic coefficients a_lm, not pixels. {_TO_MAP}")


def _curve(name: str, kind: str, verb: str = "are", remark: str = "") -> NotAMap:
    title, *options = _CURVES[kind]
    start = f"The values of {name} {verb} {title}, not a HEALPix map. Give it with "
    return NotAMap(start, *options, f", beside a map.{remark}")  # type: ignore[arg-type]


def names_alm(names: Sequence[str]) -> bool:
    """Tell whether some column names are those of a table of harmonic coefficients."""
    keys, text = set(map(plain, names)), " ".join(names).upper()
    parts = all(re.search(rf"(?<![A-Z]){part}(?![A-Z])", text) for part in ("RE(AL)?", "IM(AG(INARY)?)?"))
    numbered = bool(keys & {"L", "ELL"} and keys & {"M", "EM", "EMM"})
    by_pixel = bool(keys & set(INDEX_NAMES) - {"INDEX"})
    return not by_pixel and (
        parts or numbered or any(key.startswith("ALM") and key != "ALMA" for key in keys)
    )


def _matching(patterns: Mapping[str, str], keys: Sequence[str]) -> str | None:
    return next((kind for kind in patterns if any(re.fullmatch(patterns[kind], key) for key in keys)), None)


def check_names(names: Sequence[str], size: int, header: Mapping[str, Any], name: str) -> None:
    """Refuse a table of `size` rows whose column names or keywords show that it is not a map."""
    keys, whole = list(map(plain, names)), is_whole(size)
    if (whole and ("ORDERING" in header or size > limits.MAX_ELL)) or directions.named(names)[1]:
        return
    if not whole and names_alm(names):
        raise _alm(name)
    if set(keys) & set(INDEX_NAMES) or str(header.get("INDXSCHM")).strip().upper() == "EXPLICIT":
        return
    if "C_" not in "".join(names).upper():  # then CELL is a grid's cell, and not C_ell
        keys = [key for key in keys if key != "CELL"]
    title = str(header.get("EXTNAME", "")).upper()
    kind = _matching(_SURE, keys) or next((role for role in _TITLES if re.search(_TITLES[role], title)), None)
    # Of what healpy writes, only spectra and beams carry its name and no grid.
    of_l = bool(set(keys) & set(ELL_NAMES)) or (header.get("CREATOR") == "healpy" and "NSIDE" not in header)
    if of_l or not whole:
        kind = kind or _matching(_LIKELY, keys)
    if kind or of_l:
        raise _curve(name, kind or "either")


def _are_l_and_m(ell: Array, m: Array) -> bool:
    if not (0 <= ell.min() <= 2 and (np.abs(m) <= ell).all() and not (ell % 1).any() and not (m % 1).any()):
        return False
    return bool(3 <= np.count_nonzero(m == 0) == np.ptp(ell) + 1 <= ell.size / 1.5)


def _is_alm_index(index: Array) -> bool:
    """Tell whether these are HEALPix's l² + l + m + 1, for each l from 2 or less and m from 0 to l."""
    if not (index.size >= 10 and 1 <= index.min() <= 7):
        return False
    ell = np.floor(np.sqrt(index - 1))
    m = index - 1 - ell * (ell + 1)
    return bool(m.min() >= 0) and _are_l_and_m(ell, m)


def numbers_alm(first: Array, second: Array) -> bool:
    """Tell whether a table's first two columns number harmonic coefficients."""
    return first.size >= 10 and (
        _is_alm_index(first) or _are_l_and_m(first, second) or _are_l_and_m(second, first)
    )


def check_index(index: Array, name: str) -> None:
    """Refuse a column of supposed pixel numbers that numbers harmonic coefficients."""
    if not is_whole(index.size) and _is_alm_index(index):
        raise _alm(name)


def _is_beam(values: Array) -> bool:
    """Tell whether values run like a beam: from 1, falling ever faster, and not rising while large."""
    drops = -np.diff(values[1:])
    starts = abs(values[1] - 1) < 0.05 and 0 <= 1.5 * drops[0] < drops[2:8].mean() and drops[1:8].all()
    return bool(starts and (drops[values[2:] > 0.05] >= 0).all())


def _is_spectrum(values: Array) -> bool:
    """Tell whether values run like a spectrum: only the first two are 0, or they fall steeply for good."""
    low = values[2:64]
    if not ((low > 0).all() and np.median(np.abs(np.diff(np.log(low)))) < 0.4):
        return False
    if not values[:2].any() and (values[2:] > 0).all() and (low % 1).any():
        return True
    octaves = np.array([np.median(values[2**k : 2 ** (k + 1)]) for k in (2, 3, 4)])
    return bool(
        (octaves[:-1] > 1.5 * octaves[1:]).all() and octaves[0] > 20 * values[values.size // 2 :].max()
    )


def _is_smooth(values: Array) -> bool:
    bend, slope = (np.median(np.abs(np.diff(values, order))) for order in (2, 1))
    return bool((values >= 0).all() and bend < 0.3 * slope)


def _curve_in(values: Array, loosely: bool) -> str | None:
    if not (32 <= values.size <= limits.MAX_ELL + 1 and np.isfinite(values[2:]).all()):
        return None
    if _is_beam(values):
        return "beam"
    return "spectrum" if _is_spectrum(values) else "either" if loosely and _is_smooth(values) else None


def check_values(values: Array, name: str) -> None:
    """Refuse what has a map's size or numbering, but plainly is a function of l."""
    if kind := _curve_in(values, loosely=False):
        raise _curve(name, kind, "run like", " If it is a map after all, save it with healpy.write_map.")


def wrong_size(columns: Any, name: str) -> ShwError:
    """Return the error for columns that are not a map's length, which says what they seem to be."""
    first, *others = (columns[index] for index in range(min(len(columns), 2)))
    size = first.size
    if size and others:
        if numbers_alm(first, others[0]):
            return _alm(name)
        if first[0] >= 0 and (np.diff(first) >= 1).all():
            first = others[0]
    count = f"{size:,} values, but a HEALPix map has 12 × Nside² (3,072, 12,288, …)."
    if kind := _curve_in(first, loosely=not grid.is_map_size(size)):
        return _curve(name, kind, "run like", "" if grid.is_map_size(size) else f" There are {count}")
    if grid.is_map_size(size):
        return ShwError(
            f"{name} has Nside {math.isqrt(size // 12)}; shw needs an Nside that is a power of two."
        )
    lmax = math.isqrt(2 * size) - 1
    if lmax >= 16 and (lmax + 1) * (lmax + 2) == 2 * size:
        count += f" That is the number of harmonic coefficients a_lm up to l = {lmax}. {_TO_MAP}"
    return ShwError(f"{name} has {count}")
