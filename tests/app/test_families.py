"""Any family gets the views, the figures and a link, from its labels and its own words."""

import csv
import io
import json
import sys
from typing import ClassVar
from urllib.parse import parse_qsl

import holoviews as hv
import numpy as np
import pytest

import odd
import shw_app
import shw_core as shw
from forms import Form
from shw_app import State
from shw_app.families import labels_of
from shw_app.live.mirror import link_of
from shw_app.plots import cases
from shw_app.session import exports
from shw_app.session.address import url
from shw_app.session.request.catalogue import installed as installed_catalogue
from shw_app.texts.tabs import TABS
from shw_core.families import BUILT_IN

pytestmark = pytest.mark.usefixtures("own_families", "cache")
NO_COEFFICIENTS = dict.fromkeys(("coefficients", "histogram"), "no maps")
NO_ANGLE = dict.fromkeys(("angle_curve", "false_alarms"), "no orientation") | {"profile": "not isotropic"}
TANGLED_CASE = {
    "statistic": "upper",
    "level": 2,
    "position": 0.9,
    "sky": "south & east",
    "method": "only",
    "title": "only",
    "j": 0,
}


def analysed(sky, family, **options):
    return shw.analyse(sky, family=family, n=60, progress=False, **options)


def query(text):
    return {key: [value.encode()] for key, value in parse_qsl(text)}


@pytest.mark.parametrize(
    ("make", "refused"),
    [
        (odd.bare, {"scale_curve": "no scale", "picture": "no picture", "variances": 'no "variance"'}),
        (odd.tangled, {}),
        (odd.hostile, {}),
    ],
)
def test_each_figure_is_drawn_or_says_why_not(small, make, refused, caplog):
    result = analysed(small, make())
    case = {dim: labels[0] for dim, labels in labels_of(result.family).items()}
    for name, cause in (refused | NO_COEFFICIENTS | NO_ANGLE).items():
        with pytest.raises(shw.ShwError, match=cause):
            getattr(result.plot, name)()
    for name in {"distribution", "scale_curve", "picture", "spectra", "heat_map", "variances"} - set(refused):
        svg = exports.figure_file(result, case, name, "svg")
        assert (b"Simulated data" in svg, b"<img " in svg) == (True, False)
    assert hv.render(result.plot.distribution(**case), backend="bokeh").references()
    assert "<img" not in result._repr_html_()
    assert not caplog.records


def test_the_figures_hold_the_numbers_of_the_case_that_is_named(small):
    result = analysed(small, odd.tangled())
    case = TANGLED_CASE | {"sky": "North"}
    case["title_"] = case.pop("title")
    samples = shw.simulate(small, family=result.family, n=60, keep_samples=True, progress=False)["samples"]
    x, y = result.plot.distribution(**case).Curve.Simulated.array().T
    assert np.average(x, weights=y) == pytest.approx(samples.values[:, 1, 1, 2, 0].mean(), rel=0.1)
    dots = result.plot.scale_curve(along="sky", **case).Scatter.This_sky.dimension_values(1)
    assert dots.tolist() == result.table["value"].values[1, 1, 2].ravel().tolist()
    (across, rows), image = cases.heat_rows(result), next(iter(result.plot.heat_map()))
    expected = [result.table["percentile"].sel(row).values for row in rows]
    assert across == "position"
    np.testing.assert_allclose(image.dimension_values("percentile", flat=False), expected)


def test_a_count_has_no_skies_between_whole_numbers(small):
    class Rare(shw.Family):
        labels: ClassVar = {"statistic": ["count"]}

        def measure(self, values, footprint):
            return {"value": [np.sum(values[:2000:250] > 0)]}

    x, y = (
        shw.analyse(small, family=Rare, n=2000, progress=False).plot.distribution().Curve.Simulated.array().T
    )
    filled = x.reshape(-1, 2)[y[::2] > 0]
    assert len(filled) > 1
    assert (np.ceil(filled[:, 0] - 1e-9) <= filled[:, 1] + 1e-9).all()


@pytest.mark.parametrize("make", [odd.bare, odd.tangled])
def test_every_view_takes_a_result_of_any_family(small, make):
    result = analysed(small, make())
    state = State(result)
    board = shw_app.Dashboard(state)
    for tab in TABS:
        board.tab = tab
    for name in ("ScaleCurve", "CoefficientMaps", "Histogram", "Picture", "FalseAlarms"):
        assert getattr(shw_app, name)(state).__panel__().get_root().children
    assert (state.wait().result, state.family, state.wavelet) == (result, *[result.family.name] * 2)
    assert state.case == cases.by_extremeness(result)[0]
    assert json.loads(link_of(state).values, parse_constant=pytest.fail)["values"]["family"] == state.family
    sent = json.loads(link_of(state).test, parse_constant=pytest.fail)
    assert [dimension["name"] for dimension in sent["dimensions"]] == list(result.family.labels)


