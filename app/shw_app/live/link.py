"""The link between a State and the page."""

import base64
import contextlib
import json
import secrets
from collections.abc import Callable
from typing import Any
from weakref import WeakSet

import param
from panel.custom import JSComponent

from ..session.request.keys import KEYS
from ..session.request.offers import can_ask
from ..session.request.selection import LABELS
from ..session.state import State
from .library import LOADER

_MOST_CLIENTS = 20
_SETTABLE = ("sky", *KEYS)


class Link(JSComponent):
    """Mirrors a State's parameters in the page, and lets the page set them and run some actions.

    The page numbers its changes and sends all that are unanswered. It takes no value from Python for a name
    whose change is still under way, so a late answer never moves a control back.
    """

    key = param.String()
    values = param.String(doc="JSON: the values, and the last change that was heard from each page")
    sent = param.String(doc="JSON from a page")
    sky = param.String(doc="JSON: the map")
    test = param.String(doc="JSON: the tables")
    sample = param.String(doc="JSON: the test over a sample of orientations")
    tilt = param.String(doc="JSON: the test at the globe's orientation")
    code = param.String(doc="the page's scripts")
    file = param.String(doc="JSON: a file for the browser to save")
    revealed = param.String(doc="JSON: a component for the browser to scroll to")

    _esm = LOADER

    def __init__(
        self, state: State, actions: dict[str, Callable[[Any], None]], shown: Callable[[], dict[str, Any]]
    ) -> None:
        """Link a state, and send the values that `shown` returns beside its parameters."""
        super().__init__(key=secrets.token_hex(8), margin=0, styles={"display": "none"})
        self._state, self._shown, self.actions = state, shown, actions
        self._heard: dict[str, int] = {}
        self._listening = False
        self._files: dict[str, str] = {}  # those that the browser has yet to save, by their tokens
        self._edition = 0  # of everything but the values
        self.panes: WeakSet[Any] = WeakSet()
        self.actions |= {"hello": self._greet, "saved": self._saved}
        self.publish()
        state.param.watch(lambda *_: self.publish(), [*_SETTABLE, "labels"], precedence=2)
        self.param.watch(self._hear, "sent")

    def publish(self, **payloads: str) -> None:
        values = {name: getattr(self._state, name) for name in _SETTABLE} | self._shown()
        self._edition += bool(payloads)
        if not self._listening:
            payloads["values"] = json.dumps(
                {"values": values, "heard": self._heard, "edition": self._edition}, default=float
            )
        self.param.update(**payloads)

    def _greet(self, edition: Any) -> None:
        """Send everything again to a page that has an older edition.

        A notebook loses the changes that come between a cell's output and its drawing.
        """
        if edition != self._edition:
            texts = [
                *((self, name) for name in ("sky", "test", "sample", "tilt")),
                *((pane, "content") for pane in self.panes),
            ]
            for component, name in texts:
                if text := getattr(component, name):  # a trailing space changes the parameter, not the JSON
                    setattr(component, name, text[:-1] if text.endswith(" ") else f"{text} ")

    def _usable(self, name: str, value: Any) -> bool:
        """Whether a parameter can take a value. Our page checks that first, but another client may not."""
        parameter = self._state.param[name]
        if can_ask(self._state, name, value):
            return True
        if isinstance(parameter, param.Selector):
            return any(value == allowed and type(value) is type(allowed) for allowed in parameter.objects)
        if isinstance(parameter, param.Number) and value is not None:
            low, high = parameter.bounds or (0, None)
            kinds = (int,) if isinstance(parameter, param.Integer) else (int, float)
            return type(value) in kinds and low <= value <= (2**31 if high is None else high)
        kind = bool if isinstance(parameter, param.Boolean) else str
        return parameter.allow_None if value is None else isinstance(value, kind)

    def _hear(self, event: Any) -> None:
        fresh: dict[str, Any] = {}
        with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
            message = json.loads(event.new)
            client = str(message["client"])[:20]
            changes = sorted(message["changes"].items(), key=lambda change: change[1][0])
            last = self._heard.pop(client, 0)
            fresh = {name: value for name, (number, value) in changes if number > last}
            newest = max([last, *(int(number) for _, (number, _) in changes)])
            self._heard = dict(list(self._heard.items())[-_MOST_CLIENTS:]) | {client: newest}
        self._listening = True
        try:
            waiting: dict[str, Any] = {}
            for name, value in fresh.items():
                if name in _SETTABLE and self._usable(name, value):
                    waiting[name] = value
                elif name.startswith(LABELS):
                    if isinstance(value, str) and (dim := name.removeprefix(LABELS)) in self._state.case:
                        waiting["labels"] = waiting.get("labels", self._state.labels) | {dim: value}
                elif name.removeprefix("do:") in self.actions:
                    self._state.param.update(waiting)
                    waiting = {}
                    self.actions[name.removeprefix("do:")](value)
            self._state.param.update(waiting)
        finally:
            self._listening = False
            self.publish()

    def reveal(self, name: str) -> None:
        """Have the browser scroll to the component with the CSS class shw-NAME, if that is out of view."""
        self.revealed = json.dumps({"token": secrets.token_hex(8), "name": name})

    def send_file(self, name: str, content: bytes) -> None:
        """Have the browser save a file, once it has saved those that came before."""
        token, packed = secrets.token_hex(8), {"type": "u1", "base64": base64.b64encode(content).decode()}
        self._files[token] = json.dumps({"token": token, "name": name, "content": packed})
        self.file = next(iter(self._files.values()))

    def _saved(self, token: Any) -> None:
        self._files.pop(str(token), None)
        self.file = next(iter(self._files.values()), "")
