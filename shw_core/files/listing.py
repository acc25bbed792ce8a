"""Many maps: those that a pattern, a folder, a stack or a sequence stands for, each with its number."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..base.advice import ShwError
from . import stacks, streams
from .maps import rows_in

_BINARY, _TEXT = r"\.(fits?|fts|npy)(\.gz|\.bz2)?$", r"\.(txt|dat|csv|tsv)(\.gz|\.bz2)?$"
_DIGITS = re.compile(r"\d+")
_DEPTH = 3  # of the folders that are searched
_STRAY = 2  # so many files of one name are no series


class Member(NamedTuple):
    """One map: the whole of a `source` that the reader takes, or one `row` of it."""

    name: str
    number: int
    source: Any
    row: int | str | None = None  # as `stacks.Rows` has it
    numbered: bool = False  # whether `number` is from its name, and not just its position


def is_pattern(source: Any) -> bool:
    """Tell whether a source is a path with wildcards. A file that exists under that very name is not one."""
    return (
        isinstance(source, str | Path)
        and not os.path.lexists(source)
        and bool(re.search(r"[*?[]", str(source)))
    )


def _entries(folder: Path) -> list[Path]:
    streams.refuse_known_folder(folder)
    try:
        return [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError as error:
        raise ShwError(f"Cannot read {folder}: {error.strerror}.") from None


def _maps_under(folder: Path) -> list[Path]:
    """Find the map files in a folder, or else in the nearest level of folders under it that has any."""
    folders, stray = [folder], list[Path]()
    for _ in range(_DEPTH):
        entries = [path for inner in folders for path in _entries(inner)]
        folders = [path for path in entries if path.is_dir()]
        files = sorted(set(entries) - set(folders))
        binary, text = (
            [path for path in files if re.search(kind, path.name, re.I)] for kind in (_BINARY, _TEXT)
        )
        if binary or len(text) > _STRAY:  # beside binary maps, a text file is a README or a log
            return binary or text
        stray = stray or text
    return stray


def _in_folder(folder: Path) -> list[Path]:
    if not (maps := _maps_under(folder)):
        raise ShwError(f"The folder {folder} holds no FITS, .npy or text file.")
    series = Counter(_DIGITS.sub("*", path.relative_to(folder).as_posix()) for path in maps)
    if len(several := sorted(name for name, count in series.items() if count > _STRAY)) > 1:
        raise ShwError(f"{folder} holds several series of maps: {', '.join(several)}. Give a pattern.")
    return maps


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
        Member(
            str(Path(*path.parts[-2:])) if same_names else path.name,
            number,
            path.absolute(),
            None,
            bool(numbers),
        )
        for path, number in zip(paths, numbers or range(len(paths)), strict=True)
    ]


def _of_stack(source: Any, name: str) -> list[Member]:
    rows = rows_in(source)
    if rows is None:
        return [Member(name, 0, source)]
    return [Member(f"map {at} of {name}", at, source, row) for at, row in enumerate(rows)]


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


def series_of(members: Sequence[Member]) -> dict[str, dict[int, Member]]:
    """Sort files whose numbers repeat into series, by the pattern of each. Any other set gives none."""
    if any(
        member.numbered or member.row is not None or not isinstance(member.source, Path) for member in members
    ):
        return {}
    top = os.path.commonpath([member.source.parent for member in members])
    names = [member.source.relative_to(top).as_posix() for member in members]
    runs = [list(_DIGITS.finditer(name))[::-1] for name in names]
    places = range(max(map(len, runs)))
    back = max(places, key=lambda at: len({found[at][0] for found in runs if at < len(found)}), default=0)
    series: dict[str, dict[int, Member]] = {}
    for member, name, found in zip(members, names, runs, strict=True):
        if back < len(found):
            start, end = found[back].span()
            series.setdefault(f"{name[:start]}*{name[end:]}", {})[int(name[start:end])] = member
    return {pattern: files for pattern, files in series.items() if len(files) > _STRAY}


def _is_listing(source: Any) -> bool:
    """Tell whether a source can only be a set: a pattern, folder, function, or list of paths or maps."""
    if isinstance(source, str | Path):
        return is_pattern(source) or os.path.isdir(Path(source).expanduser())  # noqa: PTH112 (it never raises)
    if isinstance(source, list | tuple):
        of_paths = bool(source) and isinstance(source[0], str | Path)
        return of_paths or (len(source) > stacks.FEW and hasattr(source[0], "__len__"))
    return callable(source)


def sets_in(source: Any, *, of_columns: bool = False) -> list[Any]:
    """Split a list of sets into them. Anything else, such as a list of maps, is one set.

    With `of_columns`, a stack in a list stands for one of its maps.
    """
    if not (isinstance(source, list | tuple) and source):
        return [source]
    if any(map(_is_listing, source)) or (not of_columns and len(rows_in(source[0]) or ()) > stacks.FEW):
        alone = (isinstance(part, list | tuple) and len(part) == 1 for part in source)
        return [part[0] if is_alone else part for part, is_alone in zip(source, alone, strict=True)]
    return [source]


def pair(skies: Sequence[int], noises: Sequence[int]) -> list[int]:
    """Return, for each sky's number, the index of its noise map in the list of noise numbers.

    A sky takes the noise of its own number. Beyond the last noise, the numbers start again from the first.
    """
    places = {number: at for at, number in enumerate(noises)}
    first, span = min(noises), max(noises) - min(noises) + 1
    return [places.get(first + (number - first) % span, number % len(noises)) for number in skies]
