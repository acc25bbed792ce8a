"""The screen How much?, the signal fnl in the page, and the limits in a report."""

import shlex
from urllib.parse import parse_qs

import numpy as np
import pytest

import shw_core as shw
from forms import Form
from shw_app import Dashboard, Downloads, HowMuch, Injection, Power, State, write_report
from shw_app.families import compared_for
from shw_app.session import code, exports
from shw_app.session.address import history, url
from shw_app.texts import controls, limits
from shw_app.views.code import Code
from shw_core.families import KSW
from shw_core.model.signals import KINDS
from shw_core.results.limits import interval_text
from shw_core.simulation import runner
from support import gaussian_map, printed_by, strict_json, until

SKY = shw.load_sky("wmap-masked")
MODEL = {"spectrum": "scdm", "beam": 7, "noise": 10}
DRAW, BACK, SIMULATE = controls.DRAW_A_SKY.label, controls.BACK_TO_MAP.label, limits.SIMULATE.label


def own_map(factor=1):
    return shw.load_sky(factor * gaussian_map(8), ordering="nested", unit="uK", frame="galactic")


def same(found, expected):
    return list(found.limits) == list(expected.limits) and found.table.equals(expected.table)


@pytest.fixture
def no_simulation(monkeypatch):
    def refuse(*_, **__):
        pytest.fail("skies were simulated")

    monkeypatch.setattr(runner, "simulate_run", refuse)
    monkeypatch.setattr(KSW, "tune", refuse)


def test_every_signal_has_its_words():
    assert set(controls.SIGNALS) == set(KINDS)


@pytest.mark.parametrize("name", ["wmap-masked", "wmap", "gaussian"])
def test_a_bundled_sky_opens_with_the_limits_of_the_core(name, cache, no_simulation):
    form = Form(HowMuch(name))
    expected = shw.limit(shw.load_sky(name), family=compared_for("fnl"))
    assert same(form.view.found, expected) and SIMULATE not in form.labels()
    assert expected.bound_text in form.text() and interval_text(expected.limits["hat"], 95) in form.text()
    assert ("The true value" in form.text()) == (name == "gaussian")


def test_the_slider_puts_f_nl_into_a_simulated_sky_and_there_is_a_way_back(cache, no_simulation):
    form = Form(HowMuch("wmap-masked"))
    view, state, of_map = form.view, form.state, form.view.found
    for amplitude in (2000, -2000, 600):  # faster than they are measured
        form.widget(limits.SLIDER.label).value = amplitude
    assert view.found is None
    for seed in (0, 1):
        sky = shw.inject(shw.simulated_like(SKY, seed=seed), "fnl", 600)
        expected = shw.limit(sky, family=compared_for("fnl"))
        assert state.wait().limits.found.truth == 600 and same(view.found, expected)
        inner, outer = (
            int(((expected.table[f"low_{at}"] < 600) & (expected.table[f"high_{at}"] > 600)).sum())
            for at in (68, 95)
        )
        assert f"{inner} at 68% and {outer} at 95%" in form.text() and ">simulated<" in form.text()
        form.press(DRAW)
    form.press(BACK)
    assert (state.signal, state.limits.found.truth, form.value(limits.TRUE_FNL.label)) == ("none", None, "0")
    assert same(view.found, of_map)


def test_the_address_restores_the_screen_and_another_sky_is_the_map():
    asked = {"view": "limit", "simulated_like": 0, "signal": "fnl", "amplitude": -300, "belt": "hat"}
    query = parse_qs(url.query_of(State("wmap", simulate=False, limit_signal="spot", **asked)))
    state = State("gaussian", simulate=False)
    history.restore(state, {key: [text.encode()] for key, (text,) in query.items()})
    assert {key: getattr(state, key) for key in asked} == asked
    assert (state.limit_signal, state.wait().scene.sky.simulated) == ("spot", True)
    state.param.update(sky="wmap-masked", signal="none")
    assert (state.simulated_like, state.wait().scene.sky.simulated) == (None, False)


def test_a_closed_tab_measures_nothing_and_offers_no_stale_limit():
    board = Dashboard("wmap-masked", tab="limit")
    board.tab, state = "download", board.state
    downloads = Form(Downloads(state))
    assert {"intervals", "belt"} <= set(downloads.widget("Figure").options.values())
    state.param.update(signal="spot", amplitude=300)
    assert not state.wait().limits.is_current
    assert not {"intervals", "belt"} & set(downloads.widget("Figure").options.values())
    board.tab = "limit"
    assert state.wait().limits.found.result.sky.injected == "spot (300 µK)"


def test_the_code_and_the_files_repeat_the_page():
    state = State("wmap-masked", family="hat", simulated_like=2, signal="fnl", amplitude=700)
    found = HowMuch(state).found
    texts = {field.get("name"): field.get("text") for field in Code(state.wait()).layout.shown["fields"]}
    exec(texts["python"] + texts["limit-python"], names := {})
    assert same(names["found"], found) and names["result"].global_p == state.result.global_p
    test, limit = (
        strict_json(printed_by(*shlex.split(texts[name])[1:], "--json"))
        for name in ("command", "limit-command")
    )
    assert test["global_p"] == pytest.approx(state.result.global_p)
    assert limit["limits"]["ksw"]["interval_95"] == pytest.approx(found.limits["ksw"].interval_95)
    svg = exports.limit_file(state.limits.found, "hat", "svg").decode()
    assert interval_text(found.limits["hat"], 68) in svg and "true value" in svg and "Simulated" in svg


