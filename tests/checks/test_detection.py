"""Gaussian maps that no drawn sky can stand for are never condemned; maps that are not Gaussian still are."""

from dataclasses import replace

import healpy
import numpy as np
import pytest

import histories
import shw_core as shw
from shw_core.checks.detection import examine
from shw_core.model.model import WINDOWED
from support import codes, numbers, warning_codes, write_fits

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
    "Stokes Q with no name": (lambda seed: stokes(seed)[1], "haar", "directional-structure", {}),
    "filled, less its mean": (
        lambda seed: np.where(PLANE, 0, draw(seed) + 20) - 13,
        "hat",
        "region-filled",
        {"value": -13},
    ),
    "a sentinel": (
        lambda seed: np.where(PLANE, -9999, draw(seed)),
        "haar",
        "region-filled",
        {"value": -9999},
    ),
    "three sentinels": (
        lambda seed: np.where(np.arange(LON.size) % 5000, draw(seed), 999),
        "haar",
        "region-filled",
        {"value": 999, "count": 3},
    ),
    "rounded, and filled": (
        lambda seed: np.where(PLANE, 1, draw(seed) // 40),
        "haar",
        "region-filled",
        {"value": 1},
    ),
    "filled, then smoothed": (
        lambda seed: smoothed(np.where(PLANE, 0, draw(seed, beam=0))),
        "haar",
        "holes-painted",
        {},
    ),
    "smoothed after masking": (
        lambda seed: smoothed(cut(draw(seed, beam=0) + 300)),
        "haar",
        "mask-edge",
        {},
    ),
    "high-pass": (
        lambda seed: draw(seed, CL * (ELL >= 30), 2),
        "minkowski",
        "map-filtered",
        {"high_pass": True},
    ),
    "upgraded": (
        lambda seed: healpy.ud_grade(draw(seed, nside=16), NSIDE),
        "haar",
        "pixels-repeated",
        {"nside": 16},
    ),
    "upgraded, with noise": (
        lambda seed: healpy.ud_grade(draw(seed, nside=16), NSIDE) + 3 * white(seed),
        "haar",
        "map-interpolated",
        {},
    ),
    "resampled": (
        lambda seed: draw(seed)[
            healpy.ang2pix(NSIDE, *healpy.Rotator(coord="GC")(LON, LAT, lonlat=True), lonlat=True)
        ],
        "haar",
        "map-resampled",
        {},
    ),
    "rounded to 20 µK": (
        lambda seed: cut(20 * np.round(draw(seed, beam=10) / 20)),
        "haar",
        "map-rounded",
        {"step": 20},
    ),
    "rounded to a few levels": (
        lambda seed: cut(np.round(draw(seed) / 150) / 8 + 3),
        "haar",
        "map-rounded",
        {"step": 0.125},
    ),
    "smoothed uneven noise": (
        lambda seed: cut(smoothed(draw(seed) + 400 * histories.depth(NSIDE) ** 2 * white(seed))),
        "haar",
        "uneven-variance",
        {},
    ),
}


@pytest.mark.parametrize("kind", GAUSSIAN)
def test_a_gaussian_map_that_no_null_can_match_gets_its_cause_named_and_is_not_condemned(kind):
    make, wavelet, code, expected = GAUSSIAN[kind]
    failed = [result for seed in range(3) if (result := analysed(make(seed), wavelet)).global_p <= 0.05]
    assert failed
    for result in failed:
        assert result.conclusion == "no-verdict"
        assert code in warning_codes(result)
        assert {name: numbers(result, code)[name] for name in expected} == pytest.approx(expected)
        assert "e-300" not in " ".join(result.warnings)


@pytest.mark.parametrize(("nside", "beam", "step"), [(32, 7, 20), (64, 7, 20), (32, 0, 100), (128, 10, 40)])
def test_a_rounded_map_is_given_no_other_reason(nside, beam, step):
    for seed in range(3):
        values = step * np.round(histories.sampled(nside, seed, beam) / step)
        sky = shw.load_sky(values, ordering="ring", cut=20)
        (found,) = [finding for finding in sky.findings if finding.severity != "note"] or [
            examine(sky, shw.make_model(sky)).cause
        ]
        assert (found.code, found.numbers) == ("map-rounded", {"step": step})


def test_fine_rounding_and_counts_hide_no_other_cause():
    stokes_q = shw.load_sky(np.round(stokes(0)[1] / 4), ordering="ring")
    assert examine(stokes_q, shw.make_model(stokes_q)).cause.code == "directional-structure"
    counts = shw.load_sky(np.random.default_rng(0).poisson(3, LON.size), ordering="ring")
    assert examine(counts, shw.make_model(counts)) == (None, True)


@pytest.mark.parametrize("nside", [16, 64])
def test_the_ordering_of_a_blue_map_is_not_doubted(nside):
    assert (
        warning_codes(shw.load_sky(histories.power_law(nside, 0, 2, 4 * nside), ordering="ring", cut=20))
        == []
    )


