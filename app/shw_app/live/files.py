"""A file input that sends one small chunk at a time. Panel's own drops the connection above 20 MB."""

import base64
import binascii
from collections.abc import Callable
from typing import Any

from shw_core import ShwError

from ..session.uploads import Slot
from ..texts.upload import NOT_STORED, UNREADABLE
from .link import Link
from .panes import ScriptPane


class FileField(ScriptPane):
    """A file input that fills a `slot`, and calls `changed` whenever it has.

    The ``reply`` in its content confirms each chunk, and the page then sends the next.
    """

    def __init__(self, link: Link, role: str, label: str, slot: Slot, changed: Callable[[], None]) -> None:
        super().__init__(link, "file", f"file-{role}", label=label, reply=None)
        self.slot, self._changed = slot, changed
        self._arriving: tuple[Any, Any] = (None, None)  # the page's token for the upload, and the file
        self.on_msg(self._hear)

    def _hear(self, event: Any) -> None:
        message, slot = event.data, self.slot
        kind, token = message["kind"], message.get("upload")
        try:
            if kind == "clear":
                slot.clear()
            elif kind == "begin":
                slot.begin(str(message["name"]), int(message["size"]))
                self._arriving = token, slot.upload
            elif self._arriving != (token, slot.upload):  # the slot has been given another file since
                return
            elif kind == "chunk":
                slot.append(int(message["offset"]), base64.b64decode(message["content"]))
            else:
                slot.refuse(UNREADABLE)
        except (ShwError, OSError, binascii.Error) as error:
            slot.refuse(str(error) if isinstance(error, ShwError) else NOT_STORED)
        self.show(reply={"upload": token, "received": slot.received} if slot.incomplete else None)
        self._changed()
