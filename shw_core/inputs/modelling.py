"""From a sky and the user's options to a Model."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.advice import Option, ShwError
from ..base.quantities import degrees
from ..checks.models import check_noise_maps, check_pixels
from ..files import shipped, units
from ..files.curves import MultipoleTable
from ..files.reading import Reading
from ..files.spectra import read_beam, read_spectrum
from ..findings import Finding, of_models
from ..model import pixel_kinds, tilted
from ..model.model import Model, noise_checksum, on_grid, resized
from ..sky.sky import Sky, check_sky
from ..sphere import harmonics, masks
from ..sphere.grid import Array
from .keywords import (
    BeamFile,
    ColumnName,
    CurveSource,
    MapSource,
    ModelRequest,
    NoiseFile,
    SetSource,
    SimulationFiles,
    SpectrumFile,
    refuse_idle,
)
from .noise import Noise, even_noise, read_noise
from .simulations import OpenedSet, open_set


def make_model(
    sky: Sky,
    *,
    spectrum: CurveSource | None = None,
    beam: float | CurveSource | None = None,
    noise: float | MapSource | None = None,
    spectrum_q: float | None = None,
    spectrum_n: float | None = None,
    spectrum_kind: str | None = None,
    spectrum_lmin: int | None = None,
    spectrum_unit: str | None = None,
    spectrum_column: ColumnName | None = None,
    beam_column: ColumnName | None = None,
    noise_column: ColumnName | None = None,
    noise_kind: str | None = None,
    noise_sigma0: float | None = None,
    noise_unit: str | None = None,
    noise_ordering: str | None = None,
    noise_frame: str | None = None,
    simulations: SetSource | None = None,
    noise_simulations: SetSource | Sequence[SetSource] | None = None,
    simulations_column: ColumnName | None = None,
    simulations_ordering: str | None = None,
    simulations_unit: str | None = None,
    simulations_frame: str | None = None,
    base: Model | None = None,
) -> Model:
    """Make the model against which a sky is tested.

    With no options, a named sky gets its own model, and any other a spectrum that is fitted to it.

    Parameters
    ----------
    sky
        The sky that is to be tested.
    spectrum
        ``"scdm"``, ``"lcdm"``, a file, an array of C_l in µK² from l = 0, CAMB's array of D_l, or ``"fit"``,
        which estimates the spectrum, beam included, from the masked map.
    beam
        A Gaussian's FWHM in degrees, or a file or array of b_l.
    noise
        A pixel's standard deviation in µK before any smoothing, or a map of it: a column of the sky's own
        file, a file, an array or a `Sky`. A map with no unit of its own is in the sky's, and one with no
        ordering takes the sky's option.
    spectrum_q, spectrum_n
        Standard CDM with this quadrupole Q_rms-ps in µK, and this spectral index from 0 to 2. One that is
        left out is the paper's: 18 µK, or 1.
    spectrum_kind, spectrum_lmin, spectrum_unit
        For a spectrum that does not say: ``"cl"`` or ``"dl"``; its first l; and ``"K"``, ``"mK"``, ``"uK"``
        or ``"dimensionless"``.
    spectrum_column, beam_column, noise_column
        A name or an index from 0. In a FITS file, ``"TABLE:COLUMN"`` also chooses the table.
    noise_kind
        ``"sigma"``, ``"variance"``, ``"inverse-variance"`` or ``"hits"``, for a noise map that does not say.
    noise_sigma0
        The noise of one hit in µK. By default it is fitted to the map.
    noise_unit, noise_ordering, noise_frame
        As in `load_sky`, for the noise map.
    simulations
        Maps of your own, in place of Gaussian skies: a pattern, a folder, a stack, a sequence of maps, or a
        function from a sky's number to its map. `beam` is then only that of an injected signal.
    noise_simulations
        Noise maps to add to either kind of sky, in the same forms. Each sky takes the noise map that has its
        number in its name. A list of several sets, such as ``["noise_*.fits", "residual_*.fits"]``, adds
        one map of each.
    simulations_column, simulations_ordering, simulations_unit, simulations_frame
        As in `load_sky`, for both sets. What a map does not state is taken to be as in the data's file.
    base
        A model of which the other options each replace one part. The default is a named sky's own.

    Returns
    -------
    Model

    Notes
    -----
    Any number with a unit may be an astropy Quantity.

    Examples
    --------
    >>> shw.make_model(shw.load_sky("wmap"), spectrum="scdm", beam=7, noise=20).description
    'standard CDM spectrum; 7° beam; 20 µK noise'
    >>> shw.make_model(shw.load_sky("gaussian"), spectrum_q=15.3, spectrum_n=1.2).parts[0]
    'standard CDM spectrum with Q = 15.3 µK and n = 1.2'
    """
    request = ModelRequest(
        SpectrumFile(
            spectrum, spectrum_column, spectrum_kind, spectrum_lmin, spectrum_unit, spectrum_q, spectrum_n
        ),
        BeamFile(beam, beam_column),
        NoiseFile(noise, noise_column, noise_kind, noise_sigma0, noise_unit, noise_ordering, noise_frame),
        SimulationFiles(
            simulations, simulations_column, simulations_ordering, simulations_unit, simulations_frame
        ),
        noise_simulations,
        base,
    )
    return open_model(check_sky(sky, "make_model"), request)


def open_model(analysed: Sky, request: ModelRequest) -> Model:
    """Make a model of the user's simulations, of a fitted spectrum, or of a given one."""
    sky, base = analysed.without_injection.without_smoothing, request.base or analysed.model
    if request.simulations.source is None:
        request = replace(request, spectrum=_named_by_parameters(request.spectrum))
    spectrum, noise_file = request.spectrum.source, request.noise
    if request.simulations.source is None:
        if request.noise_simulations is None:
            refuse_idle("simulations", request.simulations)
        if base and base.simulations and spectrum is not None:
            base = None  # a spectrum takes the place of the simulations, and of all that went with them
    noise_files = replace(request.simulations, source=request.noise_simulations)
    noise_maps = _set(sky, base, "noise simulations", noise_files)
    if skies := _set(sky, base, "simulations", request.simulations):
        return _of_simulations(sky, skies, noise_maps, request)

    if noise_maps and noise_file.source is None and noise_file.column is None and base is sky.model:
        noise_file = replace(noise_file, source=0)  # the noise maps replace a named sky's own noise
    noise = _noise(sky, base, noise_file, analysed.nside)
    noise = _with_noise_maps(noise, noise_maps) if noise_maps else noise
    fit_asked = isinstance(spectrum, str) and spectrum == "fit"
    if fit_asked or (spectrum is None and (base is None or base.fitted)):
        refuse_idle("spectrum", request.spectrum, "column")
        return _fitted(sky, noise, beam_given=request.beam.source is not None)
    return _of_spectrum(sky, noise, request, base)


