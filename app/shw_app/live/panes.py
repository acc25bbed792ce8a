"""What all views are made of: panes that the page draws, in boxes that CSS lays out."""

import json
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from .library import LOADER
from .link import Link

# The kinds, and the texts, that the tour can light and a user can enlarge.
_PANELS = {"calculation", "coefficients", "figure", "globe", "picture", "sky", "statistics", "verdict"}
_PANELS |= {"method", "provenance"}


class ScriptPane(JSComponent):
    """One part of a view, drawn in the page from a link's store. `panes.js` lists the kinds."""

    key = param.String()
    kind = param.String()
    panel = param.String(doc="its name in a link that enlarges it, if it is a panel")
    content = param.String("{}", doc="JSON")

    _esm = LOADER

    def __init__(
        self, link: Link, kind: str, *classes: str, height: int | None = None, **content: Any
    ) -> None:
        sizes = {"sizing_mode": "stretch_width", "height": height, "margin": 0, "styles": {"min-width": "0"}}
        super().__init__(key=link.key, kind=kind, css_classes=[f"shw-{name}" for name in classes], **sizes)
        name = classes[0] if classes else kind
        self.panel = name if {kind, name} & _PANELS else ""
        link.panes.add(self)
        self.shown: dict[str, Any] = {}
        self.show(**content)

    def show(self, **content: Any) -> None:
        self.shown = self.shown | content
        self.content = json.dumps(self.shown)


def box(css: str, *parts: Any, **options: Any) -> pn.Column:
    """A container that CSS lays out."""
    sheet = f":host {{ background: white; min-width: 0; }} .scroll-button {{ display: none; }} {css}"
    return pn.Column(*parts, stylesheets=[sheet], **{"sizing_mode": "stretch_width", "margin": 0} | options)
