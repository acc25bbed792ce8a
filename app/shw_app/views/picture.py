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
from .base import Subject, View

# A report holds the pictures of the most extreme cases, until it has tried so many or they take so much.
_MOST_CASES, _MOST_FIGURES, _MOST_BYTES = 200, 24, 1_500_000
_MOST_PANELS = 4


def _drawn(scene: Scene, null: xr.Dataset | None, case: Case) -> tuple[dict[str, Any], str]:
    """What the page needs of a picture; and what that shows, or else why there is none."""
    try:
        with lock.DRAWING, blamed([type(scene.family)]):
            plots.layers.load("bokeh")
            found = plots.pictures.made(scene.sky, scene.family, case, null)
            if found is None:
                return {}, texts.NONE
            if found.maps:
                return {"maps": list(map(payloads.marked, found.maps))}, found.about
            panels = plots.pictures.panels(found.figure)[:_MOST_PANELS]
            figures = [json.dumps(drawing.document(one, legend=not found.key)) for one in panels]
            return {"figures": figures, "key": found.key}, found.about
    except shw.ShwError as error:
        return {}, error.advice


def _content(scene: Scene, null: xr.Dataset | None, chosen: Iterable[Case]) -> dict[str, Any]:
    """Each case has a heading and the number of its picture, which several may share."""
    table = scene.measured.sortby("angle") if scene.family.turns else scene.measured
    found, pictures = {}, dict[str, int]()
    for case in chosen:
        picture, note = _drawn(scene, null, case)
        index = np.ravel_multi_index(cases.places(table, case), table["value"].shape)
        number = pictures.setdefault(json.dumps(picture), len(pictures))
        found[int(index)] = {"head": texts.head(scene.family, case, note), "picture": number}
        if (
            sum(map(len, pictures)) > _MOST_BYTES
            or sum('"figures"' in one[:10] for one in pictures) >= _MOST_FIGURES
        ):
            break
    return {"scene": id(scene), "cases": found, "pictures": list(map(json.loads, pictures))}


class Picture(View):
    """The picture that explains the selected statistic: a flooded map, an anomaly's, or the family's own.

    The page floods a map by itself. Python draws the others when the selection comes to rest; or with
    `offline`, as many as fit beforehand.
    """

    watches = ("scene", "result", "labels", *SELECTION)

    def __init__(self, state: Subject = None, *, height: int | None = None, offline: bool = False) -> None:
        self._offline = offline
        self._asked: Any = None
        super().__init__(state, height=height)

    def _build(self) -> Any:
        missing = texts.NOT_IN_REPORT if self._offline else texts.DRAWING
        return self._pane(
            "picture", "picture", height=420, cases={}, missing=missing, waits=not self._offline
        )

    def _draw(self, changed: set[str]) -> None:
        scene, result, case = self.state.scene, self.state.result, self.state.case
        can = abilities(scene and scene.family)
        judged = result if can.anomalies else None  # only their pictures have envelopes
        # The anomalies have five pictures in all, so the page gets them together.
        chosen = [{"statistic": one} for one in scene.family.labels["statistic"]] if can.anomalies else [case]
        if scene is None or can.floods or self._asked == (scene, judged, chosen):
            return
        self._asked = scene, judged, chosen
        if self._offline and result and can.picture and not can.anomalies:
            chosen = [case, *cases.by_extremeness(result)[:_MOST_CASES]]
        work = partial(_content, scene, judged.null if judged else None, chosen)
        shared = partial(sharing.once, judged, "pictures", work) if judged else work
        self._later(self.layout, shared, lambda found: self.layout.show(**found))
