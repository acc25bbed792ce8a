"""Labels, headers and notices follow what they describe."""

import re

import healpy
import holoviews as hv
import numpy as np
import pytest

import shw_app
import shw_core as shw
from shw_app import State
from shw_app.plots import cases
from shw_app.session import exports
from shw_app.texts import skies, verdict
from shw_core import sphere
from shw_core.datasets.presets import LANDMARKS
from shw_core.results.extremes import most_extreme
from support import numbers

WMAP = shw.load_sky("wmap")
CASE = {"angle": 42, "statistic": "kurtosis", "j": 4, "m": 3}


@pytest.fixture(scope="module")
def haar():
    return shw.analyse(WMAP, angles=[0, 42])


def title_and_axis(figure):
    drawn = hv.render(figure, backend="bokeh")
    return drawn.title.text, drawn.below[0].axis_label


def test_a_turned_map_says_so_and_claims_no_frame(haar):
    turned = WMAP.coefficients(j=4, m=3, angle=42)
    for figure in (WMAP.plot(42), WMAP.plot(42, title=""), turned.plot(), haar.plot.coefficients(**CASE)):
        title, axis = title_and_axis(figure)
        assert " ".join(title.lower().split()).count("turned by 42°") == 1
        assert "turn of 42° about the pole" in axis and "Galactic" not in axis
    assert "turn of 50°" in title_and_axis(turned.plot(8))[1]
    title, axis = title_and_axis(haar.plot.coefficients(**CASE | {"angle": 0}))
    assert "turn" not in (title + axis).lower() and "Galactic l, b" in axis
    for name in ("sky", "coefficients"):
        svg = exports.figure_file(haar, CASE, name, "svg").decode()
        assert "Turned by 42°" in svg and "Galactic" not in svg


def test_a_turned_file_has_no_frame_but_enough_to_turn_it_back(haar, tmp_path):
    _, make = exports.data_files(State(haar, **CASE))["coefficients"]
    (path := tmp_path / "turned.fits").write_bytes(make())
    values, cards = healpy.read_map(path, h=True)
    header = dict(cards)
    assert "COORDSYS" not in header and (header["TURNFROM"], header["TURNLAT"]) == ("G", 90)
    lon, lat = healpy.pix2ang(8, values.argmax(), lonlat=True)
    cloud = sphere.vector(*LANDMARKS["the Large Magellanic Cloud"])
    assert sphere.vector(lon - header["TURNED"], lat) @ cloud > np.cos(np.radians(5))
    again = shw.load_sky(path)
    assert again.turned == 42 and "frame turned by 42° from galactic" in repr(again)
    WMAP.coefficients(j=4, m=3).save(path)
    assert dict(healpy.read_map(path, h=True)[1])["COORDSYS"] == "G"


def test_the_hats_coefficients_are_drawn_in_sigma():
    result = shw.analyse(WMAP, family="hat")
    image = result.plot.coefficients(scale=150).Image.II
    hottest = result.table["value"].sel(statistic="hottest", scale=150).item()
    assert np.nanmax(image["value"]) == pytest.approx(hottest, rel=1e-3)
    assert image.opts.get(backend="bokeh").kwargs["clabel"] == "σ"
    assert WMAP.coefficients("hat", scale=150).unit == "µK·rad"
    assert "(µK²·rad²)" in hv.render(result.plot.variances(), backend="bokeh").left[0].axis_label


def test_the_histogram_draws_every_value_where_it_is():
    values = np.append(np.random.default_rng(0).normal(size=3000), [-13, np.nan, 7])
    edges, counts, _ = cases.histogram(values)
    z = cases.standardised(values)
    assert counts.sum() == 3002 and counts[0] == counts[-1] == 1
    assert edges[0] <= np.nanmin(z) < edges[1] and edges[-2] <= np.nanmax(z) < edges[-1]
    assert cases.histogram(values[:3000])[0] == pytest.approx(cases.HISTOGRAM_EDGES)


