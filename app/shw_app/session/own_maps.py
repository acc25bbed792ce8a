"""The form of a visitor's own map, and the maps that were analysed from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import param

from ..texts import upload as texts
from .background.tasks import PREPARING, Task
from .request.keys import OWN
from .request.settings import defaults_of, show_own
from .request.sources import OwnSky
from .request.upload_options import OPTIONS, SHARED, Options, load_upload
from .state import State
from .uploads import Slot, UploadedFile

MOST_KEPT = 4
# The Model tab's parameters that stand in for a file, each with the value that leaves the file in use.
_STANDS_IN = {"spectrum": OWN, "beam": None, "noise": None}


@dataclass(eq=False)
class Analysed:
    """A sky with the files and options that gave it. It holds the files, as a new cut reads them again."""

    own: OwnSky
    files: dict[str, UploadedFile] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=lambda: Options().values())

    @property
    def companions(self) -> list[str]:
        """The names of the files beside the map."""
        return [file.path.name for role, file in self.files.items() if role != "map"]


def _release(files: dict[str, UploadedFile]) -> None:
    while files:
        files.popitem()[1].release()


class OwnMaps(param.Parameterized):
    """The files and options in the form, and the last few maps that it gave.

    The form is a draft until it is analysed. `changed` is called whenever anything that a view shows has.
    """

    chosen = param.Parameter(doc="the `Analysed` that is the State's own sky, if there is one")

    def __init__(self, state: State, changed: Callable[[], None]) -> None:
        super().__init__(chosen=state.own and Analysed(state.own))
        self.state, self.changed = state, changed
        self.options, self.slots = Options(), {role: Slot() for role in texts.FILES}
        self.kept: list[Analysed] = [self.chosen] if self.chosen else []
        self.refusal = ""
        self._files_refused = False  # whether the refusal is about the state of the file inputs
        self._reading: Task | None = None
        self._held: dict[str, UploadedFile] = {}  # while they are read
        self._follow_model()
        self.param.watch(self._go_back, "chosen")
        self.options.param.watch(lambda *_: changed(), OPTIONS)
        state.param.watch(self._follow_model, ["sky", "own", *SHARED.values()], precedence=1)
        state.work.cleanups.append(self._close)

    @property
    def is_reading(self) -> bool:
        return self._reading is not None

    @property
    def is_shown(self) -> bool:
        """Whether the page shows the chosen map, and not another sky."""
        return self.chosen is not None and self.state.sky == OWN and self.state.own is self.chosen.own

    @property
    def is_edited(self) -> bool:
        """Whether the form differs from what gave the chosen map."""
        if self.chosen is None:
            return False
        refused = any(slot.refusal for slot in self.slots.values())
        return refused or (self._files(), self.options.values()) != (self.chosen.files, self.chosen.options)

    def is_replaced(self, role: str) -> bool:
        """Whether a control under Model stands in for a file of the shown map."""
        return self.is_shown and role in _STANDS_IN and getattr(self.state, role) != _STANDS_IN[role]

    def analyse(self) -> None:
        """Read the form's files in the background, and show their sky; or set `refusal` to why not."""
        self._stop_reading()
        if why := self._why_not():
            self._files_refused = True
            self.refusal = why
            return self.changed()
        self._held = {role: file.hold() for role, file in self._files().items()}
        paths, options = {role: file.path for role, file in self._held.items()}, self.options.values()
        self._reading = self.state.work.tasks.start(
            PREPARING,
            lambda _: load_upload(paths, options),
            lambda own_sky: self._arrived(own_sky, options),
            self.refuse,
        )
        self.changed()

    def follow_files(self) -> None:
        """Follow a change of a file input. A refusal that was about the inputs lasts only while it holds."""
        if self._files_refused:
            self.refusal = self._why_not()
            self._files_refused = bool(self.refusal)
        self.changed()

    def refuse(self, why: str) -> None:
        self._stop_reading()
        self.refusal = why
        self.changed()

    def undo(self) -> None:
        """Fill the form with what gave the chosen map."""
        if self.chosen:
            self._stop_reading()
            for role, slot in self.slots.items():
                slot.take(self.chosen.files.get(role))
            self.options.param.update(self.chosen.options)
            self.changed()

    def _files(self) -> dict[str, UploadedFile]:
        return {role: slot.upload for role, slot in self.slots.items() if slot.upload}

    def _why_not(self) -> str:
        if refused := [role for role, slot in self.slots.items() if slot.refusal]:
            return texts.file_refused(refused[0])
        if any(slot.incomplete for slot in self.slots.values()):
            return texts.INCOMPLETE
        return "" if self.slots["map"].upload else texts.NO_MAP

    def _stop_reading(self) -> None:
        if self._reading:
            self._reading.cancel()
        _release(self._held)
        self._reading, self.refusal, self._files_refused = None, "", False

    def _arrived(self, own_sky: OwnSky, options: dict[str, Any]) -> None:
        analysed, self._held = Analysed(own_sky, self._held, options), {}
        self._stop_reading()
        settings = self._settings_to_keep(analysed)
        self.kept.append(analysed)
        if len(uploaded := [kept for kept in self.kept if kept.files]) > MOST_KEPT:
            oldest = next(kept for kept in uploaded if kept is not self.chosen)
            self.kept.remove(oldest)
            _release(oldest.files)
        with param.parameterized.discard_events(self):
            self.chosen = analysed
        show_own(self.state, own_sky, **settings)
        self.changed()

    def _settings_to_keep(self, new: Analysed) -> dict[str, Any]:
        """What was set under Model, if the map is the one shown. Whatever the form gives is left to it."""
        if not (self.is_shown and self.chosen.files.get("map") is new.files["map"]):
            return {}
        of_form = {*SHARED.values(), *new.files, *(["noise"] if new.options["noise_column"] else [])}
        usual = defaults_of(self.chosen.own)
        now = {name: getattr(self.state, name) for name in usual if name not in of_form}
        return {name: value for name, value in now.items() if value != usual[name]}

    def _go_back(self, event: Any) -> None:
        self.undo()
        show_own(self.state, event.new.own)

    def _follow_model(self, *events: Any) -> None:
        """Keep the options that the Model tab has too equal to those, since they are one setting."""
        if self.is_shown:
            now = {option: getattr(self.state, name) for option, name in SHARED.items()}
            new = {option: value for option, value in now.items() if value != self.chosen.options[option]}
            self.chosen.options |= new
            self.options.param.update(new)

    def _close(self) -> None:
        self._stop_reading()
        for slot in self.slots.values():
            slot.clear()
        for kept in self.kept:
            _release(kept.files)
