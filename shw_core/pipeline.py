"""The pipeline, from a request to a result. The command line, Python and the page all call `run`."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from . import sequential
from .base import limits
from .base.progress import shown
from .checks.results import check, input_findings
from .checks.variance import is_fitted_to_another
from .findings import Finding, Severity
from .inference import averages
from .inference.comparison import Comparison, compare_with_null
from .inference.slices import is_selected, selection_of
from .inputs.drawing import simulated_like
from .nulls import Nulls
from .planning import Prepared, model_for, plan_for, sky_for
from .request import Execution, Request
from .results.joint import JointResult
from .results.result import Result
from .sky.injection import inject
from .sky.measure import Measurement
from .sphere.orientations import turn_dim


def run(request: Request, execution: Execution) -> Result | JointResult:
    """Test a sky: load it, measure it, find its null, and compare the two."""
    prepared = prepare(request, execution.progress)
    return judged(prepared, Nulls(prepared), execution, tells=execution.progress)


def prepare(request: Request, progress: bool) -> Prepared:
    """Load a request's sky, make its model, and measure the sky with each family."""
    sky = sky_for(request)
    plan = plan_for(sky, request)
    model = model_for(sky, request, progress)
    if request.simulated_like is not None:
        sky = simulated_like(sky, model, seed=request.simulated_like)
    if request.signal:
        sky = inject(sky, request.signal, request.amplitude, model=model)
    return Prepared(request, sky, model, plan, plan.measure(sky, model, progress))


def judged(prepared: Prepared, nulls: Nulls, execution: Execution, *, tells: bool) -> Result | JointResult:
    """Compare a measured sky with its nulls, which are given, bundled, cached or simulated now.

    If it `tells`, a run that may stop early logs its provisional p.
    """
    skies, notes = None, list[Finding]()  # all that the request asks for, and no note
    if prepared.request.sampling.n == limits.AUTO and not nulls.are_bundled:
        skies, notes = sequential.settle(
            nulls.most, lambda n: _provisional_p(prepared, nulls.of(n, execution)), tells
        )
    elif prepared.request.sampling.n is None:
        execution = sequential.offering_auto(execution)
    by_family = nulls.of(skies, execution, result_of)
    with shown("Checking the result", execution.progress):
        results = {
            name: result_of(prepared.measurements[name], by_family[name], *notes) for name in by_family
        }
    return JointResult(results, prepared.plan.left_out) if prepared.plan.several else results.popitem()[1]


def _provisional_p(prepared: Prepared, nulls: dict[str, xr.Dataset]) -> tuple[float, float]:
    """Give the least p that the verdict would quote, and the least end of an interval. Nothing is checked."""
    findings = input_findings(prepared.sky, prepared.model)
    if any(finding.severity == Severity.NO_VERDICT for finding in findings):  # no p can change that
        return 1.0, 1.0
    compared = {name: _compared(prepared.measurements[name], null) for name, null in nulls.items()}
    results = {name: Result(prepared.sky, nulls[name], **compared[name][0]._asdict()) for name in nulls}
    tests: list[Any] = (
        [JointResult(results)] if prepared.plan.several else list(filter(None, compared.popitem()[1]))
    )
    return min(test.global_p for test in tests), min(test.global_p_interval[0] for test in tests)


def _compared(measurement: Measurement, null: xr.Dataset) -> tuple[Comparison, Comparison | None]:
    """Compare one family's statistics with their null, and likewise their average if the null has one."""
    _, _, family, table, averaged = measurement
    if selection := selection_of(null):
        selected = np.broadcast_to(is_selected(family, selection), table["value"].shape)
        return compare_with_null(table.assign(value=table["value"].where(selected)), null), None
    if averaged is None and "average_order" in null and turn_dim(null) == "orientation":
        blank = table["value"].isel(orientation=0, drop=True)
        averaged = blank.copy(data=averages.of_fresh(table["value"].values[None], null, family)[0])
    if averaged is None:
        return compare_with_null(table, null), None
    return compare_with_null(table, null), compare_with_null(
        xr.Dataset({"value": averaged}), null, "average_"
    )


def result_of(measurement: Measurement, null: xr.Dataset, *notes: Finding) -> Result:
    """Compare one family's statistics with their null, and check that. The Result then concludes."""
    sky, model, family, *_ = measurement
    comparison, of_average = _compared(measurement, null)
    findings = (*check(measurement, null, comparison, of_average), *notes)

    if is_fitted_to_another(model, sky):
        model = replace(model, parts=("spectrum fitted to another map", *model.parts[1:]))
    result = Result(
        sky, null, **comparison._asdict(), findings=findings, given_model=model, given_family=family
    )
    if of_average is None:
        return result
    doubts = tuple(finding for finding in findings if finding.severity != Severity.NOTE)
    return replace(result, average=replace(result, **of_average._asdict(), findings=doubts))
