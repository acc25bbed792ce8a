import numpy as np
import pytest
from playwright.sync_api import expect

import shw_core as shw
from harness import free_port, listening
from pages import expected_value
from shw_core.datasets import cobe
from shw_core.sphere import masks
from support import archive, fault, gaussian_map, real, until, write_dmr, write_fits


@pytest.fixture
def mirror(tmp_path):
    write_dmr(folder := tmp_path / "lambda")
    with archive(folder, faults := {cobe.CUT: "missing"}) as (url, requests):
        yield folder, url, requests, faults


def upload(tab, **files):
    for role, path in files.items():
        tab.part(f"file-{role}").locator("input").set_input_files(path)
        tab.shows(f"file-{role}", f"{path.name} is uploaded")


def analyse(tab, sky):
    tab.press("Analyse this map")
    tab.shows("upload", f"Loaded {sky.name}")
    tab.press("Explore")
    tab.shows("readout", expected_value(sky, 0, "kurtosis", 4, 3))
    tab.shows("readout", "percentile")


def test_a_large_map_with_mask_and_noise_and_its_removal(app, tmp_path, server):
    files = {
        "map": write_fits(
            tmp_path / "<img src=x onerror=alert(1)>.fits", {"T": gaussian_map(512, noise=100.0)}
        ),
        "mask": write_fits(tmp_path / "mask.fits.gz", {"M": masks.galactic_cut(16, 25)}, form="B"),
        "noise": write_fits(tmp_path / "noise.fits", {"SIGMA": np.full(12288, 100 / 16)}),
    }
    assert files["map"].stat().st_size > 20 * 2**20
    earlier = set(server.home.glob("tmp/shw-upload-*"))
    tab = app("view=upload&angle=0")
    upload(tab, **files)
    tab.choose("Degrade to Nside", "32")
    analyse(tab, shw.load_sky(files["map"], mask=files["mask"], nside=32))
    tab.shows("status", "noise from noise.fits")
    tab.cancel_any_simulation()
    folders = set(server.home.glob("tmp/shw-upload-*")) - earlier
    assert len([file for folder in folders for file in folder.iterdir()]) == 3
    tab.page.close()
    until(lambda: not list(server.home.glob("tmp/shw-upload-*")))


def test_bad_uploads_get_a_message_and_can_be_mended(app, tmp_path):
    tab = app("view=upload&angle=0")
    tab.press("Analyse this map")
    tab.shows("upload", "Choose a map")
    (tmp_path / "short.fits").write_bytes(
        write_fits(tmp_path / "whole.fits", {"T": np.arange(768)}).read_bytes()[:7000]
    )
    upload(tab, map=tmp_path / "short.fits")
    tab.press("Analyse this map")
    tab.shows("upload", "truncated")
    tab.press("Remove")
    np.save(path := tmp_path / "map.npy", gaussian_map(16))
    upload(tab, map=path)
    tab.press("Analyse this map")
    tab.shows("upload", "pixel order")
    tab.shows("upload", "“Ordering” (under Your map) as ring or nested")
    tab.choose("Ordering", "nested")
    tab.choose("Frame", "ecliptic")
    tab.type("Galactic cut (°)", 15)
    tab.type("Smooth by FWHM (°)", 6)
    tab.choose("Pixels", "sampled")
    analyse(tab, shw.load_sky(path, ordering="nested", frame="ecliptic", cut=15, smooth=6))
    tab.press("Model")
    tab.shows("inputs", "pixels sampled")
    tab.shows("noise", "before smoothing")


@pytest.mark.parametrize("from_file", [True, False])
def test_shw_serve_opens_on_the_sky_that_it_is_given(visit, tmp_path, from_file):
    source = write_fits(tmp_path / "map.fits", {"T": gaussian_map(16)}) if from_file else "gaussian"
    port = free_port()
    where = ["--no-browser", "--address", "127.0.0.1", "--port", str(port)]
    with listening(["-m", "shw_cli", "serve", str(source), *where], port):
        tab = visit(f"http://127.0.0.1:{port}/?angle=0").ready()
        tab.shows("readout", expected_value(shw.load_sky(source), 0, "kurtosis", 4, 3))
        tab.shows("verdict", "global p")
        tab.page.close()


def test_every_companion_and_its_options_go_through_upload(app):
    tab = app("view=upload&angle=0")
    upload(
        tab,
        map=fault("noisy_nobs.fits"),
        mask=fault("mask_set.fits"),
        spectrum=fault("bandpowers.txt"),
        beam=fault("map_and_beam.fits"),
    )
    tab.press("Analyse this map")
    tab.shows("upload", "3 (GAL070). Choose one with “Mask column”")
    for summary, label, value in (("mask", "Mask column", "GAL070"), ("noise", "Noise column", "N_OBS")):
        tab.page.get_by_text(f"More about the {summary}").click()
        tab.type(label, value)
    tab.type("Galactic cut (°)", 95)
    tab.press("Analyse this map")
    tab.shows("upload", "First mend “Galactic cut (°)”")
    tab.type("Galactic cut (°)", "")
    tab.press("Analyse this map")
    tab.shows("upload", "Loaded noisy_nobs.fits: Nside 32, 70% of the sky")
    tab.press("Model")
    for line in (
        "column GAL070",
        "bandpowers.txt, column 3 (assumed)",
        "table 2, column INT_BEAM",
        "hit counts with σ₀",
    ):
        tab.shows("inputs", line)
    tab.figures("noise")
    tab.shows("verdict", "Consistent with a Gaussian sky.")


def test_planck_through_the_browser(app):
    files = {"map": real("planck_smica_n128.fits"), "mask": real("planck_common_mask_n128.fits")}
    tab = app("view=upload&angle=0")
    upload(tab, **files)
    tab.type("Minimum coverage", 0.5)
    analyse(tab, shw.load_sky(files["map"], mask=files["mask"], min_coverage=0.5))
    tab.shows("verdict", "Consistent with a Gaussian sky")


def test_the_real_dmr_text_file_through_the_browser(app):
    path = real("cobe_dmr_31a_53a_n32.txt")
    tab = app("view=upload&angle=0")
    upload(tab, map=path)
    tab.type("Column", 1)
    tab.choose("Ordering", "nested")
    tab.choose("Unit", "mK")
    tab.type("Galactic cut (°)", 20)
    analyse(tab, shw.load_sky(path, column=1, ordering="nested", unit="mK", cut=20))


def test_cobe_is_downloaded_only_when_asked_and_then_opens_first(visit, start_server, mirror):
    folder, url, requests, faults = mirror
    with start_server(SHW_COBE_URL=url) as server:
        tab = visit(f"{server.url}?view=upload&angle=0").ready()
        assert requests == []
        tab.press("Download COBE-DMR")
        tab.shows("fetch", "404")
        faults.clear()
        tab.press("Download COBE-DMR")
        tab.shows("fetch", "ready")
        expect(tab.page.get_by_label("Sky", exact=True)).to_have_value("COBE-DMR 53+90 GHz")
        second = visit(f"{server.url}?angle=0").ready()
        second.shows("readout", expected_value(shw.load_sky(folder), 0, "kurtosis", 4, 3))
        for opened in (tab, second):
            opened.page.close()
