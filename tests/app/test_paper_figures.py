"""The paper's five figures hold the core's numbers."""

import holoviews as hv
import numpy as np
import pytest

import shw_core as shw
from shw_app.plots import cases
from shw_app.plots.layers import name_of
from shw_app.texts import figures
from shw_core import sphere
from shw_core.sphere import grid
from support import gaussian_map


@pytest.fixture(scope="module")
def result():
    return shw.analyse(shw.load_sky("gaussian"))


def marks_of(panel):
    return {name_of(mark): mark.array().T for mark in panel}


def words_of(figure):
    return [text for mark in figure.traverse(specs=[hv.Labels]) for text in mark["text"]]


def title_of(figure):
    return figure.opts.get("plot", backend="bokeh").kwargs["title"]


def test_figure_1_has_the_observed_share_of_each_base_pixel():
    north = sphere.base(8).pix2vec(np.arange(768))[:, 2] > 0
    sky = shw.load_sky(gaussian_map(8), ordering="nested", mask=north | (np.arange(768) < 512))
    words = words_of(shw.analyse(sky, n=20, progress=False).plot.paper(1)[1])
    assert words[-12:] == [f"{pixel}: {100 if pixel < 8 else 0}%" for pixel in range(12)]


def test_figure_2_rings_the_outliers_and_its_legend_explains_every_mark(result):
    figure = result.plot.paper(2)
    rings = {
        at: x[np.isfinite(y)].round().tolist()
        for at, panel in enumerate(figure)
        for x, y in [marks_of(panel)["outliers"]]
    }
    outside = result.table["outside"].transpose("statistic", "m", "angle", "j").values.reshape(9, 3, -1) == 99
    assert outside.any()
    assert rings == {at: (2 + np.nonzero(panel)[1]).tolist() for at, panel in enumerate(outside)}
    (legend,) = filter(None, (axes.get_legend() for axes in hv.render(figure, backend="matplotlib").axes))
    assert {figures.MEAN, "outside 99%"} <= {text.get_text() for text in legend.get_texts()}


def test_figure_3_runs_through_the_tested_values_and_has_their_envelopes(result):
    panels = list(result.plot.paper(3))
    assert [title_of(panel) for panel in panels] == ["j = 3, m = 2", "j = 5, m = 2"] * 3
    marks, table = marks_of(panels[3]), result.table.sel(statistic="kurtosis", j=5, m=2)
    assert marks["curve"][0].tolist() == list(range(91))
    np.testing.assert_allclose(marks["curve"][1, [0, 30, 60]], table["value"])
    np.testing.assert_allclose(
        marks["band95"][[1, 3]], [table[end].sel(level=95) for end in ("lower", "upper")]
    )


def test_figure_4_shows_the_finest_coefficients(result):
    _, _, *panels = result.plot.paper(4)
    for m, panel in zip((None, 1, 2, 3), panels, strict=True):
        shown = list(panel)[1].dimension_values(2)
        coefficients = result.sky.coefficients(j=6, m=m).values.astype(np.float32)
        assert np.isin(shown[np.isfinite(shown)], coefficients).all()
        assert np.isfinite(shown).any()


def test_figure_5_works_a_cell_as_the_transform_does(result):
    words, coefficients = words_of(result.plot.paper(5)), shw.transform(result.sky)
    cell = np.isfinite(coefficients.details[6][0]).argmax()
    expected = [coefficients.approximations[6][cell], *coefficients.details[6][:, cell] / grid.cell_area(7)]
    worked = [float(text.split("= ")[1].rstrip(" μ").replace("−", "-")) for text in words if "\n=" in text]
    assert worked == pytest.approx(expected, rel=1e-3)
    assert [text.split("\n")[0] for text in words if text.startswith("μ")] == [
        "μ (a + c − b − d)",
        "μ (b − d)",
        "μ (a − c)",
    ]


@pytest.mark.parametrize(
    ("loading", "testing"),
    [
        ({"nside": 4, "cut": 0}, {"angles": [10]}),
        ({"nside": 8, "axis": (30, 20)}, {"angles": [-20, 200], "p": 4}),
    ],
)
def test_every_figure_suits_a_coarse_sky_at_other_angles(loading, testing):
    result = shw.analyse(shw.load_sky("gaussian", **loading), n=50, progress=False, **testing)
    assert all(len(result.plot.paper(number)) for number in range(1, 6))
    angles, values = marks_of(last := list(result.plot.paper(3))[-1])["curve"]
    tested = result.table["value"].sel(statistic="correlation", m=2, j=int(title_of(last)[4]))
    np.testing.assert_allclose(values[np.isin(angles, testing["angles"])], tested)
    assert hv.render(result.plot.paper(3), backend="bokeh")


def test_another_family_has_the_figures_of_the_map_but_not_of_the_statistics():
    plot = shw.analyse(shw.load_sky("wmap-masked"), family="hat").plot
    assert "NASA / WMAP" in title_of(plot.paper(1))
    for number in (0, 2, 3, 6, "1"):
        with pytest.raises(shw.ShwError, match=r"[Ff]igure"):
            plot.paper(number)


@pytest.mark.parametrize("offset", [0, -0.9, 1e4])
def test_a_maps_colours_centre_on_its_mean(offset):
    values = np.append(np.random.default_rng(0).standard_normal(3071) + offset, np.nan)
    low, high = cases.colour_range(values)
    assert (low + high) / 2 == pytest.approx(np.nanmean(values), abs=(high - low) / 255)
    assert 2.5 < (high - low) / 2 < 3.1
