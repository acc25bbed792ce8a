"""The sky map and the four coefficient maps."""

from typing import Any

import numpy as np
from bokeh.models import (
    ColorBar,
    ColumnDataSource,
    CustomJSHover,
    CustomJSTransform,
    DataRange1d,
    FixedTicker,
    HoverTool,
    LinearColorMapper,
)
from bokeh.transform import transform
from scipy.spatial.transform import Rotation

import shw_core as shw
from shw_core import frames, grid, masks
from shw_core.grid import Array
from shw_core.rotation import rotate

from .. import projection, theme
from .common import empty, new_figure, new_source

_SKY_NSIDE = 128  # finer pixels than this are smaller than the image's own
_PALETTE = np.frombuffer(b"".join(bytes.fromhex(f"{colour[1:7]}ff") for colour in theme.DIVERGING), np.uint32)
_BLANK = np.full(12, np.nan, np.float32)


def colour_limit(values: Array) -> float:
    """A round symmetric range that a few bright pixels do not stretch."""
    finite = np.abs(values[np.isfinite(values)])
    return float(f"{np.quantile(finite, 0.995) if finite.size else 0:.2g}") or 1.0


def colour_range(values: Array) -> tuple[float, float]:
    """About zero, unless the map has an offset as large as its spread, as counts do."""
    middle = float(np.nanmedian(values))
    middle = middle if abs(middle) > 0.5 * colour_limit(values - middle) else 0.0
    limit = colour_limit(values - middle)
    return middle - limit, middle + limit


class _Maps:
    """Mollweide maps at `centres` in one figure. The browser paints them from HEALPix values."""

    def __init__(
        self, name: str, centres: list[tuple[float, float]], width: int, ordering: str, missing: str
    ) -> None:
        ranges = {axis: DataRange1d(range_padding=0.02) for axis in ("x_range", "y_range")}
        self.figure = plot = new_figure(name, match_aspect=True, min_border=2, **ranges)
        plot.axis.visible = False
        self.centres, self._width, self._ordering, self._nside = centres, width, ordering, 0
        self._table = ColumnDataSource({"pixels": [np.zeros((1, 1), np.uint16)]})
        edges = {"xs": [projection.outline()[0] + x for x, _ in centres]}
        edges["ys"] = [projection.outline()[1] + y for _, y in centres]
        ground = plot.patches(**edges, fill_color=theme.MASK, line_color=None)
        self.sources, self.mappers = [], []
        for index, (x, y) in enumerate(centres):
            columns = {"values": [_BLANK], "turn": [0], "shift": [0], "to_origin": [np.eye(3).ravel()]}
            source = ColumnDataSource(columns, name=f"{name}-{index}")
            mapper = LinearColorMapper(theme.DIVERGING, low=-1, high=1)
            inputs = {"table": self._table, "source": source, "mapper": mapper, "palette": _PALETTE}
            paint = CustomJSTransform(args=inputs, v_func=theme.asset("paint.js"))
            plot.image_rgba(transform("values", paint), x=x - 2, y=y - 1, dw=4, dh=2, source=source)
            self.sources.append(source)
            self.mappers.append(mapper)
        self._picked = new_source("x", "y", name=f"{name}-picked")
        arguments = {"sources": self.sources, "centres": centres, "missing": missing}
        text = CustomJSHover(args=arguments, code=theme.asset("hover.js"))
        self.hover = HoverTool(renderers=[ground], formatters={"$x": text}, point_policy="follow_mouse")
        plot.add_tools(self.hover)

    def _finish(self, **bar: Any) -> ColorBar:
        for colour, width in (("white", 4), (theme.PICK, 2)):
            self.figure.line("x", "y", source=self._picked, color=colour, line_width=width)
        style = {"height": 9, "padding": 2, "margin": 2, "title_text_font_style": "normal", "width": 240}
        style |= {"location": "center", "major_label_text_font_size": "11px", "title_text_font_size": "11px"}
        colour_bar = ColorBar(orientation="horizontal", major_tick_line_color=theme.INK, **style, **bar)
        self.figure.add_layout(colour_bar, "below")
        return colour_bar

    def _use_grid(self, nside: int) -> None:
        if nside != self._nside:
            self._nside = nside
            self._table.data = {"pixels": [projection.lookup(nside, self._ordering, self._width)]}

    def pick(self, j: int, cell: int | None) -> None:
        if cell is None or cell >= grid.cell_count(j):
            empty(self._picked)
        else:
            x, y = projection.cell_outline(j, cell)
            across, up = np.transpose(self.centres)
            self._picked.data = {"x": np.add.outer(across, x).ravel(), "y": np.add.outer(up, y).ravel()}

    def cell_at(self, x: float, y: float, j: int) -> tuple[int, int] | None:
        """Which map and which cell are at a point of the figure."""
        for index, (across, up) in enumerate(self.centres):
            if (cell := projection.cell_at(x - across, y - up, j)) is not None:
                return index, cell
        return None

    def clear(self) -> None:
        for source in self.sources:
            source.data.update(values=[_BLANK], turn=[0], shift=[0])
        empty(self._picked)


