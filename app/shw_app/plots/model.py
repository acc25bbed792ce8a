"""What the simulated skies are drawn from, so that a misread input is seen."""

from typing import Any

import numpy as np

import shw_core as shw
from shw_core import sphere
from shw_core.checks.variance import variance_table
from shw_core.model.model import on_grid
from shw_core.sphere import Array

from ..style import theme
from ..texts import figures as titles
from ..texts import labels as words
from ..texts import refusals
from . import cases, maps
from .layers import axes_of, boxes, figure, line, points, ticks_of
from .layers import words as words_at

_DEPTH = 1e-6  # of the peak: a beam takes a spectrum down without end


def _log_range(*arrays: Any, depth: float = 0.0) -> tuple[float, float]:
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[values > 0]
    return (max(values.min(), depth * values.max()) / 2, 2 * values.max()) if values.size else (0.1, 1)


def _as_analysed(sky: shw.Sky, model: shw.Model) -> tuple[Array, Array]:
    """The C_l of the signal and of the noise, after the same averaging and smoothing as the sky."""
    plain, size = sky.without_smoothing, 3 * sky.nside
    seen, sigma = on_grid(model, plain.nside, sky.footprint.file_nside // plain.nside)
    white = np.nanmean(_by_pixel(sky, sigma) ** 2) * np.pi / (3 * plain.nside**2)
    window = sphere.gaussian_beam(sphere.smoothing_width(sky.steps), size)
    if plain.nside > sky.nside:
        window = window * sphere.pixel_window(sky.nside, size) / sphere.pixel_window(plain.nside, size)
    return seen[:size] * window[: seen.size] ** 2, white * window**2


def _by_pixel(sky: shw.Sky, sigma: Array) -> Array:
    """The noise of each pixel before any smoothing. A partly observed pixel has averaged less of it away."""
    mask, average = sky.without_smoothing.mask, sky.footprint.first_average
    return np.where(mask, sigma, np.nan) / np.sqrt(np.where(mask, average.coverage, 1) if average else 1)


def spectrum(sky: shw.Sky, model: shw.Model, title: str = "") -> Any:
    if model.simulations:
        raise refusals.no_spectrum()
    (seen, noise), nside = _as_analysed(sky, model), sky.nside
    ell, dims = np.arange(2, 3 * nside), ("multipole l", titles.spectrum_axis(sky))
    as_seen = titles.as_seen(fitted=model.fitted, smoothed=sky.unsmoothed is not None)
    curves = {
        as_seen: (seen, theme.METHODS["paper"][0], "solid"),
        titles.NOISE: (noise, theme.FAINT, "dotted"),
    }
    if not model.fitted:
        curves[titles.AS_GIVEN] = (model.spectrum, theme.INK, "dashed")
    marks, drawn = [], []
    for label, (power, colour, dash) in curves.items():
        known = ell[ell < power.size]
        known = known[power[known] > 0]
        drawn.append(power[known] * known * (known + 1) / (2 * np.pi))
        marks.append(line(label, known, drawn[-1], colour, dash=dash, label=label, dims=dims))
    low, high = _log_range(*drawn, depth=_DEPTH)
    ticks = [
        (tick, str(tick)) for tick in (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000) if tick < 3 * nside
    ]
    return figure(marks, title, logx=True, logy=True, xlim=(2, 3 * nside), ylim=(low, high), xticks=ticks)


def variances(result: shw.Result, title: str = "") -> Any:
    """The map's variance at each scale beside the central 68% of the simulated skies'."""
    family = result.family
    if not cases.has_variances(result):
        raise refusals.no_variances(family.name)
    table = variance_table(result.sky.without_injection, result.null, family)
    dim = family.scale_dim
    scales = [""] if dim == "statistic" else words.ticks(family, dim)
    dims = axes_of("" if dim == "statistic" else words.axis_title(family, dim), titles.variance_axis(result))
    variance, low, _, high = (column.values.reshape(len(scales), -1) for column in table.data_vars.values())
    if (variance == variance[:, :1]).all():  # the further dimensions share it
        variance, low, high = variance[:, :1], low[:, :1], high[:, :1]
    kinds = variance.shape[1]
    step = min(0.25, 0.8 / kinds)
    x = np.arange(len(scales))[:, None] + step * (np.arange(kinds) - (kinds - 1) / 2)
    marks = [
        boxes(
            "band",
            (x - 0.4 * step, low, x + 0.4 * step, high),
            theme.BANDS[68],
            theme.BAND_EDGE,
            label="simulated, 68%",
            dims=dims,
        ),
        points(
            "measured",
            x[variance > 0],
            variance[variance > 0],
            theme.DATA,
            size=6,
            label="this sky",
            dims=dims,
        ),
    ]
    if kinds > 1:
        top = np.fmax(high, variance)
        names = np.broadcast_to(words.further_ticks(family, kinds), x.shape)
        marks.append(words_at(x[top > 0], 1.2 * top[top > 0], names[top > 0], "center", dims, theme.FAINT))
    ticks = ticks_of(scales)
    ylim = _log_range(variance, low, high)
    rounds = [
        step * 10.0**power
        for power in range(-60, 60)
        for step in (1, 3)
        if ylim[0] < step * 10.0**power < ylim[1]
    ]
    yticks = [(value, f"{value:g}") for value in rounds[:: 1 + len(rounds) // 8]] or None
    return figure(
        marks, title, logy=True, xlim=(-0.5, len(scales) - 0.5), ylim=ylim, xticks=ticks, yticks=yticks
    )


def mask_map(sky: shw.Sky, title: str = "", width: int = 900) -> Any:
    kept = np.where(sky.mask, 1.0, np.nan)
    return maps.mollweide(
        kept,
        maps.coordinates_of(sky),
        "",
        title,
        width=width,
        cmap=["#fdf3dc"] * 2,
        clim=(0, 2),
        colorbar=False,
    )


def noise_map(sky: shw.Sky, model: shw.Model, title: str = "", width: int = 900) -> Any:
    if model.simulations:
        raise refusals.no_spectrum()
    sigma = _by_pixel(sky, model.noise)
    colours: dict[str, Any] = {
        "cmap": theme.DIVERGING[128:],
        "clim": (0, 1.3 * float(np.nanquantile(sigma, 0.995)) or 1),
    }
    return maps.mollweide(sigma, maps.coordinates_of(sky), words.map_unit(sky), title, width=width, **colours)
