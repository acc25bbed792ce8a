"""The figures of one statistic. With no result they are blank, for a live view to fill in the browser."""

from typing import Any

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import families
from shw_core.sphere import Array
from shw_core.sphere.orientations import turn_dim

from ..families import Case, abilities, is_ordered
from ..style import theme
from ..texts import figures as titles
from ..texts import labels as words
from . import cases, minkowski
from .cases import AVERAGE_AT
from .layers import NOTHING, axes_of, bands, boxes, figure, line, padded, points, ribbons, ticks_of

TOP = 1.12  # of the distribution, whose peak is 1
FLOOR = 0.5  # of the histogram's logarithmic axis


def _columns(table: xr.Dataset | None, *names: str) -> list[Any]:
    return [
        (None if name in ("lower", "upper") else NOTHING) if table is None else table[name].values
        for name in names
    ]


def _axis(result: shw.Result, case: Case) -> str:
    return words.statistic_axis(result.family, case["statistic"], words.map_unit(result.sky))


def frame(dims: tuple[str, str], width: float = 1.5) -> Any:
    """An empty box, which the page puts round the selected case."""
    return boxes("chosen", (NOTHING,) * 4, None, theme.INK, dims=dims, width=width)


def distribution(
    result: shw.Result | None = None,
    case: Case | None = None,
    title: str = "",
    *,
    panel: bool = False,
    **options: Any,
) -> Any:
    """Draw one statistic on its simulated distribution. A `panel` is one of many, and can be selected."""
    x = y = NOTHING
    row, span, name = None, (0.0, 1.0), "statistic"
    if result and case:
        row, name = result.table.sel(case), _axis(result, case)
        at_every_angle = result.table.sel(cases.without(case, turn_dim(result.table) or ""))
        log_span = cases.log_ranges(at_every_angle)
        edges = cases.bin_edges(cases.value_ranges(at_every_angle), log_span)
        x, span, options["logx"] = (
            np.repeat(edges, 2)[1:-1],
            (edges[0], edges[-1]),
            bool(np.isfinite(log_span[0])),
        )
        order = result.null["order"].values[cases.places(result.table, case)]
        y = np.repeat(cases.density(order, result.null["position"].values, edges), 2)
    dims = axes_of(name, "simulated skies")
    lower, upper, value = _columns(row, "lower", "upper", "value")
    value = np.ravel(value)
    marks = [
        *bands(lower, upper, 0, TOP, dims, upright=False),
        line("density", x, y, theme.INK, width=1.5, label="simulated", dims=dims),
        line("stem", np.repeat(value, 2), np.tile([0, 1.05], value.size), theme.DATA, width=3, dims=dims),
        points("point", value, np.full(value.size, 1.05), theme.DATA, size=12, label="this sky", dims=dims),
        *([frame(dims, 5)] if panel else []),  # it goes round the whole panel, whose edge hides half of it
    ]
    return figure(marks, title, xlim=span, ylim=(0, TOP), yticks=[(0, "")], **options)


def _curve(
    x: Array, table: xr.Dataset | None, dims: tuple[str, str], *, joined: bool = True, keyed: bool = False
) -> list[Any]:
    """The marks of a curve within its envelopes. Unless `joined`, the envelopes step and there is no line.

    If `keyed`, a legend shows the outliers' mark even if there is none.
    """
    lower, upper, value, outside = _columns(table, "lower", "upper", "value", "outside")
    size = 3 if x.size > 20 or not x.size else 6 if joined else 9
    steps = np.add.outer(x, [-0.5, 0.5]).ravel()
    outliers = x[outside == 99], value[outside == 99]
    if keyed and not outliers[0].size:
        outliers = np.zeros(1), np.full(1, np.nan)
    if not joined:
        lower, upper = np.repeat([lower, upper], 2, axis=-1)
    return [
        *ribbons(x if joined else steps, lower, upper, dims),
        *([line("curve", x, value, theme.DATA, label="this sky", dims=dims)] if joined else []),
        points("dots", x, value, theme.DATA, size=size, label="" if joined else "this sky", dims=dims),
        points(
            "outliers",
            *outliers,
            theme.INK,
            size=10,
            marker="diamond",
            label="outside 99%",
            dims=dims,
        ),
    ]


def _cursor(dims: tuple[str, str]) -> list[Any]:
    return [
        line("rule", NOTHING, NOTHING, theme.INK, width=1, dims=dims),
        points("cursor", NOTHING, NOTHING, theme.DATA, size=12, dims=dims),
    ]


def angle_curve(result: shw.Result | None = None, case: Case | None = None, title: str = "") -> Any:
    table, average, angles, name = None, None, NOTHING, "statistic"
    if result and case:
        labels, name = cases.without(case, "angle"), _axis(result, case)
        table = result.table.sel(labels).sortby("angle")
        angles = table["angle"].values
        average = result.average.table.sel(labels) if result.average and angles.max() <= 90 else None
    dims = axes_of("angle of rotation", name)
    marks = _curve(angles, table, dims)
    first, last = angles.min(initial=0), angles.max(initial=90)
    step = 15 if last - first <= 120 else 90
    ticks = [(angle, f"{angle}°") for angle in range(-360, 361, step) if first <= angle <= last]
    xlim = (first - 1.5, last + 1.5)
    if average is not None or table is None:
        lower, upper, mean = _columns(average, "lower", "upper", "value")
        marks += bands(lower, upper, AVERAGE_AT - 2.5, AVERAGE_AT + 2.5, dims, label=False, name="mean")
        x = np.full(mean.size, AVERAGE_AT)
        marks.append(points("mean", x, np.ravel(mean), theme.DATA, marker="square", dims=dims))
        ticks.append((AVERAGE_AT, "mean"))
        xlim = (first - 1.5, AVERAGE_AT + 5)
    if table is None:
        return figure(marks + _cursor(dims), title, xlim=xlim, ylim=(0, 1), xticks=ticks)
    return figure(marks, title, xlim=xlim, ylim=tuple(cases.value_ranges(table, 0.06)), xticks=ticks)


