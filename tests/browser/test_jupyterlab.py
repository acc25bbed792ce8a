import json
import subprocess
import sys

import nbformat
import numpy as np
from playwright.sync_api import expect

import shw_core as shw
from harness import free_port, listening
from pages import expected_value

WMAP = shw.load_sky("wmap")
CELLS = (
    "from shw_app import *\nstate = State('wmap')\nControls(state)",
    "Distribution(state, height=220)",
    "AngleCurve(state, height=220)",
    "SkyMap(state, height=260)",
    "Injection(state, width=300)",
)


def write_notebook(path, *more):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in (*CELLS, *more)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, path)


def test_views_are_live_and_legible_inside_a_dark_jupyterlab(visit, tmp_path):
    write_notebook(
        tmp_path / "live.ipynb",
        "print(f'angle {state.angle}'); state.angle = 7",
        "import panel as pn; pn.panel(state.result.plot.distribution())",
    )
    folders = (
        "JUPYTER_CONFIG_DIR",
        "JUPYTER_DATA_DIR",
        "JUPYTER_RUNTIME_DIR",
        "IPYTHONDIR",
        "JUPYTERLAB_SETTINGS_DIR",
    )
    (theme := tmp_path / f".{folders[-1]}" / "@jupyterlab" / "apputils-extension").mkdir(parents=True)
    (theme / "themes.jupyterlab-settings").write_text(json.dumps({"theme": "JupyterLab Dark"}))
    port, sockets = free_port(), []
    command = ["-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        f"--ServerApp.root_dir={tmp_path}",
        "--IdentityProvider.token=test",
        "--expose-app-in-browser",
    ]
    # Without these, JupyterLab itself would look for news, updates and extensions on the internet.
    command += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LanguageServerManager.autodetect=False"]  # it would start Node to look for some
    with listening(command, port, {name: str(tmp_path / f".{name}") for name in folders}):
        tab = visit(f"http://127.0.0.1:{port}/lab/tree/live.ipynb?token=test", height=2400)
        tab.page.on("websocket", lambda socket: sockets.append(socket))
        expect(tab.page.get_by_text("| Idle")).to_be_visible()
        expect(tab.page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
        tab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
        tab.shows("readout", expected_value(WMAP, 7, "kurtosis", 4, 3))
        tab.shows("average", "Averaged")
        expect(tab.page.locator(".jp-Cell").last.locator("canvas").first).to_be_visible()
        for name, colour in (("color", "rgb(28, 39, 51)"), ("background-color", "rgb(255, 255, 255)")):
            expect(tab.part("distribution").locator(".pane")).to_have_css(name, colour)
        tab.press("B")
        tab.shows("readout", expected_value(WMAP, 30, "kurtosis", 4, 3))
        np.testing.assert_array_equal(tab.painted(), shw.rotate(WMAP, 30).astype("f4"))
        tab.slider().press("ArrowRight")
        tab.shows("readout", expected_value(WMAP, 31, "kurtosis", 4, 3))
        tab.click_at("curve", 53, 0)
        tab.shows("readout", expected_value(WMAP, 53, "kurtosis", 4, 3))
        tab.choose("Sky", "Simulated Gaussian sky")
        tab.shows("readout", expected_value(shw.load_sky("gaussian"), 53, "kurtosis", 4, 3))
        tab.page.locator(".jp-Cell").nth(len(CELLS)).locator(".cm-content").click()
        tab.page.keyboard.press("Control+Enter")
        expect(tab.page.get_by_text("angle 53")).to_be_visible()
        tab.shows("readout", "7°")
        tab.choose("Inject a signal", "Hot or cold spot")
        tab.type("Amplitude (µK)", 600)
        expect(tab.page.get_by_text("injected spot (600 µK)").first).to_be_visible()
        expect(tab.field("Amplitude (µK)")).to_have_css("color", "rgb(28, 39, 51)")
        sent = []  # at rest, the cells must not go on echoing each other
        for socket in sockets:
            socket.on("framesent", lambda frame: sent.append(frame))
        tab.page.wait_for_timeout(500)
        assert sockets
        assert sum(b"PATCH-DOC" in frame for frame in sent if isinstance(frame, bytes)) == 0
        tab.page.close()


def test_an_exported_notebook_keeps_its_slider_and_says_what_needs_a_kernel(visit, tmp_path):
    write_notebook(path := tmp_path / "live.ipynb")
    offline = [
        "--HTMLExporter.mathjax_url=",
        "--HTMLExporter.require_js_url=",
        "--HTMLExporter.mermaid_js_url=",
    ]
    subprocess.run(
        [sys.executable, "-m", "nbconvert", "--execute", "--to", "html", *offline, path],
        check=True,
        timeout=600,
    )
    tab = visit(path.with_suffix(".html").as_uri(), height=2000, offline=True).ready()
    tab.slider().fill("42")
    tab.shows("readout", expected_value(WMAP, 42, "kurtosis", 4, 3))
    tab.page.clock.install()
    tab.choose("Sky", "Simulated Gaussian sky")
    tab.page.clock.fast_forward(11_000)
    for form in ("deaf#0", "deaf#1"):  # the page's own controls, and Panel's widgets
        tab.shows(form, "needs a running Python kernel")
    expect(tab.field("Sky")).to_have_value("WMAP, with foregrounds")
