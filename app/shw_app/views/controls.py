"""The controls for the selected case, for the injected signal, and for a running simulation."""

from functools import partial
from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np
import panel as pn

from shw_core import injection, moments
from shw_core.sky import without_injection

from .. import theme
from ..advice import advice_html
from ..case import scale_label
from ..traffic import together
from ..widgets import LiveSlider, NumberField, bound, button, text
from .base import View

_SKIES = {"wmap": "WMAP 7-year", "cobe": "COBE-DMR 53+90 GHz", "gaussian": "Simulated Gaussian sky"}
_SIGNALS = {
    "None": "none",
    "Hot or cold spot": "spot",
    "Point sources": "sources",
    "Cosmic string": "string",
    "Quadratic (local) term": "quadratic",
}
_PLAY_MILLISECONDS = 200
_STENCILS = {1: "+−−+", 2: " +− ", 3: "+  −"}  # south, east, west, north


def stencil_picture(m: int) -> str:
    """The signs of a detail's four children, as they lie on the map: east is to the left."""
    parts = []
    for sign, (x, y) in zip(_STENCILS[m], ((20, 30), (10, 20), (30, 20), (20, 10)), strict=True):
        fill = {"+": "#f4a582", "−": "#92c5de", " ": "#ffffff"}[sign]
        parts.append(f'<path d="M{x - 10} {y}l10 -10l10 10l-10 10z" fill="{fill}" stroke="#555"/>')
        strokes = {"+": f"M{x - 4} {y}h8M{x} {y - 4}v8", "−": f"M{x - 4} {y}h8", " ": ""}[sign]
        parts.append(f'<path d="{strokes}" stroke="#000" stroke-width="1.6"/>')
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="-1 -1 42 42">{"".join(parts)}</svg>'


_CHOICE_CSS = """
.bk-btn { padding: 5px 2px; font-size: 12px; flex: 1; }
.bk-btn.bk-active { background: #dcebf6 !important;
  box-shadow: inset 0 0 0 2px #0072b2 !important; font-weight: 600; }
"""
_STENCIL_CSS = (
    ".bk-btn::before { content: ''; display: block; height: 38px; background: center/contain no-repeat; }"
)
_STENCIL_CSS += "".join(
    f".bk-btn:nth-child({m})::before "
    f'{{ background-image: url("data:image/svg+xml,{quote(stencil_picture(m))}"); }}'
    for m in moments.TYPES
)


def amplitude_reach(kind: str, state: Any) -> float:
    """A round amplitude at which a signal is usually obvious on this sky."""
    if kind == "quadratic" or state.scene is None:
        return 2.0
    return float(f"{np.nanstd(without_injection(state.scene.sky).observed) * 8:.1g}")


class Controls(View):
    """Sky, angle, scale j, type m and statistic."""

    watches = ("scene", "sky", "j")

    def _build(self) -> Any:
        state = self.state
        self._sky = pn.widgets.Select(label="Sky", sizing_mode="stretch_width", margin=(3, 8))
        self._scale = pn.widgets.Select(label="Scale", sizing_mode="stretch_width", margin=(3, 8))
        self._drawing = False
        for widget, name in ((self._sky, "sky"), (self._scale, "j")):
            widget.param.watch(partial(self._chosen, name), "value")
        self._player: Any = None
        self._play = button(
            "Play", self._toggle, margin=(3, 2, 3, 8), color="primary", width=64, sizing_mode=None
        )
        state.cleanups.append(lambda: self._player and self._player.stop())
        orientations = [
            button(name, partial(setattr, state, "angle", angle), margin=(3, 8 if name == "C" else 2, 3, 2))
            for name, (angle, _) in theme.ORIENTATIONS.items()
        ]
        types = {f"m = {m}": m for m in moments.TYPES}
        statistics = {name.capitalize(): name for name in moments.STATISTICS}
        choice = pn.widgets.RadioButtonGroup
        return pn.Column(
            self._sky,
            bound(
                LiveSlider,
                state,
                "angle",
                "Angle (°)",
                css_classes=["shw-angle"],
                margin=(6, 14, 0, 14),
            ),
            pn.Row(self._play, *orientations, sizing_mode="stretch_width"),
            self._scale,
            text("Type of detail", margin=(4, 8, 0, 8)),
            bound(choice, state, "m", "Type", options=types, stylesheets=[_CHOICE_CSS, _STENCIL_CSS]),
            text("Statistic", margin=(4, 8, 0, 8)),
            bound(choice, state, "statistic", "Statistic", options=statistics, stylesheets=[_CHOICE_CSS]),
            button("Go to the most extreme case", state.select_most_extreme),
            width=250,
        )

    def _chosen(self, name: str, event: Any) -> None:
        if not self._drawing:
            setattr(self.state, name, event.new)

    def _draw(self, changed: set[str]) -> None:
        state, self._drawing = self.state, True
        skies = {_SKIES.get(key, f"Your map: {state.own_name}"): key for key in state.param.sky.objects}
        self._sky.param.update(options=skies, value=state.sky)
        scales = state.scene.measured["j"].values.tolist() if state.scene else self._scale.values
        self._scale.param.update(
            options={scale_label(j): j for j in sorted({*scales, state.j})}, value=state.j
        )
        self._drawing = False

    def _toggle(self) -> None:
        if self._player is None:
            self._player = pn.state.add_periodic_callback(self._step, _PLAY_MILLISECONDS, start=False)
        playing = not self._player.running
        self._player.start() if playing else self._player.stop()
        self._play.label = "Pause" if playing else "Play"

    def _step(self) -> None:
        with together():
            self.state.angle = (self.state.angle + 1) % 91


