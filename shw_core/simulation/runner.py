"""Running jobs from their start, or from a checkpoint, to the records of all their skies."""

import logging
import threading
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np
from tqdm import tqdm

from ..base.progress import bar as drawn_bar
from ..sphere.grid import Array
from .checkpoint import Checkpoint
from .job import Job
from .runs import Run

# Called after every batch with the records so far. It stops the run by raising.
Watcher = Callable[[Array], None]

_log = logging.getLogger("shw")


def simulate_run(
    run: Run,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    watcher: Watcher | None = None,
    expected: int = 0,
) -> Array:
    """Simulate the skies of a run that its checkpoint lacks, and give the records of all of them in order.

    If the checkpoint holds more skies than are `expected`, the log says so.
    """
    from . import backends, cluster  # they load numba

    records, missing = np.empty(run.n, run.record), set(run.batches)

    def put(index: int, batch: Array) -> None:
        skies = run.skies_of(index)
        records[skies.start : skies.stop] = batch
        missing.discard(index)

    for index, batch in checkpoint.read() if checkpoint else ():
        put(index, batch)
    done = run.n - sum(len(run.skies_of(index)) for index in missing)
    if done > expected:
        _log.warning("Resuming from a checkpoint with %s of %s skies.", f"{done:,}", f"{run.n:,}")
    if not missing:
        run.source.check(records[run.jobs[0].family.name])
        return records
    whole, bar, lock = 0, progress_bar("Simulating", run.n, progress, done), threading.Lock()

    def tell(skies: float) -> None:
        with lock:
            bar.update(min(skies, run.n - bar.n) if progress else 0)

    if scheduler is None:
        finished = backends.on_threads(run, sorted(missing), workers, tell)
    else:
        finished = cluster.on_dask(run, sorted(missing), scheduler)
    try:
        with bar, closing(finished):
            for index, batch in finished:
                put(index, batch)
                if scheduler is not None:
                    tell(len(batch))
                if checkpoint:
                    checkpoint.add(index, batch)
                if watcher:
                    while whole in run.batches and whole not in missing:  # those before the first gap
                        whole += 1
                    watcher(records[: whole * run.batch_size])
    finally:
        if checkpoint:
            checkpoint.flush()
    run.source.check(records[run.jobs[0].family.name])
    return records


def run(job: Job, *, watcher: Watcher | None = None, **options: Any) -> Array:
    """Simulate one job, and give its records. `options` go to `simulate_run`."""
    name = job.family.name
    records = simulate_run(Run((job,)), watcher=watcher and (lambda so_far: watcher(so_far[name])), **options)
    return records[name]


def progress_bar(title: str, total: int, shown: bool, done: int = 0) -> tqdm:
    layout = "{l_bar}{bar}| {n:,.0f}/{total:,} [{elapsed}<{remaining}, {rate_fmt}]"
    looks: dict[str, Any] = {"unit": " skies", "bar_format": layout, "leave": False}
    pace: dict[str, Any] = {"mininterval": 0.5, "miniters": 0, "smoothing": 0.05}
    return drawn_bar(desc=title, total=total, initial=done, disable=not shown, **looks, **pace)
