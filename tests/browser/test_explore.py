import io
import re

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

import shw_core as shw
from harness import panel_serve
from pages import expected_value
from shw_app.plots import cases
from shw_app.style import projection, theme
from shw_app.texts import tour
from shw_core import sphere
from shw_core.results.rows import percentile_text

WMAP, MASKED = shw.load_sky("wmap"), shw.load_sky("wmap-masked")


def test_the_first_screen_shows_a_fluke_on_a_real_sky_with_one_global_p(app):
    tab, result = app(""), shw.analyse(MASKED, angles=range(90))
    tab.shows("sky", "Magellanic Cloud masked")
    tab.shows("sky", MASKED.credit)
    tab.shows("verdict", f"Consistent with a Gaussian sky. {result.global_p:.0%} of simulated")
    tab.shows("verdict", "Haar test at 90 angles")
    tab.shows("verdict", "outside the 99% envelope")
    tab.shows("readout", f"{expected_value(MASKED, 22, 'kurtosis', 3, 3)} from 102 cells")
    expect(tab.page.get_by_text("global p =").locator("visible=true")).to_have_count(1)
    tab.press("What drives it?")  # no one place on the sky does
    assert int(re.search(r"gives (\d+)%", tab.part("sum").inner_text())[1]) < 15


def test_each_control_shows_the_cores_value(app):
    tab = app()
    tab.shows("readout", expected_value(WMAP, 0, "kurtosis", 4, 3))
    tab.slider().press("ArrowRight")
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
        tab.button(statistic.capitalize()).press("Enter")
        tab.shows("readout", expected_value(WMAP, 30, statistic, 3, 2))
    expect(tab.button("Correlation")).to_have_attribute("aria-pressed", "true")
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.shows("readout", expected_value(shw.load_sky("gaussian"), 30, "correlation", 3, 2))
    expect(tab.page.locator(".tag:visible")).to_have_text("simulated")
    tab.press("Go to the most extreme case")
    tab.shows("verdict", "outside the 99% envelope")


def test_hurried_gestures_all_arrive(app):
    tab = app()
    for pause, (angle, last) in zip((0, 10, 30), ((30, "B"), (60, "C"), (30, "B")), strict=True):
        tab.hurry("Model", "Kurtosis", "Skewness", "A", "m = 1", "Just chance?", "m = 2", last, pause=pause)
        tab.shows("heat", "WMAP")
        tab.shows("readout", value := expected_value(WMAP, angle, "skewness", 4, 2))
        expect(tab.page).to_have_url(re.compile(f"view=elsewhere.*angle={angle}&j=4&m=2&statistic=skewness"))
        tab.press("Explore")
        tab.shows("sky", "WMAP")
        tab.shows("readout", value)


def test_a_drag_is_drawn_by_the_page_and_the_server_hears_where_it_ends(app):
    tab = app()
    tab.shows("readout", "0°")
    box, mouse = tab.slider().bounding_box(), tab.page.mouse
    mouse.move(box["x"] + 8, middle := box["y"] + box["height"] / 2)
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2, middle, steps=20)
    tab.shows("readout", "45°")
    assert not [frame for frame in tab.sent if "angle" in str(frame)]
    mouse.move(box["x"] + box["width"] + 30, middle, steps=20)
    mouse.up()
    tab.shows("readout", f"90°{expected_value(WMAP, 0, 'kurtosis', 4, 3)}")
    expect(tab.page).to_have_url(re.compile("angle=90"))


def test_play_and_pause(app):
    tab = app()
    tab.press("Play")
    tab.until(tab.slider(), "element.valueAsNumber >= 4")
    tab.press("Pause")
    stopped = tab.slider().input_value()
    expect(tab.page).to_have_url(re.compile(f"angle={stopped}&"))
    tab.page.wait_for_timeout(400)
    assert tab.data("curve", "cursor", "x") == [int(stopped)]


