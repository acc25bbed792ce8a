"""The page goes by a family's labels and abilities, not by which family it is."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import odd
import shw_core as shw
from harness import free_port, listening
from shw_app import write_report
from support import printed_by


@pytest.fixture
def turning(own_families):
    """A family that depends on the angle, as Haar does, but has no cells and no maps."""

    class Steps(shw.Wavelet):
        name = "turning"
        turns = True

        @property
        def labels(self):
            return {"statistic": ["skewness", "kurtosis"], "scale": [1, 4, 16]}

        def measure(self, values, footprint):
            steps = np.array([values - np.roll(values, lag) for lag in self.labels["scale"]])
            z = steps / np.nanstd(steps, axis=1, keepdims=True)
            value = np.nanmean([z**3, z**4], axis=2)
            return {"value": value, "count": np.broadcast_to(np.isfinite(z).sum(axis=1), value.shape)}

    return Steps


def test_a_family_that_turns_is_not_taken_for_haar(turning, small, visit, tmp_path):
    result = shw.analyse(small, wavelet=turning, n=200, progress=False)
    write_report(result, tmp_path / "report.html")
    tab = visit((tmp_path / "report.html").as_uri()).ready()
    tab.choose("Scale", "scale = 4")
    tab.hurry("Kurtosis", "B")
    values = result.table["value"].sel(statistic="kurtosis", scale=4)
    tab.shows("readout", f"Kurtosis at scale = 4, 30°{values.sel(angle=30).item():.3f}")
    assert tab.data("curve", "curve", "y") == pytest.approx(values.values)
    np.testing.assert_array_equal(tab.painted(), shw.rotate(small, 30).astype("f4"))
    tab.page.mouse.click(*tab.on_map(45, 60))
    assert tab.marks() == []
    for absent in (
        tab.part("calculation"),
        tab.part("coefficients"),
        tab.part("histogram"),
        tab.button("m = 1"),
    ):
        expect(absent).to_have_count(0)


def readout(result, **case):
    at = result.table.sel(case)
    return f"percentile {at['percentile'].item():.2f}"


def test_an_installed_family_in_the_dashboard(installed, visit, cache):
    sky, port = shw.load_sky("wmap"), free_port()
    first, changed = (
        shw.analyse(sky, family="excursions", sigmas=sigmas, n=200, progress=False) for sigmas in (2.5, 3)
    )
    where = ["--no-browser", "--address", "127.0.0.1", "--port", str(port)]
    with listening(
        ["-m", "shw_cli", "serve", "wmap", "--family", "excursions", "--sigmas", "2.5", *where], port
    ):
        tab = visit(f"http://127.0.0.1:{port}/?n_skies=200").ready("Reach")
        tab.shows("verdict", f"excursions test, global p = {first.global_p:.2f}")
        tab.shows("statistics", "How far the hot and the cold pixels reach.")
        tab.choose("Side", "side = hot")
        tab.shows("readout", f"{first.table['value'].sel(statistic='reach', side='hot').item():.3f} µK, perc")
        tab.shows("picture", "Reach at side = hot")
        expected = first.family.picture(sky.observed, sky.footprint, "reach", "hot")
        np.testing.assert_array_equal(tab.painted("picture"), expected.astype("f4"))
        tab.part("statistics").get_by_text("The count of far pixels.").click()
        counts = first.table["value"].sel(statistic="beyond").values
        tab.shows("readout", f"Beyond at side = hot{counts[1]:.0f}, percentile")
        assert tab.data("scales", "dots", "y").tolist() == counts.tolist()
        for width in (1440, 1024):
            tab.page.set_viewport_size({"width": width, "height": 900})
            assert tab.holes() < 0.01
        tab.press("Just chance?")
        tab.figures("heat")
        tab.until(tab.part("heat").locator(".figures > .figure"), "element.onclick")
        tab.click_at("heat", 0, 0)
        tab.shows("readout", readout(first, statistic="beyond", side="cold"))
        tab.press("Model")
        tab.type("Sigmas", 3)
        expect(tab.page).to_have_url(
            re.compile("statistic=beyond&side=cold&n_skies=200&excursions.sigmas=3$")
        )
        second = visit(tab.page.url.replace("view=model", "view=download")).ready("Reach")
        second.shows("status", "Envelopes from 200")
        with second.page.expect_download() as started:
            second.press("Table (CSV)")
        count = changed.table["value"].sel(statistic="beyond", side="cold").item()
        assert f"beyond,cold,{count}," in started.value.path().read_text()
        second.press("Haar")
        expect(second.page).to_have_url(re.compile("family=haar"))
        for opened in (tab, second):
            opened.close()


def test_an_installed_family_in_the_report(installed, small, visit, tmp_path):
    path, flags = tmp_path / "report.html", ("--family", "excursions", "--sigmas", 2.5, "-n", 200)
    printed_by("report", "gaussian", "--nside", 16, *flags, "-o", path)
    result = shw.analyse(small, family="excursions", sigmas=2.5, n=200, progress=False)
    tab = visit(path.as_uri()).ready("Reach")
    tab.shows("verdict", f"global p = {result.global_p:.2f}")
    tab.press("Beyond")
    for side in ("hot", "cold"):
        tab.choose("Side", f"side = {side}")
        tab.shows("readout", readout(result, statistic="beyond", side=side))
        expected = result.family.picture(small.observed, small.footprint, "beyond", side)
        np.testing.assert_array_equal(tab.painted("picture"), expected.astype("f4"))
    assert (
        tab.page.locator("img").evaluate_all("(all) => all.map((image) => image.naturalWidth > 0)")
        == [True] * 2
    )


def test_a_familys_words_stay_text_and_its_own_figures_are_shown(own_families, small, visit, tmp_path):
    results = [shw.analyse(small, family=make(), n=40, progress=False) for make in (odd.hostile, odd.tangled)]
    for at, result in enumerate(results):
        write_report(result, tmp_path / f"{at}.html")
    tab = visit((tmp_path / "0.html").as_uri())
    tab.choose("Statistic", odd.HOSTILE)
    for part in ("verdict", "caveat", "readout", "statistics", "picture", "scales"):
        tab.shows(part, odd.HOSTILE)
    assert tab.labels("scales")[0][1].replace("\u200b", "").startswith(odd.HOSTILE)
    assert tab.page.locator("img:not([src^=data])").count() == 0

    tab = visit((tmp_path / "1.html").as_uri()).ready("Upper")
    tab.choose("Level", "level = 2")
    tab.choose("Position", "position = 0.9")
    tab.choose("Sky", "sky = south & east")
    tab.press("Upper")
    tab.shows("readout", readout(results[1], statistic="upper", level=2, position=0.9, sky="south & east"))
    tab.shows("picture", "has no picture")
    tab.press("Quantile")
    assert [label for _, label, _ in tab.labels("picture")] == ["quantile", "y"]
    assert tab.holes() < 0.01
