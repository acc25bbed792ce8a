"""What a request's files are called in all that a visitor takes away."""

import filecmp
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shw_core.files.listing import is_pattern

_SETS = ("simulations", "noise_simulations")
_FILES = ("source", "mask", "noise", "spectrum", "beam", *_SETS)


def _are_alike(one: str | Path, other: str | Path) -> bool:
    try:
        return one == other or filecmp.cmp(one, other, shallow=False)
    except OSError:  # a pattern, or a file that has gone
        return False


def _absolute(keywords: Mapping[str, Any]) -> dict[str, Path]:
    paths = {role: Path(keywords[role]) for role in _FILES if isinstance(keywords.get(role), str | Path)}
    return {role: path for role, path in paths.items() if path.is_absolute()}


def set_apart(keywords: Mapping[str, Any]) -> dict[str, str]:
    """The files that could not lie in one folder with the others, each with the path that it gets.

    Those are a file whose name a different one has taken, and a pattern, which might match the others.
    """
    absolute, apart = _absolute(keywords), {}
    relative = (keywords.get(role) for role in _FILES if role not in absolute)
    # Some systems take capitals and small letters for the same.
    taken = {str(Path(path)).casefold(): path for path in relative if isinstance(path, str | Path)}
    for role, path in absolute.items():
        namesake = taken.setdefault(path.name.casefold(), path)
        if (role in _SETS and is_pattern(path)) or not _are_alike(namesake, path):
            apart[role] = f"{'map' if role == 'source' else role}/{path.name}"
    return apart


def without_folders(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Strip the folders from absolute paths, so that visitors are not told where the server's files lie."""
    names = {role: path.name for role, path in _absolute(keywords).items()}
    # A name must not pass for a flag, a number, a named sky or a home folder.
    safe = {role: name if name[:1].isalpha() and "." in name else f"./{name}" for role, name in names.items()}
    return {**keywords, **safe, **set_apart(keywords)}
