"""The axes and the marks of the figures, as the page draws them."""

import numpy as np
import pytest
from playwright.sync_api import expect

import shw_core as shw
from shw_app.plots.layers import name_of

MASKED = shw.load_sky("wmap-masked")
# The labels that Bokeh paints on a figure's x axis, which are fewer than its ticks if it finds an overlap.
_PAINTED = """([plot]) => {
  const axis = plot.view.views.get_one(plot.figure.below[0]), painted = []
  const context = plot.view.canvas_view.primary.ctx, fillText = context.fillText
  context.fillText = (text) => painted.push(text)
  axis._draw_major_labels(context, axis.extents, axis.tick_coords)
  context.fillText = fillText
  return painted
}"""


def test_the_ladder_labels_its_axis_and_has_the_family_that_is_shown(server, visit):
    tab = visit(f"{server.url}?view=elsewhere&families=hat,needlet&family=minkowski").ready("Genus")
    tab.shows("joint", "does not allow for having tried Minkowski")
    assert tab.data("ladder", "apart", "x") == [shw.analyse(MASKED, family="minkowski").global_p]
    assert tab.data("ladder", "joint", "x") == [shw.analyse(MASKED, family="hat,needlet").global_p]
    assert tab._read("ladder", _PAINTED) == ["0.001", "0.01", "0.1", "1"]
    tab.shows("ladder", "Together: consistent with a Gaussian sky.")
    tab.press("Include the family shown")
    tab.shows("verdict", "3 families together")
    expect(tab.part("joint")).not_to_contain_text("does not allow for having tried")
    assert tab.data("ladder", "global", "x").size == 3


def test_s_half_has_a_logarithmic_axis_and_the_other_anomalies_have_none(server, visit):
    tab = visit(f"{server.url}?family=anomalies").ready("S½")
    result = shw.analyse(MASKED, family="anomalies")
    for statistic, button, x_of in (("s_half", "S½", np.log10), ("parity", "Parity", np.asarray)):
        tab.press(button)
        tab.shows("distribution", button)
        for mark in result.plot.distribution(statistic=statistic):
            if (name := name_of(mark)) in ("density", "point"):
                x, y = mark.array().T
                assert tab.data("distribution", name, "x") == pytest.approx(x_of(x), rel=1e-5)
                assert tab.data("distribution", name, "y") == pytest.approx(y, abs=1 / 255)
        labels = tab._read("distribution", _PAINTED)
        assert labels == ["10³", "10⁴", "10⁵", "10⁶"] if statistic == "s_half" else "0.8" in labels
    tab.press("Which scale?")
    scales = tab._read("panels", "(plots) => plots.map(({figure}) => figure.x_scale.type)")
    assert scales == ["LogScale"] + ["LinearScale"] * 4
    assert tab.data("panels", "point", "x", 2) == [result.table["value"].values[2]]


@pytest.mark.parametrize(
    ("family", "panel", "x", "y", "words"),
    [
        ("hat", 1, 2, 0, "Kurtosis at R = 250′"),
        ("minkowski", 1, 3, 0.5, "Area at FWHM = 640′, u = "),
        ("anomalies", 1, 1, 0.5, "Parity"),
    ],
)
def test_a_click_under_which_scale_marks_its_case(app, family, panel, x, y, words):
    tab = app(f"view=spectra&family={family}")
    tab.click_at("panels", x, y, panel)
    tab.shows("selected", words)
    (left,), (right,) = (tab.data("panels", "chosen", side, panel) for side in ("left", "right"))
    assert left < x < right < x + 1
    assert [tab.data("panels", "chosen", "left", other).size for other in (0, 2, 3)] == [0, 0, 0]


def test_a_phone_names_every_column_of_the_anomalies_heat_map(server, visit):
    tab = visit(f"{server.url}?view=elsewhere&family=anomalies", width=390, height=800).ready("S½")
    assert tab._read("heat", _PAINTED) == ["S½", "parity", "northern variance", "asymmetry", "alignment"]
