"""A program written against release db17f98, using everything that its manual names. Never adapt it.

It runs in an empty folder, and on that release as well as on this one.
"""

import contextlib
import io
import json

import numpy as np
import panel as pn
import xarray as xr

import shw_app
import shw_core as shw
from shw_cli.main import main

QUIET = {"progress": False}


def command(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(line.split()) == 0, line
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


def python():
    drawn = shw.load_sky("gaussian", nside=8, seed=1)
    np.save("map.npy", [drawn.values / 1000, drawn.values])
    np.save("mask.npy", drawn.mask)
    reading = {
        "column": 0,
        "ordering": "nested",
        "unit": "mK",
        "frame": "galactic",
        "mask_ordering": "nested",
    }
    steps = {"cut": 10, "nside": 8, "min_coverage": 0.5, "remove_dipole": True, "axis": (0, 90)}
    sky = shw.load_sky("map.npy", mask="mask.npy", **reading, **steps)
    assert isinstance(sky, shw.Sky)
    np.savetxt("dl.txt", np.full(40, 9e-4))
    spectrum = {"spectrum_kind": "dl", "spectrum_lmin": 2, "spectrum_unit": "mK"}
    model = shw.make_model(sky, spectrum="dl.txt", beam=7, noise=20, **spectrum)
    assert isinstance(model, shw.Model)
    assert shw.statistics(sky, [0, 30], p=2)["count"].dims == ("angle", "statistic", "j", "m")
    run = {"n": 50, "angles": (0, 30, 60), "seed": 1, "average": True, "workers": 1, "scheduler": None}
    null = shw.simulate(sky, model, keep_samples=True, output="null.nc", **run, **QUIET)
    shw.save_null(null, "again.nc")
    xr.testing.assert_identical(shw.load_null("again.nc"), null)
    variables = "order score mean std samples average_order average_score average_mean average_std"
    assert {*variables.split(), "pixel_order", "pixel_score", "variance_order", "spectrum", "beam"} <= set(
        null
    )
    assert (np.floor(null["score"]).min(), null["order"].dims[-1], null.attrs["format"]) == (
        1,
        "position",
        "shw-null",
    )
    assert {"lower", "upper"} == set(shw.envelopes(null, [0]))
    assert 0 <= shw.chance_of_any_outside_99(null, [0]) <= 1
    result = shw.analyse(sky, model, **run, **QUIET)
    assert isinstance(result, shw.Result)
    assert shw.compare(sky, null, [0, 30, 60]).global_p == result.global_p
    assert result.verdict in str(result)
    assert result.global_p_error > 0 <= result.chance_of_any_outside_99
    assert (result.n_statistics, result.n_simulations, result.average.n_statistics) == (45, 50, 15)
    assert result.n_outside_99 == (result.table["outside"] == 99).sum()
    assert all(isinstance(text, str) for text in (*result.warnings, *result.notes))
    assert (result.sky, result.null.attrs["seed"]) == (sky, 1)
    signal = shw.Signal("spot", position=(10, 50), size=20)
    assert shw.inject(sky, signal, 500, model=model, seed=1).injected
    found = shw.power(
        sky, shw.Signal("sources", count=5), [0, 900], model=model, trials=16, n=50, angles=[5], **QUIET
    )
    assert found["approach"].values.tolist() == ["single", "paper", "all", "average", "pixels", "chosen"]
    assert found["response"].dims == ("amplitude", "statistic", "j", "m")
    coefficients = shw.transform(drawn.values, np.ones(768, bool), min_coverage=1.0, j0=2)
    assert isinstance(coefficients, shw.Coefficients)
    assert np.allclose(shw.inverse(coefficients), shw.rotate(shw.rotate(drawn.values, 90, axis=(0, 90)), -90))
    try:
        shw.fetch_cobe("nowhere", url=None, **QUIET)
    except shw.ShwError as error:
        assert isinstance(error, ValueError)
    else:
        raise AssertionError("there is no such folder")
    assert (shw.load_sky().name, int(shw.load_sky().mask.sum())) == ("WMAP 7-year (V+W)/2", 7844)
    return sky, model


def command_line():
    sky = (
        "map.npy --column 0 --ordering nested --unit mK --frame galactic --mask mask.npy --mask-ordering "
        "nested"
    )
    sky += " --cut dmr --nside 8 --min-coverage 0.5 --remove-dipole --axis 0,90"
    model = "--spectrum dl.txt --spectrum-kind dl --spectrum-lmin 2 --spectrum-unit mK --beam 7 --noise 20"
    run, spot = "-n 50 --angles 0:90:30 --seed 1 --workers 1", "--inject spot --position 10,50 --size 20"
    about, row = "sky simulated injected credit nside notes warnings rows", "angle statistic j m value count"
    counts = "n_statistics n_outside_99 chance_of_any_outside_99 global_p global_p_error rows"
    found = command("stats gaussian --sky-seed 2 --nside 8 --inject sources --sources 3 --amplitude 9 --json")
    assert set(about.split()) <= set(found)
    assert set(row.split()) <= set(found["rows"][0])
    found = command(f"simulate {sky} {model} {run} -o null.nc --average --keep-samples --json")
    assert {
        "n_simulations",
        "n_statistics",
        "chance_of_any_outside_99",
        "chance_error",
        "model",
        "nside",
    } <= set(found)
    found = command(f"test {sky} {model} {run} {spot} --amplitude 5 --null null.nc --average --json")
    assert {*about.split(), *counts.split(), "model", "n_simulations", "verdict"} <= set(found)
    assert set(counts.split()) <= set(found["average"])
    assert {*row.split(), "percentile", "outside"} <= set(found["rows"][0])
    found = command(f"power --preset paper --nside 8 -n 50 {spot} --amplitudes 0,900 --trials 16 --json")
    assert {"kind", "trials", "n_simulations", "model", "simulated"} <= set(found)
    assert {"amplitude", "method", "power", "error"} == set(found["rows"][0])
    assert {"amplitude", "statistic", "j", "m", "response"} == set(found["response"][0])
    assert "Wrote" in command(f"report {sky} --null null.nc -o report.html")


def views(sky, model):
    selection = {"angle": 42, "j": 3, "m": 1, "statistic": "skewness", "cell": 3, "normalise": False}
    state = shw_app.State(sky, model, n_skies=200, **selection).wait()
    changes = {
        "cut": 20,
        "min_coverage": 1,
        "remove_dipole": False,
        "axis_lon": 0,
        "axis_lat": 90,
        "sky_seed": 1,
    }
    state.param.update(changes, spectrum="scdm", beam=7, noise=20)
    state.param.update(signal="spot", amplitude=50, signal_lon=10, signal_lat=50, signal_size=20)
    assert state.wait().result.sky.injected
    assert {name: getattr(state, name) for name in selection} == selection
    names = "Controls Injection ModelEditor Upload SkyMap CoefficientMaps Verdict Distribution AngleCurve"
    for name in [
        *names.split(),
        "Spectra",
        "HeatMap",
        "FalseAlarms",
        "Power",
        "Method",
        "Downloads",
        "Dashboard",
    ]:
        assert pn.Row(getattr(shw_app, name)(state, height=300)).get_root().children
    assert callable(shw_app.write_report)
    state.cancel()
    state.close()
    assert shw_app.SkyMap().state.sky.startswith("wmap")


if __name__ == "__main__":
    made = python()
    command_line()
    views(*made)
