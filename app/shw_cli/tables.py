"""Results laid out for people."""

import math
from typing import Any

import xarray as xr

import shw_core as shw
from shw_core import sensitivity
from shw_core.significance import percentile_text, rows_of

from .terminal import show, show_table

_MOST_ANGLES = 6  # side by side
_MOST_OUTLIERS = 20
_STARS = {0: "   ", 68: "   ", 95: "*  ", 99: "** "}


def _name(row: dict[str, Any], wavelet: shw.Wavelet) -> str:
    where = (wavelet.describe(dim, row[dim]).replace(" = ", "=") for dim in list(wavelet.labels)[1:])
    return f"{row['statistic']:<11} {' '.join(where)}"


def _cell(row: dict[str, Any]) -> str:
    if "percentile" in row:
        return f"{row['value']:.3f} {percentile_text(row['percentile']):>6}%{_STARS[row['outside']]}"
    return f"{row['value']:.4f} {'(' + str(row['count']) + ')':>8}"


def show_statistics(table: xr.Dataset, wavelet: shw.Wavelet) -> None:
    """One line for each statistic, with any angles side by side."""
    rows, angles = rows_of(table), table["angle"].values.tolist() if wavelet.turns else []
    if "percentile" in table and len(angles) > _MOST_ANGLES:
        _show_outliers(rows, wavelet)
        return
    if not wavelet.turns:
        places = [f"at l, b = {row['lon']:5.1f}°, {row['lat']:5.1f}°" if "lon" in row else "" for row in rows]
        show_table(
            [[_name(row, wavelet), _cell(row), place] for row, place in zip(rows, places, strict=True)]
        )
    cells = {(_name(row, wavelet), row.get("angle")): _cell(row) for row in rows}
    in_order = sorted(
        rows, key=lambda row: [labels.index(row[dim]) for dim, labels in wavelet.labels.items()]
    )
    for start in range(0, len(angles), _MOST_ANGLES):
        some = angles[start : start + _MOST_ANGLES]
        lines = [["", *(f"at {angle:g}°   " for angle in some)]]
        for name in dict.fromkeys(_name(row, wavelet) for row in in_order):
            lines.append([name, *(cells.get((name, angle), "undefined   ") for angle in some)])
        show_table(lines)
    if "percentile" in table:
        show("Each value with its percentile among the simulations. * outside 95%, ** outside 99%.")
    elif "correlation" in wavelet.labels["statistic"]:
        show("Each value with its count of cells (parent-child pairs for the correlation).")
    else:
        show("Each value with its count of coefficients.")


def _show_outliers(rows: list[dict[str, Any]], wavelet: shw.Wavelet) -> None:
    extreme = sorted(rows, key=lambda row: -abs(row["percentile"] - 50))[:_MOST_OUTLIERS]
    lines = [[_name(row, wavelet), f"{row['angle']:g}°", _cell(row)] for row in extreme]
    show_table([["", "angle", "value, percentile  "], *lines])
    show(
        f"The {len(extreme)} most extreme of {len(rows):,}; --json gives all. * outside 95%, ** outside 99%."
    )


def show_power(found: xr.Dataset) -> None:
    methods = found["approach"].values.tolist()
    lines = [["f" if found.attrs["kind"] == "quadratic" else "µK", *methods]]
    for amplitude in found["amplitude"].values:
        at = found.sel(amplitude=amplitude)
        cells = [f"{p:.3f} ± {e:.3f}" for p, e in zip(at["power"].values, at["error"].values, strict=True)]
        lines.append([f"{amplitude:g}", *cells])
    reached = [sensitivity.amplitude_at(found["power"].sel(approach=method)) for method in methods]
    show_table(
        [
            *lines,
            ["95% at", *("-" if math.isnan(value) else f"{float(f'{value:.3g}'):g}" for value in reached)],
        ]
    )
    show("; ".join(f"{method}: {sensitivity.METHODS.get(method, method)}" for method in methods) + ".")
    amplitude = sensitivity.telling_amplitude(found)
    response = found["response"].sel(amplitude=amplitude, drop=True).to_series().nlargest(3)
    listed = ", ".join(f"{name} j={j} m={m} ({share:.0%})" for (name, j, m), share in response.items())
    show(f"Most often outside 99% at amplitude {amplitude:g}: {listed}.")
