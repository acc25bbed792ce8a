"""A JupyterLab server, started as `make lessons` does, and the gestures that its notebooks need."""

import json
import re
import shlex
import shutil
import warnings
from contextlib import contextmanager

import nbformat
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from harness import free_port, listening
from support import ROOT

_FOLDERS = (
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "IPYTHONDIR",
    "JUPYTERLAB_SETTINGS_DIR",
)
_NOTEBOOK = "jupyterapp.shell.currentWidget"


@contextmanager
def jupyterlab(root):
    """Serve a copy of the lessons and the manual in the dark theme, and give the server's address."""
    for folder in ("notebooks", "docs"):
        shutil.copytree(ROOT / folder, root / folder)
    (theme := root / f".{_FOLDERS[-1]}" / "@jupyterlab" / "apputils-extension").mkdir(parents=True)
    (theme / "themes.jupyterlab-settings").write_text(json.dumps({"theme": "JupyterLab Dark"}))
    (recipe,) = re.findall(r"/jupyter lab (.*)", (ROOT / "Makefile").read_text())
    port = free_port()
    command = ["-m", "jupyterlab", *shlex.split(recipe.replace("$(CURDIR)", str(root)))]
    command += ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command += ["--IdentityProvider.token=test", "--expose-app-in-browser"]
    # Without these, JupyterLab itself would look for news, updates and extensions on the internet.
    command += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LanguageServerManager.autodetect=False"]  # it would start Node to look for some
    with listening(command, port, {name: str(root / f".{name}") for name in _FOLDERS}):
        yield f"http://127.0.0.1:{port}"


def notebook_of(*cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return notebook


def export(notebook, path):
    """Write the page that nbconvert makes, without the scripts that it would fetch, and give its address."""
    exporter = HTMLExporter(mathjax_url="", require_js_url="", mermaid_js_url="")
    with warnings.catch_warnings():  # Panel adds an empty output, in which it would show errors
        warnings.filterwarnings("ignore", r"Your element with mimetype\(s\) dict_keys\(\[\]\)")
        path.write_text(exporter.from_notebook_node(notebook)[0], encoding="utf-8")
    return path.as_uri()


class Notebook:
    """A notebook that is open in a tab. Each gesture returns once JupyterLab has carried it out."""

    def __init__(self, tab, path):
        self.tab, self.page, self.path = tab, tab.page, path
        self._await_kernel()

    def _await_kernel(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'", polling=50)
        self.page.evaluate(f"async () => {{ await jupyterapp.restored; await {kernel}.info }}")
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def do(self, command, cell=None):
        if cell is not None:
            self.page.evaluate(
                f"{_NOTEBOOK}.content.deselectAll(); {_NOTEBOOK}.content.activeCellIndex = {cell}"
            )
        self.page.evaluate("async (command) => { await jupyterapp.commands.execute(command) }", command)

    def cell(self, place):
        return self.page.locator(".jp-Notebook .jp-Cell").nth(place)

    def save(self):
        self.page.evaluate(f"{_NOTEBOOK}.context.save()")
        return nbformat.read(self.path, 4)

    def reload(self):
        self.page.reload()
        self._await_kernel()

    def end_kernel(self):
        self.page.evaluate(f"{_NOTEBOOK}?.sessionContext?.shutdown()")
