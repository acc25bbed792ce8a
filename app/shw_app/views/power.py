"""What the test can detect."""

from typing import Any

import xarray as xr

from shw_core.inference.power import telling_amplitude

from .. import plots
from ..live import fields
from ..live.link import Link
from ..live.panes import ScriptPane, box
from ..session.background import power
from ..session.background.tasks import Task
from ..session.request.parameters import publish
from ..session.request.settings import amplitude_reach, choice_of
from ..texts import keys, labels, power_results
from ..texts import power as texts
from ..texts.advice import advice_html
from ..texts.controls import SIGNALS
from ..texts.markup import Caption
from .base import View

_BESIDE = """
:host { display: grid !important; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); }
@media (max-width: 699px) { :host { grid-template-columns: minmax(0, 1fr); } }
"""


class _Drawn:
    """The key under which the figures of one measurement are kept."""


class Power(View):
    """A form that measures the share of simulated skies in which each family detects an injected signal.

    It draws that share against the signal's amplitude, and shows which Haar statistics respond.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    """

    watches = ("scene", "progress", "signal", "signal_size")

    def _build(self) -> Any:
        self._task: Task | None = None
        self._settings: Any = None  # all that the curves depend on
        self.curves: xr.Dataset | None = None
        self.request = power.PowerForm()
        actions = {"measure": lambda _: self.measure(), "stop": lambda _: self._end(texts.STOPPED)}
        link = Link(self.request, ("kind", "reach", "trials"), actions, self._ticks, {"families": self._tick})
        self._link = link
        self._form = ScriptPane(link, "form", fields=[], asks=True)
        self._status = self._pane("text", "power", html="")
        self._curves, self._response = (self._figure(name, height=440) for name in ("curves", "response"))
        self.request.param.watch(self._asked, ["kind", "reach"], onlychanged=False)
        return box("", link, self._form, self._status, box(_BESIDE, self._curves, self._response))

    def _ticks(self) -> dict[str, bool]:
        return {f"families.{name}": ticked for name, ticked in power.ticks(self.state, self.request).items()}

    def _tick(self, name: str, ticked: Any) -> bool:
        if name not in self.state.catalogue.choices or not isinstance(ticked, bool):
            raise KeyError(name)
        return ticked

    def _ready(self) -> bool:
        return self.state.scene is not None and self.state.progress is None

    def _current(self) -> Any:
        state = self.state
        signal = power.signal_for(state, self.request.kind)
        return state.work.settings, signal, [choice_of(state, name) for name in state.catalogue.choices]

    def _show_form(self) -> None:
        request, scene, running = self.request, self.state.scene, self._task is not None
        request.param.trials.objects = trials = power.trials_for(self.state)
        if request.trials not in trials:
            request.trials = max(count for count in trials if count <= 200)
        self._link.publish()
        kinds = {name: self.state.catalogue.choices[name].kind for name in power.ticks(self.state, request)}
        families = (
            fields.field("checkbox", f"families.{name}", Caption(labels.title(kind), labels.summary(kind)))
            for name, kind in kinds.items()
        )
        beside = fields.group(fields.html(texts.BESIDE), *families, classes="ticks")
        reach = texts.reach(request.kind, scene.sky.unit if scene else "", power.STEPS)
        row = fields.group(
            fields.select("kind", texts.SIGNAL, SIGNALS),
            fields.number(request, "reach", reach),
            fields.select("trials", texts.TRIALS, {count: str(count) for count in trials}),
            classes="fields",
        )
        buttons = fields.group(
            fields.button(
                texts.MEASURE, "measure", primary=True, submits=True, disabled=running or not self._ready()
            ),
            fields.button(texts.STOP, "stop", disabled=not running),
            classes="fields",
        )
        self._form.show(fields=[fields.html(texts.introduction(scene and scene.model)), row, beside, buttons])

    def _asked(self, *events: Any) -> None:
        """Follow a new kind of signal, and suggest its amplitude unless a typed one arrives with it."""
        if any(event.name == "kind" and event.old != event.new for event in events):
            self._forget_curves()
            if len(events) == 1:
                self._suggest()

    def _forget_curves(self) -> None:
        """Clear the curves, which belong to another model or signal."""
        self._settings = self._current() if self._ready() else None
        self._show(None)
        self._end(texts.READY if self._settings else texts.NOT_READY)

    def _suggest(self) -> None:
        self.request.reach = amplitude_reach(self.state, self.request.kind)
        self._show_form()

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        if "signal" in changed and state.signal != "none":
            self.request.kind = state.signal
        if not self._ready() or self._current() != self._settings:
            self._forget_curves()
            self._suggest()
        elif "scene" in changed:
            self._show_form()

    def _end(self, message: str) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self._status.show(html=advice_html(message))
        self._show_form()

    def _advanced(self, trials: bool, done: int, total: int, refining: int = 0) -> None:
        self._status.show(html=texts.advanced(trials, done, total, refining))

    def measure(self) -> None:
        """Start the measurement that the form describes, as its button does.

        It runs in the background, and `State.wait` blocks until it is done.
        """
        if not self._ready() or not self.request.reach:
            return self._end(texts.REFUSED)
        self._settings = self._current()  # a view that is not active may hold older ones
        self._show(None)
        self._end("")
        self._advanced(True, 0, self.request.trials)
        self._task = power.start(
            self.state, self.state.work.tasks, self.request, self._advanced, self._show, self._end
        )
        self._show_form()

    def _show(self, measured: power.Measured | None) -> None:
        curves, left_out = measured or (None, {})
        self.curves = curves
        publish(self.state, power=curves)
        self._curves.visible = self._response.visible = curves is not None
        if curves is None:
            for pane in (self._curves, self._response):
                self._paint(pane, None, None, None, head="", key="")
            return
        amplitude, key = telling_amplitude(curves), keys.methods(curves["approach"].values.tolist())
        head = power_results.response(curves.attrs["kind"], amplitude)
        self._paint(self._curves, _Drawn(), None, lambda: [plots.power.curves(curves)], key=key)
        self._paint(
            self._response, _Drawn(), None, lambda: [plots.power.response(curves, amplitude)], head=head
        )
        self._end(power_results.reached(curves, power.signal_for(self.state, curves.attrs["kind"]), left_out))
