"""From a sky and the user's options to a Model."""

import math
import re
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import bundled, frames, grid, harmonics, masks
from .errors import ShwError
from .grid import Array
from .model import Model, on_grid, resized
from .readers import units
from .readers.columns import Column, plain
from .readers.maps import describe, read_map
from .readers.spectra import read_beam, read_spectrum
from .sky import Sky, origin_of, without_injection

NO_BEAM, NO_NOISE = "no beam", "no noise"


class Noise(NamedTuple):
    """Noise that has been read already: in µK, on the sky's grid."""

    sigma: Array
    description: str
    notes: tuple[str, ...] = ()


def make_model(
    sky: Sky,
    *,
    spectrum: Any = None,
    beam: Any = None,
    noise: Any = None,
    spectrum_kind: str | None = None,
    spectrum_lmin: int | None = None,
    spectrum_unit: str | None = None,
) -> Model:
    """The Gaussian model for a sky. A named sky has its own, of which each option replaces one part.

    spectrum
        "scdm", "lcdm", a file, an array of C_l in µK² from l = 0, or "fit" (the default for a file or
        array), which estimates the spectrum, beam included, from the masked map.
    beam
        A Gaussian's full width at half maximum in degrees, or a file or array of b_l.
    noise
        A pixel's standard deviation: a number in µK, a column of the sky's own file, a file, or an array.
        A map with no unit of its own is in the sky's, and one with no ordering takes the sky's option.
    spectrum_kind, spectrum_lmin, spectrum_unit
        For a spectrum file that does not say: "cl" or "dl", its first l, and "K", "mK" or "uK".
    """
    sky = without_injection(sky)
    own, notes = origin_of(sky).model, list[str]()
    if spectrum is None and own is None:
        spectrum = "fit"
    if noise is None:
        sigma, noise_part = (own.noise, own.parts[2]) if own else (np.array(0.0), NO_NOISE)
    else:
        sigma, noise_part, noise_notes = _noise(sky, noise)
        notes.extend(noise_notes)

    name = spectrum if isinstance(spectrum, str) else None
    if name == "fit":
        from .fit import fit_spectrum

        if beam is not None:
            notes.append("A fitted spectrum already holds the beam, so the beam given is not used.")
        power, white = fit_spectrum(sky, sigma)
        noise_part = f"{noise_part} and fitted white noise" if sigma.any() else "fitted white noise"
        parts = ("spectrum fitted to the map", "beam included", noise_part)
        return Model(
            power, np.ones(power.size), np.asarray(np.hypot(sigma, white)), parts, True, tuple(notes)
        )
    if name in bundled.SPECTRA:
        power, spectrum_part = bundled.spectrum(name), bundled.SPECTRA[name]
    elif own and spectrum is None:
        power, spectrum_part = own.spectrum, own.parts[0]
    elif name is not None and not _is_file(name):
        raise ShwError(f"The spectrum must be scdm, lcdm, fit or a file, and there is no file {name}.")
    else:
        power = read_spectrum(spectrum, notes, kind=spectrum_kind, lmin=spectrum_lmin, unit=spectrum_unit)
        spectrum_part = f"spectrum from {describe(spectrum, 'spectrum')}"

    if beam is None and own:
        window, beam_part = own.beam, own.parts[1]
    else:
        window, beam_part = _beam(beam, power.size)
    model = Model(
        power, resized(window, power.size), sigma, (spectrum_part, beam_part, noise_part), False, tuple(notes)
    )
    if not any(part.any() for part in on_grid(model, sky.nside)):
        raise ShwError("The model has neither signal nor noise, so its skies would be blank.")
    return model


def _is_file(name: str) -> bool:
    try:
        return Path(name).expanduser().exists()
    except OSError:
        return False


def _as_number(value: Any) -> float | None:
    try:
        return float(value) if isinstance(value, Real | str) else None
    except ValueError:
        return None


def _beam(beam: Any, size: int) -> tuple[Array, str]:
    fwhm = 0.0 if beam is None else _as_number(beam)
    if fwhm is None:
        return read_beam(beam), f"beam from {describe(beam, 'beam')}"
    if not 0 <= fwhm <= 90:
        raise ShwError(f"The beam's width must be from 0 to 90 degrees, not {fwhm:g}.")
    return harmonics.gaussian_beam(fwhm, size), f"{fwhm:g}° beam" if fwhm else NO_BEAM


def _noise(sky: Sky, noise: Any) -> Noise:
    if isinstance(noise, Noise):
        return noise
    level = _as_number(noise)
    if level is not None:
        if not 0 <= level < math.inf:
            raise ShwError(f"The noise must be a finite number of µK, at least 0, not {level:g}.")
        return Noise(np.array(level), f"{level:g} µK noise" if level else NO_NOISE)
    if isinstance(noise, str) and not _is_file(noise):
        return noise_from_column(sky, noise)
    return noise_from_map(sky, noise)


def noise_from_column(sky: Sky, column: str) -> Noise:
    """Noise from the sky's own file. The text is never taken as a path."""
    origin = origin_of(sky)
    if origin.path is None:
        raise ShwError(f"The noise must be a number, a column or a file, and there is no file {column}.")
    found = read_map(origin.path, role="noise", column=column, ordering=origin.ordering)
    found.frame = None  # the sky's own, even where an option overruled the header
    return _noise_on_sky(sky, found, f"column {found.name or column}")


def noise_from_map(sky: Sky, source: Any) -> Noise:
    found = read_map(source, role="noise", fallback=origin_of(sky).ordering)
    return _noise_on_sky(sky, found, describe(source, "noise"))


def _noise_on_sky(sky: Sky, found: Column, name: str) -> Noise:
    notes, origin = found.notes, origin_of(sky)
    if re.search("NOBS|HITS|IVAR|INV|WEIGHT", plain(found.name)):
        raise ShwError(f"{found.name} is a weight, not a noise level. Give each pixel's standard deviation.")

    sigma, squared = (
        np.where(found.values >= 0, found.values, np.nan).astype(float),
        units.parse_squared(found.unit),
    )
    if squared or re.search("VAR|COV", plain(found.name)):
        notes.append(f"The noise in {name} is a variance, so its square root is used.")
        sigma = np.sqrt(sigma)
    unit = squared or units.parse_unit(found.unit) or origin.unit or ""
    sigma *= units.IN_MICROKELVIN.get(unit, 1.0)
    if found.frame not in (None, sky.frame):
        notes.append(f"The noise map is {found.frame}, and is converted to the map's {sky.frame} frame.")
        sigma = frames.convert_map(sigma, str(found.frame), sky.frame)
    nside = grid.nside_of(sigma.size)
    if nside < sky.nside:
        raise ShwError(f"The noise in {name} has Nside {nside}, coarser than the map's {sky.nside}.")
    if nside > sky.nside:
        sigma = masks.degrade_noise(sigma, nside, sky.nside)
    if bad := np.count_nonzero(sky.mask & ~np.isfinite(sigma)):
        raise ShwError(f"The noise in {name} is missing or negative in {bad:,} observed pixels.")
    return Noise(np.where(sky.mask, sigma, 0.0), f"noise from {name}", tuple(notes))