_AT_EVERY_ANGLE = """async ([slider, readout, sentence, sky, cards, ...maps]) => {
  const seen = []
  const sum = (values) => values.reduce((total, v, i) => v === v ? total + v * Math.sin(i + 1) : total, 0)
  for (let angle = 0; angle <= 90; angle++) {
    slider.value = angle
    slider.dispatchEvent(new Event("input"))
    await null
    const columns = (card, name, column) => {
      const {glyph, data_source} = cards[card].plots[0].figure.renderers.find((mark) => mark.name === name)
      return data_source.data[glyph[column].field]
    }
    seen.push({
      text: readout.textContent + sentence.textContent, sky: sum(sky.map.values),
      maps: maps.map(({map}) => sum(map.values)),
      band: [columns(0, "band99", "left")[0], columns(0, "band99", "right")[0]],
      point: columns(0, "point", "x")[0],
      density: columns(0, "density", "y"), cursor: columns(1, "cursor", "y")[0],
      bars: columns(2, "bars", "top"),
    })
  }
  return seen
}"""


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("j=3&m=2", {}),
        (
            "j=2&m=1&min_coverage=0.5&remove_dipole=true&axis_lat=-90&n_skies=200",
            {"min_coverage": 0.5, "remove_dipole": True, "axis": (0, -90)},
        ),
        ("j=5&m=3&axis_lon=33&axis_lat=10&n_skies=200", {"axis": (33, 10)}),
    ],
)
def test_what_the_page_computes_is_the_cores_at_every_angle(app, query, options):
    tab, sky = app(f"sky=wmap-masked&statistic=skewness&{query}"), shw.load_sky("wmap-masked", **options)
    tab.shows("status", "Envelopes from")
    case = {"statistic": "skewness"} | {name: int(query[at]) for name, at in (("j", 2), ("m", 6))}
    angles = range(91 if "axis_lon" in query else 90)
    result = shw.analyse(sky, n=200 if options else 10_000, angles=angles, progress=False)
    cards = [tab.figures(name).element_handle() for name in ("distribution", "curve", "histogram")]
    parts = [
        tab.slider(),
        tab.part("readout"),
        tab.page.locator(".local"),
        tab.map(),
        *(tab.map("coefficients", m) for m in range(4)),
    ]
    handles = [part.element_handle() for part in parts]
    seen = tab.page.evaluate(_AT_EVERY_ANGLE, [*handles[:4], cards, *handles[4:]])
    for angle, shown in enumerate(seen):
        at, turned = case | {"angle": angle % len(angles)}, shw.rotate(sky, angle, axis=sky.axis)
        row, pyramid = result.table.sel(at), shw.transform(turned, min_coverage=sky.min_coverage)
        maps = [
            turned,
            pyramid.approximations[case["j"]],
            *pyramid.details[case["j"]] / sphere.cell_area(case["j"] + 1),
        ]
        sums = [np.nansum(values * np.sin(np.arange(values.size) + 1)) for values in maps]
        assert [shown["sky"], *shown["maps"]] == pytest.approx(sums, abs=0.02), angle
        assert shown["bars"] == [count for count in cases.histogram(maps[1 + case["m"]])[1] if count]
        assert [shown["point"], shown["cursor"]] == pytest.approx([row["value"].item()] * 2)
        assert shown["band"] == pytest.approx([row[end].sel(level=99).item() for end in ("lower", "upper")])
        where = f"outside {row['outside'].item()}%" if row["outside"] else "inside 68%"
        assert (
            f"{row['value'].item():.3f} from {row['count'].item():,} cells, percentile "
            f"{percentile_text(row['percentile'].item())}, {where}"
        ) in shown["text"]
        assert (
            f"At {angle}° the selected statistic is {where.replace(' ', ' the ')} envelope" in shown["text"]
        )
    printed = result.plot.distribution(**at).Curve.Simulated
    assert seen[-1]["density"] == pytest.approx(printed.dimension_values(1), abs=0.003)


def _colour(tab, x, y):
    return Image.open(
        io.BytesIO(tab.page.screenshot(clip={"x": round(x), "y": round(y), "width": 1, "height": 1}))
    ).getpixel((0, 0))[:3]


def test_the_icons_show_what_the_transform_does_to_one_hot_child(app):
    tab = app()
    pictures = {
        m: Image.open(io.BytesIO(tab.button(f"m = {m}").locator("svg").screenshot())) for m in (1, 2, 3)
    }
    cell = int(sphere.base(8).vec2pix(sphere.vector(0, 5)))
    lon, lat = sphere.lonlat(sphere.base(16).pix2vec(4 * cell + np.arange(4)))
    x, y = projection.project((lon + 180) % 360 - 180, lat)
    for child in range(4):  # where it lies on the map, within the icon, and clear of the icon's sign
        details = shw.transform(np.eye(1, 3072, 4 * cell + child)[0]).details[4][:, cell]
        across, down = (np.sign(np.round(places[child] - places.mean(), 2)) for places in (x, -y))
        for (m, picture), detail in zip(pictures.items(), details, strict=True):
            at = [
                size * (21 + 10 * step + 3.5) / 42
                for size, step in zip(picture.size, (across, down), strict=True)
            ]
            drawn = picture.getpixel(tuple(map(int, at)))[:3]
            nearest = min(
                theme.SIGNS,
                key=lambda sign: np.abs(np.subtract(ImageColor.getrgb(theme.SIGNS[sign]), drawn)).sum(),
            )
            assert nearest == np.sign(detail), (m, child)


