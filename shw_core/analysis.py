"""The pipeline, from a request to a result. The command line, Python and the page all call `run`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .base.progress import shown
from .checks.results import check
from .checks.variance import is_fitted_to_another
from .families import either
from .files import check_output
from .findings import Severity
from .inference import averages
from .inference.comparison import compare_with_null
from .inference.null_file import as_null, save_null
from .inference.slices import is_selected, narrowed, selection_of
from .model.model import Model
from .nulls import find_nulls
from .planning import model_for, plan_for, sky_for
from .request import Execution, Families, Request, Sampling, Scheduler
from .results.joint import JointResult
from .results.result import Result
from .selection import Select
from .sky.injection import inject
from .sky.measure import Measurement
from .sky.sky import Sky, check_sky, sources_of
from .sphere.orientations import Rotations, turn_dim


def run(request: Request, execution: Execution) -> Result | JointResult:
    """Test a sky: load it, measure it, find its null, and compare the two."""
    sky = sky_for(request)
    plan = plan_for(sky, request)
    model = model_for(sky, request, execution.progress)
    if request.signal:
        sky = inject(sky, request.signal, request.amplitude, model=model)
    measurements = plan.measure(sky, model, execution.progress)

    if request.null is None:  # from the package, from the cache, or by simulating
        jobs = plan.jobs(sky, model, request.sampling)
        samples = request.sampling.keep_samples or bool(request.select)
        nulls = find_nulls(jobs, execution, samples, measurements, result_of)
    else:
        nulls = {name: entry.null for name, entry in plan.entries.items() if entry.null is not None}
    if request.select:
        nulls = {name: narrowed(nulls[name], plan.entries[name].family, plan.chosen[name]) for name in nulls}

    with shown("Checking the result", execution.progress):
        results = {name: result_of(measurements[name], null) for name, null in nulls.items()}
    return JointResult(results, plan.left_out) if plan.several else results.popitem()[1]


def result_of(measurement: Measurement, null: xr.Dataset) -> Result:
    """Compare one family's statistics with their null, and check that. The Result then concludes."""
    sky, model, family, table, averaged = measurement
    if selection := selection_of(null):
        table = table.assign(
            value=table["value"].where(np.broadcast_to(is_selected(family, selection), table["value"].shape))
        )
    comparison = compare_with_null(table, null)
    of_average = None
    if averaged is None and "average_order" in null and turn_dim(null) == "orientation":
        blank = table["value"].isel(orientation=0, drop=True)
        averaged = blank.copy(data=averages.of_fresh(table["value"].values[None], null, family)[0])
    if averaged is not None and not selection:
        of_average = compare_with_null(xr.Dataset({"value": averaged}), null, "average_")
    findings = check(measurement, null, comparison, of_average)

    if is_fitted_to_another(model, sky):
        model = replace(model, parts=("spectrum fitted to another map", *model.parts[1:]))
    result = Result(sky, null, *comparison, findings=findings, given_model=model, given_family=family)
    if of_average is None:
        return result
    doubts = tuple(finding for finding in findings if finding.severity != Severity.NOTE)
    return replace(result, average=replace(result, **of_average._asdict(), findings=doubts))


def analyse(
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
    select: Select | None = None,
    keep_samples: bool = False,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    **options: Any,
) -> Result | JointResult:
    """Test a sky against simulated ones.

    The null comes from the package or the cache if either has it. Otherwise it is simulated and cached.

    Parameters
    ----------
    sky
        From `load_sky`.
    model
        From `make_model`. The default is a named sky's own, and for any other a spectrum fitted to it.
    n
        The number of skies. The default is 10,000, or fewer with a note where each must be drawn on a fine
        grid; or all of your own simulations.
    angles
        The degrees by which each sky is turned. The default is the paper's 0, 30 and 60.
    orientations
        Any rotations, in place of the angles: as SciPy's `Rotation` objects, or a count for an even sample of
        all rotations. A count always gives the same sample, whatever the seed.
    seed
        The seed of the simulated skies. It alone fixes them, whatever runs the simulation.
    average
        Whether to add a test of the statistics averaged over the `orientations`, or else over all angles
        about the pole.
    family, wavelet
        The family, under its present name or its older one, as in `statistics`. A list, or ``"all"``, tests
        several on the same skies.
    select
        The statistics to test, as labels by dimension: ``{"statistic": "kurtosis", "j": [2, 3]}``. The global
        p is then of those alone, and the others are NaN in the result's table. The skies are simulated
        afresh, and the result's null keeps the selected samples.
    keep_samples
        Whether the result's null keeps every simulated value. The skies are then always simulated afresh.
    output
        A file in which to store the null.
    workers
        The number of threads. The default is every core, within a memory budget.
    scheduler
        The address of a Dask scheduler, or a ``distributed.Client``, on which to simulate.
    progress
        Whether to show progress bars.
    **options
        The families' own, as in `statistics`. One goes to every family that has it, or as ``"hat.scales"``
        to one alone.

    Returns
    -------
    Result or JointResult
        The latter if several families were asked for.

    Examples
    --------
    >>> result = shw.analyse(shw.load_sky("wmap-masked"), family="hat")
    >>> round(result.global_p, 2), str(result.conclusion)
    (0.41, 'consistent')
    """
    sampling = Sampling(n, angles, seed, average, keep_samples, orientations)
    request = Request(
        check_sky(sky, "analyse"), model, either(family, wavelet), options, sampling, select=select
    )
    if output is not None:
        check_output(output, sources_of(sky, model))
    result = run(request, Execution(workers, scheduler, progress))
    if output is not None:
        save_null(result.null, output)
    return result


def compare(
    sky: Sky,
    null: xr.Dataset,
    angles: ArrayLike | None = None,
    *,
    family: Families | None = None,
    select: Select | None = None,
) -> Result | JointResult:
    """Test a sky against a null that you hold.

    Parameters
    ----------
    sky
        From `load_sky`. The null is refused if its skies took other steps than this one.
    null
        From `simulate` or `load_null`.
    angles
        Some of the null's angles. The default is all of its angles or orientations.
    family
        One of the null's families, or a list of some. The default is all of them.
    select
        As in `analyse`. The null must have kept its samples.

    Returns
    -------
    Result or JointResult
        The latter for several families.

    Examples
    --------
    >>> sky = shw.load_sky("wmap-masked")
    >>> null = shw.analyse(sky, angles=range(90)).null
    >>> shw.compare(sky, null, [0, 45]).n_statistics
    66
    """
    request = Request(
        check_sky(sky, "compare"),
        family=family,
        sampling=Sampling(angles=angles),
        null=as_null(null),
        select=select,
    )
    return run(request, Execution(progress=False))
