"""Pictures of the model."""

from typing import Any

from .. import plots
from ..live.panes import box
from ..plots import cases
from ..texts import keys
from ..texts import model as texts
from ..texts.skies import inputs_html
from .base import View

# Two cards to a row where they fit, and an odd one takes a whole row.
_GRID = """
:host { flex-flow: row wrap !important; align-content: start; }
:host > :not(style, link) { flex: 1 1 max(340px, 34%) !important; }
:host > .shw-inputs:not(style, link) { flex-basis: 100% !important; }
"""
_MAP_WIDTH = 400


class ModelPictures(View):
    """What was read, the spectrum beside the measured variances, and the mask and the noise."""

    watches = ("scene", "result", "progress", "problem")

    def _build(self) -> Any:
        self._inputs = self._pane("text", "inputs", html="")
        self._cards = {
            name: self._figure(name, height=275) for name in ("spectrum", "variances", "mask", "noise")
        }
        self._drawn: dict[str, Any] = {}
        return box(_GRID, self._inputs, *self._cards.values())

    def _card(self, name: str, owner: Any, title: str, make: Any, key: str = "") -> None:
        if owner is None or owner is not self._drawn.get(name):
            self._drawn[name] = owner
            head = f"<h2>{title}</h2>" + (self._waiting if owner is None else "")
            self._paint(self._cards[name], owner, name, lambda: [make()], head=head, key=key)

    def _draw(self, changed: set[str]) -> None:
        scene = self.state.scene
        result: Any = self.state.result if self.state.progress is None else None
        sky: Any = scene and scene.sky
        model: Any = scene and scene.model
        self._inputs.show(html=inputs_html(sky, model) if scene else "")
        if scene:
            self._cards["spectrum"].visible = self._cards["noise"].visible = not model.simulations
        fitted, drawn = bool(model and model.fitted), None if model and model.simulations else scene
        key = keys.spectrum(fitted=fitted, smoothed=bool(sky and sky.unsmoothed is not None))
        self._card(
            "spectrum", drawn, texts.spectrum(fitted=fitted), lambda: plots.model.spectrum(sky, model), key
        )
        if result:
            self._cards["variances"].visible = cases.has_variances(result)
            result = result if cases.has_variances(result) else None
        self._card(
            "variances", result, texts.variances(sky), lambda: plots.model.variances(result), keys.VARIANCES
        )
        self._card("mask", scene, texts.mask(sky), lambda: plots.model.mask_map(sky, width=_MAP_WIDTH))
        self._card(
            "noise",
            drawn,
            texts.noise(sky, model),
            lambda: plots.model.noise_map(sky, model, width=_MAP_WIDTH),
        )
