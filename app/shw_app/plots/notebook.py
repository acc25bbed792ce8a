"""Getting a notebook ready to show our figures and views, also once it is saved.

Panel puts its scripts in the output of the cell that loads it. Where shw loads it, that would be whichever
cell first showed something, and running that cell again would erase them. A kernel cannot know which outputs
a notebook still has, so every cell that needs the scripts carries them, compressed.
"""

import base64
import gzip
import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

import holoviews as hv
import panel as pn
import param
from panel.io.notebook import EXEC_MIME, LOAD_MIME, load_notebook
from panel.io.resources import CDN_DIST, DIST_DIR

from ..texts import status

_STYLESHEET = re.compile(rf'(?<="url":"){re.escape(CDN_DIST)}([\w/-]+\.css)[^"]*')


def load_once(extension: Any, *backends: str, **options: Any) -> None:
    """In a notebook's kernel, load Panel's or HoloViews' extension, unless the user has.

    The scripts come from the packages, so no network is needed.
    """
    if (shell := kernel_shell()) is None:
        return
    outputs = _outputs_of(shell)
    if not _is_loaded(extension):
        published = _published_by(lambda: extension(*backends, inline=True, **options))
        if not outputs.carry:
            for output in published:
                output.display()


def kernel_shell() -> Any:
    """The IPython shell of the notebook in which this runs, or None."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell if hasattr(shell, "kernel") else None


def _is_loaded(extension: Any) -> bool:
    """Neither library has a public way to ask this."""
    return getattr(extension, "_loaded", False)


def _published_by(call: Callable[[], Any]) -> list[Any]:
    """The outputs that a call would have added to the cell."""
    from IPython.utils.capture import capture_output

    with capture_output(stdout=False, stderr=False) as captured:
        call()
    return captured.outputs


class _Outputs:
    """Completes each output that Bokeh draws, with the scripts and with words for when it is not drawn."""

    def __init__(self, shell: Any) -> None:
        self._users_own = _is_loaded(pn.extension) or _is_loaded(hv.extension)
        self._carried = False  # by an output of the running cell
        shell.events.register("pre_run_cell", self._forget)
        shell.display_pub.register_hook(self._overhear)
        shell.display_formatter.mimebundle_formatter.for_type(param.Parameterized, self._bundle)

    @property
    def carry(self) -> bool:
        """A user's own call of an extension keeps the scripts, and VS Code and Colab have their own ways."""
        return not self._users_own and pn.config.comms == "default"

    def _forget(self, _: Any = None) -> None:
        self._carried = False

    def _overhear(self, message: dict[str, Any]) -> dict[str, Any]:
        if message["header"]["msg_type"] == "clear_output":
            self._forget()
        return message

    def _bundle(self, shown: Any) -> Any:
        bundle = shown._repr_mimebundle_(None, None) if hasattr(shown, "_repr_mimebundle_") else None
        data = bundle[0] if isinstance(bundle, tuple) else bundle
        if data and EXEC_MIME in data and "data-root-id" in data.get("text/html", ""):
            scripts = _scripts() if self.carry and not self._carried else ""
            self._carried = True
            data["text/html"] = _completed(data["text/html"], scripts)
        return bundle


_outputs_of = cache(_Outputs)


@cache
def _scripts() -> str:
    """An element that holds Bokeh's and Panel's scripts and styles, for `notebook.js` to unpack."""
    parts = [output.data for output in _published_by(lambda: load_notebook(True, enable_mathjax=False))]
    code = ";\n".join(part[LOAD_MIME] for part in parts if LOAD_MIME in part).encode()
    packed, name = base64.b64encode(gzip.compress(code, mtime=0)).decode(), hashlib.sha256(code).hexdigest()
    styles = "".join(part.get("text/html", "") for part in parts)
    return f'{styles}<script type="text/plain" data-shw-scripts="{name}">{packed}</script>'


def _local(stylesheet: re.Match[str]) -> str:
    """HoloViews leaves Panel's style sheets as addresses on the internet, even when asked for inline ones."""
    path = DIST_DIR / stylesheet[1]
    return (
        f"data:text/css;base64,{base64.b64encode(path.read_bytes()).decode()}"
        if path.is_file()
        else stylesheet[0]
    )


def _completed(html: str, scripts: str) -> str:
    script = files("shw_app").joinpath("plots/notebook.js").read_text(encoding="utf-8")
    return (
        '<div class="shw-output">'
        f'<p class="shw-undrawn">{status.UNDRAWN}</p>'
        f"{scripts}<script>{script}</script>{_STYLESHEET.sub(_local, html)}</div>"
    )
