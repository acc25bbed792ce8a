"""Each main path once, in the current folder. It needs nothing but shw and Dask."""

import contextlib
import io
import json

import distributed
import xarray as xr

import shw_core as shw
from shw_app import State
from shw_app.session import exports
from shw_app.session.background.limits import Found
from shw_app.texts.downloads import FIGURES
from shw_cli.main import main

SKY = "map.fits --spectrum scdm --beam 7 --noise 45"


def command(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(line.split()) == 0, line
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


sky = shw.load_sky("gaussian", nside=16)
sky.save("map.fits")
assert sky.to_healpy().count() == sky.mask.sum()
assert len(command("stats map.fits --json")["rows"]) == 72
assert command(f"simulate {SKY} -n 200 -o null.nc --json")["n_simulations"] == 200
assert command("test map.fits --null null.nc --json")["n_statistics"] == 72
assert command("test map.fits --wavelet hat -n 200 --json")["global_p"] > 0
assert "global p = 0.41" in command("test wmap-masked --wavelet hat")
assert command(f"power {SKY} -n 200 --inject spot --amplitudes 0,5000 --trials 16 --json")["rows"][-1][
    "power"
]
assert command(f"limit {SKY} --signal fnl -n 48 --json")["limits"]["ksw"]["sigma"] > 0
assert "Wrote" in command("report wmap -o report.html")

results = {name: shw.analyse(shw.load_sky("wmap"), wavelet=name) for name in ("haar", "hat")}
results["anomalies"] = shw.analyse(sky, family="anomalies", n=40, progress=False)
joint = shw.analyse(shw.load_sky("wmap"), family="haar,hat")
power = shw.power(sky, "spot", [0, 5000], trials=16, n=200, progress=False), shw.make_model(sky)
limits = Found(None, shw.limit(shw.load_sky("wmap"), "fnl"), None)
for belt in (None, "ksw"):
    assert b"<svg" in exports.limit_file(limits, belt, "svg")
for name in FIGURES.keys() - {"intervals", "belt"}:
    result = results[{"profile": "hat", "picture": "anomalies"}.get(name, "haar")]
    assert b"<svg" in exports.figure_file(result, {}, name, "svg", power=power, joint=joint), name
for ending, start in (("pdf", b"%PDF"), ("png", b"\x89PNG")):
    assert exports.figure_file(results["hat"], {}, "coefficients", ending).startswith(start)
for filename, make in exports.data_files(State(results["hat"], scale=300)).values():
    assert len(make()) > 1000, filename

local = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
with distributed.Client(n_workers=1, **local) as client:
    remote = shw.simulate(sky, n=200, scheduler=client, progress=False)
xr.testing.assert_identical(remote, shw.simulate(sky, n=200, progress=False))
