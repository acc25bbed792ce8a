"""What the test can detect."""

from typing import Any

import numpy as np
import panel as pn
import xarray as xr
from bokeh.models import FactorRange, LinearColorMapper, NumeralTickFormatter, Range1d
from bokeh.palettes import Oranges256

import shw_core as shw
from shw_core import injection, moments, sensitivity
from shw_core.sky import without_injection

from .. import simulating, theme
from ..advice import advice_html
from ..plots.common import empty, new_figure, new_source, symbol
from ..tasks import SIMULATING, Task
from ..widgets import button, text
from .base import View, share
from .controls import amplitude_reach

_STEPS = 11
# Light enough for one ink: BokehJS fails on emptying a text glyph that has a colour for each row.
_SHADES = Oranges256[:100:-1]
_MARKS = {"circle": "●", "square": "■", "triangle": "▲", "diamond": "◆", "inverted_triangle": "▼"}
_INTRODUCTION = (
    "<h3>What can the test see?</h3><br>Each trial is a new simulated sky of the current model, with "
    "the signal injected at a random place. Other, Gaussian skies set each method's global 5% threshold."
)


class Power(View):
    """The fraction of simulated skies detected against amplitude, by method, and which statistics respond."""

    watches = ("result", "progress", "signal")

    def _build(self) -> Any:
        self._task: Task | None = None
        self._null: xr.Dataset | None = None
        self.found: xr.Dataset | None = None
        field: dict[str, Any] = {
            "sizing_mode": "stretch_width",
            "margin": (3, 8),
            "styles": {"min-width": "0"},
        }
        self._kind = pn.widgets.Select(label="Signal", options=list(injection.KINDS), **field)
        self._reach = pn.widgets.FloatInput(label="Largest amplitude", start=-1e9, end=1e9, **field)
        self._trials = pn.widgets.Select(label="Trials", options=[48, 200, 500, 1000], value=200, **field)
        self._kind.param.watch(lambda _: self._suggest(), "value")
        self._run = button("Measure power", self.measure, color="primary", align="end")
        self._stop = button("Stop", lambda: self._end("Stopped."), align="end", disabled=True)
        self._status, self._caption = text(css_classes=["shw-power"], min_height=38), text()
        key = "".join(
            symbol(colour, _MARKS[mark], sensitivity.METHODS[name])
            for name, (colour, mark) in theme.METHODS.items()
        )
        curves = share(pn.Column(self._figure(self._curve_figure()), text(key)), 3)
        response = share(pn.Column(self._caption, self._figure(self._response_figure())), 2)
        form = pn.Row(
            self._kind, self._reach, self._trials, self._run, self._stop, sizing_mode="stretch_width"
        )
        return self._card(
            text(_INTRODUCTION),
            form,
            self._status,
            share(pn.Row(curves, response), 1),
            height=600,
        )

    def _curve_figure(self) -> Any:
        self._curves = plot = new_figure("power", x_range=Range1d(0, 1), y_range=Range1d(0, 1.04))
        plot.xaxis.axis_label = "amplitude"
        plot.yaxis.update(axis_label="simulated skies detected", formatter=NumeralTickFormatter(format="0%"))
        plot.hspan([0.05, 0.95], color=theme.FAINT, line_dash="dotted")
        self._sources = {
            name: new_source("x", "y", "low", "high", name=f"power-{name}") for name in theme.METHODS
        }
        for name, (colour, marker) in theme.METHODS.items():
            source = self._sources[name]
            plot.segment("x", "low", "x", "high", color=colour, source=source)
            plot.line("x", "y", color=colour, line_width=2, source=source)
            plot.scatter("x", "y", marker=marker, size=9, color=colour, source=source)
        return plot

    def _response_figure(self) -> Any:
        types = FactorRange(*(f"m = {m}" for m in moments.TYPES))
        self._response = plot = new_figure("response", x_range=types, y_range=FactorRange(" "))
        self._cells = new_source("m", "row", "share", "text", name="power-response")
        colour = {"field": "share", "transform": LinearColorMapper(_SHADES, low=0, high=1)}
        plot.rect("m", "row", 1, 1, fill_color=colour, line_color="white", source=self._cells)
        style = {"text_align": "center", "text_baseline": "middle", "text_font_size": "12px"}
        plot.text("m", "row", "text", text_color=theme.INK, source=self._cells, **style)
        return plot

    def _suggest(self) -> None:
        self._reach.value = amplitude_reach(self._kind.value, self.state)
        self._reach.label = f"Largest amplitude ({'f' if self._kind.value == 'quadratic' else 'µK'})"

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        if "signal" in changed and state.signal != "none":
            self._kind.value = state.signal
        null = self._finished_null()
        if null is not self._null or null is None:  # curves of another model must not stay
            self._null = null
            self._clear()
            self._end(
                "Choose a signal and press Measure power."
                if null is not None
                else "Power can be measured once the null is simulated."
            )
            self._suggest()

    def _finished_null(self) -> xr.Dataset | None:
        state = self.state
        return state.result.null if state.result and state.progress is None else None

    def _clear(self) -> None:
        self.found, self._caption.object = None, ""
        empty(self._cells, *self._sources.values())

    def _end(self, message: str) -> None:
        if self._task:
            self._task.cancel()
        self._status.object = advice_html(message)
        self._run.disabled, self._stop.disabled = self._null is None, True

    def measure(self) -> None:
        """Start the measurement that the form describes."""
        self._null = null = self._finished_null()  # a view that is not active may hold an older one
        scene, kind, trials = self.state.scene, self._kind.value, self._trials.value
        if null is None or not self._reach.value:
            self._end("Give a largest amplitude other than 0, once the null is simulated.")
            return
        signal = shw.Signal(
            kind,
            size=self.state.signal_size if kind == self.state.signal in injection.DEFAULT_SIZES else None,
        )
        amplitudes = np.unique(np.linspace(0, self._reach.value, _STEPS).round(12))
        job = scene.job

        def advanced(done: int) -> None:
            self._status.object = (
                f'Trial {done} of {trials}<progress value="{done}" max="{trials}"></progress>'
            )

        def work(task: Task) -> xr.Dataset:
            def watcher(done: int) -> None:
                task.check()
                task.send(advanced, done)

            sky = without_injection(scene.sky)
            return sensitivity.measure_power(
                job, null, sky, signal, amplitudes, trials, workers=simulating.workers(), watcher=watcher
            )

        self._clear()
        self._end("")
        advanced(0)
        self._run.disabled, self._stop.disabled = True, False
        self._task = self.state.tasks.start(SIMULATING, work, self._show, self._end)

    def _show(self, found: xr.Dataset) -> None:
        self.found, kind, x = found, found.attrs["kind"], found["amplitude"].values
        reached = []
        for name, source in self._sources.items():
            y, error = (found[column].sel(approach=name) for column in ("power", "error"))
            source.data = {"x": x, "y": y.values, "low": (y - error).values, "high": (y + error).values}
            at = float(f"{sensitivity.amplitude_at(y):.2g}")
            where = "not reached" if np.isnan(at) else injection.amplitude_text(kind, at)
            reached.append(f"{sensitivity.METHODS[name]}, {where}")
        self._curves.x_range.update(start=x[0] - 0.02 * np.ptp(x), end=x[-1] + 0.02 * np.ptp(x))
        self._curves.xaxis.axis_label = (
            f"amplitude of the injected {kind} signal ({'f' if kind == 'quadratic' else 'µK'})"
        )
        amplitude = sensitivity.telling_amplitude(found)
        shares = found["response"].sel(amplitude=amplitude).to_series().dropna()
        rows = [f"{statistic} j = {j}" for statistic, j, _ in shares.index]
        self._response.y_range.factors = list(dict.fromkeys(rows))[::-1]
        self._cells.data = {
            "m": [f"m = {m}" for _, _, m in shares.index],
            "row": rows,
            "share": shares.values,
            "text": [f"{share:.0%}" for share in shares],
        }
        where = injection.amplitude_text(kind, amplitude)
        self._caption.object = f"<h3>Which statistics respond</h3><br>Trials outside 99% at 0°, for {where}"
        self._end(f"95% power in {found.attrs['trials']} simulated trials: {'; '.join(reached)}.")
        self._push()
