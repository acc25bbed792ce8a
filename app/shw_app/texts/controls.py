"""The controls for the sky, the selected case and the injected signal."""

from shw_core import families
from shw_core.model.signals import PURE_AMPLITUDES

from . import advice
from .glossary import GLOSSARY
from .markup import Caption

SKY = Caption("Sky")
FAMILY = Caption(advice.FAMILY)
ANGLE = Caption("Angle")
MOST_EXTREME = Caption("Go to the most extreme case", GLOSSARY["extreme"])

SIGNAL = Caption("Inject a signal")
SIGNALS = {
    "spot": "Hot or cold spot",
    "sources": "Point sources",
    "string": "Cosmic string",
    "quadratic": "Quadratic (local) term",
    "modulation": "Dipole modulation",
    "fnl": "Primordial f_NL",
}
NO_SIGNAL = "None"
DRAW_A_SKY = Caption(
    advice.DRAW_A_SKY, "A Gaussian sky with the map's mask, beam and noise. Each press draws another."
)
BACK_TO_MAP = Caption("Back to the map", "Shows the map again, in the place of the simulated sky.")
NEEDS_A_DRAWN_SKY = "f_NL is a property of how a sky began, so only a simulated sky can be given it."
IN_PLACE_OF_MAP = "A simulated sky stands in the place of the map."
AMPLITUDE = Caption("Amplitude")
SIGNAL_LON = Caption("l (°)", GLOSSARY["signal_place"])
SIGNAL_LAT = Caption("b (°)", GLOSSARY["signal_place"])
SIGNAL_SIZE = Caption("Size (°)")


def refusal(low: float, high: float, still: str, *, whole: bool) -> str:
    wanted = f"{'a whole number' if whole else 'a number'} from {low:,.10g} to {high:,.10g}"
    return f"Not used. Give {wanted}; it is still {still or 'empty'}."


def mend_first(labels: list[str]) -> str:
    return f"Nothing was started. First mend {' and '.join(f'“{label}”' for label in labels)}."


def own_sky(name: str, *, named: bool) -> str:
    """The entry of a given sky in the list of skies. It may be a `named` one, as in a finished test."""
    return f"{'As given' if named else 'Your map'}: {name}"


def orientation(name: str, angle: float) -> Caption:
    return Caption(f"{name} {angle}°", f"Orientation {name} of the paper: the sky turned by {angle}°.")


def stencil_tip(m: int) -> str:
    return f"{families.stencil_text(m).capitalize()}. East is to the left."


def amplitude_unit(kind: str, sky_unit: str) -> str:
    return PURE_AMPLITUDES.get(kind, "µK" if sky_unit == "µK" else "map units")


def amplitude(kind: str, sky_unit: str) -> Caption:
    return Caption(f"Amplitude ({amplitude_unit(kind, sky_unit)})")
