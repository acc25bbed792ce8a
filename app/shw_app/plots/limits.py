"""How much of a signal a map allows: each family's intervals, and the belt that they are read from."""

from typing import Any

import holoviews as hv
import numpy as np

import shw_core as shw
from shw_core.inference.belts import LEVELS, SHARES
from shw_core.model.signals import SIGNED
from shw_core.results.limits import Limit

from ..style import theme
from ..texts import labels
from ..texts import limit_figures as texts
from .layers import axes_of, boxes, clipped, figure, line, padded, points, styled, words
from .names import Name

_HALF_HEIGHTS = {68: 0.15, 95: 0.08}  # of the bars, in rows
_BOUND_SIGMAS = {68: 1.0, 95: 1.96}
_ABOVE = 0.36  # a row's words, in rows
_ROOM = 1.6  # the belt is shown this much wider than the interval and zero need


def _reach(limit: Limit) -> list[float]:
    """The amplitudes that a family's row must show. An open end reaches as far as was simulated."""
    if limit.simulated is None:
        return []
    simulated = limit.simulated.amplitudes[[0, -1]]
    spans = filter(None, limit.intervals.values())
    ends = [far if end is None else end for span in spans for end, far in zip(span, simulated, strict=True)]
    return ends if limit.estimate is None else [*ends, limit.estimate]


def _span(limit: Limit, level: int, edges: tuple[float, float]) -> tuple[float, float]:
    """The ends of a bar. One that is open runs to the figure's edge."""
    low, high = limit.intervals[level] or (np.nan, np.nan)
    return edges[0] if low is None else low, edges[1] if high is None else high


def _upright(name: str, x: float, span: tuple[float, float], dims: Any) -> Any:
    """The line at zero, or at the true amplitude."""
    if name == "truth":
        return line(name, [x, x], span, theme.SIGNAL, dash="dashed", label=texts.TRUTH, dims=dims)
    return line(name, [x, x], span, theme.FAINT, width=1, dash="dotted", dims=dims)


def _bars(name: str, spans: Any, y: Any, level: int, fill: str, dims: Any, label: str = "") -> Any:
    (low, high), half = np.reshape(spans, (-1, 2)).T, _HALF_HEIGHTS[level]
    return boxes(f"{name}{level}", (low, y - half, high, y + half), fill, label=label, dims=dims)


def intervals(found: shw.LimitResult, title: str = "", truth: float | None = None, reach: float = 0) -> Any:
    """Draw a row for each family, and one for the bound, whose bars stand about the `truth` or else zero.

    The axis goes at least as far as `reach` to either side, so that it can hold still while the truth moves.
    """
    limits, dims = list(found.limits.values()), axes_of(texts.axis(found), "family")
    names, remarks = [labels.title(limit.family) for limit in limits], list(map(texts.beside, limits))
    if not limits:
        marks = [words([0], [0], [texts.NO_LIMIT], "center", dims)]
        return figure(marks, title, size=(640, 160), xlim=(-1, 1), ylim=(-1, 1), xaxis=None, yaxis=None)
    names, remarks = [*names, *found.left_out], [*remarks, *[texts.LEFT_OUT] * len(found.left_out)]
    centre, best = truth or 0.0, {}
    if found.bound and found.bound_text:
        best = {level: centre + found.bound * _BOUND_SIGMAS[level] * np.array([-1, 1]) for level in LEVELS}
        names, remarks = [*names, texts.BOUND], [*remarks, texts.bound(found.bound)]
    heights = np.arange(len(names))[::-1].astype(float)
    y, rows = heights[: len(limits)], (-0.5, len(names) - 0.3)
    edges = padded([-reach, reach, centre], *map(_reach, limits), *best.values(), margin=0.04)
    marks = [_upright("zero", 0, rows, dims)]
    for level in reversed(LEVELS):
        spans = [_span(limit, level, edges) for limit in limits]
        marks.append(_bars("interval", spans, y, level, theme.INTERVALS[level], dims, texts.level(level)))
        if best:
            marks.append(_bars("bound", best[level], 0, level, theme.BEST[level], dims))
    if truth is not None:
        marks.append(_upright("truth", truth, rows, dims))
    if seen := [(limit.estimate, at) for limit, at in zip(limits, y, strict=True) if limit.sigma]:
        x, at = np.array(seen).T
        marks.append(points("estimates", x, at, theme.DATA, size=10, label=texts.ESTIMATE, dims=dims))
    opened = [
        (edge + inward * np.ptp(edges), at)
        for limit, at in zip(limits, y, strict=True)
        for end, edge, inward in zip(limit.interval_95 or (0, 0), edges, (0.015, -0.015), strict=True)
        if end is None
    ]
    if opened:
        x, at = np.transpose(opened)
        marks.append(points("open", x, at, theme.INK, size=10, marker="diamond", label=texts.OPEN, dims=dims))
    left = np.full(len(names), edges[0] + 0.015 * np.ptp(edges))
    unbarred = [limit.blind for limit in limits] + [True] * len(found.left_out) + [False] * bool(best)
    marks.append(_backed(words(left, heights + np.where(unbarred, 0, _ABOVE), remarks, "left", dims)))
    return figure(
        marks,
        title,
        size=(680, 130 + 46 * len(names)),
        xlim=edges,
        ylim=rows,
        yticks=[(at, clipped(name, 22)) for at, name in zip(heights.tolist(), names, strict=True)],
        ylabel="",
    )


