"""Colours and styles. The colours stay distinct under the common colour-vision deficiencies."""

from importlib import resources

from bokeh.palettes import RdBu11, interp_palette

INK = "#1c2733"
FAINT = "#5b6875"
MASK = "#9aa0a6"
DATA = "#d55e00"
PICK = "#000000"
BANDS = {68: "#8fbcdb", 95: "#bcd8ec", 99: "#e2eef7"}
DIVERGING = interp_palette(RdBu11, 255)
# Percentile classes, from below the 99% envelope to above it.
CLASSES = ("#08306b", "#4292c6", "#d3e5f3", "#fafafa", "#fde3c8", "#f08c3a", "#7f2704")
ORIENTATIONS = {"A": (0, "#d55e00"), "B": (30, "#000000"), "C": (60, "#7b3294")}
METHODS = {
    "single": ("#56b4e9", "circle"),
    "paper": ("#0072b2", "square"),
    "all": ("#000000", "triangle"),
    "average": ("#d55e00", "diamond"),
    "pixels": ("#009e73", "inverted_triangle"),
}


def asset(name: str) -> str:
    return (resources.files("shw_app") / "assets" / name).read_text(encoding="utf-8")


TEXT_CSS = asset("text.css")
