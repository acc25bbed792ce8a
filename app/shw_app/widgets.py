"""The widgets that the views are made of."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
import param

from . import theme
from .state import State
from .traffic import Locked, together


class _Button(Locked, pn.widgets.Button):
    pass


class TextField(Locked, pn.widgets.TextInput):
    pass


class LiveSlider(pn.widgets.IntSlider):
    """Answers without Panel's usual 50 ms pause, and in one message, so that the page repaints once.

    Moves that arrive while one is being answered still collapse into the latest.
    """

    _debounce = 2

    def _process_events(self, events: dict[str, Any]) -> None:
        with together():
            super()._process_events(events)


class _Text(pn.pane.HTML):
    """Updates its text alone. Panel's pane sends its stylesheets again, which in a notebook undoes their
    inlining and fails when two outputs share them.
    """

    priority = 0  # so that pn.panel() does not choose it

    def _update(self, ref: str, model: Any) -> None:
        model.text = escape(self.object)


def text(content: str = "", **options: Any) -> pn.pane.HTML:
    """A pane of HTML that we wrote. Anything from a user goes through `escape` first."""
    options = {"sizing_mode": "stretch_width", "margin": (2, 8), "disable_math": True} | options
    return _Text(content, stylesheets=[theme.TEXT_CSS], **options)


class NumberField(pn.widgets.FloatInput):
    """Shows its placeholder for None, where Panel's own field would show "NaN"."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        empty = {name: None for name in ("value", "value_throttled") if params.get(name, 0) is None}
        return super()._process_param_change(params) | empty


def bound(kind: Any, state: State, name: str, label: str, **options: Any) -> Any:
    """A widget that follows, and sets, one parameter of the state."""
    options = {"sizing_mode": "stretch_width", "margin": (3, 8)} | options
    if "description" in kind.param:
        options["description"] = None
    parameter = state.param[name]
    if not isinstance(parameter, param.Number) or issubclass(kind, pn.widgets.IntSlider):
        return kind.from_param(parameter, label=label, **options)
    low, high = parameter.bounds
    field = kind(label=label, value=getattr(state, name), start=low, end=high, **options)

    def typed(event: Any) -> None:
        if event.new is None and not parameter.allow_None:  # an emptied field goes back to its value
            field.value = getattr(state, name)
        else:
            setattr(state, name, None if event.new is None else min(max(event.new, low), high))

    field.param.watch(typed, "value")
    state.param.watch(lambda event: setattr(field, "value", event.new), name)
    return field


def button(label: str, action: Callable[[], Any], **options: Any) -> pn.widgets.Button:
    options = {"sizing_mode": "stretch_width", "margin": (3, 8)} | options

    def clicked(event: Any) -> None:
        with together():
            action()

    return _Button(label=label, on_click=clicked, **options)
