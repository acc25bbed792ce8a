"""Run the lessons and store them with their static figures:  python notebooks/rebuild.py [NUMBER ...]

A Markdown cell's metadata may hold `quotes`, f-strings whose values its prose must contain, and `claims`,
expressions that must be true. The tests check those, after running any code in the cell's worked answer.
"""

import base64
import io
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from PIL import Image

LESSONS = sorted(Path(__file__).parent.glob("*.ipynb"))
LIVE = "application/vnd.holoviews_exec.v0+json"


def compact(png: str) -> str:
    """A PNG in base64, with its colours cut to 256. A noisy map then takes a third of the room."""
    picture = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB")
    picture.quantize(256, dither=Image.Dither.NONE).save(smaller := io.BytesIO(), "png", optimize=True)
    return base64.b64encode(smaller.getvalue()).decode()


def static(output: Any) -> Any:
    """What a reader without a kernel should see of an output, or None."""
    data = output.get("data", {})
    html = data.get("text/html", "")
    if picture := re.match(r"\s*<img src='data:image/png;base64,([^']+)'", html):
        return nbformat.v4.new_output(
            "display_data", {"image/png": compact(picture[1]), "text/plain": "A figure"}
        )
    if LIVE in data and output.output_type == "execute_result":
        return nbformat.v4.new_output("display_data", {"text/plain": "Run the lesson to see this live view."})
    if output.output_type == "stream":
        output.text = re.sub(r"[^\n]*\r", "", output.text)  # a progress bar, which has erased itself
        return output if output.text else None
    machinery = (
        not data or any("javascript" in kind for kind in data) or re.search("<script|data-root-id", html)
    )
    return None if machinery else output


def rebuild(path: Path) -> None:
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, timeout=900, record_timing=False, coalesce_streams=True).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [kept for output in cell.outputs if (kept := static(output))]
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for lesson in LESSONS:
        if len(sys.argv) == 1 or lesson.name[0] in sys.argv[1:]:
            rebuild(lesson)
