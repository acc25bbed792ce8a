"""A run that stops once its verdict is settled."""

import logging

import numpy as np
import pytest

import shw_core as shw
from shw_core import sequential
from shw_core.base import Option
from shw_core.simulation.simulator import Simulator
from support import codes, numbers, printed_by, strict_json

AUTO = {"n": "auto", "progress": False}


@pytest.fixture(scope="module")
def coarse():
    return shw.load_sky("gaussian", nside=8, seed=1)


@pytest.mark.parametrize("family", ["haar", "haar,needlet"])
def test_a_plain_sky_stops_at_the_first_look_on_any_number_of_workers(coarse, family, cache, monkeypatch):
    result = shw.analyse(coarse, family=family, workers=1, **AUTO)
    assert numbers(result, "verdict-settled") == {"skies": 256, "most": 10_000}
    monkeypatch.setenv("SHW_CACHE", str(cache / "other"))
    for options in ({"n": "auto", "workers": 3}, {"n": 256}):
        again = shw.analyse(coarse, family=family, progress=False, **options)
        assert (again.global_p, again.n_simulations) == (result.global_p, 256)


def test_a_longer_run_reuses_the_skies_and_a_shorter_one_leaves_them(coarse, cache, monkeypatch):
    shw.analyse(coarse, **AUTO)
    shw.analyse(coarse, n=100, progress=False)
    done, batch = [], Simulator.batch
    monkeypatch.setattr(Simulator, "batch", lambda self, index: done.append(index) or batch(self, index))
    longer = shw.analyse(coarse, n=400, progress=False)
    assert sorted(done) == [4, 5, 6]
    monkeypatch.setenv("SHW_CACHE", str(cache / "other"))
    assert longer.null.identical(shw.analyse(coarse, n=400, progress=False).null)


def test_a_small_p_takes_every_sky_and_is_told_at_each_look(coarse, cache, caplog):
    spotted = shw.inject(coarse, shw.Signal("spot", (40, 60), 20), 2000)
    with caplog.at_level(logging.WARNING, "shw"):
        result = shw.analyse(spotted, n="auto")
    assert [record.args[1] for record in caplog.records] == ["256", "512", "1,024", "2,048", "4,096"]
    assert "verdict-settled" not in codes(result)
    assert (result.n_simulations, result.global_p) == (10_000, shw.analyse(spotted, progress=False).global_p)


def test_the_reported_p_is_valid_at_every_level():
    rng, looks = np.random.default_rng(0), [*sequential.looks(10_000), 10_000]
    reported = []
    for true_p in rng.random(4000):  # the chance that a simulated sky is as extreme as this one
        beyond = dict(zip(looks, rng.binomial(np.diff([0, *looks]), true_p).cumsum(), strict=True))
        p = {n: (1 + count) / (n + 1) for n, count in beyond.items()}
        reported.append(p[sequential.settle(10_000, lambda n, p=p: (p[n], p[n]), False)[0] or 10_000])
    for level in (0.01, 0.05, 0.12, 0.2, 0.5):
        error = (level * (1 - level) / 4000) ** 0.5
        assert np.mean(np.array(reported) <= level) == pytest.approx(level, abs=3.5 * error)


def test_a_bundled_null_is_used_whole_and_only_a_test_can_stop(coarse):
    assert shw.analyse(shw.load_sky("wmap-masked"), **AUTO).n_simulations == 10_000
    with pytest.raises(shw.ShwError, match="must be a number here"):
        shw.simulate(coarse, **AUTO)
    printed = strict_json(
        printed_by("test", "gaussian", "--nside", 8, "--sky-seed", 1, "-n", "auto", "--json")
    )
    assert (printed["n_simulations"], printed["global_p"]) == (256, shw.analyse(coarse, **AUTO).global_p)


def test_a_long_run_offers_it_once(coarse, cache, caplog, monkeypatch):
    monkeypatch.setattr(sequential, "_WATCHED", 0)
    monkeypatch.setattr(sequential, "_LONG", 0)
    with caplog.at_level(logging.WARNING, "shw"):
        shw.analyse(coarse)
    (offer,) = caplog.records
    assert Option("n", "auto") in offer.msg.parts
