"""The degraded copy of an archive's map, in the user's cache.

It is two saved skies, which keep the file's own grid and mask among their steps: one averaged under the
archive's mask, and one under none. A record, which is written last, vouches for both.
"""

import hashlib
import json
import os
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..base.advice import Fetch, ShwError
from ..files import storage, units
from ..files.maps import read_map
from ..files.reading import Reading
from ..sky import saved
from ..sky.sky import Sky, with_origin
from .archives import Archive

ROOM = 30_000_000  # bytes, at most
_FORMAT = 1
_RECORD, _FILES = "record", {True: "masked.fits", False: "whole.fits"}


class Copy(NamedTuple):
    """An archive's sky as the cache holds it, and its noise level."""

    sky: Sky
    noise: float  # µK arcmin


def folder(archive: Archive) -> Path:
    return storage.cache_folder() / archive.name


def exists(archive: Archive) -> bool:
    return all(os.path.isfile(folder(archive) / name) for name in (_RECORD, *_FILES.values()))  # noqa: PTH113


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _made_of(archive: Archive) -> list[Any]:
    return [_FORMAT, archive.copy_nside, *(file.sha256 for file in archive.files)]


def write(archive: Archive, masked: Sky, whole: Sky, noise: float) -> None:
    for sky, name in ((masked, _FILES[True]), (whole, _FILES[False])):
        sky.save(folder(archive) / name)
    record = {
        "made_of": _made_of(archive),
        "sums": {name: _sha256(folder(archive) / name) for name in _FILES.values()},
        "inputs": [reading.as_dict() for reading in masked.inputs],
        "noise": noise,
    }
    storage.write_sealed(folder(archive) / _RECORD, json.dumps(record).encode())


@lru_cache(maxsize=2)  # every sky that is opened then shares one fine mask
def _opened(path: Path, sha256: str) -> Sky:
    column = read_map(path)
    return saved.restored(Sky(column.values, np.isfinite(column.values), "", units.MICROKELVIN), path, column)


def _sound_record(archive: Archive, *names: str) -> dict[str, Any] | None:
    """Read the copy's record, if it is of this archive's files and the named files match their checksums."""
    record = json.loads(storage.read_sealed(folder(archive) / _RECORD) or "{}")
    if record.get("made_of") != _made_of(archive):
        return None
    try:
        return (
            record if all(_sha256(folder(archive) / name) == record["sums"][name] for name in names) else None
        )
    except OSError:
        return None


def is_sound(archive: Archive) -> bool:
    return _sound_record(archive, *_FILES.values()) is not None


def read(archive: Archive, *, masked: bool) -> Copy:
    name = _FILES[masked]
    if (record := _sound_record(archive, name)) is None:
        damaged = f"The copy of {archive.title} in {folder(archive)} is damaged or out of date. Use "
        raise ShwError(damaged, Fetch(archive.name), " again.")
    inputs = [Reading(**facts | {"assumed": tuple(facts["assumed"])}) for facts in record["inputs"]]
    sky = _opened(folder(archive) / name, record["sums"][name])
    used = tuple(reading for reading in inputs if masked or reading.role == "map")
    return Copy(with_origin(sky, inputs=used), record["noise"])
