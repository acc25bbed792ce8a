"""Limits on a signal, from Python."""

from dataclasses import replace

import numpy as np
import pytest

import shw_core as shw
from shw_core.belts import Belts
from shw_core.inference import bundled
from shw_core.limiting import COMPARED, Limiter
from shw_core.nulls import NotSimulated
from shw_core.pipeline import prepare
from shw_core.request import Execution, Request, Sampling
from shw_core.simulation import signals
from support import codes, gaussian_map, numbers, warning_codes

MODEL = {"spectrum": "scdm", "beam": 7, "noise": 10}
QUICK = {"n": 96, "progress": False}


def own(values, **options):
    return shw.load_sky(values, ordering="nested", unit="uK", cut=15, **options)


@pytest.fixture(scope="module")
def sky():
    like = own(gaussian_map(8))
    return shw.simulated_like(like, shw.make_model(like, **MODEL), seed=1)


@pytest.fixture
def trials(monkeypatch):
    """The number of the first sky in each block that is given a signal."""
    made, make = [], signals.Trials
    monkeypatch.setattr(
        signals, "Trials", lambda *given, **how: made.append(given[-1]) or make(*given, **how)
    )
    return made


def ready(sky, **request):
    """A limit for which nothing may be simulated."""
    execution = Execution(simulates=False, progress=False)
    return Limiter(shw.Signal("fnl"), execution)(Request(sky, **request))


def test_the_bundled_sky_meets_the_targets_and_haar_is_blind():
    found = ready(shw.load_sky("wmap-masked"), family=COMPARED)
    ksw, bispectrum, haar = (found.limits[name] for name in ("ksw", "bispectrum", "haar"))
    assert ksw.sigma < bispectrum.sigma < found.limits["hat"].sigma
    assert (ksw.sigma <= 145, bispectrum.sigma <= 165) == (True, True)
    low, high = ksw.interval_95
    assert low < ksw.interval_68[0] < ksw.estimate < ksw.interval_68[1] < high
    assert low < 0 < high
    assert (haar.blind, haar.interval_95, haar.belt) == (True, None, None)
    assert numbers(found, "family-blind") == {"family": "haar", "signal": "fnl", "signed": True}
    assert found.table["high_95"].sel(family="ksw") == high
    assert np.interp(high, ksw.belt["amplitude"], ksw.belt["lower"].sel(level=95)) == pytest.approx(
        ksw.estimate
    )


@pytest.mark.parametrize("name", bundled.SKIES)
def test_a_bundled_belt_is_what_simulating_gives(name):
    belts = Belts(
        prepare(Request(shw.load_sky(name), family=["ksw", "bispectrum"]), False), shw.Signal("fnl")
    )
    amplitude, first = belts.amplitudes("ksw", 0)[-1], belts.numbers.start
    values, _ = belts._simulate(belts.jobs, range(first, first + 16), [amplitude], Execution(progress=False))
    for family, kept in belts.kept.items():
        stored = kept[f"at {amplitude:g}"]
        assert belts._reduced(family, values[family], first)[0] == pytest.approx(
            stored[:16], abs=float(stored.std()) / 100
        )


@pytest.mark.parametrize("amplitude", [-1500, 1500])
def test_the_intervals_follow_a_known_fnl_far_beyond_the_first_belt(amplitude):
    twin = shw.simulated_like(shw.load_sky("wmap-masked"))
    limit = ready(shw.inject(twin, "fnl", amplitude)).limits["ksw"]
    assert limit.interval_95[0] < amplitude < limit.interval_95[1]
    assert limit.excludes_zero


def test_auto_takes_the_default_number_of_skies():
    assert ready(shw.load_sky("wmap-masked"), sampling=Sampling("auto")).n_simulations == 1000


def test_only_the_bundled_run_is_taken_from_the_package():
    for other in ({"sampling": Sampling(seed=1)}, {"family": "hat", "options": {"scales": [300]}}):
        with pytest.raises(NotSimulated):
            ready(shw.load_sky("wmap-masked"), **other)


def test_intervals_cover_on_fresh_skies_and_the_maps_share_one_belt(sky, trials, cache):
    maps = (shw.inject(shw.simulated_like(sky, seed=seed), "quadratic", 0.1) for seed in range(100, 200))
    table = shw.limit(maps, "quadratic", n=400, progress=False).table.sel(family="bispectrum")
    covered = [
        ((table[f"low_{level}"] <= 0.1) & (table[f"high_{level}"] >= 0.1)).mean() for level in (68, 95)
    ]
    assert covered == [pytest.approx(0.68, abs=0.14), pytest.approx(0.95, abs=0.07)]
    assert table["estimate"].mean() == pytest.approx(0.1, rel=0.25)
    assert max(map(trials.count, trials)) <= 3  # once, and again for each widening


