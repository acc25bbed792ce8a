"""A sky's statistics against a null, and what to conclude."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import measure, moments, ranks
from .errors import ShwError
from .netcdf import check_null
from .null import at_angles, bounds, chance_from_scores, lowest_scores, misfit, model_of
from .sky import Sky, without_injection

LEVEL = 0.05  # the global p at or below which a sky is called non-Gaussian
_VARIANCE_TOLERANCE = 1.25  # real pixels and beams differ from ideal ones by less than this factor


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a test. Printing it gives the verdict, with its warnings and notes.

    `table` has `value`, `count`, `percentile` (0 to 100), `outside` (the widest envelope that the value
    is outside: 0, 68, 95 or 99) and the envelopes' `lower` and `upper` ends. `average` is the same test
    on the statistics averaged over all angles about the pole, if the null has them. `global_p_error` is
    one Monte-Carlo standard error. `warnings` are reasons to distrust the verdict.
    """

    sky: Sky
    null: xr.Dataset
    table: xr.Dataset
    global_p: float
    global_p_error: float
    chance_of_any_outside_99: float
    average: "Result | None" = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def n_simulations(self) -> int:
        return int(self.null.attrs["n_simulations"])

    @property
    def n_statistics(self) -> int:
        return int(np.isfinite(self.table["percentile"].values).sum())

    @property
    def n_outside_99(self) -> int:
        return int((self.table["outside"].values == 99).sum())

    @property
    def verdict(self) -> str:
        angles, verb = self.table.sizes.get("angle", 0), "is" if self.n_outside_99 == 1 else "are"
        tried = f"statistics at {angles} angle{'s' * (angles > 1)}" if angles else "averaged statistics"
        evidence = (
            f"{self.n_outside_99} of {self.n_statistics:,} {tried} {verb} outside the 99% envelope, "
            f"{self.chance_of_any_outside_99:.0%} of Gaussian skies have at least one, "
            f"and {global_p_text(self)}"
        )
        return f"{conclusion(self)}: {evidence}."

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.verdict]
        if self.average:
            lines.append(f"Averaged over all angles: {global_p_text(self.average)}.")
        lines += [f"Warning: {text}" for text in self.warnings] + [f"Note: {text}" for text in self.notes]
        return "\n".join(lines)


def conclusion(result: Result) -> str:
    if result.global_p > LEVEL:
        return "Consistent with a Gaussian sky" + (", but see the warnings" if result.warnings else "")
    if result.warnings:
        return "No verdict, because the map and its model disagree (see the warnings)"
    return "Not Gaussian under this model, at the 5% level"


def global_p_text(result: Result) -> str:
    p, n = result.global_p, result.n_simulations
    if p < 1.5 / (n + 1):
        return f"global p = {p:.2g}, the smallest that {n:,} skies allow"
    digits = max(2, int(np.ceil(-np.log10(result.global_p_error))))
    return f"global p = {p:.{digits}f} ± {result.global_p_error:.{digits}f}"


def _place(sky: Sky, null: xr.Dataset, measured: xr.Dataset, prefix: str = "") -> Result:
    order, stored = null[f"{prefix}order"], null["position"].values
    values, dims = measured["value"].values, measured["value"].dims
    edges = bounds(order)
    beyond = (values < edges["lower"].values) | (values > edges["upper"].values)
    table = measured.assign(
        percentile=(dims, 100 * ranks.position_of(values, order.values, stored) / (stored[-1] + 1)),
        outside=(dims, np.array([0, *ranks.LEVELS])[beyond.sum(axis=0)]),
        lower=edges["lower"],
        upper=edges["upper"],
    )
    simulated = lowest_scores(null[f"{prefix}score"])
    lowest = float(ranks.score(values, order.values, stored).min())
    global_p, error = ranks.p_value(lowest, simulated), ranks.p_value_error(lowest, simulated)
    return Result(sky, null, table, global_p, error, chance_from_scores(simulated))


def variance_warnings(sky: Sky, null: xr.Dataset) -> list[str]:
    """Warn where the variance of the data's details is far from anything the null produced."""
    variance = moments.spectra(measure.turned(sky, null.attrs["variance_angle"])).variances
    order, stored = null["variance_order"].values, null["position"].values
    low, median, high = (ranks.quantile(order, stored, fraction) for fraction in (0.16, 0.5, 0.84))
    # Few skies do not reach far into the tails, so also ask for four standard deviations in the logarithm.
    floor = np.min([order[..., 0], median * (low / median) ** 4, median / _VARIANCE_TOLERANCE], axis=0)
    ceiling = np.max([order[..., -1], median * (high / median) ** 4, median * _VARIANCE_TOLERANCE], axis=0)
    wrong = (variance < floor) | (variance > ceiling)
    if not wrong.any():
        return []
    ratios = (variance / median).clip(1e-300)
    worst = np.where(wrong, np.abs(np.log(ratios)), -1).argmax(axis=1)
    scales = [
        f"{ratios[row, worst[row]]:.3g} at j = {j}"
        for row, j in enumerate(null["j"].values)
        if wrong[row].any()
    ]
    if null.attrs["fitted"]:
        advice = "Check the ordering and the mask, and look for a dipole, foregrounds or bright sources."
    else:
        advice = "Check the unit, beam, noise and ordering, and look for a dipole; or use --spectrum fit."
    return [
        f"The null does not fit the map: the map's variance over the null's is {', '.join(scales)}. {advice}"
    ]


def _cautions(result: Result) -> list[str]:
    notes = []
    if result.n_simulations < 199:
        notes.append(f"{result.n_simulations} skies cannot fix a 99% envelope; that takes at least 199.")
    if result.global_p <= LEVEL and not result.sky.injected and model_of(result.null).noise.ndim == 0:
        notes.append(
            "The null's noise is even over the sky. Uneven noise, foregrounds and point sources also fail "
            "this test: give a noise map with --noise, and a mask, before calling it a discovery."
        )
    return notes


def judge(sky: Sky, null: xr.Dataset, measured: xr.Dataset, averaged: xr.DataArray | None) -> Result:
    """Compare statistics that are already measured, at the null's own angles."""
    result = _place(sky, null, measured)
    plain = without_injection(sky)  # a signal that the user added is not a fault of the model
    warnings = (*plain.warnings, *variance_warnings(plain, null))
    extra: dict[str, Any] = {}
    if averaged is not None and "average_order" in null:
        extra["average"] = replace(
            _place(sky, null, xr.Dataset({"value": averaged}), "average_"), warnings=warnings
        )
    notes = (*sky.notes, *measure.coverage_notes(sky, measured), *_cautions(result))
    return replace(result, warnings=warnings, notes=notes, **extra)


def compare(sky: Sky, null: xr.Dataset, angles: ArrayLike | None = None) -> Result:
    """Test a sky against a null, at any of the null's angles (by default all of them).

    A null made for another grid, mask, coverage, axis or dipole setting is refused.
    """
    check_null(null)
    if reason := misfit(null, sky):
        raise ShwError(f"The null does not fit this sky: {reason}.")
    null = at_angles(null, angles)
    measured = measure.testable(sky, null["angle"].values)
    return judge(sky, null, measured, measure.averaged(sky, measured) if "average_order" in null else None)
