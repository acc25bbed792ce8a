"""From a request to limits on a signal's amplitude. The command line, Python and the page all come here."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import Any, Literal, overload

import xarray as xr
from numpy.typing import ArrayLike

from .base import limits
from .base.advice import ShwError
from .base.progress import share, shown
from .belts import Belts
from .checks.results import check_visibility
from .families import Anomalies
from .findings import distinct, of_runs
from .inference.tuning import is_tuned
from .inputs.keywords import SkyRequest
from .maps import Map, listed_maps, nothing_tested, null_key, shared_and_own
from .model.model import Model
from .model.signals import Signal, Templates, as_signal
from .nulls import NotSimulated, Nulls
from .pipeline import judged, prepare
from .planning import Prepared, model_for, plan_for, sky_for
from .request import Execution, Families, Request, Sampling, Scheduler
from .results.joint import left_out_findings
from .results.limit_findings import bars_limit, limit_findings
from .results.limits import Limit, LimitResult, SetLimits
from .results.maps import Row
from .results.result import Result
from .sky.sky import Sky, check_sky, sources_of
from .sphere.orientations import Rotations

# The default family for a limit on each signal.
SUITED = {
    "fnl": "ksw",
    "quadratic": "bispectrum",
    "spot": "hat",
    "sources": "hat",
    "string": "haar",
    "modulation": "anomalies",
}
# The families that are set side by side, and whose belts of f_NL ship with the bundled skies.
COMPARED = ("ksw", "bispectrum", "hat", "minkowski", "needlet", "haar")
_KEPT = 4  # sets of simulations, for maps that differ


def _prepared(request: Request, signal: Signal, execution: Execution) -> Prepared:
    """Measure a request's sky with its families, or else with the one that suits the signal and can run."""
    progress = execution.progress
    model = model_for(sky := sky_for(request), request, progress)
    Templates(signal, sky.footprint, model)  # it refuses a model that cannot have the signal
    request = replace(request, sky=sky, model=model)
    if not execution.simulates:  # a tuning takes hundreds of skies
        asked = replace(request, family=request.family or SUITED[signal.kind])
        planned = plan_for(sky, asked).entries.values() if signal.kind == "fnl" else ()
        if not all(is_tuned(entry.family, model, sky.footprint) for entry in planned):
            raise NotSimulated({})
    if request.family is not None:
        return prepare(request, progress)
    suited = SUITED[signal.kind]
    if suited == "anomalies" and (model.fitted or sky.nside < Anomalies.min_nside):
        suited = "haar"
    return prepare(replace(request, family=suited), progress)


def _for_verdict(prepared: Prepared) -> Prepared:
    """Prepare the test that says whether the model can stand for the map: Haar's, if that can run."""
    request, sky, model, plan, _ = prepared
    skies = request.sampling.n if model.simulations else limits.AUTO
    test = Request(sky, model, sampling=Sampling(skies, seed=request.sampling.seed))
    try:
        return prepare(test, False)
    except ShwError:
        return prepare(replace(test, family=next(iter(plan.entries.values())).family), False)


def _limits(prepared: Prepared, belts: Belts, execution: Execution) -> dict[str, Limit]:
    """Read each family's limit off its belt, which is widened, while it can be, until the intervals close."""
    belts.calibrate(execution)
    found = {name: Limit(measured.family) for name, measured in prepared.measurements.items()}
    pending, widenings = [name for name in found if not belts.is_blind(name)], 0
    while pending:
        belts.extend(dict.fromkeys(pending, widenings), execution)
        for name in pending:
            values = prepared.measurements[name].table["value"].values
            found[name] = Limit.of(found[name].family, *belts.belt_and_value(name, widenings, values))
        is_short = (belts.amplitudes(name, widenings)[-1] < belts.most for name in pending)
        pending = [
            name for name, short in zip(pending, is_short, strict=True) if short and not found[name].is_closed
        ]
        widenings += 1
    return found


class Limiter:
    """Sets limits on one signal for map after map. Those that can share their simulations do."""

    def __init__(self, signal: Signal, execution: Execution) -> None:
        self._signal, self._execution = signal, execution
        self._shared: dict[Hashable, tuple[Nulls, Belts]] = {}

    def __call__(self, request: Request, execution: Execution | None = None) -> LimitResult:
        signal, execution = self._signal, execution or self._execution
        prepared = _prepared(request, signal, execution)
        test = _for_verdict(prepared)
        shared = self._shared.pop(key := null_key(prepared), None)
        nulls, belts = shared or (Nulls(test), Belts(prepared, signal))
        self._shared = dict([*self._shared.items(), (key, (nulls, belts))][-_KEPT:])
        prepared, test = prepared.with_pixels_of(belts.model), test.with_pixels_of(belts.model)
        verdict = judged(test, nulls, execution, tells=False)
        assert isinstance(verdict, Result)
        found = {} if bars_limit(verdict, {}) else _limits(prepared, belts, execution)
        found = {} if bars_limit(verdict, found) else found
        _, sky, model, plan, measurements = prepared
        findings = distinct(
            limit_findings(verdict, found, signal, len(belts.numbers)),
            *map(check_visibility, measurements.values()),
            left_out_findings(plan.left_out),
        )
        seed = request.sampling.seed or 0
        return LimitResult(
            sky, signal, model, found, belts.bound, len(belts.numbers), seed, plan.left_out, findings
        )


