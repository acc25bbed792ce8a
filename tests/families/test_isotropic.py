import healpy
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import orientation
import shw_core as shw
from shw_core.families import choose
from shw_core.families.isotropic import windows
from shw_core.sphere import frames, grid, harmonics, masks
from support import gaussian_map, numbers, pixel_vectors

FAMILIES = pytest.mark.parametrize("wavelet", ["hat", "needlet"])
VALUES, MASK = gaussian_map(16), masks.galactic_cut(16, "dmr")


def measured(values, wavelet, **options):
    return shw.statistics(
        shw.load_sky(values, ordering="nested", **{"mask": MASK} | options), wavelet=wavelet
    )


@pytest.mark.parametrize("arcminutes", [13.7, 300, 1050, 3600])
def test_the_hat_has_zero_mean_and_unit_energy(arcminutes):
    radius, theta = np.radians(arcminutes / 60), np.pi * np.linspace(0, 1, 400_001) ** 2
    profile, area = windows.hat_profile(theta, radius), 2 * np.pi * np.sin(theta)
    assert np.trapezoid(profile * area, theta) == pytest.approx(0, abs=1e-6)
    assert np.trapezoid(profile**2 * area, theta) == pytest.approx(1, abs=1e-6)
    window = windows.hat_window(radius, 4000)
    assert (window**2 * (2 * np.arange(4000) + 1)).sum() / (4 * np.pi) == pytest.approx(1, abs=1e-6)


def test_needlets_square_to_one_and_rebuild_a_band_limited_map():
    bands = [windows.needlet_window(j, 33) for j in range(6)]
    assert_allclose(np.sum(np.square(bands), axis=0)[1:], 1, atol=1e-12)
    sigmas = harmonics.alm_sigmas(np.append(0, np.ones(32)))
    alm = (sigmas * np.random.default_rng(0).standard_normal(sigmas.size)).view(complex)
    values = harmonics.synthesize(alm, 128)
    rebuilt = sum(harmonics.smooth(harmonics.smooth(values, band), band) for band in bands)
    assert np.std(rebuilt - values) < 1e-3 * values.std()


@FAMILIES
def test_agreement_with_a_plain_healpy_script(wavelet):
    family, table = choose(wavelet, 16), measured(VALUES, wavelet)
    ring, mask = grid.to_ring(VALUES), grid.to_ring(MASK)
    cleaned = np.where(mask, healpy.remove_dipole(np.where(mask, ring, healpy.UNSEEN)), 0)
    alm, mask_alm = (healpy.map2alm(values, lmax=47, iter=0) for values in (cleaned, mask * 1.0))
    theta = np.linspace(0, np.pi, 20_001)
    for scale in family.scales:
        energy, nside = healpy.beam2bl(family.profile(scale, theta) ** 2, theta, 47), family.grid_of(scale)
        kept = healpy.alm2map(healpy.almxfl(mask_alm, energy / energy[0]), nside, lmax=47) >= 0.9
        filtered = healpy.alm2map(healpy.almxfl(alm, family.window(scale, 48)), nside, lmax=47)[kept]
        extremes = (np.array([filtered.min(), filtered.max()]) - filtered.mean()) / filtered.std(ddof=1)
        expected = [stats.skew(filtered, bias=False), stats.kurtosis(filtered, bias=False), *extremes]
        assert_allclose(table["value"].sel(scale=scale), expected, atol=1e-8)


@FAMILIES
def test_masked_values_an_offset_and_a_dipole_have_no_effect(wavelet):
    xr.testing.assert_equal(measured(np.where(MASK, VALUES, 1e12), wavelet), measured(VALUES, wavelet))
    dirty = 1e-6 * (VALUES + pixel_vectors(16) @ [3000, 100, -700]) + 2.7
    xr.testing.assert_allclose(
        measured(dirty, wavelet)["value"], measured(VALUES, wavelet)["value"], atol=1e-7
    )


@FAMILIES
def test_turning_map_and_mask_together_hardly_moves_the_statistics(wavelet):
    assert orientation.isotropic_shifts(4, wavelet, tilted=False).median() < 0.15


def test_the_coldest_point_is_galactic_in_any_frame():
    spot = frames.convert(grid.vector(209, -57), "galactic", "ecliptic")
    values = VALUES - 900 * np.exp((pixel_vectors(16) @ spot - 1) / 0.01)
    at = measured(values, "hat", frame="ecliptic", mask=None).sel(statistic="coldest", scale=400)
    assert grid.vector(at["lon"].item(), at["lat"].item()) @ grid.vector(209, -57) > np.cos(np.radians(3))


@FAMILIES
def test_one_dataset_on_any_number_of_workers_and_through_a_file(small, wavelet, tmp_path):
    null = shw.simulate(small, n=333, wavelet=wavelet, workers=1, keep_samples=True, progress=False)
    shw.simulate(
        small, n=333, wavelet=wavelet, workers=3, keep_samples=True, output=tmp_path / "n.nc", progress=False
    )
    xr.testing.assert_identical(null, shw.load_null(tmp_path / "n.nc"))
    assert (
        shw.compare(small, null).global_p
        == shw.analyse(small, n=333, wavelet=wavelet, progress=False).global_p
    )


def test_both_families_detect_five_percent_of_gaussian_skies_and_a_quadratic_term(small):
    table = shw.power(
        small, "quadratic", [0, 1], wavelet=["hat", "needlet"], n=2000, trials=600, progress=False
    )
    power = table["power"].sel(approach=["hat", "needlet"])
    assert_allclose(power[0], 0.05, atol=3 * np.sqrt(0.05 * 0.95 * (1 / 600 + 1 / 2000)))
    assert (power[1] > table["power"].sel(approach="paper")[1]).all()


def test_scales_that_the_mask_empties_are_undefined_and_explained(small):
    result = shw.analyse(shw.load_sky(small, cut=65), wavelet="hat", n=40, progress=False)
    assert result.table["value"].sel(scale=1050).isnull().all()
    assert 0 < result.n_statistics < 32
    assert "R = 1050′" in numbers(result, "few-coefficients")["scales"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"wavelet": "hat", "scales": [100]}, "finer than the map"),
        ({"wavelet": "needlet", "scales": [5]}, "finer than the map"),
        ({"wavelet": "needlet", "scales": [2.5]}, "whole numbers"),
        ({"wavelet": "hat", "scales": [np.nan]}, "finite numbers"),
        ({"wavelet": "hat", "angles": [0, 30]}, "no orientation, so leave out angles"),
        ({"wavelet": "hat", "average": True}, "leave out average"),
        ({"wavelet": "hat", "min_energy": 1.5}, "below 1"),
        ({"scales": [300]}, "haar has no use for scales"),
        ({"wavelet": "morlet"}, "no wavelet 'morlet'"),
    ],
)
def test_an_option_that_a_family_cannot_use(small, options, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.analyse(small, **options)
