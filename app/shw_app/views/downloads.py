"""The table, the null and the figures, as files."""

import asyncio
import csv
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

import shw_core as shw
from shw_core import netcdf
from shw_core.rows import rows_of

from ..widgets import text
from .base import View

_FIGURES = {
    "sky": "The sky map at the selected angle",
    "spectra": "The 3×3 spectra at orientations A, B and C",
    "orientation": "The statistics against angle, at the selected j and m",
    "false-alarms": "The chance of a false detection",
}


def table_csv(result: shw.Result) -> bytes:
    sky, rows, buffer = result.sky, rows_of(result.table), io.StringIO()
    # A spreadsheet would run a file name that starts like a formula.
    name = f"'{sky.label}" if sky.label.lstrip().startswith(("=", "+", "-", "@")) else sky.label
    about = {
        "sky": name,
        "simulated": sky.simulated,
        "credit": sky.credit,
        "n_simulations": result.n_simulations,
    }
    writer = csv.DictWriter(buffer, [*rows[0], *about])
    writer.writeheader()
    writer.writerows(row | about for row in rows)
    return buffer.getvalue().encode()


class Downloads(View):
    """The table as CSV, the null as netCDF, and the paper-style figures as PNG, SVG and PDF."""

    watches = ("result", "problem")

    def _build(self) -> Any:
        self._buttons: list[pn.widgets.FileDownload] = []
        self._title = text()
        files: dict[str, list[Any]] = {
            "Every statistic at every angle, with its percentile": [
                self._button("shw-table.csv", lambda: partial(table_csv, self.state.result))
            ],
            "The null, for xarray or shw test --null": [
                self._button("shw-null.nc", lambda: partial(netcdf.to_bytes, self.state.result.null))
            ],
        }
        for name, title in _FIGURES.items():
            files[title] = [
                self._button(f"shw-{name}.{kind}", partial(self._figure_maker, name, kind))
                for kind in ("png", "svg", "pdf")
            ]
        rows = [
            pn.Row(text(title, width=360, sizing_mode=None, align="center"), *buttons)
            for title, buttons in files.items()
        ]
        return pn.Column(self._title, *rows, sizing_mode="stretch_width")

    def _figure_maker(self, name: str, kind: str) -> Callable[[], bytes]:
        from ..figures import render

        state = self.state
        return partial(render, name, kind, state.result, self._case, state.angle, state.normalise)

    def _button(self, filename: str, prepare: Callable[[], Callable[[], bytes]]) -> pn.widgets.FileDownload:
        """`prepare` reads the state on the event loop, and returns the slow work for a thread."""

        async def content() -> io.BytesIO:
            return io.BytesIO(await asyncio.to_thread(prepare()))

        stem, suffix = filename.split(".")
        label = "netCDF" if suffix == "nc" else suffix.upper()
        widget = pn.widgets.FileDownload(
            callback=content,
            filename=filename,
            label=label,
            width=80,
            margin=5,
            css_classes=[f"{stem}-{suffix}"],
        )
        self._buttons.append(widget)
        return widget

    def _draw(self, changed: set[str]) -> None:
        self._title.object = "<h2>Download</h2>" + ("" if self.state.result else self._waiting())
        for widget in self._buttons:
            widget.disabled = self.state.result is None
