"""A sky's statistics against a null."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..base.advice import Advice, Fault, NoVerdict, Option, ShwError
from ..checks import galaxy, visibility
from ..checks.variance import ANOTHER_MAP, variance_warnings
from ..families import Family, registry, validation
from ..inputs import simulations
from ..model import fingerprints
from ..model.model import Model
from ..results.joint import JointResult
from ..results.result import LEVEL, Result
from ..sky import measure
from ..sky.sky import Sky, check_sky
from . import joint_null, p_values, ranks
from .netcdf import check_null
from .null import bounds, each_at_angles, family_of, has_steps, labels_in, mismatch, model_of


def place(sky: Sky, null: xr.Dataset, measured: xr.Dataset, family: Family, prefix: str = "") -> Result:
    """The percentiles and the global p, with no warnings or notes."""
    order, stored = null[f"{prefix}order"], null["position"].values
    values, dims = measured["value"].values, measured["value"].dims
    with np.errstate(over="ignore"):  # a tie with the samples shows only at their precision
        rounded = values.astype(order.dtype)
    values = np.where((order.values == rounded[..., None]).sum(axis=-1) > 1, rounded, values)
    edges = bounds(order)
    beyond = (values < edges["lower"].values) | (values > edges["upper"].values)
    table = measured.assign(
        percentile=(dims, 100 * ranks.position_of(values, order.values, stored) / (stored[-1] + 1)),
        outside=(dims, np.array([0, *ranks.LEVELS])[beyond.sum(axis=0)]),
        lower=edges["lower"],
        upper=edges["upper"],
    )
    chance = p_values.chance_from_scores(p_values.lowest_scores(null[f"{prefix}score"]))
    return Result(sky, null, table, *p_values.global_p(values, null, prefix), chance, given_family=family)


def _family_warnings(sky: Sky, null: xr.Dataset, result: Result) -> list[str]:
    """Of a family from outside shw: that its code has changed, or that it answers to the map's mean."""
    family, found = result.family, list[str]()
    if family.is_built_in():
        return found
    if "probe" in null.attrs:
        then, now = (
            np.array(one, float)
            for one in (json.loads(null.attrs["probe"]), validation.probe(family, sky.footprint))
        )
        if then.shape != now.shape or not np.allclose(then, now, rtol=1e-4, atol=1e-9, equal_nan=True):
            changed = (
                f"The family {family.name} gives other values than it did when the null was "
                "made. Simulate again."
            )
            found.append(NoVerdict(changed))
    mean, spread = np.nanmean(sky.observed), np.nanstd(sky.observed)
    if result.global_p <= LEVEL and abs(mean) > spread and not result.model.simulations:
        own, centred = (family.measure(sky.observed - one, sky.footprint)["value"] for one in (0, mean))
        if not np.allclose(own, centred, rtol=1e-4, equal_nan=True):
            seen = (
                f"The family {family.name} answers to the map's mean, {mean:.3g}, and drawn "
                "skies have none. Try "
            )
            found.append(Advice(seen, Option("remove_dipole", True), "."))
    return found


def _cautions(result: Result) -> list[str]:
    notes: list[str] = []
    if result.n_simulations < 199:
        notes.append(f"{result.n_simulations} skies cannot fix a 99% envelope; that takes at least 199.")
    if lost := int(
        (np.isfinite(result.table["value"].values) & np.isnan(result.table["percentile"].values)).sum()
    ):
        notes.append(
            f"{lost:,} of the map's statistics are undefined in some simulated sky, and so are left out."
        )
    model, n = result.model, result.n_simulations
    sky, condemned = result.sky, result.global_p <= LEVEL and not result.warnings
    if model.simulations:
        notes.append(f"With {n:,} simulations, p cannot be below {1 / (n + 1):.2g}.")
    elif condemned and (suspected := galaxy.suspicion(sky.without_injection)):
        notes.append(suspected)
    elif (
        condemned
        and result.family.tests_gaussianity
        and not (sky.injected or model.noise.ndim or model.noise_simulations)
    ):
        notes.append(
            Advice(
                "The null's noise is even over the sky. Uneven noise, foregrounds and point sources also "
                "fail this test: give a noise map with ",
                Option("noise"),
                ", and a mask, before calling it a discovery.",
            )
        )
    if sky.steps and not has_steps(result.null):
        notes.append(
            "The null is of an older format, whose skies were not averaged down as this map was. That can "
            "fail a Gaussian map at its finest scale: simulate the null again."
        )
    return notes


def _said_of(sky: Sky, model: Model) -> tuple[Model, tuple[str, ...]]:
    """The model as it is to be described beside this sky, and any note on that."""
    if model.fitted_to in ("", sky.without_smoothing.checksum):
        return model, ()
    note = "The null's spectrum was fitted to another map, and suits this one only if the two are alike."
    return replace(model, parts=(ANOTHER_MAP, *model.parts[1:])), (note,)


def _can_draw(model: Model) -> bool:
    """Whether skies like the null's can be drawn. The user's own simulations are the last word on a map."""
    return not model.simulations and not (model.noise_simulations and model.noise_simulations.source is None)


