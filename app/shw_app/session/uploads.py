"""Files that arrive from a browser in chunks, and are kept on disk until their tab closes."""

import re
import shutil
import tempfile
import threading
from pathlib import Path

from shw_core import ShwError
from shw_core.base import limits

from ..texts import upload as texts

MAX_UPLOAD_BYTES = 2**30
MAX_TOTAL_BYTES = 8 * 2**30  # of all visitors together

_lock = threading.Lock()
_reserved: dict["UploadedFile", int] = {}


class UploadedFile:
    """One file on disk, which is removed when its last holder releases it.

    The visitor names the file, but only this code chooses the folder.
    """

    def __init__(self, name: str, size: int) -> None:
        if size <= 0:
            raise ShwError(texts.EMPTY)
        limits.check_bytes(texts.THE_FILE, size, MAX_UPLOAD_BYTES)
        with _lock:
            if sum(_reserved.values()) + size > min(
                MAX_TOTAL_BYTES, shutil.disk_usage(tempfile.gettempdir()).free
            ):
                raise ShwError(texts.NO_ROOM)
            _reserved[self] = size
        self._folder, self._holders, self.size = tempfile.TemporaryDirectory(prefix="shw-upload-"), 1, size
        harmless = (
            re.sub(r"[/\\\x00-\x1f]", "_", name).encode(errors="replace")[-200:].decode(errors="ignore")
        )
        self.path = Path(self._folder.name) / (harmless.strip(". ") or "upload")

    def hold(self) -> "UploadedFile":
        self._holders += 1
        return self

    def release(self) -> None:
        self._holders -= 1
        if not self._holders:
            self._folder.cleanup()
            with _lock:
                del _reserved[self]


class Slot:
    """A file input's present upload, which may still be arriving; or the name of one that was refused."""

    def __init__(self) -> None:
        self.upload: UploadedFile | None = None
        self.name, self.refusal, self.received = "", "", 0

    @property
    def incomplete(self) -> bool:
        return self.upload is not None and self.received < self.upload.size

    def begin(self, name: str, size: int) -> None:
        self.clear()
        self.name = name[-200:]
        self.upload = UploadedFile(name, size)

    def append(self, offset: int, content: bytes) -> None:
        if self.upload is None or offset != self.received or offset + len(content) > self.upload.size:
            raise ShwError(texts.BROKE_OFF)
        with self.upload.path.open("ab") as file:
            file.write(content)
        self.received += len(content)

    def take(self, upload: UploadedFile | None) -> None:
        """Hold a file that has arrived before, or none."""
        self.clear()
        if upload:
            self.upload, self.name, self.received = upload.hold(), upload.path.name, upload.size

    def refuse(self, why: str) -> None:
        name = self.name
        self.clear()
        self.name, self.refusal = name, why

    def clear(self) -> None:
        if self.upload:
            self.upload.release()
        self.upload, self.name, self.refusal, self.received = None, "", "", 0
