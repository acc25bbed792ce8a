"""The selected case: one label for each dimension of the family's table."""

import contextlib
from numbers import Real
from typing import Any

import shw_core as shw
from shw_core.results.extremes import most_extreme

from ...families import Case, labels_of, opening
from .keys import as_text, has_parameter
from .parameters import Parameters
from .settings import family_of

LABELS = "labels."  # how the page's name for a dimension starts, if that has no parameter


def _nearest(labels: list[Any], *wishes: Any) -> Any:
    """The label that is nearest to the first usable wish, or else the first label. A wish may be text."""
    for wish in wishes:
        if wish in labels:
            return labels[labels.index(wish)]
        if isinstance(wish, str):
            if wish in (texts := list(map(as_text, labels))):
                return labels[texts.index(wish)]
            with contextlib.suppress(ValueError):
                wish = float(wish)
        if all(isinstance(label, Real) for label in (wish, *labels)):
            return min(labels, key=lambda label: abs(label - wish))
    return labels[0]


def nearest_case(state: Parameters, family: shw.Family) -> Case:
    """Those of the family's labels that are nearest to the ones that the parameters ask for."""
    first = opening(family).first
    case = {}
    for dim, labels in labels_of(family).items():
        wish = getattr(state, dim) if has_parameter(dim, labels) else state.labels.get(dim)
        case[dim] = _nearest(labels, wish, first.get(dim))
    return case


def case_of(state: Parameters) -> Case:
    if (family := family_of(state)) is None:
        return {}
    scene, angle = state.scene, state.angle
    if scene is not None:
        stop = _nearest(scene.stops, angle)
        angle = stop if stop in scene.angles else 0.0
    return ({"angle": angle} if family.turns else {}) | nearest_case(state, family)


def as_parameters(family: shw.Family, case: Case) -> dict[str, Any]:
    """The values of a State's parameters that select a case."""
    others = [dim for dim, labels in labels_of(family).items() if not has_parameter(dim, labels)]
    values = {dim: label for dim, label in case.items() if dim not in others}
    return values | {"labels": {dim: case[dim] for dim in others if dim in case}}


def as_sent(family: shw.Family, case: Case) -> dict[str, Any]:
    """The values that select a case, under the names that the page has for them."""
    values = as_parameters(family, case)
    return {LABELS + dim: as_text(label) for dim, label in values.pop("labels").items()} | values


def sent_labels(dim: str, labels: list[Any]) -> tuple[str, list[Any]]:
    """The page's name for a dimension, and its labels there."""
    return (dim, labels) if has_parameter(dim, labels) else (LABELS + dim, list(map(as_text, labels)))


def opening_case(result: shw.Result) -> Case:
    """The case that a visitor sees first."""
    wanted = opening(result.family)
    if wanted.statistic is None:
        return most_extreme(result)
    table = result.table.sel(statistic=wanted.statistic)
    preferred = table["outside"] == 99
    for dim, label in wanted.at.items():
        preferred &= table[dim] == label
    distance = abs(table["percentile"] - 50).where(preferred | ~preferred.any()).fillna(-1)
    at = distance[distance.argmax(...)]
    return {"statistic": wanted.statistic} | {str(dim): at[dim].item() for dim in distance.dims}
