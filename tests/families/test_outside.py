"""Any statistic is one file: its unit, its ties, its labels and its options."""

from dataclasses import dataclass, field

import healpy
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import histories
import shw_core as shw
from shw_core.families.isotropic import Needlet
from shw_core.inference import tails
from shw_core.simulation import runner
from support import printed_by, run, strict_json, warning_codes

QUIET = {"progress": False}
MODEL = {"spectrum": "lcdm", "beam": 6}
pytestmark = pytest.mark.usefixtures("own_families", "cache")


def healpy_sky(seed, planted=0):
    values = healpy.alm2map(histories.coefficients(np.random.default_rng([3, seed]), 47, 6), 16)
    values[:planted] = 7 * values.std()
    return shw.load_sky(values + 1e-6 * np.arange(values.size), ordering="ring", cut=20)


SKY = healpy_sky(0)


def family_of(measure, labels=None, **more):
    body = {
        "labels": labels or {"statistic": ["only"]},
        "measure": lambda self, values, _: {"value": measure(values)},
    }
    return type("Made", (shw.Family,), body | more)


def analysed(family, sky=SKY, **options):
    return shw.analyse(sky, shw.make_model(SKY, **MODEL), family=family, **{"n": 200} | options, **QUIET)


def test_an_installed_family_gets_a_calibrated_p(installed):
    null = shw.simulate(SKY, shw.make_model(SKY, **MODEL), family="excursions", sigmas=3.5, n=2000, **QUIET)
    results = [shw.compare(healpy_sky(seed), null) for seed in range(1, 301)]
    p = np.array([result.global_p for result in results])
    assert stats.binomtest(int((p <= 0.05).sum()), p.size, 0.05).pvalue > 0.01
    assert stats.kstest(p[p < 0.3] / 0.3, "uniform").pvalue > 0.01  # ties make the larger ones too large
    reach = np.mean([result.table["value"].sel(statistic="reach") for result in results])
    assert reach == pytest.approx(null["mean"].sel(statistic="reach").mean().item(), rel=0.02)
    assert np.mean([result.n_outside_99 > 0 for result in results]) == pytest.approx(
        shw.chance_of_any_outside_99(null), abs=0.03
    )


def test_an_installed_family_on_the_command_line(installed, tmp_path):
    line = ("gaussian", "--nside", 16, "--family", "excursions", "--sigmas", 2.5)
    printed = strict_json(run("test", *line, "-n", 200, "--json").stdout)
    expected = shw.analyse(
        shw.load_sky("gaussian", nside=16), family="excursions", sigmas=2.5, n=200, **QUIET
    )
    assert (printed["global_p"], printed["rows"][3]["side"]) == (expected.global_p, "hot")
    assert printed["rows"][3]["value"] > 0
    printed_by("simulate", *line, "-n", 200, "-o", tmp_path / "null.nc")
    stored = run("test", "gaussian", "--nside", 16, "--null", tmp_path / "null.nc")
    assert (expected.verdict in stored.stdout, "reach       side=cold" in stored.stdout) == (True, True)
    assert "--excursions.sigmas" in run("test", "--family", "excursions", "--help").stdout
    assert "'many' is not a number" in run("test", *line, "--sigmas", "many").stderr
    assert (
        "excursions"
        in strict_json(printed_by("test", *line[:3], "--family", "all", "-n", 40, "--json"))["families"]
    )


@pytest.mark.filterwarnings("ignore")  # of Dask's own sockets, when a cluster closes
def test_an_installed_family_and_a_local_one_on_dask(installed):
    import distributed

    families = ["excursions", family_of(lambda values: [np.nanvar(values)])]
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None, "set_as_default": False}
    with distributed.Client(**options) as client:
        nulls = [
            shw.simulate(SKY, family=families, n=100, scheduler=scheduler, **QUIET)
            for scheduler in (client, None)
        ]
    xr.testing.assert_identical(*nulls)


