"""The joint test of several families."""

from typing import Any

import shw_core as shw

from .. import plots
from ..live import fields
from ..live.panes import box
from ..session.background.joint import names_for
from ..texts import joint as texts
from ..texts import status
from ..texts.advice import warnings_html
from .base import View


class _Drawn:
    """The key under which a ladder is kept that visitors do not share."""


class Ladder(View):
    """Each family's smallest local p and its global p, and then the joint p of them all.

    If some nulls are neither bundled nor cached, a button simulates them.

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

    watches = ("joint", "lacking", "families", "scene", "result", "progress", "ahead", "problem")

    def _build(self) -> Any:
        self._figure_pane = self._figure("ladder")
        self._figure_pane.param.update(
            height=None, styles={"flex": "1 1 0", "min-height": "0", "min-width": "0"}
        )
        self._form = self._pane("form", "joint", fields=[], asks=True)
        self._drawn: Any = None
        self.param.watch(lambda _: self.state.work.want_joint(self.active), "active")
        self.state.work.want_joint(True)
        return box("", self._figure_pane, self._form, height=440, css_classes=["shw-together"])

    def _why_not(self) -> list[fields.Field]:
        state = self.state
        if state.scene is None and state.problem:
            return [fields.html(self._waiting)]
        if not state.lacking:
            return [fields.html(texts.PREPARING)]
        if state.progress is not None and (state.families or state.lacking == [state.family]):
            bar = status.simulating(state.progress, state.n_skies, state.ahead)
            return [fields.html(f"{texts.SIMULATING}<br>{bar}")]
        kinds = [state.catalogue.choices[name].kind for name in state.lacking]
        stopped = status.stopped(state.problem) if state.problem else ""
        return [
            fields.html(stopped + texts.lacking(kinds, state.n_skies)),
            fields.button(texts.RUN, "together", primary=True),
        ]

    def _untold_warnings(self, joint: shw.JointResult) -> list[str]:
        """The warnings behind the joint test's conclusion that `Verdict` does not give."""
        state = self.state
        told = joint if state.families and state.family in joint.families else state.result
        return [warning for warning in joint.warnings if not told or warning not in told.warnings]

    def _draw(self, changed: set[str]) -> None:
        state, joint = self.state, self.state.joint
        self._figure_pane.visible = joint is not None
        if joint is None:
            self._drawn = None
            self._paint(self._figure_pane, None, None, None, head="", key="")
            return self._form.show(fields=[fields.html(texts.TITLE, "head"), *self._why_not()])
        shown = state.result
        apart = [shown] if shown and plots.joint.is_apart(joint, shown) else []
        if [joint, *apart] != self._drawn:
            self._drawn = [joint, *apart]
            self._paint(
                self._figure_pane,
                _Drawn() if apart else joint,
                "ladder",
                lambda: [plots.joint.ladder(joint, shown=shown, remarks=False)],
                head=texts.head(joint),
                key=texts.KEY + texts.KEY_APART * len(apart),
            )
        others = set(state.catalogue.choices) - set(names_for(state))
        buttons = [fields.button(texts.JOIN, "together")] if apart else []
        if any(not state.catalogue.choices[name].kind.is_built_in() for name in others):
            buttons.append(fields.button(texts.EVERYTHING, "everything"))
        if state.families:
            buttons.append(fields.button(texts.APART, "apart"))
        remarks = warnings_html(self._untold_warnings(joint)) + texts.remarks_html(joint, *apart)
        self._form.show(fields=[fields.html(remarks, "remarks"), *buttons])
