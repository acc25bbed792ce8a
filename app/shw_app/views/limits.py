"""How much of a signal the sky allows."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

import shw_core as shw

from .. import plots
from ..families import compared_for
from ..live import drawing, sharing, widgets
from ..live.mirror import link_of
from ..live.panes import ScriptPane, box
from ..session.background.limits import Found, Standing, question_of
from ..session.request import drawn
from ..session.request.parameters import Parameters
from ..session.request.settings import FNL_REACH
from ..texts import controls, labels
from ..texts import limits as texts
from ..texts.advice import advice_html, warnings_html
from .base import View

_BESIDE = """
:host { display: grid !important; grid-template-columns: repeat(auto-fit, minmax(min(100%, 400px), 1fr)); }
"""
_LEVEL = ":host > :not(style, link) { align-self: end !important; }"
_LONG_SLIDER = ":host { grid-template-columns: minmax(0, 560px) 110px; }"
_WORDS = ":host { padding: 0 8px; }"


class _Known(param.Parameterized):
    """The f_NL that the sky was given, to which the slider is bound."""

    fnl = param.Number(0.0, bounds=Parameters.param["amplitude"].bounds)


class HowMuch(View):
    """Each family's interval for a signal's amplitude on one axis, and the belt that one of them comes from.

    It shows what `shw_core.limit` gives for the state's sky, with any injected signal. A slider puts a known
    f_NL into a simulated sky like the map. What is neither bundled nor cached is simulated on request.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.

    Examples
    --------
    >>> state = shw_app.State("wmap-masked", simulated_like=0, signal="fnl", amplitude=600)
    >>> shw_app.HowMuch(state).found.limits["ksw"].excludes_zero
    True
    """

    watches = ("limits", "limit_signal", "belt", "signal", "amplitude", "simulated_like", "sky", "scene")
    needs_null = False

    def _build(self) -> Any:
        state, self._known = self.state, _Known()
        self._painted: dict[ScriptPane, Any] = {}
        self._series = {name: drawing.Series() for name in ("intervals", "belt")}
        self._family = widgets.Menu(state, "belt", texts.BELT, {})
        self._slider = widgets.Slider(self._known, "fnl", texts.SLIDER)
        widgets.mark(self._slider.widget, "titled", on=True)
        self._slider.widget.show_value = False
        self._slider.reach(FNL_REACH)
        self._back = widgets.button(controls.BACK_TO_MAP, partial(drawn.back_to_map, state))
        self._simulate = widgets.button(texts.SIMULATE, self.simulate, primary=True)
        self._cancel = widgets.button(texts.STOP, state.limiting.cancel)
        typed = widgets.Number(self._known, "fnl", texts.TRUE_FNL)
        self._of_fnl = box("", widgets.grid(self._slider, typed, css=_LONG_SLIDER))
        self._draw_sky = widgets.button(controls.DRAW_A_SKY, partial(drawn.draw_another, state))
        self._running = box("", widgets.grid(self._simulate, self._cancel))
        self._status = self._pane("text", "limiting", html="", status=True)
        self._head, self._numbers = (self._pane("text", name, html="") for name in ("limited", "limits"))
        self._intervals, self._belt = (self._figure(name, height=430) for name in ("intervals", "belt"))
        self._figures = box("", box(_BESIDE, self._intervals, self._belt))
        self._known.param.watch(self._take_fnl, "fnl")
        self.param.watch(lambda _: state.limiting.want(self, wanted=self.active), "active")
        state.limiting.want(self, wanted=self.active)
        signal = widgets.Menu(state, "limit_signal", texts.SIGNAL, controls.SIGNALS)
        form = widgets.form(
            link_of(state),
            box(_WORDS, self._pane("text", html=texts.INTRODUCTION)),
            widgets.grid(signal, self._family, self._draw_sky, self._back, css=_LEVEL),
            self._of_fnl,
            self._running,
        )
        return box("", form, box(_WORDS, self._head, self._status), self._figures, box(_WORDS, self._numbers))

    @property
    def found(self) -> shw.LimitResult | None:
        """The limits of the present state, as `shw_core.limit` returns them; or None while it has none."""
        standing = self.state.limits
        return standing.found.result if standing.found and standing.is_current else None

    def simulate(self) -> None:
        """Simulate what the limits lack, as the button does.

        It runs in the background. `State.wait` blocks until it is done, and `State.cancel` stops it.
        """
        self.state.limiting.simulate()

    def _take_fnl(self, event: Any) -> None:
        if event.new != drawn.true_fnl(self.state):
            drawn.give_fnl(self.state, event.new)

    def _show_form(self, standing: Standing) -> None:
        state, model = self.state, (self.state.work.opened or (None, None))[1]
        if abs(fnl := drawn.true_fnl(state)) > self._slider.widget.end:
            self._slider.reach(abs(fnl))
        self._known.fnl = fnl
        choices = question_of(state).choices
        self._family.offer({"": texts.SUITED} | {each.name: labels.title(each.kind) for each in choices})
        self._of_fnl.visible = state.limit_signal == "fnl" and not _lacks_spectrum(model)
        self._draw_sky.visible = not (model and (model.simulations or model.noise_simulations))
        self._running.visible = standing.lacks_belts or standing.progress is not None
        widgets.mark(self._back, "idle", on=state.simulated_like is None)
        widgets.mark(self._simulate, "idle", on=standing.progress is not None)
        widgets.mark(self._cancel, "idle", on=standing.progress is None)

    def _how_it_stands(self, standing: Standing) -> str:
        state, (found, _, lacks_belts, problem, progress, ahead) = self.state, standing
        if progress is not None:
            return texts.simulating(*progress, ahead)
        if found:
            return texts.covering(found.result, found.truth) if found.result.limits else texts.BARRED
        if lacks_belts:
            return f"{advice_html(problem)} {texts.lacking(question_of(state).signal)}".strip()
        model = (state.work.opened or (None, None))[1]
        offer = texts.NOT_PHYSICAL if state.limit_signal == "fnl" and _lacks_spectrum(model) else ""
        return f"{advice_html(problem)} {offer}".strip() if problem else texts.MEASURING

    def _draw(self, changed: set[str]) -> None:
        state, standing = self.state, self.state.limits
        if state.belt not in compared_for(state.limit_signal):
            state.belt = ""
        self._show_form(standing)
        found = standing.found
        self._status.show(html=self._how_it_stands(standing))
        self._head.show(html=texts.head(found.result) + warnings_html(found.result.warnings) if found else "")
        self._numbers.show(html=texts.numbers(found.result) if found else "")
        self._figures.visible = bool(found and found.result.limits)
        if found and found.result.limits:
            self._show_figures(found)

    def _show_figures(self, found: Found) -> None:
        result, truth = found.result, found.truth
        reach = FNL_REACH if truth is not None and result.signal.kind == "fnl" else 0
        self._follow(
            self._intervals,
            (found, "intervals"),
            lambda: plots.limits.intervals(result, "", truth, reach),
            head=f"<h2>{texts.INTERVALS}</h2>",
            key=texts.intervals_key(result, truth),
        )
        limit = plots.limits.chosen(result, self.state.belt)
        self._follow(
            self._belt,
            (found, "belt", limit.family.name),
            None if limit.blind else lambda: plots.limits.belt(result, limit, "", truth),
            head=texts.belt_head(result, limit),
            key="" if limit.blind else texts.belt_key(result, truth),
        )

    def _follow(self, pane: ScriptPane, what: Any, make: Callable[[], Any] | None, **content: Any) -> None:
        """Show a figure in the place of a pane's last one, which stays until then."""
        if self._painted.get(pane) == what:
            return
        self._painted[pane], (found, *name) = what, what
        if make is None:
            return self._paint(pane, None, None, None, changes=None, **content)
        series = self._series[name[0]]

        def work() -> dict[str, Any]:
            return dict(sharing.once(found, tuple(name), lambda: series.next(make)))

        at_once = sharing.is_made(found, tuple(name))
        self._later(pane, work, lambda figure: pane.show(**figure, **content), at_once=at_once)


def _lacks_spectrum(model: shw.Model | None) -> bool:
    return bool(model and (model.fitted or model.simulations))
