"""The sky any way up: a globe to turn, and the test over a sample of all orientations."""

from typing import Any

from shw_core.results.extremes import most_extreme
from shw_core.sphere.orientations import COMPONENTS

from ..families import DEFAULT, abilities
from ..live import fields
from ..live.panes import box
from ..session.background.tilts import Tilted
from ..session.request.selection import as_sent
from ..texts import status
from ..texts import tilts as texts
from ..texts.advice import warnings_html
from .base import StateLike, View

_GRID = """
:host { display: grid !important; flex: 1 0 auto !important; }
:host {
  grid-template: "answer answer" auto "globe figure" minmax(300px, 1.2fr) "globe maps" minmax(290px, 1fr)
    / minmax(0, 2fr) minmax(0, 3fr);
}
:host > * { min-height: 0; }
@media (max-width: 699px) {
  :host { grid-template: "globe" 430px "figure" 340px "answer" auto "maps" 300px / minmax(0, 1fr); }
  :host { height: auto !important; }
}
"""


class AnyWayUp(View):
    """The sky as a globe to drag, with the selected statistic there and at a sample of all orientations.

    The state's ``rotation_x``, ``rotation_y`` and ``rotation_z`` hold the globe's rotation vector in degrees.
    The sample is the one that ``orientations=200`` gives, or 50 above Nside 64. It is simulated in the
    background, unless the state was made from a result over a set of orientations.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    offline
        Whether to simulate nothing, as in a report. Only the given result's orientations then have envelopes.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("scene", "problem", "sample", "tilt")
    needs_null = False

    def __init__(
        self, state: StateLike = None, *, height: int | None = None, offline: bool = False, **params: Any
    ) -> None:
        self._offline = offline
        super().__init__(state, height=height, **params)

    def _build(self) -> Any:
        self._answer = self._pane("form", "everywhere", fields=[], asks=False)
        self._maps = self._pane("coefficients", "tilted-coefficients", "no-case", tilted=True)
        figure = self._blank(
            "orientation_curve",
            "orientations",
            "no-case",
            live="orientations",
            key=texts.KEY,
            headClass="shw-here",
        )
        cards = {"globe": self._pane("globe", "globe", "no-case"), "figure": figure, "maps": self._maps}
        for area, pane in cards.items():
            pane.param.update(height=None, styles=pane.styles | {"grid-area": area, "height": "100%"})
        self._answer.styles = self._answer.styles | {"grid-area": "answer"}
        self._cards = list(cards.values())
        self.param.watch(self._ask, "active")
        self._ask()
        return box(_GRID, self._answer, *self._cards)

    def _ask(self, *events: Any) -> None:
        self.state.tilts.want(self, self.active, simulates=not self._offline)

    def _draw(self, changed: set[str]) -> None:
        scene, sample = self.state.scene, self.state.sample
        for card in self._cards:
            card.visible = not scene or (
                abilities(scene.family).cells if card is self._maps else scene.family.turns
            )
        if scene and not scene.family.turns:
            to_haar = fields.button(texts.TO_HAAR, sets={"family": DEFAULT})
            shown = [fields.html(texts.no_orientation(scene.family)), to_haar]
        else:
            shown = self._standing(sample) if sample else [fields.html("" if scene else self._waiting)]
        self._answer.show(fields=shown)

    def _standing(self, sample: Tilted) -> list[fields.Field]:
        """The answer so far, and a line with what can be done: stop the simulation, or go to the outlier."""
        result, tilt = sample.result, self.state.tilt
        answer = (
            texts.answer(result, final=sample.final)
            if result
            else texts.waiting(sample.table is not None, stopped=bool(sample.problem))
        )
        doubts = filter(None, (result.disagreement, *result.warnings)) if result and sample.final else ()
        line: list[fields.Field] = []
        if result:
            case = most_extreme(result)
            at = result.table.sel(orientation=case.pop("orientation"))
            sets = as_sent(result.family, case) | {name: at[name].item() for name in COMPONENTS}
            line.append(fields.button(texts.MOST_EXTREME, sets=sets))
        if sample.is_running:
            line.append(fields.button(status.CANCEL, "cancel"))
            words = status.simulating(sample.done, sample.planned, sample.ahead)
        elif problem := sample.problem or (tilt and tilt.problem):
            line.append(fields.button(status.RETRY, "retry"))
            words = status.stopped(problem)
        else:
            words = status.envelopes(result, result.model) if result else ""
        return [
            fields.html(answer + warnings_html(doubts), "whole"),
            *line,
            fields.html(words, "shw-sampled"),
        ]
