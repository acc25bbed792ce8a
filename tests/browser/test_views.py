import csv
import re

import psutil
import pytest
from playwright.sync_api import expect

import shw_core as shw
from pages import expected_value
from support import run, until

WMAP = shw.load_sky("wmap")


def test_the_spectra_switch_their_normalisation(app):
    tab, result = app("view=spectra"), shw.analyse(WMAP)
    tab.shows("spectra", result.verdict)
    at = {"statistic": "kurtosis", "m": 2}
    values = result.table["value"].sel(angle=30, **at)
    assert tab.data("spectrum-kurtosis-2", "B") == pytest.approx(
        (values / result.null["std"].sel(angle=0, **at)).values
    )
    tab.page.get_by_role("checkbox").click()
    tab.wait_for_data("spectrum-kurtosis-2", "B", f"Math.abs(x[0] - {values[0].item()}) < 1e-9")


def test_a_click_on_the_heat_map_selects_that_case(app):
    tab = app("view=elsewhere")
    tab.shows("alarms", f"{shw.analyse(WMAP).chance_of_any_outside_99:.0%} at the paper's three")
    tab.click_at("heat", 71, 33 - 4.5)  # the fifth row from the top
    tab.shows("readout", "Skewness at j = 3, m = 2, 71°")
    tab.shows("readout", expected_value(WMAP, 71, "skewness", 3, 2))


def test_the_method_has_formulas_and_provenance(app):
    tab = app("view=method")
    tab.shows("provenance", "NASA / WMAP Science Team")
    expect(tab.page.locator("math mfrac").first).to_be_visible()


def test_every_model_control(app):
    tab, options = app("view=model"), {}
    tab.type("Simulated skies", 300)
    tab.shows("status", "from 300 simulated skies")
    for label, value, option in (
        ("Galactic cut (°)", 30, {"cut": 30}),
        ("Minimum coverage", 0.5, {"min_coverage": 0.5}),
        ("Axis latitude (°)", 40, {"axis": (0, 40)}),
        ("Axis longitude (°)", 70, {"axis": (70, 40)}),
    ):
        tab.press("B")
        tab.type(label, value)
        options |= option
        tab.shows("readout", expected_value(shw.load_sky("wmap", **options), 30, "kurtosis", 4, 3))
    tab.page.get_by_role("checkbox").click()
    tab.shows(
        "readout", expected_value(shw.load_sky("wmap", remove_dipole=True, **options), 30, "kurtosis", 4, 3)
    )
    tab.choose("Spectrum", "Standard CDM")
    tab.type("Beam FWHM (°)", 7)
    tab.type("Noise (µK a pixel)", 5)
    tab.shows("status", "300 simulated skies: standard CDM spectrum; 7° beam; 5 µK noise")
    tab.shows("warnings", "does not fit")
    tab.press("Reset the model")
    tab.shows("status", "10,000 simulated skies: Planck 2018")
    expect(tab.page.get_by_label("Beam FWHM (°)")).to_have_value("")
    tab.press("New Gaussian sky")
    tab.shows("readout", expected_value(shw.load_sky("gaussian", seed=1), 30, "kurtosis", 4, 3))


def is_idle(pid):
    return psutil.Process(pid).cpu_percent(0.5) < 15


def test_a_simulation_sharpens_leaves_the_page_live_and_can_be_cancelled(app, server, home):
    tab = app("sky=gaussian&beam=6&n_skies=20000")
    tab.shows("status", "Envelopes from")
    first = re.search(r"Envelopes from [\d,]+ ", tab.part("status").locator(".faint").inner_text())[0]
    tab.press("C")
    tab.shows("readout", "60°")
    expect(tab.part("status")).not_to_contain_text(first)
    tab.press("Cancel")
    tab.shows("status", "cancelled")
    until(lambda: is_idle(server[1]), 20)
    tab.shows("status", re.compile(r"Envelopes from (?!20,000)"))
    tab.press("Simulate again")
    tab.shows("status", "Simulating")

    finished = set(home.glob("cache/nulls/*"))
    tab.page.close()
    until(lambda: is_idle(server[1]))
    assert set(home.glob("cache/nulls/*")) == finished


