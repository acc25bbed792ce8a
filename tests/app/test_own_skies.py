"""A user's own map in the dashboard: its steps, its null, its own simulations, and what the page says."""

import ast
import inspect
import json
import re
import threading

import healpy
import numpy as np
import pytest

import faults
import missions
import shw_app
import shw_core as shw
from forms import Form
from shw_app import State
from shw_app.live.mirror import link_of
from shw_app.live.panes import ScriptPane
from shw_app.plots import model as model_plots
from shw_app.session import exports
from shw_app.session.address import url
from shw_app.session.request.settings import show_own
from shw_app.session.request.upload_options import OPTIONS, load_upload
from shw_app.texts import advice
from shw_app.texts.glossary import GLOSSARY
from shw_app.texts.tabs import TABS
from shw_cli.parser import parse
from shw_core.base import Advice, Fetch, Option
from shw_core.checks import detection
from shw_core.datasets.archives import ARCHIVES
from shw_core.sphere import masks, steps
from support import ROOT, codes, gaussian_map, numbers, pixel_vectors, printed_by, warning_codes, write_fits

pytestmark = pytest.mark.usefixtures("cache")
PLANE = ~masks.galactic_cut(32, 20)


def shown(view):
    """All that Python gave the view's panes, but their figures."""
    panes = view.layout.select(ScriptPane)
    return json.dumps([pane.shown | {"figures": 0} for pane in panes], ensure_ascii=False)


def uploaded(paths, state=None, **options):
    state = state or State("wmap", simulate=False)
    show_own(state, load_upload(paths, options))
    return state.wait()


def test_every_option_that_advice_can_name_is_a_control_or_a_command():
    trees = [ast.parse(path.read_text()) for path in (ROOT / "shw_core").rglob("*.py")]
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    named = {
        getattr(call.args[0], "value", "n") for call in calls if getattr(call.func, "id", "") == "Option"
    }
    named |= {
        name for function in (shw.load_sky, shw.make_model) for name in inspect.signature(function).parameters
    }
    named -= {"source", "sky", "base", "seed", "curve"}  # no work of the app's is refused by these
    assert named - {*advice.CONTROLS, *advice.COMMANDS} == set()
    for name, command in advice.COMMANDS.items():
        assert name in vars(parse([command, "wmap", *(["-o", "null.nc"] if command == "simulate" else [])]))
    assert set(advice.UPLOAD_LABELS) - {"mask", "noise"} <= set(OPTIONS)
    assert advice.advice_text(Advice(Fetch("cobe"))).startswith("“Download COBE-DMR”")
    assert advice.advice_text(Advice(Fetch("planck", True))).startswith("“shw fetch planck --from FOLDER”")
    assert advice.advice_text(
        Advice(Option("simulations_ordering", "ring"), ", ", Option("spectrum", "lcdm"))
    ) == (
        "“shw serve --simulations-ordering ring” in a terminal, "
        "“Spectrum” (under Model) as “ΛCDM (Planck 2018)”"
    )


def gaussian_fault(kind):
    sky = faults.gaussian_sky(np.random.default_rng(0))
    alm = healpy.map2alm(sky, iter=0)
    return {
        "filled": lambda: np.where(faults.beyond(20), sky, 0) + 7,
        "upgraded": lambda: healpy.ud_grade(healpy.ud_grade(sky, 16), 32),
        "filtered": lambda: healpy.alm2map(healpy.almxfl(alm, np.arange(96) >= 30), 32),
        "stokes": lambda: healpy.alm2map([alm, alm, 0 * alm], 32)[1],
    }[kind]()


@pytest.mark.parametrize(
    ("kind", "code", "remedy"),
    [
        ("filled", "region-filled", "“Galactic cut (°)” (under Model)"),
        ("upgraded", "pixels-repeated", "“Degrade to Nside” (under Your map) as 16"),
        ("filtered", "map-filtered", "“Spectrum file” (under Your map)"),
        ("stokes", "spin-2", "“shw serve --simulations”"),
    ],
)
def test_an_uploaded_gaussian_map_that_no_null_can_match_is_not_condemned(tmp_path, kind, code, remedy):
    column = "Q_POLARISATION" if kind == "stokes" else "T"
    path = write_fits(tmp_path / "map.fits", {column: gaussian_fault(kind)}, ORDERING="RING")
    upload = load_upload({"map": path}, {"column": column})
    family = {"upgraded": "haar", "filtered": "minkowski"}.get(kind, "hat")  # one that such a map fails
    state = State("own", own=upload, family=family, n_skies=200).wait()
    assert (state.result.conclusion, code in warning_codes(state.result)) == ("no-verdict", True)
    verdict = shw_app.Verdict(state).layout.shown
    assert (verdict["headline"][:13], remedy in verdict["warnings"]) == ("<b>No verdict", True)


