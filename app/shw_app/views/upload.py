"""Bringing in a map: a visitor's own, or the real COBE-DMR data."""

import threading
from pathlib import Path
from typing import Any

import panel as pn

import shw_core as shw
from shw_core import fetch, frames, modelling

from ..advice import advice_html
from ..case import warnings_html
from ..scene import MAX_NSIDE, Source
from ..tasks import PREPARING, SIMULATING, Task
from ..uploads import MAX_UPLOAD_BYTES, FileField
from ..widgets import NumberField, TextField, button, text
from .base import View

_STATED = "As the file states"
_fetching = threading.Lock()


def load_upload(paths: dict[str, Path | None], options: dict[str, Any], noise_column: str) -> Source:
    """Only `paths`, which the server chose, are ever opened. Nothing that a visitor typed is a path."""
    sky = shw.load_sky(paths["map"], mask=paths["mask"], **options)
    if sky.nside > MAX_NSIDE:
        sky = shw.load_sky(sky, nside=MAX_NSIDE)
    noise = None
    if paths["noise"]:
        noise = modelling.noise_from_map(sky, paths["noise"])
    elif noise_column:
        noise = modelling.noise_from_column(sky, noise_column)
    return Source.of(sky, options={"noise": noise})


class Upload(View):
    """Upload a map, with its mask and noise, or download the COBE-DMR maps."""

    def _build(self) -> Any:
        field: dict[str, Any] = {"width": 220, "margin": (4, 8)}
        labels = {
            "map": "Map",
            "mask": "Mask (optional; 1 = keep)",
            "noise": "Noise map (optional; σ of a pixel)",
        }
        self._files = {
            role: FileField(label=label, css_classes=[f"shw-file-{role}"], min_height=70, **field)
            for role, label in labels.items()
        }
        self.state.cleanups.extend(one.slot.clear for one in self._files.values())

        def select(label: str, *options: Any, default: str = _STATED) -> pn.widgets.Select:
            return pn.widgets.Select(
                label=label, options={default: ""} | {str(one): one for one in options}, **field
            )

        self._options = {
            "column": TextField(label="Column (name, or index from 0)", max_length=70, **field),
            "ordering": select("Ordering", "ring", "nested"),
            "unit": select("Unit", "K", "mK", "µK"),
            "frame": select("Frame", *frames.FRAMES),
            "mask_ordering": select("Mask ordering", "ring", "nested"),
            "nside": select("Degrade to Nside", 16, 32, 64, 128, 256, default=f"Only if above {MAX_NSIDE}"),
            "cut": NumberField(
                label="Galactic cut (°)", value=None, start=0, end=80, step=1, placeholder="none", **field
            ),
            "min_coverage": NumberField(
                label="Minimum coverage", value=1, start=0.05, end=1, step=0.05, **field
            ),
        }
        self._noise_column = TextField(label="Noise column in the map's file", max_length=70, **field)
        self._analyse = button("Analyse this map", self._load, color="primary", sizing_mode=None, **field)
        self._download = button("Download COBE-DMR", self._fetch, sizing_mode=None, **field)
        self._outcome, self._fetch_outcome = text(css_classes=["shw-upload"]), text(css_classes=["shw-fetch"])
        return pn.Column(
            text(
                "<h2>Your own map</h2>A HEALPix map as FITS (plain or gzip), .npy or text, up to "
                f"{MAX_UPLOAD_BYTES >> 30} GB. Its null is fitted to the map; Model offers others. "
                "Uploads are removed when this tab closes."
            ),
            pn.FlexBox(*self._files.values()),
            pn.FlexBox(*self._options.values(), self._noise_column, max_width=720),
            self._analyse,
            self._outcome,
            text(
                "<h2>The paper's data</h2>Five small files from NASA LAMBDA: DMR's 53 and 90 GHz channels "
                "and its Galactic cut. This is the only thing in shw that uses the internet."
            ),
            self._download,
            self._fetch_outcome,
            sizing_mode="stretch_width",
        )

    def _load(self) -> None:
        paths = {role: field.slot.path for role, field in self._files.items()}
        if any(field.slot.incomplete for field in self._files.values()):
            return self._refused("Wait until the upload is complete.")
        if paths["map"] is None:
            return self._refused("Choose a map file first.")
        options = {
            name: widget.value for name, widget in self._options.items() if widget.value not in (None, "")
        }
        column = self._noise_column.value.strip()
        self._analyse.disabled, self._outcome.object = True, "Reading the map and fitting its spectrum…"
        self.state.tasks.start(
            PREPARING, lambda _: load_upload(paths, options, column), self._loaded, self._refused
        )

    def _refused(self, message: str) -> None:
        self._analyse.disabled, self._outcome.object = False, warnings_html((message,), advice_html)

    def _loaded(self, source: Source) -> None:
        sky = source.sky
        lines = [
            f"Loaded {sky.name}: Nside {sky.nside}, {sky.mask.mean():.0%} of the sky. See it under Explore."
        ]
        lines += [*sky.notes, *(source.model.notes if source.model else ()), *sky.warnings]
        self._analyse.disabled, self._outcome.object = (
            False,
            "".join(f"<p>{advice_html(line)}</p>" for line in lines),
        )
        self.state.show_own(source)

    def _fetch(self) -> None:
        def advanced(name: str, done: int, total: int) -> None:
            self._fetch_outcome.object = (
                f'Downloading {name}<progress value="{done}" max="{total or done}"></progress>'
            )

        def work(task: Task) -> None:
            def report(name: str, done: int, total: int) -> None:
                task.check()
                task.send(advanced, name, done, total)

            with _fetching:  # a second visitor then finds the files in place
                fetch.fetch(report=report)

        def ended(outcome: str) -> None:
            self._download.disabled, self._fetch_outcome.object = False, outcome

        def fetched(_: None) -> None:
            ended("The COBE-DMR maps are ready. See them under Explore.")
            self.state.list_skies()
            self.state.sky = "cobe"

        self._download.disabled, self._fetch_outcome.object = True, "Connecting…"
        self.state.tasks.start(SIMULATING, work, fetched, lambda why: ended(warnings_html((why,))))
