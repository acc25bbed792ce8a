"""Whether a null's skies have the map's variance, and if not, the likeliest cause."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from ..base.advice import Advice, Fault, Option
from ..families import Family
from ..files.spectra import KINDS
from ..files.units import CMB_MICROKELVIN
from ..inference import ranks
from ..inference.null import family_of, has_steps, labels_in
from ..model.model import Model, on_grid, resized, variance_by_degree
from ..sky import measure
from ..sky.sky import Sky
from ..sphere import harmonics, steps
from ..sphere.grid import Array
from . import galaxy

ANOTHER_MAP = "spectrum fitted to another map"
_TOLERANCE = 1.25  # real pixels and beams differ from ideal ones by less than this factor
_EXPLAINED = 0.3  # a cause must leave less than this share of the misfit, in the logarithm
_FOREGROUND = 1e4  # a larger excess of variance is more likely a unit's
_UNIT_FACTORS = {1e6: "10⁶", 1e12: "10¹²", CMB_MICROKELVIN**2: "(2.7255 × 10⁶)²"}


def _causes(model: Model, typical: float, scales: int) -> list[tuple[Array | float, float, Advice]]:
    """Mistakes: what the right spectrum and noise variance would be over the model's, and the remedy.

    `typical` is the usual ratio of the map's variance to the null's.
    """
    ell = np.arange(model.spectrum.size).clip(1)
    per_ell = ell * (ell + 1) / (2 * math.pi)
    found: list[tuple[Array | float, float, Advice]] = []
    for factor, kind in ((1 / per_ell, "dl"), (per_ell, "cl")):
        cause = "That is l(l+1)/2π, so the likeliest cause is C_l against D_l: try "
        if not any(one.kind == KINDS[kind] for one in model.inputs):
            found.append((factor, 1, Advice(cause, Option("spectrum_kind", kind), ".")))
    cause = (
        f"That is a constant factor of about {float(f'{typical:.2g}'):g}. Check the unit and "
        "the normalisation "
    )
    constant = Advice(
        cause, "of the spectrum (", Option("spectrum_unit"), ") and of the map (", Option("unit"), ")."
    )
    if scales == 1:  # one variance cannot tell a constant factor from a beam
        constant = Advice("Check the beam (", Option("beam"), "), the noise and the unit.")
    if all(abs(math.log(typical * size**sign)) > 0.5 for size in _UNIT_FACTORS for sign in (1, -1)):
        found += [(typical, 1, constant), (typical, typical, constant)]
    for size, text in _UNIT_FACTORS.items():
        cause = f"That is a factor of {text}, so the likeliest cause is a unit. Check the unit of "
        spectrum, noise = Option("spectrum_unit"), Option("noise_unit")
        either = Advice(cause, "the map (", Option("unit"), ") and of the spectrum (", spectrum, ").")
        for factor in (size, 1 / size):
            found += [(factor, factor, either), (factor, 1, either)]
            found.append((1, factor, Advice(cause, "the noise (", noise, ").")))
            both = Advice(
                either, " C_l against D_l is probably mistaken too (", Option("spectrum_kind"), ")."
            )
            found += [(factor / per_ell, 1, both), (factor * per_ell, 1, both)]
    return found


def likeliest_cause(sky: Sky, model: Model, family: Family, ratios: Array) -> Advice | None:
    """The mistake, if any, that would give these ratios of the map's variance to the null's, by scale."""
    size, nside = 3 * family.nside, sky.without_smoothing.nside
    responses, smoothing = (
        family.responses(size),
        harmonics.gaussian_beam(steps.smoothing_width(sky.steps), size) ** 2,
    )
    known = np.isfinite(ratios)
    if responses is None:
        return None

    def expected(spectrum_factor: Array | float, noise_factor: float) -> Array:
        changed = replace(
            model,
            spectrum=model.spectrum * spectrum_factor,
            noise=np.asarray(model.noise * noise_factor**0.5),
        )
        spectrum, noise = on_grid(changed, nside, sky.footprint.file_nside // nside)
        power = resized(spectrum, size) + np.mean(noise**2) * math.pi / (3 * nside**2)
        return np.log((responses @ variance_by_degree(power * smoothing))[known].clip(1e-300))

    misfit, own = np.log(ratios[known]), expected(1, 1)
    # A second mistake has to earn its place, so each option that a remedy names costs a little.
    left, advice = min(
        (
            (
                float(np.abs(expected(spectrum, noise) - own - misfit).mean()) + 0.1 * len(advice.parts) / 2,
                advice,
            )
            for spectrum, noise, advice in _causes(model, math.exp(np.median(misfit)), misfit.size)
        ),
        key=lambda pair: pair[0],
    )
    return advice if left < min(_EXPLAINED * np.abs(misfit).mean(), 2.0) else None


def _against_simulations(ratios: Array) -> Advice:
    typical = math.log(np.nanmedian(ratios))
    for size, text in _UNIT_FACTORS.items():
        if abs(abs(typical) - math.log(size)) < 1:
            cause = (
                f"That is a factor of {text}, so the simulations are probably in another unit "
                "than the data. See "
            )
            return Advice(cause, Option("unit"), " and ", Option("simulations_unit"), ".")
    others = "Check that the simulations have the data's unit, beam, noise and pixels, and see "
    return Advice(others, Option("simulations_column"), " and ", Option("noise_simulations"), ".")


def variance_table(sky: Sky, null: xr.Dataset, family: Family | None = None) -> xr.Dataset:
    """The map's `variance` at each scale, and the `low` (16%), `median` and `high` (84%) of the null's."""
    order, stored = null["variance_order"], null["position"].values
    columns = {"variance": measure.variances(sky, family or family_of(null), null.attrs["variance_angle"])}
    for name, fraction in (("low", 0.16), ("median", 0.5), ("high", 0.84)):
        columns[name] = ranks.quantile(order.values, stored, fraction)
    labels = labels_in(order)
    return xr.Dataset({name: (tuple(labels), one) for name, one in columns.items()}, labels)


def variance_warnings(sky: Sky, null: xr.Dataset, model: Model, family: Family) -> list[str]:
    """Warn where the variance of the data's coefficients is far from anything the null produced."""
    order = np.atleast_2d(null["variance_order"].values)
    if np.isnan(order).all():
        return []
    variance, low, median, high = (
        np.atleast_1d(one) for one in variance_table(sky, null, family).data_vars.values()
    )
    # Few skies do not reach far into the tails, so also ask for four standard deviations in the logarithm.
    floor = np.min([order[..., 0], median * (low / median) ** 4, median / _TOLERANCE], axis=0)
    ceiling = np.max([order[..., -1], median * (high / median) ** 4, median * _TOLERANCE], axis=0)
    wrong = ((variance < floor) | (variance > ceiling)).reshape(len(variance), -1)
    if not wrong.any():
        return []
    ratios = (variance / median).clip(1e-300).reshape(wrong.shape)
    worst = np.where(wrong, np.abs(np.log(ratios)), -1).argmax(axis=1)
    dim = family.scale_dim
    places = (
        [f" at {family.describe(dim, label)}" for label in family.labels[dim]] if dim != "statistic" else [""]
    )
    scales = [
        f"{np.where(ratios < 1e-30, 0, ratios)[row, worst[row]]:.3g}{place}"
        for row, place in enumerate(places)
        if wrong[row].any()
    ]
    head = f"The null does not fit the map: the map's variance over the null's is {', '.join(scales)}. "
    if model.parts[0] == ANOTHER_MAP:
        return [Fault(head, "It was fitted to another map. Make a null for this one.")]
    if model.simulations:
        return [Advice(head, _against_simulations(ratios))]
    if (model.fitted or 1 < np.nanmedian(ratios) < _FOREGROUND) and (suspected := galaxy.suspicion(sky)):
        return [Advice(head, suspected)]
    if model.fitted:
        advice = Advice(
            "" if has_steps(null) else "It may have been fitted to another map. ",
            "Check the ordering, mask and noise, and look for a filter, a dipole, foregrounds or bright "
            "sources.",
        )
    else:
        advice = likeliest_cause(sky, model, family, ratios.mean(axis=1)) or Advice(
            "Check the unit, beam, noise and ordering, and look for a dipole",
            *(() if family.needs_spectrum else ("; or use ", Option("spectrum", "fit"))),
            ".",
        )
    return [Advice(head, advice)]
