"""The skies `wmap-ilc` and `planck`: an archive's copy, with its model and the rules for changing it."""

import math
import os
from dataclasses import replace

import numpy as np

from ..base.advice import Advice, Fetch, Option, ShwError
from ..files import shipped
from ..files.columns import Column
from ..findings import Finding, Severity, of_skies
from ..model import pixel_kinds
from ..model.model import Model, in_file, variance_by_degree
from ..sky import resolution
from ..sky.sky import Sky, with_origin
from ..sphere import grid, harmonics
from . import copies
from .archive_files import in_words
from .archives import Archive

_ARCMIN = math.radians(1 / 60)
_MODEL_ERROR = 0.005  # of a filter's variance


def _model(archive: Archive, noise: float) -> Model:
    """Make an archive's model, for `noise` in µK arcmin. Smoothed noise is a flat part of the spectrum."""
    power, spectrum = shipped.spectrum("lcdm"), shipped.SPECTRA["lcdm"]
    beam = harmonics.gaussian_beam(archive.beam, power.size)
    width = f"{archive.beam:g}° beam" if archive.beam >= 1 else f"{60 * archive.beam:g}′ beam"
    if archive.noise is None:
        flat = (noise * _ARCMIN) ** 2 * (np.arange(power.size) >= 2)
        spectrum += f" plus noise of {noise:.0f} µK arcmin, fitted to the map"
        return Model(power + flat, beam, np.zeros(()), (spectrum, width, "no pixel noise"))
    sigma = noise / 60 / resolution.pixel_degrees(archive.copy_nside)
    return Model(power, beam, np.array(sigma), (spectrum, width, f"{noise:g} µK arcmin noise"))


def noise_level(archive: Archive, copy: Sky) -> float:
    """Give the noise of an archive's map in µK arcmin.

    Noise that was smoothed with the sky is fitted to the finest differences, on a grid half as fine as the
    copy's.
    """
    from scipy.optimize import minimize_scalar

    if archive.noise is not None:
        return archive.noise
    sky = resolution.lowered(copy, copy.nside // 2, 0)
    size, (silent, noisy) = 6 * sky.nside, (_model(archive, level) for level in (0, 1))
    standardised = pixel_kinds.Standardised(sky, silent.noise, None)
    filters, unit = standardised.filters(size, local=True), standardised.unit
    responses = filters.responses(silent.pixels.parts_after(pixel_kinds.ratio_of(sky))) / unit**2
    signal, both = (
        responses @ variance_by_degree(in_file(model, sky.footprint.file_nside) * model.beam**2)[:size]
        for model in (silent, noisy)
    )
    whitening = filters.whitening(_MODEL_ERROR)

    def misfit(level: float) -> float:
        expected = signal + level**2 * (both - signal)
        return float(np.sum((whitening @ np.log(expected / filters.measured)) ** 2))

    return float(round(minimize_scalar(misfit, bounds=(0, 1e4), options={"xatol": 0.1}).x))


def load(archive: Archive, *, own_mask: bool) -> Sky:
    """Open an archive's sky on the grid of its copy, with every pixel that is observed at all."""
    if not copies.exists(archive):
        size = in_words(sum(file.size for file in archive.files))
        namesake = f" For your own file or folder of that name, give ./{archive.name}."
        raise ShwError(
            f"The sky {archive.name} is not downloaded yet. Use ",
            Fetch(archive.name),
            f" ({size}), or ",
            Fetch(archive.name, True),
            " if you have the archive's files.",
            namesake if os.path.exists(archive.name) else "",  # noqa: PTH110
        )
    sky, noise = copies.read(archive, masked=own_mask)
    return replace(
        with_origin(sky, dataset=archive.name, model=_model(archive, noise)),
        name=archive.title,
        credit=archive.credit,
        min_coverage=archive.min_coverage,
        findings=(
            of_skies.archive_caution(archive.caution, archive.terms),
            of_skies.archive_copy(sky.footprint.file_nside, sky.nside),
            *(finding for finding in sky.findings if finding.severity != Severity.NOTE),
        ),
    )


def mask_note(copy: Sky, mask: Column | None) -> Finding:
    """Note that a user's mask replaces the archive's, or that a cut adds to it and keeps its holes."""
    if mask is None:
        return of_skies.archive_mask_kept()
    return of_skies.archive_mask_replaced(grid.nside_of(mask.values.size), copy.nside)


def nside_for(archive: Archive, nside: int | None, smooth: float) -> int:
    """Choose the grid on which to open an archive's sky, and refuse whatever is finer than its copy."""
    pixel = resolution.pixel_degrees(archive.copy_nside)
    if (nside or 0) > archive.copy_nside:
        limit = Advice(Option("nside"), f" cannot be {nside}")
    elif 0 < smooth < pixel:
        limit = Advice(Option("smooth"), f" must be at least its pixels' {pixel:.2g}°, not {smooth:g}°")
    else:
        return nside or archive.nside
    raise ShwError(
        f"The sky {archive.name} is a copy at Nside {archive.copy_nside}, so ",
        limit,
        f". For finer scales, download {archive.map.url} and {archive.mask.url}, and give the first as the "
        "sky and the second as ",
        Option("mask"),
        ".",
    )
