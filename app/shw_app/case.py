"""One statistic of a result, through every angle, and the sentences that describe it."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import grid, moments, ranks
from shw_core.comparison import LEVEL, conclusion, global_p_text, judge
from shw_core.grid import Array
from shw_core.limits import PAPER_ANGLES
from shw_core.null import at_angles, chance_from_scores
from shw_core.rows import percentile_text


@dataclass(frozen=True)
class Case:
    statistic: str
    j: int
    m: int

    def __str__(self) -> str:
        return f"{self.statistic} at j = {self.j}, m = {self.m}"

    def of(self, variable: xr.DataArray) -> Array:
        """This statistic's slice of any table variable, without the cost of xarray's own indexing."""
        at = {"statistic": moments.STATISTICS.index(self.statistic), "j": self.j - 2, "m": self.m - 1}
        return variable.values[tuple(at.get(str(dim), slice(None)) for dim in variable.dims)]


def most_extreme(result: shw.Result) -> tuple[Case, float]:
    """The case that sets the global p, and its angle."""
    values, null = result.table["value"], result.null
    scores = ranks.score(values.values, null["order"].values, null["position"].values)
    at = values[np.unravel_index(scores.argmin(), scores.shape)]
    return Case(at["statistic"].item(), at["j"].item(), at["m"].item()), at["angle"].item()


def why_undefined(table: xr.Dataset, case: Case, index: int) -> str:
    """Empty if the statistic is defined at this angle."""
    if np.isfinite(case.of(table["value"])[index]):
        return ""
    if case.statistic == "correlation" and case.j == table["j"].values[-1]:
        return f"The correlation needs a finer scale, and j = {case.j} is this map's finest. Pick a lower j."
    cells = Case("skewness", case.j, case.m).of(table["count"])[index]
    if cells >= moments.MIN_CELLS and case.statistic != "correlation":
        return "The details do not vary at this scale, so the statistic is undefined."
    return (
        f"Too few cells survive the mask at j = {case.j} ({cells} kept; {moments.MIN_CELLS} are needed). "
        "Pick a higher j, or lower the coverage under Model."
    )


def _place(outside: int) -> str:
    return f"outside the {outside}% envelope" if outside >= 95 else "inside the 95% envelope"


def readout(table: xr.Dataset, case: Case, index: int, angle: float) -> str:
    """HTML for the value, its cell count and, if there is a null, its percentile."""
    head = f"<h3>{str(case).capitalize()}, {angle:g}°</h3><br>"
    if reason := why_undefined(table, case, index):
        return f"{head}Undefined. {reason}"
    things = "pairs of cells" if case.statistic == "correlation" else "cells"
    text = (
        f"{head}<b>{case.of(table['value'])[index]:.3f}</b> from {case.of(table['count'])[index]:,} {things}"
    )
    if "percentile" not in table:
        return f"{text}; no envelopes yet"
    outside = case.of(table["outside"])[index]
    place = f"outside {outside}%" if outside else "inside 68%"
    return f"{text}, percentile <b>{percentile_text(float(case.of(table['percentile'])[index]))}</b>, {place}"


def verdict(result: shw.Result, case: Case, index: int, angle: float) -> str:
    """HTML for one sentence that gives local and global significance together."""
    table, ending = result.table, conclusion(result)
    tried = f"all {result.n_statistics:,} statistics at {table.sizes['angle']} angles"
    overall = f"{global_p_text(result)}: <b>{ending[0].lower()}{ending[1:]}</b>."
    percentile, outside = case.of(table["percentile"])[index], case.of(table["outside"])[index]
    style = "global" if result.global_p <= LEVEL else "local" if outside == 99 else ""
    if np.isnan(percentile):
        sentence = f"At {angle:g}° the {case} is undefined; {tried} give {overall}"
    else:
        local_p = max(min(percentile, 100 - percentile) / 50, 2 / (result.n_simulations + 1))
        here = f"At {angle:g}° the {case} is <b>{_place(outside)}</b> (local p = {local_p:.2g})"
        if outside == 99 and result.global_p > LEVEL:
            chance = f"{result.chance_of_any_outside_99:.0%} of Gaussian skies have such an outlier"
            sentence = f"{here}, but when {tried} are tried, {chance}, and {overall}"
        else:
            sentence = f"{here}, and {tried} together give {overall}"
    return f'<div class="verdict {style}"><span>{sentence}</span></div>'


def average_text(result: shw.Result, case: Case) -> str:
    if result.average is None or np.isnan(case.of(result.average.table["percentile"])):
        return ""
    value, percentile = (case.of(result.average.table[name]) for name in ("value", "percentile"))
    return (
        f"Averaged over angles: <b>{value:.3f}</b>, percentile {percentile_text(float(percentile))}. "
        f"All {result.average.n_statistics} averages: {global_p_text(result.average)}"
    )


def sky_title(sky: shw.Sky) -> str:
    """HTML for the sky's name, with its labels."""
    tags = ["simulated"] * sky.simulated + [f"injected {sky.injected}"] * bool(sky.injected)
    return f"<h3>{escape(sky.name)}</h3> " + " ".join(
        f'<span class="tag">{escape(tag)}</span>' for tag in tags
    )


def warnings_html(warnings: tuple[str, ...], as_html: Callable[[str], str] = escape) -> str:
    return "".join(f'<div class="warning">{as_html(text)}</div>' for text in warnings)


def scale_label(j: int) -> str:
    return f"j = {j}  ({grid.cell_degrees(j):.2g}° cells)"


def at_paper_angles(result: shw.Result) -> shw.Result:
    """The result at orientations A, B and C, or at the first three angles if it lacks those."""
    held = result.table["angle"].values.tolist()
    angles = list(PAPER_ANGLES) if set(PAPER_ANGLES) <= set(held) else held[:3]
    measured = result.table[["value", "count"]].sel(angle=angles)
    return judge(result.sky, at_angles(result.null, angles), measured, None)


def false_alarm_curve(null: xr.Dataset) -> Array:
    """The chance of any 99% outlier as angles are added: the paper's first, then each in the widest gap."""
    angles = null["angle"].values
    tried = [int(index) for angle in (0, 30, 60) for index in np.flatnonzero(angles == angle)] or [0]
    while len(tried) < angles.size:
        gaps = np.abs((angles[:, None] - angles[tried] + 45) % 90 - 45).min(axis=1)
        gaps[tried] = -1
        tried.append(int(gaps.argmax()))
    lowest = np.minimum.accumulate(null["score"].values[tried], axis=0)
    return np.array([chance_from_scores(scores) for scores in lowest])