def run_limits(
    request: Request,
    signal: Signal,
    maps: Iterable[Map],
    size: int,
    execution: Execution,
    listener: Callable[[str, LimitResult | ShwError], None] | None = None,
) -> SetLimits:
    """Set a limit for each of some maps, as `run_maps` tests them. One that fails stops no other."""
    limiter, seen = Limiter(signal, execution), Counter[str]()
    tables, findings, failed, sources = {}, [], dict[str, str](), list[object]()
    with shown("Measuring the maps", execution.progress):
        for name, load in maps:
            outcome: LimitResult | ShwError
            try:
                with share(1 / size):
                    outcome = limiter(replace(request, sky=load()))
                name = outcome.sky.label
            except ShwError as error:
                outcome = error
            seen[name] += 1
            name = f"{name} ({seen[name]})" if seen[name] > 1 else name
            if isinstance(outcome, ShwError):
                failed[name] = outcome.advice
            else:
                about = {key: outcome.table.attrs[key] for key in ("simulated", "credit")}
                tables[name] = outcome.table.assign_coords(map=name, **about)
                findings.append(outcome.findings)
                sources += sources_of(outcome.sky, outcome.model)
            if listener:
                listener(name, outcome)
    if not tables:
        raise ShwError(*nothing_tested([Row(name, error=error) for name, error in failed.items()]))
    table = xr.concat(list(tables.values()), "map", coords=["simulated", "credit"], join="outer")
    table.attrs = {key: value for key, value in table.attrs.items() if key not in ("sky", *table.coords)}
    of_failed = [of_runs.maps_failed(list(failed))] if failed else []
    of_all = distinct(of_failed, shared_and_own(list(tables), findings))
    return SetLimits(table, failed, of_all, tuple(sources))


@overload
def limit(sky: Sky, signal: Signal | str = "fnl", **options: Any) -> LimitResult: ...
@overload
def limit(sky: Iterable[Sky], signal: Signal | str = "fnl", **options: Any) -> SetLimits: ...
def limit(
    sky: Sky | Iterable[Sky],
    signal: Signal | str = "fnl",
    *,
    model: Model | None = None,
    family: Families | None = None,
    n: int | Literal["auto"] | None = None,
    angles: ArrayLike | None = None,
    orientations: "Rotations | None" = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
    **options: Any,
) -> LimitResult | SetLimits:
    """Say how much of a signal a map allows, at 68% and 95%.

    For ``"fnl"`` and ``"quadratic"`` each family gives an estimate, and intervals from Neyman's belt. For a
    signal at a random place it gives upper limits, by CL_s. A map that gets no verdict gets no limit.

    Parameters
    ----------
    sky
        From `load_sky`. Many, as a list or from `load_skies`, share their simulations where they can.
    signal
        A `Signal`, or the name of its kind.
    model
        From `make_model`. The signal ``"fnl"`` needs a spectrum of the CMB that is given, and not fitted.
    family
        One family, a list or ``"all"``. The default suits the signal: ``"ksw"`` for fnl, ``"bispectrum"`` for
        quadratic, ``"hat"`` for a spot or sources, ``"haar"`` for a string, and ``"anomalies"`` for a
        modulation, or ``"haar"`` where they cannot run.
    n
        The number of skies in a belt, 1,000 by default. Of your own simulations it is the number to use in
        all: half give the weights, and half the belt. ``"auto"`` is the default's number, since only the
        test that a map must first pass can stop early.
    angles, orientations, seed, workers, scheduler, progress, **options
        As in `analyse`.

    Returns
    -------
    LimitResult or SetLimits
        The second for many skies.

    Examples
    --------
    >>> found = shw.limit(shw.load_sky("wmap-masked"), "fnl", family=["ksw", "haar"])
    >>> round(found.limits["ksw"].sigma, -1), found.limits["haar"].blind
    (130.0, True)
    """
    signal, sampling = as_signal(signal), Sampling(n, angles, seed, orientations=orientations)
    request, execution = (
        Request(SkyRequest(), model, family, options, sampling),
        Execution(workers, scheduler, progress),
    )
    if listed := listed_maps(sky, "limit"):
        return run_limits(request, signal, *listed, execution)
    return Limiter(signal, execution)(replace(request, sky=check_sky(sky, "limit")))
