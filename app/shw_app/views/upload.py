"""Bringing in a map: a visitor's own, or the real COBE-DMR data."""

import threading
from typing import Any

import param

from shw_core.datasets.cobe_download import download_cobe

from ..live import widgets
from ..live.files import FileField
from ..live.mirror import link_of
from ..live.panes import box
from ..session.background.tasks import SIMULATING, Task
from ..session.own_maps import OwnMaps
from ..session.request.settings import list_skies
from ..session.request.sources import MAX_NSIDE
from ..session.request.upload_options import OPTIONS
from ..session.uploads import MAX_UPLOAD_BYTES
from ..texts import controls, status
from ..texts import upload as texts
from ..texts.advice import warnings_html
from .base import View

_FILES = ":host { display: grid !important; grid-template-columns: repeat(auto-fill, minmax(200px, 1fr)); }"
_MAIN = ("column", "ordering", "unit", "frame", "pixels", "nside", "smooth", "cut", "min_coverage")
_fetching = threading.Lock()


class Cobe(View):
    """A button that downloads the COBE-DMR maps, and then shows them."""

    def _build(self) -> Any:
        self._busy, self._outcome = False, self._pane("text", "fetch", html="", status=True)
        self._button = widgets.button(texts.FETCH, self._fetch)
        return box("", self._pane("text", html=texts.ABOUT_COBE), widgets.grid(self._button), self._outcome)

    def _say(self, html: str, *, busy: bool = False) -> None:
        self._busy = busy
        widgets.mark(self._button, "idle", on=busy)
        self._outcome.show(html=html)

    def _fetch(self) -> None:
        def work(task: Task) -> None:
            def report(name: str, done: int, total: int) -> None:
                task.check()
                task.send(going_on, texts.downloading(name, done, total))

            with _fetching:  # a second visitor then finds the files in place
                download_cobe(report=report)

        def going_on(html: str) -> None:
            self._say(html, busy=True)

        def fetched(_: None) -> None:
            self._say(texts.FETCHED)
            list_skies(self.state)
            self.state.sky = "cobe"

        if not self._busy:
            going_on(texts.CONNECTING)
            self.state.work.tasks.start(
                SIMULATING,
                work,
                fetched,
                lambda why: self._say(warnings_html((why,))),
                lambda ahead: going_on(status.queued(ahead) if ahead else texts.CONNECTING),
            )


class Upload(View):
    """A form that uploads a map with its mask, noise, spectrum and beam, or downloads the COBE-DMR maps.

    Parameters
    ----------
    state
        A `State`, which views share in order to move together. A sky's name, a `Sky`, a `Result` or a
        `JointResult` gets a state of its own.
    height
        The height in pixels.
    **params
        The layout parameters of `View`, such as ``width`` and ``sizing_mode``.
    """

    watches = ("sky", "own", "scene", "problem", "spectrum", "beam", "noise")

    def _build(self) -> Any:
        link, self._maps = link_of(self.state), OwnMaps(self.state, self._show)
        self._files = {
            role: FileField(link, role, label, self._maps.slots[role], self._maps.follow_files)
            for role, label in texts.FILES.items()
        }
        self._fields = {name: self._field(name) for name in OPTIONS}
        self._folded = [
            (widgets.folded(summary, widgets.grid(*(self._fields[name] for name in names))), names)
            for summary, starts in texts.MORE.items()
            for names in [[name for name in OPTIONS if name.startswith(starts)]]
        ]
        self._earlier = widgets.Menu(self._maps, "chosen", texts.EARLIER, {})
        self._awaits_outcome = False  # of a press of Analyse, which is then scrolled to
        self._undo = widgets.button(texts.UNDO, self._undo_edits)
        self._outcome = self._pane("text", "upload", html="", status=True)
        self._maps.param.watch(lambda _: self._show_fields(), "chosen")
        return widgets.form(
            link,
            self._pane("text", html=texts.introduction(MAX_UPLOAD_BYTES)),
            box(_FILES, *self._files.values()),
            widgets.grid(*(self._fields[name] for name in _MAIN)),
            *(card for card, _ in self._folded),
            widgets.grid(widgets.button(texts.ANALYSE, self._analyse, primary=True), self._undo),
            self._outcome,
            widgets.column(self._earlier),
            Cobe(self.state).layout,
            css=":host { max-width: 1120px; }",
        )

    def _field(self, name: str) -> widgets.Field:
        options, caption = self._maps.options, texts.option(name)
        if isinstance(parameter := options.param[name], param.Selector):
            unchosen = texts.unchosen(name, MAX_NSIDE)
            words = {value: str(value) or unchosen for value in parameter.objects}
            return widgets.Menu(options, name, caption, words)
        if isinstance(parameter, param.Number):
            return widgets.Number(options, name, caption, texts.NOT_GIVEN)
        return widgets.Text(options, name, caption)

    def _unfold(self) -> None:
        """Open each group that holds a value, so that none acts unseen."""
        for card, names in self._folded:
            if any(self._fields[name].widget.value != "" for name in names):
                card.collapsed = False

    def _show_fields(self) -> None:
        for field in self._fields.values():
            field.show()
        self._unfold()

    def _undo_edits(self) -> None:
        self._maps.undo()
        self._show_fields()

    def _analyse(self) -> None:
        self._unfold()
        self._awaits_outcome = True
        if refused := [field.widget.label for field in self._fields.values() if field.refusal]:
            return self._maps.refuse(controls.mend_first(refused))
        self._maps.analyse()

    def _show(self) -> None:
        self._draw(set())

    def _draw(self, changed: set[str]) -> None:
        maps = self._maps
        for role, field in self._files.items():
            name, refused = field.slot.name, bool(field.slot.refusal)
            field.show(filename=name, words=self._about(role), refused=refused, removable=bool(name))
        self._earlier.layout.visible = len(maps.kept) > 1
        self._earlier.offer(
            {kept: texts.kept(at, kept.own.sky, kept.companions) for at, kept in enumerate(maps.kept)}
        )
        widgets.mark(self._undo, "idle", on=not maps.is_edited)
        self._undo.visible = maps.chosen is not None
        self._outcome.show(html=texts.READING if maps.is_reading else self._standing())
        if self._awaits_outcome and not maps.is_reading:
            self._awaits_outcome = False
            link_of(self.state).reveal("upload")

    def _about(self, role: str) -> str:
        """The words after a file's name: how far it has come, and which file the results have."""
        maps, slot = self._maps, self._maps.slots[role]
        used = maps.chosen.files.get(role) if maps.chosen else None
        use = texts.use(role, shown=maps.is_shown, replaced=maps.is_replaced(role))
        if used and slot.upload is used:
            return use
        new = texts.arriving(slot.received, slot.upload.size) if slot.upload else slot.refusal
        return f"{new} {texts.still_used(used.path.name, use)}" if used and maps.is_shown else new

    def _standing(self) -> str:
        """What the page shows, and how that differs from the form."""
        maps, opened = self._maps, self.state.work.opened
        doubts = [maps.refusal] if maps.refusal else []
        if maps.chosen is None:
            return warnings_html(doubts)
        name = maps.chosen.own.sky.name
        if not maps.is_shown:
            return warnings_html(doubts) + texts.not_shown(name)
        doubts += [texts.edited(name)] if maps.is_edited else []
        return warnings_html(doubts) + (texts.loaded(*opened) if opened else self._waiting)
