import csv
import re

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import shw_core as shw
from pages import expected_value
from shw_app import write_report
from shw_app.plots.layers import name_of
from shw_app.style import projection
from shw_core.families import BUILT_IN
from support import printed_by, run, until

WMAP = shw.load_sky("wmap")


def test_each_point_of_the_spectra_stands_on_its_own_envelope(app):
    tab, result = app("sky=wmap&view=spectra"), shw.analyse(WMAP)
    tab.shows("spectra", result.verdict)
    tab.shows("panels", re.compile("A, 0°.*B, 30°.*C, 60°"))
    legend = [mark.label for mark in list(result.plot.spectra())[5] if mark.label.endswith("°")]
    assert legend == ["A, 0°", "B, 30°", "C, 60°"]
    at = {"statistic": "kurtosis", "m": 2}
    table, spread = result.table.sel(at), result.null["std"].sel(at)
    assert tab.data("panels", "B", "y", 4) == pytest.approx((table["value"] / spread).sel(angle=30).values)
    tab.page.get_by_role("checkbox").click()
    until(lambda: tab.data("panels", "B", "y", 4) == pytest.approx(table["value"].sel(angle=30).values))
    left, right, top = (tab.data("panels", "band99", side, 4) for side in ("left", "right", "top"))
    for name, angle in (("A", 0), ("B", 30), ("C", 60)):
        under = [top[(left < x) & (x < right)].item() for x in tab.data("panels", name, "x", 4)]
        assert under == pytest.approx(table["upper"].sel(level=99, angle=angle).values)
    tab.click_at("panels", x := tab.data("panels", "C", "x", 4)[1], 0, 4)
    tab.shows("selected", f"Kurtosis at j = 3, m = 2, 60°{expected_value(WMAP, 60, 'kurtosis', 3, 2)}")
    expect(tab.page).to_have_url(re.compile("angle=60&j=3&m=2&statistic=kurtosis"))
    assert [tab.data("panels", "chosen", "left", at).size for at in range(9)] == [at == 4 for at in range(9)]
    assert tab.data("panels", "chosen", "left", 4) < x < tab.data("panels", "chosen", "right", 4)


@pytest.mark.parametrize(("wavelet", "names"), [("haar", ("mean", "C")), ("hat", ("curve", "band99"))])
def test_every_panel_of_the_spectra_is_the_one_that_holoviews_draws(app, wavelet, names):
    tab, result = app(f"sky=wmap&view=spectra&wavelet={wavelet}"), shw.analyse(WMAP, wavelet=wavelet)
    statistics = result.table["statistic"].values.repeat(result.table.sizes.get("m", 1))
    for at, (panel, shown) in enumerate(zip(result.plot.spectra(), tab.labels("panels"), strict=True)):
        options, marks = (
            panel.opts.get("plot", backend="bokeh").kwargs,
            {name_of(mark): mark for mark in panel},
        )
        assert shown[::2] == [
            f"m = {at % 3 + 1}" if wavelet == "haar" else "",
            pytest.approx(options["ylim"]),
        ]
        assert shown[1].startswith(statistics[at])
        for name in names:  # a band is one outline, so only its values are compared, not their order
            expected = np.sort(marks[name].array()[:, 1:], axis=None)
            np.testing.assert_allclose(np.sort(tab.data("panels", name, "y", at)), expected, rtol=1e-6)
    if wavelet == "hat":
        tab.click_at("panels", 2, np.mean(tab.labels("panels")[1][2]), 1)
        scale = result.table["scale"].values[2]
        expect(tab.page).to_have_url(re.compile(f"scale={scale:g}&statistic={statistics[1]}"))


def test_the_heat_map_and_the_method(app):
    tab = app("sky=wmap&view=elsewhere")
    tab.shows("alarms", f"{shw.analyse(WMAP).chance_of_any_outside_99:.0%} at the paper's three")
    tab.figures("heat")
    tab.until(tab.part("heat").locator(".figures > .figure"), "element.onclick")
    tab.click_at("heat", 71, 33 - 5)  # the fifth row from the top
    tab.shows("readout", f"Skewness at j = 3, m = 2, 71°{expected_value(WMAP, 71, 'skewness', 3, 2)}")
    tab.press("Method")
    tab.shows("provenance", "NASA / WMAP Science Team")
    tab.shows("method", "east − north")
    expect(tab.page.locator("math mfrac").first).to_be_visible()


