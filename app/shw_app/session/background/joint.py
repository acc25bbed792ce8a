"""The joint test of a State: which families are in it, and its result once they all have theirs."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

import shw_core as shw
from shw_core.sky.measure import refuse_turning

from ...texts import refusals
from ..request.choice import Choice
from ..request.parameters import Parameters
from ..request.sources import Settings
from .scene import Subject, Tested


def names_for(state: Parameters) -> list[str]:
    """Those that were asked for; or else shw's own, and the one that is shown."""
    own = [name for name, one in state.catalogue.choices.items() if one.kind.is_built_in()]
    return list(state.families or dict.fromkeys((*own, state.family)))


def left_out_by_axis(group: Sequence[Choice], settings: Settings) -> dict[Choice, str]:
    """About a tilted axis, a joint test has only the families that turn, as it has in the core."""
    if not (settings.is_tilted and any(choice.kind.turns for choice in group)):
        return {}
    return {choice: refuse_turning(choice.kind, "axis").advice for choice in group if not choice.kind.turns}


def _same_skies(one: shw.Result, other: shw.Result) -> bool:
    """Every null ranks its skies by their plain pixels too."""
    if one.n_simulations != other.n_simulations or not all("pixel_score" in it.null for it in (one, other)):
        return False
    return bool(np.corrcoef(one.null["pixel_score"], other.null["pixel_score"])[0, 1] > 0.99)


@lru_cache(maxsize=4)
def _shared(results: tuple[tuple[str, shw.Result], ...]) -> shw.JointResult:
    """All visitors open on the same few skies."""
    return shw.JointResult(dict(results))


def outcome(
    state: Parameters, group: Mapping[Choice, Tested | str | None], subject: Subject
) -> dict[str, Any]:
    """The parameters `joint` and `lacking`. In the `group`, None is a test that is still being prepared."""
    if not group or None in group.values():
        return {"joint": None, "lacking": []}
    tested = {choice: one for choice, one in group.items() if isinstance(one, Tested)}
    lacking = [choice.name for choice, one in tested.items() if not one.final]
    results = {choice.name: one.result for choice, one in tested.items() if one.result}
    if lacking or not results:
        return {"joint": None, "lacking": lacking}
    left_out = {choice.name: why for choice, why in group.items() if isinstance(why, str)}
    left_out |= {name: why for name, why in state.catalogue.broken.items() if name in state.families}
    if made := [results[choice.name] for choice in tested if choice not in subject.given]:
        for name in (choice.name for choice in tested if choice in subject.given):
            if not _same_skies(results[name], made[0]):
                del results[name]
                left_out[name] = refusals.OTHER_SKIES
    given = state.own and state.own.result
    if isinstance(given, shw.JointResult) and set(given.families) == set(state.families):
        left_out = {**given.left_out, **left_out}
    for known in (state.joint, given):
        if isinstance(known, shw.JointResult) and (known.families, known.left_out) == (results, left_out):
            return {"joint": known, "lacking": []}
    plain = not left_out and all(
        subject.is_ready(one) and not it.scene.sky.injected for one, it in tested.items()
    )
    found = _shared(tuple(results.items())) if plain else shw.JointResult(results, left_out)
    return {"joint": found, "lacking": []}
