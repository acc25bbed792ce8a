"""Finished batches on disk, so that an interrupted run resumes."""

import contextlib
import io
import logging
import secrets
import shutil
import time
from collections.abc import Iterator

import numpy as np

from ..files import storage
from ..sphere.grid import Array
from .runs import Run

INTERVAL = 1.0  # seconds between writes
_ABANDONED = 30 * 86_400  # seconds after which nobody is coming back for a checkpoint

_log = logging.getLogger("shw")


class Checkpoint:
    """A folder of files that each hold some batches. Two processes may fill the same one.

    Runs that differ only in their number of skies share a folder. A file's name starts with its run's number.
    """

    def __init__(self, run: Run) -> None:
        self.folder = storage.cache_folder() / "checkpoints" / run.plan
        self._run = run
        self._unsaved: dict[str, Array] = {}
        self._saved_at = time.monotonic()
        self._failed = False

    def read(self) -> Iterator[tuple[int, Array]]:
        """Yield the stored batches. Damaged files and changed skies are passed over, and so are run again."""
        indices = {self._run.stamp(index): index for index in self._run.batches}
        with contextlib.suppress(OSError):
            for path in self.folder.glob("*.npz"):
                if content := storage.read_sealed(path):
                    with np.load(io.BytesIO(content)) as batches:
                        yield from ((indices[name], batches[name]) for name in batches if name in indices)

    def add(self, index: int, records: Array) -> None:
        if self._run.repeatable:
            self._unsaved[self._run.stamp(index)] = records
        if time.monotonic() - self._saved_at >= INTERVAL:
            self.flush()

    def flush(self) -> None:
        if self._unsaved:
            buffer = io.BytesIO()
            np.savez(buffer, **self._unsaved)  # type: ignore[arg-type]
            try:
                storage.write_sealed(
                    self.folder / f"{self._run.n}-{secrets.token_hex(8)}.npz", buffer.getvalue()
                )
            except OSError as error:
                if not self._failed:
                    _log.warning("Cannot keep a checkpoint (%s); the run goes on.", error.strerror)
                self._failed = True
        self._unsaved, self._saved_at = {}, time.monotonic()

    def clear(self) -> None:
        """Remove this checkpoint, unless a longer run has yet to finish with it."""
        with contextlib.suppress(OSError):
            lengths = (path.name.partition("-")[0] for path in self.folder.glob("*.npz"))
            if not any(length.isdigit() and int(length) > self._run.n for length in lengths):
                shutil.rmtree(self.folder, ignore_errors=True)


def clear_abandoned() -> None:
    """Remove the checkpoints that no run has added to for a month."""
    with contextlib.suppress(OSError):
        for folder in (storage.cache_folder() / "checkpoints").iterdir():
            if time.time() - folder.stat().st_mtime > _ABANDONED:
                shutil.rmtree(folder, ignore_errors=True)