def _named_by_parameters(file: SpectrumFile) -> SpectrumFile:
    """Take Q or n to ask for standard CDM, and refuse them beside any other spectrum."""
    if file.q is None and file.n is None:
        return file
    if file.source is not None and not (isinstance(file.source, str) and file.source == "scdm"):
        option = Option("spectrum_n" if file.q is None else "spectrum_q")
        raise ShwError(option, " is a parameter of standard CDM, so leave out ", Option("spectrum"), ".")
    refuse_idle("spectrum", file, "kind", "lmin", "unit")
    return replace(file, source="scdm")


class _Part(NamedTuple):
    """A spectrum or a beam, by l."""

    values: Array
    description: str
    findings: tuple[Finding, ...] = ()
    inputs: tuple[Reading, ...] = ()

    @classmethod
    def read(cls, role: str, curve: MultipoleTable) -> "_Part":
        return cls(curve.values, f"{role} from {curve.name}", tuple(curve.findings), (curve.reading,))


def _inputs_of(base: Model, role: str) -> tuple[Reading, ...]:
    return tuple(reading for reading in base.inputs if reading.role == role)


def _spectrum(file: SpectrumFile, base: Model | None) -> _Part:
    name = file.source if isinstance(file.source, str) else None
    if file.source is None or name in shipped.SPECTRA:
        refuse_idle("spectrum", file, "column")
    if base and file.source is None:
        return _Part(base.spectrum, base.parts[0], inputs=_inputs_of(base, "spectrum"))
    if file.q is not None or file.n is not None:
        return _Part(*tilted.standard_cdm(file.q, file.n))
    if name in shipped.SPECTRA:
        return _Part(shipped.spectrum(name), shipped.SPECTRA[name])
    if name is not None and not _is_file(name):
        raise ShwError(f"The spectrum must be scdm, lcdm, fit or a file, and there is no file {name}.")
    curve = read_spectrum(file.source, column=file.column, kind=file.kind, lmin=file.lmin, unit=file.unit)
    return _Part.read("spectrum", curve)


def _beam(file: BeamFile, base: Model | None, size: int) -> _Part:
    beam = 0.0 if file.source is None else file.source
    fwhm = _as_number(degrees(beam, "The beam's width") if np.ndim(beam) == 0 else beam)
    if fwhm is None:
        return _Part.read("beam", read_beam(beam, file.column))
    refuse_idle("beam", file)
    if file.source is None and base and not base.fitted:
        return _Part(base.beam, base.parts[1], inputs=_inputs_of(base, "beam"))
    if not 0 <= fwhm <= 90:
        raise ShwError(f"The beam's width must be from 0 to 90 degrees, not {fwhm:g}.")
    return _Part(harmonics.gaussian_beam(fwhm, size), f"{fwhm:g}° beam" if fwhm else "no beam")


