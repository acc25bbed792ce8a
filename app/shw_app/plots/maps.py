"""A map in Mollweide projection, for notebooks and print. The live views paint theirs in the browser."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

import shw_core as shw
from shw_core import sphere
from shw_core.sphere import Array
from shw_core.sphere.orientations import Turn, after, one_turn
from shw_core.sphere.rotation import Orientation

from ..style import projection, theme
from ..texts import figures as titles
from ..texts.labels import map_unit
from .cases import colour_range
from .layers import figure, fit_on_paper, fit_on_screen, line, styled, words

DIMS = ("mollweide x", "mollweide y")
_RING = 11  # degrees


class Circle(NamedTuple):
    """A circle on a map, with any words under it. Its place and radius are in degrees, in the map's frame."""

    lon: float
    lat: float
    radius: float
    colour: str
    words: str = ""


class Marked(NamedTuple):
    """A NESTED map with circles on it. `colours` default to the sky's, and their `ends` to its range."""

    values: Array
    unit: str = ""
    title: str = ""
    circles: tuple[Circle, ...] = ()
    ends: tuple[float, float] | None = None
    colours: list[str] | None = None


class Picture(NamedTuple):
    """What explains a statistic: some maps or a HoloViews figure, a sentence about them, and any HTML key."""

    maps: tuple[Marked, ...] = ()
    figure: Any = None
    about: str = ""
    key: str = ""


def _outlines(circles: Sequence[Circle]) -> list[Any]:
    """The marks of some circles, each with any words under its lowest point."""
    marks = []
    for circle in circles:
        x, y = projection.circles([circle[:3]])
        marks.append(line("circle", x, y, circle.colour, dims=DIMS))
        if circle.words:
            at = np.nanargmin(y)
            marks.append(
                words([x[at].clip(-1.7, 1.7)], [y[at] - 0.06], [circle.words], "center", DIMS, circle.colour)
            )
    return marks


def _grid_labels() -> list[Any]:
    lon, lat = np.array([120, 60, 0, -60, -120]), np.array([60, 30, 0, -30, -60])
    (x, y), (left, up) = projection.project(lon, 0 * lon), projection.project(np.full(5, 180), lat)
    texts = [f"{degrees % 360}°" for degrees in lon]
    texts += [f"{degrees:+}°".replace("-", "−").replace("+0", "0") for degrees in lat]
    data = np.append(x, left - 0.16 - np.abs(up) ** 3 / 6), np.append(y + 0.06, up * 1.04), texts
    bokeh = {"text_font_size": "11px", "text_color": theme.INK}
    return [styled(hv.Labels(data, list(DIMS), "text"), bokeh, {"size": 8, "color": theme.INK})]


def _extremes(values: Array) -> dict[str, tuple[float, float]]:
    pixels = np.array([np.nanargmin(values), np.nanargmax(values)])
    lon, lat = sphere.lonlat(sphere.base(sphere.nside_of(values.size)).pix2vec(pixels))
    return {"coldest": (lon[0], lat[0]), "hottest": (lon[1], lat[1])}


