"""One statistic: on its simulated distribution, and against the angle."""

from typing import Any

import numpy as np
import xarray as xr
from bokeh.models import FixedTicker, HoverTool, Range1d

import shw_core as shw
from shw_core import ranks

from .. import theme
from ..case import Case
from .common import BANDS_KEY, empty, new_figure, new_source, padded, symbol

_BINS = 36
_AVERAGE_AT = 99  # where the orientation average stands on the angle axis
_WIDEST_FIRST = ranks.LEVELS[::-1]
_COLOURS = [theme.BANDS[level] for level in _WIDEST_FIRST]

DISTRIBUTION_KEY = symbol(theme.DATA, "●", "this sky") + symbol(theme.INK, "—", "simulated") + BANDS_KEY
CURVE_KEY = symbol(theme.DATA, "━", "this sky") + symbol(theme.INK, "◆", "outside 99%") + BANDS_KEY


def _value_range(table: xr.Dataset, case: Case, margin: float) -> tuple[float, float]:
    return padded(
        *(case.of(table[name]) for name in ("value", "lower", "upper") if name in table), margin=margin
    )


class DistributionPlot:
    def __init__(self) -> None:
        self.figure = plot = new_figure("distribution", x_range=Range1d(0, 1), y_range=Range1d(0, 1.12))
        plot.xaxis.axis_label = "statistic"
        plot.yaxis.update(axis_label="simulated skies", ticker=FixedTicker(ticks=[]))
        self.sources = {
            "bands": new_source("left", "right", "colour", name="distribution-bands"),
            "density": new_source("x", "y", name="distribution-density"),
            "point": new_source("x", name="distribution-point"),
        }
        plot.quad("left", "right", 1.12, 0, color="colour", source=self.sources["bands"])
        plot.step("x", "y", mode="center", color=theme.INK, line_width=1.5, source=self.sources["density"])
        plot.segment("x", 0, "x", 1.05, color=theme.DATA, line_width=3, source=self.sources["point"])
        plot.scatter("x", 1.05, size=12, color=theme.DATA, source=self.sources["point"])

    def show(self, table: xr.Dataset, null: xr.Dataset | None, case: Case, index: int) -> None:
        """The range holds every angle's envelopes and value, so it stays still as the sky turns."""
        self._range = start, end = _value_range(table, case, 0.1)
        self._values, self._null = case.of(table["value"]), null
        if null is not None:
            self._order, self._stored = case.of(null["order"]), null["position"].values
            self._lower, self._upper = case.of(table["lower"])[::-1], case.of(table["upper"])[::-1]
        self.figure.x_range.update(start=start, end=end)
        self.figure.xaxis.axis_label = case.statistic
        self.turn(index)

    def frame(self, index: int) -> dict[str, dict[str, Any]]:
        """The data of each source at one angle."""
        frame: dict[str, dict[str, Any]] = {
            key: {c: [] for c in source.data} for key, source in self.sources.items()
        }
        if np.isfinite(self._values[index]):
            frame["point"] = {"x": [float(self._values[index])]}
        if self._null is not None and np.isfinite(self._order[index]).all():
            edges = np.linspace(*self._range, _BINS + 1)
            skies = np.diff(np.interp(edges, self._order[index], self._stored))
            centres = (edges[1:] + edges[:-1]) / 2
            frame["density"] = {"x": centres.tolist(), "y": (skies / max(skies.max(), 1)).round(3).tolist()}
            left, right = self._lower[:, index].tolist(), self._upper[:, index].tolist()
            frame["bands"] = {"left": left, "right": right, "colour": _COLOURS}
        return frame

    def turn(self, index: int) -> None:
        for key, data in self.frame(index).items():
            self.sources[key].data = data

    def clear(self) -> None:
        empty(*self.sources.values())


