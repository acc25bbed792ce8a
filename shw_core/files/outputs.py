"""Checks that a file may be written without destroying a user's data."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..base.advice import ShwError
from . import listing, storage, streams
from .columns import SeveralColumns
from .maps import read_map


def _files_of(sources: Iterable[object]) -> Iterator[Path]:
    """Yield the files that paths, patterns, folders and lists of those stand for. Skip anything else."""
    for source in sources:
        if isinstance(source, list | tuple):
            yield from _files_of(source)
        elif isinstance(source, str | Path):
            with contextlib.suppress(ShwError):  # whoever reads the source reports its fault
                yield from listing.paths_of(source)


def _holds_map(path: Path) -> bool:
    """Tell whether a file is FITS or .npy, as maps and masks are, or is text that reads as a map."""
    try:
        with streams.opened(path) as (_, kind):
            if kind != "text":
                return True
        read_map(path, role="mask", fallback="nested", reorder=False)
    except ShwError as error:
        return isinstance(error, SeveralColumns)
    return True


def check_output(path: str | Path, inputs: Iterable[object] = ()) -> None:
    """Refuse a path for a null, a report or a table, if it cannot be written or would destroy data.

    Parameters
    ----------
    path
        The file that is to be written. It may not hold a map.
    inputs
        What the run reads. No file of any path, pattern, folder or list among these may be the output.
    """
    target = storage.check_writable(path)
    if not target.exists():
        return
    if any(os.path.exists(file) and target.samefile(file) for file in _files_of(inputs)):  # noqa: PTH110
        raise ShwError(f"Will not write {path}: it is one of the input files.")
    if _holds_map(target):
        raise ShwError(f"Will not write {path}: it holds a map. Give another name, or remove it first.")
