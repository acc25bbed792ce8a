"""The marks that figures are made of, styled alike for Bokeh and Matplotlib."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import BasicTickFormatter, NoOverlap

from shw_core.inference.ranks import LEVELS
from shw_core.sphere import Array

from ..style import theme
from .names import Name
from .names import name_of as name_of

NOTHING = np.empty(0)
_MODULES = {"bokeh": ".on_screen", "matplotlib": ".on_paper"}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "inverted_triangle": "v",
    "star": "*",
    "hex": "h",
}
_DPI = 96


def load(*backends: str) -> None:
    """Load HoloViews' back ends. A mark is styled only for those loaded, and Matplotlib's is slow to load."""
    first = not hv.Store.renderers
    for backend in backends:
        import_module(_MODULES[backend], __package__).register()
    if first:
        hv.Store.set_current_backend(backends[0])
    if "matplotlib" in backends:
        _let_legends_show_boxes()


def _let_legends_show_boxes() -> None:
    """Let Matplotlib's legends show boxes, as they do by themselves from version 3.11 on.

    The handler is global, because a figure's own options would be lost when a user composes it.
    """
    from matplotlib.collections import PatchCollection
    from matplotlib.legend import Legend
    from matplotlib.legend_handler import HandlerPolyCollection

    if PatchCollection not in Legend.get_default_handler_map():
        Legend.update_default_handler_map({PatchCollection: HandlerPolyCollection()})


def styled(element: Any, bokeh: dict[str, Any], matplotlib: dict[str, Any], **both: Any) -> Any:
    for backend, options in (("bokeh", bokeh), ("matplotlib", matplotlib)):
        if backend in hv.Store.renderers:
            element = element.opts(backend=backend, **options, **both)
    return element


def _named(name: str) -> dict[str, Any]:
    return {"hooks": [Name(name)]}


def line(
    name: str,
    x: Any,
    y: Any,
    colour: str,
    *,
    width: float = 2,
    dash: str = "solid",
    label: str = "",
    dims: Sequence[str] = ("x", "y"),
) -> Any:
    element = hv.Curve((x, y), dims[0], dims[1], label=label)
    bokeh = {"line_width": width, "line_dash": dash, **_named(name)}
    return styled(element, bokeh, {"linewidth": 0.75 * width, "linestyle": dash}, color=colour)


def points(
    name: str,
    x: Any,
    y: Any,
    colour: str,
    *,
    size: float = 8,
    marker: str = "circle",
    label: str = "",
    dims: Sequence[str] = ("x", "y"),
) -> Any:
    element = hv.Scatter((x, y), dims[0], dims[1], label=label)
    bokeh = {"size": size, "marker": marker, **_named(name)}
    return styled(element, bokeh, {"s": (0.7 * size) ** 2, "marker": _MARKERS[marker]}, color=colour)


def hollow(dots: Any, edge: str) -> Any:
    """Make `points` white, with a coloured edge."""
    return styled(dots, {"fill_color": "white"}, {"facecolors": "white", "edgecolors": edge})


def words(
    x: Any, y: Any, texts: Iterable[str], side: str, dims: Sequence[str], colour: str = theme.INK
) -> Any:
    """Write shw's own text at some points, aligned to its `side`: "left", "center" or "right"."""
    bokeh = {"text_font_size": "12px", "text_color": colour, "text_align": side}
    element = hv.Labels((x, y, list(texts)), list(dims), "text")
    return styled(element, bokeh, {"size": 9, "color": colour, "horizontalalignment": side})


