"""The amplitude that is quoted for 95% power."""

import json
import math

import numpy as np
import pytest
import xarray as xr

import shw_core as shw
from shw_app.texts import power_results
from shw_core.inference import power
from shw_core.inference.crossings import as_given, crossings, next_amplitudes
from support import printed_by

HAAR = ["single", "paper", "all", "average"]
OPTIONS = {"n": 200, "trials": 48, "progress": False}
NAN = math.nan


def made(shares, approaches=("paper",)):
    values = np.transpose([list(shares.values())] * len(approaches))
    coords = {"amplitude": np.array(list(shares), float), "approach": list(approaches)}
    return xr.Dataset({"power": (("amplitude", "approach"), values)}, coords, {"trials": 100})


@pytest.mark.parametrize(
    ("shares", "expected", "further", "words"),
    [
        ({0: 0.05, 100: 0.9, 110: 1}, [(1, 100, 110, 105)], [], "100 µK."),
        ({-110: 1, -100: 0.9, 0: 0.05}, [(-1, -100, -110, -105)], [], "-100 µK."),
        ({0: 0.05, 100: 0.9, 400: 1}, [(1, 100, 400, NAN)], [200], "between 100 µK and 400 µK."),
        ({900: 1}, [(1, 0, 900, NAN)], [300], "between 0 µK and 900 µK."),
        ({0: 1, 900: 1}, [(1, 0, 900, NAN)], [300], "between 0 µK and 900 µK."),
        ({0: 0.05, 900: 0.94}, [(1, 900, NAN, NAN)], [], "not reached by 900 µK."),
        ({10: 0.5, 11: 0.95, 12: 0.9, 30: 1}, [(1, 10, 11, 11)], [], "11 µK."),
        (
            {-900: 1, 900: 0.5},
            [(-1, 0, -900, NAN), (1, 900, NAN, NAN)],
            [-300],
            "between 0 µK and -900 µK, or not reached by 900 µK.",
        ),
        ({0: 0.05}, [], [], "not reached."),
    ],
)
def test_only_a_narrow_step_gives_an_amplitude(shares, expected, further, words):
    curves = made(shares)
    np.testing.assert_allclose(crossings(curves)["paper"], expected)
    assert next_amplitudes(curves) == further
    assert power_results.reached(curves, shw.Signal("spot"), {}).endswith(f"three, {words}")


@pytest.mark.parametrize(
    ("shares", "telling"),
    [({-900: 1, -300: 1, 0: 0.05}, -300), ({-9: 0.02, 0: 0.05}, -9), ({-9: 1, 0: 0, 5: 1}, 5), ({0: 0}, 0)],
)
def test_the_telling_amplitude_is_the_weakest_signal_that_serves(shares, telling):
    assert power.telling_amplitude(made(shares, HAAR)) == telling


def test_refining_keeps_the_given_rows_and_agrees_with_a_dense_grid(small):
    given = [-3000, 0, 3000]
    refined = shw.power(small, "spot", given, refine=True, **OPTIONS)
    plain = shw.power(small, "spot", given, **OPTIONS)
    xr.testing.assert_identical(as_given(refined)[list(plain)], plain)
    for sign in (-1, 1):
        dense = shw.power(small, "spot", sign * np.geomspace(300, 1200, 30), **OPTIONS)["power"]
        first = abs(dense["amplitude"]).where(dense >= 0.95).min("amplitude")
        np.testing.assert_allclose(refined["amplitude_95"].sel(sign=sign), sign * first, rtol=0.1)


@pytest.mark.parametrize("limit", ["MOST_PASSES", "MOST_ADDED"])
def test_refining_that_meets_its_limit_leaves_a_bracket(small, monkeypatch, limit):
    monkeypatch.setattr(power, limit, 2)
    found = shw.power(small, "spot", [90_000], refine=True, **OPTIONS).sel(approach="paper", sign=1)
    assert found["amplitude"].values.tolist() == [10_000, 30_000, 90_000]
    assert (found["missed_95"], found["reached_95"]) == (0, 10_000)
    assert found["amplitude_95"].isnull()


def test_the_command_refines_and_lists_only_the_given_rows():
    line = ["power", "gaussian", "--nside", 16, "--inject", "spot", "--amplitudes=-3000,0,10"]
    line += ["-n", 200, "--trials", 48]
    refined, plain = (json.loads(printed_by(*line, "--json", *flag)) for flag in ([], ["--no-refine"]))
    assert (refined["rows"], refined["response"]) == (plain["rows"], plain["response"])
    single = {"method": "single", "amplitude_95": None}
    assert plain["needed"][:2] == [
        single | {"sign": -1, "missed_95": 0, "reached_95": -3000},
        single | {"sign": 1, "missed_95": 10, "reached_95": None},
    ]
    cold, hot = (row.split()[2:] for row in printed_by(*line).splitlines() if row.startswith("95% at"))
    assert hot[:2] == ["beyond", "10"]
    assert float(cold[0]) == pytest.approx(refined["needed"][0]["amplitude_95"], rel=0.01)
