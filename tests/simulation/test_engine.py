from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import shw_core as shw
from shw_core.families import Haar
from shw_core.families.haar import batch
from shw_core.model.model import WINDOWED, on_grid, variance_by_degree
from shw_core.simulation import backends
from shw_core.simulation import runner as simulation
from shw_core.simulation.job import make_job
from shw_core.simulation.normals import fill_normals
from shw_core.simulation.simulator import Simulator
from shw_core.sky import measure
from shw_core.sphere import harmonics


def drawn(simulator, blocks):
    return np.concatenate([block.skies[:-1].T * block.unit for block in map(simulator.draw, range(blocks))])


def pixel_moments(values):
    observed = values[np.isfinite(values)]
    return [stats.kstat(observed, order) / stats.kstat(observed, 2) ** (order / 2) for order in (3, 4)]


def check_against_numpy(sky, model, angles, tolerance, average=False):
    """Draw a block, and pass its last sky through both the kernel and the float64 path."""
    simulator = Simulator(make_job(sky, model, 20, angles, 0, average))
    block, values = simulator.draw(0), np.full(sky.mask.size, np.nan)
    values[simulator.layout.pixels] = block.skies[:-1, -1].astype(float) * block.unit
    record = simulator.analyser(block)["haar"][-1]
    steps = {name: getattr(sky, name) for name in ("min_coverage", "remove_dipole", "axis")}
    plain = shw.load_sky(values, ordering="nested", **steps)
    assert np.isfinite(record["value"]).any()
    assert_allclose(record["value"], shw.statistics(plain, angles)["value"], atol=tolerance, rtol=tolerance)
    assert_allclose(record["pixel"], pixel_moments(plain.observed), atol=tolerance)
    assert_allclose(
        record["variance"], measure.variances(plain, Haar(plain.nside), (angles[0], sky.axis)), rtol=1e-3
    )
    if average:
        assert_allclose(record["average"], measure.averaged(plain, Haar(sky.nside)), atol=tolerance)


@pytest.mark.parametrize("nside", [4, 16, 32, 64, 128])
@pytest.mark.parametrize("options", [{}, {"min_coverage": 0.4, "remove_dipole": True}, {"axis": (50, 20)}])
def test_the_kernel_agrees_with_numpy(nside, options):
    holes = np.random.default_rng(0).random(12 * nside**2) > (0.2 if "min_coverage" in options else 0)
    sky = shw.load_sky("gaussian", nside=nside, cut="dmr", mask=holes, ordering="nested", **options)
    check_against_numpy(sky, shw.make_model(sky), [0, 30, 47.5], 1e-4, average=nside == 16)


def test_many_angles_on_a_grid_of_several_tiles_agree_with_numpy():
    sky = shw.load_sky("gaussian", nside=128, cut=20)
    check_against_numpy(sky, sky.model, range(0, 90, 7), 1e-4)


@pytest.mark.parametrize("scale", [1e-12, 1e-40, 1e30])
def test_the_kernel_is_safe_in_any_unit(small, scale):
    model = shw.make_model(small, spectrum=shw.make_model(small).spectrum * scale, noise=10 * scale**0.5)
    check_against_numpy(small, model, [0], 1e-4)


def test_float32_does_not_drift_at_nside_1024():
    sky = shw.load_sky(np.arange(12 * 1024**2, dtype=np.float32), ordering="nested", cut=20)
    check_against_numpy(sky, shw.make_model(sky, spectrum="scdm", beam=2, noise=1), [30], 2e-5)


@pytest.mark.parametrize("kept", [1, 0])
def test_tables_beyond_the_budget_are_rebuilt_alike(small, monkeypatch, kept):
    whole = shw.simulate(small, n=40, progress=False)
    monkeypatch.setattr(batch, "_TABLE_BYTES", kept * 4 * small.mask.size)
    xr.testing.assert_identical(shw.simulate(small, n=40, progress=False), whole)


def test_threads_are_capped_by_the_memory_budget(small):
    simulator = Simulator(make_job(small, shw.make_model(small), 20, [0], 0, False))
    assert 1 == simulator.threads_within(0) < simulator.threads_within(backends.MEMORY_BUDGET)


def test_normals_are_normal_and_independent():
    sample = np.empty(1_000_001, np.float32)
    fill_normals(sample, np.random.default_rng(0))
    assert stats.kstest(sample, "norm").pvalue > 0.001
    assert abs(stats.kurtosis(sample.astype(float))) < 4 * np.sqrt(24 / sample.size)
    first, second = sample[: 2**17].reshape(2, -1)  # these share their radii
    assert abs(np.corrcoef(first**2, second**2)[0, 1]) < 4 / np.sqrt(first.size)


def test_skies_have_the_models_spectrum():
    import healpy

    sky = shw.load_sky("gaussian", nside=16, cut=0)
    model = shw.make_model(sky, noise=20)
    simulator = Simulator(make_job(sky, model, 20, [0], 0, False))
    maps = drawn(simulator, 25)
    measured = np.mean([healpy.anafast(values, lmax=24) for values in maps], axis=0)
    expected = (model.spectrum * model.beam**2)[:25] * harmonics.pixel_window(
        16, 25
    ) ** 2 + 400 * 4 * np.pi / 3072
    errors = np.sqrt(2 / (2 * np.arange(25) + 1) / len(maps))
    assert (np.abs(measured / expected - 1) < 4 * errors).all()


def test_uneven_noise_lands_on_its_own_pixels(small):
    sigma = np.random.default_rng(0).uniform(1, 10, small.mask.size)
    sky = shw.load_sky(small.values, mask=small.mask, ordering="nested")
    simulator = Simulator(
        make_job(sky, shw.make_model(sky, spectrum=np.zeros(9), noise=sigma), 20, [0], 0, False)
    )
    maps = drawn(simulator, 60)
    assert_allclose(maps.std(axis=0), sigma[simulator.layout.pixels], rtol=0.12)


def test_power_beyond_the_grid_becomes_white_noise():
    model = replace(shw.make_model(shw.load_sky("wmap")), pixels=WINDOWED)
    spectrum, noise = on_grid(model, 32)
    window = harmonics.pixel_window(32, model.spectrum.size) * model.beam
    total = variance_by_degree(model.spectrum * window**2).sum() + model.noise**2
    assert spectrum.size == 96
    assert variance_by_degree(spectrum).sum() + noise**2 == pytest.approx(total)


def test_the_seed_alone_fixes_the_null(small):
    serial, threaded, other = (
        shw.simulate(small, n=333, seed=seed, workers=workers, progress=False)
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    xr.testing.assert_identical(serial, threaded)
    assert not serial["order"].equals(other["order"])


def test_a_sky_is_the_same_in_a_longer_run_and_at_more_angles(small):
    model = shw.make_model(small)
    short = simulation.run(make_job(small, model, 70, [30], 0, False))
    long = simulation.run(make_job(small, model, 200, [0, 30], 0, False))
    np.testing.assert_array_equal(short["value"][:, 0], long["value"][:70, 1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"n": 5}, "number of skies"),
        ({"n": 10**9}, "number of skies"),
        ({"n": 10**6, "angles": range(360)}, "limit"),
        ({"angles": np.linspace(0, 90, 500)}, "360 angles"),
        ({"angles": [np.nan]}, "angle"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
    ],
)
def test_limits(small, options, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.simulate(small, **options)
