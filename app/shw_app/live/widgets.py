"""Panel's own widgets, each bound to a parameter and in the page's look."""

import json
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from typing import Any

import panel as pn
import param

from ..session.request.keys import as_text
from ..texts import controls as texts
from ..texts.glossary import GLOSSARY
from ..texts.markup import Caption
from .link import Link
from .panes import ScriptPane, box

_LOOK = files("shw_app").joinpath("style/widgets.css").read_text()
_ARRANGED = ":host { padding: 4px 8px; gap: 7px 12px !important; %s }"


def _look(*classes: str, tip: str | None = None) -> dict[str, Any]:
    """The keywords that style a widget. `tooltip.js` reads the tip from its style."""
    return {
        "css_classes": [f"shw-{name}" for name in classes],
        "styles": {"--shw-tip": json.dumps(tip)} if tip else {},
        "stylesheets": [_LOOK],
        "sizing_mode": "stretch_width",
        "margin": 0,
    }


def mark(widget: Any, name: str, *, on: bool) -> None:
    """Give a widget the CSS class shw-NAME, or take that away. Unlike `disabled`, it keeps the focus."""
    others = [other for other in widget.css_classes if other != f"shw-{name}"]
    widget.css_classes = [*others, f"shw-{name}"] if on else others


class Field(pn.viewable.Viewer):
    """A widget that shows and sets the parameter `key` of an `owner`, with room for a remark below it."""

    def __init__(self, owner: param.Parameterized, key: str, widget: Any) -> None:
        super().__init__()
        self.owner, self.key, self.widget = owner, key, widget
        self.refusal = self._note = ""
        self._remark = pn.pane.HTML(**_look("remark"))
        self.layout = box("", widget, self._remark, css_classes=["shw-field"])
        self._showing = False
        self.show()
        owner.param.watch(lambda _: self.show(), key)
        widget.param.watch(lambda event: None if self._showing else self._take(event.new), "value")

    def __panel__(self) -> Any:
        return self.layout

    def show(self, **changes: Any) -> None:
        """Show the parameter's value in place of one that was refused, and make `changes` to the widget."""
        self._showing = True
        try:
            self.widget.param.update(changes, value=self._shown(getattr(self.owner, self.key)))
        finally:
            self._showing = False
        self._refuse("")

    def note(self, text: str) -> None:
        """Say in plain text why the value does nothing, or stop saying so."""
        self._note = text
        self._refuse(self.refusal)

    def _shown(self, value: Any) -> Any:
        return value

    def _take(self, value: Any) -> None:
        setattr(self.owner, self.key, value)

    def _refuse(self, why: str) -> None:
        self.refusal = why
        if text := why or self._note:
            self._remark.object = f'<div role="{"alert" if why else "note"}">{escape(text)}</div>'
        mark(self._remark, "said", on=bool(text))
        mark(self.widget, "refused", on=bool(why))


def _tip(key: str, caption: Caption) -> str | None:
    return caption.tip or GLOSSARY.get(key)


class Text(Field):
    """A line of text."""

    def __init__(self, owner: param.Parameterized, key: str, caption: Caption, placeholder: str = "") -> None:
        look = _look("typed", tip=_tip(key, caption))
        super().__init__(
            owner,
            key,
            pn.widgets.TextInput(label=caption.label, placeholder=placeholder, max_length=200, **look),
        )


class Number(Text):
    """A number to type. One that the parameter cannot take is refused, and stays in the box to be mended.

    Panel's `FloatInput` is not used, because it replaces such a number without a word.
    """

    def _shown(self, value: Any) -> str:
        return "" if value is None else as_text(value)

    def _take(self, text: str) -> None:
        parameter = self.owner.param[self.key]
        (low, high), whole = parameter.bounds, isinstance(parameter, param.Integer)
        try:
            value = float(text.replace("−", "-")) if text.strip() else None
            fine = (
                parameter.allow_None if value is None else low <= value <= high and not (whole and value % 1)
            )
        except ValueError:
            fine = False
        if not fine:
            still = self._shown(getattr(self.owner, self.key)) or self.widget.placeholder
            return self._refuse(texts.refusal(low, high, still, whole=whole))
        self._refuse("")
        super()._take(int(value) if whole and value is not None else value)


class Menu(Field):
    """One of some values, each with its words."""

    def __init__(
        self, owner: param.Parameterized, key: str, caption: Caption, words: Mapping[Any, str]
    ) -> None:
        options = {text: value for value, text in words.items()}
        look = _look(tip=_tip(key, caption))
        super().__init__(owner, key, pn.widgets.Select(label=caption.label, options=options, **look))

    def offer(self, words: Mapping[Any, str]) -> None:
        self.show(options={text: value for value, text in words.items()})


class Tick(Field):
    """Yes or no. It is a group of one box, because Bokeh ties no label to a lone `Checkbox`."""

    def __init__(self, owner: param.Parameterized, key: str, caption: Caption) -> None:
        look = _look("tick", tip=_tip(key, caption))
        super().__init__(owner, key, pn.widgets.CheckBoxGroup(options=[caption.label], **look))

    def _shown(self, value: bool) -> list[str]:
        return list(self.widget.options) if value else []

    def _take(self, ticked: list[str]) -> None:
        super()._take(bool(ticked))


class Slider(Field):
    """A number to drag, as far as `reach` to either side of 0."""

    def __init__(self, owner: param.Parameterized, key: str, caption: Caption) -> None:
        look = _look(key, tip=_tip(key, caption))
        super().__init__(owner, key, pn.widgets.FloatSlider(label=caption.label, bar_color="#d5d9dd", **look))

    def reach(self, reach: float) -> None:
        self.show(start=-reach, end=reach, step=reach / 100)

    def _take(self, value: float) -> None:
        super()._take(float(f"{value:.12g}"))  # a sum of steps has rounding errors


class Entry(param.Parameterized):
    """One entry of a dict, as a parameter to which a widget can be bound: the one that suits its type."""

    flag = param.Boolean()
    whole = param.Integer(None)
    number = param.Number(None)


def button(caption: Caption, pressed: Callable[[], Any], *, primary: bool = False) -> pn.widgets.Button:
    colour = "primary" if primary else "default"
    return pn.widgets.Button(
        label=caption.label, color=colour, on_click=lambda _: pressed(), **_look(tip=caption.tip)
    )


def column(*parts: Any) -> pn.Column:
    return box(_ARRANGED % "", *parts)


def grid(*parts: Any, narrowest: int = 165, css: str = "") -> pn.Column:
    """Widgets side by side, in as many columns as fit."""
    columns = (
        f"display: grid !important; grid-template-columns: repeat(auto-fill, minmax({narrowest}px, 1fr));"
    )
    return box(_ARRANGED % columns + css, *parts)


def folded(summary: str, *parts: Any) -> pn.Card:
    header = pn.pane.HTML(escape(summary), **_look("summary") | {"sizing_mode": None})
    return pn.Card(box("", *parts), header=header, collapsed=True, **_look("folded"))


def form(link: Link, *parts: Any, css: str = "", **options: Any) -> pn.Column:
    """A box of widgets, which says so if no Python answers them."""
    return box(css, *parts, ScriptPane(link, "watch"), **options)
