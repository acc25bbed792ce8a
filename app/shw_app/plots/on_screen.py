"""Fitting our figures, alone or in a layout, to the width that a browser gives Bokeh."""

from typing import Any, NamedTuple

import holoviews as hv
from bokeh.models import DataRange1d, GridPlot, Plot, Spacer
from holoviews.plotting.bokeh import LayoutPlot

from .names import holds_ours
from .wrapping import ems, wrapped

_SHRUNK = 0.57  # of its width, down to which a figure makes room for its neighbours
# In pixels:
_NARROWEST = 240
_LINE, _LEGEND_ROW = 17, 26
_TOOLBAR, _COLOUR_BAR, _AXIS = 30, 80, 60
_MAP_HEIGHT = 230  # of the frame, beside other figures


class Fit(NamedTuple):
    """A hook that breaks a figure's title and caption into lines. It knows the size that we gave it."""

    width: int
    height: int
    ranges: tuple[Any, Any] | None = None  # of a map, which has to keep its shape

    def __call__(self, plot: Any, element: Any) -> None:
        figure = plot.state
        plot.handles["shw"] = self, figure.title.text, figure.xaxis[0].axis_label if figure.xaxis else ""
        added = _wrap(plot, plot.handles.get("shw_width") or _width(figure) - _TOOLBAR)
        if figure.height == self.height:
            figure.height += _LINE * added


def _beside(figure: Any) -> tuple[float, float]:
    """The pixels to the left of a figure's frame, and to its right."""
    ticks = [text for axis in figure.yaxis for text in axis.major_label_overrides.values()]
    has_axis = any(axis.visible for axis in figure.yaxis)
    left = max(_AXIS, 11 * max(map(ems, ticks), default=0) + 20) if has_axis else 10
    right = sum(
        _legend_width(part) if part in figure.legend else _COLOUR_BAR for part in figure.right if part.visible
    )
    return left, right


def _legend_width(legend: Any) -> float:
    return 13 * max((ems(str(getattr(item.label, "value", ""))) for item in legend.items), default=0) + 40


def _width(figure: Any) -> int:
    return (
        int(figure.frame_width + sum(_beside(figure)) + _TOOLBAR)
        if figure.frame_width
        else figure.width or 600
    )


def _pixels(size: Any) -> float:
    """A font's size, from Bokeh's text for it."""
    number, unit = str(size)[:-2], str(size)[-2:]
    return float(number) * (4 / 3 if unit == "pt" else 1) if unit in ("px", "pt") else 13


def _wrap(plot: Any, width: float) -> int:
    """Fit a title and a caption to a figure's width, and count the lines that this adds."""
    figure, (_, title, caption) = plot.state, plot.handles["shw"]
    left, right = _beside(figure)
    lines = figure.title.text.count("\n")
    if "$$" not in title:  # a user's formula
        figure.title.text = wrapped(title, (width - left - 16) / _pixels(figure.title.text_font_size), ems)
    added = figure.title.text.count("\n") - lines
    if caption and "$$" not in caption:
        axis, room = figure.xaxis[0], width - abs(left - right) - 10  # it is centred on the frame
        lines, axis.axis_label = axis.axis_label.count("\n"), wrapped(caption, room / 12, ems)
        added += axis.axis_label.count("\n") - lines
    return added


