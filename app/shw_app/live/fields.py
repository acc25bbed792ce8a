"""Descriptions of controls, which `scripts/forms/` builds."""

from collections.abc import Mapping
from typing import Any

from ..texts.glossary import GLOSSARY
from ..texts.markup import Caption

Field = dict[str, Any]


def field(kind: str, name: str, caption: Caption, **more: Any) -> Field:
    tip = caption.tip or GLOSSARY.get(name)
    return {"kind": kind, "name": name, "label": caption.label, "tip": tip, **more}


def option(value: Any, caption: Caption, **more: Any) -> Field:
    return {"value": value, **caption._asdict(), **more}


def select(name: str, caption: Caption, labels: Mapping[Any, str]) -> Field:
    return field(
        "select", name, caption, options=[option(value, Caption(text)) for value, text in labels.items()]
    )


def button(caption: Caption, action: str = "", **more: Any) -> Field:
    return {"kind": "button", **caption._asdict(), "action": action, **more}


def html(markup: str, classes: str = "", **more: Any) -> Field:
    """A stretch of markup that shw wrote. Any text from a user must be escaped first."""
    return {"kind": "html", "html": markup, "classes": classes, **more}
