"""A progress bar for a log, where a line cannot be drawn again."""

import re
from time import monotonic
from typing import Any

from tqdm import tqdm

_FIRST_WAIT, _LONGEST_WAIT = 10.0, 600.0  # seconds between two lines


class LogBar(tqdm):
    """Writes a bar's words as a plain line: when it appears, and then after waits that double."""

    def __init__(self, **options: Any) -> None:
        self._due, self._wait = monotonic(), _FIRST_WAIT
        super().__init__(**options | {"leave": False})

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        if msg is None and (now := monotonic()) >= self._due:
            self._due, self._wait = now + self._wait, min(2 * self._wait, _LONGEST_WAIT)
            words = re.sub(r"%\|[^|]*\|", "%", str(self))
            print(*words.split(), file=self.fp, flush=True)
        return False  # there is nothing to wipe afterwards

    def clear(self, nolock: bool = False) -> None:
        pass
