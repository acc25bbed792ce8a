"""The selected statistic: its distribution, its curve against angle, and the verdict."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap

from .. import case as sentences
from ..advice import advice_html
from ..plots.statistic import CURVE_KEY, DISTRIBUTION_KEY, CurvePlot, DistributionPlot
from ..state import SELECTION
from ..widgets import text
from .base import View


class Distribution(View):
    """The data point on the simulated distribution, with its envelopes, percentile and cell count."""

    watches = ("scene", "result", *SELECTION)

    def _build(self) -> Any:
        self._plot, self._readout = DistributionPlot(), text(css_classes=["shw-readout"], min_height=38)
        return self._card(self._readout, self._figure(self._plot.figure), text(DISTRIBUTION_KEY))

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        if not self._ready:
            self._readout.object = ""
            self._plot.clear()
            return
        index = state.scene.index_of(state.angle)
        if changed == {"angle"}:
            self._plot.turn(index)
        else:
            self._plot.show(self._table, state.result and state.result.null, self._case, index)
        self._readout.object = sentences.readout(self._table, self._case, index, state.angle)


class AngleCurve(View):
    """The statistic at every degree within its envelopes, and its average. A click sets the angle."""

    watches = ("scene", "result", *SELECTION)

    def _build(self) -> Any:
        self._plot, self._title = CurvePlot(), text(css_classes=["shw-average"], min_height=38)
        self._plot.figure.on_event(Tap, self._tapped)
        key = CURVE_KEY + '<span class="key">Click to set the angle.</span>'
        return self._card(self._title, self._figure(self._plot.figure), text(key))

    def _tapped(self, event: Any) -> None:
        if event.x is not None and -2 < event.x < 92:
            self.state.angle = min(max(round(event.x), 0), 90)

    def _draw(self, changed: set[str]) -> None:
        state, result = self.state, self.state.result
        if not self._ready:
            self._title.object = ""
            self._plot.clear()
            return
        if changed != {"angle"}:
            self._plot.show(
                self._table, result and result.average, self._case, len(state.scene.job.angles) == 90
            )
            detail = sentences.average_text(result, self._case) if result else ""
            if np.isnan(self._case.of(self._table["value"])).all():
                detail = "Undefined at every angle."
            self._title.object = f"<h3>{str(self._case).capitalize()}, as the sky turns</h3><br>{detail}"
        self._plot.turn(state.scene.index_of(state.angle), state.angle)


class Verdict(View):
    """One sentence with the local and the global significance, and any reason to distrust them."""

    watches = ("scene", "result", "problem", *SELECTION)

    def _build(self) -> Any:
        self._sentence = text(css_classes=["shw-verdict"], margin=(4, 8))
        self._warnings = text(css_classes=["shw-warnings"], margin=(0, 8))
        return pn.Column(self._sentence, self._warnings, sizing_mode="stretch_width")

    def _draw(self, changed: set[str]) -> None:
        state, result = self.state, self.state.result
        if result and self._ready:
            self._sentence.object = sentences.verdict(
                result, self._case, state.scene.index_of(state.angle), state.angle
            )
        else:
            self._sentence.object = f'<div class="verdict">{self._waiting()}</div>'
        source = result or (state.scene and state.scene.sky)
        self._warnings.object = sentences.warnings_html(source.warnings if source else (), advice_html)
