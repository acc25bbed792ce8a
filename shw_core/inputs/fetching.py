"""Putting a named sky in the user's cache, from its archive, a mirror or a folder."""

import contextlib
import shutil
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..base.advice import ShwError
from ..base.progress import bar
from ..datasets import archive_files, cleaned, copies
from ..datasets.archive_files import Progress, in_words
from ..datasets.archives import ARCHIVES, Archive
from ..datasets.cobe_download import download_cobe
from ..files import storage
from .loading import load_sky

_ANY_COVERAGE = 1e-9


def _make_copy(archive: Archive, map_: Path, mask: Path) -> None:
    unit, nside = archive.unit, archive.copy_nside
    load = partial(load_sky, map_, unit=unit, frame="galactic", nside=nside, min_coverage=_ANY_COVERAGE)
    masked = load(mask=mask, mask_frame="galactic")
    whole = replace(load(), findings=())  # they may be of parts that the user's mask will cover
    copies.write(archive, masked, whole, cleaned.noise_level(archive, masked))


def _check_room(archive: Archive, needed: int) -> None:
    if (free := shutil.disk_usage(folder := copies.folder(archive)).free) < needed:
        raise ShwError(
            f"Fetching {archive.name} needs {in_words(needed)} of disk, and {in_words(free)} are free in "
            f"{folder}. Make room, or set SHW_CACHE to a folder on another disk."
        )


def _announcement(archive: Archive, url: str | None, remaining: int) -> str:
    size = sum(file.size for file in archive.files)
    rest = f", of which {in_words(remaining)} are still to come" if remaining < size else ""
    return (
        f"Downloading {archive.title} and its mask from {url or urlsplit(archive.map.url).hostname}: "
        f"{in_words(size)}{rest}. {archive.terms}\nOnly a copy at Nside {archive.copy_nside} is kept. "
        "To keep the archive's files too, download them yourself and fetch from their folder."
    )


def _fetch_cleaned(
    archive: Archive, source: Path | None, url: str | None, say: Callable[[str], None], report: Progress
) -> None:
    downloads = archive_files.Downloads(archive, copies.folder(archive) / "downloads", url)
    if source is not None:
        _check_room(archive, copies.ROOM)
        paths = archive_files.in_folder(archive, source, report)
    elif copies.is_sound(archive):
        return say(f"{archive.title} is already fetched.")
    else:
        say(_announcement(archive, url, downloads.remaining))
        _check_room(archive, downloads.remaining + copies.ROOM)
        paths = downloads.get(report)
    say(f"The checksums agree. Making the copy at Nside {archive.copy_nside}.")
    _make_copy(archive, paths[archive.map], paths[archive.mask])
    if source is None or not any(
        path.resolve().is_relative_to(downloads.folder.resolve()) for path in (source, *paths.values())
    ):
        downloads.clear()


@contextlib.contextmanager
def _bar(shown: bool) -> Iterator[tuple[Callable[[str], None], Progress]]:
    """Give a function that prints a line, and one that reports bytes. Each file gets a bar of its own."""
    bars: list[Any] = []

    def close() -> None:
        while bars:
            bars.pop().close()

    def say(text: str) -> None:
        close()
        print(text, file=sys.stderr)

    def report(what: str, done: int, total: int) -> None:
        if not bars or bars[0].desc != what or done < bars[0].n:
            close()
            options: dict[str, Any] = {"unit": "B", "unit_scale": True, "mininterval": 0.5, "leave": False}
            bars.append(bar(desc=what, total=total or None, initial=done, **options))
        bars[0].update(done - bars[0].n)

    try:
        yield (say, report) if shown else (lambda _: None, lambda *_: None)
    finally:
        close()


def fetch(
    name: str, source: str | Path | None = None, *, url: str | None = None, progress: bool = True
) -> Path:
    """Put a mission's sky in the user's cache, so that `load_sky` can open it by name.

    Of ``"wmap-ilc"`` (50 MB) and ``"planck"`` (2.2 GB), only a copy at Nside 256 is kept, and a download that
    broke off is resumed.

    Parameters
    ----------
    name
        ``"cobe"``, ``"wmap-ilc"`` or ``"planck"``.
    source
        A folder that holds the archive's files already. It is left as it is, and nothing is downloaded.
    url
        The address of a mirror's folder, from which to download in place of the archive.
    progress
        Whether to show messages and progress bars.

    Returns
    -------
    pathlib.Path
        The sky's folder in the cache.

    Examples
    --------
    >>> folder = shw.fetch("wmap-ilc")  # doctest: +SKIP
    >>> sky = shw.load_sky("wmap-ilc")  # doctest: +SKIP
    """
    if name not in ("cobe", *ARCHIVES):
        raise ShwError(f"There is no sky {name!r} to fetch. Give one of cobe, {', '.join(ARCHIVES)}.")
    with _bar(progress) as (say, report):
        if name == "cobe":
            return download_cobe(source=source, url=url, report=report)
        if source is not None and url is not None:
            raise ShwError("The files come from a folder or from a mirror. Give only one of them.")
        folder = copies.folder(archive := ARCHIVES[name])
        source = None if source is None else Path(source).expanduser()
        try:
            with storage.locked(folder, f"Another fetch of {name} is running. Wait for it to end."):
                _fetch_cleaned(archive, source, url, say, report)
        except OSError as error:
            raise ShwError(f"Cannot store {name} in {folder}: {error.strerror}.") from None
    return folder


def fetch_cobe(source: str | Path | None = None, *, url: str | None = None, progress: bool = True) -> Path:
    """Put the COBE-DMR maps in the user's cache, so that ``load_sky("cobe")`` works.

    This is ``fetch("cobe")``.

    Parameters
    ----------
    source
        A folder that holds the five DMR files already. They are copied, and nothing is downloaded.
    url
        The address of a mirror's folder, from which to download in place of NASA LAMBDA.
    progress
        Whether to show progress bars.

    Returns
    -------
    pathlib.Path
        The maps' folder in the cache.
    """
    return fetch("cobe", source, url=url, progress=progress)
