"""The checks of a finished comparison, in the order in which they are made."""

import json
import math
from dataclasses import replace

import numpy as np
import xarray as xr

from ..families import BandPowers, validation
from ..findings import Cause, Finding, Severity, distinct, of_results, of_runs
from ..findings.of_skies import SPIN_2
from ..inference.comparison import LEVEL, Comparison, count_defined, count_outside_99
from ..inference.null import model_of, steps_of
from ..inference.p_values import Interval
from ..inference.slices import selection_of
from ..model import fingerprints
from ..model.model import Model
from ..sky.measure import Measurement
from ..sky.sky import Sky
from .amplitude import check_amplitude
from .galaxy import check_galaxy
from .sets import check_shared_sky
from .variance import check_variance, is_fitted_to_another
from .visibility import check_coverage, check_signals

_FEWEST_FOR_ENVELOPE = 199  # skies, for that of 99%
_FAR, _MANY = 0.1, 100  # the share of statistics outside 99%, or their count, that is far beyond chance
_LEAST = 0.025  # the share that such a count must be at least, since chance gives 1%


def input_findings(sky: Sky, model: Model) -> tuple[Finding, ...]:
    """Gather the findings of a sky and its model. The user's own simulations can stand for a spin-2 field."""
    of_sky = (finding for finding in sky.findings if not (model.simulations and finding.is_a(*SPIN_2)))
    return distinct(of_sky, model.findings)


def check_visibility(measurement: Measurement) -> list[Finding]:
    """Note the scales and the injected signals that the mask hides."""
    sky, _, family, table, _ = measurement
    return [*check_coverage(sky, table, family), *check_signals(sky)]


def check(
    measurement: Measurement, null: xr.Dataset, comparison: Comparison, of_average: Comparison | None
) -> tuple[Finding, ...]:
    """Gather every reason to doubt a comparison, and every note that a reader of it needs."""
    sky, model, family = measurement.sky.without_injection, measurement.model, measurement.family
    _refuse_data_among_simulations(sky, null, model)
    findings = [*input_findings(sky, model), *model_of(null).findings, *check_visibility(measurement)]
    findings += _check_null(sky, model, null, comparison.table) + check_shared_sky(sky, null)

    # Neither a fit nor a set of simulations can be expected to hold where a defect has been found.
    explained = (model.fitted or model.simulations) and _has_defect(findings)
    misfits = [] if explained else check_variance(sky, null, model, family)
    findings += misfits + _check_outside_family(measurement, null, comparison.global_p)
    if not (misfits or _has_defect(findings) or isinstance(family, BandPowers)):
        findings += check_amplitude(sky, null)

    # If its interval reaches the level, another seed could condemn the map.
    lowest_p = min(test.global_p_interval[0] for test in (comparison, of_average) if test)
    suspect = model.fitted if misfits else lowest_p <= LEVEL and not measurement.sky.injected
    if suspect and family.tests_gaussianity and _can_draw(model) and not _has_defect(findings):
        findings += _check_detection(sky, model, null, comparison, findings)
    if any(finding.is_a(of_results.far_from_gaussian) for finding in findings):
        # No Gaussian fit can follow such a map, so the misfit is no reason to doubt the detection.
        findings = [
            replace(finding, severity=Severity.NOTE) if finding in misfits else finding
            for finding in findings
        ]

    if comparison.global_p <= LEVEL and all(finding.severity == Severity.NOTE for finding in findings):
        findings += _other_explanations(measurement)
    return distinct(findings, _check_interval(comparison.global_p_interval, joint=False))


def _has_defect(findings: list[Finding]) -> bool:
    return any(finding.cause == Cause.DEFECT for finding in findings)


def _can_draw(model: Model) -> bool:
    """Tell whether skies like the null's can be drawn. That rules out the user's own simulations."""
    return not model.simulations and not (model.noise_simulations and model.noise_simulations.source is None)


def _refuse_data_among_simulations(sky: Sky, null: xr.Dataset, model: Model) -> None:
    if "fingerprint" not in null:
        return
    of_data = fingerprints.of(sky.without_smoothing.values, sky.footprint.drawn_mask)
    for prints in null["fingerprint"].values.swapaxes(0, 1):
        if (at := fingerprints.find(of_data, prints)) is not None:
            if model.simulations and model.simulations.source is not None:
                raise fingerprints.data_among_them(model.simulations.members(at + 1)[at].name)
            raise fingerprints.data_among_them(f"number {at} (counting from 0)")


