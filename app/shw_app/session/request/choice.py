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
    """An error in work with families from outside shw is taken for theirs, and told as such."""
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
    """Equal for equal options, arrays among them."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, Mapping):
        return frozenset((name, _token(one)) for name, one in value.items())
    if isinstance(value, list | tuple):
        return tuple(map(_token, value))
    return value if isinstance(value, Real) else repr(value)


class Simple(NamedTuple):
    """An option that a control or a link can set."""

    kind: type
    value: Any
    help: str

    @property
    def largest(self) -> float:
        return max(_LARGEST, 1000 * abs(self.value or 0))

    def taken(self, value: Any) -> Any:
        """Raises ValueError for what it cannot be."""
        if type(value) not in (self.kind, *(int,) * (self.kind is float)) or not abs(value) <= self.largest:
            raise ValueError(value)
        return self.kind(value)


@dataclass(frozen=True)
class Choice:
    """Get one from `of`. `options` are those that differ from the family's defaults."""

    kind: type[shw.Family]
    token: Hashable
    options: Mapping[str, Any] = field(compare=False)

    @classmethod
    def of(cls, kind: type[shw.Family], options: Mapping[str, Any] | None = None) -> "Choice":
        usual = {one.name: _token(one.default) for one in dataclasses.fields(kind)}
        given = {
            name: one
            for name, one in (options or {}).items()
            if one is not None and _token(one) != usual.get(name)
        }
        return cls(kind, _token(given), given)

    @classmethod
    def like(cls, family: shw.Family) -> "Choice":
        """Options that the family would work out for itself are left to it, so that they suit another map."""
        plain = sample(cls.of(type(family)), family.nside) if family.is_built_in() else None
        own = {name: getattr(family, name) for name in family.option_names()}
        return cls.of(
            type(family),
            {name: one for name, one in own.items() if _token(one) != _token(getattr(plain, name, None))},
        )

    @property
    def name(self) -> str:
        return self.kind.name

    def changed(self, options: Mapping[str, Any]) -> "Choice":
        return Choice.of(self.kind, {**self.options, **options}) if options else self

    def on(self, nside: int) -> shw.Family:
        """The family on a grid. Its words are tried here, so that a fault in them breaks no view."""
        with blamed([self.kind]):
            family = families.choose(self.kind, nside, **self.options)
            own = labels_of(family)
            for dim in own:
                labels.axis_title(family, dim)
                for label in own[dim]:
                    labels.long(family, dim, label)
            for case in islice(product(*own.values()), 1):
                labels.case_text(family, dict(zip(own, case, strict=True)))
        return family

    @property
    def simple(self) -> dict[str, Simple]:
        """Its finite numbers and booleans."""
        found = {}
        for one in dataclasses.fields(self.kind):
            value = self.options.get(one.name, None if one.default is dataclasses.MISSING else one.default)
            value = value.item() if isinstance(value, np.generic) else value
            named = re.fullmatch(r"(\w+)( \| None)?", getattr(one.type, "__name__", str(one.type)))
            declared = _ANNOTATED.get(named[1]) if named else None
            kind = declared if value is None or (declared, type(value)) == (float, int) else type(value)
            simple = one.name in self.kind.option_names() and kind in _ANNOTATED.values()
            if kind and simple and math.isfinite(value or 0):  # JSON has no other numbers
                found[one.name] = Simple(kind, value, str(one.metadata.get("help", "")))
        return found


@lru_cache(maxsize=64)
def sample(choice: Choice, nside: int) -> shw.Family | None:
    """The family before there is a map, for its labels; or None if it cannot be made."""
    try:
        return choice.on(nside)
    except shw.ShwError:
        return None
