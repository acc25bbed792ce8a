"""Gaussian maps, sampled, averaged, smoothed or masked as real ones are, by healpy and not by shw."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import healpy
import numpy as np

import shw_core as shw
from shw_core.files import shipped

BEAM = 5 / 60  # degrees
FINEST = 1024  # the files are four times finer than the test, up to this Nside
SIMULATIONS = 300
Case = tuple[shw.Sky, dict[str, Any]]


def coefficients(rng: np.random.Generator, lmax: int, beam: float = BEAM) -> np.ndarray:
    """The a_lm of a ΛCDM sky."""
    ell, m = healpy.Alm.getlm(lmax)
    sigma = np.sqrt(shipped.spectrum("lcdm")[: lmax + 1]) * healpy.gauss_beam(np.radians(beam), lmax)
    real, imaginary = rng.standard_normal((2, ell.size))
    return np.asarray(sigma[ell] * np.where(m == 0, real, (real + 1j * imaginary) / np.sqrt(2)))


@lru_cache(maxsize=2)
def sampled(nside: int, seed: int, beam: float = BEAM) -> np.ndarray:
    """A RING map, as healpy.synfast makes it."""
    return np.asarray(
        healpy.alm2map(coefficients(np.random.default_rng([nside, seed]), 3 * nside - 1, beam), nside)
    )


@lru_cache(maxsize=2)
def holes(nside: int, tested: int) -> np.ndarray:
    """A NESTED mask without 4% of the sky, in holes of 0.3 to 1.5 pixels of the tested grid in radius."""
    rng, kept = np.random.default_rng(tested), np.ones(12 * nside**2, bool)
    for centre in rng.standard_normal((tested**2 // 6, 3)):
        radius = rng.uniform(0.3, 1.5) * healpy.nside2resol(tested)
        kept[healpy.query_disc(nside, centre / np.linalg.norm(centre), radius, nest=True)] = False
    return kept


@lru_cache(maxsize=2)
def depth(nside: int) -> np.ndarray:
    """A RING map of the square root of the cosine of ecliptic latitude."""
    towards_pole = healpy.ang2vec(96.4, 29.8, lonlat=True) @ healpy.pix2vec(nside, np.arange(12 * nside**2))
    return np.asarray((1 - towards_pole**2) ** 0.25)


def noise(sigma: np.ndarray, seed: int) -> np.ndarray:
    return sigma * np.random.default_rng([0, seed]).standard_normal(sigma.size)


def _finer(nside: int) -> int:
    return min(4 * nside, FINEST)


def _sampled(nside: int, seed: int) -> Case:
    return shw.load_sky(sampled(nside, seed), ordering="ring", cut=20), {}


def _averaged_by_us(nside: int, seed: int) -> Case:
    return shw.load_sky(sampled(_finer(nside), seed), ordering="ring", cut=20, nside=nside), {}


def _averaged_beforehand(nside: int, seed: int) -> Case:
    return shw.load_sky(healpy.ud_grade(sampled(_finer(nside), seed), nside), ordering="ring", cut=20), {}


def _smoothed(nside: int, seed: int) -> Case:
    """As Planck's papers smooth, with 200 µK of noise in a tested pixel on the ecliptic."""
    sigma = 200 * _finer(nside) / nside * depth(_finer(nside))
    values = sampled(_finer(nside), seed) + noise(sigma, seed)
    sky = shw.load_sky(values, ordering="ring", cut=20, nside=nside, smooth=10240 / 60 / nside)
    return sky, {"noise": sigma}


def _holed(nside: int, seed: int) -> Case:
    values, mask = sampled(_finer(nside), seed), holes(_finer(nside), nside)
    return shw.load_sky(
        values, ordering="ring", cut=15, nside=nside, mask=mask, mask_ordering="nested", min_coverage=0.5
    ), {}


ORIGINS: dict[str, Callable[[int, int], Case]] = {
    "sampled": _sampled,
    "averaged by us": _averaged_by_us,
    "averaged beforehand": _averaged_beforehand,
    "smoothed by us, uneven noise": _smoothed,
    "masked with holes": _holed,
}


def _smooth(nside: int, seed: int, sigma: float = 0.0) -> Case:
    values = sampled(nside, seed, 7.0) + noise(np.full(12 * nside**2, sigma), seed)
    return shw.load_sky(values, ordering="ring", cut=20), {"beam": 7.0, **({"noise": sigma} if sigma else {})}


OTHERS: dict[str, Callable[[int, int], Case]] = {
    "7° beam, no noise": _smooth,
    "7° beam, 90 µK noise": partial(_smooth, sigma=90.0),
}


def power_law(nside: int, seed: int, slope: float = 0.0, lmax: int | None = None) -> np.ndarray:
    """A RING map with C_l = l ** slope. By default it ends at 3 Nside - 1, as synfast's does."""
    ell, m = healpy.Alm.getlm(lmax or 3 * nside - 1)
    real, imaginary = np.random.default_rng([nside, seed]).standard_normal((2, ell.size))
    alm = ell ** (slope / 2) * np.where(m == 0, real, (real + 1j * imaginary) / np.sqrt(2))
    return np.asarray(healpy.alm2map(alm, nside))


def _noise_alone(nside: int, seed: int, slope: float) -> Case:
    sky = shw.load_sky(power_law(nside, seed, slope), ordering="ring", cut=20)
    return sky, {"spectrum": np.arange(3.0 * nside) ** slope, "spectrum_kind": "cl", "beam": 0}


def _pixel_noise(nside: int, seed: int) -> Case:
    sky = shw.load_sky(noise(np.ones(12 * nside**2), seed), ordering="ring", cut=20)
    return sky, {"spectrum": np.full(3 * nside, 1e-12), "spectrum_kind": "cl", "beam": 0, "noise": 1.0}


OTHERS |= {
    "flat spectrum": partial(_noise_alone, slope=0.0),
    "blue spectrum": partial(_noise_alone, slope=2.0),
    "pixel noise": _pixel_noise,
}


def _smoothed_noise(nside: int, seed: int) -> np.ndarray:
    values = sampled(nside, seed, 1.0) + noise(200 * depth(nside), seed)
    return np.asarray(healpy.smoothing(values, fwhm=np.radians(10240 / 60 / nside), iter=0))


def _stokes_q(nside: int, seed: int) -> np.ndarray:
    """Stokes Q of a sky that has E modes alone."""
    modes = coefficients(np.random.default_rng([nside, seed]), 3 * nside - 1, 2 * 60 / nside)
    return np.asarray(healpy.alm2map_spin([modes, 0 * modes], nside, 2, 3 * nside - 1)[0])


# No spectrum describes these, so they are tested against simulations that were made as they were.
NEEDING_SIMULATIONS = {"smoothed beforehand, uneven noise": _smoothed_noise, "Stokes Q": _stokes_q}


def case(origin: str, nside: int, seed: int) -> tuple[shw.Sky, dict[str, dict[str, Any]]]:
    """A sky, and the options of each kind of model for it."""
    if make := NEEDING_SIMULATIONS.get(origin):
        simulated = {"simulations": lambda number: make(nside, (seed + 1) * 10**6 + number)}
        sky = shw.load_sky(make(nside, seed), ordering="ring", cut=20)
        return sky, {"fitted": {}, "simulations": simulated}
    sky, options = (ORIGINS | OTHERS)[origin](nside, seed)
    given = {"spectrum": "lcdm", "beam": BEAM} | options
    return sky, {"given": given, "fitted": options if origin in ORIGINS else {}}
