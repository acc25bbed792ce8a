"""An archive's own files, downloaded or found in a folder, and checked."""

import contextlib
import hashlib
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..base.advice import Advice, Fetch, Option, ShwError
from ..files import download
from ..files.download import size_of
from .archives import Archive, Published

Progress = Callable[[str, int, int], None]  # what is being done, bytes so far, bytes in all (0 if unknown)

_ATTEMPTS = 5
_CHUNK = 2**22
_DIFFERING = "differing"
_FITS = b"SIMPLE"


def in_words(size: int) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.{0 if size >= 1e7 else 1}f} MB"


def by_path(archive: Archive, map_: str | Path, mask: str | Path) -> Advice:
    """Advise how to test the archive's files by their paths, like any other map and mask."""
    options = (Option("mask", str(mask)), ", ", Option("nside", archive.nside), " and ")
    return Advice(f"give {map_} as the sky, with ", *options, Option("min_coverage", archive.min_coverage))


def _difference(file: Published, path: Path, report: Progress) -> str:
    """Say how a file differs from the published one, or give "" if it does not."""
    if (size := size_of(path)) != file.size:
        return f"{file.name} has {size:,} bytes, not {file.size:,}"
    checksum = hashlib.sha256()
    with path.open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            checksum.update(chunk)
            report(f"Checking {file.name}", stream.tell(), size)
    if checksum.hexdigest() == file.sha256:
        return ""
    return f"The SHA-256 of {file.name} is {checksum.hexdigest()}, not {file.sha256}"


def _not_the_published(
    archive: Archive, differences: list[str], again: str, paths: dict[Published, Path]
) -> ShwError:
    return ShwError(
        f"{'. '.join(differences)}. It may be damaged: {again}. If it comes out the same, the archive has "
        "changed the file, or shw's record of it is wrong; the archives publish no sums, so shw's are from "
        f"others' scripts. It cannot then be the sky {archive.name}, but you can test it: ",
        by_path(archive, paths[archive.map], paths[archive.mask]),
        ".",
    )


def in_folder(archive: Archive, folder: Path, report: Progress) -> dict[Published, Path]:
    """Find and check the archive's files in a folder of the user's, which is only read."""
    paths = {file: folder / file.name for file in archive.files}
    try:
        if not folder.is_dir():
            names = " and ".join(file.name for file in paths)
            raise ShwError(f"{folder} is not a folder. Give the one that holds {names}.")
        if missing := [f"{file.name} (from {file.url})" for file in paths if not paths[file].is_file()]:
            raise ShwError(f"The folder {folder} lacks {' and '.join(missing)}.")
        differences = [
            difference for file, path in paths.items() if (difference := _difference(file, path, report))
        ]
    except OSError as error:
        raise ShwError(f"Cannot read {error.filename or folder}: {error.strerror}.") from None
    if differences:
        raise _not_the_published(archive, differences, "download it again", paths)
    return paths


class Downloads:
    """A folder of an archive's files, whole or in part, which outlasts a broken download."""

    def __init__(self, archive: Archive, folder: Path, mirror: str | None) -> None:
        self._archive, self.folder = archive, folder
        self._paths = {file: folder / file.name for file in archive.files}
        self._urls = {
            file: f"{mirror.rstrip('/')}/{file.name}" if mirror else file.url for file in self._paths
        }

    @property
    def remaining(self) -> int:
        """The bytes that have yet to come."""
        return sum(max(file.size - size_of(path), 0) for file, path in self._paths.items())

    @property
    def _addresses(self) -> str:
        return " and ".join(self._urls.values())

    def _hear(self, file: Published, report: Progress, done: int, total: int) -> None:
        if total not in (0, file.size) or done > file.size:
            archive, sent = self._archive, f"{total:,}" if total else "more"
            raise ShwError(
                f"{file.name} should have {file.size:,} bytes, and the server's has {sent}. It may be an "
                "error page: try again later. If the archive has changed the file, download "
                f"{self._addresses} by hand, and ",
                by_path(archive, archive.map.name, archive.mask.name),
                ".",
            )
        report(file.name, done, file.size)

    def _complete(self, file: Published, report: Progress) -> None:
        """Download the rest of a file. A connection that breaks is tried again while that gets further."""
        path = self._paths[file]
        for _ in range(_ATTEMPTS):
            if (before := size_of(path)) >= file.size:
                return
            try:
                download.download(self._urls[file], path, partial(self._hear, file, report), _FITS)
                reason = "the server stopped before its end"
            except download.Failed as error:
                reason = str(error)
            if size_of(path) <= before:
                break
        if (have := size_of(path)) < file.size:
            kept = f" from the {in_words(have)} that have come" if have else ""
            raise ShwError(
                f"Cannot download {file.name}: {reason}. Use ",
                Fetch(self._archive.name),
                f" to try again{kept}. Or download {self._addresses} by hand, and use ",
                Fetch(self._archive.name, True),
                ".",
            )

    def get(self, report: Progress) -> dict[Published, Path]:
        """Download and check the files, and give their paths.

        A file that differs is set aside, so that it can be looked at and is downloaded afresh next time.
        """
        self.folder.mkdir(exist_ok=True)
        for file in self._paths:
            self._complete(file, report)
        paths, differences = dict(self._paths), []
        for file, path in self._paths.items():
            if difference := _difference(file, path, report):
                differences.append(difference)
                (self.folder / _DIFFERING).mkdir(exist_ok=True)
                paths[file] = path.replace(self.folder / _DIFFERING / file.name)
        if differences:
            raise _not_the_published(self._archive, differences, "fetch it again", paths)
        return paths

    def clear(self) -> None:
        with contextlib.suppress(OSError):
            shutil.rmtree(self.folder)
