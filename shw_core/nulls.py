"""Getting a null: from the package, from the cache, or by simulating it."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from .families import either
from .files import check_output
from .inference import bundled, cache, joint_null
from .inference.netcdf import save_null
from .inference.null import build_null
from .model.model import Model
from .planning import Plan
from .simulation import runner
from .simulation.checkpoint import Checkpoint
from .simulation.job import Job
from .simulation.runs import Run
from .sky.sky import Sky, check_sky, sources_of


def stored_null(job: Job) -> xr.Dataset | None:
    """The job's null from the package or the cache, if either has it."""
    null = bundled.matching_null(job)
    return cache.get(job) if null is None else null


def find_nulls(jobs: Sequence[Job], **options: Any) -> list[xr.Dataset]:
    """Each job's stored null, or else a new one, which is cached. `options` go to `run_together`."""
    found = {job: null for job in jobs if (null := stored_null(job)) is not None}
    if missing := tuple(job for job in jobs if job not in found):
        checkpoint = Checkpoint(run := Run(missing))
        records = runner.run_together(run, checkpoint=checkpoint, **options)
        found |= {job: build_null(job, records[job.family.name]) for job in missing}
        if all([cache.put(job, found[job]) for job in missing]):  # noqa: C419 (each is to be put)
            checkpoint.clear()
    return [found[job] for job in jobs]


def simulate(
    sky: Sky,
    model: Model | None = None,
    *,
    n: int | None = None,
    angles: ArrayLike | None = None,
    seed: int = 0,
    average: bool = False,
    family: Any = None,
    wavelet: Any = None,
    keep_samples: bool = False,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    **options: Any,
) -> xr.Dataset:
    """Make `n` skies, pass them through the same steps as `sky`, and return the null.

    `model` defaults to `make_model(sky)`. `n` is all of the user's own simulations; or 10,000 drawn skies,
    and fewer with a note where each must be drawn on a fine grid. `angles`, `family` and its `options` are
    those     of `statistics`; a list of families, or "all", measures the same skies and gives one null for
    the joint     test. `average` adds the statistics averaged over all angles about the pole, and
    `keep_samples` every raw     value. `output` saves the null before its checkpoint is removed. `scheduler`
    is a Dask address or client.     The     seed alone fixes the result, whatever runs it.
    """
    if output is not None:
        check_output(output, sources_of(check_sky(sky, "simulate"), model))
    plan = Plan(check_sky(sky, "simulate"), either(family, wavelet), options, angles, average, progress)
    plan.measure(glance=True)
    jobs = plan.jobs(model, n, seed)
    for note in (*jobs[0].source.notes, *joint_null.left_out_notes(plan.left_out)) if progress else ():
        logging.getLogger("shw").warning(note)
    checkpoint = Checkpoint(run := Run(tuple(jobs)))
    records = runner.run_together(
        run, workers=workers, scheduler=scheduler, progress=progress, checkpoint=checkpoint
    )
    nulls = [build_null(job, records[job.family.name], keep_samples=keep_samples) for job in jobs]
    null = joint_null.joined(nulls, plan.left_out) if plan.several else nulls[0]
    if output is not None:
        save_null(null, output)
    checkpoint.clear()
    return null