class CurvePlot:
    def __init__(self) -> None:
        self.figure = plot = new_figure("curve", x_range=Range1d(-1.5, 104), y_range=Range1d(0, 1))
        plot.xaxis.update(
            axis_label="angle of rotation",
            ticker=FixedTicker(ticks=[*range(0, 91, 15), _AVERAGE_AT]),
            major_label_overrides={angle: f"{angle}°" for angle in range(0, 91, 15)}
            | {angle: f"{angle}° {name}" for name, (angle, _) in theme.ORIENTATIONS.items()}
            | {_AVERAGE_AT: "mean"},
        )
        plot.yaxis.axis_label = "statistic"
        self._bands = new_source("left", "right", "lower", "upper", "colour", name="curve-bands")
        self._line = new_source("angle", "value", "percentile", name="curve-line")
        self._outliers = new_source("angle", "value", name="curve-outliers")
        self._average = new_source("value", name="curve-average")
        self.sources = (self._bands, self._line, self._outliers, self._average)
        self.cursor = new_source("angle", "value", name="curve-cursor")
        plot.quad(
            "left", "right", "upper", "lower", fill_color="colour", line_color="colour", source=self._bands
        )
        plot.hspan("value", color=theme.DATA, line_dash="dashed", alpha=0.7, source=self._average)
        plot.scatter(_AVERAGE_AT, "value", marker="square", size=9, color=theme.DATA, source=self._average)
        plot.vspan("angle", color=theme.INK, source=self.cursor)
        line = plot.line("angle", "value", color=theme.DATA, line_width=2, source=self._line)
        plot.scatter("angle", "value", size=3, color=theme.DATA, source=self._line)
        plot.scatter("angle", "value", marker="diamond", size=10, color=theme.INK, source=self._outliers)
        plot.scatter("angle", "value", size=12, color=theme.DATA, line_color="white", source=self.cursor)
        tips = [("angle", "@angle°"), ("value", "@value{0.000}"), ("percentile", "@percentile{0.00}")]
        plot.add_tools(HoverTool(renderers=[line], tooltips=tips, mode="vline", line_policy="nearest"))

    def show(self, table: xr.Dataset, average: shw.Result | None, case: Case, repeats: bool) -> None:
        """`repeats` says that 90° is 0° again, as it is about the pole."""
        angles = table["angle"].values
        rows = np.argsort(angles)
        if repeats and angles.min() == 0 and angles.max() < 90:
            rows, angles = np.append(rows, rows[0]), np.append(angles[rows], 90)
        else:
            angles = angles[rows]
        self._values = case.of(table["value"])
        values, judged = self._values[rows], "percentile" in table
        percentile = case.of(table["percentile"])[rows] if judged else np.full(rows.size, np.nan)
        outside = case.of(table["outside"])[rows] == 99 if judged else np.zeros(rows.size, bool)
        self._line.data = {"angle": angles, "value": values, "percentile": percentile}
        self._outliers.data = {"angle": angles[outside], "value": values[outside]}
        self._average.data = {"value": [float(case.of(average.table["value"]))] if average else []}
        if judged:
            middles = (angles[1:] + angles[:-1]) / 2
            left, right = np.append(angles[0] - 0.5, middles), np.append(middles, angles[-1] + 0.5)
            lower, upper = (case.of(table[name])[:, rows] for name in ("lower", "upper"))
            if average:
                left, right = np.append(left, _AVERAGE_AT - 2.5), np.append(right, _AVERAGE_AT + 2.5)
                lower = np.column_stack([lower, case.of(average.table["lower"])])
                upper = np.column_stack([upper, case.of(average.table["upper"])])
            bands = {
                "left": np.tile(left, 3),
                "right": np.tile(right, 3),
                "colour": np.repeat(_COLOURS, left.size).tolist(),
            }
            self._bands.data = bands | {"lower": lower[::-1].ravel(), "upper": upper[::-1].ravel()}
        else:
            empty(self._bands)
        start, end = _value_range(table, case, 0.06)
        self.figure.y_range.update(start=start, end=end)
        self.figure.x_range.update(
            start=min(angles[0], 0) - 1.5, end=max(angles[-1] + 1.5, 104 if average else 91.5)
        )
        self.figure.yaxis.axis_label = case.statistic

    def frame(self, index: int, angle: float) -> dict[str, Any]:
        return {"angle": [angle], "value": [float(self._values[index])]}

    def turn(self, index: int, angle: float) -> None:
        self.cursor.data = self.frame(index, angle)

    def clear(self) -> None:
        empty(*self.sources, self.cursor)
