import ast

import holoviews as hv
import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

import shw_core as shw
from shw_app.live import drawing
from shw_app.session import exports
from shw_app.style import theme
from support import ROOT, real

SKY = shw.load_sky("wmap-masked")


@pytest.fixture(scope="module")
def results():
    return {"haar": shw.analyse(SKY, angles=range(90)), "hat": shw.analyse(SKY, wavelet="hat")}


_ONLY = {"angle_curve": "haar", "false_alarms": "haar", "profile": "hat"}
_BOTH = (
    "distribution",
    "scale_curve",
    "spectra",
    "heat_map",
    "coefficients",
    "histogram",
    "spectrum",
    "variances",
)


@pytest.mark.parametrize(
    ("name", "wavelet"),
    [*_ONLY.items(), *((name, "haar") for name in _BOTH), *((name, "hat") for name in _BOTH[:5])],
)
def test_each_figure_renders_with_bokeh_and_as_a_vector_file(results, name, wavelet, caplog):
    result = results[wavelet]
    figure = getattr(result.plot, name)()
    assert isinstance(figure, hv.Overlay | hv.Layout)
    assert hv.render(figure, backend="bokeh").references()
    svg = exports.figure_file(result, {}, name, "svg").decode()
    assert ("NASA / WMAP" in svg, "<image" in svg) == (True, name in ("heat_map", "coefficients"))
    assert not caplog.records


def test_the_envelopes_keep_their_colours_in_print(results):
    for wavelet, name in (("haar", "angle_curve"), ("hat", "scale_curve"), ("hat", "distribution")):
        svg = exports.figure_file(results[wavelet], {}, name, "svg").decode()
        assert all(svg.count(f"fill: {colour}") >= 2 for colour in theme.BANDS.values())


def test_the_hats_map_circles_the_points_that_the_table_names(results):
    at = results["hat"].table.sel(scale=300, statistic="hottest")
    hottest = f"hottest ({at['lon'].item():.0f}°, −{-at['lat'].item():.0f}°)"
    drawn = hv.render(results["hat"].plot.coefficients(scale=300), backend="bokeh")
    assert drawn.xaxis.axis_label.endswith(f"coldest (211°, −57°), {hottest}")


def test_figures_compose_and_take_options(results):
    plot = results["haar"].plot
    both = (plot.angle_curve(statistic="kurtosis") * hv.VLine(22)).opts(title="mine") + SKY.plot(30, title="")
    assert len(hv.render(both, backend="bokeh").children) == 2
    assert hv.render(plot.distribution().opts(width=333), backend="bokeh").width == 333


def test_with_no_arguments_a_figure_shows_the_most_extreme_case(results):
    point = results["hat"].plot.distribution().Scatter.This_sky
    assert (point.kdims[0].name, point.dimension_values(0).item()) == (
        "coldest",
        pytest.approx(-4.433, abs=1e-3),
    )
    curve = results["haar"].plot.angle_curve(statistic="kurtosis", j=4, m=1).Curve.This_sky
    assert curve.dimension_values(1) == pytest.approx(
        results["haar"].table["value"].sel(statistic="kurtosis", j=4, m=1).values
    )


@pytest.mark.parametrize(
    ("wavelet", "name", "labels", "cause"),
    [
        ("hat", "angle_curve", {}, "no orientation"),
        ("haar", "profile", {}, "not isotropic"),
        ("hat", "distribution", {"j": 3}, "have no j"),
        ("haar", "histogram", {"j": 9}, "no j 9"),
    ],
)
def test_a_figure_that_does_not_exist_says_why(results, wavelet, name, labels, cause):
    with pytest.raises(shw.ShwError, match=cause):
        getattr(results[wavelet].plot, name)(**labels)


def test_plancks_points_are_outside_their_bars_only_where_the_table_says_so():
    sky = shw.load_sky(
        real("planck_smica_n128.fits"), mask=real("planck_common_mask_n128.fits"), min_coverage=0.5
    )
    result, outside = shw.analyse(sky, n=500, progress=False), 0
    for panel in result.plot.spectra():
        left, bottom, right, top = next(iter(panel)).array().T
        for x, y in np.concatenate([points.array() for points in list(panel)[-4:-1]]):
            outside += np.isfinite(y) and not ((left < x) & (x < right) & (bottom <= y) & (y <= top)).any()
    assert outside == result.n_outside_99


def test_objects_show_themselves_in_a_notebook(results):
    result = results["hat"]
    assert result.verdict in result._repr_html_()
    assert "Coldest at R = 300′" in result._repr_html_()
    assert all(part in SKY._repr_html_() for part in ("data:image/png", SKY.credit))
    assert "0.28° beam" in result.model._repr_html_()


def test_no_private_method_of_panel_is_overridden():
    private = {
        name
        for kind in (pn.custom.JSComponent, pn.viewable.Viewer)
        for name in dir(kind)
        if name[0] == "_" != name[1]
    }
    trees = [ast.parse(path.read_text()) for path in (ROOT / "app").rglob("*.py")]
    classes = [
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef) and node.bases
    ]
    assert {
        member.name for node in classes for member in node.body if isinstance(member, ast.FunctionDef)
    } & private == set()


def test_drawing_for_the_page_touches_no_visitors_document():
    with patch_curdoc(visitors := Document()):
        (drawn,) = drawing.documents(lambda: drawing.blank("distribution"))
    assert ("band99" in drawn, visitors.session_destroyed_callbacks) == (True, set())
