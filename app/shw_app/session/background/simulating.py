"""Simulating nulls in the background. Each sky is drawn once, for all the families that need it."""

import time
from collections.abc import Callable, Sequence

import xarray as xr

from shw_core import nulls, simulation
from shw_core.base import cores
from shw_core.inference import cache
from shw_core.inference.null import build_null
from shw_core.sphere import Array

from ..request.choice import blamed
from .tasks import SIMULATING, Task

_FIRST_ENVELOPES = 200  # the fewest skies that fix a 99% envelope
_REPORT_EVERY = 0.3  # seconds

Nulls = dict[simulation.Job, xr.Dataset]


def workers() -> int:
    """Each job's share of the cores."""
    return max(1, cores() // SIMULATING.threads)


def simulate(
    jobs: Sequence[simulation.Job],
    task: Task,
    progress: Callable[[int], None],
    draft: Callable[[Array], None] | None = None,
) -> Nulls:
    """`draft` is called in the work's own thread, with ever more of the run's records."""
    with blamed(type(job.family) for job in jobs):
        # Another visitor may have finished one while this one waited.
        found = {job: null for job in jobs if (null := nulls.stored_null(job)) is not None}
        if missing := tuple(job for job in jobs if job not in found):
            records = _records(simulation.Run(missing), task, progress, draft)
            for job in missing:
                found[job] = build_null(job, records[job.family.name])
                cache.put(job, found[job])
    return {job: found[job] for job in jobs}


def _records(
    run: simulation.Run, task: Task, progress: Callable[[int], None], draft: Callable[[Array], None] | None
) -> Array:
    next_draft, next_report = _FIRST_ENVELOPES, 0.0

    def watcher(records: Array) -> None:
        nonlocal next_draft, next_report
        task.check()
        if time.monotonic() >= next_report:
            task.send(progress, len(records))
            next_report = time.monotonic() + _REPORT_EVERY
        if draft and next_draft <= len(records) < 0.8 * run.n:
            draft(records)
            next_draft = 2 * len(records)

    return simulation.run_together(run, workers=workers(), watcher=watcher)