def test_the_amplitude_slider_updates_the_views(app):
    tab, spot = app("j=3"), shw.Signal("spot", (209, -57))
    tab.choose("Inject a signal", "Hot or cold spot")
    tab.slide_to_end("amplitude", +1)
    tab.shows("readout", expected_value(shw.inject(WMAP, spot, 500), 0, "kurtosis", 3, 3))
    expect(tab.page.locator(".tag:visible")).to_have_text("injected spot (500 µK)")
    tab.shows("verdict", "not Gaussian")
    tab.shows("average", "Averaged over angles")
    for label, value in (("l (°)", 40), ("b (°)", 60), ("Size (°)", 20)):
        tab.type(label, value)
    tab.shows(
        "readout",
        expected_value(shw.inject(WMAP, shw.Signal("spot", (40, 60), 20), 500), 0, "kurtosis", 3, 3),
    )
    tab.choose("Inject a signal", "Point sources")
    tab.shows("readout", expected_value(shw.inject(WMAP, "sources", 500), 0, "kurtosis", 3, 3))
    tab.choose("Inject a signal", "Quadratic (local) term")
    tab.shows("amplitude", "Amplitude (f)")
    tab.slide_to_end("amplitude", -1)
    tab.shows("readout", expected_value(shw.inject(WMAP, "quadratic", -2), 0, "kurtosis", 3, 3))


def test_the_power_view_matches_the_core(app):
    tab = app("view=power")
    tab.choose("Trials", "1000")
    tab.press("Measure power")
    tab.shows("power", "Trial")
    tab.press("Stop")
    tab.shows("power", "Stopped")
    tab.choose("Signal", "string")
    tab.choose("Trials", "48")
    tab.type("Largest amplitude (µK)", 400)
    tab.press("Measure power")
    tab.shows("power", "95% power in 48")
    expected = shw.power(WMAP, "string", range(0, 401, 40), trials=48, progress=False)["power"]
    assert tab.data("power-average", "y") == pytest.approx(expected.sel(approach="average").values)
    assert len(tab.data("power-response", "share")) == 33
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.wait_for_data("power-average", "y", "x.length == 0")


def test_downloads(app, tmp_path):
    tab = app("view=download")

    def download(name):
        with tab.page.expect_download() as started:
            tab.part(name.replace(".", "-")).locator("button, a").first.click()
        started.value.save_as(tmp_path / name)
        return tmp_path / name

    rows = list(csv.DictReader(download("table.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["credit"]) == (2970, WMAP.credit)
    assert shw.compare(WMAP, shw.load_null(download("null.nc"))).n_statistics == 2970
    for name, start in (("sky.png", b"\x89PNG"), ("spectra.svg", b"<?xml"), ("orientation.pdf", b"%PDF")):
        assert download(name).read_bytes().startswith(start)


@pytest.mark.parametrize("options", [{}, {"axis": (30, 10)}])
def test_the_report_works_from_disk(visit, tmp_path, options):
    flags = ["--axis", "30,10", "-n", "200", "--angles", "0:90:17"] if options else []
    assert run("report", "wmap", *flags, "-o", tmp_path / "report.html").returncode == 0
    tab, sky = visit((tmp_path / "report.html").as_uri()).ready(), shw.load_sky("wmap", **options)
    tab.shows("readout", "percentile")
    tab.page.locator("#case").select_option(label="kurtosis at j = 3, m = 2")
    painted = "() => Bokeh.documents[0].get_model_by_name('sky-0').value_at(0.3, 0.8)"
    seen = set()
    for angle in (17, 51):
        tab.part("angle").fill(str(angle // 17 if options else angle))
        tab.shows("readout", value := expected_value(sky, angle, "kurtosis", 3, 2))
        assert tab.data("distribution-point", "x") == pytest.approx([float(value)], abs=1e-3)
        seen.add(tab.page.evaluate(painted))
    assert len(seen) == 2
    assert tab.page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 3
