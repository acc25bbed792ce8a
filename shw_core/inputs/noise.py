"""Noise as it is published, turned into each pixel's standard deviation in µK."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from ..base import limits
from ..base.advice import Advice, Option, ShwError
from ..checks import ordering as inspection
from ..files import units
from ..files.columns import Column, plain
from ..files.maps import read_map, reading_of
from ..files.reading import Reading, describe
from ..model.sets import SkySet
from ..sky.sky import Sky
from ..sphere import frames, grid, masks
from ..sphere.grid import Array

NO_NOISE = "no noise"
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
_MOST_CELLS = 500_000  # that a fit or a check looks at


class Noise(NamedTuple):
    """Noise that has been read: in µK, on the sky's grid."""

    sigma: Array
    description: str
    notes: tuple[str, ...] = ()
    inputs: tuple[Reading, ...] = ()
    maps: SkySet | None = None  # simulated noise, beside `sigma`
    doubts: tuple[str, ...] = ()


def even_noise(level: float) -> Noise:
    if not 0 <= level < limits.MAX_VALUE:
        raise ShwError(f"The noise must be a finite number of µK, at least 0, not {level:g}.")
    return Noise(np.array(level), f"{level:g} µK noise" if level else NO_NOISE)


def _kind_of(found: Column, name: str, sky: Sky, has_sigma0: bool) -> str:
    """The unit decides; a column's name must not contradict it."""
    power = (units.parse_power(found.unit) or (None, None))[1]
    by_unit = next((kind for kind, own in _POWERS.items() if own == power), None)
    by_name = next((kind for kind, words in _NAMES.items() if re.search(words, plain(found.name))), None)
    unit = units.parse_unit(found.unit)
    if has_sigma0 or by_name == "hits":  # healpy labels every column with the map's unit
        return "hits"
    if by_name in _POWERS and by_unit in (None, "sigma", by_name):
        return by_name
    if by_unit and (by_name is None or (by_name, by_unit) == ("weight", "inverse-variance")):
        return by_unit
    if by_name is None and unit in (None, sky.unit):
        found.assumed.add("kind")
        return "sigma"
    if by_name is None and re.fullmatch("counts?|hits?|observations", str(unit), re.I):
        return "hits"
    raise ShwError(
        f"The noise in {name}, with the column {found.label} and the unit {found.unit or 'not stated'}, "
        "could be a weight or a noise level. Give ",
        Option("noise_kind", tuple(KINDS)),
        ".",
    )


def _sibling_scatter(values: Array, variance: Array) -> tuple[Array, Array]:
    """In whole cells of four pixels: the square of the map's curvature, and the sum of their variances."""
    step = 1 + values.size // (4 * _MOST_CELLS)
    scatter = (values.reshape(-1, 4)[::step] @ inspection.CURVATURE) ** 2
    summed = variance.reshape(-1, 4)[::step].sum(axis=1)
    usable = np.isfinite(scatter) & np.isfinite(summed)
    return scatter[usable], summed[usable]


def _slope(scatter: Array, variance: Array) -> tuple[float, float]:
    """How the scatter grows with the variance, with its standard error. The sky only adds a constant."""
    if scatter.size < 50 or np.ptp(variance) <= 1e-6 * variance.mean() or not scatter.any():
        return 0.0, math.inf
    scatter, unit = scatter / scatter.mean(), scatter.mean() / variance.mean()
    design, expected = (
        np.column_stack([np.ones(scatter.size), variance / variance.mean()]),
        np.ones(scatter.size),
    )
    for _ in range(4):  # a squared Gaussian's error is proportional to its mean
        weighted = design / expected[:, None]
        fit = np.linalg.lstsq(weighted, scatter / expected, rcond=None)[0]
        expected = (design @ fit).clip(0.02)
    spread = np.var((scatter - design @ fit) / expected)
    return fit[1] * unit, math.sqrt(spread * np.linalg.pinv(weighted.T @ weighted)[1, 1]) * unit


def _fitted_sigma0(sky: Sky, inverse_hits: Array, name: str) -> tuple[float, float]:
    """From the map at the resolution of its hit counts, if that is still there, where noise shows best."""
    values, own, nside = sky.observed, sky.reading, grid.nside_of(inverse_hits.size)
    if nside > sky.nside and own.path and own.path.is_file():
        ordering = None if own.ordering == "by direction" else own.ordering
        stored = read_map(own.path, column=own.column, ordering=ordering).values
        if stored.size == inverse_hits.size:
            stored = stored * units.IN_MICROKELVIN.get(own.unit or "", 1.0)
            values = np.where(masks.resize_mask(sky.mask, nside, 1), stored, np.nan)
    if values.size < inverse_hits.size:
        inverse_hits = masks.degrade_noise(np.sqrt(inverse_hits), nside, sky.nside) ** 2
    slope, error = _slope(*_sibling_scatter(values, inverse_hits))
    if not slope > 3 * error:
        lost = (
            "The noise of one observation cannot be fitted: the map's scatter does not follow the hits in "
            f"{name}"
        )
        raise ShwError(lost, ". Give ", Option("noise_sigma0"), " in µK.")
    return math.sqrt(slope), error / (2 * math.sqrt(slope))