def test_options_reach_the_family_and_arrays_are_compared_by_value(small):
    shares = np.array([0.25, 0.75])
    state = State(small, family=odd.tangled(), shares=shares, gain=2, position=0.7, n_skies=200).wait()
    result = state.result
    assert (result.family.gain, state.case["position"]) == (2, 0.75)
    state.param.update(options={"shares": shares.copy()}, labels={"sky": "south & east"})
    assert (state.result, state.case["sky"]) == (result, "south & east")
    state.options = {"tangled.squared": True}
    assert state.wait().result.family.same_as(type(result.family)(16, shares, True, 2))
    with pytest.raises(TypeError, match="no parameter gian"):
        State(small, family=odd.tangled(), gian=2)


def test_the_page_can_set_only_simple_options_and_only_to_their_own_type(small):
    state = State(small, family=odd.tangled(), simulate=False)
    sent = {"options.tangled.gain": 2, "family": "os", "labels.nothing": "1", "labels.level": "2"}
    for at, (name, value) in enumerate(sent.items(), 1):
        link_of(state).sent = json.dumps({"client": "a", "changes": {name: [at, value]}})
    form = Form(shw_app.ModelEditor(state))
    assert not {"Shares", "Nside"} & set(form.labels())
    form.type("Gain", "2.5")
    assert (state.options, "a whole number" in form.remark("Gain")) == ({}, True)
    form.type("Gain", "3")
    assert (state.wait().family, state.options, state.case["level"]) == ("tangled", {"tangled.gain": 3}, 2)


def test_any_selection_and_option_survives_in_the_address(small):
    state = State(small, family=odd.tangled(), simulate=False)
    state.param.update(statistic="upper", labels=TANGLED_CASE, options={"tangled.squared": True})
    values, notice = url.parse(query(url.query_of(state.wait())), state.own, state.catalogue)
    again = State(own=state.own, catalogue=state.catalogue, simulate=False, **values)
    assert (notice, again.sky, again.case, again.scene.family.squared) == ("", "own", TANGLED_CASE, True)
    values, notice = url.parse(query("sky_=West&tangled.gain=1.5&level=2"), state.own, state.catalogue)
    assert (values, "sky_=West, tangled.gain=1.5" in notice) == ({"labels": {"level": "2"}}, True)


def test_a_link_keeps_a_family_that_is_not_the_servers_own():
    state = State("wmap", catalogue=installed_catalogue().asked("hat"))
    state.wavelet = "haar"
    assert url.parse(query(url.query_of(state.wait())), None, state.catalogue)[0]["family"] == "haar"


def test_installed_families_are_listed_and_a_broken_one_harms_nothing(installed, tmp_path, monkeypatch):
    (info := tmp_path / "more-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: more\nVersion: 1\n")
    points = "missing = nowhere:X\nexits = exits:X\ncrashes = crashes:Crashes\n"
    (info / "entry_points.txt").write_text(f"[shw.families]\n{points}")
    (tmp_path / "exits.py").write_text("raise SystemExit(3)")
    (tmp_path / "unlisted.py").write_text("")
    (tmp_path / "crashes.py").write_text(
        "import shw_core\n"
        "class Crashes(shw_core.Family):\n"
        "    labels = {'statistic': ['x']}\n"
        "    def measure(self, values, footprint): return 1 / 0"
    )
    monkeypatch.syspath_prepend(tmp_path)
    state = State("wmap")
    board = shw_app.Dashboard(state)
    assert set(state.param.family.objects) - set(BUILT_IN) == {"crashes", "excursions"}
    state.family = "crashes"
    assert state.wait().problem == "The family crashes failed: ZeroDivisionError: division by zero"
    for tab in TABS:
        board.tab = tab
    state.family = "haar"
    assert (state.problem, state.result.n_statistics) == ("", 2970)

    odd.bare()  # known to this process, but not in the catalogue
    for name in ("missing", "bare", "unlisted", "unlisted:X", "haar,unlisted"):
        values, notice = url.parse(query(f"family={name}"), None)
        assert (values, f"family={name}" in notice, "nowhere" in notice) == ({}, True, name == "missing")
    assert "unlisted" not in sys.modules
    del sys.modules["crashes"]


def test_a_familys_words_are_no_formulas_in_the_table(small):
    _, make = exports.data_files(State(analysed(small, odd.hostile())))["table"]
    rows = list(csv.DictReader(io.StringIO(make().decode())))
    assert (rows[-1]["statistic"], rows[-1]["caveat"]) == ("'=1+1", odd.HOSTILE)


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: 1 / 0, "bare failed: ZeroDiv"),
        (lambda: np.ones(5), "shape (5,)"),
        (lambda: hv.Div("x"), "with axes"),
    ],
)
def test_a_picture_that_cannot_be_shown_says_why(small, draw, cause):
    family = odd.bare()
    family.picture = lambda *_, **__: draw()
    (shown,) = shw_app.Picture(State(small, family=family, simulate=False)).layout.shown["cases"].values()
    assert cause in shown["head"]
