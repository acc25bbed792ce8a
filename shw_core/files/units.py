"""Temperature units in their usual spellings."""

import re
import unicodedata

from ..errors import ShwError

MICROKELVIN = "µK"
IN_MICROKELVIN = {"K": 1e6, "mK": 1e3, MICROKELVIN: 1.0, "nK": 1e-3}

_PREFIXES = {"": "K", "m": "mK", "milli": "mK", "n": "nK", "nano": "nK"}
_PREFIXES |= dict.fromkeys(("u", "μ", "mu", "micro"), MICROKELVIN)
# Planck writes K_CMB and Kcmb; WMAP writes "mK, thermodynamic"; Commander writes uK_RJ.
_TEMPERATURE = re.compile(r"(|m|milli|n|nano|u|μ|mu|micro)k(?:elvins?)?(?:cmb|rj|thermo\w*|antenna|ant|t)?")
_SQUARE = re.compile(r"(?:\^|\*\*)?\{?2\}?|squared")


def _bare(text: str) -> str:
    return re.sub(r"[\s_,\-()\[\]{}$\\]|mathrm", "", unicodedata.normalize("NFKC", text).lower())


def parse_unit(text: object) -> str | None:
    """A key of IN_MICROKELVIN for a temperature, the text itself for another unit, None for no unit."""
    word = "" if text is None else str(text).strip()
    if word.lower() in ("", "unknown", "none", "n/a", "undefined", "?"):  # Fortran HEALPix writes "unknown"
        return None
    match = _TEMPERATURE.fullmatch(_bare(word))
    return _PREFIXES[match[1]] if match else word


def parse_squared(text: object) -> str | None:
    """The temperature unit whose square this is, if it is one."""
    root, found = _SQUARE.subn("", _bare(str(text or "")))
    unit = parse_unit(root)
    return unit if found == 1 and unit in IN_MICROKELVIN else None


def temperature_option(text: str, option: str) -> str:
    unit = parse_unit(text)
    if unit not in IN_MICROKELVIN:
        raise ShwError(f"{option} must be K, mK or uK, not {text!r}.")
    return unit
