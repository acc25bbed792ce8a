"""Getting a null: from the package, from the cache, or by simulating it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from .families import either
from .files import check_output
from .inference import bundled, cache, joint_null
from .inference.null import build_null
from .inference.null_file import save_null
from .model.model import Model
from .planning import Plan, model_for, plan_for, sky_for
from .request import Execution, Families, Progress, Request, Sampling, Scheduler
from .results.joint import left_out_findings
from .results.result import Result
from .simulation import runner
from .simulation.checkpoint import Checkpoint
from .simulation.job import Job
from .simulation.runs import Run
from .sky.measure import Measurement
from .sky.sky import Sky, check_sky, sources_of
from .sphere.grid import Array
from .sphere.orientations import Rotations


class NotSimulated(Exception):
    """A null is neither bundled nor cached, and simulating was not allowed. The sky is measured already."""

    def __init__(self, measurements: Mapping[str, Measurement]) -> None:
        self.measurements = measurements


def stored_null(job: Job) -> xr.Dataset | None:
    """Get the job's null from the package or the cache, if either has it."""
    null = bundled.matching_null(job)
    return cache.get(job) if null is None else null


def _simulated(
    run: Run, execution: Execution, keep_samples: bool, watcher: runner.Watcher | None = None
) -> dict[str, xr.Dataset]:
    records = runner.simulate_run(
        run,
        workers=execution.workers,
        scheduler=execution.scheduler,
        progress=execution.progress,
        checkpoint=Checkpoint(run) if execution.checkpoints else None,
        watcher=watcher,
    )
    return {
        job.family.name: build_null(job, records[job.family.name], keep_samples=keep_samples)
        for job in run.jobs
    }


def find_nulls(
    jobs: Sequence[Job],
    execution: Execution,
    keep_samples: bool = False,
    measurements: Mapping[str, Measurement] | None = None,
    result_of: Callable[[Measurement, xr.Dataset], Result] | None = None,
) -> dict[str, xr.Dataset]:
    """Get each job's stored null, or else simulate and cache a new one. They are keyed by family.

    With `measurements` and `result_of`, the execution's watcher can ask for provisional results.
    """
    stored = {job.family.name: None if keep_samples else stored_null(job) for job in jobs}
    missing = {job.family.name: job for job in jobs if stored[job.family.name] is None}
    if missing and not execution.simulates:
        raise NotSimulated(measurements or {})

    def watcher(records: Array) -> None:
        def provisional(name: str) -> Result | None:
            if not (measurements and result_of and name in missing):
                return None
            return result_of(measurements[name], build_null(missing[name], records[name]))

        assert execution.watcher
        execution.watcher(Progress(len(records), jobs[0].n, provisional))

    new: dict[str, xr.Dataset] = {}
    if missing:
        run = Run(tuple(missing.values()))
        new = _simulated(run, execution, keep_samples, execution.watcher and watcher)
        cached = [cache.put(missing[name], new[name].drop_vars("samples", errors="ignore")) for name in new]
        if all(cached) and execution.checkpoints:
            Checkpoint(run).clear()
    return {name: new[name] if null is None else null for name, null in stored.items()}


def log_findings(plan: Plan, job: Job) -> None:
    """Log the notes on a job's skies and on the families left out, for a command that gives no Result."""
    for finding in (*job.source.findings, *left_out_findings(plan.left_out)):
        logging.getLogger("shw").warning(finding.message)


def simulate(
    sky: Sky,
    model: Model | None = None,
    *,
    n: int | None = None,
    angles: ArrayLike | None = None,
    orientations: "Rotations | None" = None,
    seed: int = 0,
    average: bool = False,
    family: Families | None = None,
    wavelet: Families | None = None,
    keep_samples: bool = False,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    **options: Any,
) -> xr.Dataset:
    """Simulate skies, pass each through the steps that a sky took, and gather their statistics.

    Parameters
    ----------
    sky
        The sky whose grid, mask and steps the simulated ones get.
    model, n, angles, orientations, seed, average, family, wavelet, workers, scheduler, progress, **options
        As in `analyse`.
    keep_samples
        Whether the null keeps every simulated value, beside their summaries.
    output
        A file in which to store the null, before the run's checkpoint is removed.

    Returns
    -------
    xarray.Dataset
        The null, for `compare`, `envelopes` or `save_null`. That of several families is one dataset.

    Examples
    --------
    >>> sky = shw.load_sky("gaussian", nside=16)
    >>> null = shw.simulate(sky, n=200, progress=False)
    >>> null["mean"].dims
    ('angle', 'statistic', 'j', 'm')
    """
    sampling = Sampling(n, angles, seed, average, keep_samples, orientations)
    request = Request(check_sky(sky, "simulate"), model, either(family, wavelet), options, sampling)
    if output is not None:
        check_output(output, sources_of(sky, model))
    return run_simulation(request, Execution(workers, scheduler, progress), output)


def run_simulation(request: Request, execution: Execution, output: str | Path | None) -> xr.Dataset:
    """Simulate a request's null afresh, and store it in `output` if that is given."""
    sky = sky_for(request)
    plan, model = plan_for(sky, request), model_for(sky, request, execution.progress)
    plan.check(sky, model, execution.progress)
    run = Run(tuple(plan.jobs(sky, model, request.sampling)))
    if execution.progress:
        log_findings(plan, run.jobs[0])
    nulls = list(_simulated(run, execution, request.sampling.keep_samples).values())
    null = joint_null.joined(nulls, plan.left_out) if plan.several else nulls[0]
    if output is not None:
        save_null(null, output)
    Checkpoint(run).clear()
    return null
