"""Settings that belong to one sky, family or kind of signal, and come back when that is chosen again."""

import weakref
from collections.abc import Collection, Hashable, Mapping
from typing import Any, NamedTuple

from shw_core.model.signals import DEFAULT_SIZES, PURE_AMPLITUDES

from .keys import MODEL
from .parameters import Parameters
from .settings import defaults_for, source_of


class _Owner(NamedTuple):
    """A sky, a family or a signal, and the parameters that belong to it.

    `usual` has their values when it is first chosen. A parameter that is not in it keeps its value then.
    """

    key: Hashable
    names: tuple[str, ...]
    usual: Mapping[str, Any]


def _owners(state: Parameters) -> dict[str, _Owner]:
    source = source_of(state)
    of_family: dict[str, Any] = {"scale": None, "threshold": None, "scales": None, "labels": {}}
    sized = state.signal if state.signal in DEFAULT_SIZES else None
    return {
        "sky": _Owner(
            source if isinstance(source, str) else weakref.ref(source), MODEL, defaults_for(state, state.sky)
        ),
        "family": _Owner(state.family, (*of_family, "statistic"), of_family),
        "unit": _Owner(PURE_AMPLITUDES.get(state.signal), ("amplitude",), {"amplitude": 0}),
        "shape": _Owner(sized, ("signal_size",), {"signal_size": None}),
    }


class Memory:
    """Keeps each sky's model, each family's selection, and each signal's size and amplitude."""

    def __init__(self, state: Parameters) -> None:
        self._state, self._owners = state, _owners(state)
        self._kept: dict[tuple[str, Hashable], dict[str, Any]] = {}

    def recall(self, before: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        """Keep the settings of whatever was just left, and give those of whatever was just chosen.

        `before` has the parameters as they were. Those that were `given` along with the change are left out.
        """
        left, self._owners = self._owners, _owners(self._state)
        if left["shape"].key is None and before["signal_size"] is not None:  # it was set for the next signal
            given = [*given, "signal_size"]
        recalled: dict[str, Any] = {}
        for group, owner in self._owners.items():
            if owner.key != left[group].key:
                self._kept[group, left[group].key] = {name: before[name] for name in owner.names}
                recalled |= self._kept.get((group, owner.key), owner.usual)
        return {name: value for name, value in recalled.items() if name not in given}