def boxes(
    name: str,
    edges: Iterable[Any],
    fill: str | None,
    edge: str | None = None,
    *,
    label: str = "",
    dims: Sequence[str] = ("x", "y"),
    width: float = 1,
) -> Any:
    """Draw rectangles, whose `edges` are the left, bottom, right and top."""
    columns = np.reshape(np.broadcast_arrays(*edges), (4, -1)).astype(float)
    element = hv.Rectangles(
        tuple(columns[:, np.isfinite(columns).all(axis=0)]), [*dims, "x1", "y1"], label=label
    )
    bokeh = {"fill_color": fill, "line_color": edge or fill, "line_width": width, **_named(name)}
    matplotlib = {"facecolor": fill or "none", "edgecolor": edge or fill, "linewidth": 0.6 * width}
    return styled(element, bokeh, matplotlib, show_legend=bool(label))


def bands(
    lower: Array | None,
    upper: Array | None,
    start: Any,
    end: Any,
    dims: Sequence[str],
    *,
    upright: bool = True,
    label: bool = True,
    name: str = "band",
) -> list[Any]:
    """The envelopes (level, …) as boxes from `start` to `end` in the other direction, widest first."""
    marks = []
    for index, level in reversed(list(enumerate(LEVELS))):
        low, high = (NOTHING, NOTHING) if lower is None or upper is None else (lower[index], upper[index])
        edges = (start, low, end, high) if upright else (low, start, high, end)
        edge = theme.BAND_EDGE if level == LEVELS[-1] else None
        legend = f"{level}%" if label else ""
        marks.append(boxes(f"{name}{level}", edges, theme.BANDS[level], edge, label=legend, dims=dims))
    return marks


def ribbons(x: Array, lower: Array | None, upper: Array | None, dims: Sequence[str]) -> list[Any]:
    """The envelopes (level, x) as continuous bands, widest first."""
    marks = []
    for index, level in reversed(list(enumerate(LEVELS))):
        low, high = (x, x) if lower is None or upper is None else (lower[index], upper[index])
        known = np.isfinite(low)
        area = hv.Area((x[known], low[known], high[known]), dims[0], [dims[1], "upper"], label=f"{level}%")
        fill = theme.BANDS[level]
        edge = theme.BAND_EDGE if level == LEVELS[-1] else fill
        bokeh = {"fill_color": fill, "line_color": edge, **_named(f"band{level}")}
        # Each of `color` and `facecolor` has a cycle of colours as its default, which would win.
        matplotlib = {"color": fill, "facecolor": fill, "edgecolor": edge, "linewidth": 0.6}
        marks.append(styled(area, bokeh, matplotlib, show_legend=True))
    return marks


def padded(*arrays: Any, margin: float = 0.06) -> tuple[float, float]:
    """A range that holds every finite value."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    pad = margin * (high - low) or 1.0
    return low - pad, high + pad


def _quiet(plot: Any, element: Any) -> None:
    figure = plot.state
    figure.outline_line_color = None
    for axis in figure.axis:
        axis.update(
            minor_tick_line_color=None, axis_line_color=theme.FAINT, major_tick_line_color=theme.FAINT
        )
        axis.update(axis_label_text_font_style="normal", axis_label_text_color=theme.INK)
        axis.update(axis_label_text_font_size="12px", major_label_text_font_size="11px")
        axis.update(major_label_text_color=theme.INK, axis_label_standoff=2)
        axis.axis_label = plain(axis.axis_label or "")
        axis.major_label_overrides = {at: plain(text) for at, text in axis.major_label_overrides.items()}
        if isinstance(axis.formatter, BasicTickFormatter):  # or 200000 is 2.000e+5
            axis.formatter.power_limit_high = 7
    for axis in figure.xaxis:
        if axis.major_label_orientation in (0, "horizontal"):  # the boxes of slanted labels overlap, not they
            axis.major_label_policy = NoOverlap(min_distance=3)
    figure.title.update(text_font_size="10pt", text_font_style="normal")  # a theme would override 13px


def _shaped(plot: Any, element: Any) -> None:
    """A Matplotlib hook that restores the aspect of logarithmic axes, and tidies their ticks and text."""
    axes = plot.handles["axis"]
    if isinstance(plot.aspect, int | float):
        axes.set_aspect("auto")
        axes.set_box_aspect(1 / plot.aspect)
    axes.minorticks_off()
    if hasattr(formatter := axes.xaxis.get_major_formatter(), "set_powerlimits"):
        formatter.set_powerlimits((-4, 5))  # long numbers would run together
    legend = axes.get_legend()
    for text in (axes.xaxis.label, axes.yaxis.label, *(legend.get_texts() if legend else ())):
        text.set_parse_math(False)


def fit_on_paper(plot: Any, element: Any) -> None:
    """A figure's last hook in Matplotlib, which is loaded by then."""
    from .on_paper import fit

    fit(plot)


