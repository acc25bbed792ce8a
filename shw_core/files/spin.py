"""Telling whether a column is one part of a spin-2 field, such as Stokes Q or a component of shear."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

_POLARISED = r"STOKES|POL(?:AR(?:I[SZ]ATION)?)?"
_PART = re.compile(
    rf"(?:{_POLARISED}|MAP)?[QU](?:{_POLARISED}|MAP|ML)?|(?:GAMMA|SHEAR|EPS(?:ILON)?|ELLIP(?:TICITY)?|G|E)[12]"
)
# Scalars that are kept beside such a field or describe it, and the wavebands Q and u.
_SCALAR = re.compile(
    r"T|I|TEMP(?:ERATURE)?|INTENSITY|KAPPA|BAND|MAG|DEPTH|FLAGS?|\w*MASK|N?OBS|N?HITS?|COUNTS?|WEIGHTS?"
    r"|\w*COV|I?VAR(?:IANCE)?|RMS|SIGMA|STD(?:DEV)?|S?ERR(?:OR)?"
)
_MODE = re.compile(r"[EB](?:MODES?|MAP)?")  # the scalars that are made from such a field
# A bare Q or U is a waveband if its table has another band of WMAP's or of a camera's, and not its partner.
_BANDS = {"Q": ("U", {"K", "KA", "V", "W"}), "U": ("Q", {"B", "V", "G", "R", "Z"})}


def _words(name: str) -> list[str]:
    name = re.sub(r"[\[(].*", "", name.upper().replace("γ".upper(), "GAMMA"))
    return re.findall(r"[A-Z]+\d*", re.sub(r"(?<=[A-Z]{3})[\W_]+(?=\d)|(?<=^[GE])[\W_]+(?=\d)", "", name))


def _says_polarised(header: Mapping[str, Any]) -> bool:
    if "POLAR" in header:
        return str(header["POLAR"]).strip().upper() in ("T", "TRUE", "1")
    return "POLCCONV" in header or "STOKES" in (header.get("CTYPE1"), header.get("CTYPE2"))


def _is_band(words: Sequence[str], names: Sequence[str]) -> bool:
    others = {word for name in names for word in _words(name)}
    return any(
        letter in words
        and partner not in others
        and others & bands
        and not re.search(_POLARISED, "".join(words))
        for letter, (partner, bands) in _BANDS.items()
    )


def is_spin2(name: str, index: int, count: int, header: Mapping[str, Any], names: Sequence[str] = ()) -> bool:
    """Tell whether the column `index` of `count` is part of a spin-2 field, by its name or by the header.

    A polarised file of three columns holds I, Q and U, unless it calls them T, E and B. `names` are those of
    all the table's columns.
    """
    words = _words(name)
    if any(map(_SCALAR.fullmatch, words)):
        return False
    if any(map(_PART.fullmatch, words)):
        return not _is_band(words, names)
    return count == 3 and index > 0 and _says_polarised(header) and not any(map(_MODE.fullmatch, words))
