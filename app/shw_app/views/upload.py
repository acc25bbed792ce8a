"""Bringing in a map: a visitor's own, or the real COBE-DMR data."""

import threading
from typing import Any

import param

from shw_core.datasets.cobe_download import download_cobe

from ..live import fields
from ..live.files import FileField
from ..live.link import Link
from ..live.panes import ScriptPane, box
from ..session.background.tasks import PREPARING, SIMULATING, Task
from ..session.request.settings import list_skies, show_own
from ..session.request.sources import MAX_NSIDE, OwnSky
from ..session.request.upload_options import OPTIONS, Options, load_upload
from ..session.uploads import MAX_UPLOAD_BYTES, UploadedFile
from ..texts import upload as texts
from ..texts.advice import warnings_html
from .base import View

_GRID = ":host { display: grid !important; grid-template-columns: repeat(auto-fill, minmax(210px, 1fr)); }"
_fetching = threading.Lock()


def _release(*lists: list[UploadedFile]) -> None:
    for files in lists:
        while files:
            files.pop().release()


class Upload(View):
    """A form that uploads a map with its mask, noise, spectrum and beam, or downloads the COBE-DMR maps.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    """

    def _build(self) -> Any:
        self._options, self._busy, self._outcomes = Options(), set[str](), {"load": "", "fetch": ""}
        link = Link(
            self._options, OPTIONS, {"load": lambda _: self._load(), "fetch": lambda _: self._fetch()}
        )
        self._files = {role: FileField(link, role, label) for role, label in texts.FILES.items()}
        self.state.work.cleanups.extend(field.slot.clear for field in self._files.values())
        self._in_use: list[UploadedFile] = []  # a change of settings reads the shown sky's files again
        self._being_read: list[UploadedFile] = []
        self.state.work.cleanups.append(lambda: _release(self._in_use, self._being_read))
        self._form = ScriptPane(link, "form", asks=True)
        self._say("load", "")
        return box(
            ":host { max-width: 1120px; }",
            link,
            self._pane("text", html=texts.introduction(MAX_UPLOAD_BYTES)),
            box(_GRID, *self._files.values()),
            self._form,
        )

    def _field(self, name: str) -> fields.Field:
        parameter, caption = self._options.param[name], texts.option(name)
        if isinstance(parameter, param.Selector):
            unchosen = texts.unchosen(name, MAX_NSIDE)
            return fields.select(
                name, caption, {value: str(value) or unchosen for value in parameter.objects}
            )
        if isinstance(parameter, param.Number):
            return fields.number(self._options, name, caption, placeholder=texts.NOT_GIVEN)
        return fields.field("text", name, caption)

    def _fields(self, *names: str, **more: Any) -> fields.Field:
        return fields.group(*map(self._field, names), classes="fields", **more)

    def _say(self, action: str, outcome: str, *, busy: bool = False) -> None:
        self._outcomes[action] = outcome
        (self._busy.add if busy else self._busy.discard)(action)
        load = fields.button(texts.ANALYSE, "load", primary=True, submits=True, disabled="load" in self._busy)
        fetch = fields.button(texts.FETCH, "fetch", disabled="fetch" in self._busy)
        self._form.show(
            fields=[
                self._fields(
                    "column", "ordering", "unit", "frame", "pixels", "nside", "smooth", "cut", "min_coverage"
                ),
                *(
                    self._fields(*(name for name in OPTIONS if name.startswith(starts)), summary=summary)
                    for summary, starts in texts.MORE.items()
                ),
                fields.group(load, classes="fields"),
                fields.html(self._outcomes["load"], "shw-upload", status=True),
                fields.html(texts.ABOUT_COBE),
                fields.group(fetch, classes="fields"),
                fields.html(self._outcomes["fetch"], "shw-fetch", status=True),
            ]
        )

    def _load(self) -> None:
        paths = {role: field.slot.path for role, field in self._files.items()}
        if any(field.slot.incomplete for field in self._files.values()):
            return self._refused(texts.INCOMPLETE)
        if paths["map"] is None:
            return self._refused(texts.NO_MAP)
        options = {
            name: value for name in OPTIONS if (value := getattr(self._options, name)) not in (None, "")
        }
        self._being_read += [field.slot.upload.hold() for field in self._files.values() if field.slot.upload]
        self._say("load", texts.READING, busy=True)
        self.state.work.tasks.start(
            PREPARING, lambda _: load_upload(paths, options), self._arrived, self._refused
        )

    def _refused(self, message: str) -> None:
        _release(self._being_read)
        self._say("load", warnings_html((message,)))

    def _arrived(self, own_sky: OwnSky) -> None:
        _release(self._in_use)
        self._in_use, self._being_read = self._being_read, []
        self._say("load", texts.loaded(own_sky.sky, own_sky.model))
        show_own(self.state, own_sky)

    def _fetch(self) -> None:
        def advanced(name: str, done: int, total: int) -> None:
            self._say("fetch", texts.downloading(name, done, total), busy=True)

        def work(task: Task) -> None:
            def report(name: str, done: int, total: int) -> None:
                task.check()
                task.send(advanced, name, done, total)

            with _fetching:  # a second visitor then finds the files in place
                download_cobe(report=report)

        def fetched(_: None) -> None:
            self._say("fetch", texts.FETCHED)
            list_skies(self.state)
            self.state.sky = "cobe"

        self._say("fetch", texts.CONNECTING, busy=True)
        self.state.work.tasks.start(
            SIMULATING, work, fetched, lambda why: self._say("fetch", warnings_html((why,)))
        )