def _noise(sky: Sky, base: Model | None, file: NoiseFile, nside: int) -> Noise:
    """Make the noise on the grid of the unsmoothed `sky`. A number is the noise of a pixel at `nside`."""
    noise = file.source
    level = _as_number(units.in_microkelvin(noise, "The noise") if np.ndim(noise) == 0 else noise)
    if level is None and isinstance(noise, str) and not _is_file(noise):
        return read_noise(sky, replace(file, source=None, column=noise))
    if level is None and (noise is not None or file.column is not None):
        return read_noise(sky, file)
    refuse_idle("noise", file)
    if level is None and base and not base.fitted:
        inputs, description = _inputs_of(base, "noise"), base.parts[2]
        if base.noise_simulations:  # they are in its description, and are added to the new one afresh
            description = "a noise map" if base.noise.ndim else even_noise(float(base.noise)).description
        doubts = tuple(doubt for reading in inputs for doubt in reading.findings)
        return Noise(base.noise, description, doubts, inputs)
    even = even_noise(level or 0.0)
    return even._replace(sigma=masks.degrade_noise(even.sigma, nside, sky.nside))


def _set(sky: Sky, base: Model | None, role: str, files: SimulationFiles) -> OpenedSet | None:
    """Open the set of simulations that is given, or else take that of `base`."""
    if files.source is not None:
        return open_set(sky, files, role)
    if base and (inherited := base.simulations if role == "simulations" else base.noise_simulations):
        return OpenedSet(inherited, _inputs_of(base, role), ())
    return None


def _with_noise_maps(noise: Noise, maps: OpenedSet) -> Noise:
    part = f"noise from {maps.skies.label}"
    description = f"{noise.description} and {part}" if noise.sigma.any() else part
    findings = (*noise.findings, *maps.findings, *check_noise_maps(maps.skies))
    return Noise(noise.sigma, description, findings, noise.inputs + maps.inputs, maps.skies)


def _of_simulations(sky: Sky, skies: OpenedSet, noise_maps: OpenedSet | None, request: ModelRequest) -> Model:
    for idle in ("spectrum", "spectrum_q", "spectrum_n", "noise", "noise_column"):
        if idle in request.given():
            raise ShwError("The simulations are the whole null, so leave out ", Option(idle), ".")
    beam, noise = _beam(request.beam, None, 3 * sky.nside), Noise(np.zeros(()), "")
    noise = _with_noise_maps(noise, noise_maps) if noise_maps else noise
    of_signals = "" if (beam.values == 1).all() else f"{beam.description} for signals"
    return Model(
        np.zeros(beam.values.size),
        beam.values,
        noise.sigma,
        (f"skies from {skies.skies.label}", of_signals, noise.description),
        findings=skies.findings + noise.findings + beam.findings,
        inputs=skies.inputs + noise.inputs + beam.inputs,
        simulations=skies.skies,
        noise_simulations=noise.maps,
    )


def _fitted(sky: Sky, noise: Noise, *, beam_given: bool) -> Model:
    from ..model.fit import fit_spectrum  # it loads SciPy's optimisers, which only a fit needs

    fit = fit_spectrum(sky, noise.sigma, noise.maps)
    findings = [*noise.findings, *check_pixels(fit.pixels, fit.misfits)]
    if beam_given:
        findings.append(of_models.beam_unused())
    given_noise = f"{noise.description} and " if noise.maps or noise.sigma.any() else ""
    return Model(
        fit.spectrum,
        np.ones(fit.spectrum.size),
        np.asarray(np.hypot(noise.sigma, fit.white)),
        ("spectrum fitted to the map", "beam included", f"{given_noise}fitted white noise"),
        fitted=True,
        findings=tuple(findings),
        inputs=noise.inputs,
        pixels=fit.pixels,
        fitted_to=sky.checksum,
        fitted_noise=noise_checksum(noise.sigma),
        noise_simulations=noise.maps,
    )


def _of_spectrum(sky: Sky, noise: Noise, request: ModelRequest, base: Model | None) -> Model:
    spectrum = _spectrum(request.spectrum, base)
    beam = _beam(request.beam, base, spectrum.values.size)
    model = Model(
        spectrum.values,
        resized(beam.values, spectrum.values.size),
        noise.sigma,
        (spectrum.description, beam.description, noise.description),
        findings=noise.findings + spectrum.findings + beam.findings,
        inputs=spectrum.inputs + beam.inputs + noise.inputs,
        noise_simulations=noise.maps,
    )
    if not (noise.maps or any(part.any() for part in on_grid(model, sky.nside))):
        raise ShwError("The model has neither signal nor noise, so its skies would be blank.")
    if base and base is sky.model and sky.pixels in (None, base.pixels.kind):
        return replace(model, pixels=base.pixels)  # a named sky knows how it was made
    if len(candidates := pixel_kinds.candidates(sky)) == 1:
        return replace(model, pixels=candidates[0])
    misfits = pixel_kinds.misfits(sky, model, candidates)
    pixels = pixel_kinds.choose(sky, misfits)
    return replace(model, pixels=pixels, findings=(*model.findings, *check_pixels(pixels, misfits)))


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
