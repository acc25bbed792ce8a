import nbformat
from playwright.sync_api import expect

import shw_core as shw
from harness import free_port, listening
from pages import expected_value

CELLS = (
    "from shw_app import *\nstate = State('wmap')\nControls(state)",
    "Distribution(state, height=220)",
    "AngleCurve(state, height=220)",
    "SkyMap(state, height=260)",
)


def test_views_are_live_inside_jupyterlab(visit, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(notebook, tmp_path / "live.ipynb")
    port = free_port()
    command = ["-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += [
        f"--ServerApp.root_dir={tmp_path}",
        "--IdentityProvider.token=test",
        "--expose-app-in-browser",
    ]
    # Without these, JupyterLab itself would look for news, updates and extensions on the internet.
    command += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    with listening(command, port, {name: str(tmp_path / f".{name}") for name in folders}):
        tab, wmap = (
            visit(f"http://127.0.0.1:{port}/lab/tree/live.ipynb?token=test", height=2000),
            shw.load_sky("wmap"),
        )
        expect(tab.page.get_by_text("| Idle")).to_be_visible()
        tab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
        tab.shows("readout", expected_value(wmap, 0, "kurtosis", 4, 3))
        tab.shows("average", "Averaged")
        expect(tab.page.get_by_text("HEALPix base cells")).to_be_visible()
        tab.press("B")
        tab.shows("readout", expected_value(wmap, 30, "kurtosis", 4, 3))
        tab.wait_for_data("sky-0", "turn", "x[0] == 30")
        tab.handle().press("ArrowRight")
        tab.shows("readout", expected_value(wmap, 31, "kurtosis", 4, 3))
        tab.click_at("curve", 53, 0)
        tab.shows("readout", expected_value(wmap, 53, "kurtosis", 4, 3))
        tab.choose("Sky", "Simulated Gaussian sky")
        tab.shows("readout", expected_value(shw.load_sky("gaussian"), 53, "kurtosis", 4, 3))
        tab.page.close()
