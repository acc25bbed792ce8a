"""The figures of all statistics at once."""

from itertools import product
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

import shw_core as shw
from shw_core.inference.ranks import LEVELS
from shw_core.sphere import Array

from ..families import Case, abilities, labels_of, longest_dim
from ..style import theme
from ..texts import figures as titles
from ..texts import keys
from ..texts import labels as words
from . import cases, statistic
from .layers import NOTHING, bands, boxes, clipped, figure, hollow, line, padded, points, styled, ticks_of

SPACING = 0.28  # between the orientations of one scale
_PANEL = (300, 210)


def spectra_table(result: shw.Result, normalise: bool) -> xr.Dataset:
    """The numbers of the paper's figure: each orientation's value, with its own envelopes and mean."""
    turns = {result.tried.dim: cases.paper_angles(result)}
    null, whole = result.null[["mean", "std"]].sel(turns), result.table.sel(turns)
    table = whole[["value", "lower", "upper"]].assign(mean=null["mean"])
    table = table / null["std"].where(null["statistic"] != "correlation", 1) if normalise else table
    return table.assign(outside=whole["outside"])


def _paper_x(result: shw.Result) -> Array:
    """The x of each case in a panel of the paper's figure, by orientation and then by j."""
    count = len(cases.paper_angles(result))
    return result.table["j"].values + SPACING * (np.arange(count)[:, None] - (count - 1) / 2)


def _rings(x: Array, panel: xr.Dataset, dims: tuple[str, str]) -> Any:
    """Rings round the values that are outside 99%. One that is nowhere keeps their place in the legend."""
    outside = panel["outside"].values == 99
    at = np.append(x[outside], x.min()), np.append(panel["value"].values[outside], np.nan)
    rings = points("outliers", *at, theme.OUTLIER, size=17, label="outside 99%", dims=dims)
    bokeh = {"fill_color": None, "line_width": 2}
    return styled(rings, bokeh, {"facecolors": "none", "edgecolors": theme.OUTLIER, "linewidth": 1.5})


def spectra_cases(result: shw.Result) -> tuple[list[Case], list[tuple[float, Case]]]:
    """The labels of each panel of `spectra`, and each x within a panel with the labels that it adds."""
    family, labels = result.family, labels_of(result.family)
    if abilities(family).cells:
        panels = [{"statistic": name, "m": m} for name, m in product(labels["statistic"], labels["m"])]
        others = [{"angle": angle, "j": j} for angle, j in product(cases.paper_angles(result), labels["j"])]
        return panels, list(zip(_paper_x(result).ravel().tolist(), others, strict=True))
    along = longest_dim(family)
    stops = labels[along] if abilities(family).curves else []
    return cases.spectra_panels(result)[0], [(x, {along: label}) for x, label in enumerate(stops)]


