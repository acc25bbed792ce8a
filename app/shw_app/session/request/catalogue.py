"""The families that a State has to choose from. A visitor can name no other."""

import logging
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import shw_core as shw
from shw_core import families

from ...families import DEFAULT
from ...texts import refusals
from .choice import Choice


@dataclass(frozen=True)
class Catalogue:
    """The families by name, each with the options that it was given.

    `broken` says why each family that failed to load is missing. `first` is the one to show, and `together`
    are those of a joint test, if several were asked for.
    """

    choices: Mapping[str, Choice]
    broken: Mapping[str, str]
    first: str = DEFAULT
    together: tuple[str, ...] = ()

    def asked(self, wanted: Any) -> "Catalogue":
        """This catalogue with the `wanted` families in it, and set to show them.

        `wanted` is whatever ``family=`` takes: a name, a class, a family with its options, a list of those,
        or "all".
        """
        choices, names, several = dict(self.choices), [], families.is_several(wanted)
        for family in self.everything if wanted == "all" else families.listed(wanted):
            if isinstance(family, str) and family in self.everything:
                if family in self.broken and not several:
                    raise shw.ShwError(self.broken[family])
                names.append(family)
                continue
            kind = families.kind_of(family)
            if isinstance(family, shw.Family):
                choices[kind.name] = Choice.like(family)
            elif kind.name not in choices or choices[kind.name].kind is not kind:
                choices[kind.name] = Choice.of(kind)
            names.append(kind.name)
        if not (working := [name for name in names if name in choices]):
            raise shw.ShwError(self.broken[names[0]])
        return Catalogue(choices, self.broken, working[0], tuple(dict.fromkeys(names)) if several else ())

    @property
    def everything(self) -> tuple[str, ...]:
        return (*self.choices, *(name for name in self.broken if name not in self.choices))

    @property
    def _named(self) -> list[Choice]:
        return [self.choices[name] for name in self.together or [self.first] if name in self.choices]

    def takes(self, key: str) -> bool:
        """Whether a keyword is an option of a family that was asked for."""
        family, _, name = key.rpartition(".")
        return any(
            family in ("", choice.name) and name in choice.kind.option_names() for choice in self._named
        )

    def given(self, options: Mapping[str, Any]) -> "Catalogue":
        """This catalogue with `options` shared among the families that were asked for, as in `analyse`."""
        shares = families.share_out([choice.kind for choice in self._named], options)
        changed = {
            choice.name: choice.changed(share) for choice, share in zip(self._named, shares, strict=True)
        }
        return replace(self, choices={**self.choices, **changed})


def installed() -> Catalogue:
    """shw's own families, and those of installed packages. A process loads them once."""
    return _installed(tuple(sys.path))


@lru_cache(maxsize=1)
def _installed(path: tuple[str, ...]) -> Catalogue:
    choices, broken = dict[str, Choice](), dict[str, str]()
    for name in families.names():
        try:
            choice = Choice.of(families.kind_of(name))
            choices.setdefault(choice.name, choice)
        except (Exception, SystemExit) as error:
            refusal = error if isinstance(error, shw.ShwError) else refusals.family_failed([name], error)
            broken[name] = refusal.advice
            logging.getLogger("shw").warning(refusal.advice)
    return Catalogue(choices, broken)
