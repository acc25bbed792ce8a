"""A family with its options, before there is a map to put it on."""

import contextlib
import dataclasses
import logging
import math
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

import shw_core as shw
from shw_core import families

from ...families import labels_of
from ...texts import labels, refusals

_log = logging.getLogger("shw")
_ANNOTATED = {"bool": bool, "int": int, "float": float}
_LARGEST = 1e6  # that a visitor may give an option, unless its default is near that


@contextlib.contextmanager
def blamed(kinds: Iterable[type[shw.Family]]) -> Iterator[None]:
    """Turn an unexpected error into a `ShwError` that names any of the `kinds` that come from outside shw."""
    outside = [kind.name for kind in kinds if not kind.is_built_in()]
    try:
        yield
    except shw.ShwError:
        raise
    except (Exception, SystemExit) as error:
        if not outside:
            raise
        refusal = refusals.family_failed(outside, error)
        _log.warning(refusal.advice, exc_info=error)
        raise refusal from error


def _token(value: Any) -> Any:
    """A hashable stand-in for an option's value, which is equal for equal values, arrays among them."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return frozenset((name, _token(entry)) for name, entry in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_token, value))
    return value if isinstance(value, Real) else repr(value)


class SimpleOption(NamedTuple):
    """An option that is a number or a boolean, so that a control or a link can set it."""

    kind: type
    value: Any
    help: str

    @property
    def largest(self) -> float:
        return max(_LARGEST, 1000 * abs(self.value or 0))

    def taken(self, value: Any) -> Any:
        """Convert a value to the option's type. Raises ValueError if it has another type or is too large."""
        types = (int, float) if self.kind is float else (self.kind,)
        if type(value) not in types or not abs(value) <= self.largest:
            raise ValueError(value)
        return self.kind(value)


@dataclass(frozen=True)
class Choice:
    """A family's class, with those of its `options` that differ from the defaults. Make one with `of`.

    `token` stands in for the options when choices are compared or hashed.
    """

    kind: type[shw.Family]
    token: Hashable
    options: Mapping[str, Any] = field(compare=False)

    @classmethod
    def of(cls, kind: type[shw.Family], options: Mapping[str, Any] | None = None) -> "Choice":
        usual = {option.name: _token(option.default) for option in dataclasses.fields(kind)}
        given = {
            name: value
            for name, value in (options or {}).items()
            if value is not None and _token(value) != usual.get(name)
        }
        return cls(kind, _token(given), given)

    @classmethod
    def like(cls, family: shw.Family) -> "Choice":
        """The choice that gives this family.

        Options that the family would work out for itself are left to it, so that they suit another map.
        """
        plain = sample(cls.of(type(family)), family.nside) if family.is_built_in() else None
        options = {name: getattr(family, name) for name in family.option_names()}
        unusual = (name for name in options if _token(options[name]) != _token(getattr(plain, name, None)))
        return cls.of(type(family), {name: options[name] for name in unusual})

    @property
    def name(self) -> str:
        return self.kind.name

    def changed(self, options: Mapping[str, Any]) -> "Choice":
        return Choice.of(self.kind, {**self.options, **options}) if options else self

    def on(self, nside: int) -> shw.Family:
        """Make the family for a grid. Its labels are put into words here, so that a fault breaks no view."""
        with blamed([self.kind]):
            family = families.choose(self.kind, nside, **self.options)
            known = labels_of(family)
            for dim in known:
                labels.axis_title(family, dim)
                for label in known[dim]:
                    labels.long(family, dim, label)
            for case in islice(product(*known.values()), 1):
                labels.case_text(family, dict(zip(known, case, strict=True)))
        return family

    @property
    def simple(self) -> dict[str, SimpleOption]:
        """The family's options that are finite numbers or booleans."""
        options = {}
        for option in dataclasses.fields(self.kind):
            default = None if option.default is dataclasses.MISSING else option.default
            value = self.options.get(option.name, default)
            value = value.item() if isinstance(value, np.generic) else value
            named = re.fullmatch(r"(\w+)( \| None)?", getattr(option.type, "__name__", str(option.type)))
            declared = _ANNOTATED.get(named[1]) if named else None
            kind = declared if value is None or (declared, type(value)) == (float, int) else type(value)
            simple = option.name in self.kind.option_names() and kind in _ANNOTATED.values()
            if kind and simple and math.isfinite(value or 0):  # JSON has no other numbers
                options[option.name] = SimpleOption(kind, value, str(option.metadata.get("help", "")))
        return options


@lru_cache(maxsize=64)
def sample(choice: Choice, nside: int) -> shw.Family | None:
    """The family on a grid, for its labels before there is a map; or None if it cannot be made."""
    try:
        return choice.on(nside)
    except shw.ShwError:
        return None
