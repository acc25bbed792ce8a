"""The views as a Panel user extends and arranges them."""

import holoviews as hv
import numpy as np
import panel as pn
import param
import pytest

import shw_app
import shw_core as shw
from shw_app import Controls, Dashboard, State, View
from support import own_view_example

VIEWS = sorted(set(shw_app.__all__) - {"State", "View", "write_report"})


def test_the_manuals_view_follows_the_state_as_a_tab():
    exec(own_view_example(), names := {})
    dashboard = names["dashboard"]
    dashboard.tab, state = "Percentiles", dashboard.state
    dashboard.__panel__().get_root()
    state.param.update(statistic="skewness", j=3, angle=40)
    (pane,) = dashboard.layout.select(pn.pane.HoloViews)
    curve, line = pane.object
    expected = shw.analyse(shw.load_sky("wmap-masked"), angles=range(90)).table["percentile"]
    np.testing.assert_array_equal(curve["percentile"], expected.sel(statistic="skewness", j=3, m=3))
    assert (type(line), line.x) == (hv.VLine, 40)
    state.family = "hat"
    state.wait()
    assert "family that turns" in dashboard.layout.select(pn.pane.Markdown)[0].object


@pytest.mark.parametrize("name", VIEWS)
def test_every_view_takes_panels_layout_parameters_now_and_later(name):
    view = getattr(shw_app, name)(State("wmap"), width=333, height=222, margin=7, css_classes=["mine"])
    root = pn.Row(view).get_root().children[0]
    assert (root.width, root.children[1].height, root.margin, root.css_classes) == (333, 222, 7, ["mine"])
    assert (root.sizing_mode, root.children[1].width) == (None, None)
    view.param.update(width=None, height=None, sizing_mode="stretch_both", visible=False)
    assert (root.sizing_mode, root.children[1].sizing_mode, root.visible) == ("stretch_both",) * 2 + (False,)


def test_an_unknown_keyword_and_a_view_with_no_content_are_refused():
    with pytest.raises(TypeError, match="widht"):
        shw_app.SkyMap("wmap", widht=3)
    with pytest.raises(NotImplementedError, match="content"):
        View("wmap")


def test_controls_show_the_chosen_few_in_their_order():
    controls = Controls(state := State("wmap"), parameters=["statistic", "angle", "scale", "j"])

    def names():
        return [field["name"] for field in controls.layout.shown["fields"]]

    assert names() == ["statistic", "angle", "j"]
    state.family = "hat"
    assert names() == ["statistic", "scale"]
    with pytest.raises(shw.ShwError, match="no control for 'angel'"):
        Controls(state, parameters=["angel"])


def test_a_tab_may_be_a_view_a_function_or_any_panel_object():
    class Named(View):
        word = param.String("none")

        @param.depends("word", "state.sky")
        def content(self):
            return f"{self.word} {self.state.sky}"

    state = State("wmap")
    tabs = {
        "view": Named(state, word="given"),
        "function": lambda state: f"made {state.sky}",
        "bound": pn.bind(lambda sky: f"bound {sky}", state.param.sky),
        "text": "plain wmap",
    }
    dashboard = Dashboard(state, tabs=tabs, tab="text")
    for title in tabs:
        state.view = title
    dashboard.__panel__().get_root()
    shown = [pane.object for pane in dashboard.layout.select(pn.pane.Markdown)]
    assert shown == ["plain wmap", "given wmap", "made wmap", "bound wmap"]
    with pytest.raises(shw.ShwError, match="already"):
        Dashboard(state, tabs={"Model": "mine"})
