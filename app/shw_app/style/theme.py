"""Colours that stay distinct under the common colour-vision deficiencies."""

from collections.abc import Sequence
from itertools import cycle

from bokeh.palettes import RdBu11, Set3_12, interp_palette

INK = "#1c2733"
FAINT = "#55616d"
MASK = "#9aa0a6"
PIXEL = "#d5d9dd"
DATA = "#c75400"
SIGNAL = "#00794f"  # marks what was injected
OUTLIER = "#d0021b"  # rings a value that is outside 99%
BANDS = {68: "#8fbcdb", 95: "#bcd8ec", 99: "#e2eef7"}
BAND_EDGE = "#5b8db3"  # around the widest band, which is too pale to stand out alone
INTERVALS = {68: "#0b5394", 95: "#6fa8d6"}  # of a limit
BELT = {68: "#c3cad1", 95: "#eceff2"}
BEST = {68: "#6b7580", 95: "#b4bac1"}  # the intervals that the bound would allow
DIVERGING = list(interp_palette(RdBu11, 255))
# A flooded map has as many colours as each of these has, from -FLOOD_SIGMAS to FLOOD_SIGMAS.
FLOOD_SIGMAS = 4
SEA = list(interp_palette(("#08306b", "#08306b", "#1c5ba6", "#4f9bcb"), 256))  # up to the shore
LAND = list(interp_palette(("#fde9c9", "#e58a44", "#7f2704", "#4a1602", "#4a1602"), 256))  # from the shore
SIGNS = {1: "#f4a582", -1: "#92c5de", 0: "#ffffff"}
BASE_PIXELS = [*Set3_12[:8], "#e5c494", *Set3_12[9:]]  # less its grey, which is the mask's
# Percentile classes, from below the 99% envelope to above it.
CLASSES = ("#08306b", "#4292c6", "#d3e5f3", "#fafafa", "#fde3c8", "#f08c3a", "#7f2704")
# The paper's orientations: angle, colour and marker.
ORIENTATIONS = {"A": (0, DATA, "square"), "B": (30, "#000000", "circle"), "C": (60, "#7b3294", "triangle")}
METHODS = {
    "single": ("#56b4e9", "circle"),
    "paper": ("#0072b2", "square"),
    "all": ("#000000", "triangle"),
    "average": ("#d55e00", "diamond"),
    "pixels": ("#009e73", "inverted_triangle"),
    "chosen": ("#777777", "square"),
    "tilted": ("#1b7f8c", "hex"),
    "tilted_average": ("#9a3b00", "star"),
    "hat": ("#b0508a", "star"),
    "needlet": ("#b87f00", "hex"),
    "minkowski": ("#5e3c99", "circle"),
    "anomalies": ("#8c510a", "square"),
    "bispectrum": ("#4d7a00", "diamond"),
    "joint": ("#b3261e", "triangle"),
}
_SPARE = (("#01665e", "diamond"), ("#55616d", "star"), ("#2b4a9b", "hex"), ("#c51b7d", "inverted_triangle"))
MARKS = {
    "circle": "●",
    "square": "■",
    "triangle": "▲",
    "diamond": "◆",
    "inverted_triangle": "▼",
    "star": "★",
    "hex": "⬢",
}


def method_styles(names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """A colour and a marker for each curve of the power, also for families from outside shw."""
    spare = cycle(_SPARE)
    return {name: METHODS.get(name) or next(spare) for name in names}


def flood_colours(threshold: float) -> list[str]:
    shore = round(len(SEA) * (threshold + FLOOD_SIGMAS) / (2 * FLOOD_SIGMAS))
    return SEA[len(SEA) - shore :] + LAND[: len(LAND) - shore]
