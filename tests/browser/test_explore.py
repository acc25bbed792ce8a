import re

import numpy as np
import pytest
from playwright.sync_api import expect

import shw_core as shw
from pages import expected_value
from shw_app import projection
from shw_app.dashboard import TABS
from shw_core import grid

WMAP = shw.load_sky("wmap")


def test_each_control_shows_the_cores_value(app):
    tab = app()
    tab.shows("readout", expected_value(WMAP, 0, "kurtosis", 4, 3))
    tab.handle().press("ArrowRight")
    tab.shows("readout", expected_value(WMAP, 1, "kurtosis", 4, 3))
    for name, angle in (("C", 60), ("A", 0), ("B", 30)):
        tab.press(name)
        tab.shows("readout", expected_value(WMAP, angle, "kurtosis", 4, 3))
    tab.choose("Scale", "j = 3 (15° cells)")
    tab.shows("readout", expected_value(WMAP, 30, "kurtosis", 3, 3))
    for m in (1, 2):
        tab.press(f"m = {m}")
        tab.shows("readout", expected_value(WMAP, 30, "kurtosis", 3, m))
    for statistic in ("skewness", "correlation"):
        tab.page.get_by_role("button", name=statistic.capitalize()).press("Enter")
        tab.shows("readout", expected_value(WMAP, 30, statistic, 3, 2))
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.shows("readout", expected_value(shw.load_sky("gaussian"), 30, "correlation", 3, 2))
    expect(tab.page.locator(".tag:visible")).to_have_text("simulated")
    tab.press("Go to the most extreme case")
    tab.shows("verdict", "outside the 99% envelope")


def test_a_click_on_the_heels_of_a_change_is_not_lost(app):
    tab = app()
    tab.hurry("Skewness", "B")
    tab.shows("readout", expected_value(WMAP, 30, "skewness", 4, 3))


def test_figures_change_only_after_their_tab_has_arrived(app):
    for pause in (0, 10, 30):
        tab = app()
        tab.hurry("Model", "Skewness", "C", "m = 1", "Look elsewhere", "m = 2", "A", "B", pause=pause)
        tab.shows("heat", "WMAP")
        tab.shows("readout", value := expected_value(WMAP, 30, "skewness", 4, 2))
        assert not tab.faults
        tab.press("Model")
        tab.shows("readout", value)


def test_dragging_is_live_and_ends_where_the_hand_does(app):
    tab = app()
    box, mouse = tab.part("angle").locator(".noUi-base").bounding_box(), tab.page.mouse
    tab.handle().hover()
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2, box["y"], steps=40)
    tab.shows("readout", f"{float(tab.handle().get_attribute('aria-valuenow')):g}°")
    mouse.move(box["x"] + box["width"] + 30, box["y"], steps=40)
    mouse.up()
    tab.shows("readout", "90°")
    tab.shows("readout", expected_value(WMAP, 0, "kurtosis", 4, 3))


def test_play_and_pause(app):
    tab = app()
    tab.press("Play")
    tab.wait_for_data("curve-cursor", "angle", "x[0] >= 4")
    tab.press("Pause")
    expect(tab.page.get_by_role("button", name="Play")).to_be_visible()
    stopped = tab.data("curve-cursor", "angle")
    tab.page.wait_for_timeout(800)
    assert tab.data("curve-cursor", "angle") == stopped


@pytest.mark.parametrize(("query", "axis"), [("", (0, 90)), ("&axis_lat=10&n_skies=200", (0, 10))])
def test_the_painted_sky_is_the_analysed_one(app, query, axis):
    tab = app(f"angle=36{query}")
    tab.shows("readout", "percentile")
    tab.handle().press("ArrowRight")
    tab.shows("readout", "37°")
    lookup = projection.lookup(32, "nested", 720)
    rows, columns = np.mgrid[40:320:23, 200:520:17].reshape(2, -1)
    points = np.column_stack([(columns + 0.5) / 180 - 2, (rows + 0.5) / 180 - 1]).tolist()
    painted = tab.page.evaluate(
        "(points) => points.map((at) => Bokeh.documents[0].get_model_by_name('sky-0').value_at(...at))",
        points,
    )
    np.testing.assert_allclose(
        painted, shw.rotate(WMAP.observed, 37, axis=axis)[lookup[rows, columns]], rtol=1e-6
    )


