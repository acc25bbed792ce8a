"""The look-elsewhere effect: every statistic at every angle, and the chance of a false detection."""

from itertools import groupby, product
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import FixedTicker, HoverTool, LinearColorMapper, NumeralTickFormatter, Range1d

from shw_core import moments, ranks

from .. import theme
from ..case import Case, false_alarm_curve, sky_title
from ..plots.common import empty, new_figure, new_source, swatch
from ..state import SELECTION
from ..widgets import text
from .base import View

_CLASS_NAMES = ("below 0.5", "to 2.5", "to 16", "to 84", "to 97.5", "to 99.5", "above")


class HeatMap(View):
    """All statistics × angles, coloured by percentile. A click selects that case."""

    watches = ("result", "problem", *SELECTION)

    def _build(self) -> Any:
        self._title, self._cases = text(css_classes=["shw-heat"]), list[Case]()
        self._plot = plot = new_figure("heat", x_range=Range1d(-0.5, 89.5), y_range=Range1d(0, 1))
        self._image = new_source("classes", "percentile", "m", "width", "height", name="heat-image")
        self._rules, self._chosen = new_source("y", "width"), new_source("x", "y", name="heat-chosen")
        mapper = LinearColorMapper(theme.CLASSES, low=-3.5, high=3.5, nan_color=theme.MASK)
        image = plot.image(
            "classes", x=-0.5, y=0, dw="width", dh="height", color_mapper=mapper, source=self._image
        )
        plot.hspan("y", line_width="width", color=theme.FAINT, source=self._rules)
        for colour, width in (("white", 5), (theme.PICK, 2)):
            plot.rect(
                "x", "y", 1.4, 1.2, fill_color=None, line_color=colour, line_width=width, source=self._chosen
            )
        plot.xaxis.update(
            axis_label="angle of rotation (°)", ticker=FixedTicker(ticks=list(range(0, 91, 15)))
        )
        plot.yaxis.update(ticker=FixedTicker(ticks=[]), major_tick_line_color=None)
        tips = [("angle", "$x{0}°"), ("m", "@m{0}"), ("percentile", "@percentile{0.00}")]
        plot.add_tools(HoverTool(renderers=[image], tooltips=tips))
        plot.on_event(Tap, self._tapped)
        key = '<span class="key">Percentile:</span>' + "".join(map(swatch, theme.CLASSES, _CLASS_NAMES))
        key += (
            swatch(theme.MASK, "undefined")
            + '<span class="key">Each band has m = 1, 2, 3 from the top.</span>'
        )
        return self._card(self._title, self._figure(plot), text(key), height=560)

    def _tapped(self, event: Any) -> None:
        if 0 <= event.y < len(self._cases) and 0 <= round(event.x) <= 90:
            case = self._cases[int(event.y)]
            self.state.param.update(angle=round(event.x), statistic=case.statistic, j=case.j, m=case.m)

    def _draw(self, changed: set[str]) -> None:
        state, result = self.state, self.state.result
        if result is None:
            self._title.object, self._cases = self._waiting(), []
            empty(self._image, self._rules, self._chosen)
            return
        if "result" in changed:
            self._show(result)
        if self._case in self._cases:
            self._chosen.data = {
                "x": [state.scene.index_of(state.angle)],
                "y": [self._cases.index(self._case) + 0.5],
            }
        else:
            empty(self._chosen)

    def _show(self, result: Any) -> None:
        table = result.table
        scales = table["j"].values.tolist()
        every = (Case(*parts) for parts in product(moments.STATISTICS, scales, moments.TYPES))
        self._cases = cases = [
            case for case in every if (case.statistic, case.j) != ("correlation", scales[-1])
        ][::-1]
        percentile, outside = (
            np.array([case.of(table[name]) for case in cases]) for name in ("percentile", "outside")
        )
        self._image.data = {
            "classes": [
                (np.searchsorted(ranks.LEVELS, outside, "right") * np.sign(percentile - 50)).astype("f4")
            ],
            "percentile": [percentile.astype("f4")],
            "m": [np.repeat([[case.m] for case in cases], table.sizes["angle"], axis=1).astype("f4")],
            "width": [table.sizes["angle"]],
            "height": [len(cases)],
        }
        bands = [key for key, _ in groupby(cases, lambda case: (case.statistic, case.j))]
        self._rules.data = {
            "y": [3 * i for i in range(len(bands))],
            "width": [0.5 + 1.5 * (i > 0 and bands[i][0] != bands[i - 1][0]) for i in range(len(bands))],
        }
        labels = {3 * index + 1.5: f"{statistic} j = {j}" for index, (statistic, j) in enumerate(bands)}
        self._plot.yaxis.update(ticker=FixedTicker(ticks=list(labels)), major_label_overrides=labels)
        self._plot.y_range.end, self._plot.x_range.end = len(cases), table.sizes["angle"] - 0.5
        self._title.object = (
            f"{sky_title(result.sky)}<br>{result.n_outside_99} of {result.n_statistics:,} cases are "
            f"outside 99%, where chance gives {result.n_statistics / 100:.0f} on average. Click to select."
        )


class FalseAlarms(View):
    """The chance that a Gaussian sky gives a 99% detection, as more orientations are tried."""

    watches = ("result", "problem")

    def _build(self) -> Any:
        self._title = text(css_classes=["shw-alarms"])
        plot = new_figure("alarms", x_axis_type="log", x_range=Range1d(0.9, 100), y_range=Range1d(0, 1.05))
        self._curve, self._marks = new_source("x", "y", name="alarm-curve"), new_source("x", "y")
        plot.line("x", "y", color=theme.METHODS["paper"][0], line_width=2.5, source=self._curve)
        plot.scatter("x", "y", size=10, color=theme.DATA, source=self._marks)
        ticks = [1, 2, 3, 5, 10, 30, 90]
        labels = {tick: str(tick) for tick in ticks}
        plot.xaxis.update(
            axis_label="orientations tried", ticker=FixedTicker(ticks=ticks), major_label_overrides=labels
        )
        plot.yaxis.update(axis_label="chance of an outlier", formatter=NumeralTickFormatter(format="0%"))
        plot.ygrid.grid_line_color = "#e3e8ed"
        return self._card(self._title, self._figure(plot))

    def _draw(self, changed: set[str]) -> None:
        if self.state.result is None:
            self._title.object = self._waiting()
            empty(self._curve, self._marks)
            return
        chance = false_alarm_curve(self.state.result.null)
        marked = np.array([1, 3, chance.size])
        self._curve.data = {"x": np.arange(1, chance.size + 1), "y": chance}
        self._marks.data = {"x": marked, "y": chance[marked - 1]}
        self._title.object = (
            f"<h3>False 99% detections in simulations</h3><br><b>{chance[0]:.0%}</b> at one orientation, "
            f"<b>{chance[2]:.0%}</b> at the paper's three, <b>{chance[-1]:.0%}</b> at all {chance.size}"
        )
