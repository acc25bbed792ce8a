"""HoloViews figures as Bokeh documents for the page to open by itself, so that the server keeps no models."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import plots
from ..plots import lock

_FONT = "Helvetica, Arial, sans-serif"


def documents(make: Callable[[], Sequence[Any]]) -> list[str]:
    """Draw the figures that `make` returns, as JSON: each as changes to an earlier one, or else in full.

    Changes are to the data, the title and the ranges, but not to the kind of axis. HoloViews would take 0.3 s
    to draw each figure in full.
    """
    with lock.DRAWING:
        plots.layers.load("bokeh")
        first_of: dict[bool, int] = {}
        contents = []
        for at, overlay in enumerate(make()):
            like = first_of.setdefault(bool(overlay.opts.get("plot", backend="bokeh").kwargs.get("logx")), at)
            contents.append(document(overlay) if like == at else _changes(overlay) | {"like": like})
        return [json.dumps(content) for content in contents]


def document(overlay: Any, *, legend: bool = False) -> dict[str, Any]:
    """A figure as a Bokeh document that fills the room it is given, with no toolbar."""
    import holoviews as hv
    from bokeh.document import Document
    from bokeh.models import DataRange1d, Glyph

    page = Document()
    bare = overlay.clone().opts(
        backend="bokeh", default_tools=[], active_tools=[], **({} if legend else {"show_legend": False})
    )
    # hv.render would tie the plot to Bokeh's current document, which is some visitor's.
    figure = hv.Store.renderers["bokeh"].instance(mode="server").get_plot(bare, doc=page).state
    sizes = dict.fromkeys(("width", "height", "frame_width", "frame_height"))
    figure.update(toolbar_location=None, output_backend="canvas", sizing_mode="stretch_both", **sizes)
    figure.update(min_border_top=4, min_border_right=10, min_border_bottom=4, min_border_left=4)
    figure.title.text_font_size = "13px"
    if any(mark.name == "outline" for mark in figure.renderers):  # a map keeps its shape
        ranges = {name: DataRange1d(range_padding=0.12) for name in ("x_range", "y_range")}
        figure.update(match_aspect=True, **ranges)
    for part in figure.references():  # Bokeh names Helvetica alone, and without it Firefox takes a serif
        font = {"value": _FONT} if isinstance(part, Glyph) else _FONT
        part.update(**{name: font for name in part.properties() if name.endswith("text_font")})
    page.add_root(figure)
    content: dict[str, Any] = {**page.to_json(deferred=False)}
    return {key: content[key] for key in ("version", "title", "roots")}


def _axis_label(mark: Any, options: dict[str, Any], at: int) -> str:
    return "" if options.get(f"{'xy'[at]}label") == "" else str(mark.get_dimension(at).label)


def _changes(overlay: Any) -> dict[str, Any]:
    marks, options = list(overlay), overlay.opts.get("plot", backend="bokeh").kwargs
    texts = {plots.layers.name_of(mark): mark["text"].tolist() for mark in marks if "text" in mark.vdims}
    columns = (mark.array(mark.kdims if "text" in mark.vdims else None).T.astype(float) for mark in marks)
    return {
        "marks": {
            plots.layers.name_of(mark): np.where(np.isfinite(values), values, np.array(None)).tolist()
            for mark, values in zip(marks, columns, strict=True)
        },
        "texts": texts,
        "title": options["title"],
        "axes": [
            {"range": options[f"{name}lim"], "label": _axis_label(marks[0], options, at)}
            for at, name in enumerate("xy")
        ],
    }


class Series:
    """Figures that replace each other in a pane. One with the last one's marks goes as `changes` to it."""

    def __init__(self) -> None:
        self._shape: Any = None
        self._document = ""

    def next(self, make: Callable[[], Any]) -> dict[str, Any]:
        """Draw the figure that `make` returns, as the content of a pane. Each of its marks needs a name."""
        with lock.DRAWING:
            plots.layers.load("bokeh")
            overlay = make()
            options = overlay.opts.get("plot", backend="bokeh").kwargs
            shape = list(map(plots.layers.name_of, overlay)), options.get("yticks")
            if shape != self._shape:
                self._shape, self._document = shape, json.dumps(document(overlay))
            return {"figures": [self._document], "changes": _changes(overlay)}


def blank(name: str) -> list[Any]:
    """A figure of `plots.statistic` with nothing in it yet."""
    return [getattr(plots.statistic, name)()]
