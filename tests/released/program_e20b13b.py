"""A program written against release e20b13b, using what its manual added. Never adapt it.

It runs in an empty folder with an empty SHW_CACHE, on that release as well as on this one. Every sky that it
makes is simulated.
"""

import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

import holoviews as hv
import numpy as np
import panel as pn
import xarray as xr

import shw_app
import shw_core as shw
from shw_cli.main import main

QUIET = {"progress": False}
COUNTS = "n_statistics n_outside_99 chance_of_any_outside_99 global_p global_p_error"


@dataclass(frozen=True)
class Excursions(shw.Family):
    sigmas: float = 4.0

    labels = {"statistic": ["reach", "beyond"], "side": ["cold", "hot"]}  # noqa: RUF012
    units = {"reach": "{unit}"}  # noqa: RUF012
    version = 1

    def measure(self, values, footprint):
        sides = np.outer([-1, 1], values[footprint.mask] - np.nanmean(values))
        return {"value": [sides.max(axis=1), np.sum(sides > self.sigmas * sides.std(), axis=1)]}

    def notes(self, counts, footprint):
        return ["A note of the family's own."]


def has(names, found):
    assert set(names.split()) <= set(found), set(names.split()) - set(found)


def command(line, status=0):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(line.split()) == status, line
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


def refused(call, *arguments, **options):
    try:
        call(*arguments, **options)
    except shw.ShwError:
        return True
    return False


def white(number):
    return 30 * np.random.default_rng(number).normal(size=3072)


def steps():
    fine = shw.load_sky("gaussian", nside=32, seed=3)
    fine.save("fine.fits")
    sky = shw.load_sky("fine.fits", nside=16, smooth=8, pixels="sampled", min_coverage=0.5)
    null = shw.simulate(sky, shw.make_model(sky, spectrum="scdm", beam=7, noise=90), n=50, **QUIET)
    assert [step["step"] for step in json.loads(null.attrs["steps"])] == ["smooth", "average"]
    has("pixels fitted_to", json.loads(null.attrs["skies"]))
    assert shw.compare(sky, null).n_simulations == 50
    assert refused(shw.compare, shw.load_sky("fine.fits", nside=16, min_coverage=0.5), null)
    assert sky.coefficients(j=3, m=1, angle=42).turned == 42
    assert refused(shw.fetch, "planck", "nowhere", **QUIET)


def families():
    sky = shw.load_sky("gaussian", nside=16, seed=1)
    joint = shw.analyse(sky, family="all", n=100, **{"hat.scales": [300, 600]}, **QUIET)
    assert isinstance(joint, shw.JointResult)
    has("haar hat needlet minkowski anomalies", joint.families)
    assert (dict(joint.left_out), joint.sky, joint.n_simulations) == ({}, sky, 100)
    assert 0 < joint.chance_of_any_failing < joint.chance_of_any_outside_99
    assert joint.n_statistics > joint.n_outside_99
    assert joint.global_p > 0 < joint.global_p_error
    assert joint.verdict in str(joint)
    assert all(isinstance(text, str) for text in (*joint.warnings, *joint.notes))

    shw.save_null(joint.null, "joint.nc")
    stored = xr.load_dataset("joint.nc")
    has("hat.order haar.order minkowski.mu_curve spectrum mask", stored)
    has("families left_out", stored.attrs)
    assert shw.compare(sky, stored).global_p == joint.global_p
    assert shw.compare(sky, stored, family="hat").global_p == joint.families["hat"].global_p
    has("lower upper median", shw.envelopes(stored, family="anomalies", curve="correlation"))

    minkowski, anomalies = joint.families["minkowski"], joint.families["anomalies"]
    assert shw.statistics(sky, family="minkowski")["value"].dims == ("statistic", "scale", "threshold")
    figures = [joint.plot.ladder(), minkowski.plot.scale_curve(along="threshold"), anomalies.plot.picture()]
    assert all(hv.render(figure, backend="bokeh") for figure in figures)
    found = shw.power(sky, "modulation", [0, 0.9], family="hat,anomalies", trials=16, n=50, **QUIET)
    has("hat anomalies joint", found["approach"].values.tolist())

    own = shw.analyse(sky, family=Excursions, sigmas=2.5, n=100, **QUIET)
    assert "A note of the family's own." in own.notes
    assert shw.Wavelet is shw.Family
    return sky, joint


def own_simulations():
    Path("sims").mkdir()
    for number in range(24):
        np.save(f"sims/sky_{number:02d}.npy", white(number))
        np.save(f"noise_{number:02d}.npy", white(100 + number) / 9)
    np.save("map.npy", white(50))
    sky = shw.load_sky("map.npy", ordering="ring", cut=20)
    facts = {"simulations_ordering": "ring", "simulations_unit": "uK", "simulations_frame": "galactic"}
    model = shw.make_model(sky, simulations="sims", noise_simulations="noise_*.npy", **facts)
    result = shw.analyse(sky, model, **QUIET)
    assert result.verdict.startswith("Consistent with the simulations")
    assert result.null["fingerprint"].dims == ("simulation", "part", "region")
    has("simulations noise_simulations", json.loads(result.null.attrs["skies"]))
    assert shw.analyse(sky, shw.make_model(sky, simulations=white), n=30, **QUIET).n_simulations == 30

    table = shw.statistics(shw.load_skies("sims/*.npy", ordering="ring", cut=20), family="hat")
    shw.save_statistics(table, "table.nc")
    assert xr.load_dataset("table.nc").sizes["map"] == 24


def command_line():
    sky = "map.npy --ordering ring --cut 20"
    sets = "--simulations sims --noise-simulations noise_*.npy --simulations-ordering ring"
    command(f"simulate {sky} {sets} -o own.nc")
    assert command(f"test {sky} {sets} --null own.nc --json")["n_simulations"] == 24
    found = command("test fine.fits --nside 16 --smooth 8 --pixels sampled --family all -n 50 --json")
    has(f"{COUNTS} families left_out chance_of_any_failing verdict warnings notes", found)
    has(f"{COUNTS} family wavelet rows", found["families"]["haar"])
    has("pixels pixels_assumed", found["inputs"][0])
    assert list(found["left_out"]) == ["anomalies"]
    found = command("stats sims --ordering ring --family minkowski --json")
    has("map scale threshold", found["rows"][0])
    assert len(found["maps"]) == 24
    assert "Wrote" in command("stats sims --ordering ring -o table.csv")
    assert "joint p = 0.050 ± 0.007" in command("test wmap-masked --family all")
    assert command("fetch wmap-ilc --from nowhere", status=1) == ""


def views(sky, joint):
    state = shw_app.State(joint)
    assert state.wait().joint.global_p == joint.global_p
    state.family = "minkowski"
    assert state.wait().result is joint.families["minkowski"]
    for view in (shw_app.Ladder(state), shw_app.Picture(state), shw_app.ScaleCurve(state, along="threshold")):
        assert pn.Row(view).get_root().children
    state.close()

    state = shw_app.State(sky, family=Excursions, sigmas=3, side="hot", n_skies=200)
    state.options, state.labels = {"sigmas": 2.0}, {"side": "cold"}
    assert state.wait().result.table["value"].sel(statistic="beyond", side="cold") > 20
    state.close()
    shw_app.write_report(joint, "written.html")


if __name__ == "__main__":
    steps()
    made = families()
    own_simulations()
    command_line()
    views(*made)