def test_hover_and_zoom(app):
    tab, turned = app("sky=wmap&angle=20"), shw.rotate(WMAP, 20)
    tab.page.mouse.move(*tab.on_map(70, 45), steps=3)
    tip = tab.part("tooltip")
    expect(tip).to_contain_text("µK")
    _, first_lon, _, lon, lat = map(float, re.findall(r"-?\d+\.?\d*", tip.inner_text().replace("−", "-")))
    assert (lon, lat, first_lon) == pytest.approx((70, 45, 50), abs=1.5)
    for _ in range(5):
        tab.page.mouse.wheel(0, -200)
    tab.until(tab.map(), "element.map.scale > 1200")
    before = tab.on_map(70, 45)
    tab.page.mouse.down()
    tab.page.mouse.move(before[0] + 30, before[1] - 10, steps=2)
    tab.page.mouse.up()
    tab.page.wait_for_timeout(200)
    assert tab.on_map(70, 45)[0] > before[0] + 20
    pixel = sphere.base(32).vec2pix(sphere.vector(70, 45))
    tab.page.mouse.move(*(at := tab.on_map(*sphere.lonlat(sphere.base(32).pix2vec(pixel)))))
    expect(tip).to_contain_text(f"{turned[pixel]:.4g}".replace("-", "−"))
    tab.page.mouse.move(0, 0)
    low, high = cases.colour_range(WMAP.observed)
    expected = ImageColor.getrgb(theme.DIVERGING[int((turned[pixel] - low) / (high - low) * 255)])[:3]
    assert _colour(tab, *at) == _colour(tab, at[0] + 2, at[1]) == expected


def test_a_picked_cell_shows_its_calculation(app):
    tab, cell = app("sky=wmap&j=2"), int(sphere.base(2).vec2pix(sphere.vector(45, 60)))
    tab.page.mouse.click(*tab.on_map(45, 60, "coefficients", 1))
    tab.shows("readout", "m = 1")
    expect(tab.field("Cell")).to_have_value(str(cell))
    a, b, c, d = WMAP.values.reshape(48, 4, -1)[cell].mean(axis=1)
    numbers = re.findall(r"−?\d+\.?\d*", tab.part("sum").locator("p").first.inner_text())
    assert [float(number.replace("−", "-")) for number in numbers] == pytest.approx(
        [a, c, b, d, a + c - b - d], rel=0.006
    )
    assert tab.marks()[0] == pytest.approx(
        projection.project(*sphere.lonlat(sphere.base(2).pix2vec(np.array(cell)))), abs=0.06
    )
    tab.click_at("curve", 53, 0)
    tab.shows("readout", expected_value(WMAP, 53, "kurtosis", 2, 1))

    tab.type("Cell", 7)
    tab.field("Cell").press("ArrowUp")
    expect(tab.page).to_have_url(re.compile("cell=8$"))
    tab.type("Cell", 1000)
    tab.shows("calculation", "Not used. Give a whole number from 0 to 47; it is still 8.")
    tab.choose("Scale", "j = 5 (3.7° cells)")
    expect(tab.field("Cell")).to_have_value("")
    assert tab.marks() == []

    tab.press("Correlation")  # which is undefined at the finest scale
    tab.shows("readout", "finest")
    assert np.isnan(tab.data("curve", "curve", "y")).all()
    assert tab.data("distribution", "point", "x").size == tab.data("distribution", "band99", "left").size == 0


