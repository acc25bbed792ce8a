"""Finished nulls on disk. The cache is bounded, and the least recently used entries go first.

An entry is plain arrays, because netCDF takes longer to write than a small null takes to simulate.
"""

import contextlib
import io
import json
import logging
import os
from pathlib import Path

import numpy as np
import xarray as xr

from ..files import storage
from ..simulation.job import Job
from .null import described
from .null_file import as_null

DEFAULT_MEGABYTES = 500

_log = logging.getLogger("shw")


def path_of(key: str) -> Path:
    return storage.cache_folder() / "nulls" / f"{key}.npz"


def _limit() -> float:
    text = os.environ.get("SHW_CACHE_MB", DEFAULT_MEGABYTES)
    try:
        return float(text) * 2**20
    except ValueError:
        _log.warning("SHW_CACHE_MB is %r, which is no number; using %d.", text, DEFAULT_MEGABYTES)
        return DEFAULT_MEGABYTES * 2**20


def _packed(null: xr.Dataset) -> bytes:
    about = {"attrs": null.attrs, "dims": {name: variable.dims for name, variable in null.variables.items()}}
    arrays = [variable.values for variable in null.variables.values()]
    np.savez(buffer := io.BytesIO(), *arrays, about=json.dumps(about, default=np.generic.item))
    return buffer.getvalue()


def _unpacked(content: bytes) -> xr.Dataset:
    with np.load(io.BytesIO(content)) as arrays:
        about = json.loads(arrays["about"].item())
        numbered = enumerate(about["dims"].items())
        variables = {name: (dims, arrays[f"arr_{at}"]) for at, (name, dims) in numbered}
    return as_null(xr.Dataset(variables, attrs=about["attrs"]))


def read(path: Path) -> bytes | None:
    """Read an entry and mark it as used, or give None if there is none or it is damaged."""
    if (content := storage.read_sealed(path)) is not None:
        with contextlib.suppress(OSError):
            os.utime(path)
    return content


def get(job: Job) -> xr.Dataset | None:
    """Read a job's cached null, or give None if there is none or it is damaged."""
    content = read(path_of(job.key)) if job.repeatable else None
    if content is None:
        return None
    try:
        return _unpacked(content).assign_attrs(described(job))  # the same skies may have had other names
    except (ValueError, KeyError):  # written by a later release that shares this cache
        return None


def put(job: Job, null: xr.Dataset) -> bool:
    """Store a null, and tell whether that worked. A failure costs only time, so it is just a warning."""
    return not job.repeatable or write(path_of(job.key), _packed(null), "null")


def write(path: Path, content: bytes, what: str) -> bool:
    """Write an entry, make room for it, and tell whether that worked."""
    try:
        storage.write_sealed(path, content)
    except OSError as error:
        _log.warning("Cannot cache the %s (%s); the result is not affected.", what, error.strerror)
        return False
    entries = []
    for entry in path.parent.iterdir():
        with contextlib.suppress(OSError):  # another process may be evicting too
            entries.append((entry.stat().st_mtime, entry.stat().st_size, entry))
    room = _limit()
    for _, size, entry in sorted(entries, reverse=True):
        room -= size
        if room < 0:
            with contextlib.suppress(OSError):
                entry.unlink()
    return True
