"""The method in short, and the sky's provenance."""

from typing import Any

import panel as pn

from .. import theme
from ..advice import advice_html
from ..provenance import provenance_html
from ..widgets import text
from .base import View


class Method(View):
    """The formulas, in MathML that needs no scripts or fonts, and where the sky came from."""

    watches = ("scene", "result")

    def _build(self) -> Any:
        self._sky = text(css_classes=["shw-provenance"], styles={"flex": "2 1 300px"}, margin=(0, 16))
        method = f'<div class="prose">{theme.asset("method.html")}</div>'
        explanation = text(method, styles={"flex": "3 1 440px", "max-width": "760px"}, margin=(0, 16))
        return pn.FlexBox(explanation, self._sky, sizing_mode="stretch_width")

    def _draw(self, changed: set[str]) -> None:
        scene = self.state.scene
        self._sky.object = (
            provenance_html(scene.sky, scene.job.model, self.state.result, advice_html) if scene else ""
        )
