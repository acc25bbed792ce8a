"""The figures, the table, the null and the maps, as files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from ..families import abilities
from ..live import widgets
from ..live.mirror import link_of
from ..plots import cases
from ..session import exports
from ..session.background.tasks import DRAWING
from ..session.request.settings import family_of
from ..session.state import State
from ..texts import downloads as texts
from ..texts import labels
from ..texts.advice import advice_html
from ..texts.markup import Caption
from .base import View


class Order(param.Parameterized):
    """The figure that a user has chosen to download, and its title."""

    figure = param.Selector(objects=list(texts.FIGURES))
    title = param.String()


def _available(state: State, names: dict[str, str]) -> dict[str, str]:
    """Those of the figures or files that exist for this family and model."""
    family, result, measured = family_of(state), state.result, state.power is not None
    can, drawn = abilities(family), not (state.scene and state.scene.model.simulations)
    exists = {"coefficients": can.coefficients, "histogram": can.coefficients, "picture": can.picture}
    exists |= {"profile": can.profile, "angle_curve": can.turns, "false_alarms": can.turns}
    exists |= {"power": measured, "response": measured, "spectrum": drawn, "noise": drawn}
    exists |= {"variances": not result or cases.has_variances(result), "ladder": state.joint is not None}
    limits = state.limits.found.result.limits if state.limits.found and state.limits.is_current else {}
    exists |= {"intervals": bool(limits), "belt": not all(limit.blind for limit in limits.values())}
    available = {}
    for name, text in names.items():
        if name == "scale_curve" and family:
            for dim in can.curves:
                key = name if dim == family.scale_dim else exports.ALONG + dim
                available[key] = texts.curve(labels.noun(family, dim))
        elif exists.get(name, True):
            outdated = name in ("power", "response") and state.power_is_outdated
            available[name] = texts.outdated(text) if outdated else text
    return available


class Downloads(View):
    """Buttons that save every figure as PDF, SVG or PNG, and the table, the null and the maps as files.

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

    watches = ("result", "problem", "power", "power_is_outdated", "joint", "limits")

    def _build(self) -> Any:
        self._order = Order()
        self._making: list[str] = []
        self._refusal = ""
        self._figures = widgets.Menu(self._order, "figure", texts.FIGURE, {})
        self._buttons = {
            what: widgets.button(Caption(label), partial(self._save, what))
            for what, label in (texts.FORMATS | texts.NUMBERS).items()
        }
        self._status = self._pane("text", "download", html="", status=True)
        return widgets.form(
            link_of(self.state),
            self._pane("text", html=texts.ABOUT_FIGURES),
            widgets.column(self._figures, widgets.Text(self._order, "title", texts.TITLE, texts.NO_TITLE)),
            widgets.grid(*map(self._buttons.get, texts.FORMATS), narrowest=110),
            self._pane("text", html=texts.ABOUT_NUMBERS),
            widgets.grid(*map(self._buttons.get, texts.NUMBERS)),
            self._status,
            css=":host { max-width: 760px; }",
        )

    def _figure_file(self, ending: str) -> tuple[str, Callable[[], bytes]]:
        state, name, power = self.state, self._order.figure, self.state.power
        if name in ("intervals", "belt"):
            found, belt = state.limits.found, state.belt if name == "belt" else None
            return f"{name}.{ending}", partial(exports.limit_file, found, belt, ending, self._order.title)
        make = partial(
            exports.figure_file,
            state.result,
            state.case,
            name,
            ending,
            self._order.title,
            normalise=state.normalise,
            power=power and (power.curves, power.model),
            joint=state.joint,
        )
        return f"{name.partition(':')[0].replace('_', '-')}.{ending}", make

    def _save(self, what: str) -> None:
        """Make a file in the background, and hand it to the browser whichever tab is open by then."""
        if self.state.result is None or self.state.work.lags:
            return self._status.show(html=f"{texts.NOT_YET} {self._waiting if self.state.problem else ''}")
        name, make = (
            self._figure_file(what) if what in texts.FORMATS else exports.data_files(self.state)[what]
        )
        filename = f"shw-{name}"

        def ended(refusal: str) -> None:
            self._making.remove(filename)
            self._refusal = refusal
            self._draw(set())

        def send(content: bytes) -> None:
            link_of(self.state).send_file(filename, content)
            ended("")

        self._making.append(filename)
        self._draw(set())
        self.state.work.tasks.start(DRAWING, lambda _: make(), send, ended)

    def _draw(self, changed: set[str]) -> None:
        state, figures = self.state, _available(self.state, texts.FIGURES)
        self._order.param.figure.objects = list(figures)
        if self._order.figure not in figures:
            self._order.figure = next(iter(figures))
        self._figures.offer(figures)
        offered = texts.FORMATS | _available(state, texts.NUMBERS)
        for what, button in self._buttons.items():
            button.visible = what in offered
            widgets.mark(button, "idle", on=state.result is None)
        message = texts.making(self._making) if self._making else self._refusal
        self._status.show(html=advice_html(message) if state.result else self._waiting)