@pytest.mark.parametrize("simulations", [False, True])
def test_simulated_skies_come_in_the_maps_own_unit(simulations):
    family = family_of(
        lambda values: [np.nanvar(values), np.nanmean(values)], {"statistic": ["variance", "mean"]}
    )
    maps = np.array([healpy_sky(seed).values + 5000 for seed in range(1, 101)])
    model = shw.make_model(
        SKY, **{"simulations": maps, "simulations_ordering": "nested"} if simulations else MODEL
    )
    variance, mean = shw.simulate(SKY, model, family=family, n=100, **QUIET)["mean"].values
    assert variance == pytest.approx(maps[:, SKY.mask].var(axis=1).mean(), rel=0.08)
    assert mean == pytest.approx(5000 if simulations else 0, abs=3)


def test_a_mean_that_drawn_skies_lack_is_no_discovery():
    raised = shw.load_sky(SKY.values + 300, ordering="nested", cut=20)
    result = analysed(family_of(lambda values: [np.nanmax(values)]), raised)
    assert (result.conclusion, warning_codes(result)[0]) == ("no-verdict", "family-sees-mean")


@pytest.mark.parametrize("sigmas", [3.5, 6], ids=["nearly always 0", "always 0"])
def test_a_rare_count_finds_bright_pixels(sigmas):
    def counts(values):
        return [np.sum(values > sigmas * np.nanstd(values)), np.nanmean(values)]

    family = family_of(counts, {"statistic": ["count", "mean"]})
    assert analysed(family, healpy_sky(0, planted=12)).global_p <= 2 / 201
    assert analysed(family).global_p > 0.05


def test_a_value_that_ties_with_every_simulation_is_in_the_middle():
    result = analysed(family_of(lambda values: [0.1]))
    assert (result.table["percentile"].item(), result.table["outside"].item(), result.global_p) == (50, 0, 1)
    assert result.chance_of_any_outside_99 == 0


def test_many_rare_counts_neither_raise_false_alarms_nor_drown_a_signal():
    rng, rates = np.random.default_rng(0), np.geomspace(1e-4, 5, 60)

    def skies(count):
        return np.column_stack([rng.poisson(rates, (count, 60)) / 7, rng.normal(size=count)]).astype("f4")[
            :, None
        ]

    p, strong = [], []
    for _ in range(30):
        fitted = tails.fit(samples := skies(200))
        simulated = tails.score_skies(samples, fitted)[0]
        p += [tails.p_value(tails.score(sky, fitted).min(axis=(1, 2)), simulated) for sky in skies(50)]
        (signal := skies(1)[0])[0, -1] = 8
        strong.append(tails.p_value(tails.score(signal, fitted).min(axis=(1, 2)), simulated))
    assert np.mean(np.array(p) <= 0.05) == pytest.approx(0.05, abs=0.02)
    assert np.median(strong) < 0.02


@pytest.mark.parametrize(
    "labels",
    [
        {"statistic": ["a", "b"]},
        {"statistic": ["a"], "half": ["north", "south"]},
        {"statistic": ["a"], "level": [1, 2]},
        {"statistic": ("a",), "position": np.array([0.5, 1.5]), "ell": range(1), "method": ["x"]},
    ],
)
def test_any_labels_go_through_a_file_and_a_joint_test(labels, tmp_path):
    shape = [len(along_dim) for along_dim in labels.values()]
    family = family_of(lambda values: np.nanquantile(values, [0.1, 0.9]).reshape(shape), labels)
    result = analysed(family)
    assert (result.table["percentile"].dims, result.n_statistics) == (tuple(labels), 2)
    assert shw.envelopes(result.null)["lower"].dims[1:] == tuple(labels)
    model = shw.make_model(SKY, **MODEL)
    shw.simulate(
        SKY, model, family=["haar", family], n=200, keep_samples=True, output=tmp_path / "null.nc", **QUIET
    )
    stored = shw.compare(SKY, shw.load_null(tmp_path / "null.nc")).families["made"]
    xr.testing.assert_identical(stored.table, result.table)


