"""The outcome of a test, and the words for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..base import display
from ..base.advice import Fault, NoVerdict, options_of
from ..families import Family
from ..inference.null import family_of, model_of
from ..inference.p_values import scores_of
from ..model.model import Model
from ..sky.sky import Sky

LEVEL = 0.05  # the global p at or below which a sky is called non-Gaussian
_TAIL = 40  # percentiles from the middle, where the fitted tails begin
_FAR = 0.1  # of the statistics outside 99%: ten times what chance gives


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a test. Printing it gives the verdict, with its warnings and notes.

    `table` has `value`, `count`, `percentile` (0 to 100), `outside` (the widest envelope that the value
    is outside: 0, 68, 95 or 99) and the envelopes' `lower` and `upper` ends. `average` is the same test
    on the statistics averaged over all angles about the pole, if the null has them. `global_p_error` is
    one Monte-Carlo standard error. `warnings` are reasons to distrust the verdict. `plot` has the figures.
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
    given_model: Model | None = None  # unlike the null's copy, it knows the files that it was read from
    lopsided: bool = False  # its pixels show that the map is no Gaussian one, whatever the model
    given_family: Family | None = None

    @cached_property
    def model(self) -> Model:
        return self.given_model or model_of(self.null)

    @cached_property
    def family(self) -> Family:
        return self.given_family or family_of(self.null)

    @property
    def wavelet(self) -> Family:
        return self.family

    @property
    def skies(self) -> str:
        """What to call the null's skies."""
        return (
            self.model.skies
            if self.family.tests_gaussianity or self.model.simulations
            else "the model's skies"
        )

    @property
    def conclusion(self) -> str:
        return conclusion(self)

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
        verb = "is" if self.n_outside_99 == 1 else "are"
        evidence = (
            f"{self.n_outside_99} of {tried_text(self)} {verb} outside the 99% envelope, "
            f"{chance_text(self.chance_of_any_outside_99)} of {self.skies} have at least one, "
            f"and {global_p_text(self)}"
        )
        return " ".join(
            filter(None, [f"{conclusion(self)}: {evidence}.", disagreement(self), self.family.caveat])
        )

    @property
    def plot(self) -> Any:
        """The figures, as HoloViews objects: `result.plot.spectra()` and so on."""
        return display.plots().ResultPlots(self)

    def _repr_html_(self) -> str:
        return display.plots().result_html(self)

    def __repr__(self) -> str:
        lines = [f"{self.sky.label}. {self.sky.credit}".strip(), self.verdict]
        if self.average:
            lines.append(f"Averaged over all angles: {global_p_text(self.average)}.")
        lines += [f"Warning: {text}" for text in self.warnings] + [f"Note: {text}" for text in self.notes]
        return "\n".join(lines)


def _is_average(result: Result) -> bool:
    return result.family.turns and "angle" not in result.table.dims


def tried_text(result: Result) -> str:
    """Which test this is, such as "126 statistics at 3 angles"."""
    count, angles = f"{result.n_statistics:,}", result.table.sizes.get("angle", 0)
    if angles:
        return f"{count} statistics at {angles} angle{'s' * (angles > 1)}"
    return f"{count} {'averaged' if _is_average(result) else result.family.title} statistics"


def chance_text(chance: float) -> str:
    """A finite number of skies cannot show that all of them have something."""
    return "over 99%" if chance > 0.995 else f"{chance:.0%}"


def is_far_from_gaussian(result: Result) -> bool:
    """Whether the map is lopsided, no fitted sky resembles it, and nothing shows that it was misread."""
    misread = any(
        isinstance(warning, Fault) or options_of(warning) - {"mask", "cut", "remove_dipole", "simulations"}
        for warning in result.warnings
    )
    many = result.n_outside_99 >= min(_FAR * result.n_statistics, 100)
    return (
        result.lopsided
        and bool(result.null.attrs["fitted"])
        and result.global_p <= LEVEL
        and many
        and not misread
    )


def conclusion(result: Result) -> str:
    if any(isinstance(warning, NoVerdict) for warning in result.warnings):
        return "No verdict, because this null cannot stand for such a map (see the warnings)"
    but = ", but see the warnings" if result.warnings else ""
    if result.model.simulations:  # which need not be Gaussian
        return (
            "Consistent with the simulations"
            if result.global_p > LEVEL
            else "Unlike the simulations, at the 5% level"
        ) + but
    if result.global_p > LEVEL:
        return f"Consistent with {'a Gaussian sky' if result.family.tests_gaussianity else 'the model'}{but}"
    if not (result.family.tests_gaussianity or result.warnings):
        return "Unlike the model's skies, at the 5% level"
    far = is_far_from_gaussian(result)
    if not result.warnings:
        return "Not Gaussian under this model, at the 5% level" + ", and indeed far from Gaussian" * far
    if far and result.family.tests_gaussianity:
        return "If the map was read rightly (see the warnings), it is far from Gaussian"
    return "No verdict, because the map and its model disagree (see the warnings)"


def disagreement(result: Result) -> str:
    """A sentence if the test of the averages falls on the other side of the level, or else nothing."""
    average = result.average
    if average is None or (average.global_p <= LEVEL) == (result.global_p <= LEVEL):
        return ""
    what = (
        "non-Gaussian"
        if result.skies == "Gaussian skies"
        else f"unlike the {result.skies.removeprefix('the ')}"
    )
    finds = "does find" if average.global_p <= LEVEL else "does not find"
    return (
        f"The two tests disagree: averaged over all angles, the test {finds} it {what} "
        f"({global_p_text(average)}). Picking the smaller p can double the false alarms."
    )


def p_text(name: str, p: float, error: float, n: int) -> str:
    if p < 1.5 / (n + 1):
        return f"{name} = {p:.2g}, the smallest that {n:,} skies allow"
    digits = max(2, math.ceil(-math.log10(error)), math.ceil(-math.log10(p)))
    if error > min(p, 1 - p):  # the error is that of p's longer side, and the other must end within 0 and 1
        low, high = max(p - error, 1 / (n + 1)), min(p + error, 1)
        digits = max(digits, math.ceil(-math.log10(low)))
        return f"{name} = {p:.{digits}f} (from {low:.{digits}f} to {high:.{digits}f})"
    return f"{name} = {p:.{digits}f} ± {error:.{digits}f}"


def global_p_text(result: Result) -> str:
    return p_text("global p", result.global_p, result.global_p_error, result.n_simulations)


def extremeness(result: Result) -> xr.DataArray:
    """The score of every statistic, as the global p sees it. Lower is more extreme."""
    values = result.table["value"]
    return values.copy(
        data=scores_of(values.values, result.null, "average_" * _is_average(result)).mean(axis=0)
    )


def most_extreme(result: Result, **fixed: Any) -> dict[str, Any]:
    """The labels and angle of the most extreme statistic, among those with the `fixed` labels."""
    chosen = {dim: [label] for dim, label in fixed.items()}
    scores, distances = extremeness(result).sel(chosen), abs(result.table["percentile"].sel(chosen) - 50)
    if distances.max() < _TAIL:  # a score says little about a value in the middle
        scores = -distances.fillna(-1)
    at = scores[np.unravel_index(scores.values.argmin(), scores.shape)]
    return {str(dim): at[dim].item() for dim in scores.dims}


def local_p(result: Result, case: Mapping[str, Any]) -> float:
    """The two-sided share of skies that are as extreme in one statistic, as if no other had been tried."""
    percentile = result.table["percentile"].sel(dict(case)).item()
    return float(2 * min(percentile, 100 - percentile) / 100)