def _backed(text: Any) -> Any:
    """Put white behind some words, so that no line runs through them."""

    def on_screen(plot: Any, element: Any) -> None:
        plot.handles["glyph"].update(background_fill_color="white", background_fill_alpha=0.85)

    def on_paper(plot: Any, element: Any) -> None:
        for artist in plot.handles["artist"]:
            artist.set_bbox({"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.5})

    return styled(text, {"hooks": [Name("words"), on_screen]}, {"hooks": [on_paper]})


def chosen(found: shw.LimitResult, family: str) -> Limit:
    """A family's limit. If it has none, then that of the first which is not blind, or else of the first."""
    return found.limits.get(family) or min(found.limits.values(), key=lambda limit: limit.blind)


def belt(found: shw.LimitResult, limit: Limit, title: str = "", truth: float | None = None) -> Any:
    """Draw where a family's intervals come from. The family must not be blind."""
    dims = axes_of(*texts.belt_axes(found))
    marks, xlim, ylim = (_neyman if found.signal.kind in SIGNED else _cls)(limit, truth or 0.0, dims)
    if truth is not None:
        marks.append(_upright("truth", truth, ylim, dims))
    return figure(marks, title, size=(680, 420), xlim=xlim, ylim=ylim)


def _read_off(limit: Limit, heights: dict[int, float], xlim: Any, ylim: Any, dims: Any) -> list[Any]:
    """Drop a line from each crossing, which is at one of the `heights`, to its interval along the axis."""
    marks, tall = [], ylim[1] - ylim[0]
    for level in reversed(LEVELS):
        ends = [end for end in limit.intervals[level] or () if end]
        drops = np.repeat(ends, 3), np.tile([heights[level], ylim[0], np.nan], len(ends))
        (low, high), top = _span(limit, level, xlim), ylim[0] + 0.25 * _HALF_HEIGHTS[level] * tall
        colour, label = theme.INTERVALS[level], texts.read_off(limit, level)
        marks += [
            line(f"drops{level}", *drops, theme.INK, width=1, dash="dashed", dims=dims),
            boxes(f"interval{level}", (low, ylim[0], high, top), colour, label=label, dims=dims),
        ]
    return marks


def _neyman(limit: Limit, truth: float, dims: Any) -> tuple[list[Any], Any, Any]:
    """The central estimates of simulated skies at each amplitude, cut by the map's own."""
    table = limit.belt
    assert table is not None and limit.estimate is not None
    x = table["amplitude"].values
    low, high = padded([0, truth], _reach(limit), margin=(_ROOM - 1) / 2)
    xlim = (max(low, x[0]), min(high, x[-1])) if limit.interval_95 else (x[0], x[-1])
    shown = table.sel(amplitude=slice(*xlim))
    ylim, marks = padded(shown["lower"], shown["upper"], limit.estimate), []
    for level in reversed(LEVELS):
        at, fill = table.sel(level=level), theme.BELT[level]
        edges = x, at["lower"].values, at["upper"].values
        area = hv.Area(edges, dims[0], [dims[1], "upper"], label=texts.central(level))
        bokeh = {"fill_color": fill, "line_color": theme.FAINT, "hooks": [Name(f"belt{level}")]}
        matplotlib = {"color": fill, "facecolor": fill, "edgecolor": theme.FAINT, "linewidth": 0.6}
        marks.append(styled(area, bokeh, matplotlib, show_legend=True))
    marks += [
        line("median", x, table["median"].values, theme.FAINT, width=1, label=texts.MEDIAN, dims=dims),
        _upright("zero", 0, ylim, dims),
        line("estimate", xlim, [limit.estimate] * 2, theme.DATA, label=texts.OF_MAP, dims=dims),
        *_read_off(limit, dict.fromkeys(LEVELS, limit.estimate), xlim, ylim, dims),
    ]
    return marks, xlim, ylim


def _cls(limit: Limit, truth: float, dims: Any) -> tuple[list[Any], Any, Any]:
    """The map's CL_s at each amplitude, and the lines below which an amplitude is excluded."""
    table = limit.belt
    assert table is not None
    x, y = table["amplitude"].values, 100 * table["cls"].values
    xlim, ylim = (0, min(_ROOM * max(truth, *_reach(limit)), x[-1])), (-6, 1.05 * y.max())
    heights = {level: 100 * (1 - SHARES[level]) for level in LEVELS}
    marks = [
        line(f"level{level}", xlim, [at, at], theme.FAINT, width=1, dash="dotted", dims=dims)
        for level, at in heights.items()
    ]
    above, shares = [at + 4 for at in heights.values()], [texts.level(100 - level) for level in LEVELS]
    marks += [
        _backed(words([0.99 * xlim[1]] * 2, above, shares, "right", dims)),
        line("cls", x, y, theme.DATA, label=texts.OF_MAP, dims=dims),
        points("simulated", x, y, theme.DATA, size=5, dims=dims),
        *_read_off(limit, heights, xlim, ylim, dims),
    ]
    return marks, xlim, ylim
