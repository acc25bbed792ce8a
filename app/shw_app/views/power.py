"""What the test can detect."""

from typing import Any

import xarray as xr

from shw_core.inference.power import telling_amplitude
from shw_core.model.signals import DEFAULT_SIZES

from .. import plots
from ..live import widgets
from ..live.mirror import link_of
from ..live.panes import box
from ..session.background import power
from ..session.background.tasks import Task
from ..session.request.keys import DRAWN, MODEL
from ..session.request.parameters import publish
from ..session.request.settings import amplitude_reach, any_choice
from ..texts import controls, keys, labels, power_results, status
from ..texts import power as texts
from ..texts.advice import advice_html, warnings_html
from ..texts.markup import Caption
from .base import View

_BESIDE = """
:host { display: grid !important; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); }
:host(.shw-outdated) { opacity: 0.55; }
@media (max-width: 699px) { :host { grid-template-columns: minmax(0, 1fr); } }
"""
_TICKS = """
:host { flex-flow: row wrap !important; gap: 0 14px !important; padding-left: 8px; }
:host > .shw-lead { margin-left: -8px !important; }
:host > :not(style, link) { flex: none !important; width: auto !important; align-self: center !important; }
"""
_ASKED = ("sky", "own", *DRAWN, "catalogue", "family", "families", "options", "scales", *MODEL)


