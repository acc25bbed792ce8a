"""A figure as a file, through Matplotlib."""

import io
import threading
from typing import Any

import holoviews as hv

from ..style import theme

_lock = threading.Lock()  # Matplotlib's fonts and caches are not safe across threads


def render(figure: Any, file_format: str, credit: str) -> bytes:
    """Draw a figure with Matplotlib and return the file's bytes. The `credit` stands in its corner."""
    import matplotlib
    import matplotlib.pyplot as plt

    from .on_paper import wrap

    buffer = io.BytesIO()
    with _lock, matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
        if threading.current_thread() is not threading.main_thread():
            plt.switch_backend("agg")  # a window may open only on the main thread
        drawn = hv.renderer("matplotlib").get_plot(figure).state  # hv.render would draw it twice
        try:
            corner = drawn.get_tightbbox().transformed(drawn.dpi_scale_trans + drawn.transFigure.inverted())
            note = drawn.text(
                corner.x1,
                corner.y0 - 0.01,
                credit,
                ha="right",
                va="top",
                size=7,
                color=theme.FAINT,
                parse_math=False,
            )
            wrap(note, max(corner.width * drawn.get_figwidth(), 5.5))
            drawn.savefig(buffer, format=file_format, dpi=200, bbox_inches="tight")
        finally:
            plt.close(drawn)
    return buffer.getvalue()
