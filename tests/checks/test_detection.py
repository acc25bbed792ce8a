"""Gaussian maps that no drawn sky can stand for are never condemned; maps that are not Gaussian still are."""

from dataclasses import replace

import healpy
import numpy as np
import pytest

import histories
import shw_core as shw
from shw_core.checks.detection import examine
from shw_core.model.model import WINDOWED
from support import write_fits

NSIDE = 32
ELL = np.arange(3 * NSIDE)
CL = 2000 * np.pi * (ELL > 1) / (ELL * (ELL + 1)).clip(1)
LON, LAT = healpy.pix2ang(NSIDE, np.arange(12 * NSIDE**2), lonlat=True)
PLANE = np.abs(LAT) <= 20


def alm(seed, spectrum=CL, beam=4):
    ell, m = healpy.Alm.getlm(spectrum.size - 1)
    real, imaginary = np.random.default_rng(seed).standard_normal((2, ell.size))
    sigma = np.sqrt(spectrum) * healpy.gauss_beam(np.radians(beam), spectrum.size - 1)
    return sigma[ell] * np.where(m == 0, real, (real + 1j * imaginary) / np.sqrt(2))


def draw(seed=0, spectrum=CL, beam=4, nside=NSIDE):
    return healpy.alm2map(alm(seed, spectrum[: 3 * nside], beam), nside)


def stokes(seed):
    return healpy.alm2map([alm(seed), alm(seed + 100), 0 * alm(0)], NSIDE)


def cut(values):
    return np.where(PLANE, healpy.UNSEEN, values)


def smoothed(values, fwhm=5):
    return healpy.smoothing(values, fwhm=np.radians(fwhm), iter=0)


def spot(amplitude, where=(60, 50), width=10):
    return (
        amplitude
        * 0.5 ** (2 * np.degrees(healpy.rotator.angdist(where, [LON, LAT], lonlat=True)) / width) ** 2
    )


def white(seed):
    return np.random.default_rng([1, seed]).standard_normal(LON.size)


def analysed(values, wavelet="haar", model=(), **options):
    sky = shw.load_sky(values, **{"ordering": "ring"} | options)
    return shw.analyse(sky, shw.make_model(sky, **dict(model)), n=99, wavelet=wavelet, progress=False)


