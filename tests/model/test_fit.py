"""The fitted null, and the warnings that keep a mistake from passing as a discovery."""

import healpy
import numpy as np
import pytest
from scipy import stats

import histories
import shw_core as shw
from shw_core.model import bands, pixel_kinds
from shw_core.model.model import variance_by_degree
from shw_core.sky import measure
from shw_core.sphere import grid
from support import gaussian_map, numbers, pixel_vectors, warning_codes

VALUES = gaussian_map(32)
MODEL = {"spectrum": "scdm", "beam": 7, "noise": 10}


def analysed(values, model=MODEL, **options):
    sky = shw.load_sky(values, **({"ordering": "nested", "cut": 20} | options))
    return shw.analyse(sky, shw.make_model(sky, **model), n=300, progress=False)


@pytest.mark.parametrize(
    ("origin", "nside", "family"),
    [
        ("7° beam, no noise", 64, "haar"),
        ("7° beam, 90 µK noise", 32, "haar"),
        ("masked with holes", 16, "haar"),
        ("7° beam, 90 µK noise", 32, "hat"),
        ("flat spectrum", 32, "minkowski"),
    ],
)
def test_false_alarms_come_at_the_stated_rate(origin, nside, family):
    skies = (histories.case(origin, nside, seed)[0] for seed in range(30))
    results = [
        shw.analyse(sky, n=99, seed=seed, family=family, progress=False) for seed, sky in enumerate(skies)
    ]
    p = np.array([result.global_p for result in results])
    assert stats.binomtest(int((p <= 0.05).sum()), p.size, 0.05).pvalue > 0.005
    assert stats.kstest(p, "uniform").pvalue > 0.005
    assert sum(bool(result.warnings) for result in results) <= 1


def test_no_power_leaks_into_the_finest_scale_of_a_smooth_map():
    result = analysed(gaussian_map(64, noise=0.0), {})
    finest = measure.variances(result.sky, result.wavelet)[-1]
    assert finest / result.null["variance_order"].sel(j=6, position=150).values == pytest.approx(1, abs=0.1)


def test_the_fit_finds_white_noise_and_leaves_known_noise_alone():
    sky = shw.load_sky(gaussian_map(32, noise=50.0), ordering="nested", cut=20)
    assert shw.make_model(sky).noise == pytest.approx(50, rel=0.05)
    assert shw.make_model(sky, noise=50).noise == pytest.approx(50, rel=0.05)


def test_the_fitted_verdict_does_not_depend_on_the_unit():
    assert analysed(VALUES * 1e-6 + 2.7, {}).global_p == pytest.approx(
        analysed(VALUES, {}).global_p, abs=0.02
    )


def test_the_right_model_draws_no_warning():
    assert analysed(VALUES).warnings == ()


@pytest.mark.parametrize(
    ("values", "model", "code", "expected"),
    [
        (VALUES / 1000, MODEL, "variance-unlike-model", {"mistake": "unit", "unit": "mK"}),
        (VALUES, MODEL | {"beam": 3}, "variance-unlike-model", {}),
        (grid.to_ring(VALUES), MODEL, "ordering-doubted", {"role": "map", "likely": "ring"}),
        (grid.to_ring(VALUES), {}, "ordering-doubted", {"role": "map", "likely": "ring"}),
        (VALUES + 3300 * pixel_vectors(32)[:, 0], MODEL, "dipole-left-in", {}),
        (VALUES + 150 * pixel_vectors(32)[:, 2], {}, "dipole-left-in", {}),
        (np.where(pixel_vectors(32)[:, 2] > 0.8, 0, VALUES), {}, "region-filled", {"value": 0}),
    ],
)
def test_mistakes_draw_a_warning_and_no_discovery(values, model, code, expected):
    result = analysed(values, model)
    assert code in warning_codes(result)
    assert numbers(result, code).items() >= expected.items()
    assert result.conclusion != "inconsistent"


def test_nested_read_as_ring_draws_a_warning():
    sky = shw.load_sky(VALUES, ordering="ring")
    assert warning_codes(sky)[0] == "ordering-doubted"
    assert numbers(sky, "ordering-doubted").items() >= {"role": "map", "likely": "nested"}.items()


def test_galaxy_counts_work():
    counts = np.random.default_rng(0).poisson(400 * (1 + VALUES / 2000))
    result = analysed(counts, {})
    assert (result.n_statistics, result.warnings) == (99, ())


@pytest.mark.parametrize("given", ["nothing", "level", "maps"])
def test_the_large_scales_of_a_noisy_map_are_fitted_too(given):
    """Minkowski's boundary measures them, so a wrong fit there fails Gaussian maps."""
    sigma, ell = np.full(12 * 32**2, 200.0), np.arange(5, 18)
    noise = {"level": {"noise": 200}, "maps": {"noise_simulations": lambda k: histories.noise(sigma, 99 + k)}}
    ratios = []
    for seed in range(8):
        clean = histories.sampled(32, seed)
        sky = shw.load_sky(clean + histories.noise(sigma, seed), ordering="ring", cut=20)
        model = shw.make_model(sky, **noise.get(given, {}))
        true = healpy.anafast(clean, lmax=17)[ell]
        ratios.append((2 * ell + 1) @ model.spectrum[ell] / ((2 * ell + 1) @ true))
    assert np.sqrt(np.mean(np.log(ratios) ** 2)) < 0.5  # the noise alone leaves 0.2; single pixels give 1.8


@pytest.mark.parametrize("slope", [0, 2])
def test_the_large_scales_of_a_flat_or_rising_spectrum_are_fitted_too(slope):
    """Minkowski's boundary at 640′ measures 12 ≤ l < 32, so a fit must follow those closely."""
    ell, errors = np.arange(12, 32), []
    for seed in range(5):
        sky = shw.load_sky(histories.power_law(32, seed, slope), ordering="ring", cut=20)
        fitted = shw.make_model(sky).spectrum[ell]
        errors.append(np.log((2 * ell + 1) @ fitted / ((2 * ell + 1) @ ell**slope)))
    chance = np.sqrt(2 / (0.66 * np.sum(2 * ell + 1)))
    assert np.sqrt(np.mean(np.square(errors))) < 2 * chance


def test_the_coupling_of_the_bands_is_the_mean_of_healpys_masked_skies():
    observed, spectrum = np.abs(pixel_vectors(8)[:, 2] - 0.2) > 0.3, np.arange(48.0)
    blank = shw.load_sky(gaussian_map(8), ordering="nested", mask=observed)

    def measured(seed):
        values = healpy.reorder(histories.power_law(8, seed, 1, 47), r2n=True)
        power = healpy.anafast(healpy.reorder(values * observed, n2r=True), lmax=11, iter=0)
        return in_band @ variance_by_degree(power)

    standardised = pixel_kinds.Standardised(blank, np.zeros(()), None)
    in_band = bands._bands(12, observed.mean())
    responses = bands.WithBands(standardised.filters(48), standardised, 48).responses(1)[-len(in_band) :]
    skies = np.array([measured(seed) for seed in range(400)])
    errors = (responses @ variance_by_degree(spectrum) - skies.mean(axis=0)) / stats.sem(skies)
    assert np.abs(errors).max() < 3.5


def test_only_a_map_like_noise_counts_as_rising():
    def rises(ring):
        return bands.rises(shw.load_sky(ring, ordering="ring", cut=20).observed)

    assert all(rises(histories.power_law(nside, seed)) for nside in (16, 32, 64) for seed in range(5))
    assert not any(rises(histories.sampled(nside, seed)) for nside in (16, 32, 64) for seed in range(5))
