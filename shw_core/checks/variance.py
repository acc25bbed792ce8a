"""Whether a null's skies have the map's variance, and if not, the likeliest cause."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..families import Family
from ..files.spectra import KINDS
from ..files.units import CMB_MICROKELVIN
from ..findings import Finding, of_results
from ..inference import ranks
from ..inference.null import family_of, labels_in, variance_turn
from ..model.model import Model, on_grid, resized, variance_by_degree
from ..sky import measure
from ..sky.sky import Sky
from ..sphere import harmonics, steps
from ..sphere.grid import Array
from .galaxy import check_galaxy

_TOLERANCE = 1.25  # real pixels and beams differ from ideal ones by less than this factor
_EXPLAINED = 0.3  # a cause must leave less than this share of the misfit, in the logarithm
_FOREGROUND = 1e4  # a larger excess of variance is more likely a unit's
_RISING, _LOWEST_PEAK = 0.7, 12  # a power of l, and the l from which a peak is more than chance
_CUT_OFF = 8.0  # a steeper power of l is a filter's edge, which the fit has rounded off
_UNIT_FACTORS = {"mK": 1e6, "K": 1e12, "dimensionless": CMB_MICROKELVIN**2}  # in variance, against µK


class _Mistake(NamedTuple):
    """A mistake in a model, and the factors on its spectrum and its noise variance that would undo it."""

    name: str
    spectrum: Array | float
    noise: float
    cost: float  # added to its misfit, so that a remedy with more options has to earn its place
    unit: str | None = None


def _mistakes(model: Model, typical: float, scales: int) -> Iterator[_Mistake]:
    """Yield the mistakes to try. `typical` is the usual ratio of the map's variance to the null's."""
    ell = np.arange(model.spectrum.size).clip(1)
    per_ell, read_as = ell * (ell + 1) / (2 * math.pi), {reading.kind for reading in model.inputs}
    if KINDS["dl"] not in read_as:
        yield _Mistake("dl-as-cl", 1 / per_ell, 1, 0.15)
    if KINDS["cl"] not in read_as:
        yield _Mistake("cl-as-dl", per_ell, 1, 0.15)
    if all(abs(math.log(typical * size**sign)) > 0.5 for size in _UNIT_FACTORS.values() for sign in (1, -1)):
        # One variance cannot tell a constant factor from a beam.
        name, cost = ("beam-or-constant", 0.15) if scales == 1 else ("constant", 0.3)
        yield from (_Mistake(name, typical, noise, cost) for noise in (1, typical))
    for unit, size in _UNIT_FACTORS.items():
        for factor in (size, 1 / size):
            yield from (_Mistake("unit", factor, noise, 0.3, unit) for noise in (factor, 1))
            yield _Mistake("noise-unit", 1, factor, 0.2)  # once the sky outweighs the noise, any factor fits
            yield from (_Mistake("unit-and-kind", factor * per_ell**sign, 1, 0.45, unit) for sign in (-1, 1))


def _likeliest_mistake(sky: Sky, model: Model, family: Family, ratios: Array) -> _Mistake | None:
    """Find the mistake, if any, that would give these ratios of the map's variance to the null's."""
    size, nside, known = 3 * family.nside, sky.without_smoothing.nside, np.isfinite(ratios)
    smoothing = harmonics.gaussian_beam(steps.smoothing_width(sky.steps), size) ** 2
    if (responses := family.responses(size)) is None:
        return None

    def expected(spectrum_factor: Array | float, noise_factor: float) -> Array:
        noise = np.asarray(model.noise * noise_factor**0.5)
        changed = replace(model, spectrum=model.spectrum * spectrum_factor, noise=noise)
        spectrum, noise = on_grid(changed, nside, sky.footprint.file_nside // nside)
        power = resized(spectrum, size) + np.mean(noise**2) * math.pi / (3 * nside**2)
        return np.log((responses @ variance_by_degree(power * smoothing))[known].clip(1e-300))

    misfit, as_given = np.log(ratios[known]), expected(1, 1)

    def left_by(mistake: _Mistake) -> float:
        unexplained = expected(mistake.spectrum, mistake.noise) - as_given - misfit
        return float(np.abs(unexplained).mean()) + mistake.cost

    best = min(_mistakes(model, math.exp(np.median(misfit)), misfit.size), key=left_by)
    return best if left_by(best) < min(_EXPLAINED * np.abs(misfit).mean(), 2.0) else None


def variance_table(sky: Sky, null: xr.Dataset, family: Family | None = None) -> xr.Dataset:
    """Tabulate the map's ``variance``, with the null's ``low`` (16%), ``median`` and ``high`` (84%)."""
    order, stored = null["variance_order"], null["position"].values
    columns = {"variance": measure.variances(sky, family or family_of(null), variance_turn(null))}
    for name, fraction in (("low", 0.16), ("median", 0.5), ("high", 0.84)):
        columns[name] = ranks.quantile(order.values, stored, fraction)
    labels = labels_in(order)
    return xr.Dataset({name: (tuple(labels), column) for name, column in columns.items()}, labels)


def check_variance(sky: Sky, null: xr.Dataset, model: Model, family: Family) -> list[Finding]:
    """Warn where the variance of the data's coefficients is far from anything the null produced."""
    order = np.atleast_2d(null["variance_order"].values)
    if np.isnan(order).all():
        return []
    variance, low, median, high = map(np.atleast_1d, variance_table(sky, null, family).data_vars.values())
    # Few skies do not reach far into the tails, so also ask for four standard deviations in the logarithm.
    floor = np.min([order[..., 0], median * (low / median) ** 4, median / _TOLERANCE], axis=0)
    ceiling = np.max([order[..., -1], median * (high / median) ** 4, median * _TOLERANCE], axis=0)
    wrong = ((variance < floor) | (variance > ceiling)).reshape(len(variance), -1)
    if not wrong.any():
        return []
    ratios = (variance / median).clip(1e-300).reshape(wrong.shape)
    worst = np.where(wrong, np.abs(np.log(ratios)), -1).argmax(axis=1)
    dim, rows = family.scale_dim, np.flatnonzero(wrong.any(axis=1))
    far = np.where(ratios < 1e-30, 0, ratios)[rows, worst[rows]].tolist()
    scales = [
        "" if dim == "statistic" else family.describe(dim, list(family.labels[dim])[row]) for row in rows
    ]
    typical = float(np.nanmedian(ratios))
    if is_fitted_to_another(model, sky):
        return [of_results.variance_of_another_map(far, scales)]
    if model.simulations:
        units = (
            unit for unit, size in _UNIT_FACTORS.items() if abs(abs(math.log(typical)) - math.log(size)) < 1
        )
        return [of_results.variance_unlike_simulations(far, scales, next(units, None))]
    if (model.fitted or 1 < typical < _FOREGROUND) and (galaxy := check_galaxy(sky)):
        return [of_results.variance_from_galaxy(far, scales, **galaxy.numbers)]
    if model.fitted:
        unexplained = of_results.variance_unlike_fit(far, scales, map_unknown=not model.fitted_to)
        return [(model.fitted_to and check_slope(sky, model, _RISING)) or unexplained]
    mistake = _likeliest_mistake(sky, model, family, ratios.mean(axis=1)) or _Mistake("unknown", 1, 1, 0)
    factor = float(mistake.spectrum) if np.ndim(mistake.spectrum) == 0 else typical
    can_fit = not family.needs_spectrum
    return [of_results.variance_unlike_model(far, scales, mistake.name, factor, mistake.unit, can_fit)]


def check_slope(sky: Sky, model: Model, steepest: float) -> Finding | None:
    """Look for a fitted C_l that, with its white noise, rises to its peak faster than l ** `steepest`."""
    nside = sky.without_smoothing.nside
    if not model.fitted or model.spectrum.size <= _LOWEST_PEAK:
        return None
    power = model.spectrum + np.mean(model.noise**2) * math.pi / (3 * nside**2)
    peak = _LOWEST_PEAK + int(power[_LOWEST_PEAK:].argmax())
    slope = math.log(power[peak] / power[peak // 3]) / math.log(peak / (peak // 3))
    if slope > _CUT_OFF:
        return of_results.map_filtered(2, int(np.argmax(power > power[peak] / 4)), True)
    return of_results.spectrum_rises(slope) if slope > steepest else None


def is_fitted_to_another(model: Model, sky: Sky) -> bool:
    """Tell whether the model's spectrum is known to have been fitted to another map than this one."""
    return bool(model.fitted_to) and model.fitted_to != sky.without_injection.without_smoothing.checksum
