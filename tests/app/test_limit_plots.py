"""The figures of a limit show its numbers."""

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest

import shw_core as shw
from shw_app.plots.export import render
from shw_cli.main import main
from shw_core.results.limits import Limit, interval_text

SKY = shw.load_sky("wmap-masked")


@pytest.fixture(scope="module")
def found():
    return shw.limit(SKY, family=["ksw", "hat", "haar"])


@pytest.fixture(scope="module")
def upper():
    return shw.limit(shw.load_sky("gaussian", nside=8), "spot", n=96, progress=False)


def drawn(figure):
    """The columns of each named mark, as Bokeh gets them."""
    marks = hv.render(figure, backend="bokeh").renderers
    return {mark.name: mark.data_source.data for mark in marks}


def spans(columns):
    return np.transpose([columns["left"], columns["right"]])


def test_the_bars_are_the_intervals_and_a_blind_family_says_so(found):
    marks, seeing = drawn(found.plot.limits(truth=40)), [found.limits["ksw"], found.limits["hat"]]
    for level in (68, 95):
        assert spans(marks[f"interval{level}"]) == pytest.approx(
            np.array([limit.intervals[level] for limit in seeing])
        )
    assert marks["estimates"]["f_NL"] == pytest.approx([limit.estimate for limit in seeing])
    assert spans(marks["bound68"])[0] == pytest.approx([40 - found.bound, 40 + found.bound])
    assert (list(marks["zero"]["f_NL"]), list(marks["truth"]["f_NL"])) == ([0, 0], [40, 40])
    assert ["blind" in text for text in marks["words"]["text"]] == [False, False, True, False]


def test_the_lines_drop_from_where_the_estimate_leaves_the_belt(found):
    limit, marks = found.limits["hat"], drawn(found.plot.belt("hat"))
    for level in (68, 95):
        x, y = (np.array(column) for column in marks[f"drops{level}"].values())
        edges = limit.belt.sel(level=level).interp(amplitude=x[::3])
        assert y[::3] == pytest.approx([edges["upper"].values[0], edges["lower"].values[1]], abs=0.5)
        assert y[::3] == pytest.approx([limit.estimate] * 2)


def test_an_upper_limit_is_where_cls_crosses_its_line(upper):
    marks = drawn(upper.plot.belt())
    for level in (68, 95):
        x, y = marks[f"drops{level}"].values()
        assert x[0] == upper.limits["hat"].intervals[level][1]
        assert np.interp(x[0], *marks["cls"].values()) == pytest.approx(y[0])
        assert y[0] == pytest.approx(100 - level, abs=0.3)
    assert spans(drawn(upper.plot.limits())["interval95"])[0] == pytest.approx(
        upper.limits["hat"].interval_95
    )


def test_an_open_end_and_an_estimate_beyond_the_belt_are_said(found):
    ksw = found.limits["ksw"]
    reach = ksw.simulated.amplitudes[-1]
    limits = {name: Limit.of(ksw.family, ksw.simulated, at) for name, at in (("a", reach), ("b", 9 * reach))}
    odd = replace(found, limits=limits)
    marks = drawn(odd.plot.limits())
    assert len(marks["open"]["f_NL"]) == len(marks["interval95"]["left"]) == 1
    assert "above" in marks["words"]["text"][0] and "no amplitude" in marks["words"]["text"][1]
    assert [len(drawn(odd.plot.belt(name))["interval95"]["left"]) for name in limits] == [1, 0]


def test_what_has_no_belt_says_why(found):
    with pytest.raises(shw.ShwError, match=r"haar is blind.*ksw, hat"):
        found.plot.belt("haar")
    with pytest.raises(shw.ShwError, match="not among"):
        found.plot.belt("needlet")
    barred = replace(found, limits={})
    with pytest.raises(shw.ShwError, match="No limit"):
        barred.plot.belt()
    assert b"No limit" in render(barred.plot.limits(), "svg", "")


def test_the_figures_print_in_a_layout_with_their_credit(found, upper, caplog):
    layout = found.plot.limits() + found.plot.belt() + upper.plot.limits() + upper.plot.belt()
    svg = render(layout.cols(2), "svg", "").decode()
    assert (svg.count("NASA / WMAP"), svg.count("Simulated Gaussian")) == (2, 2)
    assert hv.render(layout, backend="bokeh").references()
    assert not caplog.records


def test_a_test_draws_the_limits_of_its_own_sky(found):
    plot = shw.analyse(SKY, family="hat").plot
    ksw = pytest.approx(found.limits["ksw"].interval_95)
    assert spans(drawn(plot.limits())["interval95"])[0] == ksw
    assert spans(drawn(shw.analyse(SKY, family=["haar", "hat"]).plot.belt())["interval95"])[0] == ksw


def test_a_notebook_shows_the_table_and_keeps_a_name_as_text(found):
    html = replace(found, sky=replace(SKY, name="<i>mine</i>"))._repr_html_()
    assert interval_text(found.limits["hat"], 95) in html and found.bound_text in html.replace("&#x27;", "'")
    assert "<i>" not in html


def test_the_command_writes_the_figure(tmp_path, found):
    assert main(["limit", "wmap-masked", "--plot", str(tmp_path / "f.svg")]) == 0
    assert interval_text(found.limits["ksw"], 95) in (tmp_path / "f.svg").read_text()