@pytest.mark.parametrize(("kind", "family"), [("spot", "hat"), ("sources", "hat"), ("string", "haar")])
def test_an_upper_limit_starts_at_zero_and_rises_past_a_signal_that_is_there(sky, kind, family):
    quiet = shw.limit(sky, kind, **QUICK).limits[family]
    assert (quiet.estimate, quiet.interval_68[0], quiet.interval_95[0]) == (None, 0, 0)
    end = quiet.interval_95[1]
    assert 0 < quiet.interval_68[1] < end
    loud = shw.limit(shw.inject(sky, kind, 4 * end), kind, **QUICK)
    assert (loud.limits[family].interval_95[1] or np.inf) > 4 * end
    assert "map-fails-test" in codes(loud)


def test_an_estimate_that_no_amplitude_fits_is_said_to_be_so(sky):
    found = shw.limit(shw.inject(sky, shw.Signal("spot", (0, 60), 30), 1e5), "quadratic", **QUICK)
    assert not found.limits["bispectrum"].is_closed
    assert codes(found) & {"estimate-outside-belt", "interval-open"}


def test_a_second_limit_simulates_nothing_and_any_number_of_workers_agrees(sky, trials, cache, monkeypatch):
    first = shw.limit(sky, "fnl", family=["ksw", "bispectrum"], workers=2, **QUICK)
    trials.clear()
    assert shw.limit(sky, "fnl", **QUICK).table.equals(first.table.sel(family=["ksw"]))
    assert not trials
    monkeypatch.setenv("SHW_CACHE", str(cache / "another"))
    assert shw.limit(sky, "fnl", workers=1, **QUICK).table.equals(first.table.sel(family=["ksw"]))


def test_an_interrupted_belt_resumes(sky, trials, cache):
    def stop(progress):
        if max(trials, default=0) >= 256 + 32 and progress.skies:
            raise KeyboardInterrupt

    request, signal = Request(sky, sampling=Sampling(400)), shw.Signal("quadratic")
    with pytest.raises(KeyboardInterrupt):
        Limiter(signal, Execution(workers=1, progress=False, watcher=stop))(request)
    trials.clear()
    assert Limiter(signal, Execution(progress=False))(request).limits["bispectrum"].is_closed
    assert min(trials) > 256


def test_dask_gives_the_same_limit(sky, cache, monkeypatch):
    from distributed import Client

    local = shw.limit(sky, "fnl", **QUICK)
    monkeypatch.setenv("SHW_CACHE", str(cache / "another"))
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert shw.limit(sky, "fnl", scheduler=client, **QUICK).table.equals(local.table)


def test_your_own_simulations_serve_for_a_signal_that_a_finished_map_can_take(trials, cache):
    sky, maps = own(gaussian_map(8)), [gaussian_map(8, seed) for seed in range(1, 121)]
    model = shw.make_model(sky, simulations=maps, beam=7)
    for kind in ("quadratic", "spot"):
        found = shw.limit(sky, kind, model=model, progress=False)
        (limit,) = found.limits.values()
        assert (found.n_simulations, limit.is_closed, "few-skies-in-belt" in codes(found)) == (60, True, True)
    assert set(trials) == set(range(120))
    with pytest.raises(shw.ShwError, match="finished maps"):
        shw.limit(sky, "fnl", model=model)
    with pytest.raises(shw.ShwError, match="at least 80 skies"):
        shw.limit(sky, "spot", model=model, n=50, progress=False)


def test_a_fitted_spectrum_serves_for_all_but_fnl():
    sky = own(gaussian_map(16))
    assert list(shw.limit(sky, "modulation", **QUICK).limits) == ["haar"]
    with pytest.raises(shw.ShwError, match="fitted"):
        shw.limit(sky, "fnl", family="bispectrum")


def test_a_map_that_its_model_cannot_stand_for_gets_no_limit(trials):
    sky = own(5 * gaussian_map(8))
    found = shw.limit(sky, "quadratic", model=shw.make_model(sky, **MODEL), **QUICK)
    assert (dict(found.limits), trials, found.table.sizes["family"]) == ({}, [], 0)
    assert "variance-unlike-model" in warning_codes(found)
    assert "No limit" in str(found)


def test_a_warning_forbids_an_interval_that_leaves_out_zero(sky):
    doubted = replace(sky, findings=(shw.Finding("other-warning", "warning", {"text": "A doubt."}),))
    assert numbers(shw.limit(doubted, "quadratic", **QUICK), "quadratic-on-grid") == {"nside": 8}
    assert not shw.limit(shw.inject(doubted, "quadratic", 0.5), "quadratic", **QUICK).limits


def test_what_the_mask_hides_from_haar_is_noted_only_if_haar_is_asked():
    sky = shw.load_sky("gaussian", nside=8, cut=55)
    assert "few-cells" not in codes(shw.limit(sky, "quadratic", **QUICK))
    assert "few-cells" in codes(shw.limit(sky, "quadratic", family="haar", **QUICK))


def test_a_run_that_cannot_be_is_refused(sky):
    with pytest.raises(shw.ShwError, match="at least 40"):
        shw.limit(sky, "spot", n=30, progress=False)
    with pytest.raises(shw.ShwError, match="takes a Sky"):
        shw.limit("wmap")
