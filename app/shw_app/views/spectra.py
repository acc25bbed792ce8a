"""Every statistic against scale: for Haar wavelets, the paper's 3×3 figure."""

from typing import Any

import shw_core as shw

from .. import plots
from ..families import Case, abilities, labels_of
from ..live import fields
from ..live.panes import box
from ..plots import cases
from ..session.background.paper import PaperTest
from ..texts import keys
from ..texts import overview as texts
from ..texts.skies import sky_title
from .base import View

_STACKED = (
    "@media (max-width: 600px) { :host { height: auto !important; } .shw-panels { flex: none !important; } }"
)


def _clickable(result: shw.Result) -> dict[str, Any]:
    """Where each case stands in the panels, by the indices of its labels, so that a click can select it."""
    known, (panels, stops) = labels_of(result.family), plots.overview.spectra_cases(result)
    known |= {"angle": result.table["angle"].values.tolist()} if result.family.turns else {}

    def places(case: Case) -> dict[str, int]:
        return {dim: known[dim].index(label) for dim, label in case.items()}

    return {
        "panels": list(map(places, panels)),
        "stops": [{"x": x, "places": places(case)} for x, case in stops],
        "half": plots.overview.SPACING / 2 if abilities(result.family).cells else 0.25,
    }


class Spectra(View):
    """Every statistic against the scale. A click selects a case.

    For Haar wavelets this is the paper's 3×3 figure, at its orientations A, B and C (0°, 30° and 60°).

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

    watches = ("result", "normalise", "problem")

    def _build(self) -> Any:
        self._head = self._pane("form", "spectra", fields=[], asks=True)
        self._paper = PaperTest(self.state, self.state.work, lambda at: self._show_head(texts.spectra(at)))
        self._panels = self._figure("panels", live="spectra", headClass="shw-selected")
        self._panels.param.update(height=None, styles={"flex": "1 1 0", "min-height": "0", "min-width": "0"})
        return box(_STACKED, self._head, self._panels, height=720)

    def _draw(self, changed: set[str]) -> None:
        result, normalise = self.state.result, self.state.normalise
        if result is None:
            self._head.show(fields=[fields.html(self._waiting)])
            return self._paint(self._panels, None, None, None, key="", panels=[])
        can = abilities(result.family)
        if can.cells:
            key = keys.orientations(cases.paper_angles(result)) + keys.BANDS
            self._show_head(sky_title(result.sky))
            self._paper.ask()
        else:
            curve = keys.CURVE + keys.FORMULA if can.floods else keys.CURVE
            key = curve if can.curves else keys.DISTRIBUTION
            shown, possible = cases.spectra_panels(result)
            self._head.show(fields=[fields.html(texts.spectra(result, len(shown), possible))])
        self._paint(
            self._panels,
            result,
            ("spectra", normalise),
            lambda: plots.overview.spectra(result, normalise),
            key=key,
            **_clickable(result),
            columns=cases.spectra_columns(result),
        )

    def _show_head(self, head: str) -> None:
        self._head.show(fields=[fields.html(head), fields.field("checkbox", "normalise", texts.NORMALISE)])