def orientation_curve(result: shw.Result | None = None, case: Case | None = None, title: str = "") -> Any:
    """Draw one statistic at each orientation of a set, on the envelopes of that orientation."""
    if not (result and case):
        dims = axes_of("orientation", "statistic")
        marks = [*_curve(NOTHING, None, dims), *bands(None, None, 0, 0, dims, label=False, name="here")]
        return figure(marks + _cursor(dims), title, xlim=(0, 1), ylim=(0, 1), xticks=[(0, "0")])
    table = result.table.sel(cases.without(case, "orientation"))
    x, dims = np.arange(table.sizes["orientation"]), axes_of("orientation", _axis(result, case))
    ticks = list(enumerate(map(str, table["orientation"].values)))[:: -(-x.size // 8)]
    ylim = padded(*(table[name].values for name in ("value", "lower", "upper")))
    marks = _curve(x, table, dims, joined=False)
    return figure(marks, title, xlim=(-0.5, x.size - 0.5), ylim=ylim, xticks=ticks)


def _formula(values: Array, last: int, dims: tuple[str, str]) -> Any:
    """The dashed line of a Gaussian formula, whose `values` run from index 0 to index `last`."""
    x = np.linspace(0, last, values.size)
    label = titles.FORMULA if np.isfinite(values).any() else ""
    return line("formula", x, values, theme.INK, width=1.5, dash="dashed", label=label, dims=dims)


def scale_curve(
    result: shw.Result | None = None,
    case: Case | None = None,
    title: str = "",
    along: str = "",
    *,
    room: int = 70,
    panel: bool = False,
    **options: Any,
) -> Any:
    """Draw one statistic `along` a dimension, whose labels stand evenly spaced at their indices.

    A `panel` is one of many: a case in it can be selected, and its legend speaks for the others too.
    """
    if not (result and case):
        dims = ("scale", "statistic")
        marks = [*_curve(NOTHING, None, dims), _formula(NOTHING, 0, dims), *_cursor(dims)]
        return figure(marks, title, xlim=(-0.4, 0.4), ylim=(0, 1), xticks=[(0, "")])
    family, table = result.family, result.table.sel(cases.without(case, along))
    labels, dims = table[along].values.tolist(), axes_of(words.axis_title(family, along), _axis(result, case))
    joined = is_ordered(labels) and int(table["value"].count()) != 1  # a lone point's ribbon has no width
    marks = _curve(np.arange(len(labels), dtype=float), table, dims, joined=joined, keyed=panel)
    ends, spans = 0.4 if is_ordered(labels) else 0.5, cases.value_ranges(table, 0)[table["value"].notnull()]
    if abilities(family).floods and along == "threshold":
        at = cases.places(result.table, case | {along: labels[0]})[:-1]
        marks.append(_formula(minkowski.formulas(result)[at], len(labels) - 1, dims))
    if panel:
        marks.append(frame(dims))
    options["ylim"] = padded(spans)
    options["xticks"] = ticks_of([words.tick(family, along, label) for label in labels], room)
    return figure(marks, title, xlim=(-ends, len(labels) - 1 + ends), **options)


def histogram(coefficients: Array | None = None, title: str = "") -> Any:
    """Draw the coefficients' histogram on a logarithmic axis, where a Gaussian is a parabola."""
    dims, blank = ("coefficient (standard deviations)", "count"), (cases.HISTOGRAM_EDGES, NOTHING, NOTHING)
    edges, counts, gaussian = blank if coefficients is None else cases.histogram(coefficients)
    at = np.flatnonzero(counts)
    marks = [
        boxes(
            "bars",
            (edges[at], FLOOR, edges[at + 1], counts[at]),
            theme.SIGNS[1],
            theme.DATA,
            label="this sky",
            dims=dims,
        ),
        line(
            "gaussian",
            ((edges[1:] + edges[:-1]) / 2)[: gaussian.size],
            gaussian.clip(FLOOR / 10),
            theme.INK,
            label="Gaussian",
            dims=dims,
        ),
    ]
    ticks = [
        (10**power, f"{10**power:,}")
        for power in range(8)
        if coefficients is None or 10**power < 2 * counts.max()
    ]
    return figure(
        marks,
        title,
        logy=True,
        xlim=(edges[0], edges[-1]),
        ylim=(FLOOR, 2 * counts.max(initial=1)),
        yticks=ticks,
    )


def profile(family: Any = None, scale: float = 0, title: str = "") -> Any:
    """An isotropic wavelet's cross-section, with one pixel of the map beside it."""
    x, y, half, dims = NOTHING, NOTHING, NOTHING, (titles.FROM_THE_CENTRE, "wavelet / peak")
    if family is not None:
        x, y = cases.profile(family, scale)
        half = np.array([families.pixel_arcminutes(family.nside) / 120])
    marks = [
        boxes("pixel", (-half, -0.3, half, 1.05), theme.PIXEL, label="one pixel", dims=dims),
        line("zero", [-180, 180], [0, 0], theme.FAINT, width=1, dash="dotted", dims=dims),
        line("profile", x, y, theme.DATA, label="wavelet", dims=dims),
    ]
    return figure(marks, title, xlim=(x.min(initial=-1), x.max(initial=1)), ylim=(-0.3, 1.05))