def test_every_model_control(app):
    tab, options = app("sky=wmap&view=model&angle=30"), {}
    tab.type("Simulated skies", 300)
    tab.shows("status", "from 300 simulated skies")
    for label, value, option in (
        ("Galactic cut (°)", 30, {"cut": 30}),
        ("Minimum coverage", 0.5, {"min_coverage": 0.5}),
        ("Axis latitude (°)", 40, {"axis": (0, 40)}),
        ("Axis longitude (°)", 70, {"axis": (70, 40)}),
    ):
        tab.type(label, value)
        options |= option
    tab.page.get_by_role("checkbox").click()
    tab.choose("Spectrum", "Standard CDM")
    tab.type("Beam FWHM (°)", 7)
    tab.type("Noise (µK a pixel)", 5)
    tab.shows("status", "300 simulated skies: standard CDM spectrum; 7° beam; 5 µK noise")
    tab.shows("warnings", "does not fit")
    tab.shows("mask", "51% is kept")
    assert tab.data("variances", "measured", "y")[-1] > 10 * tab.data("variances", "band", "top")[-1]
    tab.press("Explore")
    tab.shows(
        "readout", expected_value(shw.load_sky("wmap", remove_dipole=True, **options), 30, "kurtosis", 4, 3)
    )
    tab.press("Model")
    tab.press("Reset the model")
    tab.shows("status", "10,000 simulated skies: Planck 2018")
    expect(tab.field("Beam FWHM (°)")).to_have_value("")
    tab.press("New Gaussian sky")
    tab.press("Explore")
    tab.shows("readout", expected_value(shw.load_sky("gaussian", seed=1), 30, "kurtosis", 4, 3))


def test_a_value_out_of_range_is_refused_beside_its_field(app):
    tab = app("sky=wmap&view=model&j=4")
    for label, value, text in (
        ("Galactic cut (°)", 95, "a number from 0 to 80; it is still the sky's own"),
        ("Beam FWHM (°)", 60, "a number from 0 to 30"),
        ("Simulated skies", 100, "a whole number from 200 to 20,000; it is still 10000"),
        ("Minimum coverage", "", "a number from 0.05 to 1"),
        ("Noise (µK a pixel)", "1,5", "a number from 0 to 1,000,000"),
    ):
        tab.type(label, value)
        expect(tab.part("field").filter(has_text=label)).to_contain_text(f"Not used. Give {text}")
    tab.press("Needlet")
    expect(tab.page).to_have_url(re.compile(r"family=needlet&scale=4&statistic=\w+$"))
    tab.shows("status", "10,000 simulated skies")
    tab.press("Reset the model")
    expect(tab.page.get_by_text("Not used").locator("visible=true")).to_have_count(0)


def is_idle(pid):
    return psutil.Process(pid).cpu_percent(0.5) < 15


def test_a_simulation_sharpens_leaves_the_page_live_and_can_be_cancelled(app, server):
    tab = app("sky=gaussian&beam=6&n_skies=20000")
    tab.shows("status", "Envelopes from")
    first = re.search(r"Envelopes from [\d,]+ ", tab.part("status").inner_text())[0]
    tab.press("C")
    tab.shows("readout", "60°")
    expect(tab.part("status")).not_to_contain_text(first)
    tab.press("Cancel")
    tab.shows("status", "cancelled")
    until(lambda: is_idle(server.pid), 20)
    tab.shows("status", re.compile(r"Envelopes from (?!20,000)"))
    tab.press("Simulate again")
    tab.shows("status", "Simulating")

    finished = set(server.home.glob("cache/nulls/*"))
    tab.page.close()
    until(lambda: is_idle(server.pid))
    assert set(server.home.glob("cache/nulls/*")) == finished


def test_an_injected_signal_is_marked_and_updates_the_views(app):
    tab = app("sky=wmap&j=3")
    tab.choose("Inject a signal", "Hot or cold spot")
    tab.type("Amplitude (µK)", 500)
    tab.shows(
        "readout", expected_value(shw.inject(WMAP, shw.Signal("spot", (60, 55)), 500), 0, "kurtosis", 3, 3)
    )
    expect(tab.page.locator(".tag:visible")).to_have_text("injected spot (500 µK)")
    tab.shows("verdict", "Not Gaussian")
    tab.shows("average", "Averaged over angles")
    for label, value in (("l (°)", 40), ("b (°)", 35), ("Size (°)", 20)):
        tab.type(label, value)
    tab.shows(
        "readout",
        expected_value(shw.inject(WMAP, shw.Signal("spot", (40, 35), 20), 500), 0, "kurtosis", 3, 3),
    )
    tab.press("B")
    assert tab.marks() == [pytest.approx(projection.project(np.array(70), np.array(35)), abs=0.02)]
    tab.choose("Inject a signal", "Point sources")
    tab.shows("readout", expected_value(shw.inject(WMAP, "sources", 500), 30, "kurtosis", 3, 3))
    assert len(tab.marks()) == 50
    tab.choose("Inject a signal", "Quadratic (local) term")
    expect(tab.field("Amplitude (f)")).to_have_value("0")
    tab.page.get_by_role("slider", name="Amplitude").drag_to(
        tab.field("Sky"), target_position={"x": 0, "y": 0}
    )
    expect(tab.field("Amplitude (f)")).to_have_value("-2")
    tab.shows("readout", expected_value(shw.inject(WMAP, "quadratic", -2), 30, "kurtosis", 3, 3))


