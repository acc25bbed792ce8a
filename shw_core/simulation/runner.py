"""Running a job from its start, or from its checkpoint, to the records of all its skies."""

import logging
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base import limits
from ..sphere.grid import Array
from .checkpoint import Checkpoint
from .job import Job

# Called after every batch with the records so far. It stops the run by raising.
Watcher = Callable[[Array], None]

_log = logging.getLogger("shw")


def run(
    job: Job,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    watcher: Watcher | None = None,
) -> Array:
    """The records of all the job's skies, in order."""
    from . import backends

    if workers is not None:
        limits.check_whole("The number of workers", workers, 1, limits.MAX_WORKERS)
    records, missing = np.empty(job.n, job.record), set(job.batches)

    def put(index: int, batch: Array) -> None:
        skies = job.skies_of(index)
        records[skies.start : skies.stop] = batch
        missing.discard(index)

    for index, batch in checkpoint.read() if checkpoint else ():
        put(index, batch)
    done = job.n - sum(len(job.skies_of(index)) for index in missing)
    if done:
        _log.warning("Resuming from a checkpoint with %s of %s skies.", f"{done:,}", f"{job.n:,}")
    if scheduler is None:
        source = backends.on_threads(job, sorted(missing), workers)
    else:
        source = backends.on_dask(job, sorted(missing), scheduler)
    whole = 0  # batches before the first gap
    try:
        with closing(source), progress_bar("Simulating", job.n, progress, done) as bar:
            for index, batch in source:
                put(index, batch)
                bar.update(len(batch))
                if checkpoint:
                    checkpoint.add(index, batch)
                if watcher:
                    while whole in job.batches and whole not in missing:
                        whole += 1
                    watcher(records[: whole * job.batch_size])
    finally:
        if checkpoint:
            checkpoint.flush()
    return records


def progress_bar(title: str, total: int, shown: bool, done: int = 0) -> tqdm:
    return tqdm(
        desc=title, total=total, initial=done, unit=" skies", disable=not shown, mininterval=0.5, leave=False
    )
