"""`make lowest` and `make newest` each run this on an environment. A bare pytest leaves it out."""

import os

import shw_core as shw
from harness import free_port, listening
from pages import expected_value
from support import ROOT, run

HOME = ROOT / os.environ["SHW_ENVIRONMENT"]
PYTHON = str(HOME / "bin" / "python")
ENV = {"NUMBA_CACHE_DIR": str(HOME / "numba"), "PYTHONDONTWRITEBYTECODE": ""}


def follows_the_slider(tab):
    tab.hurry("Kurtosis", "m = 2", "B")
    tab.choose("Scale", "j = 3 (15° cells)")
    tab.shows("readout", value := expected_value(shw.load_sky("wmap"), 30, "kurtosis", 3, 2))
    assert f"{tab.data('distribution', 'point', 'x').item():.3f}" == value


def test_the_commands_the_exports_and_the_report(visit, tmp_path):
    done = run(ROOT / "tests/versions/main_paths.py", command=[PYTHON], cwd=tmp_path, env=os.environ | ENV)
    assert done.returncode == 0, done.stderr
    follows_the_slider(visit((tmp_path / "report.html").as_uri()).ready())


def test_a_served_page(visit, tmp_path):
    port, log = free_port(), tmp_path / "log"
    line = ["-m", "shw_cli", "serve", "wmap", "--no-browser", "--address", "127.0.0.1", "--port", str(port)]
    with listening(line, port, ENV, log, PYTHON):
        follows_the_slider(tab := visit(f"http://127.0.0.1:{port}/").ready())
        for name, card in (("Which scale?", "panels"), ("Just chance?", "heat"), ("Model", "noise")):
            tab.press(name)
            tab.figures(card)
        tab.press("Download")
        with tab.page.expect_download() as started:
            tab.press("Table (CSV)")
        assert started.value.path().read_text().count("\n") == 2971
        assert "Traceback" not in log.read_text()
        tab.page.close()
