"""Noise as it is published, turned into each pixel's standard deviation in µK."""

import math
import re
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import Advice, Option, ShwError
from ..checks.models import check_noise
from ..files import units
from ..files.columns import Column, plain
from ..files.maps import assume_frame, read_map, reading_of
from ..files.reading import Reading, describe
from ..findings import Finding, of_models, of_skies
from ..model.noise import scatter_slope
from ..model.sets import SkySet
from ..sky.sky import Sky
from ..sphere import frames, grid, masks
from ..sphere.grid import Array
from .keywords import NoiseFile

KINDS = {
    "sigma": "standard deviation",
    "variance": "variance",
    "inverse-variance": "inverse variance",
    "hits": "hit counts",
}
_POWERS = {"sigma": 1, "variance": 2, "inverse-variance": -2, "hits": -2}  # of the standard deviation
_NAMES = {
    "inverse-variance": "IVAR|INVVAR|INVCOV|INVERSEVAR|INVNOISEVAR|NINV",
    "hits": "NOBS|HIT",
    "weight": "WEIGHT|INV",  # which could be either of those
    "variance": "VAR|COV",
    "sigma": "SIGMA|RMS|STD|ERR",
}


class Noise(NamedTuple):
    """A model's noise: each pixel's standard deviation in µK on the sky's grid, and any simulated maps."""

    sigma: Array
    description: str
    findings: tuple[Finding, ...] = ()
    inputs: tuple[Reading, ...] = ()
    maps: SkySet | None = None


def even_noise(level: float) -> Noise:
    if not 0 <= level < limits.MAX_VALUE:
        raise ShwError(f"The noise must be a finite number of µK, at least 0, not {level:g}.")
    return Noise(np.array(level), f"{level:g} µK noise" if level else "no noise")


def _kind_of(column: Column, name: str, sky: Sky, has_sigma0: bool) -> str:
    """Tell what kind of noise a map holds. Its unit decides, and its name must not contradict that."""
    power = (units.parse_power(column.unit) or (None, None))[1]
    by_unit = next((kind for kind, exponent in _POWERS.items() if exponent == power), None)
    by_name = next((kind for kind, words in _NAMES.items() if re.search(words, plain(column.name))), None)
    unit = units.parse_unit(column.unit)
    if has_sigma0 or by_name == "hits":  # healpy labels every column with the map's unit
        return "hits"
    if by_name in _POWERS and by_unit in (None, "sigma", by_name):
        return by_name
    if by_unit and (by_name is None or (by_name, by_unit) == ("weight", "inverse-variance")):
        return by_unit
    if by_name is None and unit in (None, sky.unit):
        column.assumed.add("kind")
        return "sigma"
    if by_name is None and re.fullmatch("counts?|hits?|observations", str(unit), re.I):
        return "hits"
    raise ShwError(
        f"The noise in {name}, with the column {column.label} and the unit {column.unit or 'not stated'}, "
        "could be a weight or a noise level. Give ",
        Option("noise_kind", tuple(KINDS)),
        ".",
    )


def _fitted_sigma0(sky: Sky, inverse_hits: Array, name: str) -> tuple[float, float]:
    """Fit the noise of one observation to the map, and give it with its standard error.

    Noise shows best at the resolution of the hit counts, so the map's file is read again if it is that fine.
    """
    values, reading, nside = sky.observed, sky.reading, grid.nside_of(inverse_hits.size)
    if nside > sky.nside and reading.path and reading.path.is_file():
        ordering = None if reading.ordering == "by direction" else reading.ordering
        stored = read_map(reading.path, column=reading.column, ordering=ordering).values
        if stored.size == inverse_hits.size:
            stored = stored * units.IN_MICROKELVIN.get(reading.unit or "", 1.0)
            values = np.where(masks.resize_mask(sky.mask, nside, 1), stored, np.nan)
    if values.size < inverse_hits.size:
        inverse_hits = masks.degrade_noise(np.sqrt(inverse_hits), nside, sky.nside) ** 2
    slope, error = scatter_slope(values, inverse_hits)
    if not slope > 3 * error:
        lost = "The noise of one observation cannot be fitted: the map's scatter does not follow the hits in "
        raise ShwError(lost, f"{name}. Give ", Option("noise_sigma0"), " in µK.")
    return math.sqrt(slope), error / (2 * math.sqrt(slope))


