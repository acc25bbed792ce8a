"""The paper's results, and values from a separate implementation of the same method."""

import csv
import math

import pytest
import xarray as xr

import shw_core as shw
from support import numbers, printed_by, real, reference_rows, strict_json, warning_codes


def test_reference_statistics():
    with real("reference_statistics.csv").open() as file:
        rows = list(csv.DictReader(file))
    tables = {}
    for row in rows:
        if row["map"] not in tables:
            mask = real(row["mask"]) if row["mask"] else None
            sky = shw.load_sky(real(row["map"]), mask=mask, min_coverage=float(row["min_coverage"]))
            tables[row["map"]] = shw.statistics(sky, [0, 30, 45, 60])["value"]
        at = {
            "angle": float(row["angle"]),
            "statistic": row["statistic"],
            "j": int(row["j"]),
            "m": int(row["m"]),
        }
        assert tables[row["map"]].sel(at).item() == pytest.approx(float(row["value"]), abs=1e-5), row
    assert len(rows) == 174


def test_the_preset_gives_the_papers_chance_and_the_bundled_null(tmp_path):
    path = tmp_path / "null.nc"
    out = printed_by(
        "simulate", "--preset", "paper", "-n", 10000, "--angles", "0,30,60", "-o", path, "--json"
    )
    printed = strict_json(out)
    assert (printed["n_simulations"], printed["n_statistics"]) == (10000, 126)
    assert printed["chance_of_any_outside_99"] == pytest.approx(0.69, abs=0.03)
    bundled = shw.analyse(shw.load_sky("gaussian")).null
    with xr.open_dataset(path) as fresh:
        xr.testing.assert_allclose(fresh["order"], bundled["order"], atol=1e-3)


def test_the_plain_cut_with_even_noise():
    sky = shw.load_sky("gaussian", cut=20)
    null = shw.simulate(sky, shw.make_model(sky, noise=182), n=6000, angles=range(90), progress=False)
    assert shw.chance_of_any_outside_99(null, [0, 30, 60]) == pytest.approx(0.69, abs=0.03)
    assert shw.chance_of_any_outside_99(null, [0]) == pytest.approx(0.33, abs=0.03)
    assert shw.chance_of_any_outside_99(null) == pytest.approx(1, abs=0.005)


def test_the_real_dmr_map_has_the_papers_one_outlier():
    model = ("--spectrum", "scdm", "--beam", 7, "--noise", "SIGMA")
    printed = strict_json(printed_by("test", real("cobe_dmr_53ghz_n16.fits"), *model, "--json"))
    (outlier,) = (row for row in printed["rows"] if row["outside"] == 99)
    assert [outlier[key] for key in ("statistic", "j", "m", "angle", "count")] == ["kurtosis", 2, 3, 0, 21]
    assert outlier["value"] == pytest.approx(-1.515, abs=5e-4)
    assert outlier["percentile"] == pytest.approx(0.23, abs=0.15)  # three errors of 23 skies in 10,000
    assert (printed["n_statistics"], printed["n_outside_99"], printed["warnings"]) == (72, 1, [])
    assert printed["chance_of_any_outside_99"] == pytest.approx(0.46, abs=0.03)
    assert printed["global_p"] == pytest.approx(0.25, abs=3 * printed["global_p_error"])


def test_in_the_papers_own_sum_its_statistic_is_the_most_extreme_but_inside_99():
    sky = shw.load_sky(real("cobe_dmr_53_90ghz_n16.fits"))
    result = shw.analyse(sky, shw.make_model(sky, spectrum="scdm", beam=7, noise="SIGMA"), progress=False)
    at, distance = {"angle": 0, "statistic": "kurtosis", "j": 2, "m": 3}, abs(result.table["percentile"] - 50)
    assert distance.sel(at) == distance.max()
    assert result.table["value"].sel(at).item() == pytest.approx(-1.304, abs=5e-4)
    percentile = result.table["percentile"].sel(at).item()
    assert percentile == pytest.approx(1.7, abs=0.55)  # three errors of two runs
    assert (result.n_statistics, result.n_outside_99, result.warnings) == (72, 0, ())
    assert result.global_p == pytest.approx(0.86, abs=0.1)


def test_wmap_with_the_plain_cut():
    result = shw.analyse(shw.load_sky("wmap", cut=20), progress=False)
    assert (result.n_statistics, result.warnings) == (99, ())
    assert result.chance_of_any_outside_99 == pytest.approx(0.58, abs=0.03)
    # Only skies that keep their power beyond l = 3 Nside - 1 have the variance of the real map.
    truncated = shw.make_model(result.sky, spectrum=shw.make_model(result.sky).spectrum[:96])
    other = shw.analyse(result.sky, truncated, progress=False)
    assert other.global_p < 0.3 < result.global_p < 0.6
    assert warning_codes(other)[0] == "variance-unlike-model"
    assert "j = 5" in numbers(other, "variance-unlike-model")["scales"]


