"""Finished nulls on disk. The cache is bounded, and the least recently used entries go first."""

import contextlib
import logging
import os
from pathlib import Path

import xarray as xr

from ..base.advice import ShwError
from ..files import storage
from ..simulation.job import Job
from . import netcdf

DEFAULT_MEGABYTES = 500

_log = logging.getLogger("shw")


def _path(job: Job) -> Path:
    return storage.cache_folder() / "nulls" / f"{job.key}.nc"


def _limit() -> float:
    text = os.environ.get("SHW_CACHE_MB", DEFAULT_MEGABYTES)
    try:
        return float(text) * 2**20
    except ValueError:
        _log.warning("SHW_CACHE_MB is %r, which is no number; using %d.", text, DEFAULT_MEGABYTES)
        return DEFAULT_MEGABYTES * 2**20


def get(job: Job) -> xr.Dataset | None:
    """The cached null, or None if there is none or it is damaged."""
    path = _path(job)
    content = storage.read_sealed(path)
    if content is None:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    try:
        return netcdf.from_bytes(content, path.name)
    except ShwError:  # written by a later release that shares this cache
        return None


def put(job: Job, null: xr.Dataset) -> bool:
    """Store a null. A cache that cannot be written costs only time, so that is a warning."""
    path = _path(job)
    try:
        storage.write_sealed(path, netcdf.to_bytes(null))
    except OSError as error:
        _log.warning("Cannot cache the null (%s); the result is not affected.", error.strerror)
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