def _refuse_the_data(sky: Sky, null: xr.Dataset, model: Model) -> None:
    if "fingerprint" in null:
        own = fingerprints.of(sky.without_smoothing.values, sky.footprint.drawn_mask)
        for prints in null["fingerprint"].values.swapaxes(0, 1):
            if (at := fingerprints.find(own, prints)) is not None:
                listed = (
                    model.simulations
                    and model.simulations.source is not None
                    and model.simulations.members(at + 1)
                )
                raise simulations.data_among_them(
                    listed[at].name if listed else f"number {at} (counting from 0)"
                )


def input_warnings(sky: Sky, model: Model) -> tuple[str, ...]:
    """The user's own simulations can stand for a map that no drawn sky can."""
    return (
        *(one for one in sky.warnings if not (model.simulations and isinstance(one, NoVerdict))),
        *model.warnings,
    )


def judge(
    sky: Sky,
    null: xr.Dataset,
    measured: xr.Dataset,
    averaged: xr.DataArray | None,
    model: Model | None = None,
    family: Family | None = None,
) -> Result:
    """Compare statistics that are already measured, at the null's own angles."""
    family = family or family_of(null)
    result = replace(place(sky, null, measured, family), given_model=model)
    plain = sky.without_injection  # a signal that the user added is not a fault of the model
    _refuse_the_data(plain, null, result.model)
    model, notes = _said_of(plain, result.model)
    warnings = input_warnings(plain, model)
    explained = any(isinstance(one, Fault) for one in warnings)  # then no fit can be expected to hold
    misfits = [] if explained and model.fitted else variance_warnings(plain, null, model, family)
    warnings += (*misfits, *_family_warnings(plain, null, result))
    average = None
    if averaged is not None and "average_order" in null:
        average = place(sky, null, xr.Dataset({"value": averaged}), family, "average_")
    # Within its error of the level, another seed could condemn the map.
    near = (
        min(one.global_p - one.global_p_error for one in (result, average) if one) <= LEVEL
        and not sky.injected
    )
    explained = any(isinstance(one, Fault) for one in warnings)
    if (
        (model.fitted if misfits else near)
        and family.tests_gaussianity
        and _can_draw(model)
        and not explained
    ):
        from ..checks.detection import examine

        found = examine(plain, result.model)
        # An older null's skies took none of the steps, so they are not the ones that were set beside the map.
        warnings += found.warnings if has_steps(null) else ()
        result = replace(result, lopsided=found.lopsided)
    coverage, result = measure.coverage_notes(sky, measured, family), replace(result, warnings=warnings)
    coverage += visibility.hidden(sky)
    notes = (*sky.notes, *coverage, *_cautions(result), *model.notes, *notes, *model_of(null).notes)
    average = average and replace(average, warnings=warnings, given_model=model)
    return replace(result, notes=tuple(dict.fromkeys(notes)), average=average, given_model=model)


def _compare_one(sky: Sky, null: xr.Dataset, kind: Any) -> Result:
    if reason := mismatch(null, sky.footprint):
        raise ShwError(f"The null does not fit this sky: {reason}.")
    own = model_of(null)
    if has_steps(null) and not own.simulations and sky.pixels not in (None, own.pixels.kind):
        other = f"it is for {own.pixels.kind} pixels, and the sky's are {sky.pixels}"
        raise ShwError(f"The null does not fit this sky: {other}.")
    family = family_of(null, kind)
    stored = {dim: labels.tolist() for dim, labels in labels_in(null["order"]).items() if dim != "angle"}
    if stored != {dim: list(labels) for dim, labels in family.labels.items()} or family.turns != (
        "angle" in null.dims
    ):
        raise ShwError(
            f"The family {family.name} has other labels than it had when the null was made. Simulate again."
        )
    measured = measure.testable(sky, null["angle"].values if family.turns else None, family)
    averaged = measure.averaged(sky, measured, family) if "average_order" in null else None
    return judge(sky, null, measured, averaged, None, family)


def compare(sky: Sky, null: xr.Dataset, angles: ArrayLike | None = None, *, family: Any = None) -> Any:
    """Test a sky against a null, with the null's family, at any of its angles (by default all of them).

    A null of several families gives a `JointResult`, unless `family` chooses one; a list chooses some. A null
    made for another grid, or whose skies took other steps, is refused.
    """
    check_null(null)
    check_sky(sky, "compare")
    every = family is None or (isinstance(family, str) and family == registry.ALL)
    kinds = {} if every else {kind.name: kind for kind in map(registry.kind_of, registry.listed(family))}
    nulls = each_at_angles(joint_null.split(null) if every else joint_null.select(null, list(kinds)), angles)
    results = {name: _compare_one(sky, one, kinds.get(name)) for name, one in nulls.items()}
    if registry.is_several(family) or (family is None and joint_null.is_joint(null)):
        return JointResult(results, joint_null.left_out_of(null) if every else {})
    return next(iter(results.values()))