def test_the_search_for_a_cause_is_no_work_for_the_event_loop(tmp_path, monkeypatch):
    threads, examine = [], detection.examine
    monkeypatch.setattr(
        detection, "examine", lambda *args: threads.append(threading.current_thread()) or examine(*args)
    )
    state = State("wmap")
    spectra = shw_app.Spectra(state)
    state.work.tasks.served = True
    values = np.exp(gaussian_map(16) / 30)
    state.param.update(own=load_upload({"map": write_fits(tmp_path / "map.fits", {"T": values})}, {}))
    show_own(state, state.own)
    state.n_skies = 300
    assert state.wait().result.global_p < 0.05
    assert "at 3 angles" in shown(spectra)
    assert len(threads) > 1
    assert threading.current_thread() not in threads


def test_an_upload_is_smoothed_with_its_noise_and_says_what_its_pixels_are(tmp_path):
    sigma = 10 + 30 * pixel_vectors(32)[:, 2] ** 2
    values = gaussian_map(32, noise=sigma)
    paths = {
        "map": write_fits(tmp_path / "map.fits", {"T": values}),
        "noise": write_fits(tmp_path / "noise.fits", {"SIGMA": sigma}),
    }
    state = uploaded(paths, smooth=6.0, nside=16)
    sky, model = state.scene.sky, state.scene.model
    np.testing.assert_array_equal(sky.values, shw.load_sky(paths["map"], smooth=6, nside=16).values)
    assert f"pixels {model.pixels.kind} (assumed)" in shown(shw_app.Method(state))
    image = list(model_plots.noise_map(sky, model))[1].dimension_values(2)
    assert (np.nanmin(image), np.nanmax(image)) == pytest.approx((sigma.min(), sigma.max()), rel=0.05)
    assert re.search(
        "pixels averaged(?! .assumed)", shown(shw_app.Method(uploaded(paths, state, pixels="averaged")))
    )


@pytest.mark.parametrize("options", [{"nside": 16}, {"smooth": 6}, {"smooth": 6, "nside": 16}])
def test_the_spectrum_that_is_drawn_is_that_of_maps_that_took_the_steps(options):
    maps = [shw.load_sky(gaussian_map(64, seed, 2, 60.0), ordering="nested", **options) for seed in range(6)]
    model = shw.make_model(maps[0], spectrum="scdm", beam=2, noise=60.0 * maps[0].nside / 64)
    seen, noise, _ = (curve.dimension_values(1)[8:28] for curve in model_plots.spectrum(maps[0], model))
    ell = np.arange(10, 30)
    power = np.mean([healpy.anafast(sky.to_healpy(), lmax=47)[ell] for sky in maps], axis=0)
    ratios = (power * ell * (ell + 1) / (2 * np.pi) / (seen + noise)).reshape(2, -1).mean(axis=1)
    assert ratios == pytest.approx([1, 1], abs=0.1)


@pytest.mark.parametrize("options", [{}, {"nside": 16}])
def test_what_a_cut_in_the_page_hides_reaches_neither_the_sky_nor_its_null(options):
    clean = gaussian_map(32)
    dirty = clean + 3000.0 * ~masks.galactic_cut(32, 15) * np.random.default_rng(0).random(clean.size)
    scenes = [
        State(shw.load_sky(values, ordering="nested", **options), cut=25, simulate=False).scene
        for values in (clean, dirty)
    ]
    np.testing.assert_allclose(*(scene.sky.observed for scene in scenes), atol=1e-6)
    np.testing.assert_allclose(*(scene.model.spectrum for scene in scenes), rtol=1e-4)
    footprint = scenes[1].sky.footprint  # a simulated sky that is the data's file gives the data
    simulated = np.where(footprint.mask, steps.apply(footprint.steps, dirty), np.nan)
    np.testing.assert_allclose(simulated, scenes[1].sky.observed, atol=1e-6)


def test_a_refit_keeps_uneven_noise():
    sigma = 10 + 60 * pixel_vectors(16)[:, 0] ** 2
    sky = shw.load_sky(gaussian_map(16, noise=sigma), ordering="nested")
    model = shw.make_model(sky, noise=sigma, noise_kind="sigma", noise_ordering="nested")
    scene = State(sky, model, cut=20, simulate=False).scene
    assert scene.model is not model
    np.testing.assert_allclose(scene.model.noise[scene.sky.mask], model.noise[scene.sky.mask], rtol=0.25)


