"""Temperature units in their usual spellings."""

import re
import unicodedata
from typing import Any

from ..base.advice import Option, ShwError
from ..base.quantities import magnitude
from . import streams

MICROKELVIN = "µK"
DIMENSIONLESS = "dimensionless"
CMB_MICROKELVIN = 2.7255e6
IN_MICROKELVIN = {"K": 1e6, "mK": 1e3, MICROKELVIN: 1.0, "nK": 1e-3}

_PREFIXES = {"": "K", "m": "mK", "milli": "mK", "n": "nK", "nano": "nK"}
_PREFIXES |= dict.fromkeys(("u", "μ", "mu", "micro"), MICROKELVIN)
# Planck writes K_CMB and Kcmb; WMAP writes "mK, thermodynamic"; Commander writes uK_RJ.
_TEMPERATURE = re.compile(r"(|m|milli|n|nano|u|μ|mu|micro)k(?:elvins?)?(?:cmb|rj|thermo\w*|antenna|ant|t)?")
_PURE_NUMBER = re.compile(r"KAPPA[EB]?|CONVERGENCE|SHEAR|GAMMA|DELTA|OVERDENSITY|COMPTON|YSZ|TAU")
_POWER = re.compile(r"(1/|inverse)?(.*?)(?:\^|\*\*)?(~?[12]|squared)?")


def _bare(text: str) -> str:
    return re.sub(r"[\s_,\-()\[\]{}$\\]|mathrm", "", unicodedata.normalize("NFKC", text).lower())


def parse_unit(text: object) -> str | None:
    """Return a key of IN_MICROKELVIN for a temperature, the text itself for another unit, or else None."""
    word = "" if text is None else str(text).strip()
    if word.lower() in ("", "unknown", "none", "n/a", "undefined", "?"):  # Fortran HEALPix writes "unknown"
        return None
    match = _TEMPERATURE.fullmatch(_bare(word))
    return _PREFIXES[match[1]] if match else word


def parse_power(text: object) -> tuple[str, int] | None:
    """Parse a temperature unit and its power, from spellings such as "K_CMB^2", "uK^-2" and "1 / mK2"."""
    signed = re.sub(r"[-−](?=[12])", "~", unicodedata.normalize("NFKC", str(text or "")))
    inverse, root, power = _POWER.fullmatch(_bare(signed)).groups()  # type: ignore[union-attr]
    unit, exponent = parse_unit(root), int((power or "1").replace("squared", "2").replace("~", "-"))
    return (unit, -exponent if inverse else exponent) if unit in IN_MICROKELVIN else None


def parse_squared(text: object) -> str | None:
    """Return the temperature unit whose square the text names, or None."""
    unit, power = parse_power(text) or (None, 0)
    return unit if power == 2 else None


def is_antenna(text: object) -> bool:
    """Tell whether a unit or keyword names antenna (Rayleigh-Jeans) temperature."""
    return bool(re.search("antenna|rj", _bare(str(text or ""))))


def temperature_option(text: object, option: str) -> str:
    """Return the temperature unit that a user gave for an option, or refuse it."""
    unit = parse_unit(text)
    if unit not in IN_MICROKELVIN:
        raise ShwError(Option(option), f" must be K, mK or uK, not {text!r}.")
    return unit


def in_microkelvin(value: Any, what: str) -> Any:
    """Convert a Quantity to plain numbers in µK. Anything else is returned as it is."""
    unit = parse_unit(getattr(value, "unit", None))  # by name, since K_CMB and its like do not convert
    return value.value * IN_MICROKELVIN[unit] if unit in IN_MICROKELVIN else magnitude(value, "uK", what)


def is_dimensionless(column: str) -> bool:
    """Tell whether a column's name is that of a pure number, such as a convergence or a density contrast."""
    words = re.findall(r"[A-Z]+", column.upper())
    return any(map(_PURE_NUMBER.fullmatch, words)) and not {"T", "TB", "TEMP", "TEMPERATURE"} & set(words)


def ratio(unit: str, to: str) -> float | None:
    """Find the factor between two units that are no temperatures, however they are spelt, or return None."""
    if unit.replace(" ", "") == to.replace(" ", ""):
        return 1.0
    from astropy import units

    try:
        with streams.quietly():
            return float(units.Unit(unit).to(units.Unit(to)))
    except ValueError:
        return 1.0 if unit.casefold() == to.casefold() else None
