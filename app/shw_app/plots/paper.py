"""Figures 1, 3, 4 and 5 of Barreiro et al. (2000), for any sky. Figure 2 is `overview.spectra`."""

from typing import Any

import holoviews as hv
import numpy as np

import shw_core as shw
from shw_core import sphere
from shw_core.families import CHILDREN, STENCILS
from shw_core.sphere import Array

from ..style import projection, stencils, theme
from ..texts import figures as titles
from ..texts import labels
from . import cases, maps
from .layers import bands, figure, hollow, line, padded, panels, points, styled, words

_TYPE, _SCALES = 2, (3, 5)  # the m and the j of the paper's Figure 3
_PLANE = ("x", "y")
_APART = 5.0  # between the diamonds of Figure 5, each of which is 4 wide


def cut(sky: shw.Sky, title: str) -> Any:
    """Figure 1: the map, and the twelve base pixels with the share of each that is observed."""
    nside = max(sky.nside, 64)
    base = np.repeat(np.arange(12), nside**2)
    shades = np.where(np.repeat(sky.mask, (nside // sky.nside) ** 2), base, np.nan)
    colours: dict[str, Any] = {"cmap": theme.BASE_PIXELS, "clim": (-0.5, 11.5), "colorbar": False}
    pixels = maps.mollweide(shades, maps.coordinates_of(sky), "", titles.BASE_PIXELS, **colours)
    lon, lat = sphere.lonlat(sphere.base(1).pix2vec(np.arange(12)))
    x, y = projection.project(((lon + 180) % 360 - 180).clip(-163, 163), lat)
    shares = sky.mask.reshape(12, -1).mean(axis=1)
    texts = [f"{pixel}: {share:.0%}" for pixel, share in enumerate(shares)]
    numbers = words(x, np.where(np.abs(lat) < 1, -0.1, y), texts, "center", maps.DIMS)
    return panels([maps.sky_map(sky, 0, titles.THE_MAP), pixels.clone([*pixels, numbers])], 1, title)


def _scales(values: Any) -> list[int]:
    """The paper's two scales, or else the two nearest to them at which every statistic is defined."""
    defined = values.notnull().any("angle")
    whole = values["j"].values[defined.all("statistic")].tolist()
    known = whole or values["j"].values[defined.any("statistic")].tolist() or values["j"].values.tolist()
    fine = min(known, key=lambda j: abs(j - _SCALES[1]))
    coarse = min((j for j in known if j != fine), key=lambda j: abs(j - _SCALES[0]), default=fine)
    return sorted({coarse, fine})


def orientations(result: shw.Result, title: str) -> Any:
    """Figure 3: each statistic against the angle, with the envelopes at the orientations that were tested."""
    tested = np.array(cases.paper_angles(result))
    period = 90 if result.sky.axis == sphere.POLE else 360
    first, last = min(0, tested.min()), max(period, tested.max())
    angles = np.union1d(np.linspace(first, last, 91), tested)
    values = shw.statistics(result.sky, angles, family=result.family)["value"].sel(m=_TYPE)
    table = result.table.sel(angle=tested, m=_TYPE)
    means = result.null["mean"].sel(angle=tested, m=_TYPE)
    scales, statistics, half, drawn = (
        _scales(values),
        values["statistic"].values.tolist(),
        (last - first) / 60,
        [],
    )
    for name in statistics:
        for j in scales:
            case, dims = {"statistic": name, "j": j}, (titles.ANGLE, name)
            curve, (lower, upper) = (
                values.sel(case).values,
                (table[end].sel(case).values for end in ("lower", "upper")),
            )
            mean = points(
                "mean", tested, means.sel(case).values, theme.BAND_EDGE, size=6, label=titles.MEAN, dims=dims
            )
            marks = [
                *bands(lower, upper, tested - half, tested + half, dims),
                line("curve", angles, curve, theme.DATA, label="this sky", dims=dims),
                hollow(mean, theme.BAND_EDGE),
            ]
            drawn.append(
                figure(
                    marks,
                    f"j = {j}, m = {_TYPE}",
                    size=(450, 230),
                    legend=(name, j) == (statistics[-1], scales[-1]),
                    xlim=(first - 2 * half, last + 2 * half),
                    ylim=padded(curve, lower, upper),
                    xticks=np.linspace(0, period, 4).astype(int).tolist(),
                )
            )
    return panels(drawn, len(scales), title)


def decomposition(sky: shw.Sky, title: str) -> Any:
    """Figure 4: the map, and its approximation and three details at the finest scale."""
    j = sky.nside.bit_length() - 1
    drawn = [maps.sky_map(sky, 0, titles.at_scale(j + 1))]
    for m in (None, *STENCILS):
        drawn.append(maps.sky_map(sky.coefficients(j=j, m=m), 0, titles.finest_coefficients(j, m)))
    return panels([drawn[0], hv.Empty(), *drawn[1:]], 2, title)


def _diamond(at: int, fills: list[str], texts: list[str], above: str, below: str) -> list[Any]:
    """The four children of a cell as they lie on the map, with words in each, over them and under them."""
    x, y = np.transpose([stencils.PLACES[child] for child in CHILDREN]) * [[1], [-1]] + [[at * _APART], [0]]
    corners = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    marks = [
        styled(
            hv.Polygons([corners + centre], list(_PLANE)),
            {"fill_color": fill, "line_color": theme.INK},
            {"color": fill, "facecolor": fill, "edgecolor": theme.INK, "linewidth": 0.7},
        )
        for fill, centre in zip(fills, np.transpose([x, y]), strict=True)
    ]
    x, y = np.append(x, [at * _APART] * 2), np.append(y, [2.6, -2.9])
    return [*marks, words(x, y, [*texts, above, below], "center", _PLANE)]


def _first_whole_cell(sky: shw.Sky) -> tuple[int, Array]:
    children = sky.observed.reshape(-1, 4)
    cell = int(np.isfinite(children).all(axis=1).argmax())
    return cell, children[cell]


def procedure(sky: shw.Sky, title: str) -> Any:
    """Figure 5: how four children give an approximation and three details, worked for one cell of the sky."""
    (cell, children), j = _first_whole_cell(sky), sky.nside.bit_length() - 1
    named = [
        f"{letter}\n{titles.short(value)}" for letter, value in zip(stencils.LETTERS, children, strict=True)
    ]
    marks = _diamond(
        0, [theme.PIXEL] * 4, named, titles.children(j + 1), titles.of_cell(cell, labels.map_unit(sky))
    )
    marks += _diamond(
        1, [theme.SIGNS[1]] * 4, ["¼"] * 4, *titles.worked(j, None, stencils.LETTERS, children.mean())
    )
    for m, signs in STENCILS.items():
        factors = [{1: "+μ", -1: "−μ", 0: "0"}[sign] for sign in signs]
        worked = titles.worked(j, m, stencils.LETTERS, float(np.dot(signs, children)))
        marks += _diamond(1 + m, [theme.SIGNS[sign] for sign in signs], factors, *worked)
    marks.append(line("rule", [_APART / 2] * 2, [-3.5, 3], theme.FAINT, width=1, dash="dotted", dims=_PLANE))
    xlim = (-_APART / 2, 4.5 * _APART)
    return maps.bare(marks, title, titles.FACTORS, frame=(720, 216), inches=13, xlim=xlim, ylim=(-4, 3.5))
