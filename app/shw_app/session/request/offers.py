"""Keeping the bounds and the objects of the selection's parameters to what the sky at hand has.

A widget that is made from one of them then offers only what exists. A program may still ask for a label that
another sky or family has, since it may be about to choose that one. The nearest is then taken.
"""

from numbers import Real
from typing import Any

import shw_core as shw

from ...families import labels_of
from .keys import has_parameter
from .parameters import Parameters

_NUMBERS = ("j", "scale", "threshold")


def list_statistics(state: Parameters, family: shw.Family | None) -> None:
    """Add a family's statistics to those that may be asked for."""
    names = labels_of(family)["statistic"] if family else []
    state.known_statistics.update(name for name in names if isinstance(name, str))


def can_ask(state: Parameters, name: str, label: Any) -> bool:
    """Whether some family or sky could have this label."""
    if name == "statistic":
        return isinstance(label, str) and label in state.known_statistics
    if name not in _NUMBERS or not isinstance(label, int if name == "j" else Real):
        return False
    low, high = Parameters.param[name].bounds
    return bool(low <= label <= high)


def make_room(state: Parameters, name: str, label: Any) -> None:
    """Let a parameter take a label that can be asked for, though the sky at hand may lack it."""
    if not can_ask(state, name, label):
        return
    parameter = state.param[name]
    if name != "statistic":
        low, high = parameter.bounds
        parameter.bounds = (min(low, label), max(high, label))
    elif label not in parameter.objects:
        parameter.objects = [*parameter.objects, label]


def narrow(state: Parameters, family: shw.Family) -> None:
    """Offer only the family's labels. The selected ones must be among them already."""
    for dim, labels in labels_of(family).items():
        if not has_parameter(dim, labels):
            continue
        if dim in _NUMBERS:
            state.param[dim].bounds = (min(labels), max(labels))
        elif dim == "statistic" and list(state.param[dim].objects) != labels:
            state.param[dim].objects = labels