def test_the_power_view_matches_the_core_and_everything_downloads(app, tmp_path):
    tab = app("sky=wmap&view=power&j=4")
    tab.choose("Trials", "1000")
    tab.press("Measure power")
    tab.shows("power", "Trial")
    tab.press("Stop")
    tab.shows("power", "Stopped")
    tab.choose("Signal", "Cosmic string")
    tab.choose("Trials", "48")
    tab.type("Largest amplitude (µK)", 300)
    tab.press("Measure power")
    tab.shows("power", "95% power in 48")
    expected = shw.power(WMAP, "string", range(0, 301, 30), trials=48, family=list(BUILT_IN), progress=False)
    for name in ("average", *BUILT_IN[1:], "joint"):
        assert tab.data("curves", name, "y") == pytest.approx(
            100 * expected["power"].sel(approach=name).values
        )
    tab.figures("response")
    tab.press("Download")

    def download(label):
        with tab.page.expect_download() as started:
            tab.press(label)
        started.value.save_as(path := tmp_path / started.value.suggested_filename)
        return path

    rows = list(csv.DictReader(download("Table (CSV)").read_text().splitlines()))
    assert (len(rows), rows[0]["credit"]) == (2970, WMAP.credit)
    assert (
        shw.compare(
            shw.load_sky(download("Sky (FITS)")), shw.load_null(download("Null (netCDF)"))
        ).n_statistics
        == 2970
    )
    assert shw.load_sky(download("Coefficients (FITS)")).nside == 8
    assert download("PNG").read_bytes().startswith(b"\x89PNG")
    tab.choose("Figure", "The power curves")
    tab.type("Title", "My title")
    assert "My title" in download("SVG").read_text()
    assert download("PDF").read_bytes().startswith(b"%PDF")
    tab.press("What can it see?")
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.shows("power", "out of date")


@pytest.mark.parametrize("tilted", [False, True])
def test_the_report_is_the_whole_explore_view_in_one_small_file(visit, tmp_path, tilted):
    flags = ["wmap", "--axis", "30,10", "-n", "200", "--angles", "-17:90:17"] if tilted else ["gaussian"]
    path = tmp_path / "report.html"
    if tilted:
        printed_by("report", *flags, "-o", path)
    else:  # in a process of its own, which has loaded nothing yet
        assert run("report", *flags, "-o", path).returncode == 0
    assert path.stat().st_size < 5e6
    tab, sky = visit(path.as_uri()).ready(), shw.load_sky(flags[0], axis=(30, 10) if tilted else None)
    tab.shows("readout", "percentile")
    tab.choose("Scale", "j = 3 (15° cells)")
    tab.hurry("Kurtosis", "m = 2")
    for angle in (17, 51):
        tab.part("angle").fill(str(angle // 17 + 1 if tilted else angle))
        tab.shows("readout", value := expected_value(sky, angle, "kurtosis", 3, 2))
        assert tab.data("distribution", "point", "x") == pytest.approx([float(value)], abs=1e-3)
        np.testing.assert_allclose(
            tab.painted("coefficients", 2), sky.coefficients(j=3, m=2, angle=angle).values, atol=1e-3
        )
    assert (
        tab.page.locator("img").evaluate_all("(all) => all.map((image) => image.naturalWidth > 0)")
        == [True] * 5
    )
    tab.part("sky").get_by_role("button", name="Enlarge").click()
    tab.until(tab.map(), "element.map.width > 1400 && element.map.type > 1.5")
    tab.page.keyboard.press("Escape")
    tab.until(tab.map(), "element.map.type === 1")


def test_the_report_of_an_isotropic_wavelet_and_a_hostile_name(visit, tmp_path):
    np.save(path := tmp_path / "<script>alert(1)<<img src=x onerror=alert(1)>$a_$.npy", WMAP.values)
    result = shw.analyse(
        shw.load_sky(path, ordering="nested", cut=30), wavelet="hat", scales=[200, 300], n=200, progress=False
    )
    write_report(result, tmp_path / "report.html")
    tab = visit((tmp_path / "report.html").as_uri()).ready()
    tab.shows("sky", path.name)
    tab.choose("Scale", "R = 200′ (3.33°)")
    tab.press("Coldest")
    tab.shows("readout", f"{result.table['value'].sel(statistic='coldest', scale=200).item():.3f}")
