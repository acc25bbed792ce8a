"""What is checked of a family before any long work, and how a change to its code is noticed."""

import contextlib
import hashlib
import inspect
import math
import warnings
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..base.advice import ShwError
from ..sphere import grid
from ..sphere.footprint import Footprint
from ..sphere.grid import Array
from .family import Family

_COLUMNS = ("value", "count", "lon", "lat")
# These name the columns of a table, and the dimensions that shw puts beside a family's own.
_TAKEN = (*_COLUMNS, "percentile", "outside", "lower", "upper", "envelope", "angle", "map")
_MOST_STATISTICS = 100_000


def _is_name(name: Any) -> bool:
    """Tell whether a name can be stored in netCDF, which reserves the slash."""
    return isinstance(name, str) and bool(name) and "/" not in name


def _fault_of(labels: Any) -> str | None:
    """Say what is wrong with a family's labels, as the end of a sentence, or return None."""
    if not isinstance(labels, Mapping) or next(iter(labels), None) != "statistic":
        return 'must be a dict that starts with "statistic", such as {"statistic": ["largest"]}'
    for dim, along in labels.items():
        if not _is_name(dim):
            return f"have the dimension {dim!r}, but each must be a string with no slash"
        if dim in _TAKEN:
            return f"have the dimension {dim!r}, which shw's tables use for something else"
        if not isinstance(along, list | tuple | range | np.ndarray) or not len(along):
            return f"must have a list of at least one label for {dim}"
        numbers = all(isinstance(label, Real) and label == label for label in along)
        if not (numbers or all(isinstance(label, str) for label in along)):
            return f"of {dim} must be all strings or all numbers"
        if len(set(along)) < len(along):
            return f"of {dim} repeat"
    return "are too many" if math.prod(map(len, labels.values())) > _MOST_STATISTICS else None


def labelled(family: Family) -> Family:
    """Return a family, after checking the name, labels, curves and options of one that is not shw's own."""
    if not family.is_built_in():
        if not _is_name(family.name):
            raise ShwError(f"A family's name must be a string with no slash, not {family.name!r}.")
        if fault := _fault_of(family.labels):
            raise ShwError(f"The labels of the family {family.name} {fault}.")
        for name, (dim, _) in family.curves.items():
            if not (_is_name(name) and _is_name(dim)) or name in (*_COLUMNS, "variance"):
                raise ShwError(f"The family {family.name} cannot have a curve {name!r} along {dim!r}.")
        try:
            assert family.settings
        except (TypeError, ValueError) as error:
            raise ShwError(
                f"An option of the family {family.name} cannot be stored with its null: {error}."
            ) from None
    return family


def measured(family: Family, returned: Any) -> dict[str, Array]:
    """Convert what `measure` returned to arrays, and refuse any whose shape does not fit the labels."""
    if not isinstance(returned, Mapping) or "value" not in returned:
        raise ShwError(f'The `measure` of the family {family.name} must return a dict with the key "value".')
    arrays, curves = {}, {name: (len(labels),) for name, (_, labels) in family.curves.items()}
    for name, entry in {**dict.fromkeys(curves), **returned}.items():
        shape = curves.get(name, family.shape[1:] if name == "variance" else family.shape)
        try:
            arrays[name] = array = np.asarray(entry)
        except ValueError:
            array = np.empty((), object)
        if array.dtype.kind not in "biuf" or array.shape != shape:
            raise ShwError(
                f"The `measure` of the family {family.name} returns {name!r} as {array.dtype} of shape "
                f"{array.shape}. "
                f"By its labels, that must be real numbers of shape {shape}."
            )
    value = arrays["value"].astype(float)
    return arrays | {"value": np.where(np.isfinite(value), value, np.nan)}


def probe(family: Family, footprint: Footprint) -> list[float | None]:
    """Measure a fixed map with heavy tails, and return some of the values.

    A null stores them, so that a change to the family's code is noticed.
    """
    numbers = np.arange(1, footprint.mask.size + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    numbers = (numbers ^ (numbers >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    even = (numbers >> np.uint64(11)) * 2.0**-53 - 0.5
    waves = np.concatenate(
        [np.sin(vectors @ [3.0, 5.0, 7.0]) for _, vectors in grid.vector_chunks(family.nside)]
    )
    values = np.where(footprint.mask, 50 * (waves + even / np.sqrt(0.501 - np.abs(even))), np.nan)
    with warnings.catch_warnings(action="ignore"):
        statistics = measured(family, family.measure(values, footprint))["value"].ravel()
    return [
        None if np.isnan(value) else value for value in statistics[:: 1 + statistics.size // 200].tolist()
    ]


def code_of(family: Family) -> str:
    """Return a checksum of the files that define a family and its parents, as far as they can be read."""
    checksum = hashlib.sha256(f"{type(family).__module__}.{type(family).__qualname__}".encode())
    for kind in type(family).__mro__:
        with contextlib.suppress(TypeError, OSError):
            if not kind.__module__.startswith("shw_core."):
                checksum.update(Path(inspect.getfile(kind)).read_bytes())
    return checksum.hexdigest()
