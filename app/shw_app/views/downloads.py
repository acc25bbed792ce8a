"""The figures, the table, the null and the maps, as files."""

from typing import Any

import param

from ..families import abilities
from ..live import fields
from ..live.link import Link
from ..live.panes import ScriptPane, box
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
    available = {}
    for name, text in names.items():
        if name == "scale_curve" and family:
            for dim in can.curves:
                key = name if dim == family.scale_dim else exports.ALONG + dim
                available[key] = texts.curve(labels.noun(family, dim))
        elif exists.get(name, True):
            available[name] = text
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
    """

    watches = ("result", "problem", "power", "joint")

    def _build(self) -> Any:
        self._order, self._message = Order(), ""
        self._link = Link(self._order, ("figure", "title"), {"save": self._save})
        self._form = ScriptPane(self._link, "form", fields=[], asks=True)
        return box(":host { max-width: 760px; }", self._link, self._form)

    def _save(self, what: Any) -> None:
        state, name, title = self.state, self._order.figure, self._order.title[:200]
        result, case = state.result, state.case
        if result is None or not isinstance(what, str):
            return
        power = None if state.power is None else (state.power, result.model)
        options = {"normalise": state.normalise, "power": power, "joint": state.joint}
        files = exports.data_files(state)
        if what in texts.FORMATS and name in _available(state, texts.FIGURES):
            files[what] = (
                f"{name.partition(':')[0].replace('_', '-')}.{what}",
                lambda: exports.figure_file(result, case, name, what, title, **options),
            )
        if what in files and what in texts.FORMATS | _available(state, texts.NUMBERS):
            filename, make = f"shw-{files[what][0]}", files[what][1]

            def send(content: bytes) -> None:
                self._link.send_file(filename, content)
                self._say("")

            self._say(texts.making(filename))
            state.work.tasks.start(DRAWING, lambda _: make(), send, self._say)

    def _say(self, message: str) -> None:
        self._message = advice_html(message)
        self._draw(set())

    def _buttons(self, named: dict[str, str]) -> fields.Field:
        buttons = (
            fields.button(Caption(label), "save", argument=what, disabled=not self.state.result)
            for what, label in named.items()
        )
        return fields.group(*buttons, classes="fields")

    def _draw(self, changed: set[str]) -> None:
        state, figures = self.state, _available(self.state, texts.FIGURES)
        self._order.param.figure.objects = list(figures)
        if self._order.figure not in figures:
            self._order.figure = next(iter(figures))
        self._form.show(
            fields=[
                fields.html(texts.ABOUT_FIGURES),
                fields.select("figure", texts.FIGURE, figures),
                fields.field("text", "title", texts.TITLE, placeholder=texts.NO_TITLE),
                self._buttons(texts.FORMATS),
                fields.html(texts.ABOUT_NUMBERS),
                self._buttons(_available(state, texts.NUMBERS)),
                fields.html(self._message if state.result else self._waiting, "shw-download", status=True),
            ]
        )
