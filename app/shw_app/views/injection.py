"""The controls for the injected signal."""

from functools import partial
from typing import Any, ClassVar

from shw_core.model.signals import DEFAULT_SIZES

from ..live import widgets
from ..live.mirror import link_of
from ..live.panes import box
from ..session.request import drawn
from ..session.request.keys import PLACED
from ..session.request.settings import amplitude_reach
from ..texts import controls as texts
from .base import View

# Three boxes in a row. Their remarks go below it, at its full width.
_ROW = """
:host { flex-flow: row wrap !important; gap: 0 3px !important; --box: 1 1 0; --remark: 0 0 100%; }
.shw-field { display: contents; }
"""


class Injection(View):
    """The controls that add a signal to the sky and set its amplitude. `SkyMap` circles where it is.

    Only a simulated sky can be given f_NL, so on a map they offer one like it.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches: ClassVar[tuple[str, ...]] = ("scene", "signal", "amplitude", "sky", "own", "simulated_like")

    def _build(self) -> Any:
        kind = widgets.Menu(self.state, "signal", texts.SIGNAL, {"none": texts.NO_SIGNAL} | texts.SIGNALS)
        self._details = box(":host { gap: 3px !important; }")  # filled at the first signal, for a quick start
        self._usual_reach = 0.0
        self._drawn = box(":host { gap: 3px !important; }")  # likewise
        column = widgets.column(kind, self._details, self._drawn)
        return widgets.form(link_of(self.state), column, width=250, sizing_mode=None)

    @property
    def _offers_a_sky(self) -> bool:
        return True

    def _show_drawn(self) -> None:
        """Offer a simulated sky to f_NL, and the way back from one."""
        state = self.state
        stands_in, lacks = (
            state.simulated_like is not None,
            state.signal == "fnl" and not drawn.is_drawn(state),
        )
        self._drawn.visible = self._offers_a_sky and (stands_in or lacks)
        if not self._drawn.visible:
            return
        if not self._drawn.objects:
            self._drawn.objects = [
                self._pane("text", "drawn", html="", status=True),
                widgets.button(texts.DRAW_A_SKY, partial(drawn.draw_another, state)),
                widgets.button(texts.BACK_TO_MAP, partial(drawn.back_to_map, state)),
            ]
        words, _, back = self._drawn.objects
        words.show(html=texts.IN_PLACE_OF_MAP if stands_in else texts.NEEDS_A_DRAWN_SKY)
        back.visible = stands_in

    def _build_details(self) -> None:
        state = self.state
        self._amplitude = widgets.Number(state, "amplitude", texts.AMPLITUDE)
        widgets.mark(self._amplitude.widget, "beside", on=True)
        self._slider = widgets.Slider(state, "amplitude", texts.AMPLITUDE)
        self._size = widgets.Number(state, "signal_size", texts.SIGNAL_SIZE)
        self._place = box(
            _ROW,
            widgets.Number(state, "signal_lon", texts.SIGNAL_LON),
            widgets.Number(state, "signal_lat", texts.SIGNAL_LAT),
            self._size,
        )
        self._details.objects = [self._amplitude.layout, self._slider.layout, self._place]

    def _draw(self, changed: set[str]) -> None:
        state, kind = self.state, self.state.signal
        self._details.visible = kind != "none"
        self._show_drawn()
        if kind == "none":
            return
        if not self._details.objects:
            self._build_details()
        self._place.visible, self._size.widget.visible = kind in PLACED, kind in DEFAULT_SIZES
        if "signal" in changed:
            self._size.show(placeholder=f"{DEFAULT_SIZES.get(kind, 0):g}")
        if opened := state.work.opened:
            self._amplitude.widget.label = texts.amplitude(kind, opened[0].unit).label
            usual = amplitude_reach(opened[0], kind)
            if usual != self._usual_reach or abs(state.amplitude) > self._slider.widget.end:
                self._usual_reach = usual  # the ends stay as they are during a drag
                self._slider.reach(max(usual, abs(state.amplitude)))