def test_hover_gives_position_and_value(app):
    tab = app("angle=20")
    tab.page.mouse.move(
        *tab.point("sky", *map(float, projection.project(np.array(70.0), np.array(45.0)))), steps=3
    )
    tip = tab.page.locator(".bk-tooltip-content:visible")
    expect(tip).to_contain_text("µK")
    lon, lat, value, first_lon, _ = map(float, re.findall(r"-?\d+\.?\d*", tip.inner_text()))
    assert (lon, lat, first_lon) == pytest.approx((70, 45, 50), abs=1)
    nearby = grid.base(32).query_disc(np.radians([45, 70]), np.radians(3))
    values = np.concatenate([shw.rotate(WMAP.observed, 20)[first:last] for first, last in nearby])
    assert np.abs(values - value).min() < 0.1


def test_clicks_pick_a_cell_and_set_the_angle(app):
    tab = app("j=2")
    tab.click_at("coefficients", 2.1 - 0.45, 1.3 + 0.6)
    tab.shows("readout", "m = 1")
    tab.wait_for_data("sky-picked", "x", "x.length > 0")
    expected = projection.cell_outline(2, projection.cell_at(-0.45, 0.6, 2))[0]
    np.testing.assert_allclose(tab.data("sky-picked", "x"), expected)
    tab.click_at("curve", 53, 0)
    tab.shows("readout", expected_value(WMAP, 53, "kurtosis", 2, 1))


def test_the_keyboard_picks_a_cell(app):
    tab = app("j=2")
    field = tab.page.get_by_label("Cell", exact=True)
    tab.type("Cell", 7)
    expect(tab.page).to_have_url(re.compile("cell=7$"))
    field.press("ArrowUp")
    expect(tab.page).to_have_url(re.compile("cell=8$"))
    np.testing.assert_allclose(tab.data("sky-picked", "x"), projection.cell_outline(2, 8)[0])
    tab.type("Cell", 1000)
    expect(field).to_have_value("47")
    tab.choose("Scale", "j = 3 (15° cells)")
    expect(field).to_have_value("")
    tab.wait_for_data("sky-picked", "x", "x.length == 0")


def test_an_undefined_case_says_why_and_leaves_no_stale_plot(app):
    tab = app("j=5")
    tab.press("Correlation")
    tab.shows("readout", "finest")
    tab.wait_for_data("distribution-point", "x", "x.length == 0")
    tab.wait_for_data("curve-line", "value", "x.every(Number.isNaN)")
    assert tab.data("distribution-bands", "left") == []


def test_the_url_restores_the_case_and_tabs_are_independent(app, visit):
    first = app()
    first.press("B")
    first.press("Skewness")
    first.press("Look elsewhere")
    expect(first.page).to_have_url(re.compile("view=elsewhere.*angle=30.*statistic=skewness"))
    second = visit(first.page.url).ready()
    second.shows("readout", expected_value(WMAP, 30, "skewness", 4, 3))
    second.shows("heat", "WMAP")
    second.press("C")
    second.shows("readout", "60°")
    first.shows("readout", "30°")


def test_a_nonsense_url_falls_back_with_a_notice(app):
    tab = app("angle=1e99&j=-3&sky=../../etc/passwd&view=x&m=2&statistic=<img src=x onerror=alert(1)>")
    tab.shows("notice", "statistic=<img src=x")
    tab.shows("readout", expected_value(WMAP, 0, "kurtosis", 4, 2))
    tab.press("Dismiss")
    expect(tab.part("notice")).to_have_count(0)


_SPILLS = """() => [...Bokeh.index.all_views()].flatMap((view) => {
  const box = view.el?.getBoundingClientRect?.()
  if (!box?.width || !view.model.sizing_mode) return []
  const drawn = view.model.type === "Figure" ? view.canvas_view.primary.canvas.getBoundingClientRect() : box
  const spills = box.right > innerWidth + 1 || drawn.bottom > box.bottom + 2 || drawn.right > box.right + 2
  const cramped = view.model.type === "Figure" && (box.bottom > innerHeight + 1 || box.height < 130)
  return spills || cramped ? [view.model.type] : []
})"""


@pytest.mark.parametrize(("width", "height"), [(1024, 768), (1440, 900), (1920, 1080)])
def test_every_tab_fits_the_window(app, width, height):
    tab = app("sky=gaussian&signal=spot&amplitude=400", width=width, height=height)
    expect(tab.page.locator(".tag:visible")).to_have_count(2)
    for name in TABS:
        tab.press(name)
        if name != "Explore":
            expect(tab.page).to_have_url(re.compile(f"view={TABS[name]}"))
        tab.page.wait_for_timeout(500)
        tab.page.wait_for_function(f"() => ({_SPILLS})().length == 0")
        assert tab.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
