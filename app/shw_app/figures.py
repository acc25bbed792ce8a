"""The paper's figures for print, drawn with Matplotlib."""

import io
import textwrap
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import shw_core as shw
from shw_core import measure, moments, ranks

from . import projection, theme
from .case import Case, at_paper_angles, false_alarm_curve
from .plots.maps import colour_range
from .spectra import axis_label, spectra_table

FORMATS = ("png", "svg", "pdf")
_lock = threading.Lock()  # Matplotlib's fonts and caches are not safe across threads


def _new(result: shw.Result, size: tuple[float, float], *, simulations: bool = True) -> Figure:
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(textwrap.fill(result.sky.label, 70), parse_math=False)
    credit = result.sky.credit + f" Null: {result.n_simulations:,} simulated Gaussian skies." * simulations
    figure.supxlabel(credit.strip(), fontsize=8, color=theme.FAINT, parse_math=False)
    return figure


def sky_figure(result: shw.Result, case: Case, angle: float, normalise: bool) -> Figure:
    sky, figure = result.sky, _new(result, (8, 5.8), simulations=False)
    values = measure.turned(sky, angle).approximations[sky.nside.bit_length()]
    axes: Any = figure.subplots()
    axes.fill(*projection.outline(), color=theme.MASK, zorder=0)
    image = np.append(values, np.nan)[projection.lookup(sky.nside, "nested", 1200).clip(max=values.size)]
    low, high = colour_range(values)
    drawn = axes.imshow(image, origin="lower", extent=(-2, 2, -1, 1), cmap="RdBu_r", vmin=low, vmax=high)
    axes.plot(*projection.graticule(), ":", *projection.base_cells(), "-", color=theme.INK, linewidth=0.5)
    axes.plot(*projection.outline(), color=theme.INK, linewidth=0.8)
    axes.set(xlim=(-2.02, 2.02), ylim=(-1.02, 1.02))
    axes.set_title(
        f"Turned by {angle:g}°; {sky.frame} frame, mask in grey, HEALPix base cells drawn", fontsize=9
    )
    axes.set_axis_off()
    bar = figure.colorbar(drawn, orientation="horizontal", shrink=0.5, pad=0.02, aspect=30)
    bar.set_label(sky.unit or "map units", parse_math=False)
    return figure


def spectra_figure(result: shw.Result, case: Case, angle: float, normalise: bool) -> Figure:
    figure, table = _new(result, (9, 7.5)), spectra_table(at_paper_angles(result), normalise)
    panels, scales = figure.subplots(3, 3, sharex=True, sharey="row"), table["j"].values
    for row, statistic in zip(panels, moments.STATISTICS, strict=True):
        row[0].set_ylabel(axis_label(statistic, normalise))
        for axes, m in zip(row, moments.TYPES, strict=True):
            one = table.sel(statistic=statistic, m=m)
            for level in ranks.LEVELS[::-1]:
                lower, upper = (one[end].sel(level=level).values for end in ("lower", "upper"))
                axes.bar(scales, upper - lower, 0.6, lower, color=theme.BANDS[level], label=f"{level}%")
            axes.plot(scales, one["mean"], "o", color=theme.INK, markerfacecolor="white", label="mean")
            styles = zip(
                one["angle"].values, "sx*", theme.ORIENTATIONS.values(), (-0.14, 0, 0.14), strict=False
            )
            for at, marker, (_, colour), offset in styles:
                axes.plot(scales + offset, one["value"].sel(angle=at), marker, color=colour, label=f"{at:g}°")
            axes.use_sticky_edges = False
    for top, bottom, m in zip(panels[0], panels[-1], moments.TYPES, strict=True):
        top.set_title(f"m = {m}")
        bottom.set(xlabel="scale j", xticks=scales, xlim=(1.5, scales[-1] + 0.5))
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def orientation_figure(result: shw.Result, case: Case, angle: float, normalise: bool) -> Figure:
    """The three statistics of the selected type against angle, at the selected scale and its neighbour."""
    figure, table = _new(result, (9, 7.5)), result.table.sortby("angle")
    scales = sorted({case.j, case.j - 1 if case.j > 2 else min(3, int(table["j"][-1]))})
    panels, angles = figure.subplots(3, len(scales), sharex=True, squeeze=False), table["angle"].values
    for row, statistic in zip(panels, moments.STATISTICS, strict=True):
        row[0].set_ylabel(statistic)
        for axes, j in zip(row, scales, strict=True):
            one = Case(statistic, j, case.m)
            bands = zip(ranks.LEVELS, one.of(table["lower"]), one.of(table["upper"]), strict=True)
            for level, lower, upper in reversed(list(bands)):
                axes.fill_between(angles, lower, upper, color=theme.BANDS[level], label=f"{level}%")
            axes.plot(
                angles,
                values := one.of(table["value"]),
                ".-",
                color=theme.DATA,
                markersize=3,
                label="this sky",
            )
            if np.isnan(values).all():
                axes.text(0.5, 0.5, "undefined at this scale", ha="center", transform=axes.transAxes)
                axes.set_yticks([])
    for top, bottom, j in zip(panels[0], panels[-1], scales, strict=True):
        top.set_title(f"j = {j}, m = {case.m}")
        bottom.set_xlabel("angle of rotation (°)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    return figure


def false_alarm_figure(result: shw.Result, case: Case, angle: float, normalise: bool) -> Figure:
    figure, chance = _new(result, (7, 4)), false_alarm_curve(result.null)
    axes: Any = figure.subplots()
    axes.semilogx(np.arange(1, chance.size + 1), 100 * chance, ".-", color=theme.METHODS["paper"][0])
    ticks = [tick for tick in (1, 2, 3, 5, 10, 30, 90) if tick <= chance.size]
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.set(xlabel="orientations tried", ylabel="Gaussian skies with a 99% outlier (%)", ylim=(0, 104))
    return figure


FIGURES: dict[str, Callable[[shw.Result, Case, float, bool], Figure]] = {
    "sky": sky_figure,
    "spectra": spectra_figure,
    "orientation": orientation_figure,
    "false-alarms": false_alarm_figure,
}


def render(
    name: str, file_format: str, result: shw.Result, case: Case, angle: float, normalise: bool = True
) -> bytes:
    buffer = io.BytesIO()
    with _lock:
        FIGURES[name](result, case, angle, normalise).savefig(buffer, format=file_format, dpi=170)
    return buffer.getvalue()
