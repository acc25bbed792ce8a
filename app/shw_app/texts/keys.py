"""The keys that stand under the live figures."""

from collections.abc import Iterable, Sequence
from html import escape

from shw_core.inference.ranks import LEVELS

from ..style import theme
from . import figures
from .glossary import term
from .markup import remark, swatch, symbol

BANDS = "".join(swatch(theme.BANDS[level], term("envelope", f"{level}%")) for level in LEVELS)
THIS_SKY = symbol(theme.DATA, "━", "this sky")
OUTLIER = symbol(theme.INK, "◆", "outside 99%")
CURVE = THIS_SKY + OUTLIER + BANDS
FORMULA = symbol(theme.INK, "╌", term(figures.FORMULA))
DISTRIBUTION = symbol(theme.DATA, "●", "this sky") + symbol(theme.INK, "—", "simulated") + BANDS
HISTOGRAM = swatch(theme.SIGNS[1], "this sky") + symbol(theme.INK, "—", "a Gaussian")
PROFILE = swatch(theme.PIXEL, "one pixel of the map")
VARIANCES = symbol(theme.DATA, "●", "this sky") + swatch(theme.BANDS[68], "68% of simulated skies")


def spectrum(*, fitted: bool, smoothed: bool) -> str:
    return (
        symbol(theme.METHODS["paper"][0], "━", figures.as_seen(fitted=fitted, smoothed=smoothed))
        + symbol(theme.FAINT, "┈", figures.NOISE)
        + ("" if fitted else symbol(theme.INK, "╌", figures.AS_GIVEN))
    )


def orientation(name: str, angle: float) -> str:
    """An angle in a key. It gets the paper's letter `name` only if it is the paper's angle."""
    return f"{name}, {angle:g}°" if angle == theme.ORIENTATIONS[name][0] else f"{angle:g}°"


def orientations(angles: Iterable[float]) -> str:
    marks = (
        symbol(colour, theme.MARKS[mark], orientation(name, at))
        for at, (name, (_, colour, mark)) in zip(angles, theme.ORIENTATIONS.items(), strict=False)
    )
    ring = symbol(theme.OUTLIER, "○", "outside 99%")
    return "".join(marks) + ring + remark("White dots are the means of the simulations.")


def methods(names: Sequence[str]) -> str:
    return "".join(
        symbol(colour, theme.MARKS[mark], escape(figures.method(name)))
        for name, (colour, mark) in theme.method_styles(names).items()
    )