def test_a_cut_or_a_coverage_acts_on_an_uploaded_files_own_pixels(tmp_path):
    values = np.where(PLANE, -9999, gaussian_map(32))
    values[::37] = np.nan
    path = write_fits(tmp_path / "map.fits", {"T": values})
    state = uploaded({"map": path}, nside=16, cut=5.0)
    assert warning_codes(state.scene.sky)[0] == "region-filled"
    assert numbers(state.scene.sky, "region-filled")["value"] == -9999
    state.param.update(cut=22, min_coverage=0.5)
    expected = shw.load_sky(path, nside=16, cut=22, min_coverage=0.5)
    np.testing.assert_array_equal(state.wait().scene.sky.observed, expected.observed)
    assert (state.scene.sky.warnings, state.scene.sky.steps[0].record) == ((), expected.steps[0].record)


def test_a_cut_on_a_sky_from_python_adds_to_its_mask_as_load_sky_can():
    holes = np.arange(12288) % 97 > 0
    sky = shw.load_sky(gaussian_map(32), ordering="nested", mask=holes, smooth=6, nside=16, min_coverage=0.5)
    sky = shw.inject(sky, "spot", 100)
    shown, expected = State(sky, cut=25, simulate=False).scene.sky, shw.load_sky(sky, mask=sky, cut=25)
    np.testing.assert_array_equal(shown.observed, expected.observed)
    np.testing.assert_array_equal(shown.mask, sky.mask & masks.galactic_cut(16, 25))
    assert (shown.injected, shown.inputs) == (sky.injected, sky.inputs)
    assert "masked-after-smoothing" in codes(shown)


def test_every_view_works_with_a_few_simulations_and_none_calls_them_gaussian(tmp_path):
    np.save(sims := tmp_path / "sims.npy", [np.exp(gaussian_map(16, seed) / 99) for seed in range(1, 41)])
    np.save(data := tmp_path / "data.npy", np.exp(gaussian_map(16) / 99))
    sky = shw.load_sky(data, ordering="nested")
    state = State(sky, model := shw.make_model(sky, simulations=sims), family="haar,hat")
    result, board = state.wait().result, shw_app.Dashboard(state)
    assert (state.n_skies, result.global_p) == (40, shw.analyse(sky, model, angles=range(90)).global_p)
    text = shown(shw_app.Method(state)).split("This sky")[1]
    for tab in (tab for tab in TABS if tab != "method"):
        board.tab = tab
        text += shown(board)
    offered = set(Form(shw_app.ModelEditor(state)).labels())
    assert offered & {"Spectrum", "Beam FWHM (°)", "Noise (µK a pixel)", "Simulated skies"} == {
        "Beam FWHM (°)"
    }
    power = shw_app.Power(state)
    power.request.families = dict.fromkeys(state.catalogue.choices, False) | {"hat": True}
    power.measure()
    state.wait()
    assert (power.curves.attrs["trials"], power.curves["approach"].values[-2:].tolist()) == (
        40,
        ["hat", "joint"],
    )
    text += (
        shown(power) + link_of(state).test + exports.figure_file(result, {}, "false_alarms", "svg").decode()
    )
    text += result._repr_html_() + model._repr_html_() + state.joint._repr_html_()
    assert ("Consistent with the simulations" in text, "of the simulations look" in text) == (True, True)
    assert re.findall(r".{30}Gaussian (?:sk|one|model).{9}", text.replace("Simulated Gaussian sky", "")) == []
    assert [word for word, tip in GLOSSARY.items() if "Gaussian skies" in tip] == []
    with pytest.raises(shw.ShwError, match="your own simulations"):
        result.plot.spectrum()
    flags = ("--ordering", "nested", "--simulations", sims, "--family", "hat")
    printed_by("report", data, *flags, "-o", tmp_path / "r.html")
    assert "<title>Is this sky like the simulations?" in (tmp_path / "r.html").read_text()


def test_a_fetched_sky_joins_the_list_with_its_title_credit_and_coverage(tmp_path, monkeypatch):
    link = {"sky": [b"planck"]}
    assert "shw fetch planck" in url.parse(link, None)[1]
    small = missions.SMALL["planck"]
    archive = missions.write(tmp_path, small, missions.gaussian(small, 0), missions.mask())
    monkeypatch.setitem(ARCHIVES, "planck", archive)
    shw.fetch("planck", tmp_path, progress=False)
    state = State("wmap", simulate=False)
    assert archive.title in shown(shw_app.Controls(state))
    state.param.update(url.parse(link, None)[0])
    np.testing.assert_array_equal(state.wait().scene.sky.observed, shw.load_sky("planck").observed)
    assert archive.credit in json.loads(link_of(state).sky)["heading"]
    assert (state.min_coverage, "min_coverage" in url.query_of(state)) == (0.5, False)
