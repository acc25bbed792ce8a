"""Visitors who look at the same scene or result share what is made from it, for as long as it lives."""

from collections.abc import Callable, Hashable
from typing import Any
from weakref import WeakKeyDictionary

_kept: WeakKeyDictionary[Any, dict[Hashable, Any]] = WeakKeyDictionary()


def once(owner: Any, name: Hashable, make: Callable[[], Any]) -> Any:
    """Call `make` the first time that `owner` is asked for `name`, and keep the value while it lives."""
    values = _kept.setdefault(owner, {})
    if name not in values:
        values[name] = make()
    return values[name]


def is_made(owner: Any, name: Hashable) -> bool:
    return name in _kept.get(owner, ())
