"""A file input that sends one small chunk at a time. Panel's own drops the connection above 20 MB."""

import base64
import binascii
from typing import Any

from shw_core import ShwError

from ..session.uploads import Slot
from ..texts.upload import NOT_STORED
from .link import Link
from .panes import ScriptPane


class FileField(ScriptPane):
    """A file input. The ``reply`` in its content confirms each chunk, and the page then sends the next."""

    def __init__(self, link: Link, role: str, label: str) -> None:
        super().__init__(link, "file", f"file-{role}", label=label, reply=None)
        self.min_height, self.slot = 72, Slot()
        self.on_msg(self._hear)

    def _hear(self, event: Any) -> None:
        message = event.data
        reply = {"upload": message.get("upload")}
        try:
            if message["kind"] == "begin":
                self.slot.begin(str(message["name"]), int(message["size"]))
            elif message["kind"] == "chunk":
                self.slot.append(int(message["offset"]), base64.b64decode(message["content"]))
            else:
                return self.slot.clear()
            reply["received"] = self.slot.received
        except (ShwError, OSError, binascii.Error) as error:
            self.slot.clear()
            reply["error"] = str(error) if isinstance(error, ShwError) else NOT_STORED
        self.show(reply=reply)
