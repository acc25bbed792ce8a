"""What to tell a user when shw does not keep a value that they set."""

from collections.abc import Collection, Mapping
from typing import Any

import shw_core as shw
from shw_core.base import Advice

from ...families import abilities, labels_of
from ...texts import notices as texts
from .keys import MODEL, as_text, has_parameter
from .parameters import Parameters
from .selection import nearest_case


def of_new_sky(
    last: Mapping[str, Any], last_usual: Mapping[str, Any], now: Mapping[str, Any], given: Collection[str]
) -> str:
    """The notice of the model's settings that a user changed on the last sky, and that stay behind with it.

    Those that were `given` along with the new sky need none.
    """
    changed = (name for name in MODEL if last[name] not in (last_usual[name], now[name]))
    return texts.left_behind({name: last[name] for name in changed if name not in given})


def _is_same(wish: Any, label: Any) -> bool:
    """Whether a wish, which may be text, names this label."""
    try:
        return float(wish) == float(label)
    except ValueError:
        return as_text(wish) == as_text(label)


def of_selection(
    state: Parameters, family: shw.Family, angles: Collection[float], carried: Collection[str]
) -> dict[str, Any]:
    """The changes to a State that tell of selected labels which its family, or its `angles`, lack.

    The `carried` dimensions get no notice, because their labels were chosen for another family.
    """
    case = nearest_case(state, family)
    notices: list[str] = []
    values: dict[str, Any] = {}
    for dim, labels in labels_of(family).items():
        wish, usual = state.labels.get(dim), None
        if has_parameter(dim, labels):
            wish, usual = getattr(state, dim), state.param[dim].default
        if dim not in carried and wish not in (None, usual) and not _is_same(wish, case[dim]):
            notices.append(texts.replaced(family, dim, wish, case[dim]))
    if family.turns and state.angle not in angles:
        values["angle"] = min(angles, key=lambda angle: abs(angle - state.angle))
        if state.angle != state.param.angle.default:
            notices.append(texts.no_angle(state.angle, values["angle"]))
    if abilities(family).cells and state.cell is not None and state.cell >= 12 * 4 ** (case["j"] - 1):
        notices.append(texts.no_cell(state.cell, case["j"]))
        values["cell"] = None
    if new := [notice for notice in notices if notice not in state.notice]:
        values["notice"] = Advice(state.notice, " " if state.notice else "", " ".join(new))
    return values
