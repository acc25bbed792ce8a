"""What the figures share."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.plotting import figure

from .. import theme


def new_figure(name: str, **options: Any) -> Any:
    options = {"tools": "", "toolbar_location": None, "sizing_mode": "stretch_both"} | options
    plot: Any = figure(name=name, outline_line_color=None, **options)
    plot.grid.grid_line_color = None
    plot.axis.minor_tick_line_color = None
    plot.axis.axis_line_color = plot.axis.major_tick_line_color = theme.FAINT
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.axis_label_text_font_size = plot.axis.major_label_text_font_size = "12px"
    plot.axis.axis_label_text_color = plot.axis.major_label_text_color = theme.INK
    plot.js_on_change("inner_height", CustomJS(code=theme.asset("refit.js")))
    return plot


def new_source(*columns: str, name: str | None = None) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def empty(*sources: ColumnDataSource) -> None:
    for source in sources:
        source.data = {column: [] for column in source.data}


def padded(*arrays: Any, margin: float = 0.06) -> tuple[float, float]:
    """A range that holds every finite value."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    pad = margin * (high - low) or 1.0
    return low - pad, high + pad


def swatch(colour: str, text: str) -> str:
    return f'<span class="key"><i style="background:{colour}"></i>{text}</span> '


def symbol(colour: str, mark: str, text: str) -> str:
    return f'<span class="key"><b style="color:{colour}">{mark}</b>{text}</span> '


BANDS_KEY = "".join(swatch(colour, f"{level}%") for level, colour in theme.BANDS.items())
