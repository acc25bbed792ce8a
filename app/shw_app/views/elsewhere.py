"""The look-elsewhere effect: every statistic at every angle, and the chance of a false detection."""

from typing import Any

from .. import plots
from ..families import labels_of
from ..plots import cases
from ..texts import keys, labels
from ..texts import overview as texts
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
    """

    watches = ("result", "problem")

    def _build(self) -> Any:
        return self._figure("heat", height=520, live="heat")

    def _draw(self, changed: set[str]) -> None:
        result = self.state.result
        if result is None:
            return self._paint(self.layout, None, None, None, head=self._waiting, key="")
        (across, rows), family = cases.heat_rows(result), result.family
        known, unnamed = labels_of(family), list(rows[0])[len(cases.heat_bands(result)) :]
        self._paint(
            self.layout,
            result,
            "heat",
            lambda: [plots.overview.heat_map(result)],
            head=texts.heat_map(result),
            key="".join(
                keys.within_bands(dim, labels.ticks(family, dim)) for dim in unnamed if len(known[dim]) > 1
            ),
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
