"""The joint test of several families."""

from typing import Any

from .. import plots
from ..live import fields
from ..live.panes import box
from ..session.background.joint import names_for
from ..texts import joint as texts
from ..texts import status
from .base import View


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
    """

    watches = ("joint", "lacking", "families", "scene", "progress", "ahead", "problem")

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

    def _draw(self, changed: set[str]) -> None:
        state, joint = self.state, self.state.joint
        self._figure_pane.visible = joint is not None
        if joint is None:
            self._drawn = None
            self._paint(self._figure_pane, None, None, None, head="", key="")
            return self._form.show(fields=[fields.html(texts.TITLE, "head"), *self._why_not()])
        if joint is not self._drawn:
            self._drawn, make = joint, lambda: [plots.joint.ladder(joint, remarks=False)]
            self._paint(self._figure_pane, joint, "ladder", make, head=texts.head(joint), key=texts.KEY)
        others = set(state.catalogue.choices) - set(names_for(state))
        buttons = []
        if any(not state.catalogue.choices[name].kind.is_built_in() for name in others):
            buttons.append(fields.button(texts.EVERYTHING, "everything"))
        if state.families:
            buttons.append(fields.button(texts.APART, "apart"))
        self._form.show(fields=[fields.html(texts.remarks_html(joint), "remarks"), *buttons])
