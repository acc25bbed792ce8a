"""The picture of the selected statistic."""

import json
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import shw_core as shw

from .. import plots
from ..families import Case, abilities
from ..live import drawing, payloads, sharing
from ..plots import cases, lock
from ..session.background.scene import Scene
from ..session.request.choice import blamed
from ..session.request.keys import SELECTION
from ..texts import pictures as texts
from .base import StateLike, View

# A report holds the pictures of the most extreme cases, until it has tried so many or they take so much.
_MOST_CASES, _MOST_FIGURES, _MOST_BYTES = 200, 24, 1_500_000
_MOST_PANELS = 4


def _drawn(scene: Scene, null: xr.Dataset | None, case: Case) -> tuple[dict[str, Any], str]:
    """A case's picture as the page needs it, and a sentence on what it shows or why there is none."""
    try:
        with lock.DRAWING, blamed([type(scene.family)]):
            plots.layers.load("bokeh")
            picture = plots.pictures.picture_of(scene.sky, scene.family, case, null)
            if picture is None:
                return {}, texts.NONE
            if picture.maps:
                return {"maps": list(map(payloads.marked, picture.maps))}, picture.about
            panels = plots.pictures.panels(picture.figure)[:_MOST_PANELS]
            figures = [json.dumps(drawing.document(panel, legend=not picture.key)) for panel in panels]
            return {"figures": figures, "key": picture.key}, picture.about
    except shw.ShwError as error:
        return {}, error.advice


def _content(scene: Scene, null: xr.Dataset | None, chosen: Iterable[Case]) -> dict[str, Any]:
    """The pictures of the `chosen` cases.

    Each case has a heading and the number of its picture, which several may share.
    """
    table = scene.measured.sortby("angle") if scene.family.turns else scene.measured
    by_index, pictures, with_figures = {}, dict[str, int](), set[int]()
    for case in chosen:
        picture, note = _drawn(scene, null, case)
        index = np.ravel_multi_index(cases.places(table, case), table["value"].shape)
        number = pictures.setdefault(json.dumps(picture), len(pictures))
        by_index[int(index)] = {"head": texts.head(scene.family, case, note), "picture": number}
        if "figures" in picture:
            with_figures.add(number)
        if sum(map(len, pictures)) > _MOST_BYTES or len(with_figures) >= _MOST_FIGURES:
            break
    return {"scene": id(scene), "cases": by_index, "pictures": list(map(json.loads, pictures))}


class Picture(View):
    """The picture that explains the selected statistic.

    That is a flooded map for a Minkowski functional, a map or a curve for an anomaly, three bands and their
    product for the bispectrum, and for a family of your own whatever its `Family.picture` returns.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    offline
        Whether to draw the pictures of the most extreme cases beforehand, for a page with no running Python.
        Otherwise each is drawn when the selection comes to rest.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("scene", "result", "labels", *SELECTION)

    def __init__(
        self, state: StateLike = None, *, height: int | None = None, offline: bool = False, **params: Any
    ) -> None:
        self._offline = offline
        self._asked: Any = None
        super().__init__(state, height=height, **params)

    def _build(self) -> Any:
        missing = texts.NOT_IN_REPORT if self._offline else texts.DRAWING
        return self._pane(
            "picture", "picture", height=420, cases={}, missing=missing, waits=not self._offline
        )

    def _draw(self, changed: set[str]) -> None:
        scene, result, case = self.state.scene, self.state.result, self.state.case
        can = abilities(scene and scene.family)
        judged = result if can.anomalies else None  # only their pictures have envelopes
        chosen = [case]
        if can.anomalies:  # they have five pictures in all, so the page gets them together
            chosen = [{"statistic": name} for name in scene.family.labels["statistic"]]
        if scene is None or can.floods or can.triples or self._asked == (scene, judged, chosen):
            return
        self._asked = scene, judged, chosen
        if self._offline and result and can.picture and not can.anomalies:
            chosen = [case, *cases.by_extremeness(result)[:_MOST_CASES]]
        work = partial(_content, scene, judged.null if judged else None, chosen)
        shared = partial(sharing.once, judged, "pictures", work) if judged else work
        self._later(self.layout, shared, lambda content: self.layout.show(**content))
