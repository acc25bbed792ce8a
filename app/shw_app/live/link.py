"""The link between one Python object and the page."""

import base64
import contextlib
import json
import secrets
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from weakref import WeakSet

import param
from panel.custom import JSComponent

from ..session.request.offers import can_ask
from .library import LOADER

_MOST_CLIENTS = 20


class Link(JSComponent):
    """Mirrors some parameters of `owner` in the page, and lets the page set them and run some actions.

    The page numbers its changes and sends all that are unanswered. It takes no value from Python for a name
    whose change is still under way, so a late answer never moves a control back.
    """

    key = param.String()
    values = param.String(doc="JSON: the values, and the last change that was heard from each page")
    sent = param.String(doc="JSON from a page")
    sky = param.String(doc="JSON: the map, for a State")
    test = param.String(doc="JSON: the tables, for a State")
    code = param.String(doc="the page's scripts, for a State")
    file = param.String(doc="JSON: a file for the browser to save")
    revealed = param.String(doc="JSON: a component for the browser to scroll to")

    _esm = LOADER

    def __init__(
        self,
        owner: param.Parameterized,
        settable: Iterable[str],
        actions: dict[str, Callable[[Any], None]],
        shown: Callable[[], dict[str, Any]] = dict,
        tables: Mapping[str, Callable[[str, Any], Any]] | None = None,
    ) -> None:
        """Link the `settable` parameters of `owner`, and send the values that `shown` returns beside them.

        `tables` are parameters that hold a dict, whose entries the page sets as PARAMETER.KEY. Each has a
        function that checks a key and its value, and raises ValueError or KeyError to refuse them.
        """
        super().__init__(key=secrets.token_hex(8), margin=0, styles={"display": "none"})
        self._owner, self._settable, self._shown, self.actions = owner, list(settable), shown, actions
        self._tables = tables or {}
        self._heard: dict[str, int] = {}
        self._listening = False
        self._files: dict[str, str] = {}  # those that the browser has yet to save, by their tokens
        self._edition = 0  # of everything but the values
        self.panes: WeakSet[Any] = WeakSet()
        self.actions |= {"hello": self._greet, "saved": self._saved}
        self.publish()
        owner.param.watch(lambda *_: self.publish(), [*self._settable, *self._tables], precedence=2)
        self.param.watch(self._hear, "sent")

    def publish(self, **payloads: str) -> None:
        values = {name: getattr(self._owner, name) for name in self._settable} | self._shown()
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
            texts = [(self, "sky"), (self, "test"), *((pane, "content") for pane in self.panes)]
            for component, name in texts:
                if text := getattr(component, name):  # a trailing space changes the parameter, not the JSON
                    setattr(component, name, text[:-1] if text.endswith(" ") else f"{text} ")

    def _usable(self, name: str, value: Any) -> bool:
        """Whether a parameter can take a value. Our page checks that first, but another client may not."""
        parameter = self._owner.param[name]
        if can_ask(self._owner, name, value):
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
                if name in self._settable and self._usable(name, value):
                    waiting[name] = value
                elif (table := name.partition(".")[0]) in self._tables:
                    with contextlib.suppress(ValueError, KeyError):
                        key = name.removeprefix(f"{table}.")
                        entry = {key: self._tables[table](key, value)}
                        waiting[table] = waiting.get(table, getattr(self._owner, table)) | entry
                elif name.removeprefix("do:") in self.actions:
                    self._owner.param.update(waiting)
                    waiting = {}
                    self.actions[name.removeprefix("do:")](value)
            self._owner.param.update(waiting)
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
