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
    """A wish may be a label's text."""
    for wish in wishes:
        if wish in labels:
            return labels[labels.index(wish)]
        if isinstance(wish, str):
            if wish in (texts := list(map(as_text, labels))):
                return labels[texts.index(wish)]
            with contextlib.suppress(ValueError):
                wish = float(wish)
        if all(isinstance(one, Real) for one in (wish, *labels)):
            return min(labels, key=lambda one: abs(one - wish))
    return labels[0]


def nearest_case(state: Parameters, family: shw.Family) -> Case:
    """Those of the family's labels that are nearest to the ones that the parameters ask for."""
    first = opening(family).first
    return {
        dim: _nearest(
            own, getattr(state, dim) if has_parameter(dim, own) else state.labels.get(dim), first.get(dim)
        )
        for dim, own in labels_of(family).items()
    }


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
    others = [dim for dim, own in labels_of(family).items() if not has_parameter(dim, own)]
    found = {dim: label for dim, label in case.items() if dim not in others}
    return found | {"labels": {dim: case[dim] for dim in others if dim in case}}


def as_sent(family: shw.Family, case: Case) -> dict[str, Any]:
    """The same, as the page has them."""
    found = as_parameters(family, case)
    return {LABELS + dim: as_text(label) for dim, label in found.pop("labels").items()} | found


def sent_labels(dim: str, labels: list[Any]) -> tuple[str, list[Any]]:
    """The page's name for a dimension, and its labels there."""
    return (dim, labels) if has_parameter(dim, labels) else (LABELS + dim, list(map(as_text, labels)))


def opening_case(result: shw.Result) -> Case:
    """What a visitor sees first."""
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
