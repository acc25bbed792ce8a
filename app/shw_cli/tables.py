"""Results laid out for people."""

import math
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core.inference.crossings import Crossing, as_given, crossings
from shw_core.inference.power import METHODS, telling_amplitude
from shw_core.model.signals import PURE_AMPLITUDES
from shw_core.results.extremes import local_p, most_extreme
from shw_core.results.rows import percentile_text, rows_by_score, rows_of
from shw_core.results.wording import turn_text
from shw_core.sphere.orientations import COMPONENTS, turn_dim

from .terminal import show, show_table

_MOST_COLUMNS = 6  # side by side
_MOST_LINES = 50
_MOST_OUTLIERS = 20
_VECTORS = "Each orientation has its number and its rotation vector."
_STARS = {0: "   ", 68: "   ", 95: "*  ", 99: "** "}


def _name(row: dict[str, Any], family: shw.Family) -> str:
    where = (family.describe(dim, row[dim]).replace(" = ", "=") for dim in list(family.labels)[1:])
    return f"{row['statistic']:<11} {' '.join(where)}".rstrip()


def _number(value: float, decimals: int) -> str:
    return f"{value:.{decimals}f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.{decimals - 1}e}"


def _cell(row: dict[str, Any]) -> str:
    if "percentile" in row:
        return f"{_number(row['value'], 3)} {percentile_text(row['percentile']):>6}%{_STARS[row['outside']]}"
    return _number(row["value"], 4) + (f" {'(' + str(row['count']) + ')':>8}" if "count" in row else "")


def _turn(table: xr.Dataset, label: float) -> str:
    """An angle; or an orientation's number, with its rotation vector."""
    if turn_dim(table) == "angle":
        return f"{label:g}°"
    vector = (f"{table[name].sel(orientation=label).item():.0f}°" for name in COMPONENTS)
    return f"{label} ({', '.join(vector)})"


def _show_side_by_side(rows: list[dict[str, Any]], family: shw.Family) -> None:
    """Print a column for each statistic, and a block of lines for each scale."""
    _, scale, inner = family.labels
    names = family.labels["statistic"]
    cells = {(row["statistic"], row[scale], row[inner]): _cell(row) for row in rows}
    indent = "   " if "percentile" in rows[0] else ""
    lines = []
    for outer in (label for label in family.labels[scale] if any(key[1] == label for key in cells)):
        lines += [
            [""] * (1 + len(names)),
            [family.describe(scale, outer), *(name + indent for name in names)],
        ]
        for label in family.labels[inner]:
            texts = (cells.get((name, outer, label), f"undefined{indent}") for name in names)
            lines.append([family.describe(inner, label), *texts])
    show_table(lines[1:])


def show_statistics(table: xr.Dataset, family: shw.Family) -> None:
    """Print a line for each statistic, with any orientations side by side.

    A long table gets a column for each statistic.
    """
    rows, along = rows_of(table), turn_dim(table) or "angle"
    angles = table[along].values.tolist() if family.turns else []
    long = len(family.shape) == 3 and family.shape[0] <= _MOST_COLUMNS and len(rows) > _MOST_LINES
    if not family.turns and long and "lon" not in table:
        _show_side_by_side(rows, family)
    elif not family.turns:
        places = [f"at l, b = {row['lon']:5.1f}°, {row['lat']:5.1f}°" if "lon" in row else "" for row in rows]
        show_table([[_name(row, family), _cell(row), place] for row, place in zip(rows, places, strict=True)])
    cells = {(_name(row, family), row.get(along)): _cell(row) for row in rows}
    in_order = sorted(
        rows, key=lambda row: [list(labels).index(row[dim]) for dim, labels in family.labels.items()]
    )
    for start in range(0, len(angles), _MOST_COLUMNS):
        some = angles[start : start + _MOST_COLUMNS]
        lines = [["", *(f"at {_turn(table, angle)}   " for angle in some)]]
        for name in dict.fromkeys(_name(row, family) for row in in_order):
            lines.append([name, *(cells.get((name, angle), "undefined   ") for angle in some)])
        show_table(lines)
    if along == "orientation":
        show(_VECTORS)
    if "percentile" in table:
        show("Each value with its percentile among the simulations. * outside 95%, ** outside 99%.")
    elif "count" in table:
        show(f"Each value with its count of {family.counted}.")


