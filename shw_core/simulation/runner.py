"""Running a job from start, or from its checkpoint, to a finished null."""

import logging
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from tqdm import tqdm

from . import bundled, cache, limits, storage
from .checkpoint import Checkpoint
from .grid import Array
from .job import Job, make_job
from .measure import statistics, testable
from .model import Model
from .modelling import make_model
from .netcdf import save_null
from .null import build_null
from .sky import Sky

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
    from .engine import backends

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


def stored_null(job: Job, sky: Sky) -> xr.Dataset | None:
    """The job's null from the package or the cache, if either has it."""
    null = bundled.matching_null(job, sky)
    return cache.get(job) if null is None else null


def find_null(job: Job, sky: Sky, **options: Any) -> xr.Dataset:
    """A stored null, or else a new one, which is cached. `options` go to `run`."""
    null = stored_null(job, sky)
    if null is None:
        checkpoint = Checkpoint(job)
        null = build_null(job, run(job, checkpoint=checkpoint, **options))
        if cache.put(job, null):
            checkpoint.clear()
    return null


def simulate(
    sky: Sky,
    model: Model | None = None,
    *,
    n: int = limits.DEFAULT_SKIES,
    angles: ArrayLike = limits.PAPER_ANGLES,
    seed: int = 0,
    average: bool = False,
    keep_samples: bool = False,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> xr.Dataset:
    """Simulate `n` Gaussian skies, pass them through the same steps as `sky`, and return the null.

    `model` defaults to `make_model(sky)`. `average` adds the statistics averaged over all angles about
    the pole, and `keep_samples` every raw value. `output` saves the null before its checkpoint is removed.
    `scheduler` is a Dask address or client. The seed alone fixes the result, whatever runs it.
    """
    if output is not None:
        storage.check_writable(output)
    job = make_job(sky, model or make_model(sky), n, angles, seed, average)
    if statistics(sky, job.angles[0])["value"].isnull().all():  # one angle nearly always settles it
        testable(sky, job.angles)
    checkpoint = Checkpoint(job)
    records = run(job, workers=workers, scheduler=scheduler, progress=progress, checkpoint=checkpoint)
    null = build_null(job, records, keep_samples=keep_samples)
    if output is not None:
        save_null(null, output)
    checkpoint.clear()
    return null