def test_planck_is_consistent_with_its_fitted_null():
    sky = shw.load_sky(
        real("planck_smica_n128.fits"), mask=real("planck_common_mask_n128.fits"), min_coverage=0.5
    )
    result = shw.analyse(sky, n=500, progress=False)
    assert (result.n_statistics, result.warnings) == (153, ())
    assert result.global_p > 0.05


def test_the_outliers_of_wmap_are_largely_the_magellanic_cloud():
    plain, masked = (shw.analyse(shw.load_sky(name), angles=range(90)) for name in ("wmap", "wmap-masked"))
    assert (plain.sky.mask & ~masked.sky.mask).sum() == 23
    at = {"angle": 42, "statistic": "kurtosis", "j": 4, "m": 3}
    assert [result.table["outside"].sel(at).item() == 99 for result in (plain, masked)] == [True, False]
    assert plain.table["value"].sel(at).item() == pytest.approx(1.046, abs=5e-4)
    assert numbers(plain, "foregrounds") == {"plane_masked": True, "cloud_masked": False}
    assert shw.load_sky().mask.sum() == plain.sky.mask.sum()


def test_the_mexican_hat_reference_statistics():
    table = shw.statistics(shw.load_sky("wmap-masked"), wavelet="hat")
    rows = reference_rows("reference_hat.csv")
    assert [float(row["scale_arcmin"]) for row in rows] == table["scale"].values.tolist()
    for row in rows:
        at = table.sel(scale=float(row["scale_arcmin"]))
        assert at["value"].values == pytest.approx(
            [float(row[name]) for name in at["statistic"].values], abs=1e-3
        )
        assert at["count"].values == pytest.approx(int(row["count"]), rel=0.002)


def test_the_mexican_hat_finds_the_cold_spot():
    result = shw.analyse(shw.load_sky("wmap-masked"), wavelet="hat")
    spot = result.table.sel(statistic="coldest", scale=300)
    assert [spot[name].item() for name in ("value", "lon", "lat")] == pytest.approx(
        [-4.43, 210.7, -57.4], abs=0.05
    )
    assert spot["percentile"].item() == pytest.approx(1.4, abs=0.5)  # three errors of two runs of 10,000
    kurtosis = result.table.sel(statistic="kurtosis", scale=250)
    assert kurtosis["value"].item() == pytest.approx(0.39, abs=0.005)
    assert kurtosis["percentile"].item() == pytest.approx(98.3, abs=0.55)
    assert (result.n_statistics, result.warnings) == (40, ())
    assert result.global_p == pytest.approx(0.4, abs=0.1)


def test_the_mexican_hat_finds_the_magellanic_cloud_in_wmap():
    cloud = shw.analyse(shw.load_sky("wmap"), wavelet="hat").table.sel(statistic="hottest", scale=150)
    assert (cloud["value"].item(), cloud["outside"].item()) == (pytest.approx(5.70, abs=0.005), 99)
    assert [cloud["lon"].item(), cloud["lat"].item()] == pytest.approx([280, -33], abs=1)


def near_percentile(expected, skies):
    """Within three errors of the difference between their run and ours of 10,000."""
    return pytest.approx(expected, abs=3 * math.sqrt(expected * (100 - expected) * (1 / skies + 1e-4)))


@pytest.fixture(scope="module")
def all_five():
    return shw.analyse(shw.load_sky("wmap-masked"), family="haar,hat,needlet,minkowski,anomalies")


def test_the_minkowski_functionals_of_wmap_have_one_outlier(all_five):
    result = all_five.families["minkowski"]
    assert (result.n_statistics, result.n_outside_99, result.warnings) == (110, 1, ())
    assert result.table["outside"].sel(statistic="genus", scale=320, threshold=1.5) == 99
    assert result.global_p == pytest.approx(0.13, abs=2 * 0.05)


def test_the_anomalies_of_wmap(all_five):
    result = all_five.families["anomalies"]
    expected = [near_percentile(percentile, 3000) for percentile in (0.18, 1.1, 0.14, 97.8, 79)]
    assert (result.table["percentile"].values.tolist(), result.warnings) == (expected, ())
    assert result.global_p == pytest.approx(0.013, abs=2 * 0.005)


def test_all_five_families_on_wmap(all_five):
    assert all_five.leader.family.name == "anomalies"
    assert all_five.global_p == pytest.approx(0.06, abs=2 * 5 * 0.005)  # five times the anomalies' error
    assert all_five.chance_of_any_failing == pytest.approx(0.21, abs=0.025)  # three errors of two runs
