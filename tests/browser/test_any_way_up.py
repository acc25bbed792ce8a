"""The globe, and the test over a sample of orientations."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect
from scipy.spatial.transform import Rotation

import shw_app
import shw_core as shw
from shw_core.sphere.orientations import COMPONENTS, even_sample

CASE = {"statistic": "kurtosis", "j": 3, "m": 3}
QUERY = "view=tilt&sky=wmap-masked&n_skies=200&statistic=kurtosis&j=3&m=3"


@pytest.fixture(scope="module")
def sky():
    return shw.load_sky("wmap-masked")


def rotation_in_link(tab):
    query = parse_qs(urlsplit(tab.page.url).query)
    return [float(query.get(name, ["0"])[0]) for name in COMPONENTS]


def middle_of_globe(tab):
    box = tab.map("globe").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def at_rest(tab, act):
    """Do something that turns the globe, and give the rotation that the address then has."""
    before = tab.page.url
    act()
    tab.page.wait_for_url(lambda url: url != before)
    return rotation_in_link(tab)


def alone(sky, vector):
    rotation = Rotation.from_rotvec(vector, degrees=True)
    return shw.analyse(sky, orientations=rotation, n=200, progress=False).table.sel(orientation=0, **CASE)


def test_each_sampled_point_stands_on_its_own_envelope_and_a_click_turns_the_globe_there(app, sky):
    result = shw.analyse(sky, orientations=200, average=True, n=200, progress=False)
    table, tab = result.table.sel(CASE), app(QUERY)
    tab.shows("sampled", "Envelopes from 200")
    tab.shows("everywhere", f"{result.n_outside_99} of 6,600 statistics are outside 99%")
    assert_allclose(tab.data("orientations", "dots", "y"), table["value"], rtol=1e-6)
    outline = tab.data("orientations", "band99", "y")
    assert_allclose(outline[:400:2], table["lower"].sel(level=99), rtol=1e-4)
    assert_allclose(outline[:399:-2], table["upper"].sel(level=99), rtol=1e-4)

    number = int(table["value"].argmax("orientation"))
    vector = at_rest(tab, lambda: tab.click_at("orientations", number, table["value"][number].item()))
    assert vector == even_sample(200)[number].tolist()
    tab.shows("here", f"orientation {number},")
    tab.shows("here", f"percentile {min(table['percentile'][number].item(), 99.99):.2f} of 200 skies")
    turned = shw.rotate(sky, result.orientations[number])
    assert_array_equal(tab.painted("globe"), turned.astype(np.float32))
    details = sky.coefficients(j=3, m=3, angle=result.orientations[number]).values
    assert_allclose(tab.painted("tilted-coefficients", 3), details, atol=1e-3)

    assert at_rest(tab, lambda: tab.press("Previous")) == even_sample(200)[number - 1].tolist()
    worst = result.outliers[0]
    tab.press("Most extreme")
    tab.shows("here", f"j = {worst['j']}, m = {worst['m']}, orientation {worst['orientation']},")
    tab.press("Mexican hat")
    tab.shows("everywhere", "only one way up")
    expect(tab.part("globe")).to_have_count(0)
    tab.press("Show Haar wavelets")
    tab.shows("here", "percentile")


def test_a_drag_is_drawn_by_the_page_with_no_envelope_until_its_own_has_come(app, sky):
    tab = app(QUERY)
    tab.shows("sampled", "Envelopes from 200")
    (x, y), mouse = middle_of_globe(tab), tab.page.mouse
    mouse.move(x, y)
    mouse.down()
    sent = len(tab.sent)
    mouse.move(x + 90, y + 40, steps=4)
    tab.shows("here", "no envelope while it moves")
    dragged = tab.data("orientations", "cursor", "y")
    assert tab.data("orientations", "here99", "top").size == 0
    assert not any("rotation_x" in str(frame) for frame in tab.sent[sent:])

    expected = alone(sky, vector := at_rest(tab, mouse.up))
    assert_allclose(dragged, expected["value"], atol=1e-4)
    tab.shows("here", f"percentile {expected['percentile'].item():.2f} of 200 skies")
    assert_allclose(tab.data("orientations", "here99", "top"), expected["upper"].sel(level=99), rtol=1e-4)
    # What was in the middle of the globe has gone to the right, which is to lower longitude, and down.
    middle = Rotation.from_rotvec(vector, degrees=True).apply(
        [np.cos(np.radians(25)), 0, np.sin(np.radians(25))]
    )
    assert middle[1] < 0 and middle[2] < np.sin(np.radians(25))

    again = app(urlsplit(tab.page.url).query)
    again.shows("here", f"percentile {expected['percentile'].item():.2f} of 200 skies")


def test_the_keys_and_a_finger_turn_it_on_a_phone(app):
    tab = app(QUERY, width=390, height=800, has_touch=True, is_mobile=True)
    globe = tab.map("globe")
    globe.focus()
    assert at_rest(tab, lambda: globe.press("Shift+PageUp")) == [0, 0, 10]
    assert at_rest(tab, lambda: globe.press("Home")) == [0, 0, 0]
    assert np.linalg.norm(at_rest(tab, lambda: globe.press("ArrowUp"))) == pytest.approx(1)
    session, (x, y) = tab.page.context.new_cdp_session(tab.page), middle_of_globe(tab)

    def swipe():
        for kind, up in (("Start", 0), ("Move", 30), ("Move", 60), ("End", None)):
            points = [] if up is None else [{"x": x, "y": y - up}]
            session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    radius = globe.evaluate("({map}) => map.radius")
    assert np.linalg.norm(at_rest(tab, swipe)) == pytest.approx(1 + np.degrees(60 / radius), abs=0.5)
    assert tab.page.evaluate("scrollY") == 0


@pytest.mark.parametrize("family", ["haar", "haar,needlet"])
def test_a_report_shows_its_own_set_and_computes_every_statistic_between(visit, small, tmp_path, family):
    result = shw.analyse(small, family=family, orientations=12, average=True, n=200, progress=False)
    shw_app.write_report(result, path := tmp_path / "report.html")
    tab = visit(path.as_uri())
    tab.shows("everywhere", "at 12 orientations")
    tab.shows("here", "percentile")
    tab.press("Upright")
    tab.map("globe").press("Shift+ArrowUp")
    tab.shows("here", "No envelope has been simulated for it")
    table = shw.statistics(small, orientations=Rotation.from_rotvec([0, -10, 0], degrees=True))["value"][0]
    controls = tab.page.locator(".controls").first
    for j in (2, 4):
        controls.locator("select").select_option(index=j - 2)
        controls.get_by_role("button", name="m = 2").click()
        for statistic in table["statistic"].values:
            controls.get_by_role("button", name=statistic.capitalize()).click()
            value = table.sel(statistic=statistic, j=j, m=2).item()
            text = "Undefined" if np.isnan(value) else f"{value:.3f}"
            tab.shows("here", re.compile(f"{statistic} at j = {j}, m = 2.*{text}", re.I))
