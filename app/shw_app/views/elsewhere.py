"""The look-elsewhere effect: every statistic at every angle, and the chance of a false detection."""

from html import escape
from typing import Any

from .. import plots
from ..families import labels_of
from ..plots import cases
from ..texts import overview as texts
from ..texts.markup import remark
from .base import View


class HeatMap(View):
    """Every statistic at every angle, or at every scale, coloured by its percentile. A click selects a case.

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

    watches = ("result", "problem")

    def _build(self) -> Any:
        return self._figure("heat", height=520, live="heat")

    def _draw(self, changed: set[str]) -> None:
        result = self.state.result
        if result is None:
            return self._paint(self.layout, None, None, None, head=self._waiting, key="")
        (across, rows), known = cases.heat_rows(result), labels_of(result.family)
        self._paint(
            self.layout,
            result,
            "heat",
            lambda: [plots.overview.heat_map(result, keyed=False)],
            head=texts.heat_map(result),
            key="".join(remark(escape(text)) for text in plots.overview.heat_key(result)),
            along=across,
            rows=[{dim: known[dim].index(label) for dim, label in row.items()} for row in rows],
        )


class FalseAlarms(View):
    """The chance that a simulated sky has an outlier at 99%, as more angles are tried.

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

    watches = ("result", "problem")

    def _build(self) -> Any:
        return self._figure("alarms")

    def _draw(self, changed: set[str]) -> None:
        result = self.state.result
        if result is None:
            return self._paint(self.layout, None, None, None, head=self._waiting)
        if not result.family.turns:
            return self._paint(self.layout, None, None, None, head=texts.false_alarms_with_no_angle(result))
        head = texts.false_alarms(result, cases.false_alarm_curve(result.null).tolist())
        self._paint(self.layout, result, "alarms", lambda: [plots.overview.false_alarms(result)], head=head)
