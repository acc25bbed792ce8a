import re

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT

LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))
EACH = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def test_there_are_seven_lessons():
    assert len(LESSONS) == 7


@EACH
def test_a_lesson_reads_well_without_running(path):
    cells = nbformat.read(path, 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert all(part in prose for part in ("You will learn", "Why it matters", "**Predict", "## Exercises"))
    assert len(re.findall("^- ", prose.partition("## Further reading")[2], re.M)) >= 3
    for link in re.findall(r"\]\((\.\./[^)#]+)", prose):
        assert (path.parent / link).is_file()
    assert prose.count("<details>") == len(re.findall(r"^\*\*\d\.", prose, re.M)) >= 3
    assert (
        sum("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
        >= 3
    )
    assert not any("%|" in output.get("text", "") for cell in cells for output in cell.get("outputs", []))
    assert path.stat().st_size < 1.5e6
    assert "<script" not in path.read_text()


def checks_of(cell):
    """The code of a cell's worked answer, and then what its prose quotes and claims."""
    lines = re.findall(r"```python\n(.*?)```", cell.source, re.S)
    for quote in cell.metadata.get("quotes", ()):
        lines.append(f'assert (_quoted := f"{quote}") in {cell.source!r}, _quoted')
    return "\n".join([*lines, *(f"assert {claim}" for claim in cell.metadata.get("claims", ()))])


@EACH
def test_a_lesson_and_its_answers_run_and_its_numbers_are_true(path):
    notebook = nbformat.read(path, 4)
    notebook.cells = [
        cell if cell.cell_type == "code" else nbformat.v4.new_code_cell(checks_of(cell))
        for cell in notebook.cells
    ]
    assert sum(cell.source.count("assert ") for cell in notebook.cells) >= 8
    NotebookClient(notebook, timeout=900, shutdown_kernel="immediate").execute()
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    assert any("shwLive" in output.get("data", {}).get("text/html", "") for output in outputs), "no live view"
    errors = "".join(output.text for output in outputs if output.get("name") == "stderr")
    assert re.sub(r"[^\n]*\r", "", errors) == ""  # a slow machine shows progress bars, which erase themselves


def test_each_cell_that_needs_the_scripts_carries_one_copy():
    copies = {
        "import shw_core as shw\nsky = shw.load_sky('wmap')\nunshown = sky.plot()": 0,
        "from shw_app import Controls, State\nstate = State('wmap')\nControls(state)": 1,
        "for _ in range(2):\n    display(Controls(state))": 1,
        "import IPython\ndisplay(Controls(state))\nIPython.display.clear_output()\nControls(state)": 1,
        "state.result.plot.distribution()": 1,
        "import holoviews as hv\nhv.extension('matplotlib')\nstate.result.plot.distribution()": 0,
    }
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, copies)))
    NotebookClient(notebook, timeout=900, shutdown_kernel="immediate").execute()
    found = [str(cell.outputs).count("data-shw-scripts=") for cell in notebook.cells]
    assert found == list(copies.values())
    assert notebook.cells[0].outputs == []