def test_an_array_is_an_option_like_any_other(tmp_path):
    @dataclass(frozen=True)
    class Quantiles(shw.Family):
        shares: np.ndarray = field(default_factory=lambda: np.array([0.5]))

        @property
        def labels(self):
            return {"statistic": ["quantile"], "share": self.shares}

        def measure(self, values, footprint):
            return {"value": np.nanquantile(values, self.shares[None])}

    shw.simulate(
        SKY, family=Quantiles, shares=np.array([0.2, 0.7]), n=40, output=tmp_path / "null.nc", **QUIET
    )
    assert shw.compare(SKY, shw.load_null(tmp_path / "null.nc")).table["share"].values.tolist() == [0.2, 0.7]
    printed = strict_json(
        printed_by("stats", "wmap", "--family", "quantiles", "--shares", "0.1,0.3", "--json")
    )
    assert [row["share"] for row in printed["rows"]] == [0.1, 0.3]


@pytest.mark.parametrize(
    ("make", "options", "cause"),
    [
        (lambda: family_of(np.nanmean, {"scale": [1]}), {}, 'starts with "statistic"'),
        (lambda: family_of(np.nanmean, {"statistic": ["a", "a"]}), {}, "repeat"),
        (lambda: family_of(np.nanmean, {"statistic": ["a"], "value": [1]}), {}, "use for something else"),
        (
            lambda: family_of(np.nanmean, {"statistic": ["a"], "k": [1, "b"]}),
            {},
            "all strings or all numbers",
        ),
        (lambda: family_of(np.nanmean), {}, r"shape \(\). By its labels.*\(1,\)"),
        (lambda: family_of(lambda values: ["big"]), {}, "real numbers"),
        (lambda: family_of(np.nanmean), {"width": 3}, "no use for width="),
        (lambda: family_of(np.nanmean, __annotations__={"how": object}), {}, "needs how="),
        (lambda: family_of(np.nanmean, __annotations__={"how": object}), {"how": print}, "cannot be stored"),
        (lambda: type("Half", (shw.Family,), {}), {}, "lacks labels and measure"),
    ],
)
def test_a_faulty_family_is_refused_before_any_simulation(make, options, cause, monkeypatch):
    monkeypatch.setattr(runner, "simulate_run", lambda *_, **__: pytest.fail("it simulated"))
    for function in (shw.analyse, shw.simulate):
        with pytest.raises(shw.ShwError, match=cause):
            function(SKY, family=make(), **options)


@pytest.mark.parametrize("version", [None, 1])
def test_an_edited_family_is_never_served_its_old_null(version):
    first, edited = (family_of(lambda values, k=k: [k * np.nanstd(values)], version=version) for k in (1, 3))
    old = analysed(first).null
    assert_allclose(analysed(edited).null["mean"], 3 * old["mean"], rtol=1e-5)
    result = shw.compare(SKY, old)
    assert (result.conclusion, warning_codes(result)[0]) == ("no-verdict", "family-changed")


def test_only_a_family_with_a_version_is_cached(cache):
    for version, entries in ((None, 0), ("1.0", 1)):
        analysed(family_of(lambda values: [np.nanstd(values)], version=version))
        assert len(list(cache.glob("*/*"))) == entries


def test_a_subclass_takes_neither_the_name_nor_the_fast_path_of_its_parent():
    class Doubled(Needlet):
        def measure(self, values, footprint):
            measured = super().measure(values, footprint)
            return measured | {"value": 2 * measured["value"]}

    impostor = family_of(lambda values: [0], name="needlet")
    doubled, plain = analysed(Doubled), analysed("needlet")
    assert (doubled.family.name, impostor.name, type(plain.family)) == ("doubled", "own-needlet", Needlet)
    assert_allclose(doubled.null["std"], 2 * plain.null["std"], rtol=1e-3)
    assert doubled.warnings == ()


def test_haar_of_another_power_has_a_null_of_that_power():
    second, fourth = (analysed("haar", n=20, p=p).null["mean"].sel(statistic="correlation") for p in (2, 4))
    assert abs(fourth - second).max() > 0.1
