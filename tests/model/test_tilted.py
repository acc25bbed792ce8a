"""A spectrum that is given by the paper's Q and n."""

import math
import shlex

import astropy.units as u
import numpy as np
import pytest
from scipy.special import gammaln

import shw_core as shw
from shw_app import State
from shw_app.session import code
from shw_app.session.request.settings import show_own
from shw_app.session.request.sources import OwnSky
from shw_cli.main import main
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from support import gaussian_map, strict_json

QUICK = {"n": 100, "progress": False}


def test_the_papers_values_are_the_shipped_spectrum_and_find_its_null(cache):
    sky = shw.load_sky("gaussian")
    model = shw.make_model(sky, spectrum_q=18, spectrum_n=1)
    np.testing.assert_array_equal(model.spectrum, sky.model.spectrum)
    assert shw.analyse(sky, model).global_p == shw.analyse(sky).global_p
    assert not list(cache.rglob("*.nc"))


@pytest.mark.parametrize(("q", "n"), [(15.3, 1.2), (30, 0), (5, 2)])
def test_q_is_the_quadrupole_and_n_tilts_as_the_sachs_wolfe_formula_does(small, q, n):
    spectrum, ell = shw.make_model(small, spectrum_q=q * u.uK, spectrum_n=n).spectrum, np.arange(2, 1000)
    assert spectrum[2] == pytest.approx(4 * math.pi / 5 * q**2)
    tilt = ell * (ell + 1) * np.exp(gammaln(ell + (n - 1) / 2) - gammaln(ell + (5 - n) / 2))
    ratio = spectrum[ell] / small.model.spectrum[ell]
    np.testing.assert_allclose(ratio / ratio[0], tilt / tilt[0], rtol=1e-8)


def test_either_alone_asks_for_standard_cdm_on_any_sky():
    for sky in (shw.load_sky("wmap"), shw.load_sky(gaussian_map(8), ordering="nested", unit="uK")):
        model = shw.make_model(sky, spectrum_q=36)
        np.testing.assert_allclose(model.spectrum, 4 * shw.make_model(sky, spectrum="scdm").spectrum)
        assert not model.fitted


@pytest.mark.parametrize(
    "options",
    [
        {"spectrum_q": 0},
        {"spectrum_q": math.nan},
        {"spectrum_q": "18"},
        {"spectrum_n": 3},
        {"spectrum_n": 1, "spectrum": "lcdm"},
        {"spectrum_q": 18, "spectrum": "fit"},
        {"spectrum_q": 18, "spectrum": np.ones(50)},
        {
            "spectrum_q": 18,
            "simulations": np.random.default_rng(0).normal(size=(20, 3072)),
            "simulations_ordering": "ring",
        },
    ],
)
def test_what_could_not_be_used_is_refused(small, options):
    with pytest.raises(shw.ShwError, match=next(iter(options))):
        shw.make_model(small, **options)


def test_the_cache_and_a_stored_null_tell_the_parameters_apart(small, cache, tmp_path, capsys):
    results = [shw.analyse(small, shw.make_model(small, spectrum_n=n), **QUICK) for n in (0.8, 1.2)]
    assert not results[0].null["mean"].equals(results[1].null["mean"])
    shw.save_null(results[1].null, path := tmp_path / "null.nc")
    assert shw.compare(small, shw.load_null(path)).model.description == results[1].model.description
    command = ["test", "gaussian", "--nside", "16", "--null", str(path), "--json", "--spectrum-n"]
    assert main([*command, "1.2"]) == 0
    assert strict_json(capsys.readouterr().out)["global_p"] == results[1].global_p
    assert main([*command, "0.8"]) != 0


def test_the_copied_code_has_the_parameters_and_the_label(capsys):
    of_sky = SkyRequest().changed(source="gaussian", nside=8, label="-it's a/b")
    state = State("gaussian")
    show_own(state, OwnSky.read(of_sky, ModelRequest().changed(spectrum_q=15.3, spectrum_n=1.2)), n_skies=200)
    shown = code.shown_by(state.wait())
    exec(code.python(shown), names := {})
    assert (names["sky"].name, names["result"].global_p) == ("-it's a/b", state.result.global_p)
    capsys.readouterr()
    assert main([*shlex.split(code.commands(shown)[-1])[1:], "--json"]) == 0
    printed = strict_json(capsys.readouterr().out)
    assert (printed["sky"], printed["global_p"]) == ("-it's a/b", state.result.global_p)
    assert "Q = 15.3 µK and n = 1.2" in names["model"].description
    state.close()
