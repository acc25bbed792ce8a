"""One p for several families on the same skies."""

import healpy
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import histories
import shw_core as shw
from shw_cli.main import main
from shw_core.families import BUILT_IN
from shw_core.inference import joint_null as families
from shw_core.inference import p_values, tails
from shw_core.simulation import runner
from shw_core.simulation.synthesis import Synthesis
from support import codes, numbers, printed_by, strict_json

QUIET, THREE = {"progress": False}, ["haar", "hat", "needlet"]
pytestmark = pytest.mark.usefixtures("own_families", "cache")


@pytest.fixture(scope="module")
def joint_null(small):
    return shw.simulate(small, family=THREE, n=400, average=True, **QUIET)


def test_each_family_gets_what_it_would_alone(small, joint_null):
    joint = shw.compare(small, joint_null)
    for name in THREE:
        alone = shw.analyse(small, family=name, n=400, **QUIET)
        xr.testing.assert_identical(joint.families[name].table, alone.table)
        assert (
            joint.families[name].global_p
            == alone.global_p
            == shw.compare(small, joint_null, family=name).global_p
        )
    assert shw.analyse(small, family=THREE, n=400, **QUIET).verdict == joint.verdict
    assert list(shw.compare(small, joint_null, [30], family=["hat", "haar"]).families) == ["hat", "haar"]


def test_each_sky_is_drawn_once_and_only_for_the_families_that_need_it(small, monkeypatch):
    drawn, draw = [], Synthesis._draw
    monkeypatch.setattr(Synthesis, "_draw", lambda self, number: drawn.append(number) or draw(self, number))
    shw.analyse(small, family=THREE, n=64, **QUIET)
    assert sorted(drawn) == [0, 1, 2, 3]
    shw.analyse(small, family="hat", n=64, **QUIET)
    assert len(drawn) == 4


def test_the_joint_p_is_its_definition(small, joint_null):
    joint = shw.compare(small, joint_null)
    by_family = []
    for result in joint.families.values():
        scores = p_values.lowest_scores(result.null["tail_score"])
        among = stats.rankdata(scores, "max")
        rank = round(401 * result.global_p)
        by_family.append([rank, *(among + (among >= rank))])
    smallest = np.min(by_family, axis=0)
    assert joint.global_p == pytest.approx(np.mean(smallest <= smallest[0]))
    assert joint.chance_of_any_failing == pytest.approx(np.mean(smallest[1:] / 401 <= 0.05))
    assert 0.07 < joint.chance_of_any_failing < 0.15


def test_the_joint_p_is_uniform_on_skies_that_healpy_made():
    def sky(seed):
        alm = histories.coefficients(np.random.default_rng([5, seed]), 23, 12)
        return shw.load_sky(healpy.alm2map(alm, 8), ordering="ring", cut=10)

    null = shw.simulate(
        sky(0), shw.make_model(sky(0), spectrum="lcdm", beam=12), family=THREE, n=2000, **QUIET
    )
    results = [shw.compare(sky(seed), null) for seed in range(1, 151)]
    assert stats.kstest([result.global_p for result in results], "uniform").pvalue > 0.01
    assert stats.kstest([result.leader.global_p for result in results], "uniform").pvalue < 1e-6


def test_a_family_that_cannot_run_is_left_out_with_its_reason(small):
    class Picky(shw.Family):
        labels, needs_spectrum, turns = {"statistic": ["spread"]}, True, True

        def measure(self, values, footprint):
            return {"value": [np.nanstd(values)]}

    tilted = shw.load_sky(small.values, ordering="nested", axis=(0, 0))
    result = shw.analyse(tilted, family=["haar", "hat", Picky], n=40, **QUIET)
    assert (list(result.families), list(result.left_out)) == (["haar"], ["hat", "picky"])
    noted = [finding.numbers for finding in result.findings if finding.code == "family-left-out"]
    assert noted == [{"family": name, "reason": reason} for name, reason in result.left_out.items()]
    assert "spectrum='lcdm'" in result.left_out["picky"]
    assert shw.compare(tilted, result.null).left_out == result.left_out
    with pytest.raises(shw.ShwError, match=r"No family can run.*For hat.*For picky"):
        shw.analyse(tilted, family=["hat", Picky], n=40)


