"""The option `select`: which of each family's statistics a test takes."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from .base.advice import Option, ShwError
from .families import Family, labels_of

Select: TypeAlias = Mapping[str, Any]  # for each dimension, a label or several


def _names(wish: Any, label: Any) -> bool:
    """Tell whether a wish, which may be text from the command line, names this label."""
    with contextlib.suppress(TypeError, ValueError):
        return float(wish) == float(label)
    return str(wish).lower() == str(label).lower()


def chosen_labels(select: Select, families: Iterable[Family]) -> dict[str, dict[str, list[Any]]]:
    """Find the selected labels of each family, by its name, and refuse a wish that none of them can meet.

    A dimension that a family lacks does not restrict it.
    """
    if not isinstance(select, Mapping):
        raise ShwError(
            Option("select"), ' takes labels by dimension, as in {"statistic": "kurtosis", "j": [2, 3]}.'
        )
    known = {family.name: labels_of(family) for family in families}
    chosen: dict[str, dict[str, list[Any]]] = {name: {} for name in known}
    for dim, given in select.items():
        having = {name: labels[dim] for name, labels in known.items() if dim in labels}
        if dim in ("angle", "orientation") and not having:
            raise ShwError(
                f"Choose the {dim}s with ", Option(f"{dim}s"), ", not with ", Option("select"), "."
            )
        if not having:
            dims = ", ".join(dict.fromkeys(dim for labels in known.values() for dim in labels))
            raise ShwError(f"There is no dimension {dim!r} to select along. There are {dims}.")
        every = list(dict.fromkeys(label for labels in having.values() for label in labels))
        wishes = np.ravel(np.array(given, object)).tolist()
        for wish in wishes or ["an empty list"]:
            if not any(_names(wish, label) for label in every):
                raise ShwError(f"There is no {dim} {wish} to select. There are {', '.join(map(str, every))}.")
        for name, labels in having.items():
            chosen[name][dim] = [label for label in labels if any(_names(wish, label) for wish in wishes)]
    return chosen