def _read_column(sky: Sky, given: NoiseFile) -> tuple[Column, Any, str]:
    """Read the noise as it is stored, with its source and name. By default it is in the sky's own file."""
    reading = sky.reading
    maps_ordering = reading.ordering if reading.ordering_given else None
    read = partial(read_map, role="noise", column=given.column)
    if given.source is not None:
        column = read(given.source, ordering=given.ordering, fallback=maps_ordering, frame=given.frame)
        return column, given.source, describe(given.source, "noise")
    if reading.path is None:
        raise ShwError(
            f"The noise must be a number, a column or a file, and there is no file {given.column}."
        )
    column = read(reading.path, ordering=given.ordering or maps_ordering)
    column.frame = sky.frame  # even where an option overruled the header
    return column, reading.path, f"column {column.label}"


def _to_microkelvin(sky: Sky, column: Column, given: NoiseFile, kind: str) -> float:
    """Find the factor that brings a standard deviation to µK, and fill in the column's unit."""
    if given.sigma0 is not None:
        raise ShwError(Option("noise_sigma0"), f" goes with hit counts, not with a {KINDS[kind]}.")
    stated = (units.parse_power(column.unit) or (None,))[0]
    root = units.temperature_option(given.unit, "noise_unit") if given.unit else stated
    if root is None:
        column.assumed.add("unit")
    root = root or sky.reading.unit or sky.unit
    column.unit = root + {1: "", 2: "²", -2: "⁻²"}[_POWERS[kind]] if root else None
    return units.IN_MICROKELVIN.get(root, 1.0)


@np.errstate(divide="ignore", over="ignore")
def read_noise(sky: Sky, given: NoiseFile) -> Noise:
    """Read a noise map of any kind, and bring it to the frame and the grid of an unsmoothed sky."""
    if given.kind not in (None, *KINDS):
        kinds = Option("noise_kind", tuple(KINDS))
        raise ShwError(f"There is no kind of noise {given.kind!r}. Give ", kinds, ".")
    column, source, name = _read_column(sky, given)
    kind, findings = given.kind or _kind_of(column, name, sky, given.sigma0 is not None), column.findings
    sigma = np.where(column.values >= 0, column.values, np.nan).astype(float) ** (1 / _POWERS[kind])
    sigma[sigma > limits.MAX_VALUE] = np.nan
    if column.frame is None:
        assume_frame(column, sky.frame, name, "noise")
    elif column.frame != sky.frame:
        findings.append(of_skies.frame_converted("noise", column.frame, sky.frame))
        sigma = frames.convert_map(sigma, column.frame, sky.frame)
    nside, meaning = grid.nside_of(sigma.size), KINDS[kind]
    if nside < sky.nside:
        raise ShwError(f"The noise in {name} has Nside {nside}, coarser than the map's {sky.nside}.")

    if kind != "hits":
        sigma *= _to_microkelvin(sky, column, given, kind)
        if kind != "sigma":
            findings.append(of_models.noise_converted(name, meaning))
    elif given.sigma0 is None:
        sigma0, error = _fitted_sigma0(sky, sigma**2, name)
        sigma, meaning = sigma * sigma0, f"{meaning} with σ₀ = {sigma0:.4g} µK (fitted)"
        findings.append(of_models.noise_level_fitted(sigma0, error))
    else:
        sigma0 = float(even_noise(units.in_microkelvin(given.sigma0, "σ₀")).sigma)
        sigma, meaning = sigma * sigma0, f"{meaning} with σ₀ = {sigma0:g} µK"

    if nside > sky.nside:
        if (average := sky.footprint.first_average) and average.takes == nside:
            sigma[~average.observed] = np.nan
        sigma = masks.degrade_noise(sigma, nside, sky.nside)
    doubts = tuple(check_noise(sky, sigma, column, KINDS[kind]))
    if bad := np.count_nonzero(sky.mask & ~np.isfinite(sigma)):
        missing = f"The noise in {name} is missing, negative or infinite in {bad:,} observed pixels."
        raise ShwError(missing, " Mask them.", *(Advice(" ", doubt.message) for doubt in doubts))
    reading = reading_of(column, source, "noise", kind=meaning, findings=doubts)
    return Noise(np.where(sky.mask, sigma, 0.0), f"noise from {name}", (*findings, *doubts), (reading,))
