"""Many maps in one test, and the test of their set. healpy makes the maps."""

import csv
import gc
import weakref
from pathlib import Path

import healpy
import numpy as np
import pytest
import xarray as xr

import many
import shw_core as shw
from shw_cli.main import main
from shw_core.inference.sets import set_test
from shw_core.simulation.simulator import Simulator
from support import codes, numbers, strict_json

RUN = {"n": 256, "progress": False}
OPTIONS = ["--cut", "20", "--pixels", "sampled", "--spectrum", "lcdm", "--beam", "4", "-n", "256"]


@pytest.fixture(scope="module")
def maps():
    return list(many.skies(range(12), 16))


@pytest.fixture(scope="module")
def model(maps):
    return many.model_for(maps[0])


@pytest.fixture
def files(maps, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("maps").mkdir()
    for at, sky in enumerate(maps[:5]):
        healpy.write_map(
            f"maps/sky_{at}.fits", sky.values, nest=True, coord="G", column_units="uK", dtype=float
        )


@pytest.fixture
def batches(monkeypatch):
    """The number of each batch that is simulated."""
    done, batch = [], Simulator.batch
    monkeypatch.setattr(Simulator, "batch", lambda self, index: done.append(index) or batch(self, index))
    return done


@pytest.mark.parametrize("family", ["haar", "haar,needlet"])
def test_each_row_is_that_maps_own_test_and_no_sky_is_drawn_twice(maps, model, family, cache, batches):
    tested = shw.analyse(maps[:4], model, family=family, n=1280, progress=False)
    assert sorted(batches) == list(range(20))
    alone = shw.analyse(maps[3], model, family=family, n=1280, progress=False)
    row = tested.table.sel(map="simulated 3")
    assert (row["global_p"], row["conclusion"]) == (alone.global_p, alone.conclusion)
    assert (row["global_p_low"], row["global_p_high"]) == alone.global_p_interval
    assert tested.set_p == tested.table.attrs["set_p"] > 0.05


def test_maps_that_each_pass_can_fail_as_a_set():
    wrong = list(many.skies(range(60), quadratic=0.02))
    tested = shw.analyse(wrong, many.model_for(wrong[0]), family="hat", n=300, progress=False)
    assert (tested.set_p < 0.01, tested.conclusion) == (True, "inconsistent")
    assert (tested.table["global_p"] <= 0.05).mean() < 0.2
    found = tested.difference
    assert (found["case"]["statistic"], found["moment"]) == ("skewness", "mean")
    values = shw.statistics(wrong, family="hat")["value"].sel(found["case"])
    assert found["set_mean"] == pytest.approx(values.mean()) and found["set_mean"] > found["null_mean"]
    bars = next(iter(tested.plot.distribution())).array().astype(float)
    assert bars[:, 3].sum() == 60 and bars[0, 0] <= values.min() <= bars[0, 2]


def test_the_sets_p_is_uniform_also_with_ties_and_it_sees_a_wrong_scatter(monkeypatch):
    monkeypatch.setattr("shw_core.inference.sets.SHUFFLES", 199)
    rng = np.random.default_rng(0)
    drawn = (
        np.column_stack([rng.gamma(1, size=(50, 4)), rng.poisson(0.5, 50), np.ones(50)]) for _ in range(400)
    )
    p = np.array([set_test(values[:8], values[8:], at).p for at, values in enumerate(drawn)])
    for level in (0.05, 0.5):
        assert np.mean(p <= level) == pytest.approx(level, abs=3.5 * (level * (1 - level) / 400) ** 0.5)
    values = rng.normal(size=(300, 5))
    values[:60, 3] *= 0.4
    values[0, 0] = np.nan
    assert set_test(values[:60], values[60:], 0) == (0.005, 3, "scatter")


def test_maps_of_one_sky_have_no_test_as_a_set(maps, model):
    noisy = maps[1].values + 30 * np.random.default_rng(0).standard_normal(maps[1].values.size)
    again = shw.load_sky(noisy, ordering="nested", cut=20, pixels="sampled", label="another method")
    tested = shw.analyse([*maps[:3], again], model, **RUN)
    shared = numbers(tested, "maps-share-sky")
    assert (tested.set_p, shared["first"], shared["second"]) == (None, "simulated 1", "another method")
    assert tested.table["global_p"].notnull().all()
    with pytest.raises(shw.ShwError, match="no test as a set"):
        tested.plot.distribution()


def test_fitted_nulls_other_masks_and_a_null_without_samples_each_say_why_there_is_no_set(maps, model):
    fitted = shw.analyse(maps[:2], n=50, progress=False)
    assert fitted.table["global_p"][1] == shw.analyse(maps[1], n=50, progress=False).global_p
    wider = shw.load_sky(maps[2].values, ordering="nested", cut=30, pixels="sampled")
    reasons = {
        "maps-have-fitted-null": fitted,
        "maps-need-one-null": shw.analyse([*maps[:2], wider], model, **RUN),
        "null-lacks-samples": shw.compare(maps[:2], shw.simulate(maps[0], model, **RUN)),
    }
    for code, tested in reasons.items():
        assert (code in codes(tested), tested.set_p) == (True, None)
    kept = shw.simulate(maps[0], model, keep_samples=True, **RUN)
    assert shw.compare(maps, kept).set_p == shw.analyse(maps, model, **RUN).set_p


def test_the_maps_are_not_kept(model):
    alive = []

    def each():
        for sky in many.skies(range(6), 16):
            gc.collect()
            assert sum(held() is not None for held in alive) <= 3  # the first, and the latest two
            alive.append(weakref.ref(sky))
            yield sky

    assert shw.analyse(each(), model, **RUN).table["error"].values.tolist() == [""] * 6


def test_a_file_that_fails_is_named_and_loses_no_other(files, model, capsys):
    Path("maps/sky_2.fits").write_bytes(Path("maps/sky_2.fits").read_bytes()[:9000])
    assert (
        main(["test", "maps", "missing.fits", *OPTIONS, "--json", "-o", "table.csv", "--plot", "set.svg"])
        == 1
    )
    printed = strict_json(capsys.readouterr().out)
    assert [each["sky"] for each in printed["maps"] if "error" in each] == ["sky_2.fits", "missing.fits"]
    tested = shw.analyse(shw.load_skies("maps/*.fits", cut=20, pixels="sampled"), model, **RUN)
    assert (list(tested.failed), tested.set_p) == (["sky_2.fits"], printed["set_p"])
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert float(rows[4]["global_p"]) == printed["maps"][4]["global_p"] == tested.table["global_p"][4]
    assert (rows[0]["version"], "truncated" in rows[2]["error"]) == (printed["version"], True)
    assert "<svg" in Path("set.svg").read_text()
    tested.save("table.nc")
    xr.testing.assert_equal(xr.load_dataset("table.nc")["global_p"], tested.table["global_p"])


def test_the_text_has_a_line_for_each_map_and_one_cause_for_all_is_one_error(files, capsys):
    assert main(["test", "maps/*.fits", *OPTIONS]) == 0
    assert (
        sum(line.startswith("sky_") and "consistent" in line for line in capsys.readouterr().out.splitlines())
        == 5
    )
    assert main(["test", "maps", "--beam", "-1", "--spectrum", "lcdm"]) == 1
    assert capsys.readouterr().err.count("beam's width") == 1


def test_a_run_that_is_stopped_resumes_with_the_same_table(maps, model, cache, batches, monkeypatch):
    options, batch = {"n": 1536, "workers": 1, "seed": 5, "progress": False}, Simulator.batch

    def stopping(self, index):
        if index == 20:
            raise KeyboardInterrupt
        return batch(self, index)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Simulator, "batch", stopping)
        shw.analyse(maps[:3], model, **options)
    batches.clear()
    resumed = shw.analyse(maps[:3], model, **options)
    assert min(batches) == 20
    monkeypatch.setenv("SHW_CACHE", str(cache / "other"))
    assert resumed.table.identical(shw.analyse(maps[:3], model, **options).table)