def _panels(result: shw.Result) -> list[Any]:
    """A curve for each statistic and further label, or each statistic's distribution if there is no curve."""
    family, (shown, _), columns = result.family, cases.spectra_panels(result), cases.spectra_columns(result)
    constant = [dim for dim, labels in family.labels.items() if len(labels) == 1]
    size = (900 // columns + 10, 260 if columns < 3 else 210)
    panels, keyed = [], len(shown) - 1 - len(shown) % min(columns, len(shown))  # the last of the last column
    for at, case in enumerate(shown):
        options: dict[str, Any] = {"size": size, "legend": at == keyed, "panel": True}
        title = ", ".join(words.where(family, cases.without(case, *constant)))
        if abilities(family).curves:
            panels.append(
                statistic.scale_curve(result, case, title, longest_dim(family), room=size[0] // 8, **options)
            )
        else:
            panels.append(statistic.distribution(result, case, title, **options))
    return panels


def spectra(result: shw.Result, normalise: bool) -> list[Any]:
    """The panels of every statistic, row by row. For Haar they are the paper's 3×3, at three orientations."""
    if not abilities(result.family).cells:
        return _panels(result)
    labels = labels_of(result.family)
    table, panels = spectra_table(result, normalise), []
    scales, angles = table["j"].values, table[result.tried.dim].values
    x = _paper_x(result)
    for name, m in product(labels["statistic"], labels["m"]):
        row, panel = table.sel(statistic=name), table.sel(statistic=name, m=m)
        has_legend = (name, m) == (labels["statistic"][-1], labels["m"][-1])
        dims = ("scale j", f"{name} / σ" if normalise and name != "correlation" else name)
        marks = bands(
            panel["lower"].values, panel["upper"].values, x - 0.42 * SPACING, x + 0.42 * SPACING, dims
        )
        means = panel["mean"].values.ravel()
        dots = points("mean", x.ravel(), means, theme.BAND_EDGE, size=5, label=titles.MEAN, dims=dims)
        marks.append(hollow(dots, theme.BAND_EDGE))
        marks.append(_rings(x, panel, dims))
        for at, (angle, key) in enumerate(zip(angles, theme.ORIENTATIONS, strict=False)):
            _, colour, marker = theme.ORIENTATIONS[key]
            label = f"orientation {angle}" if result.tried.is_set else keys.orientation(key, angle)
            values = panel["value"].values[at]
            marks.append(points(key, x[at], values, colour, marker=marker, size=7, label=label, dims=dims))
        marks.append(statistic.frame(dims))
        options = {"xlim": (1.5, scales[-1] + 0.5), "xticks": scales.tolist()}
        options["ylim"] = padded(*(row[column].values for column in ("value", "lower", "upper")), margin=0.09)
        panels.append(figure(marks, f"m = {m}", size=_PANEL, legend=has_legend, **options))
    return panels


def heat_key(result: shw.Result) -> list[str]:
    """A sentence for each dimension of the heat map's rows that its axis does not name."""
    family, named = result.family, cases.heat_bands(result)
    if abilities(family).triples:
        return [titles.NO_TRIPLE]
    unnamed = [dim for dim in cases.heat_rows(result)[1][0] if dim not in named]
    return [
        titles.within_bands(dim, words.ticks(family, dim)) for dim in unnamed if len(family.labels[dim]) > 1
    ]


def heat_map(result: shw.Result, title: str = "", *, keyed: bool = True) -> Any:
    """Colour every case by the envelope that it lies outside. Columns and rows stand at their indices.

    If `keyed`, the key to the rows stands under the figure.
    """
    (across, rows), family = cases.heat_rows(result), result.family
    table = result.table[["value", "percentile", "outside"]]
    table = (table.sortby(across) if across == "angle" else table).transpose(..., across)
    labels, columns = labels_of(family), table[across].values
    index = [tuple(labels[dim].index(label) for dim, label in row.items()) for row in rows]
    percentile, outside = (
        np.array([table[name].values[at] for at in index]) for name in ("percentile", "outside")
    )
    classes = np.searchsorted(LEVELS, outside, "right") * np.sign(percentile - 50)
    dims, size = ("column", "row"), (760, 420 if len(rows) > 10 else 300)
    image = hv.Image(
        np.dstack([classes, percentile])[::-1],
        list(dims),
        ["envelope", "percentile"],
        bounds=(-0.5, -0.5, columns.size - 0.5, len(rows) - 0.5),
    )
    edges = ("0.5", "2.5", "16", "84", "97.5", "99.5")
    key = list(zip(np.arange(-2.5, 3).tolist(), edges, strict=True))
    colours = {"cmap": list(theme.CLASSES), "clim": (-3.5, 3.5), "clipping_colors": {"NaN": theme.MASK}}
    image = styled(
        image,
        {"hover_tooltips": [("percentile", "@percentile{0.00}")], "cticks": key},
        {"cbar_ticks": key, "cbar_extend": "neither", "aspect": size[0] / size[1]},
        **colours,
        colorbar=True,
        clabel="percentile",
    )
    groups, named = dict[str, list[int]](), cases.heat_bands(result)
    for at, row in enumerate(rows):
        parts = ((words.tick if dim == "statistic" else words.short)(family, dim, row[dim]) for dim in named)
        groups.setdefault(" ".join(parts), []).append(at)
    starts = np.array([group[0] for group in groups.values()]) - 0.5
    rules = line(
        "rules",
        np.tile([-0.5, columns.size - 0.5, np.nan], starts.size),
        np.repeat(starts, 3),
        theme.FAINT,
        width=0.7,
        dims=dims,
    )
    halo = boxes("halo", (NOTHING,) * 4, None, "#ffffff", dims=dims, width=5)  # for the darkest colours
    chosen = boxes("chosen", (NOTHING,) * 4, None, "#000000", dims=dims, width=2.5)
    texts = [words.tick(family, across, label) for label in columns.tolist()]
    step = 15 if across == "angle" else 10 * -(-len(texts) // 100)
    xticks = list(enumerate(texts))[::step] if family.turns and len(texts) >= 45 else ticks_of(texts, 70)
    axis = {"angle": titles.ANGLE}.get(across, across) if family.turns else words.axis_title(family, across)
    yticks = [(float(np.mean(group)), clipped(name, 30)) for name, group in groups.items()]
    return figure(
        [image, rules, halo, chosen],
        title,
        size=size,
        legend=False,
        xlabel="\n".join([axis, *(heat_key(result) if keyed else ())]),
        ylabel="",
        xticks=xticks,
        yticks=yticks[:: 1 + len(groups) // 31],
        xrotation=30 if across == "statistic" else 0,
        xlim=(-0.5, columns.size - 0.5),
        ylim=(-0.5, len(rows) - 0.5),
    )


def false_alarms(result: shw.Result, title: str = "") -> Any:
    chance = 100 * cases.false_alarm_curve(result.null)
    dims = ("orientations tried", titles.WITH_AN_OUTLIER)
    tried = np.arange(1, chance.size + 1)
    marked = np.isin(tried, (1, 3, chance.size))
    marks = [
        line("chance", tried, chance, theme.METHODS["paper"][0], width=2.5, dims=dims),
        points("marked", tried[marked], chance[marked], theme.DATA, size=10, dims=dims),
    ]
    ticks = [(tick, str(tick)) for tick in (1, 2, 3, 5, 10, 30, 90, 360, 1000) if tick <= chance.size]
    return figure(
        marks, title, legend=False, logx=True, xlim=(0.9, 1.1 * chance.size), ylim=(0, 105), xticks=ticks
    )
