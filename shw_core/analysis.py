"""The whole test in one call."""

from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from .base.progress import shown
from .families import either
from .inference.comparison import judge
from .model.model import Model
from .nulls import find_nulls
from .planning import Plan
from .results.joint import JointResult
from .sky import measure
from .sky.sky import Sky, check_sky


def analyse(
    sky: Sky,
    model: Model | None = None,
    *,
    n: int | None = None,
    angles: ArrayLike | None = None,
    seed: int = 0,
    average: bool = False,
    family: Any = None,
    wavelet: Any = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    **options: Any,
) -> Any:
    """Test a sky: a `Result`, or a `JointResult` for several families. The options are `simulate`'s.

    The null comes from the package or the cache if either has it. Otherwise it is simulated and cached.
    """
    plan = Plan(check_sky(sky, "analyse"), either(family, wavelet), options, angles, average, progress)
    measured, jobs = plan.measure(), plan.jobs(model, n, seed)
    with shown("Averaging over angles", progress):
        averaged = {
            job: measure.averaged(sky, measured[job.family.name], job.family) for job in jobs if job.average
        }
    nulls, results = find_nulls(jobs, workers=workers, scheduler=scheduler, progress=progress), {}
    with shown("Checking the result", progress):
        for job, null in zip(jobs, nulls, strict=True):
            result = judge(sky, null, measured[job.family.name], averaged.get(job), job.model, job.family)
            results[job.family.name] = replace(
                result, notes=tuple(dict.fromkeys((*result.notes, *job.source.notes)))
            )
    return JointResult(results, plan.left_out) if plan.several else results[jobs[0].family.name]
