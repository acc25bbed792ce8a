"""The main paths in Firefox. Every other browser test runs in Chromium."""

import csv
import os

import pytest

import shw_core as shw
from firefox import find_firefox, firefox
from pages import expected_value
from shw_core.sphere import masks
from support import gaussian_map, until, write_fits

WMAP = shw.load_sky("wmap")
DRAWN = "visible('.figures').length && visible('.figures').every((card) => visible('canvas', card).length)"


@pytest.fixture
def tab(tmp_path):
    if find_firefox() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Firefox on PATH or in SHW_FIREFOX")
    with firefox(tmp_path) as tab:
        yield tab


def shows_p(tab, sky, **options):
    tab.shows("verdict", shw.analyse(sky, progress=False, **options).p_text.replace(" ± ", "\xa0±\xa0"))


def test_from_the_first_view_to_a_download_of_ones_own_map(server, tab, tmp_path):
    tab.visit(f"{server.url}?sky=wmap&angle=0")
    shows_p(tab, WMAP, angles=range(90))
    tab.wait_for(DRAWN)
    tab.wait_for("visible('.map').length === 5 && visible('.map').every(({map}) => map.values)")

    tab.click("visible('input', visible('.shw-angle')[0])[0]")
    tab.keys("ArrowRight")
    tab.shows("readout", expected_value(WMAP, 46, "kurtosis", 4, 3))
    tab.press("Skewness")
    tab.shows("readout", expected_value(WMAP, 46, "skewness", 4, 3))
    tab.wait_for("location.search.includes('angle=46') && location.search.includes('statistic=skewness')")

    tab.press("Mexican hat")
    shows_p(tab, WMAP, family="hat")
    tab.press("Model")
    tab.type("Simulated skies", 200)
    tab.type("Galactic cut (°)", 25)
    shows_p(tab, shw.load_sky("wmap", cut=25), family="hat", n=200)

    files = {
        "map": write_fits(tmp_path / "mine.fits", {"T": gaussian_map(16)}),
        "mask": write_fits(tmp_path / "mask.fits", {"M": masks.galactic_cut(16, 25)}, form="B"),
    }
    tab.press("Your map")
    for role, path in files.items():
        tab.upload(role, path)
        tab.shows(f"file-{role}", f"{path.name} is uploaded")
    tab.press("Analyse this map")
    tab.wait_for("location.search.includes('sky=own')")
    tab.press("Model")
    tab.type("Simulated skies", 300)
    shows_p(tab, mine := shw.load_sky(files["map"], mask=files["mask"]), family="hat", n=300)

    tab.press("Download")
    tab.press("Table (CSV)")
    table = tmp_path / "shw-table.csv"
    until(lambda: table.exists() and table.stat().st_size and not list(tmp_path.glob("*.part")))
    row = next(csv.DictReader(table.read_text().splitlines()))
    assert (row["source"], row["mask"]) == ("mine.fits", "mask.fits")
    assert float(row["global_p"]) == shw.analyse(mine, family="hat", n=300, progress=False).global_p

    tab.evaluate("console.error('heard')")  # so that silence means something
    tab.evaluate("true")
    assert tab.faults == ["heard"]