def _check_null(sky: Sky, model: Model, null: xr.Dataset, table: xr.Dataset) -> list[Finding]:
    """Note what the null's size, age and origin keep it from showing."""
    findings, n = [], int(null.attrs["n_simulations"])
    if n < _FEWEST_FOR_ENVELOPE:
        findings.append(of_results.few_skies(n, _FEWEST_FOR_ENVELOPE))
    if n < null.attrs["n_planned"]:
        findings.append(of_results.run_stopped_early(n, null.attrs["n_planned"]))
    if lost := int(table["value"].notnull().sum()) - count_defined(table):
        findings.append(of_results.undefined_in_null(lost))
    if selection := selection_of(null):
        findings.append(of_results.statistics_selected(selection))
    if model.simulations:
        findings.append(of_results.smallest_p(n))
    if sky.steps and steps_of(null) is None:
        findings.append(of_results.null_without_steps())
    if is_fitted_to_another(model, sky):
        findings.append(of_results.fitted_to_another_map())
    return findings


def _check_outside_family(measurement: Measurement, null: xr.Dataset, p: float) -> list[Finding]:
    """Check that a family from outside shw has not changed, and does not answer to the map's mean."""
    sky, family, findings = measurement.sky.without_injection, measurement.family, list[Finding]()
    if family.is_built_in():
        return findings
    if "probe" in null.attrs:
        then = np.array(json.loads(null.attrs["probe"]), float)
        now = np.array(validation.probe(family, sky.footprint), float)
        if then.shape != now.shape or not np.allclose(then, now, rtol=1e-4, atol=1e-9, equal_nan=True):
            findings.append(of_results.family_changed(family.name))
    mean, spread = float(np.nanmean(sky.observed)), np.nanstd(sky.observed)
    if p <= LEVEL and abs(mean) > spread and not measurement.model.simulations:
        as_given, centred = (
            family.measure(sky.observed - shift, sky.footprint)["value"] for shift in (0, mean)
        )
        if not np.allclose(as_given, centred, rtol=1e-4, equal_nan=True):
            findings.append(of_results.family_sees_mean(family.name, mean))
    return findings


def _check_detection(
    sky: Sky, model: Model, null: xr.Dataset, comparison: Comparison, known: list[Finding]
) -> list[Finding]:
    """Look for a cause that would fail a Gaussian map, or else for evidence that needs no model."""
    from .detection import examine  # it loads parts of SciPy that a passing map never needs

    cause, hot_and_cold_differ = examine(sky, model)
    if cause:  # but skies that took none of the map's steps are not like those that it was set beside
        return [] if steps_of(null) is None else [cause]
    outside, defined = count_outside_99(comparison.table), count_defined(comparison.table)
    far = comparison.global_p <= LEVEL and outside >= min(_FAR * defined, max(_MANY, _LEAST * defined))
    well_read = all(finding.cause == Cause.OTHER for finding in known)
    if far and hot_and_cold_differ and model.fitted and well_read:
        return [of_results.far_from_gaussian(outside, defined)]
    return []


def _other_explanations(measurement: Measurement) -> list[Finding]:
    """Note what else could have failed a map in which no check found a fault."""
    sky, model, family, *_ = measurement
    if model.simulations:
        return []
    if galaxy := check_galaxy(sky.without_injection):
        return [galaxy]
    even_noise = not (model.noise.ndim or model.noise_simulations)
    if even_noise and family.tests_gaussianity and not sky.injected:
        return [of_results.even_noise_assumed()]
    return []


def _check_interval(interval: Interval, *, joint: bool) -> list[Finding]:
    low, high = interval
    return [of_runs.borderline(low, high, joint)] if low <= LEVEL < high else []


def check_joint(interval: Interval, skies: int, families: int) -> list[Finding]:
    """Note if a joint p cannot reach the level with so few skies, or if its interval spans the level."""
    if families / (skies + 1) > LEVEL:  # each other family has a sky with the least p, too
        return [of_results.joint_few_skies(skies, families, math.ceil(families / LEVEL) - 1)]
    return _check_interval(interval, joint=True)
