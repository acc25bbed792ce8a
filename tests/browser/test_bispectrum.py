"""A triple's band maps and their product, in the dashboard and in a report."""

import numpy as np
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import shw_core as shw
from shw_app import write_report
from shw_core.families.bispectrum.triples import DIMS

BANDS = ("First band", "Second band", "Third band")


def check_triple(tab, result, *firsts):
    """The menus, the readout and the four maps are all of this triple."""
    case = dict(zip(DIMS, firsts, strict=True))
    words = [result.family.describe(dim, first) for dim, first in case.items()]
    value = result.table["value"].sel(case).item()
    tab.shows("readout", f"{', '.join(words)}{value:.3f}")
    tab.shows("picture", f"{value:.3f}")
    for menu, text in zip(BANDS, words, strict=True):
        expect(tab.field(menu).locator("option:checked")).to_have_text(text)
    for at, first in enumerate(firsts):
        band = result.sky.coefficients("bispectrum", l1=first).observed
        assert_allclose(tab.painted("picture", at), band, atol=0.004)
    product = tab.painted("picture", 3)
    assert_allclose(product, result.sky.coefficients("bispectrum", **case).observed, atol=0.1)
    assert_allclose(np.nanmean(product), value, atol=1e-3)


def test_the_menus_keep_to_defined_triples_and_any_other_says_why(app):
    result, tab = shw.analyse(shw.load_sky("wmap-masked"), family="bispectrum"), app("sky=wmap-masked")
    tab.press("Bispectrum")
    check_triple(tab, result, 4, 16, 16)
    assert_allclose(tab.data("scales", "dots", "y"), result.table["value"].sel(l2=16, l3=16)[0])
    assert tab.holes() < 0.01
    tab.choose("Third band", "l3 = 64–95")
    check_triple(tab, result, 4, 32, 64)
    tab.choose("Second band", "l2 = 2–3")
    check_triple(tab, result, 2, 2, 4)

    tab.click_at("scales", 3, 0)
    for part in ("readout", "picture"):
        tab.shows(part, "l1 ≤ l2 ≤ l3")
    tab.choose("First band", "l1 = 4–7")
    check_triple(tab, result, 4, 4, 4)


def test_a_link_to_bands_that_hold_no_triangle_says_so(server, visit):
    tab = visit(f"{server.url}?sky=wmap-masked&family=bispectrum&l1=2&l2=2&l3=32")
    for part in ("readout", "picture"):
        tab.shows(part, "No triangle")


def test_a_report_has_the_picture_of_every_triple(small, visit, tmp_path):
    result = shw.analyse(small, family="bispectrum", n=100, progress=False)
    write_report(result, tmp_path / "report.html")
    tab = visit((tmp_path / "report.html").as_uri())
    tab.choose("First band", "l1 = 32–47")
    check_triple(tab, result, 32, 32, 32)
    tab.choose("Third band", "l3 = 2–3")
    check_triple(tab, result, 2, 2, 2)
