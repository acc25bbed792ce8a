"""The names of our marks. The live views find a mark by its name, and a layout knows ours by them."""

from typing import Any, NamedTuple

import holoviews as hv


class Name(NamedTuple):
    """A Bokeh hook that names a mark."""

    name: str

    def __call__(self, plot: Any, element: Any) -> None:
        plot.handles["glyph_renderer"].name = self.name


def name_of(mark: Any) -> str:
    return mark.opts.get("plot", backend="bokeh").kwargs["hooks"][0].name


def holds_ours(figure: Any) -> bool:
    """Whether a HoloViews object has a mark of shw's anywhere in it."""
    return "bokeh" in hv.Store.renderers and any(
        isinstance(hook, Name)
        for mark in figure.traverse(specs=[hv.Element])
        for hook in hv.Store.lookup_options("bokeh", mark, "plot").kwargs.get("hooks") or ()
    )
