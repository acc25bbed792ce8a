"""Putting the COBE-DMR files in the user's cache, from NASA LAMBDA, a mirror or a folder."""

import os
import tempfile
from pathlib import Path

from ..base.advice import Fetch, ShwError
from ..files import download, storage
from . import cobe
from .archive_files import Progress

LAMBDA = "https://lambda.gsfc.nasa.gov/data/cobe/dmr/hpx4/"
_MAX_DMR_BYTES = 20 * 2**20  # the files are well under 1 MB each


def _download_dmr(url: str, name: str, target: Path, report: Progress | None) -> None:
    def hear(done: int, total: int) -> None:
        if max(done, total) > _MAX_DMR_BYTES:
            raise ShwError(f"The server's {name} is far larger than a DMR map.")
        if report:
            report(name, done, total)

    try:
        download.download(url + name, target, hear)
    except download.Failed as reason:
        raise ShwError(
            f"Cannot download {name}: {reason}. Try again later, or download {', '.join(cobe.FILES)} from "
            f"{url} by hand and use ",
            Fetch("cobe", True),
            ".",
        ) from None


def _is_sound(path: Path) -> bool:
    try:
        cobe.check_file(path)
    except ShwError:
        return False
    return True


def download_cobe(
    *, source: str | Path | None = None, url: str | None = None, report: Progress | None = None
) -> Path:
    """Put the DMR files in the cache, and give its folder. Each file is checked before it is moved there."""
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
                    _download_dmr(url, name, arrived := Path(scratch) / name, report)
                cobe.check_file(arrived)
                storage.replace_file(folder / name, arrived.read_bytes())
    except OSError as error:
        raise ShwError(f"Cannot store the DMR files in the cache: {error.strerror}.") from None
    return folder
