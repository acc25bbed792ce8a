"""The sentences that report a result. They are made last, from numbers, and no code reads them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..families import Family
from ..findings import Finding, Severity, of_results
from ..inference.comparison import Conclusion
from ..sphere.orientations import Orientations, axis_text
from ..sphere.rotation import POLE
from .rows import percentile_text

_MOST_NAMED = 5


def skies_text(*, simulations: bool, gaussian: bool) -> str:
    """Name a null's skies. They are `gaussian` if the family tests nothing else."""
    return "simulations" if simulations else "Gaussian skies" if gaussian else "the model's skies"


def headline(
    conclusion: Conclusion, findings: Sequence[Finding], *, simulations: bool, gaussian: bool
) -> str:
    """Put a conclusion in words."""
    severities = {finding.severity for finding in findings}
    far = any(finding.is_a(of_results.far_from_gaussian) for finding in findings)
    like = "the simulations" if simulations else "a Gaussian sky" if gaussian else "the model's skies"
    if conclusion == Conclusion.CONSISTENT:
        but = ", but see the warnings" if Severity.WARNING in severities else ""
        return f"Consistent with {like}{but}"
    if conclusion == Conclusion.INCONSISTENT:
        if simulations or not gaussian:
            return f"Unlike {like}, at the 5% level"
        indeed = ", and indeed far from Gaussian" if far else ""
        return f"Not Gaussian under this model, at the 5% level{indeed}"
    if Severity.NO_VERDICT in severities:
        return "No verdict, because this null cannot stand for such a map (see the warnings)"
    if far:
        return (
            "No verdict from this null. If the map was read rightly (see the warnings), it is far from "
            "Gaussian"
        )
    null = "simulations" if simulations else "model"
    return f"No verdict, because the map and its {null} disagree (see the warnings)"


def set_headline(conclusion: Conclusion) -> str:
    """Put the conclusion on a set of maps in words."""
    return {
        Conclusion.CONSISTENT: "As a set, the maps are consistent with their null",
        Conclusion.INCONSISTENT: "As a set, the maps are unlike their null, at the 5% level",
        Conclusion.NO_VERDICT: "No verdict on the set (see the warnings)",
    }[conclusion]


def orientations_text(tried: Orientations) -> str:
    """Count a test's orientations, as in "3 angles". Their axis is named unless it is the pole."""
    counted, (_, axis) = f"{len(tried):,} {tried.dim}{'s' if len(tried) > 1 else ''}", tried.turns[0]
    return counted if tried.is_set or axis == POLE else f"{counted} about {axis_text(axis)}"


def averaged_text(tried: Orientations) -> str:
    """Say what a test's average is over. With any one axis, that is every degree about the pole."""
    if tried.is_set:
        return orientations_text(tried)
    return "all angles" if tried.turns[0][1] == POLE else "all angles about the pole"


def turn_text(case: Mapping[str, Any], family: Family) -> str:
    """Write the orientation of a case or a row, as in ", 30°", or nothing if it has none."""
    if "angle" in case:
        return f", {case['angle']:g}°"
    return f", orientation {case['orientation']}" if "orientation" in case.keys() - family.labels else ""


def count_text(mean: float, spread: float) -> str:
    digits = 0 if spread >= 3 else 1
    return f"{mean:,.{digits}f} ± {spread:,.{digits}f}"


def disagreement(over: str, average_p: str, *, average_fails: bool, simulations: bool, gaussian: bool) -> str:
    """Say that the test of the orientation averages falls on the other side of the level."""
    unlike_model = "non-Gaussian" if gaussian else "unlike the model's skies"
    what = "unlike the simulations" if simulations else unlike_model
    does = "does" if average_fails else "does not"
    return (
        f"The two tests disagree: averaged over {over}, the test {does} find it {what} ({average_p}). "
        "Picking the smaller p can double the false alarms."
    )


def chance_text(chance: float) -> str:
    """Write a share of the simulated skies, but never as 100%, which no finite number of them can show."""
    return "over 99%" if chance > 0.995 else f"{chance:.0%}"


def p_text(p: float, error: float, interval: tuple[float, float], n: int) -> str:
    """Write a p from n skies with its error, as in "0.41 ± 0.01", or with its interval if it is lopsided."""
    if p < 1.5 / (n + 1):
        return f"{p:.2g}, the smallest that {n:,} skies allow"
    digits = max(2, math.ceil(-math.log10(error)), math.ceil(-math.log10(p)) + (p < 0.1))
    if 3 * error > min(p, 1 - p):
        return f"{p:.{digits}f} [{interval[0]:.{digits}f} to {interval[1]:.{digits}f} at 95%]"
    return f"{p:.{digits}f} ± {error:.{digits}f}"


def outliers(rows: Sequence[Mapping[str, Any]], family: Family) -> list[str]:
    """Write a line for each of the first few statistics outside 99%."""
    lines = [
        f"  {family.case_text({dim: row[dim] for dim in family.labels})}"
        + turn_text(row, family)
        + f": {row['value']:.4g}, percentile {percentile_text(row['percentile'])}"
        for row in rows[:_MOST_NAMED]
    ]
    more = [f"  and {len(rows) - _MOST_NAMED:,} more"] if len(rows) > _MOST_NAMED else []
    return ["Outside 99%, the most extreme first:", *lines, *more] if rows else []


def report(lines: Sequence[str], warnings: Sequence[str], notes: Sequence[str]) -> str:
    return "\n".join(
        [*lines, *(f"Warning: {text}" for text in warnings), *(f"Note: {text}" for text in notes)]
    )