class Power(View):
    """A form that measures the share of simulated skies in which each family detects an injected signal.

    It draws that share against the signal's amplitude, and shows which Haar statistics respond. A result
    stays until the next one, and is marked once the form or the model is no longer the one that gave it.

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

    watches = ("scene", "problem", "power", "power_is_outdated", *_ASKED)

    def _build(self) -> Any:
        self.request = request = power.PowerForm()
        self._task: Task | None = None
        self._measured: power.Measured | None = None
        self._reach = widgets.Number(request, "reach", texts.reach("spot", "", power.STEPS))
        self._size = widgets.Number(request, "size", texts.SIZE)
        self._trials = widgets.Menu(request, "trials", texts.TRIALS, {})
        self._ticks: dict[str, widgets.Tick] = {}
        self._beside = box(_TICKS, self._pane("text", "lead", html=texts.BESIDE))
        self._start = widgets.button(texts.MEASURE, self.measure, primary=True)
        self._stop = widgets.button(texts.STOP, lambda: self._end(texts.STOPPED) if self._task else None)
        self._head = self._pane("text", html="")
        self._status, self._caption = (self._pane("text", html="", status=True) for _ in range(2))
        self._curves, self._response = (self._figure(name, height=440) for name in ("curves", "response"))
        self._figures = box(_BESIDE, self._curves, self._response)
        self._follow_injection()
        self._end(texts.READY)
        request.param.watch(self._form_changed, list(request.param), precedence=1)
        self.state.param.watch(self._follow_injection, ["signal", "signal_size"], precedence=1)
        self.state.param.watch(self._mark_if_outdated, list(_ASKED), precedence=1)  # even while not active
        form = widgets.form(
            link_of(self.state),
            self._head,
            widgets.grid(
                widgets.Menu(request, "kind", texts.SIGNAL, controls.SIGNALS),
                self._reach,
                self._size,
                self._trials,
            ),
            self._beside,
            widgets.grid(self._start, self._stop),
        )
        words = box("", self._status, self._caption, css_classes=["shw-power"])
        return box("", form, box("", words, self._figures, css_classes=["shw-measured"]))

    @property
    def curves(self) -> xr.Dataset | None:
        """The power that was last measured, as `shw_core.power` returns it; or None."""
        return self._measured.curves if self._measured else None

    def measure(self) -> None:
        """Start the measurement that the form describes, as its button does.

        It runs in the background, and `State.wait` blocks until it is done.
        """
        fields = [field for field in (self._reach, self._size) if field.layout.visible]
        if refused := [field.widget.label for field in fields if field.refusal]:
            return self._end(controls.mend_first(refused))
        if self.request.reach == 0:
            return self._end(texts.NO_REACH)
        self._end("")
        self._queued(0)
        work = self.state.work
        self._task = power.start(
            self._question(),
            work.subject,
            work.tasks,
            queued=self._queued,
            advanced=lambda *how_far: self._status.show(html=texts.advanced(*how_far)),
            done=self._show,
            failed=self._end,
        )
        widgets.mark(self._stop, "idle", on=False)

    def _question(self) -> power.Question:
        return power.question_of(self.state, self.state.work.settings, self.request)

    def _follow_injection(self, *events: Any) -> None:
        if self.state.signal != "none":
            size = {"size": self.state.signal_size} if self.state.signal_size else {}
            self.request.param.update(kind=self.state.signal, **size)

    def _form_changed(self, *events: Any) -> None:
        if any(event.name == "kind" for event in events):
            self._reach.show()
            self._size.show()
        self._mark_if_outdated()
        self._show_form()

    def _mark_if_outdated(self, *events: Any) -> None:
        if self._measured and self._measured is self.state.power:
            publish(self.state, power_is_outdated=self._measured.question != self._question())

    def _tick(self, name: str) -> widgets.Tick:
        request, kind = self.request, any_choice(self.state, name).kind

        def take(event: Any) -> None:
            if event.new != power.ticks(self.state, request)[name]:
                request.families = request.families | {name: event.new}

        (entry := widgets.Entry()).param.watch(take, "flag")
        tick = widgets.Tick(entry, "flag", Caption(labels.title(kind), labels.summary(kind)))
        self._beside.append(tick.layout)
        return tick

    def _show_form(self) -> None:
        request, kind, (sky, model) = self.request, self.request.kind, self.state.work.opened or (None, None)
        self._head.show(html=texts.introduction(model, kind))
        if sky:
            self._reach.widget.param.update(
                label=texts.reach(kind, sky.unit, power.STEPS).label,
                placeholder=f"{amplitude_reach(sky, kind):g}",
            )
            request.param.trials.objects = trials = power.trials_for(self.state, model)
            if request.trials not in trials:
                request.trials = max(count for count in trials if count <= 200)
        self._trials.offer({count: str(count) for count in request.param.trials.objects})
        self._size.layout.visible = kind in DEFAULT_SIZES
        self._size.widget.placeholder = f"{DEFAULT_SIZES.get(kind, 0):g}"
        ticks = power.ticks(self.state, request)
        for name, tick in self._ticks.items():
            tick.layout.visible = name in ticks
        for name, ticked in ticks.items():
            self._ticks[name] = self._ticks.get(name) or self._tick(name)
            self._ticks[name].owner.flag = ticked

    def _draw(self, changed: set[str]) -> None:
        self._show_form()
        self._curves.visible = self._response.visible = (measured := self._measured) is not None
        if measured:
            outdated = measured.question != self._question()
            found = power_results.reached(measured.curves, measured.question.signal, measured.left_out)
            self._caption.show(
                html=warnings_html([texts.OUTDATED] if outdated else [])
                + f"<p>{advice_html(found)}</p>{texts.measured_on(measured.sky, measured.model)}"
                + texts.notes(measured.notes)
            )
            widgets.mark(self._figures, "outdated", on=outdated)
            tag, curves = (
                texts.OUTDATED_TAG if outdated else "",
                measured.curves,
            )  # an enlarged panel shows it too
            self._curves.show(head=tag)
            self._response.show(
                head=power_results.response(curves.attrs["kind"], telling_amplitude(curves)) + tag
            )

    def _queued(self, ahead: int) -> None:
        self._status.show(
            html=status.queued(ahead) if ahead else texts.advanced(True, 0, self.request.trials)
        )

    def _end(self, message: str) -> None:
        if self._task:
            self._task.cancel()
        self._task = None
        self._status.show(html=advice_html(message))
        widgets.mark(self._stop, "idle", on=True)

    def _show(self, measured: power.Measured) -> None:
        self._measured, curves = measured, measured.curves
        amplitude, key = telling_amplitude(curves), keys.methods(curves["approach"].values.tolist())
        self._paint(self._curves, measured, "curves", lambda: [plots.power.curves(curves)], key=key)
        self._paint(self._response, measured, "response", lambda: [plots.power.response(curves, amplitude)])
        self._end("")
        publish(self.state, power=measured, power_is_outdated=measured.question != self._question())
        link_of(self.state).reveal("measured")
