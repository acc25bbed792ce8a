"""What the test can detect."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.palettes import Oranges256

from shw_core.inference.crossings import as_given

from ..style import theme
from ..texts import figures as titles
from .layers import figure, line, points, styled

_SHADES = list(Oranges256[:100:-1])  # light enough for dark text


def curves(measured: xr.Dataset, title: str = "") -> Any:
    """A line through every amplitude that was measured, with marks and errors at those that were given."""
    kind, x, given = measured.attrs["kind"], measured["amplitude"].values, as_given(measured)
    dims = titles.amplitude(kind), titles.DETECTED
    ends = x[0] - 0.02 * (np.ptp(x) or 1), x[-1] + 0.02 * (np.ptp(x) or 1)
    marks = [
        line(
            "levels",
            [*ends, np.nan, *ends],
            [5, 5, np.nan, 95, 95],
            theme.FAINT,
            width=1,
            dash="dotted",
            dims=dims,
        )
    ]
    for name, (colour, marker) in theme.method_styles(measured["approach"].values.tolist()).items():
        y, error = (100 * given[column].sel(approach=name).values for column in ("power", "error"))
        bars = np.transpose([y - error, y + error, np.nan * y]).ravel()
        marks += [
            line("error", np.repeat(given["amplitude"].values, 3), bars, colour, width=1, dims=dims),
            line("curve", x, 100 * measured["power"].sel(approach=name).values, colour, dims=dims),
            points(
                name,
                given["amplitude"].values,
                y,
                colour,
                marker=marker,
                label=titles.method(name),
                dims=dims,
            ),
        ]
    return figure(marks, title, size=(760, 380), xlim=ends, ylim=(0, 104))


def response(measured: xr.Dataset, amplitude: float, title: str = "", *, keyed: bool = False) -> Any:
    """How often each Haar statistic is outside 99% at 0°. If `keyed`, the figure says so itself."""
    shares = measured["response"].sel(amplitude=amplitude).to_series().dropna().unstack("m", sort=False)[::-1]
    rows, columns = shares.shape
    image = hv.Image(
        shares.values[::-1], ["type", "statistic"], "share", bounds=(-0.5, -0.5, columns - 0.5, rows - 0.5)
    )
    y, x = np.indices(shares.shape).reshape(2, -1)
    texts = hv.Labels(
        (x, y, [f"{share:.0%}" for share in shares.values.ravel()]), ["type", "statistic"], "text"
    )
    marks = [
        styled(image, {}, {}, cmap=_SHADES, clim=(0, 1)),
        styled(texts, {"text_font_size": "12px", "text_color": theme.INK}, {"size": 9, "color": theme.INK}),
    ]
    ticks = {
        "xticks": [(at, f"m = {m}") for at, m in enumerate(shares.columns)],
        "yticks": [(at, f"{name} j = {j}") for at, (name, j) in enumerate(shares.index)],
    }
    return figure(
        marks,
        title,
        size=(380, 380),
        legend=False,
        xlabel=titles.response(measured.attrs["kind"], amplitude) if keyed else "",
        ylabel="",
        xlim=(-0.5, columns - 0.5),
        ylim=(-0.5, rows - 0.5),
        **ticks,
    )
