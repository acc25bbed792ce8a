"""Layouts of our figures keep within the page in Bokeh, and their text within its figure."""

from itertools import combinations

import holoviews as hv
import pytest
from bokeh.embed import file_html
from bokeh.resources import INLINE

import shw_core as shw

SKY = shw.load_sky("wmap-masked")
LONG = "Карта реликтового излучения, and a Very Long Name. " * 4
# Every text that is painted on a canvas, with its left and right ends in that canvas's pixels.
_WATCH = """() => {
  const context = CanvasRenderingContext2D.prototype, {fillText, clearRect} = context
  context.clearRect = function (...area) { this.canvas.texts = []; clearRect.apply(this, area) }
  context.fillText = function (text, x, y) {
    const size = this.measureText(text), turn = this.getTransform()
    const ends = [x - size.actualBoundingBoxLeft, x + size.actualBoundingBoxRight]
    if (text) (this.canvas.texts ??= []).push([text, ...ends.map((x) => turn.transformPoint({x, y}).x)])
    fillText.call(this, text, x, y)
  }
}"""
_FIGURES = """() => [...Bokeh.index.all_views()].filter((view) => view.canvas_view).map((view) => ({
  ...view.el.getBoundingClientRect().toJSON(),
  frame: view.frame.bbox.width,
  texts: view.canvas_view.primary.ctx.canvas.texts ?? [],
  scales: [view.frame.x_scale, view.frame.y_scale].map((to) => Math.abs(to.compute(1) - to.compute(0))),
}))"""


@pytest.fixture(scope="module")
def joint():
    return shw.analyse(SKY, family="haar,hat")


def figures_at(browser, drawn, width):
    page = browser.new_page(viewport={"width": width, "height": 600})
    page.evaluate(_WATCH)
    page.set_content(file_html(hv.render(drawn, backend="bokeh"), INLINE))
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    figures, used = page.evaluate(_FIGURES), page.evaluate("document.documentElement.scrollWidth")
    page.close()
    assert used <= width
    for one, other in combinations(figures, 2):
        apart = (
            a[end] <= b[start] + 1
            for a, b in ((one, other), (other, one))
            for end, start in (("right", "left"), ("bottom", "top"))
        )
        assert any(apart)
    for figure in figures:
        assert figure["right"] <= width
        assert figure["frame"] > 140
        assert figure["texts"]
        assert [
            text for text, left, right in figure["texts"] if left < -1 or right > figure["width"] + 1
        ] == []
    return figures


def columns_of(figures):
    return len({round(figure["left"]) for figure in figures})


@pytest.mark.parametrize(("width", "columns"), [(900, 2), (600, 1)])
def test_the_readmes_pair_stands_side_by_side_if_there_is_room(browser, joint, width, columns):
    plot = joint.families["hat"].plot
    sky, _ = figures = figures_at(browser, plot.coefficients() + plot.scale_curve(), width)
    assert columns_of(figures) == columns
    assert sky["scales"][0] == pytest.approx(sky["scales"][1], rel=0.01)


LAYOUTS = {
    "row": (lambda joint, haar: haar.spectrum() + haar.heat_map() + joint.ladder() + haar.histogram(), 2),
    "column": (lambda joint, haar: (SKY.plot(title=LONG) + haar.distribution(title=LONG)).cols(1), 1),
    "square": (
        lambda joint, haar: (SKY.plot(title=LONG) + haar.distribution(title=LONG) + hv.Curve([1])).cols(2),
        2,
    ),
    "spectra": (lambda joint, haar: haar.spectra(title=LONG), 3),
    "nested": (lambda joint, haar: haar.spectra() + SKY.plot(), 2),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_keeps_within_a_notebooks_width(browser, joint, name):
    make, columns = LAYOUTS[name]
    layout = make(joint.plot, joint.families["haar"].plot)
    figures = figures_at(browser, layout, 900)
    assert (len(figures), columns_of(figures)) == (len(layout), columns)