def fit_on_screen(size: tuple[int, int], ranges: Any = None) -> list[Any]:
    """A figure's hooks in Bokeh. One that must keep its shape gives its `ranges`, and its frame's `size`."""
    from .on_screen import Fit

    return [_quiet, Fit(*size, ranges)]


def plain(text: str) -> str:
    """Text that Bokeh will not take for a formula."""
    return re.sub(r"([$\\])(?!\u200b)", "\\1\u200b", text)


def axes_of(x: str, y: str) -> tuple[Any, Any]:
    """The two dimensions of a figure, for axes titled `x` and `y`.

    A family's titles may be equal, or clash with a mark's other columns, and then serve as labels only.
    """
    if x and y and x != y and not {x, y} & {"upper", "x1", "y1"} and f"{x} {y}".isascii():
        return x, y
    return hv.Dimension("x", label=x or " "), hv.Dimension("y", label=f"{y} ")


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def ticks_of(texts: Sequence[str], room: int = 60) -> list[tuple[int, str]]:
    """Ticks at the indices of `texts`, thinned until they fit in `room` letters."""
    texts = [clipped(text, 18) for text in texts]
    every = -(-sum(len(text) + 2 for text in texts) // room)
    return list(enumerate(texts))[:: max(every, 1)]


def titles(title: str, *, html: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
    """A title for each back end. It may hold a user's text, which must not pass for markup or formulas."""
    title = title.replace("{", "{{").replace("}", "}}")
    shown = escape(plain(title)).replace("\n", "<br>") if html else plain(title)
    return {"title": shown}, {"title": title.replace("$", r"\$")}


def figure(
    marks: Sequence[Any],
    title: str = "",
    *,
    size: tuple[int, int] = (640, 340),
    legend: bool = True,
    **options: Any,
) -> Any:
    """Marks on one pair of axes. `options` are HoloViews options that both back ends know."""
    bokeh, matplotlib = titles(title)
    for name in ("xticks", "yticks"):
        if isinstance(ticks := options.get(name), list) and ticks and isinstance(ticks[0], tuple):
            del options[name]
            bokeh[name] = sorted(ticks) if name == "xticks" else ticks  # or NoOverlap drops all but the first
            matplotlib[name] = [(at, text.replace("$", r"\$")) for at, text in ticks]
    bokeh |= {
        "width": size[0],
        "height": size[1],
        "hooks": fit_on_screen(size),
        "active_tools": ["pan"],
        "shared_axes": False,
    }
    shape: dict[str, Any] = {
        "aspect": size[0] / size[1],
        "fig_inches": size[0] / _DPI,
        "fontsize": {"title": 10},
    }
    shape |= {"legend_opts": {"frameon": False, "fontsize": 9}, "hooks": [_shaped, fit_on_paper]}
    return styled(
        hv.Overlay(list(marks)),
        bokeh,
        matplotlib | shape,
        show_legend=legend,
        legend_limit=len(marks),  # HoloViews would drop the legend of more than 25 marks
        legend_position="right",
        **options,
    )


def panels(figures: Sequence[Any], columns: int, title: str) -> Any:
    """Lay figures out in a grid, under one title."""
    return styled(hv.Layout(list(figures)).cols(columns), *titles(title, html=True), shared_axes=False)
