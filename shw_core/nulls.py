"""Getting a null: from the package, from the cache, or by simulating it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr
from numpy.typing import ArrayLike

from .base import limits
from .base.progress import shown
from .families import either
from .files import check_output
from .findings import Finding
from .inference import band_powers, bundled, cache, joint_null
from .inference.null import build_null
from .inference.null_file import save_null
from .inference.slices import narrowed
from .model.model import Model
from .planning import Plan, Prepared, model_for, plan_for, sky_for
from .request import Execution, Families, Progress, Request, Sampling, Scheduler
from .results.joint import left_out_findings
from .results.result import Result
from .simulation import runner
from .simulation.checkpoint import Checkpoint, clear_abandoned
from .simulation.job import Job
from .simulation.runs import Run
from .sky.measure import Measurement
from .sky.sky import Sky, check_sky, sources_of
from .sphere.grid import Array
from .sphere.orientations import Rotations

ResultOf = Callable[[Measurement, xr.Dataset], Result]


class NotSimulated(Exception):
    """A null is neither bundled nor cached, and simulating was not allowed. The sky is measured already."""

    def __init__(self, measurements: Mapping[str, Measurement]) -> None:
        self.measurements = measurements


def stored_null(job: Job) -> xr.Dataset | None:
    """Get the job's null from the package or the cache, if either has it."""
    null = bundled.matching_null(job)
    return cache.get(job) if null is None else null


class Stage(NamedTuple):
    """A run's place among several of the same skies, each of which takes up the checkpoint of the last."""

    skies_before: int = 0
    is_last: bool = True


_ALONE = Stage()


def _simulated(
    run: Run,
    execution: Execution,
    keep_samples: bool,
    watcher: runner.Watcher | None = None,
    stage: Stage = _ALONE,
) -> dict[str, xr.Dataset]:
    records = runner.simulate_run(
        run,
        workers=execution.workers,
        scheduler=execution.scheduler,
        progress=execution.progress,
        checkpoint=Checkpoint(run) if execution.checkpoints else None,
        watcher=watcher,
        expected=stage.skies_before if stage.is_last else run.n,
    )
    with shown("Summarising the skies", execution.progress):
        powers = band_powers.attribute(run.jobs[0])
        return {
            job.family.name: build_null(
                job, records[job.family.name], keep_samples=keep_samples
            ).assign_attrs(powers)
            for job in run.jobs
        }


def find_nulls(
    jobs: Sequence[Job],
    execution: Execution,
    keep_samples: bool = False,
    measurements: Mapping[str, Measurement] | None = None,
    result_of: ResultOf | None = None,
    stage: Stage = _ALONE,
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
        new = _simulated(run, execution, keep_samples, execution.watcher and watcher, stage)
        cached = [cache.put(missing[name], new[name].drop_vars("samples", errors="ignore")) for name in new]
        if all(cached) and execution.checkpoints and stage.is_last:
            Checkpoint(run).clear()
        clear_abandoned()
    return {name: new[name] if null is None else null for name, null in stored.items()}


class Nulls:
    """The nulls that serve a prepared test, with any number of skies. Each is found once, and then kept."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self.model = prepared, prepared.model
        self._found: dict[int, dict[str, xr.Dataset]] = {}

    def _jobs(self, n: Any) -> list[Job]:
        request, sky, model, plan, _ = self._prepared
        return plan.jobs(sky, model, replace(request.sampling, n=n))

    @cached_property
    def _whole(self) -> list[Job]:
        asked = self._prepared.request.sampling.n
        return self._jobs(None if asked == limits.AUTO else asked)

    @property
    def most(self) -> int:
        """The number of skies in the whole run."""
        return self._whole[0].n

    @property
    def _need_samples(self) -> bool:
        request = self._prepared.request
        return request.sampling.keep_samples or bool(request.select)

    @property
    def are_bundled(self) -> bool:
        return not self._need_samples and all(bundled.matching_null(job) is not None for job in self._whole)

    def _selected(self, nulls: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
        request, _, _, plan, _ = self._prepared
        if not request.select:
            return nulls
        return {name: narrowed(nulls[name], plan.entries[name].family, plan.chosen[name]) for name in nulls}

    @cached_property
    def _given(self) -> dict[str, xr.Dataset]:
        entries = self._prepared.plan.entries.items()
        return self._selected({name: entry.null for name, entry in entries if entry.null is not None})

    def _find(
        self, n: int, execution: Execution, result_of: ResultOf | None, samples: bool
    ) -> dict[str, xr.Dataset]:
        jobs = self._whole if n == self.most else self._jobs(n)
        stage = Stage(max(self._found, default=0), n == self.most and samples == self._need_samples)
        nulls = find_nulls(jobs, execution, samples, self._prepared.measurements, result_of, stage)
        self._found[n] = self._selected(nulls)
        return self._found[n]

    def of(
        self, n: int | None, execution: Execution, result_of: ResultOf | None = None
    ) -> dict[str, xr.Dataset]:
        """Get each family's null of n skies, or of all. `result_of` gives a watcher provisional results."""
        if self._given:
            return self._given
        return self._found.get(n := n or self.most) or self._find(n, execution, result_of, self._need_samples)

    def sample(self, n: int, execution: Execution) -> dict[str, xr.Dataset]:
        """Get nulls of at most n skies with every value kept; or the given nulls, whatever they keep."""
        return self._given or self._find(min(n, self.most), execution, None, True)


def log_findings(plan: Plan, job: Job, *others: Finding) -> None:
    """Log the notes on a job's skies and on the families left out, for a command that gives no Result."""
    for finding in (*job.source.findings, *left_out_findings(plan.left_out), *others):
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
    clear_abandoned()
    return null
