"""The forms of Panel widgets, and a user's own view, in a real page."""

import numpy as np
from playwright.sync_api import expect

import shw_core as shw
from harness import free_port, listening
from pages import expected_value
from support import gaussian_map, own_view_example, write_fits


def choose_file(tab, role, path):
    tab.part(f"file-{role}").locator("input").set_input_files(path)


def test_an_upload_and_a_download_go_on_while_another_tab_is_open(app, tmp_path):
    large = write_fits(tmp_path / "large.fits", {"T": np.zeros(12 * 512**2)})
    tab = app("sky=wmap&view=upload")
    choose_file(tab, "map", large)
    tab.shows("file-map", "is uploading")
    tab.press("Download")
    with tab.page.expect_download() as started:
        tab.hurry("PDF", "Method", pause=100)
    assert started.value.suggested_filename == "shw-sky.pdf"
    tab.press("Your map")
    tab.shows("file-map", "large.fits is uploaded")


def test_two_visitors_never_see_each_others_files(app, tmp_path):
    visitors = {}
    for seed, name in enumerate(("hers", "his")):
        (tmp_path / name).mkdir()
        path = write_fits(tmp_path / name / "map.fits", {"T": gaussian_map(16, seed)})
        mask = write_fits(tmp_path / f"{name}-mask.fits", {"M": np.arange(3072) > 256 * seed}, form="B")
        tab = app("sky=wmap&view=upload&angle=0")
        expect(tab.page.get_by_text("map.fits")).to_have_count(0)
        for role, file in (("map", path), ("mask", mask)):
            choose_file(tab, role, file)
            tab.shows(f"file-{role}", "is uploaded")
        visitors[name] = tab, shw.load_sky(path, mask=mask, cut=20)
    for tab, _ in visitors.values():
        tab.press("Analyse this map")
        tab.shows("upload", "Loaded map.fits")
        tab.press("Model")
        tab.type("Simulated skies", 200)
        tab.type("Galactic cut (°)", 20)  # which reads the files again
        tab.press("Explore")
    for (tab, sky), other in zip(visitors.values(), ("his", "hers"), strict=True):
        tab.shows("readout", expected_value(sky, 0, "kurtosis", 4, 3))
        expect(tab.page.get_by_text(f"{other}-mask")).to_have_count(0)
    third = app(visitors["his"][0].page.url.partition("?")[2])
    expect(third.page.get_by_text("sky=own")).to_be_visible()
    expect(third.page.get_by_text("map.fits")).to_have_count(0)


def test_a_typo_loses_no_click_and_measuring_keeps_the_focus(app):
    tab = app("sky=wmap&view=power")
    tab.choose("Trials", "48")
    for family in ("Mexican hat", "Needlet", "Minkowski", "Anomalies"):
        tab.field(family).uncheck()
    tab.field("Largest amplitude (µK)").fill("3oo")
    tab.button("Measure power").click(delay=200)
    tab.shows("power", "First mend “Largest amplitude (µK)”")
    expect(tab.page.get_by_text("Not used")).to_be_visible()
    tab.field("Largest amplitude (µK)").fill("333")
    tab.button("Measure power").click(delay=200)
    tab.shows("power", "95% power in 48")
    assert tab.data("curves", "average", "x").max() == 333
    expect(tab.button("Measure power")).to_be_focused()


def test_the_manuals_own_view_is_served_as_a_tab(visit, tmp_path):
    (script := tmp_path / "mine.py").write_text(own_view_example())
    port = free_port()
    where = ["--address", "127.0.0.1", "--port", str(port), "--allow-websocket-origin", f"127.0.0.1:{port}"]
    with listening(["-m", "panel", "serve", str(script), *where], port):
        tab = visit(f"http://127.0.0.1:{port}/mine").ready()
        tab.press("Percentiles")
        tab.press("C")
        tab.page.wait_for_function("""() => [...Bokeh.documents[0].all_models].some(
            (model) => model.type === "Span" && model.location === 60)""")
        expect(tab.page.locator(".bk-Figure:visible")).to_have_count(1)
        tab.press("Needlet")
        expect(tab.page.get_by_text("a family that turns")).to_be_visible()
        tab.page.close()