def _legend_below(figure: Any, width: int) -> None:
    for legend in [
        legend for legend in figure.legend if legend in figure.right and legend.visible and legend.items
    ]:
        columns = max(1, min(len(legend.items), int((width - _beside(figure)[0]) // _legend_width(legend))))
        figure.right.remove(legend)
        legend.update(
            ncols=columns, location="top_left", margin=0, padding=4, spacing=6, border_line_color=None
        )
        figure.add_layout(legend, "below")
        figure.height += _LEGEND_ROW * -(-len(legend.items) // columns) + 8


def _is_flexible(plot: Any) -> bool:
    """Whether a figure is ours, and still has the size and any map's ranges that we gave it."""
    if "shw" not in plot.handles:
        return False
    fit, figure = plot.handles["shw"][0], plot.state
    if fit.ranges:
        return (figure.frame_width, figure.frame_height, plot.xlim, plot.ylim) == (*fit[:2], *fit.ranges)
    return figure.width == fit.width and bool(figure.height) and figure.sizing_mode == "fixed"


def _loosen(plot: Any, width: int) -> None:
    """Let a figure fill its column, and fit its text to the least `width` that this can have."""
    figure = plot.state
    if plot.handles["shw"][0].ranges:
        ranges = {name: DataRange1d(range_padding=0.14) for name in ("x_range", "y_range")}
        figure.update(frame_width=None, frame_height=_MAP_HEIGHT, match_aspect=True, **ranges)
    else:
        _legend_below(figure, width)
    figure.update(width=None, sizing_mode="stretch_width", min_width=width, min_border_right=16)
    plot.handles["shw_width"] = width
    added = _wrap(plot, width)
    if figure.height:
        figure.height += _LINE * added


def _flow(grid: Any, plots: list[Any], rows: int, columns: int) -> None:
    """Let a grid have as many of its columns as there is room for."""
    figures = [figure for figure, *_ in grid.children]
    widest = max(_width(figure) if isinstance(figure, Plot) else figure.width or 0 for figure in figures)
    flexible = [plot for plot in plots if columns > 1 and _is_flexible(plot)]
    least = max(
        max(_NARROWEST, int(_SHRUNK * _width(plot.state))) if plot in flexible else _width(plot.state)
        for plot in plots
    )
    for plot in flexible:
        _loosen(plot, least)
    for figure in figures:
        figure.frame_align = False  # which figures are neighbours is not known yet
    held = {(row, column): figure for figure, row, column, *_ in grid.children}
    places = [(row, column) for row in range(rows) for column in range(columns) if (row, column) <= max(held)]
    grid.children = [(held.get(place) or Spacer(), *place) for place in places]
    for figure, *_ in grid.children:
        figure.stylesheets = [*figure.stylesheets, ":host { grid-area: auto !important; }"]
    tracks = f"repeat(auto-fill, minmax(max({least}px, 100% / {columns} - 1px), 1fr))"
    grid.update(cols=[tracks] + [""] * (columns - 1), sizing_mode="stretch_width", max_width=columns * widest)


class FlowingLayout(LayoutPlot):
    """HoloViews' layout, which keeps within its page if it holds a figure of shw's. Others are left alone."""

    def __init__(self, layout: Any, keys: Any = None, **params: Any) -> None:
        plain = layout.traverse(specs=[hv.GridSpace, hv.AdjointLayout]) or params.get("tabs")
        self._flows = not (plain or params.get("sizing_mode")) and holds_ours(layout)
        super().__init__(layout, keys, **params)

    def initialize_plot(self, plots: Any = None, ranges: Any = None) -> Any:
        whole = super().initialize_plot(plots, ranges)
        parts = (
            [plot for adjoint in self.subplots.values() for plot in adjoint.subplots.values()]
            if self._flows
            else []
        )
        if parts and all(isinstance(plot.state, Plot) for plot in parts):
            grid = whole if isinstance(whole, GridPlot) else whole.children[-1]
            _flow(grid, parts, self.rows, self.cols)
            whole.sizing_mode = "stretch_width"
            if heading := self.handles.get("title"):
                heading.update(
                    sizing_mode="stretch_width",
                    width=None,
                    styles={"white-space": "normal", "overflow-wrap": "anywhere"},
                )
        return whole


def register() -> None:
    """Take the place of HoloViews' class, since ``a + b`` makes a layout with no options of ours."""
    for kind in (hv.Layout, hv.NdLayout):
        if hv.Store.registry["bokeh"][kind] is LayoutPlot:
            hv.Store.registry["bokeh"][kind] = FlowingLayout
