"""A picture for each of the large-angle anomalies."""

from typing import Any

import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import sphere
from shw_core.sphere import Array

from ..families import Case
from ..style import theme
from ..texts import pictures as texts
from ..texts.labels import map_unit
from .layers import axes_of, figure, line, padded, points, ribbons
from .maps import Circle, Marked, Picture

_WIDE = 60  # degrees: S½ is of the angles beyond this
_PEAK = 10  # degrees: within this, C(θ) may run off the figure
_OTHER = theme.METHODS["minkowski"][0]


def _circle(direction: Array, radius: float, colour: str = theme.INK, words: str = "") -> Circle:
    lon, lat = sphere.lonlat(direction / np.linalg.norm(direction))
    return Circle(float(lon), float(lat), radius, colour, words)


def _envelopes(null: xr.Dataset | None, curve: str, size: int) -> tuple[Array, Array]:
    if null is None:
        return np.full((3, size), np.nan), np.full((3, size), np.nan)
    envelopes = shw.envelopes(null, curve=curve)
    return envelopes["lower"].values, envelopes["upper"].values


def _correlation(sky: shw.Sky, family: Any, null: xr.Dataset | None) -> Picture:
    correlation = family.correlation(sky.observed, sky.footprint)
    theta = correlation["theta"].values.astype(float)
    dims = axes_of(family.axis_title("theta"), texts.correlation(sky))
    lower, upper = _envelopes(null, "correlation", theta.size)
    ylim = padded(*(curve[..., theta >= _PEAK] for curve in (correlation.values, lower, upper)))
    marks = [
        *ribbons(theta, lower, upper, dims),
        line(
            "rules",
            [0, 180, np.nan, _WIDE, _WIDE],
            [0, 0, np.nan, *ylim],
            theme.INK,
            width=1,
            dash="dotted",
            dims=dims,
        ),
        line("curve", theta, correlation.values, theme.DATA, width=2.5, label="this sky", dims=dims),
    ]
    ticks = [(angle, f"{angle}°") for angle in range(0, 181, 30)]
    return Picture(
        figure=figure(marks, xlim=(0, 180), ylim=ylim, xticks=ticks), about=texts.S_HALF, key=texts.CURVE_KEY
    )


def _parity(sky: shw.Sky, family: Any, null: xr.Dataset | None) -> Picture:
    multipoles = family.multipoles(sky.observed, sky.footprint)
    ell, power = multipoles["ell"].values, multipoles.values
    dims = axes_of(family.axis_title("ell"), texts.multipoles(sky))
    lower, upper = _envelopes(null, "multipoles", ell.size)
    ends = ell[0] - 0.5, ell[-1] + 0.5
    marks = ribbons(
        np.add.outer(ell, [-0.5, 0.5]).ravel(), np.repeat(lower, 2, -1), np.repeat(upper, 2, -1), dims
    )
    for name, remainder, colour, marker in (("even", 0, theme.DATA, "circle"), ("odd", 1, _OTHER, "square")):
        kept = ell % 2 == remainder
        mean, label = [power[kept].mean()] * 2, f"mean of {name} l"
        marks.append(
            line(f"{name}_mean", ends, mean, colour, width=1.5, dash="dashed", label=label, dims=dims)
        )
        marks.append(
            points(name, ell[kept], power[kept], colour, marker=marker, label=f"{name} l", dims=dims)
        )
    ylim = padded(0, power, upper[1, ell > 3])  # the quadrupole's envelopes would flatten all else
    return Picture(figure=figure(marks, xlim=ends, ylim=ylim), about=texts.PARITY, key=texts.PARITY_KEY)


def _north(sky: shw.Sky, family: Any, null: xr.Dataset | None) -> Picture:
    smoothed, _, pole = family.north(sky.observed, sky.footprint)
    circles = _circle(pole, 90, words=texts.ECLIPTIC), _circle(pole, 3, words=texts.NORTH)
    return Picture((Marked(smoothed, map_unit(sky), circles=circles),), about=texts.NORTH_VARIANCE)


def _asymmetry(sky: shw.Sky, family: Any, null: xr.Dataset | None) -> Picture:
    variances, mean, dipole = family.local_variances(sky.observed, sky.footprint)
    circles: tuple[Circle, ...] = ()
    ends = (0.0, float(f"{2 * mean:.2g}")) if mean > 0 else None
    if np.linalg.norm(dipole) > 0:  # it is NaN if the mask leaves too little
        circles = (
            _circle(dipole, 90),
            _circle(dipole, 6, words=texts.MORE),
            _circle(-dipole, 6, _OTHER, texts.LESS),
        )
    return Picture(
        (Marked(variances, texts.squared(sky), circles=circles, ends=ends),), about=texts.ASYMMETRY
    )


def _alignment(sky: shw.Sky, family: Any, null: xr.Dataset | None) -> Picture:
    maps = []
    for ell, title in texts.MULTIPOLES.items():
        values, vectors, normals = family.multipole(sky.observed, sky.footprint, ell)
        circles = [
            _circle(sign * direction, radius, colour)
            for directions, radius, colour in ((vectors, 2.5, _OTHER), (normals, 8, theme.INK))
            for direction in directions
            for sign in (1, -1)
        ]
        maps.append(Marked(values, map_unit(sky), title, tuple(circles)))
    return Picture(tuple(maps), about=texts.ALIGNMENT)


_PICTURES = {
    "s_half": _correlation,
    "parity": _parity,
    "north_variance": _north,
    "asymmetry": _asymmetry,
    "alignment": _alignment,
}


def picture(sky: shw.Sky, family: shw.Family, case: Case, null: xr.Dataset | None) -> Picture:
    return _PICTURES[case["statistic"]](sky, family, null)