def test_a_spectrum_too_steep_to_fit_is_named_as_the_cause():
    for seed in range(3):
        sky = shw.load_sky(histories.power_law(NSIDE, seed, 5), ordering="ring", cut=20)
        result = shw.analyse(sky, family="hat", n=60, progress=False)
        assert set(warning_codes(result)) <= {"spectrum-rises"}
        assert result.conclusion != "inconsistent"
        cause = examine(sky, shw.make_model(sky)).cause
        assert (cause.code, cause.numbers["slope"]) == ("spectrum-rises", pytest.approx(5, abs=1))


def test_smoothed_noise_with_a_map_of_unsmoothed_noise_is_not_condemned():
    sigma = 200 * histories.depth(NSIDE)
    result = analysed(cut(smoothed(draw() + sigma * white(0))), model={"noise": sigma / 4})
    assert result.conclusion == "no-verdict"


@pytest.mark.parametrize("column", ["Q_POLARISATION", "U_POLARISATION"])
def test_stokes_parameters_get_no_verdict_whatever_their_p(tmp_path, column):
    healpy.write_map(tmp_path / "iqu.fits", stokes(0), dtype=float)
    sky = shw.load_sky(tmp_path / "iqu.fits", column=column, nside=8)
    sky.save(tmp_path / "saved.fits")
    for loaded in (sky, shw.load_sky(tmp_path / "saved.fits")):
        result = shw.analyse(loaded, n=40, progress=False)
        assert result.conclusion == "no-verdict"
        assert (warning_codes(result)[0], numbers(result, "spin-2")["column"]) == ("spin-2", column)


def test_a_fill_is_seen_before_the_map_is_smoothed_and_not_once_it_is_masked():
    values = np.where(np.abs(LAT) < 15, -9999, draw())
    sky = shw.load_sky(values, ordering="ring", smooth=12, nside=16)
    assert (warning_codes(sky)[0], numbers(sky, "region-filled")["value"]) == ("region-filled", -9999)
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
    result = analysed(values, wavelet)
    assert "far-from-gaussian" in codes(result)
    assert (result.conclusion != "consistent", codes(result, "no-verdict")) == (True, set())


@pytest.mark.parametrize("wavelet", ["haar", "hat", "needlet"])
@pytest.mark.parametrize(
    "planted", [spot(-400), spot(500, (60, 27), 6)], ids=["far from the edge", "near it"]
)
def test_a_spot_in_the_file_is_found(planted, wavelet):
    result = analysed(cut(draw() + 10 * white(0) + planted), wavelet)
    assert (result.conclusion, result.warnings) == ("inconsistent", ())


def test_a_null_that_was_fitted_to_another_map_says_so():
    sky, alike, brighter = (
        shw.load_sky(values, ordering="ring") for values in (draw(), draw(1), 2 * draw(2))
    )
    null = shw.simulate(sky, n=99, progress=False)
    assert shw.compare(sky, null).model.description.startswith("spectrum fitted to the map")
    assert "fitted to another map" in shw.compare(alike, null).model.description
    assert warning_codes(shw.compare(brighter, null)) == ["variance-of-another-map"]


def test_a_null_for_sampled_pixels_is_seen_not_to_suit_an_averaged_map():
    sky, models = histories.case("averaged beforehand", 128, 0)
    model = replace(shw.make_model(sky, **models["given"]), pixels=WINDOWED)
    cause = examine(sky, model).cause
    assert (cause.code, cause.numbers) == ("null-of-other-pixels", {"pixels": "sampled"})


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
def test_a_constant_factor_is_called_one(tmp_path, wavelet):
    path = write_fits(tmp_path / "cl.fits", {"power spectrum": CL / 100}, ORDERING=None)
    result = analysed(draw(), wavelet, {"spectrum": path, "beam": 4})
    assert warning_codes(result) == ["variance-unlike-model"]
    assert numbers(result, "variance-unlike-model")["mistake"] == "constant"


@pytest.mark.parametrize("function", [shw.analyse, shw.statistics, shw.simulate, shw.make_model])
@pytest.mark.parametrize("given", ["wmap-masked", np.ones(768)])
def test_what_is_no_sky_is_sent_to_load_sky(function, given):
    with pytest.raises(shw.ShwError, match=r"takes a Sky.*load_sky\("):
        function(given)


@pytest.mark.parametrize(("p", "error"), [(0.01, 0.19), (0.97, 0.1)])
def test_an_interval_for_p_lies_between_0_and_1(small, small_null, p, error):
    result = shw.compare(small, small_null)
    text = "global p = " + shw.Result(small, small_null, result.table, p, error, 0.5).p_text
    low, high = map(float, text.split("[")[1].removesuffix(" at 95%]").split(" to "))
    assert 0 <= low <= p <= high <= 1