def _warnings(sky: Sky, sigma: Array, found: Column, kind: str) -> list[str]:
    stored = np.where(found.values > 0, found.values, np.nan)
    if not found.placed and (
        scrambled := inspection.ordering_warnings(np.log(stored), str(found.ordering), "noise")
    ):
        return scrambled
    slope, error = _slope(*_sibling_scatter(sky.observed, sigma**2))
    if slope < -6 * error:
        upside_down = (
            f"The map is quietest where its noise, taken as {KINDS[kind]}, is largest. A weight may have "
            "been taken for a noise level, or the reverse: see "
        )
        return [Advice(upside_down, Option("noise_kind"), " and ", Option("noise_frame"), ".")]
    return []


@np.errstate(divide="ignore", over="ignore")
def read_noise(
    sky: Sky,
    source: Any = None,
    *,
    column: str | int | None = None,
    kind: str | None = None,
    sigma0: float | None = None,
    unit: str | None = None,
    ordering: str | None = None,
    frame: str | None = None,
) -> Noise:
    """Noise from a file, an array or a Sky; or with no `source`, from a `column` of the sky's own file."""
    own = sky.reading
    if kind not in (None, *KINDS):
        raise ShwError(f"There is no kind of noise {kind!r}. Give ", Option("noise_kind", tuple(KINDS)), ".")
    given_ordering = own.ordering if own.ordering_given else None
    if source is None:
        if own.path is None:
            raise ShwError(f"The noise must be a number, a column or a file, and there is no file {column}.")
        found = read_map(source := own.path, role="noise", column=column, ordering=ordering or given_ordering)
        found.frame, name = sky.frame, f"column {found.label}"  # even where an option overruled the header
    else:
        found = read_map(
            source, role="noise", column=column, ordering=ordering, fallback=given_ordering, frame=frame
        )
        name = describe(source, "noise")
    kind, notes = kind or _kind_of(found, name, sky, sigma0 is not None), found.notes
    sigma = np.where(found.values >= 0, found.values, np.nan).astype(float) ** (1 / _POWERS[kind])
    sigma[sigma > limits.MAX_VALUE] = np.nan
    if found.frame is None:
        notes += inspection.assume_frame(found, sky.frame, name, "noise")
    elif found.frame != sky.frame:
        notes.append(f"The noise map is {found.frame}, and is converted to the map's {sky.frame} frame.")
        sigma = frames.convert_map(sigma, found.frame, sky.frame)
    nside, meaning = grid.nside_of(sigma.size), KINDS[kind]
    if nside < sky.nside:
        raise ShwError(f"The noise in {name} has Nside {nside}, coarser than the map's {sky.nside}.")

    if kind != "hits":
        if sigma0 is not None:
            raise ShwError(Option("noise_sigma0"), f" goes with hit counts, not with a {meaning}.")
        stated = (units.parse_power(found.unit) or (None,))[0]
        root = units.temperature_option(unit, "noise_unit") if unit else stated
        if root is None:
            found.assumed.add("unit")
        root = root or own.unit or sky.unit
        found.unit = root + {1: "", 2: "²", -2: "⁻²"}[_POWERS[kind]] if root else None
        sigma *= units.IN_MICROKELVIN.get(root, 1.0)
        if kind != "sigma":
            notes.append(f"The noise in {name} is read as {meaning}, and turned into a standard deviation.")
    elif sigma0 is None:
        sigma0, error = _fitted_sigma0(sky, sigma**2, name)
        sigma, meaning = sigma * sigma0, f"{meaning} with σ₀ = {sigma0:.4g} µK (fitted)"
        fitted = f"The noise is σ₀/√hits, with σ₀ = {sigma0:.4g} ± {error:.2g} µK fitted to the map (see "
        notes.append(Advice(fitted, Option("noise_sigma0"), ")."))
    else:
        sigma0 = float(even_noise(units.in_microkelvin(sigma0, "σ₀")).sigma)
        sigma, meaning = sigma * sigma0, f"{meaning} with σ₀ = {sigma0:g} µK"

    if nside > sky.nside:
        if (average := sky.footprint.first_average) and average.takes == nside:
            sigma[~average.observed] = np.nan
        sigma = masks.degrade_noise(sigma, nside, sky.nside)
    warnings = tuple(_warnings(sky, sigma, found, kind))
    if bad := np.count_nonzero(sky.mask & ~np.isfinite(sigma)):
        missing = (
            f"The noise in {name} is missing, negative or infinite in {bad:,} observed pixels. Mask them."
        )
        raise ShwError(missing, *(Advice(" ", warning) for warning in warnings))
    reading = reading_of(found, source, "noise", kind=meaning, warnings=warnings)
    return Noise(np.where(sky.mask, sigma, 0.0), f"noise from {name}", tuple(notes), (reading,))