class SkyPlot(_Maps):
    def __init__(self, largest: int = _SKY_NSIDE) -> None:
        self._largest = largest
        super().__init__("sky", [(0, 0)], 720, "ring", "masked")
        plot = self.figure
        plot.line(*projection.graticule(), color=theme.INK, alpha=0.45, line_dash="dotted")
        plot.line(*projection.base_cells(), color=theme.INK, alpha=0.6)
        plot.line(*projection.outline(), color=theme.INK)
        lon, lat = np.array([120, 60, 0, -60, -120]), np.array([60, 30, 0, -30, -60])
        style = {"text_font_size": "11px", "text_color": theme.INK}
        x, y = projection.project(lon, 0 * lon)
        plot.text(x, y, [f"{value % 360}°" for value in lon], text_align="center", y_offset=-1, **style)
        x, y = projection.project(np.full(5, 180), lat)
        labels = [f"{value:+}°".replace("-", "−").replace("+0", "0") for value in lat]
        plot.text(
            x - np.abs(y) ** 3 / 10,
            y * 1.06,
            labels,
            x_offset=-5,
            text_align="right",
            text_baseline="middle",
            **style,
        )
        plot.scatter(
            [-2.22, 2.02], [0, 0], alpha=0
        )  # room for the labels, which have no extent in data units
        self._bar = self._finish(color_mapper=self.mappers[0], title="µK")

    def show(self, sky: shw.Sky, angle: float) -> None:
        self._sky, self._values = sky, sky.observed
        if sky.nside > self._largest:
            self._values = masks.degrade(sky.observed, sky.mask, self._largest)
        self._use_grid(min(sky.nside, self._largest))
        low, high = colour_range(self._values)
        self.mappers[0].update(low=low, high=high)
        self._bar.title = unit = sky.unit if sky.unit == "µK" else "map units"
        here = "l, b" if sky.frame == "galactic" else sky.frame
        self.hover.tooltips = [
            (here, "$x{position}"),
            (unit, "$x{value}"),
            ("l, b before turning", "$x{origin}"),
        ]
        self.sources[0].data.update({"values": [self._ring(self._values)]} | self.frame(angle))

    @staticmethod
    def _ring(values: Array) -> Array:
        return grid.to_ring(values.astype(np.float32))

    def frame(self, angle: float) -> dict[str, Any]:
        """The columns that change with the angle. About the pole, the browser turns the map itself."""
        sky = self._sky
        back = Rotation.from_rotvec(-angle * grid.vector(*sky.axis), degrees=True).as_matrix()
        columns: dict[str, Any] = {"to_origin": [(frames.matrix(sky.frame, "galactic") @ back).ravel()]}
        if abs(sky.axis[1]) == 90:
            return columns | {"turn": [angle * sky.axis[1] / 90]}
        return columns | {"turn": [0], "values": [self._ring(rotate(self._values, angle, axis=sky.axis))]}

    def turn(self, angle: float) -> None:
        self.sources[0].data.update(self.frame(angle))


class CoefficientPlot(_Maps):
    """The approximation, then the details m = 1, 2, 3."""

    def __init__(self) -> None:
        centres = [(-2.1, 1.3), (2.1, 1.3), (-2.1, -1.3), (2.1, -1.3)]
        super().__init__("coefficients", centres, 320, "nested", "dropped")
        self._frames = ColumnDataSource({"x": [x for x, _ in centres], "y": [y for _, y in centres]})
        self._frames.data.update(width=[1] * 4, colour=[theme.FAINT] * 4, top=[y + 1.04 for _, y in centres])
        self._frames.data.update(title=[""] * 4, weight=["normal"] * 4)
        plot = self.figure
        plot.ellipse(
            "x", "y", 4, 2, source=self._frames, fill_color=None, line_color="colour", line_width="width"
        )
        style = {"text_align": "center", "text_font_size": "12px", "text_color": theme.INK}
        plot.text("x", "top", "title", source=self._frames, text_font_style="weight", **style)
        plot.scatter([0], [2.75], alpha=0)  # room for the upper titles
        self.hover.tooltips = [("position", "$x{position}"), ("value", "$x{value}")]
        self._finish(
            color_mapper=LinearColorMapper(theme.DIVERGING, low=-1, high=1),
            ticker=FixedTicker(ticks=[-1, 0, 1]),
            major_label_overrides={-1: "low", 0: "0", 1: "high"},
        )

    @staticmethod
    def _maps(coefficients: shw.Coefficients, j: int) -> list[Array]:
        return [coefficients.approximations[j], *coefficients.details[j] / grid.cell_area(j + 1)]

    def show(self, sky: shw.Sky, coefficients: shw.Coefficients, j: int, m: int) -> None:
        """Set the colour ranges, which then stay as the sky turns."""
        self._use_grid(sky.nside // 2)
        approximation, *details = self._maps(coefficients, j)
        ranges = [colour_range(approximation), *((-limit, limit) for limit in map(colour_limit, details))]
        unit, titles = " µK" * (sky.unit == "µK"), []
        for index, (mapper, (low, high)) in enumerate(zip(self.mappers, ranges, strict=True)):
            mapper.update(low=low, high=high)
            span = f"±{high:g}" if low == -high else f"{low:.3g} to {high:.3g}"
            titles.append(f"{f'Detail m = {index}' if index else 'Approximation'}, {span}{unit}")
        chosen = np.arange(4) == m
        self._frames.data.update(
            title=titles,
            weight=np.where(chosen, "bold", "normal").tolist(),
            width=np.where(chosen, 4, 1).tolist(),
            colour=np.where(chosen, theme.DATA, theme.FAINT).tolist(),
        )
        self.turn(coefficients, j)

    def turn(self, coefficients: shw.Coefficients, j: int) -> None:
        shift = 2 * (grid.scale_of(self._nside) - j)
        for source, values in zip(self.sources, self._maps(coefficients, j), strict=True):
            source.data.update(values=[values.astype(np.float32)], shift=[shift])

    def clear(self) -> None:
        super().clear()
        self._frames.data.update(title=[""] * 4)
