"""Legends, axes and verdicts of the figures, as Python draws them."""

import holoviews as hv
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import shw_app
import shw_core as shw
from shw_app.plots import cases, export, power
from shw_app.plots.layers import name_of
from shw_app.texts import figures
from shw_app.texts import joint as texts

MASKED = shw.load_sky("wmap-masked")


def svg(figure):
    """Matplotlib puts each text in a comment."""
    return export.render(figure, "svg", "").decode()


def test_the_power_of_every_family_keeps_its_legend_in_both_back_ends():
    curves = shw.power(MASKED, "spot", [0, 400], family="all", trials=16, progress=False)
    names = [figures.method(name) for name in curves["approach"].values.tolist()]
    drawn = svg(shw.plot_power(curves))
    assert [name for name in names if f"<!-- {name} -->" not in drawn] == []
    (legend,) = hv.render(shw.plot_power(curves), backend="bokeh").legend
    assert [item.label.value for item in legend.items] == names
    assert "(spot, 400 µK)" in svg(power.response(curves, 400, keyed=True))


@pytest.mark.parametrize(
    ("family", "name", "labels", "key"),
    [
        ("haar", "heat_map", {}, "Each band has m = 1, 2, 3 from the top."),
        ("hat", "spectra", {}, "outside 99%"),  # the panel with the legend has no outlier
        ("anomalies", "picture", {"statistic": "parity"}, "mean of odd l"),
    ],
)
def test_a_file_explains_what_the_page_has_in_its_key(family, name, labels, key):
    assert f"<!-- {key} -->" in svg(getattr(shw.analyse(MASKED, family=family).plot, name)(**labels))


@pytest.mark.parametrize(
    ("law", "value", "logarithmic"),
    [
        (stats.lognorm(1.2), 1, True),
        (stats.expon(), np.nan, True),
        (stats.expon(), 0, False),  # the sky's own value would have no place
        (stats.expon(5), 6, False),
        (stats.expon(-1), 1, False),
        (stats.uniform(), 0.5, False),
        (stats.norm(10), 10, False),
    ],
)
def test_only_a_wide_and_lopsided_distribution_gets_a_logarithmic_axis(law, value, logarithmic):
    lower, upper = law.interval([0.68, 0.95, 0.99])
    columns = {"value": value, "lower": ("level", lower), "upper": ("level", upper)}
    low, high = 10 ** cases.log_ranges(xr.Dataset(columns, {"level": [68, 95, 99]}))
    assert (low < lower[-1] and upper[-1] < high) if logarithmic else np.isnan([low, high]).all()


def test_the_histogram_of_s_half_counts_the_skies_in_logarithmic_bins(small):
    null = shw.simulate(small, family="anomalies", n=2000, keep_samples=True, progress=False)
    result = shw.compare(small, null)
    figure = result.plot.distribution(statistic="s_half")
    (density,) = (mark for mark in figure if name_of(mark) == "density")
    edges, heights = np.unique(density.dimension_values(0)), density.dimension_values(1)[::2]
    counts = np.histogram(null["samples"].sel(statistic="s_half"), edges)[0]
    np.testing.assert_allclose(np.diff(np.log(edges)), np.log(edges[1] / edges[0]))
    np.testing.assert_allclose(heights, counts / counts.max(), atol=0.1)
    assert hv.render(figure, backend="matplotlib").axes[0].get_xscale() == "log"
    assert not result.plot.distribution(statistic="parity").opts.get("plot", backend="bokeh").kwargs["logx"]


def test_the_ladder_states_each_conclusion(small):
    plain = shw.analyse(small, family="haar,hat", n=200, progress=False)
    spotted = shw.analyse(shw.inject(small, "spot", 900), family="haar,hat", n=200, progress=False)
    misread = shw.load_sky(100 * shw.inject(small, "spot", 900).values, ordering="nested", unit="uK")
    model = shw.make_model(misread, spectrum="lcdm")
    misfit = shw.analyse(misread, family="haar,hat", model=model, n=200, progress=False)
    for joint, conclusion, words in (
        (plain, "consistent", "Together: consistent with a Gaussian sky"),
        (spotted, "inconsistent", "Together: not Gaussian"),
        (misfit, "no-verdict", "Together: no verdict"),
    ):
        assert joint.conclusion == conclusion
        assert words in texts.head(joint)
        assert words in joint.plot.ladder().opts.get("plot", backend="bokeh").kwargs["xlabel"]


def test_the_ladder_says_when_its_conclusion_hangs_on_the_choice_of_skies():
    joint = shw.analyse(MASKED, family="all", angles=range(90), progress=False)
    (borderline,) = (finding for finding in joint.findings if finding.code == "borderline")
    assert borderline.message in texts.remarks(joint)


def test_the_ladder_gives_the_warnings_unless_the_answer_above_it_does(small):
    misread = shw.load_sky(100 * small.values, ordering="nested", unit="uK")
    model = shw.make_model(misread, spectrum="lcdm")
    joint = shw.analyse(misread, family="haar,hat", model=model, n=200, progress=False)
    ladder = shw_app.Ladder(state := shw_app.State(joint, simulate=False))
    assert 'class="warning"' not in str(ladder._form.shown)
    state.family = "needlet"
    state.wait()
    assert str(ladder._form.shown).count('class="warning"') == len(joint.warnings) > 0
