"""The paper's 3×3 figure."""

from itertools import product
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import FixedTicker, Range1d

from shw_core import moments, ranks

from .. import theme
from ..case import at_paper_angles, sky_title
from ..plots.common import BANDS_KEY, empty, new_figure, new_source, padded, symbol
from ..spectra import axis_label, spectra_table
from ..widgets import bound, text
from .base import View, share

_MARKS = {"A": ("square", "■", -0.14), "B": ("x", "✕", 0.0), "C": ("star", "★", 0.14)}
_COLUMNS = ("j", "mean", *_MARKS, *(f"{end}{level}" for end in ("lower", "upper") for level in ranks.LEVELS))


class Spectra(View):
    """Skewness, kurtosis and correlation against scale, for each type m, at orientations A, B and C."""

    watches = ("result", "normalise", "problem")

    def _build(self) -> Any:
        self._title, self._panels = text(css_classes=["shw-spectra"]), {}
        for statistic, m in product(moments.STATISTICS, moments.TYPES):
            plot = new_figure(f"spectra-{statistic}-{m}", x_range=Range1d(1.5, 6.5), y_range=Range1d(0, 1))
            source = new_source(*_COLUMNS, *(f"j{name}" for name in _MARKS), name=f"spectrum-{statistic}-{m}")
            for level in ranks.LEVELS[::-1]:
                plot.vbar("j", 0.6, f"upper{level}", f"lower{level}", color=theme.BANDS[level], source=source)
            plot.scatter("j", "mean", size=9, fill_color="white", line_color=theme.INK, source=source)
            for name, (marker, _, _) in _MARKS.items():
                colour = theme.ORIENTATIONS[name][1]
                plot.scatter(
                    f"j{name}", name, marker=marker, size=8, line_width=1.6, color=colour, source=source
                )
            plot.xaxis.ticker = FixedTicker(ticks=list(range(2, 9)))
            plot.min_border_left = 52
            if m == 1:
                plot.yaxis.axis_label = statistic
            if statistic == "skewness":
                plot.title.update(text=f"m = {m}", align="center")
            if statistic == "correlation":
                plot.xaxis.axis_label = "scale j"
            self._panels[statistic, m] = plot, source
        panes = [share(self._figure(plot), 1) for plot, _ in self._panels.values()]
        rows = [
            share(pn.Row(*panes[first : first + 3]), part) for first, part in ((0, 1.1), (3, 1), (6, 1.1))
        ]
        key = "".join(
            symbol(colour, _MARKS[name][1], f"{name}, {angle}°")
            for name, (angle, colour) in theme.ORIENTATIONS.items()
        )
        key += symbol(theme.INK, "○", "mean of the simulations at A") + BANDS_KEY
        label = "Normalise skewness and kurtosis to unit variance"
        switch = bound(pn.widgets.Checkbox, self.state, "normalise", label)
        return self._card(self._title, switch, *rows, text(key), height=700)

    def _draw(self, changed: set[str]) -> None:
        if self.state.result is None:
            self._title.object = self._waiting()
            empty(*(source for _, source in self._panels.values()))
            return
        result = at_paper_angles(self.state.result)
        self._title.object = (
            f'{sky_title(result.sky)} at three orientations<div class="verdict">{result.verdict}</div>'
        )
        table = spectra_table(result, self.state.normalise)
        scales = table["j"].values
        for (statistic, m), (plot, source) in self._panels.items():
            row = table.sel(statistic=statistic)
            one = row.sel(m=m)
            data = {"j": scales, "mean": one["mean"].values}
            for index, (name, (_, _, offset)) in enumerate(_MARKS.items()):
                data |= {name: one["value"].values[index], f"j{name}": scales + offset}
            for end in ("lower", "upper"):
                data |= {
                    f"{end}{level}": values
                    for level, values in zip(ranks.LEVELS, one[end].values, strict=True)
                }
            source.data = {name: np.array(values) for name, values in data.items()}
            start, end_ = padded(*(row[name].values for name in ("value", "lower", "upper")))
            plot.y_range.update(start=start, end=end_)
            plot.x_range.end = scales[-1] + 0.5
            if m == 1:
                plot.yaxis.axis_label = axis_label(statistic, self.state.normalise)
