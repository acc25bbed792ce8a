"""Our figures come out clean in Matplotlib, alone and in any layout, and other people's are left alone."""

import io
from itertools import combinations

import holoviews as hv
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from holoviews.plotting import bokeh, mpl
from matplotlib import font_manager

import shw_core as shw
from shw_app.plots import export, fonts

SKY = shw.load_sky("wmap-masked")
LONG = "Карта реликтового излучения, $5 or $6, " * 5 + "W" * 90


@pytest.fixture(scope="module")
def joint():
    return shw.analyse(SKY, family="haar,hat")


def boxes_of(figure):
    """Each text that is drawn round the axes, and each legend and pair of axes, with its box."""
    figure.draw_without_rendering()
    parts = list(figure.texts)
    for axes in (axes for axes in figure.axes if axes.get_visible()):
        parts += [axes.patch, axes.title, *axes.artists, *filter(None, [axes.get_legend()])]
        for axis in (axis for axis in (axes.xaxis, axes.yaxis) if axis.get_visible()):
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
            parts += [axis.label, *(label for at, label in ticks if low <= at <= high)]
    shown = [part for part in parts if part.get_visible() and getattr(part, "get_text", lambda: True)()]
    return [(part, part.get_window_extent().padded(-0.5)) for part in shown]


def assert_clean(drawn):
    boxes = boxes_of(figure := hv.renderer("matplotlib").get_plot(drawn).state)
    assert len(boxes) >= 3
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert [part for part, box in boxes if figure.bbox.count_contains(box.corners()) < 4] == []
    return figure


def in_print(layout, **options):
    return layout.opts(backend="matplotlib", **options)


LAYOUTS = {
    "readme": lambda haar, hat: hat.coefficients() + hat.scale_curve(),
    "column": lambda haar, hat: (haar.heat_map() + hat.coefficients() + haar.angle_curve()).cols(1),
    "square": lambda haar, hat: (haar.spectrum() + SKY.plot() + haar.variances() + hat.histogram()).cols(2),
    "nested": lambda haar, hat: hat.spectra() + haar.false_alarms(),
    "mixed": lambda haar, hat: hv.Curve([1, 2]) + hv.Empty() + SKY.plot() * hv.VLine(0),
    "keyed": lambda haar, hat: hv.NdLayout({angle: SKY.plot(angle) for angle in (0, 30)}, "angle"),
    "small": lambda haar, hat: in_print(hat.scale_curve() + hat.profile(), fig_inches=3),
    "lettered": lambda haar, hat: in_print(SKY.plot() + hat.profile(), sublabel_format="{Alpha}"),
    "long": lambda haar, hat: hat.spectra(title=LONG),
    "frames": lambda haar, hat: hv.HoloMap({at: SKY.plot(at, title=LONG) for at in (0, 30)}) + hat.profile(),
    "long alone": lambda haar, hat: shw.load_sky(SKY, label=LONG).plot(),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_no_text_meets_another_or_leaves_the_page(joint, name):
    assert_clean(LAYOUTS[name](*(result.plot for result in joint.families.values())))


@pytest.mark.parametrize("number", range(1, 6))
def test_the_papers_figures_are_clean(joint, number):
    assert_clean(joint.families["haar"].plot.paper(number))


def test_a_page_of_a_given_size_is_filled(joint):
    figure = assert_clean(in_print(joint.plot.ladder() + SKY.plot(), fig_inches=(13, 7)))
    assert figure.get_size_inches().tolist() == [13, 7]
    assert figure.get_tightbbox().width > 12


def test_a_title_loses_no_letter_in_either_back_end():
    drawn = SKY.plot(title=LONG)
    titles = (
        hv.render(drawn, backend="matplotlib").axes[0].get_title(),
        hv.render(drawn, backend="bokeh").title.text,
    )
    for title in titles:
        assert "\n" in title
        assert "".join(title.replace("\u200b", "").split()) == "".join(LONG.split())


def test_a_layout_with_no_figure_of_ours_is_drawn_as_holoviews_draws_it(monkeypatch):
    SKY.plot()

    def drawn():
        layout = hv.Curve([1, 2]).opts(title=LONG[:30]) + hv.Curve([2, 1])
        grid, figure = (hv.render(layout, backend=backend) for backend in ("bokeh", "matplotlib"))
        figure.savefig(pixels := io.BytesIO(), format="raw")
        sizes = [(part.width, part.sizing_mode, part.stylesheets) for part, *_ in grid.children]
        return grid.cols, grid.sizing_mode, sizes, pixels.getvalue()

    ours = drawn()
    for backend, module in (("bokeh", bokeh), ("matplotlib", mpl)):
        assert hv.Store.registry[backend][hv.Layout] is not module.LayoutPlot
        monkeypatch.setitem(hv.Store.registry[backend], hv.Layout, module.LayoutPlot)
    assert drawn() == ours


@pytest.fixture
def installed(monkeypatch):
    """The list of the system's fonts, which starts empty."""
    paths = []
    monkeypatch.setattr(fonts, "_installed", lambda: paths)
    monkeypatch.setattr(fonts, "_family_with", fonts._family_with.__wrapped__)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    return paths


def font_of_triangles(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    builder, glyphs = FontBuilder(1000), dict.fromkeys([".notdef", "triangle"], pen.glyph())
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_an_installed_font_prints_the_letters_that_matplotlibs_lacks(installed, tmp_path):
    installed.append(font_of_triangles(tmp_path / "triangles.ttf", "宇宙"))
    svg = export.render(SKY.plot(title="Sky 宇宙"), "svg", "宇宙").decode()  # a missing glyph would warn
    assert ("<!-- Sky 宇宙 -->" in svg, "Triangles" in svg) == (True, True)


def test_a_letter_that_no_font_has_is_spelt_out_with_a_warning(installed):
    with pytest.warns(UserWarning, match="宇"):
        figure = assert_clean(SKY.plot(title="Sky 宇"))
    assert figure.axes[0].get_title() == "Sky [U+5B87]"
