"""The local f_NL: its tables, its bound, and the skies that carry it."""

import numpy as np
import pytest

import shw_core as shw
from shw_core.files import shipped
from shw_core.model import primordial
from shw_core.model.physical import PhysicalSkies
from shw_core.sphere import grid, harmonics
from support import codes, gaussian_map, numbers

# From a separate implementation, for Planck 2018's ΛCDM.
BISPECTRUM = {
    (2, 10, 10): -0.140,
    (10, 10, 10): -0.01255,
    (4, 60, 60): -0.002740,
    (40, 60, 80): -1.730e-5,
    (2, 200, 200): -0.00281,
    (200, 200, 200): 1.19e-6,
}
BOUNDS = {20: 536, 47: 186, 64: 134.5, 95: 92.1, 191: 46.8, 256: 34.2}


@pytest.mark.parametrize("lmax", primordial.TABLES)
def test_every_table_gives_the_reference_bispectrum(lmax):
    functions = primordial.transfers("lcdm", lmax)
    for (first, second, third), expected in BISPECTRUM.items():
        if third <= lmax:
            assert primordial.bispectrum(functions, first)[second, third] == pytest.approx(expected, rel=0.03)


def test_standard_cdm_meets_the_sachs_wolfe_limit_on_large_scales():
    spectrum, limit = shipped.spectrum("scdm"), -6 / 2.7255e6
    expected = limit * (2 * spectrum[2] * spectrum[4] + spectrum[4] ** 2)
    assert primordial.bispectrum(primordial.transfers("scdm", 47), 2)[4, 4] == pytest.approx(
        expected, rel=0.2
    )


@pytest.mark.parametrize(("lmax", "expected"), BOUNDS.items())
def test_the_bound_on_a_full_sky(lmax, expected):
    functions, spectrum = primordial.transfers("lcdm", lmax), shipped.spectrum("lcdm")
    assert primordial.least_error(functions, np.ones(lmax + 1), spectrum) == pytest.approx(expected, rel=0.01)


def test_the_count_of_triangles_is_the_integral_of_three_legendre_polynomials():
    cosines, weights = np.polynomial.legendre.leggauss(30)
    legendre = np.polynomial.legendre.legvander(cosines, 11) * (2 * np.arange(12) + 1)
    expected = np.einsum("x,x,xa,xb->ab", weights, legendre[:, 5], legendre, legendre) / (8 * np.pi)
    assert primordial.triangles(5, 12)[2:, 2:] == pytest.approx(expected[2:, 2:], abs=1e-9)


@pytest.mark.parametrize("bands", [((2, 4), (10, 20), (10, 20)), ((8, 16),) * 3])
def test_the_mean_bispectrum_of_full_skies_meets_the_formula_with_its_sign(bands):
    lmax, spectrum, rng = 23, shipped.spectrum("lcdm")[:24], np.random.default_rng(0)
    functions, ell = primordial.transfers("lcdm", lmax), np.arange(lmax + 1)
    windows = [((low <= ell) & (ell < high)).astype(float) for low, high in bands]
    by_first = (
        primordial.triangles(at, 24) * primordial.bispectrum(functions, at) for at in range(*bands[0])
    )
    expected = sum(windows[1] @ counted @ windows[2] for counted in by_first)

    def product(alm):
        return (
            4
            * np.pi
            * np.prod([harmonics.synthesize(harmonics.filtered(alm, w), 16) for w in windows], axis=0).mean()
        )

    slopes, sigmas = [], harmonics.alm_sigmas(spectrum)
    for _ in range(300):
        alm = (sigmas * rng.standard_normal(sigmas.size)).view(complex)
        term = primordial.non_gaussian_part(functions, alm, spectrum)
        slopes.append((product(alm + term) - product(alm - term)) / 2)
    assert expected < 0
    assert np.mean(slopes) == pytest.approx(expected, abs=3.5 * np.std(slopes) / 300**0.5)
    assert np.std(slopes) / 300**0.5 < 0.04 * -expected


def test_the_bound_of_the_bundled_sky():
    sky = shw.load_sky("wmap-masked")
    skies = PhysicalSkies(sky.model, sky.footprint)
    assert (skies.bound, skies.cosmology, skies.findings) == (pytest.approx(115, rel=0.02), "lcdm", ())


def added(sky):
    return shw.inject(sky, "fnl", 1).values - sky.values


def test_the_signal_takes_the_steps_that_its_sky_took(small):
    lowered = shw.load_sky(small, smooth=15, nside=8)
    alone = shw.load_sky(added(small), ordering="nested", mask=small.mask, smooth=15, nside=8)
    assert added(lowered)[lowered.mask] == pytest.approx(alone.values[lowered.mask], abs=1e-9)
    assert np.nanstd(alone.observed) > 1e-4


def test_a_real_map_is_offered_a_simulated_one():
    wmap = shw.load_sky("wmap-masked", nside=16, min_coverage=0.5)
    with pytest.raises(shw.ShwError, match=r"'gaussian'.*simulated_like\(sky\)"):
        shw.inject(wmap, "fnl", 100)
    twin = shw.simulated_like(wmap, seed=3)
    assert (twin.simulated, twin.steps, twin.min_coverage) == (True, wmap.steps, 0.5)
    assert (np.isfinite(added(twin)) == wmap.mask).all()
    result = shw.analyse(shw.inject(twin, "fnl", 100), n=100, progress=False)
    assert "fnl-lacks-trispectrum" in codes(result)
    assert result.warnings == ()


def test_a_simulated_sky_that_was_smoothed_is_tested_like_its_map(small):
    twin = shw.simulated_like(smoothed := shw.load_sky(small, smooth=12))
    assert (twin.mask == smoothed.mask).all()
    assert shw.analyse(twin, n=100, progress=False).warnings == ()


def test_what_cannot_have_fnl_is_refused():
    sky = shw.load_sky(gaussian_map(16), ordering="nested", unit="uK")
    simulations = [gaussian_map(16, seed) for seed in range(1, 21)]
    for options, cause in (
        ({}, "fitted to the map"),
        ({"spectrum": np.ones(100)}, "spectrum of the CMB, without the beam"),
        ({"simulations": simulations}, "finished maps"),
    ):
        with pytest.raises(shw.ShwError, match=cause):
            shw.power(sky, "fnl", [100], model=shw.make_model(sky, **options), n=20, progress=False)


def test_what_is_approximated_is_noted(small):
    skies = PhysicalSkies(shw.make_model(small, spectrum_q=16), small.footprint)
    assert numbers(skies, "transfers-borrowed") == {
        "cosmology": "scdm",
        "departure": pytest.approx(0.266, 0.01),
    }
    usual = PhysicalSkies(small.model, small.footprint).transfers(20)
    ratio = primordial.bispectrum(skies.transfers(20), 4)[10, 10] / primordial.bispectrum(usual, 4)[10, 10]
    assert ratio == pytest.approx((16 / 18) ** 4)

    fine = shw.load_sky(np.random.default_rng(0).standard_normal(12 * 256**2), ordering="nested", unit="uK")
    model = shw.make_model(small, spectrum="lcdm", beam=0, noise=0)
    assert grid.nside_of(fine.mask.size) * 3 > primordial.LMAX
    assert numbers(PhysicalSkies(model, fine.footprint), "fnl-stops")["lmax"] == primordial.LMAX
