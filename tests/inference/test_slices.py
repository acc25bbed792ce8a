"""Any null that xarray can make from ours gives the right numbers, or a refusal that says what to do."""

import json

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import shw_core as shw
from support import codes, numbers, printed_by

SKY = shw.load_sky("gaussian", nside=16)
ONE = {"statistic": "kurtosis", "j": 2, "m": 3}


@pytest.fixture(scope="module")
def null():
    return shw.simulate(SKY, n=600, keep_samples=True, progress=False)


def chance_from_samples(samples):
    """The share of skies that have one of the k highest or lowest values of some statistic."""
    values = samples.transpose("simulation", ...).values.reshape(samples.sizes["simulation"], -1)
    values = np.sort(by_sky := values[:, np.isfinite(values).all(axis=0)], axis=0)
    k = max(1, (len(values) + 1) // 200)
    return np.mean(((by_sky <= values[k - 1]) | (by_sky >= values[-k])).any(axis=1))


def some_of(*labels):
    return st.one_of(st.sampled_from(labels), st.lists(st.sampled_from(labels), min_size=1, unique=True))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    chosen=st.fixed_dictionaries(
        {},
        optional={
            "statistic": some_of("skewness", "kurtosis"),
            "j": some_of(2, 3, 4),
            "m": some_of(1, 2, 3),
            "angle": some_of(0, 30, 60),
        },
    ),
    skies=st.sampled_from([slice(None), slice(200), slice(1, None, 2), slice(None, None, -1)]),
    transposed=st.booleans(),
)
def test_each_figure_of_a_slice_is_that_of_its_samples(null, chosen, skies, transposed):
    part = null.sel(chosen).isel(simulation=skies)
    part = part.transpose() if transposed else part
    samples = part["samples"]
    assert shw.chance_of_any_outside_99(part) == pytest.approx(chance_from_samples(samples))
    result = shw.compare(SKY, part)
    assert result.chance_of_any_outside_99 == pytest.approx(chance_from_samples(samples))
    assert (result.n_simulations, result.n_statistics) == (
        samples.sizes["simulation"],
        samples.notnull().all("simulation").sum(),
    )
    expected = samples.quantile(0.975, "simulation", method="weibull", skipna=False)
    for bounds in (shw.envelopes(part), result.table.sel({dim: part[dim] for dim in chosen})):
        upper = bounds["upper"].sel(level=95).squeeze()
        assert np.allclose(upper, expected.squeeze().transpose(*upper.dims), rtol=1e-5, equal_nan=True)


def test_one_statistic_is_outside_in_one_sky_of_a_hundred_and_in_a_tail_its_global_p_is_local(null):
    assert shw.chance_of_any_outside_99(null.sel({dim: [label] for dim, label in ONE.items()}), [0]) == 0.01
    skies = (shw.load_sky("gaussian", nside=16, seed=seed) for seed in range(30))
    results = [shw.compare(sky, null, [0], select=ONE) for sky in skies]
    local = np.array([1 - abs(result.table["percentile"].sel(ONE).item() - 50) / 50 for result in results])
    found, in_a_tail = np.array([result.global_p for result in results]), local < 0.2
    assert (in_a_tail.sum() >= 3, results[0].n_statistics) == (True, 1)
    assert found[in_a_tail] == pytest.approx(local[in_a_tail], abs=0.03)


def test_a_selection_is_the_same_test_however_it_is_asked_for(null, cache, tmp_path):
    select = {"statistic": "kurtosis", "j": [2, 3]}
    result = shw.analyse(SKY, n=600, select=select, output=tmp_path / "null.nc", progress=False)
    assert numbers(result, "statistics-selected") == {"selection": {"statistic": ["kurtosis"], "j": [2, 3]}}
    assert codes(result) == {*codes(shw.compare(SKY, null)), "statistics-selected"}
    others = [
        shw.compare(SKY, null, select=select),
        shw.compare(SKY, null.sel(select)),
        shw.compare(SKY, shw.load_null(tmp_path / "null.nc")),
        shw.compare(SKY, null.sel(statistic=["kurtosis"]), select={"j": [3, 2]}),
    ]
    assert {(other.global_p, other.n_statistics) for other in others} == {(result.global_p, 18)}
    flags = ["--nside", "16", "-n", "600", "--select", "statistic=kurtosis", "--select", "j=2,3", "--json"]
    printed = json.loads(printed_by("test", "gaussian", *flags))
    assert (printed["global_p"], len(printed["rows"])) == (result.global_p, 18)
    assert shw.analyse(SKY, n=600, progress=False).n_statistics == 72  # the cache has the whole null


def test_a_selection_restricts_the_families_that_have_its_dimension(cache):
    select = {"statistic": "kurtosis", "j": 3}
    joint = shw.analyse(SKY, family="haar,hat,minkowski", n=200, select=select, progress=False)
    assert (list(joint.left_out), joint.families["haar"].n_statistics) == (["minkowski"], 9)
    assert joint.families["hat"].n_statistics == joint.families["hat"].table.sizes["scale"]
    assert shw.compare(SKY, joint.null).global_p == joint.global_p


@pytest.mark.parametrize(
    ("cut", "advice"),
    [
        (lambda null: null.drop_vars("samples").sel(j=[2]), "keep_samples=True"),
        (lambda null: null.drop_vars("samples").isel(simulation=slice(200)), "n=200"),
        (lambda null: null.isel(simulation=slice(5)), "number of skies"),
        (lambda null: null.isel(position=slice(50)), "cut along 'position'"),
        (lambda null: null.isel(fold=0), "cut along 'fold'"),
        (lambda null: null.sel(j=[2, 2]), "label twice"),
        (lambda null: null.sel(j=2, drop=True), "lost some of its coordinates"),
        (lambda null: xr.concat([null, null], "simulation", data_vars="all"), "joined from several"),
        (lambda null: xr.concat([null, null], "simulation", data_vars="minimal"), "same sky"),
    ],
)
def test_a_slice_that_cannot_be_mended_is_refused_with_what_to_do(null, cut, advice):
    for use in (shw.chance_of_any_outside_99, lambda part: shw.compare(SKY, part)):
        with pytest.raises(shw.ShwError, match=advice):
            use(cut(null))


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"select": {"k": 1}}, "no dimension 'k'"),
        ({"select": {"j": [2, 9]}}, "no j 9 to select. There are 2, 3, 4"),
        ({"select": {"j": []}}, "empty list"),
        ({"select": {"angle": 0}}, "angles"),
        ({"select": "kurtosis"}, "labels by dimension"),
        ({"select": {"j": 2}, "average": True}, "no orientation average"),
    ],
)
def test_a_selection_that_names_nothing_is_refused(options, why):
    with pytest.raises(shw.ShwError, match=why):
        shw.analyse(SKY, n=50, progress=False, **options)


def test_outliers_are_named_in_the_order_of_their_distance_where_percentiles_tie(null):
    result = shw.compare(shw.inject(SKY, "sources", 2000), null)
    rows = result.outliers
    assert len(rows) == result.n_outside_99 > 5
    assert rows[0]["percentile"] == rows[1]["percentile"]

    def sigmas(row):
        at = null.sel({dim: row[dim] for dim in ("angle", "statistic", "j", "m")})
        return abs(row["value"] - at["mean"].item()) / at["std"].item()

    assert sigmas(rows[0]) > 3 * sigmas(rows[-1])
    assert f"{rows[0]['value']:.4g}, percentile" in repr(result).splitlines()[3]
    assert f"and {len(rows) - 5} more" in repr(result)
