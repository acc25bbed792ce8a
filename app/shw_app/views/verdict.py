"""The answer."""

from typing import Any

from shw_core.inference.comparison import input_warnings
from shw_core.results.result import disagreement

from ..texts import verdict as texts
from ..texts.advice import warnings_html
from .base import View


class Verdict(View):
    """The answer with its global p, then the selection's local p, and any reason to distrust them.

    If several families were asked for, the answer is their joint test's.
    """

    watches = ("scene", "result", "problem", "joint", "families")

    def _build(self) -> Any:
        return self._piece("verdict")

    def _draw(self, changed: set[str]) -> None:
        state, scene, result = self.state, self.state.scene, self.state.result
        notes = texts.unfolded(scene.sky, scene.measured, scene.family) if scene else []
        if result is None:
            doubts = input_warnings(scene.sky, scene.model) if scene else ()
            warnings = warnings_html((*doubts, *notes))
            return self.layout.show(headline=self._waiting, mood="", details="", warnings=warnings)
        asked = state.families and state.joint and state.family in state.joint.families
        joint = state.joint if asked else None
        doubts = (disagreement(result), *(joint or result).warnings, *notes)
        self.layout.show(
            headline=texts.joint_headline(joint, result) if joint else texts.headline(result),
            mood=texts.mood(joint or result),
            details=texts.details(result, joint),
            warnings=warnings_html(filter(None, doubts)),
        )
