"""From a sky and the user's options to a Model."""

from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import Option, ShwError
from ..base.quantities import degrees
from ..files import shipped, units
from ..files.curves import Curve
from ..files.spectra import read_beam, read_spectrum
from ..model import pixel_kinds
from ..model.model import Model, on_grid, resized
from ..sky.sky import Sky, check_sky
from ..sphere import harmonics, masks
from ..sphere.grid import Array
from . import simulations as pairing
from .noise import NO_NOISE, Noise, even_noise, read_noise
from .simulations import Opened

NO_BEAM = "no beam"


def make_model(
    sky: Sky,
    *,
    spectrum: Any = None,
    beam: Any = None,
    noise: Any = None,
    spectrum_kind: str | None = None,
    spectrum_lmin: int | None = None,
    spectrum_unit: str | None = None,
    spectrum_column: str | int | None = None,
    beam_column: str | int | None = None,
    noise_column: str | int | None = None,
    noise_kind: str | None = None,
    noise_sigma0: float | None = None,
    noise_unit: str | None = None,
    noise_ordering: str | None = None,
    noise_frame: str | None = None,
    simulations: Any = None,
    noise_simulations: Any = None,
    simulations_column: str | int | None = None,
    simulations_ordering: str | None = None,
    simulations_unit: str | None = None,
    simulations_frame: str | None = None,
    base: Model | None = None,
) -> Model:
    """The model of a sky's null. Each option replaces one part of `base`, or of a named sky's own model.

    spectrum
        "scdm", "lcdm", a file, an array of C_l in µK² from l = 0, CAMB's array of D_l, or "fit" (the default
        for a file or array), which estimates the spectrum, beam included, from the masked map.
    beam
        A Gaussian's full width at half maximum in degrees, or a file or array of b_l.
    noise
        A pixel's standard deviation in µK before any smoothing, or a map of it: a column of the sky's own
        file, a file, an array or a Sky. A map with no unit of its own is in the sky's, and one with no
        ordering takes the sky's option.
    spectrum_kind, spectrum_lmin, spectrum_unit
        For a spectrum that does not say: "cl" or "dl", its first l, and "K", "mK", "uK" or "dimensionless".
    spectrum_column, beam_column, noise_column
        A name or an index from 0. In a FITS file, "TABLE:COLUMN" also chooses the table.
    noise_kind, noise_sigma0, noise_unit, noise_ordering, noise_frame
        For a noise map that does not say: "sigma", "variance", "inverse-variance" or "hits"; the noise of one
        hit in µK (fitted by default); and as for `load_sky`.
    simulations, noise_simulations
        Maps of your own, in place of Gaussian skies; and noise maps to add to either. Each is a pattern, a
        folder, a stack, a sequence of maps, or a function from a sky's number to its map. Noise is paired
        with a sky by the number in their names. Under `simulations`, `beam` is only that of an injected
        signal.
    simulations_column, simulations_ordering, simulations_unit, simulations_frame
        As for `load_sky`, for both sets. What a map does not state is taken to be as in the data's file.

    A number with a unit may be an astropy Quantity.
    """
    analysed = check_sky(sky, "make_model").without_injection
    sky, base = analysed.without_smoothing, base or analysed.model
    sky = replace(sky, pixels=analysed.pixels)
    about_noise = {"column": noise_column, "kind": noise_kind, "sigma0": noise_sigma0, "unit": noise_unit}
    about_noise |= {"ordering": noise_ordering, "frame": noise_frame}
    about_sets = {"column": simulations_column, "ordering": simulations_ordering}
    about_sets |= {"unit": simulations_unit, "frame": simulations_frame}
    if simulations is None and noise_simulations is None:
        _refuse_idle("simulations", about_sets)
    if base and base.simulations and simulations is None and spectrum is not None:
        base = None  # a spectrum takes the place of the simulations, and of all that went with them
    noise_maps = _set(sky, base, "noise simulations", noise_simulations, about_sets)
    if skies := _set(sky, base, "simulations", simulations, about_sets):
        for idle, given in (("spectrum", spectrum), ("noise", noise), ("noise_column", noise_column)):
            if given is not None:
                raise ShwError("The simulations are the whole null, so leave out ", Option(idle), ".")
        return _of_simulations(skies, noise_maps, *_beam(beam, beam_column, 3 * sky.nside))

    if noise_maps and noise is None and noise_column is None and base is analysed.model:
        noise = 0  # the noise maps replace a named sky's own noise
    found = _noise(sky, base, noise, about_noise, analysed.nside)
    if noise_maps:
        found = _with_noise_maps(found, noise_maps)
    if spectrum is None and (base is None or base.fitted):
        spectrum = "fit"
    name = spectrum if isinstance(spectrum, str) else None
    about_spectrum: dict[str, Any] = {"kind": spectrum_kind, "lmin": spectrum_lmin, "unit": spectrum_unit}
    if spectrum is None or name in ("fit", *shipped.SPECTRA):
        _refuse_idle("spectrum", {"column": spectrum_column})
    if name == "fit":
        return _fitted(sky, found, beam is not None)

    curves: list[Curve] = []
    if name in shipped.SPECTRA:
        power, spectrum_part = shipped.spectrum(name), shipped.SPECTRA[name]
    elif base and spectrum is None:
        power, spectrum_part = base.spectrum, base.parts[0]
    elif name is not None and not _is_file(name):
        raise ShwError(f"The spectrum must be scdm, lcdm, fit or a file, and there is no file {name}.")
    else:
        curves.append(read_spectrum(spectrum, column=spectrum_column, **about_spectrum))
        power, spectrum_part = curves[-1].values, f"spectrum from {curves[-1].name}"

    window, beam_part, read = _beam(beam, beam_column, power.size)
    curves += read
    if beam is None and base and not base.fitted:
        window, beam_part = base.beam, base.parts[1]

    unchanged = [role for role, given in (("spectrum", spectrum), ("beam", beam)) if given is None]
    inherited = [one for one in (base.inputs if base else ()) if one.role in unchanged]
    model = Model(
        power,
        resized(window, power.size),
        found.sigma,
        (spectrum_part, beam_part, found.description),
        notes=(*found.notes, *(note for curve in curves for note in curve.notes)),
        inputs=(*inherited, *(curve.reading for curve in curves), *found.inputs),
        doubts=found.doubts,
        noise_simulations=found.maps,
    )
    if not (noise_maps or any(part.any() for part in on_grid(model, sky.nside))):
        raise ShwError("The model has neither signal nor noise, so its skies would be blank.")
    if base and not base.fitted and sky.pixels in (None, base.pixels.kind) and base is analysed.model:
        return replace(model, pixels=base.pixels)  # a named sky knows how it was made
    return pixel_kinds.with_pixels(sky, model)


