"""Messages that name options, and the error that bad input raises.

An `Advice` is a string, in which options read as Python keywords. The command line and the dashboard spell
the same options their own way, through `render`. Nothing is ever matched in the text, so a file's name
stays as it is.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Option:
    """A keyword of the public functions, with no value, the value to give it, or a tuple of choices."""

    name: str
    value: Any = None

    def values(self, spell: Callable[[Any], str] = str) -> str:
        *others, last = map(spell, self.value if isinstance(self.value, tuple) else (self.value,))
        return f"{', '.join(others)} or {last}" if others else last

    def __str__(self) -> str:
        return f"{self.name}={'…' if self.value is None else self.values(repr)}"


@dataclass(frozen=True)
class Fetch(Option):
    """Fetching the sky `name`: by download, or from a folder of the user's if `value` is true."""

    def __str__(self) -> str:
        return f"fetch({self.name!r}, FOLDER)" if self.value else f"fetch({self.name!r})"


class Advice(str):
    """A message made of text and `Option`s, which are kept apart in `parts`."""

    __slots__ = ("parts",)
    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: str | Option) -> "Advice":
        flat = tuple(piece for part in parts for piece in getattr(part, "parts", (part,)))
        advice = super().__new__(cls, "".join(map(str, flat)))
        advice.parts = flat
        return advice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts


def option_for(role: str, fact: str, value: Any = None) -> Option:
    """The option that settles one fact about one input, such as the mask's column."""
    return Option(fact if role == "map" else f"{role}_{fact}", value)


def render(message: str, spell: Callable[[Option], str]) -> str:
    """Any message, with its options spelt by `spell`."""
    return "".join(spell(part) if isinstance(part, Option) else part for part in Advice(message).parts)


class ShwError(ValueError):
    """Input that shw cannot use. The message names the cause and is fit to show to a user."""

    def __init__(self, *parts: str | Option) -> None:
        self.advice = Advice(*parts)
        super().__init__(self.advice)
