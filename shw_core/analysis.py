"""The public ways into the pipeline: `analyse` and `compare`."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

import xarray as xr
from numpy.typing import ArrayLike

from .base.advice import Option, ShwError
from .families import either
from .files import check_output
from .inference.null_file import as_null, save_null
from .inputs.keywords import SkyRequest
from .maps import listed_maps, run_maps
from .model.model import Model
from .pipeline import run
from .request import Execution, Families, Request, Sampling, Scheduler
from .results.joint import JointResult
from .results.maps import SetResult
from .results.result import Result
from .selection import Select
from .sky.sky import Sky, check_sky, sources_of
from .sphere.orientations import Rotations


@overload
def analyse(sky: Sky, model: Model | None = None, **options: Any) -> Result | JointResult: ...
@overload
def analyse(sky: Iterable[Sky], model: Model | None = None, **options: Any) -> SetResult: ...
def analyse(
    sky: Sky | Iterable[Sky],
    model: Model | None = None,
    *,
    n: int | Literal["auto"] | None = None,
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
) -> Result | JointResult | SetResult:
    """Test a sky, or many, against simulated ones.

    The null comes from the package or the cache if either has it. Otherwise it is simulated and cached.

    Parameters
    ----------
    sky
        From `load_sky`. Many, as a list or from `load_skies`, are tested one by one and then as a set. Those
        that can share a null do, and one that fails does not stop the others.
    model
        From `make_model`. The default is a named sky's own, and for any other a spectrum fitted to it.
    n
        The number of skies. The default is 10,000, or fewer with a note where each must be drawn on a fine
        grid; or all of your own simulations. ``"auto"`` stops short of that once the verdict is settled.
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
    Result, JointResult or SetResult
        The second if several families were asked for, and the third for many skies.

    Examples
    --------
    >>> result = shw.analyse(shw.load_sky("wmap-masked"), family="hat")
    >>> round(result.global_p, 2), str(result.conclusion)
    (0.41, 'consistent')
    """
    sampling = Sampling(n, angles, seed, average, keep_samples, orientations)
    request = Request(SkyRequest(), model, either(family, wavelet), options, sampling, select=select)
    execution = Execution(workers, scheduler, progress)
    if listed := listed_maps(sky, "analyse"):
        if keep_samples or output is not None:
            option = Option("keep_samples" if keep_samples else "output")
            raise ShwError("A test of many skies keeps no null, so leave out ", option, ". Use simulate.")
        return run_maps(request, *listed, execution)
    sky = check_sky(sky, "analyse")
    if output is not None:
        check_output(output, sources_of(sky, model))
    result = run(replace(request, sky=sky), execution)
    if output is not None:
        save_null(result.null, output)
    return result


@overload
def compare(
    sky: Sky, null: xr.Dataset, angles: ArrayLike | None = None, **options: Any
) -> Result | JointResult: ...
@overload
def compare(
    sky: Iterable[Sky], null: xr.Dataset, angles: ArrayLike | None = None, **options: Any
) -> SetResult: ...
def compare(  # type: ignore[misc]
    sky: Sky | Iterable[Sky],
    null: xr.Dataset,
    angles: ArrayLike | None = None,
    *,
    family: Families | None = None,
    select: Select | None = None,
) -> Result | JointResult | SetResult:
    """Test a sky, or many, against a null that you hold.

    Parameters
    ----------
    sky
        From `load_sky`. The null is refused if its skies took other steps than this one. Many skies are as
        in `analyse`; their test as a set needs a null that has kept its samples.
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
    Result, JointResult or SetResult
        The second for several families, and the third for many skies.

    Examples
    --------
    >>> sky = shw.load_sky("wmap-masked")
    >>> null = shw.analyse(sky, angles=range(90)).null
    >>> shw.compare(sky, null, [0, 45]).n_statistics
    66
    """
    request = Request(
        SkyRequest(), None, family, {}, Sampling(angles=angles), null=as_null(null), select=select
    )
    if listed := listed_maps(sky, "compare"):
        return run_maps(request, *listed, Execution(progress=False))
    return run(replace(request, sky=check_sky(sky, "compare")), Execution(progress=False))
