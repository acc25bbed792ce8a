import subprocess
import sys

import nbformat
import pytest

from support import ROOT

LESSONS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_there_are_four_lessons():
    assert len(LESSONS) == 4


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs_and_shows_a_live_view(path, tmp_path):
    source = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in source.cells), "commit lessons without their outputs"
    assert "Exercises" in "".join(cell.source for cell in source.cells)
    nbformat.write(source, copy := tmp_path / path.name)
    subprocess.run([sys.executable, "-m", "jupyter", "execute", "--inplace", copy], check=True, timeout=900)
    outputs = [output for cell in nbformat.read(copy, 4).cells for output in cell.get("outputs", [])]
    assert any("application/vnd.holoviews_exec.v0+json" in output.get("data", {}) for output in outputs)
    assert not any(
        "Warning" in output.get("text", "") for output in outputs if output.get("name") == "stderr"
    )