def show_test(result: shw.Result) -> None:
    """Print a test's statistics; or, at many orientations, the most extreme of them."""
    if len(result.tried) <= _MOST_COLUMNS:
        return show_statistics(result.table, result.family)
    rows, family = rows_by_score(result.table, result.null), result.family
    extreme, along = rows[:_MOST_OUTLIERS], result.tried.dim
    lines = [[_name(row, family), _turn(result.table, row[along]), _cell(row)] for row in extreme]
    show_table([["", along, "value, percentile  "], *lines])
    if result.tried.is_set:
        show(_VECTORS)
    show(
        f"The {len(extreme)} most extreme of {len(rows):,}; --json gives all. * outside 95%, ** outside 99%."
    )


def show_families(result: shw.JointResult) -> None:
    """Print each family's most extreme statistic with its local p, and then the family's global p."""
    lines = [["family", "outside 99%", "most extreme", "local p", "global p"]]
    for name, alone in result.families.items():
        case = most_extreme(alone)
        where = alone.family.case_text(case) + turn_text(case, alone.family)
        outliers = f"{alone.n_outside_99} of {alone.n_statistics:,}"
        lines.append([name, outliers, where, f"{local_p(alone, case):.2g}", alone.p_text])
    show_table(lines)
    show("A local p is two-sided. One --family at a time, or --json, gives every statistic.")


def show_maps(tested: shw.SetResult) -> None:
    """Print a line for each map, with the codes of those findings that not all maps share."""
    lines = [
        ["map", "global p", "95% interval", "skies", "outside 99%", "most extreme", "conclusion", "findings"]
    ]
    common = {finding.code for finding in tested.findings if not finding.map}
    for row in tested.rows:
        p = f"{row.global_p:.2g}", f"{row.global_p_low:.2g} to {row.global_p_high:.2g}"
        counts = f"{row.n_simulations:,}", f"{row.n_outside_99} of {row.n_statistics:,}"
        codes = " ".join(code for code in row.codes.split() if code not in common)
        cells = (
            [*[""] * 5, "failed", ""] if row.error else [*p, *counts, row.most_extreme, row.conclusion, codes]
        )
        lines.append([row.map, *cells])
    show_table(lines)


def _needed(at: Crossing) -> str:
    if math.isnan(at.reached):
        return f"beyond {at.missed:g}"
    return (
        f"{at.missed:g} to {at.reached:g}"
        if math.isnan(at.amplitude)
        else f"{float(f'{at.amplitude:.3g}'):g}"
    )


def show_power(curves: xr.Dataset) -> None:
    methods = curves["approach"].values.tolist()
    lines = [[PURE_AMPLITUDES.get(curves.attrs["kind"], "µK"), *methods]]
    for amplitude in as_given(curves)["amplitude"].values:
        at = curves.sel(amplitude=amplitude)
        cells = [f"{p:.3f} ± {e:.3f}" for p, e in zip(at["power"].values, at["error"].values, strict=True)]
        lines.append([f"{amplitude:g}", *cells])
    lines += [["95% at", *map(_needed, of_sign)] for of_sign in zip(*crossings(curves).values(), strict=True)]
    show_table(lines)
    show("; ".join(f"{method}: {METHODS.get(method, method)}" for method in methods) + ".")
    amplitude = telling_amplitude(curves)
    response = curves["response"].sel(amplitude=amplitude, drop=True).to_series().nlargest(3)
    listed = ", ".join(f"{name} j={j} m={m} ({share:.0%})" for (name, j, m), share in response.items())
    show(f"Most often outside 99% at amplitude {amplitude:g}: {listed}.")
