"""The sky map and the coefficient maps."""

from html import escape
from typing import Any

import panel as pn
from bokeh.events import Tap

from shw_core import grid

from .. import theme
from ..case import scale_label, sky_title
from ..plots.common import swatch, symbol
from ..plots.maps import CoefficientPlot, SkyPlot
from ..widgets import NumberField, text
from .base import View

_SMALL_CSS = """
.bk-input-group { flex-direction: row; align-items: center; gap: 5px; font-size: 12px; }
.bk-input { min-height: 0; height: 22px; padding: 0 6px; }
.bk-spin-btn { display: none !important; }
"""


class SkyMap(View):
    """The turned sky in Mollweide projection, with its mask, a graticule and the HEALPix base cells."""

    watches = ("scene", "angle", "j", "cell", "problem")

    def _build(self) -> Any:
        self._plot, self._title = SkyPlot(), text()
        self._plot.figure.on_event(Tap, self._tapped)
        key = swatch(theme.MASK, "masked") + symbol(theme.INK, "◇", "HEALPix base cells")
        return self._card(self._title, self._figure(self._plot.figure), text(key), height=420)

    def _tapped(self, event: Any) -> None:
        found = self._plot.cell_at(event.x, event.y, self.state.j)
        self.state.cell = found and found[1]

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        if state.scene is None:
            self._title.object = self._waiting()
            self._plot.clear()
            return
        if "scene" in changed:
            sky = state.scene.sky
            self._title.object = (
                f'{sky_title(sky)} <span class="faint">{escape(sky.credit) * (not sky.simulated)}</span>'
            )
            self._plot.show(sky, state.angle)
        elif "angle" in changed:
            self._plot.turn(state.angle)
        if changed != {"angle"}:
            self._plot.pick(state.j, state.cell)


class CoefficientMaps(View):
    """The approximation and the three detail maps at scale j. A click picks a cell, and its type m."""

    watches = ("scene", "angle", "j", "m", "cell")

    def _build(self) -> Any:
        self._plot, self._title = CoefficientPlot(), text()
        self._plot.figure.on_event(Tap, self._tapped)
        key = (
            swatch(theme.MASK, "dropped")
            + '<span class="key">Details are γ/μ. Click a cell to find it.</span>'
        )
        self._number = NumberField(
            label="Cell",
            value=None,
            start=0,
            step=1,
            width=90,
            height=24,
            margin=(0, 8, 0, 0),
            stylesheets=[_SMALL_CSS],
        )
        self._number.param.watch(self._typed, "value")
        below = pn.Row(text(key), self._number, sizing_mode="stretch_width")
        return self._card(self._title, self._figure(self._plot.figure), below, height=420)

    def _typed(self, event: Any) -> None:
        last = grid.cell_count(self.state.j) - 1
        self.state.cell = self._number.value = (
            None if event.new is None else min(max(round(event.new), 0), last)
        )

    def _tapped(self, event: Any) -> None:
        index, cell = self._plot.cell_at(event.x, event.y, self.state.j) or (0, None)
        self.state.param.update(cell=cell, m=index or self.state.m)

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        self._title.object = f"<h3>Haar coefficients at {scale_label(state.j)}</h3>"
        self._number.value = state.cell
        if not self._ready:
            self._plot.clear()
        elif changed == {"angle"}:
            self._plot.turn(state.coefficients(), state.j)
        else:
            self._plot.show(state.scene.sky, state.coefficients(), state.j, state.m)
            self._plot.pick(state.j, state.cell)
