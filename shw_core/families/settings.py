"""A family's options as JSON, so that a null can give the family back."""

import os
from typing import Any

import numpy as np

_ARRAY = "__array__"


def encoded(value: Any) -> Any:
    """Convert a value that `json.dumps` cannot write into one that it can."""
    if type(value) is np.ndarray and value.dtype.kind in "biufU":
        return {_ARRAY: value.tolist(), "dtype": str(value.dtype)}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, range):
        return list(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"{type(value).__name__} is not a number, a string, or an array or list of them")


def decoded(value: Any) -> Any:
    """Restore an option from what `json.loads` gave. Lists come back as tuples."""
    if isinstance(value, list):
        return tuple(map(decoded, value))
    if not isinstance(value, dict):
        return value
    if _ARRAY in value:
        return np.array(value[_ARRAY], value["dtype"])
    return {name: decoded(entry) for name, entry in value.items()}