def _beam(beam: Any, column: str | int | None, size: int) -> tuple[Array, str, list[Curve]]:
    """b_l, its description, and the file that it was read from, if any."""
    fwhm = (
        0.0 if beam is None else _as_number(degrees(beam, "The beam's width") if np.ndim(beam) == 0 else beam)
    )
    if fwhm is None:
        curve = read_beam(beam, column)
        return curve.values, f"beam from {curve.name}", [curve]
    _refuse_idle("beam", {"column": column})
    if not 0 <= fwhm <= 90:
        raise ShwError(f"The beam's width must be from 0 to 90 degrees, not {fwhm:g}.")
    return harmonics.gaussian_beam(fwhm, size), f"{fwhm:g}° beam" if fwhm else NO_BEAM, []


def _set(sky: Sky, base: Model | None, role: str, source: Any, options: dict[str, Any]) -> Opened | None:
    """The set that is given, or else that of `base`."""
    if source is not None:
        return pairing.open_set(sky, source, role, options)
    if base and (own := base.simulations if role == "simulations" else base.noise_simulations):
        return Opened(own, tuple(one for one in base.inputs if one.role == role), ())
    return None


def _with_noise_maps(noise: Noise, maps: Opened) -> Noise:
    part = f"noise from {maps.skies.label}"
    description = (
        f"{noise.description.removesuffix(f' and {part}')} and {part}" if noise.sigma.any() else part
    )
    doubts = pairing.few_noises_warning(maps.skies.size if maps.skies.source is not None else None)
    return Noise(
        noise.sigma, description, noise.notes + maps.notes, noise.inputs + maps.inputs, maps.skies, doubts
    )


def _of_simulations(
    skies: Opened, noise_maps: Opened | None, beam: Array, beam_part: str, curves: list[Curve]
) -> Model:
    noise = (
        _with_noise_maps(even_noise(0), noise_maps) if noise_maps else even_noise(0)._replace(description="")
    )
    return Model(
        np.zeros(beam.size),
        beam,
        noise.sigma,
        (
            f"skies from {skies.skies.label}",
            "" if beam_part == NO_BEAM else f"{beam_part} for signals",
            noise.description,
        ),
        notes=skies.notes + noise.notes,
        inputs=(*skies.inputs, *noise.inputs, *(curve.reading for curve in curves)),
        doubts=noise.doubts,
        simulations=skies.skies,
        noise_simulations=noise.maps,
    )


def _fitted(sky: Sky, noise: Noise, beam_given: bool) -> Model:
    from ..model.fit import fit_spectrum

    notes = (
        noise.notes
        + ("A fitted spectrum already holds the beam, so the beam given is not used.",) * beam_given
    )
    power, white, pixels, doubts = fit_spectrum(sky, noise.sigma, noise.maps)
    noise_part = (
        f"{noise.description} and fitted white noise"
        if noise.description != NO_NOISE
        else "fitted white noise"
    )
    parts = ("spectrum fitted to the map", "beam included", noise_part)
    sigma = np.asarray(np.hypot(noise.sigma, white))
    model = Model(power, np.ones(power.size), sigma, parts, True, notes, noise.inputs, pixels, sky.checksum)
    return replace(model, doubts=noise.doubts + doubts, noise_simulations=noise.maps)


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


def _refuse_idle(role: str, options: dict[str, Any]) -> None:
    for name, value in options.items():
        if value is not None:
            raise ShwError(
                Option(f"{role}_{name}"), " describes a file or array: give that with ", Option(role), "."
            )


def _noise(sky: Sky, base: Model | None, noise: Any, options: dict[str, Any], nside: int) -> Noise:
    """On the grid of the unsmoothed `sky`. A number is the noise of a pixel at `nside`."""
    if isinstance(noise, Noise):
        return noise
    level = _as_number(units.in_microkelvin(noise, "The noise") if np.ndim(noise) == 0 else noise)
    if level is not None or (noise is None and options["column"] is None):
        _refuse_idle("noise", options)
        if level is None and base and not base.fitted:
            return Noise(
                base.noise, base.parts[2], inputs=tuple(one for one in base.inputs if one.role == "noise")
            )
        even = even_noise(level or 0.0)
        return even._replace(sigma=masks.degrade_noise(even.sigma, nside, sky.nside))
    if isinstance(noise, str) and not _is_file(noise):
        noise, options = None, {**options, "column": noise}
    return read_noise(sky, noise, **options)
