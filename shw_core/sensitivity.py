"""From a request to the power of its tests."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import families
from .base import display, limits
from .base.advice import Option, ShwError
from .inference.power import measure_power
from .model.model import Model
from .model.signals import Signal, Templates, as_signal, check_amplitude
from .nulls import find_nulls, log_findings
from .planning import model_for, plan_for, sky_for
from .request import Execution, Families, Request, Sampling, Scheduler
from .simulation.job import make_job
from .simulation.runner import progress_bar
from .sky.sky import Sky, check_sky
from .sphere.grid import Array
from .sphere.orientations import Orientations, Rotations
from .sphere.rotation import POLE, check_angles

if TYPE_CHECKING:
    import holoviews as hv

DEFAULT_TRIALS = 1000
MAX_AMPLITUDES = 64


def _check_amplitudes(kind: str, amplitudes: Any) -> Array:
    listed = amplitudes if isinstance(amplitudes, list | tuple) else np.ravel(amplitudes)
    values = np.unique([check_amplitude(kind, amplitude) for amplitude in listed])
    if not 1 <= values.size <= MAX_AMPLITUDES:
        raise ShwError(f"Give from 1 to {MAX_AMPLITUDES} amplitudes, not {values.size}.")
    return values


def run_power(
    request: Request,
    execution: Execution,
    amplitudes: ArrayLike,
    trials: int | None,
    *,
    jointly: bool,
    refine: bool = False,
    watcher: Callable[[int, int], None] | None = None,
) -> xr.Dataset:
    """Measure the power of Haar and the request's families for its signal.

    `refine` is as in `power`. `watcher` hears how many trials are done, and the number of the pass over them.
    """
    assert request.signal
    sky, amplitudes = sky_for(request).without_injection, _check_amplitudes(request.signal.kind, amplitudes)
    if sky.axis != POLE:
        raise ShwError("Power is measured for turns about the pole; leave out ", Option("axis"), ".")
    chosen = () if request.sampling.angles is None else check_angles(request.sampling.angles)
    chosen = () if chosen == limits.PAPER_ANGLES else chosen
    tilts = (
        None if request.sampling.orientations is None else Orientations.asked(request.sampling.orientations)
    )

    wanted = families.listed(request.family or "haar")
    haar: list[Any] = [asked for asked in wanted if isinstance(asked, families.Haar) and asked.is_built_in()]
    haar = haar or ["haar"]
    others = [asked for asked in wanted if asked not in (*haar, "haar", families.Haar)]
    sampling = replace(request.sampling, angles=limits.EVERY_DEGREE + chosen, orientations=None)
    plan = plan_for(sky, replace(request, family=[*haar, *others], sampling=sampling))
    model = model_for(sky, request, execution.progress)
    approximated = Templates(request.signal, sky.footprint, model).findings  # or it refuses the model
    plan.check(sky, model, execution.progress)
    if "haar" in plan.left_out or (plan.left_out and not families.is_several(request.family)):
        raise ShwError(plan.left_out.get("haar") or plan.left_out.popitem()[1])
    for name, entry in list(plan.entries.items())[1:]:  # another family that turns has the paper's angles
        if entry.family.turns:
            plan.entries[name] = entry._replace(
                orientations=Orientations.about(POLE, limits.PAPER_ANGLES), average=False
            )

    jobs = plan.jobs(sky, model, sampling)
    first = jobs[0]
    tilted = tilts and make_job(sky, model, first.n, tilts, first.seed, True, first.family, first.source)
    trials = min(jobs[0].n, DEFAULT_TRIALS) if trials is None else trials
    limits.check_whole("The number of trials", trials, 1, limits.MAX_SKIES)
    if model.simulations and trials > jobs[0].n:
        raise ShwError(
            f"Each trial takes one of the {jobs[0].n:,} simulations, so give no more ", Option("trials"), "."
        )
    if execution.progress:
        log_findings(plan, jobs[0], *approximated)
    nulls = dict(zip(jobs, find_nulls(jobs, execution).values(), strict=True))
    if tilted:
        nulls[tilted] = find_nulls([tilted], execution)[first.family.name]
    with progress_bar("Trials", trials, execution.progress) as bar:

        def advance(done: int, number: int) -> None:
            bar.total = (number + 1) * trials
            bar.update(number * trials + done - bar.n)

        return measure_power(
            nulls,
            sky,
            request.signal,
            amplitudes,
            trials,
            chosen=chosen,
            jointly=jointly and len(jobs) > 1,
            refine=refine,
            workers=execution.workers,
            watcher=watcher or advance,
        )


def power(
    sky: Sky,
    signal: Signal | str,
    amplitudes: ArrayLike,
    *,
    model: Model | None = None,
    trials: int | None = None,
    refine: bool = False,
    n: int | None = None,
    angles: ArrayLike | None = None,
    orientations: "Rotations | None" = None,
    seed: int = 0,
    family: Families | None = None,
    wavelet: Families | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    **options: Any,
) -> xr.Dataset:
    """Measure how often each method detects a signal in simulated skies, at a global p of 5%.

    Parameters
    ----------
    sky
        The sky whose grid, mask and steps the simulated ones get.
    signal
        A `Signal`, or the name of its kind.
    amplitudes
        The amplitudes at which to try the signal, as in `inject`.
    trials
        The number of skies that carry the signal. The default is 1,000, or `n` if that is fewer.
    refine
        Whether to find the amplitude that each method needs for 95% power. The same trials are run at up to
        32 further amplitudes, until each curve passes 95% within a step of at most 10%.
    n
        The number of other skies, with no signal, that set the thresholds.
    angles
        Angles at which to try Haar too, as the approach ``"chosen"``.
    orientations
        A set of rotations, or a count as in `analyse`, at which to try Haar too. The approach ``"tilted"`` is
        the global test over them, and ``"tilted_average"`` that of their average.
    family, wavelet
        Families to set beside Haar: one, a list or ``"all"``. Several that are given as `family` also get
        their joint test, with Haar at the paper's angles.
    model, seed, workers, scheduler, progress, **options
        As in `analyse`.

    Returns
    -------
    xarray.Dataset
        ``power`` and its standard ``error``, by amplitude and approach. Haar's approaches are ``"single"``,
        ``"paper"``, ``"all"`` and ``"average"``, and ``"pixels"`` tests the plain pixels. ``response`` is the
        share of trials in which each of Haar's statistics is outside 99% at 0°.

        With `refine`, ``added`` is true of the further amplitudes, and three variables go by approach and by
        the ``sign`` of the amplitude. On the way out from 0, ``reached_95`` is the first amplitude with 95%
        power, or NaN if none has it, and ``missed_95`` is the last before that. ``amplitude_95`` is
        interpolated between the two, or NaN if they are more than 10% apart.

    Examples
    --------
    >>> sky = shw.load_sky("gaussian", nside=16)
    >>> curves = shw.power(sky, "spot", [5000], trials=16, n=100, progress=False)
    >>> curves["power"].sel(approach="paper").item()
    1.0
    """
    wanted, sampling = families.either(family, wavelet), Sampling(n, angles, seed, orientations=orientations)
    request = Request(check_sky(sky, "power"), model, wanted, options, sampling, as_signal(signal))
    execution = Execution(workers, scheduler, progress)
    jointly = families.is_several(family)
    return run_power(request, execution, amplitudes, trials, jointly=jointly, refine=refine)


def plot_power(found: xr.Dataset, *, title: str | None = None) -> "hv.Overlay":
    """Draw the curves that `power` measured.

    Parameters
    ----------
    found
        The result of `power`.
    title
        A title in place of the usual one.

    Returns
    -------
    holoviews.Overlay
    """
    return display.plots().power_curves(found, title=title)