def test_it_says_when_the_skies_are_too_few_or_the_joint_p_is_at_the_level(small):
    plain = shw.analyse(small, family=["hat", "anomalies"], n=30, **QUIET)
    assert numbers(plain, "joint-few-skies") == {"skies": 30, "families": 2, "needed": 39}
    close, clear = (shw.analyse(shw.load_sky(name), family="all") for name in ("wmap-masked", "wmap"))
    assert ["borderline" in codes(joint) for joint in (close, clear)] == [True, False]


def test_the_anomalies_p_never_stands_without_its_caveat():
    line, caveat = ("test", "wmap-masked", "--family"), "chosen after people had seen the real sky"
    joint = shw.analyse(shw.load_sky("wmap-masked"), family="all")
    printed = strict_json(printed_by(*line, "all", "--json"))
    texts = [printed_by(*line, "all"), printed_by(*line, "anomalies"), printed["verdict"]]
    texts += [printed["families"]["anomalies"]["verdict"], str(joint), str(joint.families["anomalies"])]
    assert [text for text in texts if caveat not in text] == []
    assert ("Gaussian" in joint.verdict, caveat in printed["families"]["hat"]["verdict"]) == (False, False)


def test_the_bundled_skies_need_no_simulation(monkeypatch):
    monkeypatch.setattr(runner, "simulate_run", lambda *_, **__: pytest.fail("it simulated"))
    for name in ("wmap-masked", "wmap", "gaussian"):
        result = shw.analyse(sky := shw.load_sky(name), family="all")
        assert (list(result.families), result.n_simulations) == (list(BUILT_IN), 10_000)
        assert shw.compare(sky, result.null).global_p == result.global_p


@pytest.mark.parametrize("name", ["wmap-masked", "wmap", "gaussian"])
def test_the_bundled_nulls_are_of_the_skies_that_their_seed_gives_today(name):
    sky = shw.load_sky(name)
    fresh = families.split(shw.simulate(sky, family="all", n=20, keep_samples=True, **QUIET))
    for family, result in shw.analyse(sky, family="all").families.items():
        samples, null = fresh[family]["samples"].values, result.null
        scores = tails.score_skies(samples.reshape(20, null.sizes.get("angle", 1), -1), _flat(null["tail"]))
        assert scores.squeeze() == pytest.approx(null["tail_score"].values[..., :20], abs=0.05), family


def _flat(tail):
    return tail.values.reshape(tails.FOLDS, tail.sizes.get("angle", 1), -1, *tail.shape[-2:])


def test_the_command_line_and_a_stored_file(tmp_path):
    sky, path = ("gaussian", "--nside", 16), tmp_path / "null.nc"
    families = ("--family", "haar,hat,needlet", "--hat.scales", "300,600", "--min-energy", 0.8, "-n", 200)
    printed = strict_json(printed_by("test", *sky, *families, "--json"))
    printed_by("simulate", *sky, *families, "-o", path)
    assert strict_json(printed_by("test", *sky, "--null", path, *families, "--json")) == printed
    assert {row["scale"] for row in printed["families"]["hat"]["rows"]} == {300, 600}
    assert printed["global_p"] >= min(result["global_p"] for result in printed["families"].values())
    assert printed["verdict"] in printed_by("test", *sky, "--null", path)
    hat = strict_json(printed_by("test", *sky, "--null", path, "--family", "hat", "--json"))
    assert hat == printed["families"]["hat"]
    assert list(strict_json(printed_by("stats", *sky, "--family", "hat,haar", "--json"))["families"]) == [
        "hat",
        "haar",
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--family hat,needlet --scales 300", "as in --hat.scales"),
        ("--family haar,hatt", "no wavelet 'hatt'"),
        ("--family hat,needlet --angles 5", "leave out --angles"),
        ("--family hat --wavelet needlet", "not both"),
    ],
)
def test_bad_lists_are_refused(line, cause, capsys):
    assert main(["test", "wmap", *line.split()]) == 1
    assert cause in capsys.readouterr().err


def test_the_power_of_the_joint_test(small):
    power = shw.power(small, "spot", [0, 1500], family=THREE, n=1000, trials=400, **QUIET)["power"]
    assert power["approach"].values.tolist()[-3:] == ["hat", "needlet", "joint"]
    none, strong = power.sel(approach="joint").values
    assert (none, strong > 0.9) == (pytest.approx(0.05, abs=0.035), True)