def test_the_models_plots_have_units_and_name_each_m(haar):
    for figure in (haar.plot.spectrum(), haar.plot.variances()):
        assert hv.render(figure, backend="bokeh").left[0].axis_label.strip().endswith("(µK²)")
    assert list(haar.plot.variances().Labels.I["text"]) == ["m=1", "2", "3"] * 4


def test_only_a_sky_with_nothing_added_is_gaussian_by_construction(tmp_path):
    sky = shw.load_sky("gaussian", nside=16)
    shw.inject(sky, "spot", 900).save(path := tmp_path / "saved.fits")
    others = (shw.inject(sky, "spot", 900), shw.load_sky(path), WMAP)
    assert ["by construction" in skies.sky_heading(shown) for shown in (sky, *others)] == [1, 0, 0, 0]


def test_a_drawn_sky_that_fails_is_called_a_false_alarm():
    null = shw.simulate(shw.load_sky("gaussian", nside=16), n=200, progress=False)
    results = [shw.compare(shw.load_sky("gaussian", nside=16, seed=seed), null) for seed in range(100)]
    failed = [result.global_p <= 0.05 for result in results]
    assert any(failed) and ["false alarm" in verdict.headline(result) for result in results] == failed


def test_a_setting_that_stays_behind_with_a_sky_is_named():
    state = State("wmap", cut=30, n_skies=500, simulate=False)
    state.sky = "gaussian"
    assert state.cut is None and re.search("last one: .Galactic cut .* was 30; .* was 500", state.notice)
    state.sky = "wmap"
    assert state.notice == ""
    state.param.update(sky="gaussian", cut=10, n_skies=200)
    assert state.notice == ""
    state.close()


@pytest.mark.parametrize(
    ("asked", "told"),
    [
        ({"j": 9}, "no j = 9 on this map, so j = 5 was taken"),
        ({"family": "hat", "scale": 290}, "no scale = 290 on this map, so R = 300′ was taken"),
        ({"j": 2, "cell": 48}, "no cell 48 to pick at j = 2"),
        ({"j": 2, "cell": 47}, ""),
        ({"family": "hat", "scale": 300}, ""),
    ],
)
def test_a_label_that_the_map_lacks_is_named(asked, told):
    state = State("wmap", **asked)
    assert told in state.notice and bool(state.notice) == bool(told)


def test_a_label_left_over_from_another_family_needs_no_notice():
    state = State("wmap", statistic="correlation")
    state.family = "hat"
    assert (state.wait().statistic, state.notice) == ("kurtosis", "")


def test_what_the_mask_hides_is_not_folded_away():
    state = State("gaussian", signal="spot", amplitude=900, signal_lon=90, signal_lat=0)
    assert "All of the circle round it lies under the mask" in shw_app.Verdict(state).layout.content
    assert numbers(state.result, "signal-hidden") == {"kind": "spot", "masked": 1}
    state.signal_lat = 50
    assert "under the mask" not in shw_app.Verdict(state.wait()).layout.content
    holes = np.random.default_rng(0).random(WMAP.mask.size) > 0.02
    holed = shw.load_sky(WMAP, mask=holes, mask_ordering="nested")
    assert "If the mask has small holes" in shw_app.Verdict(State(holed, simulate=False)).layout.content


def test_the_most_extreme_of_some_ordinary_statistics_has_the_smallest_local_p(haar):
    for j in (2, 3, 4):
        distances = abs(haar.table["percentile"].sel(angle=0, statistic="skewness", j=j) - 50)
        case = most_extreme(haar, angle=0, statistic="skewness", j=j)
        assert distances.max() > 40 or case["m"] == distances.idxmax()


def test_the_distribution_of_a_count_has_no_gaps_between_its_values():
    order = np.sort(np.random.default_rng(0).poisson(20, 2000)).astype(np.float32)
    heights = cases.density(order, np.arange(1, 2001), np.linspace(12, 28, 37))
    assert heights.min() > 0.1 and np.abs(np.diff(heights)).max() < 0.3