def test_the_tour_and_what_it_says(app, visit):
    tab = app("sky=gaussian&signal=spot&amplitude=300")
    tab.press("Take the tour")
    for number, step in enumerate(tour.STEPS, 1):
        tab.shows("tour", f"{number} of 6: {step.title}")
        if number == 2:
            tab.shows("sum", "µK")
        if number == 3:
            tab.shows("readout", "outside 99%")
            for angle in ("17", "27"):
                tab.slider().fill(angle)
                expect(tab.part("readout")).not_to_contain_text("outside 99%")
        if number == 4:
            tab.shows("alarms", "over 99% at all 90")
            tab.shows("verdict", "Consistent")
        if number == 5:
            tab.shows("sum", "the Large Magellanic Cloud")
            outliers = tab.data("curve", "outliers", "x")
            assert outliers.size > 3
            for angle in outliers:
                tab.slider().fill(f"{angle:g}")
                tab.press("What drives it?")
                tab.shows("sum", "by the Large Magellanic Cloud. It gives")
            address = tab.page.get_by_role("link", name="Next").evaluate("(link) => link.href")
        if number < 6:
            tab.page.get_by_role("link", name="Next").click()
    for opened in (tab, visit(address)):
        opened.shows("extremes", "coldest l, b = 210.7°, −57.4° (the Cold Spot)")
        opened.shows("readout", re.compile(r"-4\.433 from 6,996 coefficients, percentile 1\."))
        opened.shows("verdict", "Consistent with a Gaussian sky")
    tab.page.get_by_role("link", name="End the tour").click()
    expect(tab.part("tour")).to_have_count(0)


def test_the_isotropic_wavelets(app):
    tab = app("sky=wmap&statistic=correlation")
    for label, wavelet, first, other in (("Mexican hat", "hat", 300, 150), ("Needlet", "needlet", 4, 5)):
        table = shw.analyse(WMAP, wavelet=wavelet).table
        tab.press(label)
        expect(tab.page).to_have_url(re.compile(f"family={wavelet}&scale={first}&"))
        expect(tab.slider()).to_have_count(0)
        tab.press("Hottest")
        tab.shows("readout", f"{table['value'].sel(statistic='hottest', scale=first).item():.3f}")
        assert tab.data("scales", "curve", "y") == pytest.approx(
            table["value"].sel(statistic="hottest").values
        )
        tab.click_at("scales", table["scale"].values.tolist().index(other), 4)
        tab.shows("extremes", "(the Large Magellanic Cloud)")
        tab.shows("verdict", "Not Gaussian")
        at = table.sel(statistic="hottest", scale=other)
        assert np.nanmax(tab.painted("coefficients")) == pytest.approx(at["value"].item(), abs=0.005)
        assert tab.marks("coefficients")[1] == pytest.approx(
            projection.project(at["lon"].values - 360, at["lat"].values), abs=0.01
        )
        if wavelet == "hat":  # it crosses zero at √2 R
            x, y = (tab.data("profile", "profile", column) for column in "xy")
            assert np.abs(x[y > 0]).max() == pytest.approx(2**0.5 * 2.5, abs=0.2)
    tab.press("Haar")
    tab.shows("readout", expected_value(WMAP, 0, "correlation", 4, 3))
    assert tab.data("curve", "cursor", "x") == [0]


def test_the_url_restores_the_case_and_tabs_are_independent(app, visit):
    first = app()
    first.press("B")
    first.press("Skewness")
    first.press("Just chance?")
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
    tab.shows("readout", expected_value(MASKED, 0, "kurtosis", 4, 2))
    tab.press("Dismiss")
    expect(tab.part("notice")).to_have_count(0)


def test_when_the_server_goes_away_the_page_says_so_and_stays_true(visit, start_server):
    with start_server() as server:
        tab = visit(f"{server.url}?sky=wmap&angle=0").ready()
        tab.figures("curve")
    tab.shows("lost", "connection to the server is lost")
    tab.press("B")
    tab.shows("readout", expected_value(WMAP, 30, "kurtosis", 4, 3))
    tab.choose("Sky", "Simulated Gaussian sky")
    expect(tab.field("Sky")).to_have_value("WMAP, with foregrounds")
    tab.faults[:] = [fault for fault in tab.faults if not re.search("websocket|connect", fault, re.I)]


def test_the_page_works_behind_a_url_prefix(visit):
    with panel_serve("--prefix", "/class/sky") as (url, _):
        tab = visit(url.replace("/app", "/class/sky/app?sky=wmap&angle=0")).ready()
        tab.press("B")
        expect(tab.page).to_have_url(re.compile(r"/class/sky/app\?.*angle=30"))
        tab.choose("Sky", "Simulated Gaussian sky")
        tab.shows("readout", expected_value(shw.load_sky("gaussian"), 30, "kurtosis", 4, 3))
        assert tab.data("curve", "cursor", "x") == [30]
        tab.page.close()