GAUSSIAN = {
    "Stokes Q with no name": (lambda seed: stokes(seed)[1], "haar", "spin-2"),
    "filled, less its mean": (lambda seed: np.where(PLANE, 0, draw(seed) + 20) - 13, "hat", "exactly -13,"),
    "a sentinel": (lambda seed: np.where(PLANE, -9999, draw(seed)), "haar", "exactly -9999,"),
    "three sentinels": (
        lambda seed: np.where(np.arange(LON.size) % 5000, draw(seed), 999),
        "haar",
        "3 of the",
    ),
    "rounded, and filled": (lambda seed: np.where(PLANE, 1, draw(seed) // 40), "haar", "exactly 1,"),
    "filled, then smoothed": (
        lambda seed: smoothed(np.where(PLANE, 0, draw(seed, beam=0))),
        "haar",
        "painted",
    ),
    "smoothed after masking": (
        lambda seed: smoothed(cut(draw(seed, beam=0) + 300)),
        "haar",
        "the mask's edge",
    ),
    "high-pass": (lambda seed: draw(seed, CL * (ELL >= 30), 2), "hat", "below about l = "),
    "upgraded": (lambda seed: healpy.ud_grade(draw(seed, nside=16), NSIDE), "haar", "nside=16"),
    "upgraded, with noise": (
        lambda seed: healpy.ud_grade(draw(seed, nside=16), NSIDE) + 3 * white(seed),
        "haar",
        "from a coarser grid",
    ),
    "resampled": (
        lambda seed: draw(seed)[
            healpy.ang2pix(NSIDE, *healpy.Rotator(coord="GC")(LON, LAT, lonlat=True), lonlat=True)
        ],
        "haar",
        "by the nearest pixel",
    ),
    "smoothed uneven noise": (
        lambda seed: cut(smoothed(draw(seed) + 400 * histories.depth(NSIDE) ** 2 * white(seed))),
        "haar",
        "rougher in some parts",
    ),
}


@pytest.mark.parametrize("kind", GAUSSIAN)
def test_a_gaussian_map_with_no_twin_gets_its_cause_named_and_is_not_condemned(kind):
    make, wavelet, cause = GAUSSIAN[kind]
    failed = [result for seed in range(3) if (result := analysed(make(seed), wavelet)).global_p <= 0.05]
    assert failed
    for result in failed:
        assert result.verdict.startswith("No verdict")
        assert cause in " ".join(result.warnings)
        assert "e-300" not in " ".join(result.warnings)


def test_smoothed_noise_with_a_map_of_unsmoothed_noise_is_not_condemned():
    sigma = 200 * histories.depth(NSIDE)
    result = analysed(cut(smoothed(draw() + sigma * white(0))), model={"noise": sigma / 4})
    assert result.verdict.startswith("No verdict")


@pytest.mark.parametrize("column", ["Q_POLARISATION", "U_POLARISATION"])
def test_stokes_parameters_get_no_verdict_whatever_their_p(tmp_path, column):
    healpy.write_map(tmp_path / "iqu.fits", stokes(0), dtype=float)
    sky = shw.load_sky(tmp_path / "iqu.fits", column=column, nside=8)
    sky.save(tmp_path / "saved.fits")
    for one in (sky, shw.load_sky(tmp_path / "saved.fits")):
        result = shw.analyse(one, n=40, progress=False)
        assert result.verdict.startswith("No verdict")
        assert ("spin-2" in result.warnings[0], "simulations=" in result.warnings[0]) == (True, True)


def test_a_fill_is_seen_before_the_map_is_smoothed_and_not_once_it_is_masked():
    values = np.where(np.abs(LAT) < 15, -9999, draw())
    assert "-9999" in shw.load_sky(values, ordering="ring", smooth=12, nside=16).warnings[0]
    assert shw.load_sky(values, ordering="ring", cut=20, smooth=12, nside=16).warnings == ()


def test_an_upgraded_map_on_its_own_grid_is_that_map():
    values = draw(nside=16)
    upgraded, plain = analysed(healpy.ud_grade(values, 64), nside=16), analysed(values)
    assert (upgraded.warnings, upgraded.global_p) == ((), plain.global_p)


def lognormal(width):
    return np.exp(width * draw() / draw().std())


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
@pytest.mark.parametrize(
    "values",
    [
        lognormal(1) / (np.abs(np.sin(np.radians(LAT))) + 0.05),
        cut(lognormal(0.7) / (np.abs(np.sin(np.radians(LAT))) + 0.05)),
        np.random.default_rng(0).poisson(20 * lognormal(1.5)),
        cut(np.random.default_rng(0).poisson(0.3 * lognormal(0.6))),
    ],
    ids=["dust", "dust with a cut", "counts", "sparse counts"],
)
def test_dust_and_galaxy_counts_are_far_from_gaussian(values, wavelet):
    assert "far from Gaussian" in analysed(values, wavelet).verdict


@pytest.mark.parametrize("wavelet", ["haar", "hat", "needlet"])
@pytest.mark.parametrize(
    "planted", [spot(-400), spot(500, (60, 27), 6)], ids=["far from the edge", "near it"]
)
def test_a_spot_in_the_file_is_found(planted, wavelet):
    result = analysed(cut(draw() + 10 * white(0) + planted), wavelet)
    assert (result.verdict[:12], result.warnings) == ("Not Gaussian", ())


def test_a_null_that_was_fitted_to_another_map_says_so():
    sky, alike, brighter = (shw.load_sky(one, ordering="ring") for one in (draw(), draw(1), 2 * draw(2)))
    null = shw.simulate(sky, n=99, progress=False)
    assert shw.compare(sky, null).model.description.startswith("spectrum fitted to the map")
    assert "fitted to another map" in shw.compare(alike, null).model.description
    (warning,) = shw.compare(brighter, null).warnings
    assert ("fitted to another map" in warning, "foregrounds" in warning) == (True, False)


def test_a_null_for_sampled_pixels_is_seen_not_to_suit_an_averaged_map():
    sky, models = histories.case("averaged beforehand", 128, 0)
    model = replace(shw.make_model(sky, **models["given"]), pixels=WINDOWED)
    warning = examine(sky, model).cause.message
    assert "is for sampled pixels" in warning


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
def test_a_constant_factor_is_called_one(tmp_path, wavelet):
    path = write_fits(tmp_path / "cl.fits", {"power spectrum": CL / 100}, ORDERING=None)
    (warning,) = analysed(draw(), wavelet, {"spectrum": path, "beam": 4}).warnings
    assert ("constant factor" in warning, "spectrum_kind" in warning) == (True, False)


@pytest.mark.parametrize("function", [shw.analyse, shw.statistics, shw.simulate, shw.make_model])
@pytest.mark.parametrize("given", ["wmap-masked", np.ones(768)])
def test_what_is_no_sky_is_sent_to_load_sky(function, given):
    with pytest.raises(shw.ShwError, match=r"takes a Sky.*load_sky\("):
        function(given)


@pytest.mark.parametrize(("p", "error"), [(0.01, 0.19), (0.97, 0.1)])
def test_an_interval_for_p_lies_between_0_and_1(small, small_null, p, error):
    result = shw.compare(small, small_null)
    text = "global p = " + shw.Result(small, small_null, result.table, p, error, 0.5).p_text
    low, high = map(float, text.split("from ")[1].strip(")").split(" to "))
    assert 0 < low <= p <= high <= 1
