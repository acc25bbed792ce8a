"""Taking a State through the tour, and telling whether it still shows what a step describes."""

from typing import Any

from ...texts.tour import STEPS
from ..request.catalogue import Catalogue
from ..request.keys import SELECTION
from ..request.parameters import Parameters
from ..request.selection import case_of
from ..request.settings import choice_of, defaults_for


def values_of(number: int, catalogue: Catalogue) -> dict[str, Any]:
    """The parameters of a step, other than the model's. Its family takes its default options."""
    step = STEPS[number - 1].state
    usual = {f"{step['family']}.{name}": None for name in catalogue.choices[step["family"]].options}
    plain: dict[str, Any] = {"signal": "none", "amplitude": 0.0, "scales": None, "cell": None, "families": []}
    plain["simulated_like"] = None
    return plain | {"options": usual, "drivers": False, "tour": number, "enlarged": ""} | step


def go_to_step(state: Parameters, number: Any) -> None:
    """Set a State to a step of the tour. Anything but the number of a step ends the tour."""
    if number not in range(1, len(STEPS) + 1):
        state.tour = 0
        return
    values = values_of(int(number), state.catalogue)
    state.param.update(defaults_for(state, values["sky"]) | values)
    state.notice = ""


def pinned(number: int) -> dict[str, Any]:
    """The parameters that a step's words depend on, beside the model and the signal."""
    step = STEPS[number - 1]
    return {name: value for name, value in step.state.items() if name not in step.free}


def holds(state: Parameters) -> bool:
    """Whether the State is in the tour, and still shows what its step describes."""
    if not state.tour:
        return False
    case, wanted = case_of(state), pinned(state.tour) | defaults_for(state, state.sky)
    now = {name: case.get(name) if name in SELECTION else getattr(state, name) for name in wanted}
    injected, choice = state.signal != "none" and state.amplitude, choice_of(state, state.family)
    changed = injected or state.families or choice.options or state.simulated_like is not None
    return now == wanted and choice.kind.is_built_in() and not changed
