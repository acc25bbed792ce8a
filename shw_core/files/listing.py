"""Many maps: those that a pattern, a folder, a stack or a sequence stands for, each with its number."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..base import limits
from ..base.advice import ShwError
from . import streams
from .maps import count_maps

_BINARY, _TEXT = r"\.(fits?|fts|npy)(\.gz|\.bz2)?$", r"\.(txt|dat|csv|tsv)(\.gz|\.bz2)?$"
_DIGITS = re.compile(r"\d+")


class Member(NamedTuple):
    """One map: the whole of a `source` that the reader takes, or one `row` of it."""

    name: str
    number: int
    source: Any
    row: int | None = None


def is_pattern(source: Any) -> bool:
    """Tell whether a source is a path with wildcards. A file that exists under that very name is not one."""
    return (
        isinstance(source, str | Path)
        and not os.path.lexists(source)
        and bool(re.search(r"[*?[]", str(source)))
    )


def _in_folder(folder: Path) -> list[Path]:
    streams.refuse_known_folder(folder)
    try:
        files = [path for path in folder.iterdir() if not (path.name.startswith(".") or path.is_dir())]
    except OSError as error:
        raise ShwError(f"Cannot read {folder}: {error.strerror}.") from None
    for kind in (_BINARY, _TEXT):  # beside binary maps, a text file is a README or a log
        if maps := [path for path in files if re.search(kind, path.name, re.I)]:
            series = Counter(_DIGITS.sub("*", path.name) for path in maps)
            if len(several := sorted(name for name, count in series.items() if count > 2)) > 1:
                raise ShwError(
                    f"{folder} holds several series of maps: {', '.join(several)}. Give a pattern."
                )
            return maps
    raise ShwError(f"The folder {folder} holds no FITS, .npy or text file.")


def paths_of(source: str | Path) -> list[Path]:
    """Return the files that a pattern matches, the map files in a folder, or the one file that is named."""
    path = Path(source).expanduser()
    if is_pattern(path):
        matches = glob.glob(str(path), recursive=True)  # noqa: PTH207 (Path.glob takes no absolute pattern)
        if not (files := [match for match in map(Path, matches) if not match.is_dir()]):
            raise ShwError(f"The pattern {source} matches no file.")
        return files
    if not os.path.lexists(path):
        raise ShwError(f"There is no file or folder {source}.")
    return _in_folder(path) if path.is_dir() else [path]


def numbers_in(names: Sequence[str]) -> list[int] | None:
    """Number some names by the last run of digits that differs in all of them. Return None if none does."""
    runs = [[int(run) for run in _DIGITS.findall(name)] for name in names]
    for back in range(1, min(map(len, runs)) + 1):
        if len({numbers[-back] for numbers in runs}) == len(runs):
            return [numbers[-back] for numbers in runs]
    return None


def _of_files(paths: Sequence[Path], *, keep_order: bool = False) -> list[Member]:
    if not keep_order:
        paths = sorted(paths, key=lambda path: _DIGITS.sub(lambda run: run[0].zfill(20), str(path)))
    numbers = numbers_in([str(path) for path in paths])
    same_names = len({path.name for path in paths}) < len(paths)
    return [
        Member(str(Path(*path.parts[-2:])) if same_names else path.name, number, path.absolute())
        for path, number in zip(paths, numbers or range(len(paths)), strict=True)
    ]


def _of_stack(source: Any, name: str) -> list[Member]:
    count = count_maps(source)
    if count is None:
        return [Member(name, 0, source)]
    limits.check_whole(f"The number of maps in {name}", count, 1, limits.MAX_SKIES)
    return [Member(f"map {row} of {name}", row, source, row) for row in range(count)]


def members_of(source: Any, what: str) -> list[Member]:
    """List the maps that a source stands for. `what` names an object in memory, such as "the simulations"."""
    if isinstance(source, str | Path):
        paths = paths_of(source)
        return _of_files(paths) if len(paths) > 1 else _of_stack(paths[0].absolute(), paths[0].name)
    if not isinstance(source, Sequence):
        return _of_stack(source, what)
    if not source:
        raise ShwError(f"There is no map among {what}.")
    if all(isinstance(path, str | Path) for path in source):
        return _of_files([Path(path).expanduser() for path in source], keep_order=True)
    return [Member(f"map {at} of {what}", at, values) for at, values in enumerate(source)]


def pair(skies: Sequence[int], noises: Sequence[int]) -> list[int]:
    """Return, for each sky's number, the index of its noise map in the list of noise numbers.

    A sky takes the noise of its own number. Beyond the last noise, the numbers start again from the first.
    """
    places = {number: at for at, number in enumerate(noises)}
    first, span = min(noises), max(noises) - min(noises) + 1
    return [places.get(first + (number - first) % span, number % len(noises)) for number in skies]