def mollweide(
    values: Array,
    coordinates: str,
    label: str,
    title: str,
    *,
    circles: Any = (),
    extremes: bool = False,
    outlines: Sequence[Circle] = (),
    about: str = "",
    width: int = 900,
    **colours: Any,
) -> Any:
    """Draw a NESTED map, grey where it is NaN. `colours` may give `cmap`, `clim` and `colorbar`."""
    pixels = projection.lookup(sphere.nside_of(values.size), width)
    image = np.where(pixels >= 0, values[pixels], np.nan).astype(np.float32)
    options = {"cmap": theme.DIVERGING, "clim": colour_range(values), "colorbar": True, "clabel": label}
    bounds = (-2, -1, 2, 1)
    grey = np.where(pixels >= 0, 1, np.nan).astype(np.float32)
    marks = [
        styled(
            hv.Image(grey, list(DIMS), "masked", bounds=bounds), {}, {}, cmap=[theme.MASK] * 2, clim=(0, 2)
        ),
        styled(
            hv.Image(image, list(DIMS), "value", bounds=bounds),
            {"colorbar_opts": {"width": 10}},
            {"cbar_width": 0.025},
            **options | colours,
        ),
        line("graticule", *projection.graticule(), theme.INK, width=0.6, dash="dotted", dims=DIMS),
        line("outline", *projection.outline(), theme.INK, width=1, dims=DIMS),
        *_grid_labels(),
        *_outlines(outlines),
    ]
    if len(circles):
        marks.append(line("injected", *projection.circles(circles), theme.SIGNAL, dims=DIMS))
    circled = _extremes(values) if extremes else {}
    if circled:
        rings = projection.circles((*place, _RING) for place in circled.values())
        marks.append(line("extremes", *rings, theme.INK, dims=DIMS))
    masked, injected = bool(np.isnan(values).any()), bool(len(circles))
    caption = titles.map_caption(coordinates, masked=masked, injected=injected, circled=circled)
    caption = f"{caption}\n{about}".strip()
    return bare(marks, title, caption, frame=(600, 300), inches=7.3, xlim=(-2.35, 2.05), ylim=(-1.1, 1.1))


def bare(
    marks: Sequence[Any],
    title: str,
    caption: str,
    *,
    frame: tuple[int, int],
    inches: float,
    xlim: Any,
    ylim: Any,
) -> Any:
    """Marks with no axes, which keep their shape. Their size is `frame` in Bokeh, `inches` in Matplotlib."""
    axes = {"xlim": xlim, "ylim": ylim, "xticks": [(99, "")], "yaxis": None, "show_frame": False}
    drawn = figure(marks, title, size=frame, legend=False, xlabel=caption, **axes)
    bokeh = {"width": None, "height": None, "frame_width": frame[0], "frame_height": frame[1]}
    return styled(
        drawn,
        bokeh | {"hooks": [*fit_on_screen(frame, (xlim, ylim)), _no_axis_line]},
        {"fig_inches": inches, "hooks": [_no_spines, fit_on_paper]},
    )


def _no_axis_line(plot: Any, element: Any) -> None:
    plot.state.xaxis.axis_line_color = None


def _no_spines(plot: Any, element: Any) -> None:
    axes = plot.handles["axis"]
    axes.spines[:].set_visible(False)
    axes.set(xticks=[], xlim=plot.xlim)


def marked(shown: Marked, coordinates: str, title: str, about: str) -> Any:
    values, unit, _, circles, ends, colours = shown
    clim, cmap = ends or colour_range(values), colours or theme.DIVERGING
    return mollweide(values, coordinates, unit, title, outlines=circles, about=about, clim=clim, cmap=cmap)


def whole_turn(sky: shw.Sky, angle: Turn) -> Orientation:
    """The turn that a sky's map has had, after a further one by `angle`."""
    return after((sky.turned, sky.axis), one_turn(angle, sky.axis))


def turned_values(sky: shw.Sky, angle: Turn) -> Array:
    degrees, axis = one_turn(angle, sky.axis)
    return shw.rotate(sky, degrees, axis=axis) if degrees else sky.observed


def coordinates_of(sky: shw.Sky, angle: Turn = 0) -> str:
    """The name of the coordinates of a sky's map, after a further turn by `angle`."""
    return titles.coordinates(sky.frame, *whole_turn(sky, angle))


def sky_map(sky: shw.Sky, angle: Turn, title: str, *, extremes: bool = False) -> Any:
    values, turn = turned_values(sky, angle), one_turn(angle, sky.axis)
    circles = [(*projection.turned(mark.lon, mark.lat, *turn), mark.radius) for mark in sky.marks]
    title, unit = titles.turned(*whole_turn(sky, angle), title), map_unit(sky)
    return mollweide(values, coordinates_of(sky, angle), unit, title, circles=circles, extremes=extremes)