def test_another_model_and_signal_are_simulated_only_on_request(cache):
    sky = own_map()
    form = Form(
        HowMuch(State(sky, model := shw.make_model(sky, **MODEL), simulate=False, limit_signal="spot"))
    )
    view, state = form.view, form.state
    assert view.found is None and not list(cache.glob("**/*.*"))
    view.simulate()
    until(lambda: state.work.tasks._deliver() or state.limits.progress[1])
    assert "<progress" in form.text()
    form.press(limits.STOP.label)
    assert (state.limits.progress, view.found) == (None, None) and "cancelled" in form.text()
    form.press(SIMULATE)
    expected = shw.limit(sky, "spot", model=model, family=compared_for("spot"), progress=False)
    assert same(view.found, expected) and SIMULATE not in form.labels()
    assert same(HowMuch(State(sky, model, simulate=False, limit_signal="spot")).found, expected)
    state.param.update(signal="spot", amplitude=2000)
    assert (
        state.wait().limits.found.result.limits["hat"].interval_95[1] > expected.limits["hat"].interval_95[1]
    )
    assert code.command_limit(state.limits.found) is None
    exec(code.python_limit(state.limits.found), names := {"state": state})
    assert same(names["found"], view.found)


def test_a_fitted_spectrum_gets_no_f_nl_and_a_misfit_no_limit(cache):
    form = Form(HowMuch(own_map()))
    assert limits.NOT_PHYSICAL in form.text() and "(under Model)" in form.text()
    assert not {SIMULATE, limits.SLIDER.label} & set(form.labels())
    loud = own_map(3)
    form = Form(HowMuch(State(loud, shw.make_model(loud, **MODEL), simulate=False, limit_signal="quadratic")))
    form.press(SIMULATE)
    assert not form.view.found.limits
    assert limits.BARRED in form.text() and 'class="warning"' in form.text()


def test_injecting_f_nl_into_a_map_offers_a_simulated_sky():
    form = Form(Injection(State("wmap-masked", family="hat")))
    assert DRAW not in form.labels()
    form.choose("Inject a signal", "Primordial")
    form.type("Amplitude (f_NL)", 1500)
    assert controls.NEEDS_A_DRAWN_SKY in form.text() and form.state.wait().result is None
    form.press(DRAW)
    expected = shw.inject(shw.simulated_like(SKY), "fnl", 1500)
    np.testing.assert_allclose(form.state.result.sky.observed, expected.observed)
    assert form.widget("Amplitude").end >= 1500
    form.press(BACK)
    assert form.state.result.sky.name == SKY.name and DRAW not in form.labels()


def test_the_power_for_f_nl_has_ksw_and_says_what_is_approximate(cache):
    sky = shw.load_sky("gaussian", nside=8)
    form = Form(Power(State(sky, n_skies=200)))
    assert "KSW" not in form.labels()
    form.choose("Signal", "Primordial")
    form.view.request.param.update(trials=48, families=dict.fromkeys(form.state.catalogue.choices, False))
    form.press("Measure power")
    power = form.view.curves["power"].sel(approach="ksw")
    assert power["amplitude"].max() == 2000 and power[-1] > power[0]
    assert "trispectrum" in form.text() and "random place" not in form.text()


def report_of(result, folder):
    write_report(result, folder / "report.html")
    return (folder / "report.html").read_text()


def test_ksw_has_every_tab_its_plots_and_a_report_with_the_limits(cache, tmp_path):
    result = shw.analyse(SKY, family="ksw", n=200, progress=False)
    assert "f_NL" in result._repr_html_()
    assert "µK" not in result.plot.variances().dimensions()[1].label
    for name in ("distribution", "spectra", "heat_map", "variances", "spectrum"):
        assert b"<svg" in exports.figure_file(result, {}, name, "svg")
    board = Dashboard(State("wmap-masked", family="ksw", n_skies=200))
    for tab in board.param.tab.objects:
        board.tab = "explore" if tab == "tilt" else tab
    assert board.state.wait().result.global_p == result.global_p
    assert set(exports.data_files(board.state)["table"][1]().decode().splitlines()[1].split(",")) > {"ksw"}
    html = report_of(result, tmp_path)
    assert "Where the interval of KSW" in html and "blind" in html


def test_a_report_of_an_own_map_simulates_no_limit(cache, tmp_path):
    sky = own_map()
    fitted, physical = (
        shw.analyse(sky, shw.make_model(sky, **options), family="minkowski", n=200, progress=False)
        for options in ({}, MODEL)
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "simulate_run", None)
        patch.setattr(KSW, "tune", None)
        assert "needs the physical spectrum" in report_of(fitted, tmp_path)
        assert "needs simulations of its own" in report_of(physical, tmp_path)
    shw.limit(sky, model=physical.model, progress=False)
    assert "Where the interval of KSW" in report_of(physical, tmp_path)
