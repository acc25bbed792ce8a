"""`shw serve` under a path, as a proxy needs it."""

import re

import pytest
from playwright.sync_api import expect

import shw_core as shw
from harness import free_port, listening
from pages import expected_value
from shw_cli.parser import parse


def test_the_page_and_all_that_it_loads_are_under_the_prefix(visit, tmp_path):
    port, log = free_port(), tmp_path / "log"
    where = ["--no-browser", "--address", "127.0.0.1", "--port", str(port), "--prefix", "class/sky/"]
    with listening(["-m", "shw_cli", "serve", "wmap", *where], port, log=log):
        home = f"http://127.0.0.1:{port}/class/sky/"
        tab = visit(f"{home}?angle=30").ready()
        tab.choose("Sky", "Simulated Gaussian sky")
        tab.shows("readout", expected_value(shw.load_sky("gaussian"), 30, "kurtosis", 4, 3))
        expect(tab.page).to_have_url(re.compile(r"/class/sky/\?.*sky=gaussian"))
        loaded = tab.page.evaluate("performance.getEntriesByType('resource').map((entry) => entry.name)")
        assert {name.startswith(home) for name in loaded if name.startswith("http")} == {True}
        assert tab.page.request.get(home.rstrip("/")).ok
        assert tab.page.get_attribute("link[rel=icon]", "href").startswith("data:image/svg+xml,")
        assert home in log.read_text()
        tab.page.close()


@pytest.mark.parametrize("prefix", ["a b", "/class/(.*)", "../up", "https://example.org/class", "a?b"])
def test_a_prefix_that_is_no_plain_path_is_refused(prefix, capsys):
    with pytest.raises(SystemExit):
        parse(["serve", "--prefix", prefix])
    assert "is not a path like /class/sky" in capsys.readouterr().err