class Injection(View):
    """Add a signal to the sky, and set its amplitude."""

    watches = ("scene", "signal", "amplitude")

    def _build(self) -> Any:
        state = self.state
        self._amplitude = pn.widgets.FloatSlider(css_classes=["shw-amplitude"], sizing_mode="stretch_width")
        self._amplitude.param.update(margin=(6, 14, 0, 14), format="0[.]000")
        self._amplitude.param.watch(lambda event: setattr(state, "amplitude", event.new), "value")
        self._kind = state.signal
        number = partial(bound, NumberField, state, step=1, styles={"min-width": "0"})
        self._size = number("signal_size", "Size (°)", margin=(3, 8, 3, 2))
        self._shape = pn.Row(
            number("signal_lon", "l (°)", margin=(3, 2, 3, 8)),
            number("signal_lat", "b (°)", margin=(3, 2)),
            self._size,
            sizing_mode="stretch_width",
        )
        kinds = bound(pn.widgets.Select, state, "signal", "Inject a signal", options=_SIGNALS)
        return pn.Column(kinds, self._amplitude, self._shape, width=250)

    def _draw(self, changed: set[str]) -> None:
        state, slider = self.state, self._amplitude
        if (
            "quadratic" in (state.signal, self._kind)
            and state.signal != self._kind
            and "amplitude" not in changed
        ):
            state.amplitude = 0  # f and µK have nothing in common
        self._kind = state.signal
        slider.visible, self._shape.visible = state.signal != "none", state.signal in injection.DEFAULT_SIZES
        self._size.placeholder = f"{injection.DEFAULT_SIZES.get(state.signal, 0):g}"
        if state.signal != "none" and state.scene is not None:
            reach = max(amplitude_reach(state.signal, state), abs(state.amplitude))
            unit = (
                "f" if state.signal == "quadratic" else "µK" if state.scene.sky.unit == "µK" else "map units"
            )
            slider.param.update(start=-reach, end=reach, step=reach / 100, label=f"Amplitude ({unit})")
        slider.value = state.amplitude


class Status(View):
    """Which null is in use, or how far its simulation has come."""

    watches = ("scene", "result", "progress", "problem")

    def _build(self) -> Any:
        self._text = text(css_classes=["shw-status"], margin=(8, 8, 2, 8))
        self._cancel = button("Cancel", self.state.cancel)
        self._retry = button("Simulate again", self.state.retry)
        return pn.Column(self._text, self._cancel, self._retry, width=250)

    def _draw(self, changed: set[str]) -> None:
        state, lines = self.state, []
        if state.progress is not None:
            total = state.scene.job.n
            doing = (
                f"Simulating: {state.progress:,} of {total:,}"
                if state.progress
                else "Starting the simulation…"
            )
            lines.append(f'{doing}<progress value="{state.progress}" max="{total}"></progress>')
        elif state.problem:
            lines.append(f"<b>{advice_html(state.problem)}</b>")
        if state.result:
            skies, model = state.result.n_simulations, escape(state.scene.job.model.description)
            lines.append(f'<span class="faint">Envelopes from {skies:,} simulated skies: {model}.</span>')
        self._text.object = "<br>".join(lines)
        self._cancel.visible, self._retry.visible = (
            state.progress is not None,
            bool(state.problem and state.scene),
        )
