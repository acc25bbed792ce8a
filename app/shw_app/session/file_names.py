"""What a request's files are called in all that a visitor takes away."""

import filecmp
import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from shw_core.files.listing import is_pattern

_SETS = ("simulations", "noise_simulations")
_FILES = ("source", "mask", "noise", "spectrum", "beam", *_SETS)
REPEATABLE = ("mask", "noise_simulations")


def each_of(value: Any) -> list[Any]:
    """The files of a keyword that may have several, in lists at any depth."""
    return [file for part in value for file in each_of(part)] if isinstance(value, list) else [value]


def _files(keywords: Mapping[str, Any]) -> dict[str, str | Path]:
    """Each file by its role. After the first of several, the role has a number: mask, mask_2."""
    return {
        _numbered(role, at): file
        for role in _FILES
        for at, file in enumerate(each_of(keywords.get(role)))
        if isinstance(file, str | Path)
    }


def _numbered(role: str, at: int) -> str:
    return f"{role}_{at + 1}" if at else role


def _are_alike(one: str | Path, other: str | Path) -> bool:
    try:
        return one == other or filecmp.cmp(one, other, shallow=False)
    except OSError:  # a pattern, or a file that has gone
        return False


def _absolute(keywords: Mapping[str, Any]) -> dict[str, Path]:
    return {role: Path(file) for role, file in _files(keywords).items() if Path(file).is_absolute()}


def set_apart(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The files that could not lie in one folder with the others, each with the path that it gets.

    Those are a file whose name a different one has taken, and a pattern, which might match the others.
    """
    absolute, apart = _absolute(keywords), {}
    relative = (file for role, file in _files(keywords).items() if role not in absolute)
    # Some systems take capitals and small letters for the same.
    taken = {str(Path(path)).casefold(): path for path in relative}
    for role, path in absolute.items():
        namesake = taken.setdefault(path.name.casefold(), path)
        if (role.startswith(_SETS) and is_pattern(path)) or not _are_alike(namesake, path):
            apart[role] = f"{'map' if role == 'source' else role}/{path.name}"
    return apart


def without_folders(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Strip the folders from absolute paths, so that visitors are not told where the server's files lie."""
    names = {role: path.name for role, path in _absolute(keywords).items()}
    # A name must not pass for a flag, a number, a named sky or a home folder.
    safe = {role: name if name[:1].isalpha() and "." in name else f"./{name}" for role, name in names.items()}
    safe |= set_apart(keywords)

    def renamed(value: Any, role: str, places: Iterator[int]) -> Any:
        if isinstance(value, list):
            return [renamed(part, role, places) for part in value]
        return safe.get(_numbered(role, next(places)), value)

    return {
        role: renamed(value, role, itertools.count()) if role in _FILES else value
        for role, value in keywords.items()
    }
