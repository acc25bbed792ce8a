"""The view of a test's answer."""

from typing import Any

from shw_core.checks.results import input_findings
from shw_core.findings import messages

from ..texts import verdict as texts
from ..texts.advice import warnings_html
from .base import View


class Verdict(View):
    """The answer with its global p, the selected statistic's local p, and any reason to distrust them.

    If several families were asked for, the answer is that of their joint test.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("scene", "result", "problem", "joint", "families")

    def _build(self) -> Any:
        return self._pane("verdict")

    def _draw(self, changed: set[str]) -> None:
        state, scene, result = self.state, self.state.scene, self.state.result
        hidden = scene.hidden if scene else []
        notes = [finding.message for finding in hidden]
        if result is None:
            doubts = messages(input_findings(scene.sky, scene.model), notes=False) if scene else ()
            warnings = warnings_html((*doubts, *notes))
            return self.layout.show(headline=self._waiting, mood="", details="", warnings=warnings)
        asked = state.families and state.joint and state.family in state.joint.families
        joint = state.joint if asked else None
        doubts = (result.disagreement, *(joint or result).warnings, *notes)
        self.layout.show(
            headline=texts.joint_headline(joint, result) if joint else texts.headline(result),
            mood=texts.mood(joint or result),
            details=texts.details(result, joint, hidden),
            warnings=warnings_html(filter(None, doubts)),
        )
