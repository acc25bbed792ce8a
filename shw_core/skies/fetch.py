"""Downloading the DMR files. This is the only code in shw that opens a connection to the internet."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..base.advice import Call, ShwError
from ..files import storage
from . import cobe

LAMBDA = "https://lambda.gsfc.nasa.gov/data/cobe/dmr/hpx4/"
TIMEOUT = 30.0  # seconds without an answer
_MAX_BYTES = 20 * 2**20  # the files are well under 1 MB each

Progress = Callable[[str, int, int], None]  # the file's name, bytes so far, bytes in all (0 if unknown)


class _Meter:
    """The progress bar interface that pooch expects. It also stops a download that is too large."""

    def __init__(self, name: str, report: Progress | None) -> None:
        self.name, self.report, self.total, self.done = name, report, 0, 0

    def update(self, size: int) -> None:
        self.done += size
        if max(self.done, self.total) > _MAX_BYTES:
            raise ShwError(f"The server's {self.name} is far larger than a DMR map.")
        if self.report:
            self.report(self.name, min(self.done, self.total or self.done), self.total)

    def reset(self) -> None:
        self.done = 0

    def close(self) -> None:
        pass


def _download(url: str, name: str, target: Path, report: Progress | None) -> None:
    import pooch
    import requests

    meter: Any = _Meter(name, report)
    try:
        pooch.HTTPDownloader(progressbar=meter, timeout=TIMEOUT, chunk_size=16_384)(url + name, target, None)
    except requests.RequestException as error:
        if isinstance(error, requests.HTTPError) and error.response is not None:
            reason = f"the server answered {error.response.status_code}"
        elif isinstance(error, requests.Timeout):
            reason = f"no answer within {TIMEOUT:g} seconds"
        else:
            reason = "there is no network connection to the server, or it broke off"
        raise ShwError(
            f"Cannot download {name}: {reason}. Try again later, or download {', '.join(cobe.FILES)} from "
            f"{url} by hand and use ",
            Call("fetch_cobe", "FOLDER"),
            ".",
        ) from None


def _is_sound(path: Path) -> bool:
    try:
        cobe.check_file(path)
    except ShwError:
        return False
    return True


def fetch(
    *, source: str | Path | None = None, url: str | None = None, report: Progress | None = None
) -> Path:
    """Each file is checked in a scratch folder and only then moved into the cache."""
    folder = cobe.folder()
    url = (url or os.environ.get("SHW_COBE_URL") or LAMBDA).rstrip("/") + "/"
    by_hand = None if source is None else cobe.find_files(Path(source).expanduser())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fetching-", dir=folder) as scratch:
            for name in cobe.FILES:
                if by_hand:
                    arrived = by_hand[name]
                elif _is_sound(folder / name):
                    continue
                else:
                    _download(url, name, arrived := Path(scratch) / name, report)
                cobe.check_file(arrived)
                storage.replace_file(folder / name, arrived.read_bytes())
    except OSError as error:
        raise ShwError(f"Cannot store the DMR files in the cache: {error.strerror}.") from None
    return folder


def fetch_cobe(source: str | Path | None = None, *, url: str | None = None, progress: bool = True) -> Path:
    """Put the DMR maps in the user's cache, so that `load_sky("cobe")` works, and return their folder.

    They are downloaded from NASA LAMBDA or from a mirror at `url`, or copied from the folder `source`.
    """
    from tqdm import tqdm

    with tqdm(unit="B", unit_scale=True, disable=not progress or source is not None, leave=False) as bar:

        def report(name: str, done: int, total: int) -> None:
            bar.desc, bar.total, bar.n = name, total or None, done
            bar.refresh()

        return fetch(source=source, url=url, report=report)
