"""The picture that explains one statistic: a family's own, or one that shw draws for it."""

from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

import shw_core as shw
from shw_core import sphere
from shw_core.sphere.orientations import Turn

from ..families import Case, abilities
from ..texts import figures as titles
from ..texts import refusals
from . import anomalies, bispectrum, cases, layers, maps, minkowski
from .maps import Marked, Picture
from .wrapping import ems, wrapped


def _is_map(values: sphere.Array) -> bool:
    nside = round((values.size / 12) ** 0.5)
    return values.shape == (12 * nside**2,) and nside.bit_count() == 1 and values.dtype.kind in "biuf"


def _drawn_by_family(sky: shw.Sky, family: shw.Family, case: Case) -> Picture | None:
    """The picture that a family draws itself. Failing that, its coefficients, unless the page has those."""
    labels, angle, can = cases.without(case, "angle"), case.get("angle", 0), abilities(family)
    values = np.array(maps.turned_values(sky, angle))
    drawn = family.picture(values, sky.footprint, **labels)
    if drawn is None and can.coefficients and not can.maps:
        drawn = family.coefficients(values, sky.footprint, **cases.without(labels, "statistic"))
    if drawn is None:
        return None
    if isinstance(drawn, hv.core.Dimensioned):
        return Picture(figure=drawn)
    if not (isinstance(drawn, np.ndarray | list | tuple) and _is_map(np.asarray(drawn))):
        raise refusals.no_kind_of_picture(family.name, drawn)
    values = np.ma.filled(np.ma.asarray(drawn).astype(float), np.nan)
    return Picture((Marked(np.where(np.isfinite(values), values, np.nan)),))


def picture_of(sky: shw.Sky, family: shw.Family, case: Case, null: xr.Dataset | None) -> Picture | None:
    """The picture of one case, or None if it has none. A curve has no envelopes while there is no `null`.

    The case's angle may be a `Rotation`.
    """
    can = abilities(family)
    if can.floods:
        return minkowski.flooded(sky, family, case)
    if can.triples:
        return bispectrum.multiplied(sky, family, case)
    return (
        anomalies.picture(sky, family, case, null) if can.anomalies else _drawn_by_family(sky, family, case)
    )


def figure(picture: Picture, sky: shw.Sky, angle: Turn, title: str) -> Any:
    """A picture as one HoloViews object. A family's own figure keeps its title unless `title` is given."""
    axes = maps.coordinates_of(sky, angle)
    title = titles.turned(*maps.whole_turn(sky, angle), title) if picture.maps else title
    if len(picture.maps) > 1:
        drawn = [maps.marked(shown, axes, shown.title, picture.about) for shown in picture.maps]
        return layers.panels(drawn, len(drawn) // 2, title)
    if picture.maps:
        return maps.marked(picture.maps[0], axes, title, picture.about)
    title = wrapped(title, 45, ems)  # a family's own figure has none of our hooks
    titled = layers.titles(title, html=isinstance(picture.figure, hv.Layout | hv.NdLayout))
    return layers.styled(picture.figure.clone(), *titled) if title else picture.figure


def panels(drawn: Any) -> list[Any]:
    """Split a family's own figure into single pairs of axes. An animation gives its last frame."""
    if drawn.traverse(specs=[hv.Table, hv.ItemTable, hv.Div], fn=id):
        raise refusals.no_axes()
    parts = drawn.values() if isinstance(drawn, hv.Layout | hv.NdLayout) else [drawn]
    parts = [part.main if isinstance(part, hv.AdjointLayout) else part for part in parts]
    return [
        part.last if isinstance(part, hv.HoloMap) else part
        for part in parts
        if not isinstance(part, hv.Empty)
    ]
