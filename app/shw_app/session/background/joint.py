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
    """The families of the joint test: those asked for, or else the built-in ones and the one shown."""
    built_in = [name for name, choice in state.catalogue.choices.items() if choice.kind.is_built_in()]
    return list(state.families or dict.fromkeys((*built_in, state.family)))


def left_out_by_axis(group: Sequence[Choice], settings: Settings) -> dict[Choice, str]:
    """The families that a tilted axis keeps out of a joint test, each with the reason.

    As in the core, those are the ones that do not turn.
    """
    if not (settings.is_tilted and any(choice.kind.turns for choice in group)):
        return {}
    return {choice: refuse_turning(choice.kind, "axis").advice for choice in group if not choice.kind.turns}


def _same_skies(result: shw.Result, other: shw.Result) -> bool:
    """Whether two nulls are of the same skies, judged by the score that each gives a sky's plain pixels."""
    if result.n_simulations != other.n_simulations:
        return False
    if "pixel_score" not in result.null or "pixel_score" not in other.null:
        return False
    return bool(np.corrcoef(result.null["pixel_score"], other.null["pixel_score"])[0, 1] > 0.99)


@lru_cache(maxsize=4)
def _shared(results: tuple[tuple[str, shw.Result], ...]) -> shw.JointResult:
    """A joint result that visitors share, since they all open on the same few skies."""
    return shw.JointResult(dict(results))


def outcome(
    state: Parameters, group: Mapping[Choice, Tested | str | None], subject: Subject
) -> dict[str, Any]:
    """The values of the State's `joint` and `lacking`, given each family's test or why it has none.

    In the `group`, None stands for a test that is still being prepared.
    """
    if not group or None in group.values():
        return {"joint": None, "lacking": []}
    tested = {choice: test for choice, test in group.items() if isinstance(test, Tested)}
    lacking = [choice.name for choice, test in tested.items() if not test.final]
    results = {choice.name: test.result for choice, test in tested.items() if test.result}
    if lacking or not results:
        return {"joint": None, "lacking": lacking}
    left_out = {choice.name: why for choice, why in group.items() if isinstance(why, str)}
    left_out |= {name: why for name, why in state.catalogue.broken.items() if name in state.families}
    if simulated := [results[choice.name] for choice in tested if choice not in subject.given]:
        for name in (choice.name for choice in tested if choice in subject.given):
            if not _same_skies(results[name], simulated[0]):
                del results[name]
                left_out[name] = refusals.OTHER_SKIES
    given = state.own and state.own.result
    if isinstance(given, shw.JointResult) and set(given.families) == set(state.families):
        left_out = {**given.left_out, **left_out}
    for known in (state.joint, given):
        if isinstance(known, shw.JointResult) and (known.families, known.left_out) == (results, left_out):
            return {"joint": known, "lacking": []}
    plain = not left_out and all(
        subject.is_ready(choice) and not test.scene.sky.injected for choice, test in tested.items()
    )
    joint = _shared(tuple(results.items())) if plain else shw.JointResult(results, left_out)
    return {"joint": joint, "lacking": []}
