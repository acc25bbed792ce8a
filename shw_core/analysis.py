"""The whole test in one call."""

from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from . import limits, measure
from .comparison import Result, judge
from .job import make_job
from .model import Model
from .modelling import make_model
from .null import at_angles
from .simulation import find_null
from .sky import Sky


def analyse(
    sky: Sky,
    model: Model | None = None,
    *,
    n: int = limits.DEFAULT_SKIES,
    angles: ArrayLike = limits.PAPER_ANGLES,
    seed: int = 0,
    average: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Result:
    """Test a sky for Gaussianity. The options are those of `simulate`.

    The null comes from the package or the cache if either has it. Otherwise it is simulated and cached.
    """
    measured = measure.testable(sky, angles)
    model = model or make_model(sky)
    job = make_job(sky, model, n, angles, seed, average)
    null = at_angles(find_null(job, sky, workers=workers, scheduler=scheduler, progress=progress), job.angles)
    result = judge(sky, null, measured, measure.averaged(sky, measured) if job.average else None)
    return replace(result, notes=(*result.notes, *model.notes))
