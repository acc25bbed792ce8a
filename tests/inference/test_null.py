from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import shw_core as shw
from shw_core.inference import bundled, ranks
from shw_core.simulation import runner as simulation
from shw_core.simulation.job import make_job
from support import ROOT


@pytest.fixture(scope="module")
def with_samples(small):
    return shw.simulate(small, n=1500, keep_samples=True, average=True, progress=False)


@pytest.fixture(scope="module")
def fresh(small_null):
    """Results for skies drawn by the float64 path, which shares no random numbers with the null."""
    return [shw.compare(shw.load_sky("gaussian", nside=16, seed=seed), small_null) for seed in range(400)]


def test_skies_are_ordered_by_value_and_ties_by_their_number():
    columns = np.random.default_rng(0).normal(size=(3, 500)).round(1).astype(np.float32)
    columns[0, :8] = [0.0, -0.0, np.inf, -np.inf, 1e-44, -1e-44, -0.0, 0.0]
    for given in (columns, np.asfortranarray(columns), columns.astype(float)):
        assert (ranks.in_order(given) == np.argsort(columns, kind="stable")).all()


def test_envelopes_are_the_samples_quantiles(with_samples):
    envelopes = shw.envelopes(with_samples)
    for level in (68, 95, 99):
        tails = [(100 - level) / 200, (100 + level) / 200]
        expected = np.quantile(with_samples["samples"], tails, axis=0, method="weibull")
        assert_allclose([envelopes[end].sel(level=level) for end in ("lower", "upper")], expected, atol=1e-6)


@pytest.mark.parametrize("angles", [[0], [30, 60], [0, 30, 60]])
def test_the_chance_is_a_count_of_skies(with_samples, angles):
    samples = with_samples["samples"].sel(angle=angles)
    edges = shw.envelopes(with_samples, angles).sel(level=99)
    outside = ((samples < edges["lower"]) | (samples > edges["upper"])).any(["angle", "statistic", "j", "m"])
    assert shw.chance_of_any_outside_99(with_samples, angles) == outside.mean().item()


def test_percentiles_follow_the_samples(small, with_samples):
    table = shw.compare(small, with_samples).table
    exact = 100 * (with_samples["samples"] < table["value"]).mean("simulation").where(
        table["value"].notnull()
    )
    assert abs(table["percentile"] - exact).max() < 0.7


def test_envelopes_cover_what_they_say(fresh):
    outside = np.array([result.table["outside"].values[result.table["value"].notnull()] for result in fresh])
    for level in (68, 95, 99):
        shares = (outside < level).mean(axis=1)
        error = shares.std() * np.sqrt(1 / len(fresh) + 1 / 2000)
        assert shares.mean() == pytest.approx(level / 100, abs=3.5 * error)


def test_the_global_p_is_uniform(fresh):
    assert stats.kstest([result.global_p for result in fresh], "uniform").pvalue > 0.01


def test_a_right_model_rarely_draws_a_warning(fresh):
    assert np.mean([bool(result.warnings) for result in fresh]) <= 0.01


@pytest.mark.parametrize("n", [100, 1000])
def test_a_glaring_signal_gets_the_smallest_p(n):
    sky = shw.inject(shw.load_sky("gaussian", nside=32), shw.Signal("spot", (40, 60)), 20_000)
    result = shw.analyse(sky, n=n, progress=False)
    assert result.global_p == 1 / (n + 1)
    assert result.conclusion == "inconsistent"
    assert "smallest" in result.verdict


def test_a_subset_of_angles_is_the_null_of_those_angles(small, small_null):
    alone = shw.compare(small, shw.simulate(small, n=2000, angles=[60], progress=False))
    subset = shw.compare(small, small_null, [60])
    xr.testing.assert_equal(alone.table, subset.table)
    assert alone.global_p == subset.global_p
    with pytest.raises(shw.ShwError, match="no skies at 45°"):
        shw.compare(small, small_null, [45])


def test_a_saved_null_is_whole_and_opens_in_plain_xarray(with_samples, tmp_path):
    shw.save_null(with_samples, tmp_path / "null.nc")
    xr.testing.assert_identical(shw.load_null(tmp_path / "null.nc"), with_samples)
    with xr.open_dataset(tmp_path / "null.nc") as plain:
        assert (plain.attrs["format_version"], plain.attrs["seed"]) == (4, 0)
        assert {"spectrum", "beam", "noise", "mask"} <= set(plain)


def test_a_stored_file_of_format_1_still_gives_its_results():
    """Never rebuild this file: it stands for what users have stored."""
    null = shw.load_null(ROOT / "tests" / "stored" / "null_v1.nc")
    sky = shw.load_sky(np.sin(np.arange(768.0) ** 2), ordering="nested", cut=20)
    result = shw.compare(sky, null)
    assert (result.n_simulations, result.n_statistics, result.average.n_statistics) == (200, 45, 15)
    assert_allclose(null["samples"].min("simulation"), null["order"].sel(position=1))
    assert (result.global_p, result.average.global_p) == pytest.approx((19 / 201, 10 / 201))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nside": 8}, "Nside 16"),
        ({"cut": 20}, "mask differs"),
        ({"min_coverage": 0.5}, "coverage"),
        ({"axis": (0, 0)}, "axis"),
        ({"remove_dipole": True}, "dipole"),
    ],
)
def test_a_null_that_does_not_fit_is_refused(small, small_null, options, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.compare(shw.load_sky(small, **options), small_null)


def test_other_files_are_refused(small_null, tmp_path):
    path = tmp_path / "null.nc"
    for dataset, cause in (
        (xr.Dataset({"x": ("x", [1])}), "not a null"),
        (small_null.assign_attrs(format_version=99), "version 99"),
        (small_null.drop_vars("score"), "lacks score"),
    ):
        dataset.to_netcdf(path)
        with pytest.raises(shw.ShwError, match=cause):
            shw.load_null(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(shw.ShwError, match="damaged"):
        shw.load_null(path)


@pytest.mark.parametrize("name", ["wmap-masked", "wmap", "gaussian"])
def test_bundled_skies_need_no_simulation(name, cache, monkeypatch):
    monkeypatch.setattr(simulation, "simulate_run", lambda *_, **__: pytest.fail("it simulated"))
    result = shw.analyse(shw.load_sky(name), angles=range(90))
    assert (result.n_simulations, result.warnings) == (10_000, ())
    assert result.average.n_statistics == result.n_statistics / 90
    assert result.sky.simulated == (name == "gaussian")
    assert result.sky.credit in str(result)


def test_only_a_bundled_null_that_may_match_is_read(monkeypatch):
    asked, read = [], bundled._null
    monkeypatch.setattr(bundled, "_null", lambda name: asked.append(name) or read(name))
    wmap = shw.load_sky("wmap")
    shifted = replace(wmap, mask=np.roll(wmap.mask, 1))  # as many pixels, but others
    jobs = [
        make_job(sky, wmap.model, 10_000, None, 0, False)
        for sky in (wmap, shifted, shw.load_sky("wmap", cut=20))
    ]
    assert [bundled.matching_null(job) is not None for job in jobs] == [True, False, False]
    assert asked == ["null_wmap_haar.nc"]


def test_a_changed_model_does_not_get_the_bundled_null(cache, monkeypatch):
    def simulating(*_, **__):
        raise InterruptedError

    monkeypatch.setattr(simulation, "simulate_run", simulating)
    sky = shw.load_sky("wmap")
    for options in ({"noise": 3}, {"beam": 0.3}, {"spectrum": "scdm"}):
        with pytest.raises(InterruptedError):
            shw.analyse(sky, shw.make_model(sky, **options))
